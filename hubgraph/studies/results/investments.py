"""What the chosen sizes cost to build, and what the hub then costs to run for a year."""

import numpy as np

from hubgraph.documents.business import Investment
from hubgraph.documents.dispatch import DispatchDocument
from hubgraph.series.axis import TimeAxis
from hubgraph.solver.compiled import Schedule
from hubgraph.topology.hub import Hub
from hubgraph.topology.schema.edges import HOURS_A_YEAR, Size

_TIMES_A_YEAR = {"month": 12, "day": 365}


def investments(hub: Hub, schedule: Schedule) -> dict[str, Investment]:
    totals, built = schedule.of_kind("size"), schedule.of_kind("built")
    return {
        name: _investment(size, float(totals[name][0]), name not in built or built[name][0] > 0.5, hub.axis)
        for name, (_, size) in hub.sizes.items()
    }


def _investment(size: Size, total: float, is_built: bool, axis: TimeAxis) -> Investment:
    added = max(total - size.existing, 0.0) if is_built else 0.0
    if size.lifetime is None:
        return {"added": added, "capital": None, "lifetime": None, "interest": None, "annuity": 0.0}
    capital = (size.capital_cost or 0.0) * added
    if is_built:
        capital += size.fixed_capital_cost or 0.0
    if is_built and size.capital_cost_curve:
        capital += float(np.interp(added, *np.array(size.capital_cost_curve).T))
    return {
        "added": added,
        "capital": capital,
        "lifetime": size.lifetime,
        "interest": size.interest,
        "annuity": capital * size.share_of_capital(axis),
    }


def is_a_year(hours: float) -> bool:
    """Of 365 or 366 days, give or take a clock change."""
    return HOURS_A_YEAR - 1 <= hours <= HOURS_A_YEAR + 25


def yearly_operating_cost(schedule: DispatchDocument, hours: float) -> float:
    """The total cost without annuities, scaled to a year.

    A horizon of one day pays a whole month's peak and standing charges, so those are scaled by their periods.
    """
    cost = schedule["total_cost"] - sum(own["annuity"] for own in schedule.get("investments", {}).values())
    if is_a_year(hours):
        return cost
    by_periods = 0.0
    for each in schedule.get("charges", {}).values():
        for charge in each.values():
            if charge["account"] != "blocks" and charge["period"] in _TIMES_A_YEAR:
                paid = sum(own["cost"] for own in charge["periods"])
                cost -= paid
                by_periods += paid / len(charge["periods"]) * _TIMES_A_YEAR[charge["period"]]
    return cost * HOURS_A_YEAR / hours + by_periods
