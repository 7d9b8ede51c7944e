"""What holds for every paper's topology."""

import pytest

import hubgraph
from hubgraph_topologies import fit_papers
from hubgraph_topologies.fit_targets import FITS, Fit, Free, Target, cost_of
from hubgraph_topologies.generate_profiles import fitted_values, profiles
from support import run

SCENARIOS = {
    "li2023": ["I", "II", "III", "IV", "V"],
    "wang2021": ["summer_no_response", "summer", "winter_no_response", "winter"],
    "li2024": [
        "scenario_1",
        "scenario_2",
        "scenario_3",
        "less_response",
        "more_response",
        "as_printed",
        "turbine_heat",
    ],
    "wang2023": ["scheme_1", "scheme_2", "scheme_3"],
    "luo2024": [f"scenario_{number}" for number in range(1, 11)] + ["as_printed"],
}


def test_the_data_files_are_what_the_script_writes():
    folder = hubgraph.example().parent
    shipped = {path.name: path.read_text() for key in SCENARIOS for path in folder.glob(f"{key}-*.csv")}
    assert shipped | {"campus-weather.csv": (folder / "campus-weather.csv").read_text()} == profiles()


@pytest.mark.parametrize("key", FITS)
def test_the_topology_holds_the_fitted_values(key):
    topology, values = hubgraph.example(key), fitted_values()[key]
    assert values.keys() == FITS[key].free.keys()
    assert fit_papers.files_of(key, values)[topology.name] == topology.read_text("utf-8")


@pytest.mark.parametrize("key", FITS)
def test_the_fitted_scenario_is_within_5_percent_of_the_paper_but_for_luo2024s_emissions(key):
    plan = FITS[key]
    schedule = plan.schedule(hubgraph.load(hubgraph.example(key), plan.scenario))
    for target in plan.targets:
        assert abs(target.miss(schedule)) < (0.07 if target.label == "emissions, kg" else 0.05), target.label


def test_a_fit_finds_the_price_that_gives_a_revenue(tmp_path, monkeypatch):
    """The heat sold does not depend on its price, so 1.5 times the revenue needs 1.5 times the price."""
    shipped = fitted_values()["wang2023"]
    plan = Fit("scheme_1", {"heat_price": Free(0.1, 0.05, 0.4)}, [Target("", -1.5 * 279.5, cost_of("sales"))])
    files_of = fit_papers.files_of
    monkeypatch.setitem(FITS, "wang2023", plan)
    monkeypatch.setattr(fit_papers, "files_of", lambda paper, values: files_of(paper, shipped | values))
    found = fit_papers.fit("wang2023", tmp_path)
    assert found["heat_price"] == pytest.approx(1.5 * shipped["heat_price"], rel=0.01)


@pytest.mark.parametrize("key", SCENARIOS)
def test_every_scenario_of_a_new_copy_solves(key, tmp_path):
    assert run("new", tmp_path / key, "--example", key).exit_code == 0
    cases = hubgraph.compare(tmp_path / key / f"{key}.yaml")["cases"]
    statuses = {case["name"]: case["status"] for case in cases if case["name"] != "base"}
    assert statuses.keys() == set(SCENARIOS[key])
    # Cell losses leave luo2024's optimum unproven.
    assert set(statuses.values()) <= ({"optimal", "feasible"} if key == "luo2024" else {"optimal"})


@pytest.mark.parametrize("key", SCENARIOS)
def test_no_scenario_draws_a_warning(key):
    for scenario in SCENARIOS[key]:
        assert hubgraph.check(hubgraph.example(key), scenario)["warnings"] == []
