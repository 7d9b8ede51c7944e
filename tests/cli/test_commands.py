"""The commands: what they print, what they write, and how they exit."""

import json
import os
import pty
import subprocess
import sys

import pandas as pd
import pytest
from pytest import approx

import hubgraph
from hubgraph.api.topologies import examples
from support import run, site, write

PARK = hubgraph.example()
SHORT = ("--set", "time.steps=4")


def test_solve_prints_a_summary_with_units():
    text = run("solve", PARK, "--prices").stdout
    for words in (
        "optimal",
        "total cost",
        "CNY",
        "energy kWh",
        "peak kW",
        "chillers",
        "bought 1",
        "price CNY/kWh",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("arguments", "words", "key"),
    [
        (["check"], "electric_load", "files"),
        (["solve", "--window", "2h"], "not proven cheapest", "rolling"),
        (["solve", PARK], "A fleet of 2", "cases"),
        (
            ["envelope", "--budget", "1.05,1.1", "--points", "2", "--schedule", "grid:power_max:1"],
            "budget 1.1",
            "fronts",
        ),
        (["offer", "--tie", "grid", "--window", "01:00-03:00", "--points", "3"], "less import kW", "curves"),
        (["pareto", "--objectives", "cost,peak_import", "--points", "3"], "chosen", "chosen"),
        (["compare", "--study", "envelope"], "mean power range", "cases"),
        (
            ["sweep", "--vary", "carbon.price=0:1:0.5", "--target", "total_cost>=500"],
            "The least value",
            "least",
        ),
    ],
)
def test_each_command_speaks_text_and_json(arguments, words, key):
    command = [arguments[0], PARK, *arguments[1:], *SHORT]
    assert words in run(*command).stdout
    assert json.loads(run(*command, "--json").stdout, parse_constant=pytest.fail)[key] is not None


def test_a_no_from_follow_is_an_answer(tmp_path):
    (wanted := tmp_path / "wanted.csv").write_text("grid\n9000\n\n\n100\n")
    outcome = run("follow", PARK, wanted, *SHORT)
    assert (outcome.exit_code, "not deliverable" in outcome.stdout) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "code", "status"),
    [
        (["--set", "nodes.pv.maks=1"], 2, "bad_input"),
        (["--gap", "-1"], 2, "bad_input"),
        (["--set", "nodes.heating.profile=9000"], 3, "infeasible"),
        (["--time-limit", "1e-9"], 4, "no_solution"),
    ],
)
def test_failure_has_its_exit_status_and_writes_nothing(tmp_path, arguments, code, status):
    outcome = run("solve", PARK, *arguments, "--json", "-o", tmp_path / "out")
    assert (outcome.exit_code, json.loads(outcome.stdout)["status"]) == (code, status)
    assert outcome.stderr
    assert list(tmp_path.iterdir()) == []


def test_folder_holds_the_summary_and_tidy_tables(tmp_path):
    run("solve", PARK, "--prices", "-o", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    assert summary["versions"].keys() >= {"hubgraph", "highs", "oemof.solph", "pyomo"}
    flows = pd.read_csv(tmp_path / "flows.csv")
    assert list(flows) == ["step", "time", "edge", "from", "to", "power"]
    assert flows.query("edge == 'chp->heat'")["power"].tolist() == approx(summary["flows"]["chp->heat"])
    assert pd.read_csv(tmp_path / "costs.csv")["amount"].sum() == approx(summary["total_cost"])
    (tmp_path / "notes.txt").write_text("mine")
    run("solve", PARK, "-o", tmp_path)
    assert not (tmp_path / "prices.csv").exists()
    assert (tmp_path / "notes.txt").exists()


def test_hash_follows_the_data_and_the_overrides(tmp_path):
    path = write(tmp_path, site("p", 1, top={"data": "p.csv"}))

    def digest(text, *arguments):
        (tmp_path / "p.csv").write_text(text)
        return json.loads(run("solve", path, "--json", *arguments).stdout)["input"]["sha256"]

    assert digest("p\n1\n") == digest("p\n1\n")
    assert len({digest("p\n1\n"), digest("p\n2\n"), digest("p\n1\n", "--set", "nodes.load.profile=2")}) == 3


def test_a_user_s_own_file_is_never_overwritten(tmp_path):
    (tmp_path / "prices.csv").write_text("mine")
    outcome = run("solve", PARK, "-o", tmp_path)
    assert (outcome.exit_code, (tmp_path / "prices.csv").read_text()) == (2, "mine")


def test_a_name_is_no_formula_and_no_markup(tmp_path):
    name = "=SUM(A1) [red]电池"
    path = write(tmp_path, site([5], 1, **{name: {"type": "source", "bus": "el", "costs": {"@x": 1}}}))
    assert f"{name}->el" in run("solve", path, "-o", tmp_path / "out").stdout
    assert pd.read_csv(tmp_path / "out" / "costs.csv").iloc[-1].tolist() == ["'@x", f"'{name}", 1]


@pytest.mark.parametrize("example", examples())
def test_new_writes_a_working_hub_that_links_its_schema(tmp_path, example):
    assert run("new", tmp_path / "site", "--example", example).exit_code == 0
    topology = tmp_path / "site" / "site.yaml"
    schema = topology.read_text("utf-8").partition("$schema=")[2].partition("\n")[0]
    assert json.loads((topology.parent / schema).read_text()) == json.loads(run("schema").stdout)
    assert hubgraph.check(topology)["warnings"] == []
    assert "exists already" in run("new", tmp_path / "site").stderr


def test_progress_shows_on_a_terminal_and_leaves_the_json_alone():
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "hubgraph_cli", "envelope", PARK, "--points", "0", "--json", *SHORT]
    done = subprocess.run(
        command,
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        check=True,
        timeout=120,
    )
    assert json.loads(done.stdout)["status"] == "optimal"
    assert b"Reading" in os.read(ours, 65_536)
    os.close(ours)
    os.close(theirs)


def test_a_study_that_fails_still_warns_of_its_input(tmp_path):
    (tmp_path / "load.csv").write_text("load\n5\n99999\n6\n")
    topology = site(1, {"profile": {"file": "load.csv"}})
    topology["nodes"]["grid"]["import"]["max"] = 10
    done = run("solve", write(tmp_path, topology), "--json")
    assert json.loads(done.stdout)["status"] == "infeasible"
    assert done.stderr.count("set missing: [99999]") == 1
