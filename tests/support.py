"""Small hubs written inline."""

import tempfile
import textwrap
from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner
from pyomo.core import Constraint

import hubgraph
from hubgraph_cli.main import hubgraph as command_line


def write(folder, topology, name="hub.yaml"):
    """A topology given as YAML text or as a mapping."""
    text = (
        textwrap.dedent(topology).lstrip("\n")
        if isinstance(topology, str)
        else yaml.safe_dump(topology, sort_keys=False)
    )
    path = Path(folder) / name
    path.write_text(text, encoding="utf-8")
    return path


def load(topology, overrides=None):
    with tempfile.TemporaryDirectory() as folder:
        return hubgraph.load(write(folder, topology), overrides=overrides)


def solve(topology, overrides=None, **options):
    return hubgraph.solve(load(topology, overrides), **{"gap": 0} | options)


def faults(topology, overrides=None):
    """The messages of a topology that must be refused."""
    with pytest.raises(hubgraph.InputError) as refusal:
        load(topology, overrides)
    return [str(replace(fault, place=Path(fault.place).name)) for fault in refusal.value.faults]


def site(prices, load, *, time=None, top=None, **nodes):
    """One bus `el`, a `grid` that sells at `prices`, a demand `load`, and any further nodes."""
    demand = load if isinstance(load, dict) and "profile" in load else {"profile": load}
    return {
        **({"time": time} if time else {}),
        "buses": ["el"],
        "nodes": {
            "grid": {"type": "grid", "bus": "el", "import": {"price": prices}},
            "load": {"type": "demand", "bus": "el", **demand},
            **nodes,
        },
        **(top or {}),
    }


def waste_heat(power):
    """Ten days. For four hours this much heat must go, to a cooler at 10 a unit or a tank that takes 10.

    By charging and discharging at once, the tank could burn it all.
    """
    hours, edge = [power * (108 <= hour < 112) for hour in range(240)], {"max": 100, "efficiency": 0.5}
    return {
        "buses": ["heat"],
        "nodes": {
            "waste": {"type": "source", "bus": "heat", "min": hours, "max": hours},
            "cooler": {"type": "sink", "bus": "heat", "size": {"cost": 10, "max": 50}},
            "tank": {"type": "storage", "bus": "heat", "capacity": 5, "charge": edge, "discharge": edge},
        },
    }


def run(*arguments):
    """The command line, in this process. A traceback fails the test."""
    return CliRunner().invoke(command_line, list(map(str, arguments)), catch_exceptions=False)


def responding(prices, profile, *, time=None, **response):
    """A site whose load has one response, `flex`, solved."""
    return solve(site(prices, {"profile": profile, "response": {"flex": response}}, time=time))


def plain_optimum(model, objective=None, cost_limit=None):
    """The whole Pyomo model, binaries and all, through solph's own solve."""
    cost = model.objective.expr
    if cost_limit is not None and not hasattr(model, "budget"):
        model.budget = Constraint(expr=cost <= cost_limit)
    model.objective.set_value(cost if objective is None else objective)
    model.solve("highs", cmdline_options={"mip_rel_gap": 0})
    optimum = model.objective()
    model.objective.set_value(cost)
    return optimum
