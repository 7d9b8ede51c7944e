import numpy as np
import pytest

import hubgraph

PAPER = hubgraph.example("li2024")
SHARES = "series.shift_down,series.shift_up,series.interruptible=0%:40%:10%"


def column(result, key):
    return np.array([case[key] for case in result["cases"]])


@pytest.fixture(scope="module")
def scenarios():
    return hubgraph.compare(PAPER, ["scenario_1", "scenario_2", "scenario_3"], gap=0)


def test_response_and_then_stores_each_lower_cost(scenarios):
    assert (np.diff(column(scenarios, "total_cost")) < -1).all()


def test_response_lowers_emissions_but_stores_raise_them_again(scenarios):
    by_response, by_stores = np.diff(column(scenarios, "emissions"))
    assert by_response < -1
    assert by_stores > 1


def test_the_response_share_does_not_matter_while_the_turbine_sets_one_price_all_day():
    cheapest = hubgraph.solve(hubgraph.load(PAPER), prices=True)
    assert np.ptp(cheapest.prices["electricity"]) < 1e-6
    assert cheapest.flows["grid->electricity"].max() < 1e-6
    assert column(hubgraph.sweep(PAPER, [SHARES]), "total_cost") == pytest.approx(
        cheapest.total_cost, rel=2e-4
    )


def test_without_the_turbines_heat_cost_and_emissions_fall_with_the_response_share():
    as_printed = hubgraph.sweep(PAPER, [SHARES], overrides={"nodes.turbine.to.heat": None})
    assert (np.diff(column(as_printed, "total_cost")) < -10).all()
    assert (np.diff(column(as_printed, "emissions")) < -100).all()


def test_cost_rises_with_confidence():
    swept = hubgraph.sweep(PAPER, ["reserve.confidence=0.5:1:0.1"])
    assert (np.diff(column(swept, "total_cost")) > 10).all()


def test_the_turbine_and_not_the_grid_holds_most_reserve():
    reserve = hubgraph.solve(hubgraph.load(PAPER))["reserve"]
    held = {provider: sum(powers) for provider, powers in reserve["held"].items()}
    assert held["turbine"] > held["battery"] > 500
    assert held["grid"] == pytest.approx(0, abs=1e-6)
    assert reserve["confidence_reached"] >= 0.9
