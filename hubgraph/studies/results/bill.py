"""The total cost by local month: by account, and by each named charge of a tariff."""

from collections import defaultdict

import numpy as np

from hubgraph.documents.dispatch import Bill, Charge
from hubgraph.model.ledger import OWN_COSTS
from hubgraph.series.axis import Floats, TimeAxis, spans, sums_by
from hubgraph.solver.compiled import Schedule
from hubgraph.topology.hub import Hub

Charges = dict[str, dict[str, Charge]]


def bill(hub: Hub, schedule: Schedule, charges: Charges) -> Bill:
    """What is owed for the horizon as a whole is spread over the months by their hours."""
    axis, nodes = hub.axis, {link.name: link.node for link in hub.links}
    charged: dict[tuple[str, str], list[Floats]] = defaultdict(list)
    for edge, each in charges.items():
        for charge in each.values():
            charged[charge["account"], nodes[edge]].append(_by_month(axis, charge))
    accounts: dict[str, Floats] = {}
    for (quantity, account, node), amount in schedule.lines.items():
        if quantity != "cost":
            continue
        if (account, node) in charged:
            # A ratchet may fall due in the ledger long after the month that it is for.
            monthly = np.sum(charged[account, node], axis=0)
        elif _is_for_the_horizon(hub, account, node):
            monthly = _spread(axis, amount)
        else:
            monthly = sums_by(axis.periods("month"), schedule.series["due", account, node])
        # The charges are worked out from the flows, and match the ledger only to the solver's tolerance.
        monthly[np.argmax(np.abs(monthly))] += amount - monthly.sum()
        accounts[account] = accounts.get(account, 0.0) + monthly
    return {
        month: {account: float(own[k]) + 0.0 for account, own in accounts.items()}
        for k, month in enumerate(_months(axis))
    }


def bill_by_charge(axis: TimeAxis, charges: Charges) -> dict[str, dict[str, dict[str, float]]]:
    monthly = {
        edge: {name: _by_month(axis, charge) for name, charge in each.items()}
        for edge, each in charges.items()
    }
    return {
        month: {edge: {name: float(own[k]) for name, own in each.items()} for edge, each in monthly.items()}
        for k, month in enumerate(_months(axis))
    }


def _is_for_the_horizon(hub: Hub, account: str, node: str) -> bool:
    if node == OWN_COSTS or account == "investment":
        return True
    if account == "carbon":
        return hub.carbon is not None and hub.carbon.period == "horizon"
    return account == "penalty" and node in hub.constraints and hub.constraints[node].period == "horizon"


def _months(axis: TimeAxis) -> list[str]:
    firsts = [span.start for span in spans(axis.periods("month"))]
    return [str(month) for month in axis.local[firsts].astype("datetime64[s]").astype("datetime64[M]")]


def _spread(axis: TimeAxis, amount: float) -> Floats:
    return sums_by(axis.periods("month"), np.full(axis.steps, amount / axis.steps))


def _by_month(axis: TimeAxis, charge: Charge) -> Floats:
    costs = np.array([own["cost"] for own in charge["periods"]], dtype=np.float64)
    if charge["period"] == "horizon":
        return _spread(axis, float(costs.sum()))
    if charge["period"] == "month":
        return costs
    return sums_by(axis.periods("month")[[span.start for span in spans(axis.periods("day"))]], costs)
