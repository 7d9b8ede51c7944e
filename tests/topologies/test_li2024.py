from functools import cache

import numpy as np
import pytest

import hubgraph

PAPER = hubgraph.example("li2024")


@cache
def day(scenario):
    return hubgraph.solve(hubgraph.load(PAPER, scenario))


def held(scenario):
    return {provider: sum(powers) for provider, powers in day(scenario)["reserve"]["held"].items()}


def test_response_and_then_stores_each_lower_cost_and_carbon():
    days = [day(f"scenario_{number}") for number in (1, 2, 3)]
    assert days[1].total_cost < 0.95 * days[0].total_cost
    assert days[2].total_cost < 0.995 * days[1].total_cost
    assert (np.diff([own["carbon"]["traded"] for own in days]) < -5).all()


def test_cost_falls_with_the_response_share():
    costs = [day(name).total_cost for name in ("less_response", "scenario_3", "more_response")]
    assert (np.diff(costs) < -10).all()


def test_cost_rises_with_confidence():
    cases = hubgraph.sweep(PAPER, ["reserve.confidence=0.5,0.75,1"])["cases"]
    assert (np.diff([case["total_cost"] for case in cases]) > 10).all()


def test_without_response_the_turbine_reaches_its_limit_and_the_grid_holds_most_reserve():
    assert (day("scenario_1").flows["turbine->electricity"] > 499.9).sum() >= 2
    assert held("scenario_1")["grid"] > held("scenario_1")["turbine"] > 0


def test_reserve_dips_in_the_6th_and_19th_hours():
    required = day("scenario_1")["reserve"]["required"]
    assert max(required[5], required[18]) < 0.2 * required[12]


def test_with_response_the_turbine_holds_most_reserve():
    reserve = held("scenario_3")
    assert reserve["turbine"] > max(reserve["grid"], reserve["battery"])
    assert day("scenario_3")["reserve"]["confidence_reached"] >= 0.9


@pytest.mark.parametrize(("scenario", "price"), [("scenario_3", 0.4), ("as_printed", 0.25)])
def test_carbon_has_the_price_of_table_2_or_of_table_1(scenario, price):
    carbon = day(scenario)["carbon"]
    assert carbon["cost"] == pytest.approx(price * carbon["traded"])
