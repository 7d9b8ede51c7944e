"""A schedule's monthly bill and its capital, as tables and as rows to show."""

from collections.abc import Iterator

import pandas as pd

from hubgraph.documents.dispatch import Bill, DispatchDocument
from hubgraph.views.text import Cell, Labels, Table

_NOISE = 1e-6


def by_account(schedule: DispatchDocument) -> Bill:
    return _worth_showing(schedule.get("bill", {}))


def by_charge(schedule: DispatchDocument) -> Bill:
    """Charges of one name are summed over the edges. A lone charge is its account over again."""
    summed: Bill = {}
    for month, edges in schedule.get("bill_by_charge", {}).items():
        own = summed[month] = {}
        for each in edges.values():
            for name, amount in each.items():
                own[name] = own.get(name, 0.0) + amount
    shown = _worth_showing(summed)
    return shown if any(len(own) > 1 for own in shown.values()) else {}


def _worth_showing(bill: Bill) -> Bill:
    """Without the items that are always zero. A single month says no more than the totals do."""
    items = [
        name
        for name in next(iter(bill.values()), {})
        if any(abs(own[name]) > _NOISE for own in bill.values())
    ]
    if len(bill) < 2 or not items:
        return {}
    return {month: {name: own[name] for name in items} for month, own in bill.items()}


def month_rows(bill: Bill) -> tuple[list[str], list[list[Cell]]]:
    """The items' names, and for each month its name, their amounts and their total."""
    rows: list[list[Cell]] = [[month, *own.values(), sum(own.values())] for month, own in bill.items()]
    return list(next(iter(bill.values()), {})), rows


def bill_text(schedule: DispatchDocument, labels: Labels) -> Iterator[Table]:
    for title, bill in (("bill", by_account(schedule)), ("charges", by_charge(schedule))):
        items, rows = month_rows(bill)
        yield Table([labels.priced(title), *items, "total"], rows)


def bill_table(schedule: DispatchDocument) -> pd.DataFrame:
    """An account of named charges has a row for each of them, so the amounts sum to the total cost."""
    rows: list[tuple[str, str, str | None, str | None, float]] = []
    for month, accounts in schedule.get("bill", {}).items():
        named: dict[str, list[tuple[str, str, float]]] = {}
        for edge, each in schedule["bill_by_charge"][month].items():
            for name, amount in each.items():
                account = schedule["charges"][edge][name]["account"]
                named.setdefault(account, []).append((edge, name, amount))
        for account, amount in accounts.items():
            rows += [(month, account, *own) for own in named.get(account, ())]
            rest = amount - sum(own for _, _, own in named.get(account, ()))
            if account not in named or abs(rest) > _NOISE * max(1.0, abs(amount)):
                rows.append((month, account, None, None, rest))
    return pd.DataFrame(rows, columns=["month", "account", "edge", "charge", "amount"])


def investments_table(schedule: DispatchDocument) -> pd.DataFrame:
    return pd.DataFrame({"name": name, **own} for name, own in schedule.get("investments", {}).items())
