"""Scenarios, or the sites of a fleet, side by side."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from hubgraph.topology.outline import Document
from hubgraph.views.charts.bars import Bar, bar_chart
from hubgraph.views.charts.colours import in_turn
from hubgraph.views.charts.figure import DASHED, DOTTED, NOISE, Figure, Units, words
from hubgraph.views.charts.flexibility import from_start
from hubgraph.views.charts.in_time import Timeline
from hubgraph.views.charts.panels import Panel, Series
from hubgraph.views.charts.trade_off import pareto_fronts

_DASHES = ((1, 0), DASHED, DOTTED, (8, 3, 2, 3))
_GROUPS = {
    "imported": ("Import", "energy"),
    "exported": ("Export", "energy"),
    "peak_import": ("Peak import", "power"),
}


@dataclass(frozen=True)
class Quantity:
    """A figure that cases have. `key` is as a sweep's target names it."""

    key: str
    title: str
    label: str
    unit: Callable[[Units], str]

    def of(self, case: Document) -> float | None:
        group, dotted, member = self.key.partition(".")
        value: float | None = case.get(group, {}).get(member) if dotted else case.get(group)
        return value


def _unit(name: str) -> Callable[[Units], str]:
    return lambda units: str(getattr(units, name))


def quantities(result: Document, wanted: str = "") -> list[Quantity]:
    """Those that are not zero in every case, and the one that is `wanted`."""
    cases, hub = result["cases"], result["hub"]

    def members(group: str) -> list[str]:
        return list(dict.fromkeys(name for case in cases for name in case.get(group, {})))

    def size_unit(name: str) -> Callable[[Units], str]:
        is_known = name in hub["nodes"] or "->" in name
        return lambda units: units.of_size(hub, name) if is_known else f"{units.energy} or × available"

    every = [
        Quantity("total_cost", "Total cost", "Cost", _unit("money")),
        Quantity("emissions", "Emissions", "Emissions", _unit("carbon")),
        Quantity("curtailment", "Curtailment", "Curtailment", _unit("energy")),
        *(Quantity(f"sizes.{name}", f"Size of {name}", "Size", size_unit(name)) for name in members("sizes")),
        *(
            Quantity(f"{group}.{tie}", f"{label} at {tie}", label, _unit(unit))
            for group, (label, unit) in _GROUPS.items()
            for tie in members(group)
        ),
    ]
    on_request = [
        Quantity("traded", "Carbon traded", "Traded", _unit("carbon")),
        *(Quantity(f"costs.{name}", f"Cost of {name}", "Cost", _unit("money")) for name in members("costs")),
    ]
    used = [
        own for own in every if own.key == "total_cost" or any(abs(own.of(c) or 0) > NOISE for c in cases)
    ]
    asked = [own for own in every + on_request if own.key == wanted]
    return asked + [own for own in used if own.key != wanted]


def _grouped(cases: list[Document], key: Callable[[Document], str]) -> dict[str, list[Document]]:
    groups: dict[str, list[Document]] = {}
    for case in cases:
        groups.setdefault(key(case), []).append(case)
    return groups


def _by_unit(result: Document, unit: Callable[[Units], str]) -> dict[str, list[Document]]:
    """Amounts in different units never share an axis."""
    groups = _grouped(result["cases"], lambda case: unit(Units.of(case.get("units", result["hub"]["units"]))))
    return {name: cases for name, cases in groups.items() if any("total_cost" in case for case in cases)}


def _colours(result: Document) -> dict[str, str]:
    return in_turn(case["name"] for case in result["cases"])


def _bar(result: Document, case: Document, quantity: Quantity) -> Bar:
    if (value := quantity.of(case)) is None:
        return Bar(case["name"], {}, "none" if "total_cost" in case else case["status"].replace("_", " "))
    change = case.get("change_percent", {}).get(quantity.key)
    if change is None or case["name"] == result["base"]:
        return Bar.single(case["name"], value)
    return Bar.single(case["name"], value, f"({round(change, 2) + 0.0:+.2f}%)".replace("-", "−"))


def side_by_side(result: Document) -> Iterator[Figure]:
    is_fleet = result["kind"] == "fleet"
    for quantity in quantities(result):
        # Sites share no nodes, so only their totals compare.
        if is_fleet and "." in quantity.key:
            continue
        for unit, cases in _by_unit(result, quantity.unit).items():
            bars = [_bar(result, case, quantity) for case in cases]
            is_relative = any(bar.parts and bar.remark for bar in bars)
            against = f"In brackets, the change from {result['base']}" if is_relative else ""
            colours = {} if is_fleet else _colours(result)
            yield Figure(
                quantity.key, bar_chart(quantity.title, quantity.label, unit, bars, colours, against)
            )
        if quantity.key == "total_cost":
            yield from _accounts(result)


def _accounts(result: Document) -> Iterator[Figure]:
    def used(case: Document) -> dict[str, float]:
        return {name: amount for name, amount in case.get("costs", {}).items() if abs(amount) > NOISE}

    colours = in_turn(name for case in result["cases"] for name in used(case))
    if len(colours) < 2:
        return
    for money, cases in _by_unit(result, _unit("money")).items():
        bars = [
            Bar(case["name"], own, "net" * (min(own.values()) < 0)) for case in cases if (own := used(case))
        ]
        if bars:
            caption = "Earnings stand left of zero." * any(bar.remark for bar in bars)
            yield Figure("costs", bar_chart("Cost by account", "Cost", money, bars, colours), caption)


def envelopes(result: Document, thinning: int) -> Iterator[Figure]:
    colours = _colours(result)
    solved = [case for case in result["cases"] if "ties" in case]
    for cases in _grouped(solved, lambda case: json.dumps([case["time"], case["units"]])).values():
        timeline = Timeline(cases[0]["time"], thinning=thinning)
        for tie in dict.fromkeys(tie for case in cases for tie in case["ties"]):
            for quantity, label in (("power", "Net import"), ("energy", "Net import so far")):
                is_energy = quantity == "energy"
                lines = [
                    Series(
                        case["name"],
                        from_start(own) if is_energy else own,
                        colours[case["name"]],
                        _DASHES[k % 4],
                    )
                    for k, case in enumerate(cases)
                    if tie in case["ties"]
                    for own in (case["ties"][tie][f"{quantity}_{side}"] for side in ("min", "max"))
                ]
                unit = cases[0]["units"][quantity]
                yield from timeline.figures(
                    f"{quantity}-envelope-{tie}",
                    f"{words(quantity)} envelopes of {tie}",
                    [Panel(label, unit, lines=lines, height=260, at_points=is_energy)],
                    "Each scenario's lower and upper bound.",
                )
                widths = [
                    Bar.single(case["name"], width)
                    for case in cases
                    if (width := case["mean_width"].get(tie, {}).get(quantity)) is not None
                ]
                if widths:
                    title = f"Mean width of the {quantity} envelope of {tie}"
                    yield Figure(f"{quantity}-width-{tie}", bar_chart(title, "Width", unit, widths, colours))


def fronts(result: Document) -> Iterator[Figure]:
    solved = [case for case in result["cases"] if "points" in case]
    for cases in _grouped(solved, lambda case: json.dumps(case["objective_units"])).values():
        yield pareto_fronts({case["name"]: case for case in cases}, _colours(result))
