"""solph's own tools for results, on each of the three kinds of model that hold our variables."""

import random

import pandas as pd
import pytest
from oemof import solph
from pytest import approx

import hubgraph
from hubgraph import components
from random_hubs import make
from support import load, site

pytestmark = pytest.mark.filterwarnings("ignore:Economic calculations", "ignore:The inplace keyword")


def plain(hub):
    model = solph.Model(hubgraph.energy_system(hub))
    model.solve("highs")
    return model


def written_out(hub):
    model = hubgraph.Model(hub).solph
    model.solve("highs")
    return model


def solved_by_us(hub):
    model = hubgraph.Model(hub)
    model.solve(gap=0)
    return model.solph


each_model = pytest.mark.parametrize("solved", [plain, written_out, solved_by_us])


@each_model
def test_results_go_by_name(solved):
    """The block moves to the cheap hour, and the battery carries 2 kWh from there to the last."""
    block = {
        "type": "shiftable",
        "power": 1,
        "duration": "1h",
        "usual_start": "00:00",
        "window": "00:00-02:00",
    }
    battery = {"type": "storage", "bus": "el", "capacity": 2, "initial_level": 0}
    model = solved(load(site([4, 1, 3], {"profile": 2, "response": {"batch": block}}, battery=battery)))
    results = solph.Results(model)
    assert results["objective"] == approx(9)
    assert results["flow"]["grid", "el"].tolist() == approx([1, 5, 0])
    assert results["variable_costs"]["grid", "el"].tolist() == approx([4, 5, 0])
    assert results["storage_content"]["battery"].tolist() == approx([0, 0, 2, 0])
    assert results["chosen"].iloc[:, 0].tolist() == approx([0, 1, 0])
    assert results["switch"]["battery"].tolist()[1:] == approx([1, 0])
    sequences = solph.views.node(solph.processing.results(model), "el")["sequences"]
    assert sequences[("el", "load"), "flow"].tolist()[:3] == approx([1, 3, 2])


@each_model
def test_every_variable_can_be_read(solved):
    topology = make(random.Random(5), steps=8, hours=6)
    nodes = topology["nodes"]
    nodes["grid"]["import"] |= {"peak_price": 2, "peak_period": "day"}
    nodes["pv"]["size"] = {"cost": 1, "fixed_cost": 1, "max": 2}
    nodes["cellar"] = {"type": "storage", "bus": "heat", "size": {"cost": 0.01, "fixed_cost": 0.1, "max": 9}}
    topology["carbon"] = {"price": 0.2, "period": "day", "ladder": {"step": 20, "growth": 0.3, "reward": 0.5}}
    model = solved(load(topology))
    results, by_node = solph.Results(model), solph.processing.results(model)
    names = {name for own in by_node.values() for name in (*own["sequences"].columns, *own["scalars"].index)}
    assert {"flow", "peak", "built", "amount_0", "switch"} <= names
    assert all(results[name].notna().any().all() for name in names)
    assert all(set(ends) - {None} <= set(model.es.nodes) for ends in by_node)
    assert by_node["pv", "el"]["scalars"]["built"] == approx(1)


def test_two_responses_of_one_kind_stay_apart():
    """Each moves all that it may from the dear hour to the cheap one."""
    system = solph.EnergySystem(timeindex=pd.date_range("2025-01-15", periods=3, freq="h"))
    bus = solph.Bus("el")
    pumps, fans = (
        components.Transferable("pumps", up=1, down=1),
        components.Transferable("fans", up=3, down=3),
    )
    grid = solph.components.Source("grid", outputs={bus: solph.Flow(variable_costs=[9, 1])})
    system.add(bus, grid, components.Demand("load", bus, 10, [pumps, fans]))
    model = solph.Model(system)
    results = model.solve("highs")
    assert results["removed"]["pumps"].tolist() == approx([1, 0])
    assert results["added"][fans].tolist() == approx([0, 3])
    assert solph.processing.results(model)[fans, None]["sequences"]["removed"].iloc[0] == approx(3)


@pytest.mark.parametrize("name", ["office-park", "luo2024"])
def test_solph_lists_the_parameters_of_a_hub_with_responses_and_carbon(name):
    system = hubgraph.energy_system(hubgraph.load(hubgraph.example(name)))
    parameters = solph.processing.parameter_as_dict(system)
    assert len(parameters) == len(system.nodes) + len(system.flows())
    assert any("profile" in own["sequences"] for own in parameters.values())
