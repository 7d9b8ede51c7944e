"""The monthly bill and the capital, on cases small enough to solve by hand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubgraph
from support import load, run, site, solve, write

FOUR_DAYS = {"start": "2025-01-29", "step": "24h", "steps": 4}
"""Three in January, and one in February."""


def billed(loads=(1, 2, 3, 10), time=FOUR_DAYS, top=None, nodes=None, **tariff):
    hub = site(1, list(loads), time=time, top=top, **(nodes or {}))
    hub["nodes"]["grid"]["import"] |= tariff
    return hub


def account(result, name):
    return [own[name] for own in result["bill"].values()]


@pytest.mark.parametrize("rolling", [{}, {"window": "24h"}, {"window": "48h", "lookahead": "24h"}])
def test_each_charge_stands_in_its_own_month(rolling):
    """January draws 144 with a peak of 3, and February 240 with a peak of 10.

    The ratchet raises January's 3 to half of February's 10, which a rolling run learns only in February.
    """
    peaks = {
        "held": {"price": 2, "ratchet": {"share": 0.5, "window": "Feb"}},
        "daily": {"price": 1, "period": "day"},
        "once": {"price": 4, "period": "horizon"},
    }
    blocks = {"tiers": [{"width": 200, "price": 0.1}, {"price": 0.5}]}
    result = solve(billed(peaks=peaks, blocks=blocks, standing_charge={"amount": 30}), **rolling)
    assert result["bill"] == {
        "2025-01": pytest.approx({"import": 144, "peak": 46, "blocks": 14.4, "standing": 30}),
        "2025-02": pytest.approx({"import": 240, "peak": 40, "blocks": 40, "standing": 30}),
    }
    assert result["bill_by_charge"]["2025-01"]["grid->el"] == pytest.approx(
        {"held": 10, "daily": 6, "once": 30, "blocks": 14.4, "standing_charge": 30}
    )
    table = result.tables["bill"]
    assert table["amount"].sum() == pytest.approx(result.total_cost)
    assert table[table["charge"] == "held"]["amount"].tolist() == pytest.approx([10, 20])


def test_months_are_local():
    """Midnight in Berlin is 23:00 in UTC, which would put the 4 into January."""
    time = {"start": "2025-01-31 22:00", "steps": 4, "timezone": "Europe/Berlin"}
    assert account(solve(billed([1, 2, 4, 8], time)), "import") == pytest.approx([3, 12])


def test_what_is_owed_for_the_horizon_is_spread_by_the_hour():
    """A size of 1 costs 8, and the 288 left to import emit 144, at a price of 1."""
    plant = {"type": "source", "bus": "el", "size": {"cost": 8, "max": 1}}
    result = solve(billed(top={"carbon": {"price": 1}}, nodes={"plant": plant}, emissions=0.5))
    assert account(result, "investment") == pytest.approx([6, 2])
    assert account(result, "carbon") == pytest.approx([108, 36])
    assert (result["capital"], result["investments"]["plant->el"]["capital"]) == (0, None)


@settings(max_examples=8, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 9), min_size=4, max_size=4), st.sampled_from(["day", "month", "horizon"]))
def test_the_bill_sums_to_each_account(loads, period):
    engine = {"type": "source", "bus": "el", "max": 5, "quadratic_cost": 0.2}
    hub = billed(loads, nodes={"engine": engine}, peaks={"own": {"price": 9, "period": period}})
    result = hubgraph.solve(load(hub), window="48h")
    assert {name: sum(account(result, name)) for name in result["costs"]} == pytest.approx(result["costs"])


@pytest.mark.parametrize(
    ("size", "capital"),
    [
        ({"capital_cost": 100, "existing": 4}, 600),
        ({"capital_cost": 100, "yearly_cost": 7, "fixed_capital_cost": 50, "max": 20}, 1050),
        ({"capital_cost": 100, "unit": 4}, 1200),
        ({"capital_cost_curve": [[5, 600], [15, 1000]]}, 800),
        ({"capital_cost_curve": [[5, 6e7], [15, 1e8]], "fixed_capital_cost": 50}, 0),
    ],
)
def test_capital(size, capital):
    """The plant meets the peak of 10, or is not built. Four days repay 4/365 of a tenth."""
    plant = {"type": "source", "bus": "el", "size": size | {"lifetime": 10, "interest": 0}}
    result = solve(billed(nodes={"plant": plant}))
    assert result["capital"] == pytest.approx(capital)
    assert result["investments"]["plant->el"]["annuity"] == pytest.approx(capital * 0.4 / 365)


def test_the_bill_is_printed_and_drawn(tmp_path):
    hub = billed(peaks={"anytime": {"price": 1.5}, "more": {"price": 0.5}})
    lines = [line.split() for line in run("solve", write(tmp_path, hub)).stdout.splitlines()]
    assert ["2025-02", "240.00", "20.00", "260.00"] in lines
    assert ["charges", "anytime", "more", "total"] in lines
    assert {"bill", "bill-charges"} <= solve(hub).charts().keys()
