import json
from pathlib import Path

import pytest

from hubgraph_cli.main import hubgraph as command_line
from support import run, site, write

STORE = {"type": "storage", "bus": "el", "capacity": 10, "initial_level": 5, "charge": {"max": 5}}
ARGUMENTS = {
    "solve": [],
    "envelope": ["--points", 0],
    "follow": ["calls.csv"],
    "offer": ["--window", "01:00-02:00", "--points", 2],
    "promise": ["--window", "01:00-02:00", "--direction", "up"],
    "pareto": ["--objectives", "cost,peak_import", "--points", 2],
    "compare": ["--workers", 1],
    "sweep": ["--vary", "nodes.store.capacity=10,20", "--workers", 1],
    "hedge": ["--workers", 1],
}
START = ["--from", "first", "--at", "01:00", "--state", "meters.yaml", "--sizes", "first"]


@pytest.fixture
def planned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    top = {
        "scenarios": {"busy": {"nodes.load.profile": [6, 6, 6]}},
        "uncertainty": {"scenarios": {"base": 0.5, "busy": 0.5}},
    }
    unit = {"type": "source", "bus": "el", "size": {"cost": 0.1, "max": 1}}
    write(tmp_path, site([1, 9, 2], 5, top=top, store=STORE, unit=unit))
    write(tmp_path, "levels: {store: 70%}", "meters.yaml")
    write(tmp_path, "step,grid\n0,1\n1,\n", "calls.csv")
    assert run("solve", "hub.yaml", "-o", "first").exit_code == 0


def answered(*arguments):
    outcome = run(*arguments, "--json")
    assert outcome.exit_code == 0, outcome.stderr
    return json.loads(outcome.stdout)


def test_no_command_that_solves_is_left_out():
    solving = {
        name for name, own in command_line.commands.items() if "gap" in [key.name for key in own.params]
    }
    assert solving == {*ARGUMENTS, "deliver", "graph"}


@pytest.mark.parametrize("command", ARGUMENTS)
def test_each_command_starts_where_it_is_told(planned, command):
    result = answered(command, "hub.yaml", *ARGUMENTS[command], *START, "-o", "second")
    assert (result["hub"]["time"]["start"], result["hub"]["time"]["steps"]) == ("2025-01-01T01:00:00", 2)
    assert any("unit->el 1 kW" in note for note in result["notes"])
    if command == "promise":
        write(".", f"step,grid\n0,{result['upper'][0]}\n1,\n", "calls.csv")
        assert (
            answered("deliver", "hub.yaml", "calls.csv", "--promise", "second", *START)["levels"]["store"][0]
            == 7
        )
    if command in ("follow", "pareto", "hedge"):
        assert (
            len(answered("solve", "hub.yaml", "--from", "second", "--at", "02:00")["flows"]["grid->el"]) == 1
        )


def test_a_graph_draws_the_flows_of_a_replan(planned):
    answered("graph", "hub.yaml", "--flows", "-o", "flows.svg", *START)
    assert "over 2 h from 2025-01-01 01:00" in Path("flows.svg").read_text(encoding="utf-8")


def test_each_site_of_a_fleet_finds_its_own_schedule(planned):
    write(".", site([9, 1, 1], 5, store=STORE), "other.yaml")
    answered("solve", "hub.yaml", "other.yaml", "-o", "fleet", "--workers", 1)
    levels = [
        answered("solve", own, "--from", "fleet", "--at", "01:00")["levels"]
        for own in ("hub.yaml", "other.yaml")
    ]
    assert [own["store"][0] for own in levels] == [10, 0]


def test_a_fault_in_a_state_file_has_its_line(planned):
    write(".", "levels:\n  store: full\n", "meters.yaml")
    outcome = run("solve", "hub.yaml", *START)
    assert (outcome.exit_code, outcome.stderr[:28]) == (2, "meters.yaml:2: levels.store:")
