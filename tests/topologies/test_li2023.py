"""The envelope in the 12th hour, which the paper's figures show."""

from functools import cache

import numpy as np
import pytest

import hubgraph

HOUR = 11
RANGES = [(tie, quantity) for tie in ("grid", "gas_grid") for quantity in ("power", "energy")]


def envelope(scenario, **options):
    return hubgraph.envelope(hubgraph.load(hubgraph.example("li2023"), scenario), steps=[HOUR], **options)


@cache
def widths(scenario, budget=None):
    ties = envelope(scenario, budget=budget, points=0)["ties"]
    return {
        (tie, quantity): ties[tie][f"{quantity}_max"][HOUR] - ties[tie][f"{quantity}_min"][HOUR]
        for tie, quantity in RANGES
    }


@pytest.mark.parametrize("scenario", ["II", "III"])
def test_response_widens_the_electric_envelope_and_narrows_nothing(scenario):
    rigid, flexible = widths("I"), widths(scenario)
    assert flexible["grid", "power"] > rigid["grid", "power"] + 200
    assert flexible["grid", "energy"] > rigid["grid", "energy"] + 1000
    assert all(flexible[key] > 0.999 * rigid[key] for key in RANGES)


@pytest.mark.parametrize(("free", "limited"), [("II", "IV"), ("III", "V")])
def test_a_budget_narrows_every_range(free, limited):
    assert all(widths(limited, 1.1)[key] < 0.9 * widths(free)[key] for key in RANGES)


def test_a_tighter_budget_narrows_it_further():
    assert all(widths("IV", 1.05)[key] < 0.9 * widths("IV", 1.1)[key] for key in RANGES)


def test_the_least_cost_fixes_this_hours_power_but_not_the_energy_before_it():
    cheapest = widths("IV", 1)
    assert cheapest["grid", "power"] == pytest.approx(0, abs=1)
    assert cheapest["gas_grid", "power"] == pytest.approx(0, abs=1)
    assert cheapest["grid", "energy"] > 500


def test_under_a_budget_prices_leave_more_power_than_incentives_but_less_energy():
    by_incentive, by_price = widths("IV", 1.1), widths("V", 1.1)
    assert by_price["grid", "power"] > by_incentive["grid", "power"]
    assert by_price["grid", "energy"] < by_incentive["grid", "energy"]


def test_on_the_lower_fronts_less_electricity_means_more_gas():
    lower = [front for front in envelope("I", points=5)["fronts"] if front["side"] == "min"]
    assert {front["quantity"] for front in lower} == {"power", "energy"}
    for front in lower:
        assert front["ties"] == ["grid", "gas_grid"]
        electricity, gas = np.array(sorted(front["points"])).T
        assert len(gas) == 5
        assert (np.diff(electricity) > 100).all()
        assert (np.diff(gas) < -100).all()
