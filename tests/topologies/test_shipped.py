"""What holds for every paper's topology."""

import pytest

import hubgraph
from hubgraph_topologies.generate_profiles import profiles
from support import run

SCENARIOS = {
    "li2023": ["I", "II", "III", "IV", "V"],
    "wang2021": ["summer_no_response", "summer", "winter_no_response", "winter"],
    "li2024": ["scenario_1", "scenario_2", "scenario_3", "less_response", "more_response"],
    "wang2023": ["scheme_1", "scheme_2", "scheme_3"],
    "luo2024": [f"scenario_{number}" for number in range(1, 11)],
}


def test_the_data_files_are_what_the_script_writes():
    folder = hubgraph.example().parent
    shipped = {path.name: path.read_text() for key in SCENARIOS for path in folder.glob(f"{key}-*.csv")}
    assert shipped == profiles()


@pytest.mark.parametrize("key", SCENARIOS)
def test_every_scenario_of_a_new_copy_solves(key, tmp_path):
    assert run("new", tmp_path / key, "--example", key).exit_code == 0
    cases = hubgraph.compare(tmp_path / key / f"{key}.yaml")["cases"]
    statuses = {case["name"]: case["status"] for case in cases if case["name"] != "base"}
    assert statuses == dict.fromkeys(SCENARIOS[key], "optimal")


@pytest.mark.parametrize("key", SCENARIOS)
def test_no_scenario_draws_a_warning(key):
    for scenario in SCENARIOS[key]:
        assert hubgraph.check(hubgraph.example(key), scenario)["warnings"] == []
