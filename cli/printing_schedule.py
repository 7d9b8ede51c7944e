"""A schedule as a readable summary."""

from statistics import fmean

import click

from hubgraph.topology.outline import Document

from .terminal import Cell, number, printable, table


class Labels:
    """A hub's units, as they stand after numbers and in headers."""

    def __init__(self, hub: Document) -> None:
        units = hub["units"]
        self.power: str = units["power"]
        self.energy: str = units["energy"]
        self.carbon: str = units["carbon"]
        self.currency: str = units["currency"] or ""
        self.price = f"{self.currency}/{self.energy}" if self.currency else f"per {self.energy}"

    def money(self, amount: float) -> str:
        return f"{number(amount)} {self.currency}".strip()

    def priced(self, what: str) -> str:
        return f"{what} {self.currency}".strip()


def print_schedule(result: Document, labels: Labels) -> None:
    gap = f", gap {result['gap']:.3%}" if result["gap"] else ""
    click.echo(f"{result['status'].replace('_', ' ')}{gap}; audit passed")
    _headline(result, labels)
    table(["account", labels.priced("cost")], result["costs"].items())
    dt = result["hub"]["time"]["step_hours"]
    table(
        ["edge", f"energy {labels.energy}", f"peak {labels.power}"],
        ([name, sum(flow) * dt, max(flow)] for name, flow in result["flows"].items()),
    )
    table(
        [f"level {labels.energy}", "start", "lowest", "highest", "end"],
        ([name, level[0], min(level), max(level), level[-1]] for name, level in result["levels"].items()),
    )
    table(
        ["sized", "total", ""],
        ([name, size, _size_unit(result, name, labels)] for name, size in result["sizes"].items()),
    )
    _responses(result, labels)
    _carbon(result["carbon"], labels)
    if reserve := result["reserve"]:
        held = {"required": reserve["required"]} | {
            f"held by {name}": own for name, own in reserve["held"].items()
        }
        table(
            [f"reserve {labels.power}", "mean", "highest"],
            ([name, fmean(own), max(own)] for name, own in held.items()),
        )
        click.echo(
            f"  confidence {reserve['confidence_reached']:.2%} in the worst step; "
            f"{reserve['confidence']:.2%} was asked"
        )
    table(
        [f"price {labels.price}", "lowest", "mean", "highest"],
        ([bus, min(own), fmean(own), max(own)] for bus, own in result.get("prices", {}).items()),
    )


def _headline(result: Document, labels: Labels) -> None:
    rows: list[list[Cell]] = [["total cost", result["total_cost"], labels.currency]]
    if result["carbon"]["emissions_by_source"]:
        rows.append(["emissions", result["carbon"]["emissions"], labels.carbon])
    if result["available"]:
        rows.append(["curtailment", result["curtailment"], labels.energy])
    table(["", "", ""], rows)


def _size_unit(result: Document, name: str, labels: Labels) -> str:
    kind = result["hub"]["nodes"].get(name, {}).get("type")
    return {"storage": labels.energy, "renewable": "x available"}.get(kind, labels.power)


def _responses(result: Document, labels: Labels) -> None:
    each = [
        (name, key, own)
        for name, demand in result["demands"].items()
        for key, own in demand["responses"].items()
    ]
    table(
        [
            "demand",
            "response",
            f"removed {labels.energy}",
            f"added {labels.energy}",
            "share %",
            labels.priced("paid"),
        ],
        (
            [name, key, own["removed"], own["added"], 100 * own["share"], own["compensation"]]
            for name, key, own in each
        ),
    )
    for name, key, own in each:
        if "price" in own:
            prices = f"{number(min(own['price']))} to {number(max(own['price']))} {labels.price}"
            revenue = f"{number(own['revenue_before'])} to {labels.money(own['revenue_after'])}"
            click.echo(printable(f"  {name}.{key}: prices of {prices} take revenue from {revenue}"))


def _carbon(carbon: Document, labels: Labels) -> None:
    if carbon["periods"]:
        amounts = (f"{number(carbon[key])} {labels.carbon}" for key in ("emissions", "allowance", "traded"))
        click.echo("\n  carbon: {} emitted, {} allowed, {} traded".format(*amounts))
    table(
        ["tier", f"price per {labels.carbon}", f"amount {labels.carbon}", labels.priced("cost")],
        (
            [f"{own['side']} {own['tier']}", own["price"], own["amount"], own["cost"]]
            for own in carbon["tiers"]
            if abs(own["amount"]) > 1e-6
        ),
    )
