"""A hub's energy system in plain solph: its optimum, its keys, and nodes that a user adds."""

import random

import pytest
from oemof import solph
from pytest import approx

import hubgraph
from hubgraph import InputError, components
from random_hubs import make
from support import load, site

BATTERY = {"type": "storage", "bus": "el", "capacity": 10, "initial_level": 0, "final_level": "free"}


def optimum(system, **keys):
    model = solph.Model(system, **keys)
    model.solve("highs", cmdline_options={"mip_rel_gap": 1e-7})
    return model.objective()


@pytest.mark.parametrize("path", sorted(hubgraph.example().parent.glob("*.yaml")), ids=lambda path: path.stem)
def test_plain_solph_reaches_the_optimum_of_each_shipped_topology(path):
    hub = hubgraph.load(path)
    lossy = [name for name, node in hub.nodes.items() if getattr(node, "cell_losses", None)]
    overrides = {f"nodes.{name}.cell_losses": None for name in lossy}
    hub = hubgraph.load(path, overrides=overrides | ({"time.steps": 24} if hub.axis.steps > 200 else {}))
    assert optimum(hubgraph.energy_system(hub)) == approx(hubgraph.solve(hub, gap=1e-7).total_cost, rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_plain_solph_reaches_the_optimum_of_any_hub(seed):
    hub = load(make(random.Random(seed), steps=6, hours=6))
    assert optimum(hubgraph.energy_system(hub)) == approx(hubgraph.solve(hub, gap=0).total_cost, abs=1e-4)


def test_cell_losses_stand_as_a_constant_efficiency():
    """At half power (2 kW) and R = 50 ohms at 1000 V, a tenth is lost. The 4 kWh at price 1 store 3.6, and
    give 3.6 / 1.1 in the hour at 9.
    """
    cells = {"voltage": 1000, "resistance": 50, "polarisation": 0, "rated_capacity": 10}
    ways = {"charge": {"max": 4}, "discharge": {"max": 4}}
    battery = BATTERY | ways | {"min_level": 1, "initial_level": 1, "cell_losses": cells}
    hub = load(site([1, 9], 5, battery=battery))
    assert optimum(hubgraph.energy_system(hub)) == approx(9 + 9 * (5 - 3.6 / 1.1))


def test_nodes_and_flows_are_as_a_solph_user_writes_them():
    topology = site(
        [1, 3],
        [4, 6],
        pv={"type": "renewable", "bus": "el", "available": [2, 8]},
        diesel={"type": "source", "bus": "el", "min": 1, "max": 4, "cost": 2, "costs": {"wear": 0.5}},
        pump={"type": "converter", "from": "el", "to": {"heat": 3}},
        dump={"type": "sink", "bus": "heat"},
        battery=BATTERY,
    )
    system = hubgraph.energy_system(load(topology | {"buses": ["el", "heat"]}))
    flows, kinds = system.flows(), solph.components
    for kind, names in (
        (solph.Bus, ["el", "heat"]),
        (kinds.Source, ["grid", "pv", "diesel"]),
        (kinds.Sink, ["load", "dump"]),
        (kinds.Converter, ["pump"]),
        (kinds.GenericStorage, ["battery"]),
    ):
        assert [name for name, node in system.node.items() if isinstance(node, kind)] == names
    assert (flows["grid", "el"].nominal_capacity, list(flows["grid", "el"].variable_costs)) == (None, [1, 3])
    assert (flows["el", "load"].nominal_capacity, list(flows["el", "load"].fix)) == (1, [4, 6])
    assert (flows["pv", "el"].nominal_capacity, list(flows["pv", "el"].maximum)) == (8, [0.25, 1])
    diesel = flows["diesel", "el"]
    assert (diesel.nominal_capacity, diesel.minimum[0], diesel.variable_costs[0]) == (4, 0.25, 2.5)


def test_a_least_power_needs_no_greatest():
    """The diesel must give 2 at 5; the grid gives the other 1 at 1."""
    hub = load(site([1], 3, diesel={"type": "source", "bus": "el", "min": 2, "cost": 5}))
    assert optimum(hubgraph.energy_system(hub)) == approx(11)


def test_sizes_are_paid_once():
    """Each unit of PV costs 3 and saves 5, up to the load of 4; 2 stand, and building costs 2."""
    size = {"cost": 3, "fixed_cost": 2, "max": 9, "existing": 2}
    hub = load(site([5], 4, pv={"type": "renewable", "bus": "el", "available": 1, "size": size}))
    assert optimum(hubgraph.energy_system(hub)) == approx(8)


def trading():
    """Its export, and so its import, is limited by the hub alone: to the load of 2."""
    hub = site([1, 4], 2)
    hub["nodes"]["grid"]["export"] = {"price": 0, "max": 1}
    return hubgraph.energy_system(load(hub))


def test_an_added_sink_lifts_the_limits_that_the_hub_derived():
    """(2 + 50) x (1 + 4). The hub alone would never import more than 2."""
    system = trading()
    system.add(
        solph.components.Sink("mill", inputs={system.node["el"]: solph.Flow(nominal_capacity=50, fix=1)})
    )
    assert optimum(system) == approx(260)


def test_an_added_store_takes_part():
    """All 4 kWh are bought at 1."""
    system = trading()
    flows = {way: {system.node["el"]: solph.Flow(nominal_capacity=9)} for way in ("inputs", "outputs")}
    system.add(solph.components.GenericStorage("tank", nominal_capacity=9, **flows))
    assert optimum(system) == approx(4)


def test_a_changed_flow_counts():
    """Ten times the load, at a price of 2 throughout."""
    system = trading()
    system.flows()["el", "load"].nominal_capacity = 10
    system.flows()["grid", "el"].variable_costs = 2
    assert optimum(system) == approx(80)


def test_an_added_flow_that_leaves_a_rule_with_no_limit_is_refused():
    system = trading()
    system.add(solph.components.Sink("excess", inputs={system.node["el"]: solph.Flow()}))
    with pytest.raises(InputError, match=r'"grid" may not run both ways.*`max`'):
        solph.Model(system)


def test_a_response_cannot_be_added_to_a_demand_of_the_hub():
    response = {"flex": {"type": "curtailable", "max": 1}}
    system = hubgraph.energy_system(load(site([1], {"profile": 2, "response": response})))
    system.node["load"].add(components.Transferable("more", up=1, down=1))
    with pytest.raises(InputError, match="Give it that response in its topology"):
        solph.Model(system)


def test_one_system_serves_several_models():
    system = hubgraph.energy_system(load(site([1, 4], 2, battery=BATTERY)))
    assert [optimum(system), optimum(system)] == approx([4, 4])


def test_weights_count_for_our_costs_as_for_solphs():
    """Serving costs 1 and curtailing 2, whatever the weight. Unweighted, curtailing would win at 2 to 10."""
    system = solph.EnergySystem(timeindex=solph.create_time_index(2025, number=2))
    bus = solph.Bus("el")
    demand = components.Demand("load", bus, 5, [components.Curtailable("flex", max=3, compensation=2)])
    system.add(bus, demand, solph.components.Source("grid", outputs={bus: solph.Flow(variable_costs=1)}))
    assert optimum(system, objective_weighting=[10, 10]) == approx(100)


@pytest.mark.parametrize("seed", range(3))
def test_one_weight_for_all_steps_scales_every_running_cost(seed):
    topology = make(random.Random(seed), steps=6, hours=6)
    topology["nodes"]["grid"]["import"].pop("peak_price", None)
    hub = load(topology)
    weighted = optimum(hubgraph.energy_system(hub), objective_weighting=[60] * 6)
    assert weighted == approx(10 * hubgraph.solve(hub, gap=0).total_cost, rel=1e-6)


def test_carbon_is_weighted_step_by_step_and_a_peak_not_at_all():
    """Carbon: 2 x (1 x 10 + 3 x 1) = 26. The peak of 3 costs 15."""
    topology = site([0, 0], [1, 3], top={"carbon": {"price": 2}})
    topology["nodes"]["grid"]["import"] |= {"emissions": 1, "peak_price": 5}
    assert optimum(hubgraph.energy_system(load(topology)), objective_weighting=[10, 1]) == approx(41)
