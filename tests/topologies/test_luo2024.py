"""Scenarios are compared at the point that TOPSIS chooses on each one's front, as in the paper."""

from functools import cache

import numpy as np
import pytest

import hubgraph

DISTINCT = (1, 2, 3, 4, 5, 6, 8, 9)


def hub(number):
    return hubgraph.load(hubgraph.example("luo2024"), f"scenario_{number}")


@cache
def front(number):
    return hubgraph.pareto(hub(number), ["cost", "curtailment"], points=5)


def chosen(number):
    return front(number).schedule


def beats(better, worse):
    return all(chosen(better)[key] < chosen(worse)[key] - 10 for key in ("total_cost", "curtailment"))


def test_less_curtailment_costs_more_and_topsis_chooses_between_the_ends():
    cost, curtailment = np.array([point["values"] for point in front(3)["points"]]).T
    assert (np.diff(cost) > 0).all()
    assert (np.diff(curtailment) < 0).all()
    assert 0 < front(3)["chosen"] < len(cost) - 1


def test_with_response_the_cheapest_schedule_curtails_nothing():
    assert [point["values"][1] for point in front(4)["points"]] == pytest.approx([0], abs=0.01)


@pytest.mark.parametrize("number", [7, 10])
def test_the_joint_scenarios_are_scenario_4(number):
    assert hub(number).origin.digest == hub(4).origin.digest


@pytest.mark.parametrize(("rigid", "flexible"), [(1, 2), (3, 4)])
def test_response_cuts_cost_curtailment_and_emissions(rigid, flexible):
    assert beats(flexible, rigid)
    assert chosen(flexible)["carbon"]["emissions"] < 0.9 * chosen(rigid)["carbon"]["emissions"]


@pytest.mark.parametrize(("flat", "ladder"), [(1, 3), (2, 4)])
def test_the_ladder_cuts_the_allowances_bought_but_not_cost_or_emissions(flat, ladder):
    before, after = chosen(flat)["carbon"], chosen(ladder)["carbon"]
    assert 300 < after["traded"] < before["traded"] - 20
    assert all(tier["amount"] > 50 for tier in after["tiers"] if tier["side"] == "bought")
    assert chosen(ladder).total_cost > chosen(flat).total_cost + 20
    assert after["emissions"] == pytest.approx(before["emissions"], rel=0.02)


def test_with_the_printed_units_the_hub_sells_allowances():
    printed = hubgraph.solve(hubgraph.load(hubgraph.example("luo2024"), "as_printed"))
    assert printed["carbon"]["traded"] < -2000


def test_both_kinds_of_response_beat_prices_alone_but_not_substitution_alone():
    assert beats(4, 5)
    assert chosen(6).total_cost < 0.9 * chosen(4).total_cost
    assert chosen(6).flows["grid->electricity"].max() < 1e-6


@pytest.mark.parametrize("one_carrier", [8, 9])
def test_both_carriers_cost_less_than_either_alone(one_carrier):
    assert chosen(4).total_cost < 0.98 * chosen(one_carrier).total_cost


@pytest.mark.parametrize("number", DISTINCT)
def test_the_replayed_battery_level_is_within_half_a_percent_of_capacity(number):
    assert chosen(number)["cell_losses"]["battery"]["level_error_share"] < 0.005


def test_the_battery_does_have_losses_to_replay():
    assert sum(chosen(1)["cell_losses"]["battery"]["loss"]) > 5
