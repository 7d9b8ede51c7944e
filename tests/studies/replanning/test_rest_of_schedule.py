"""Re-planning from an optimal schedule, with nothing changed, costs what the rest of that schedule did."""

import tempfile

import pytest
from hypothesis import given, settings

import hubgraph
from hubgraph.solver.stopping import Settings, silently
from hubgraph.studies.questions.dispatch import Optimum, answer
from support import write
from tests import random_hubs

EXACT = Settings("highs", 0, None)


def every_feature(random):
    hours = random.choice([2, 3, 4])
    steps = random.choice([24, 24, 36, 48]) // hours
    hub = random_hubs.make(random, steps, hours)
    hub["time"]["start"] = random.choice(["2025-01-31", "2025-01-31 12:00"])
    nodes, some = hub["nodes"], lambda **options: random_hubs._some(random, **options)
    ratchet = random.choice([{"share": 0.8, "months": 2}, {"share": 0.9, "window": "00:00-12:00"}, None])
    nodes["grid"]["import"] |= some(
        peaks={"day": {"price": 1, "window": "08:00-20:00", "floor": 3, "ratchet": ratchet}},
        blocks={"tiers": [{"width": 100, "price": 0.3}, {"price": random.choice([0.1, 0.6])}]},
        standing_charge={"amount": 3, "period": "day"},
        min_energy=3 * steps * hours,
    )
    nodes["grid"] |= some(
        nomination={"power": random.choice(["choose", 8]), "up_price": 0.2, "down_price": 0.1}
    )
    if unit := nodes["chp"]["to"]["el"].get("commitment"):
        unit |= some(max_up=f"{3 * hours}h", max_starts=1)
    nodes["pv"] |= some(size={"cost": 40, "max": 1.5})
    if responses := nodes["load"]["response"]:
        if "tariff" in responses:
            responses["tariff"] |= some(price={"by_time": {"08:00-20:00": 1.4, "otherwise": 0.7}})
        if "block" in responses:
            responses["block"] |= some(power="20%")
    van = {"arrival": random.choice(["08:00", "19:00"]), "departure": "06:00", "energy": 15, "power": 3}
    levels = {"capacity": 40, "arrival_level": 6, "min_level": 10, "efficiency": 0.9} | some(feed_back=2)
    coach = {"arrival": "2025-01-31 14:00", "departure": "2025-02-01 09:00", "energy": 12, "power": 2}
    nodes |= some(
        depot={
            "type": "electric_vehicles",
            "bus": "el",
            "vehicles": {"coach": coach, "van": van | random.choice([levels, {}])},
        },
        hall={"type": "building", "heating": "heat", "capacity": 20, "loss": 0.4, "outdoor": 5}
        | {"min_temperature": {"by_time": {"08:00-18:00": 20, "otherwise": 17}}, "max_temperature": 23}
        | some(initial_temperature=20, comfort_penalty=0.5),
    )
    wind = {"weibull": {"shape": 2, "scale": 8}, "rated": 6, "cut_in": 3, "rated_speed": 13, "cut_out": 25}
    if random.random() < 0.3:
        hub["buses"].append("farm")
        nodes["link"] = {"type": "line", "between": ["el", "farm"], "efficiency": 0.9, "max": 5}
        nodes["wind"] = {"type": "renewable", "bus": "farm", "available": wind}
        nodes["diesel"] = {"type": "source", "bus": "farm", "cost": 1, "max": 6}
        hub["reserve"] = {"bus": "farm", "confidence": 0.9, "resolution": 0.1, "providers": {"diesel": 0.05}}
    period = random.choice(["day", "month", "horizon"])
    quota = {"flows": {"gas_grid->gas": 1}, "period": period, "max": 200} | some(
        penalty=0.1, window="04:00-16:00"
    )
    return hub | some(constraints={"quota": quota})


def solved(hub):
    optimum = Optimum.of(hub, EXACT, silently)
    return optimum, hubgraph.Result(answer(optimum, EXACT, silently, prices=False))


def cost_from(optimum, step):
    """By the ledger's own dates, which know nothing of states."""
    ledger, x = optimum.compiled.ledger, optimum.solution.columns
    return sum(own.at(x)[own.steps >= step].sum() for own in ledger.entries if own.line[0] == "cost")


def check(random):
    topology = every_feature(random)
    with tempfile.TemporaryDirectory() as folder:
        path = write(folder, topology)
        optimum, result = solved(hubgraph.load(path))
        for _ in range(2):
            axis = optimum.hub.axis
            if axis.steps == 1:
                break
            step = random.randrange(1, axis.steps)
            rest = cost_from(optimum, step)
            optimum, result = solved(hubgraph.load(path, previous=result, at=axis.points[step]))
            assert not result["eased"]
            assert result["total_cost"] == pytest.approx(rest, rel=1e-6, abs=1e-4)


@settings(max_examples=8)
@given(random_hubs.randoms)
def test_a_replan_and_its_replan_cost_what_was_left(random):
    check(random)
