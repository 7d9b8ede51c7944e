"""A schedule's totals: cost by account, emissions by source, the carbon ladder and the chosen sizes."""

from collections.abc import Iterator

from hubgraph.topology.outline import Document
from hubgraph.views.charts.bars import Bar, bar_chart
from hubgraph.views.charts.colours import BLUE, GREEN, GREY, VERMILION, mixed, node_colours
from hubgraph.views.charts.figure import (
    INK,
    MUTED,
    NOISE,
    Figure,
    Spec,
    Units,
    finished,
    keyed,
    layer,
    measure,
    number,
)


def _largest_first(amounts: dict[str, float]) -> list[Bar]:
    ordered = sorted(amounts.items(), key=lambda item: -item[1])
    return [Bar.single(name, amount) for name, amount in ordered if abs(amount) > NOISE]


def costs(schedule: Document) -> Iterator[Figure]:
    money = Units.of(schedule["hub"]["units"]).money
    if bars := _largest_first(schedule["costs"]):
        earnings = {bar.label: GREEN for bar in bars if bar.total < 0}
        total = f"{number(schedule['total_cost'])} {money} in all"
        chart = bar_chart("Cost by account", "Cost", money, bars, earnings, total)
        yield Figure("costs", chart, "An amount below zero is earned." * bool(earnings))


def emissions(schedule: Document) -> Iterator[Figure]:
    carbon, unit = schedule["carbon"], schedule["hub"]["units"]["carbon"]
    colours = node_colours(schedule["hub"])
    for key, title in (("emissions", "Emissions"), ("allowance", "Allowance")):
        if bars := _largest_first(carbon[f"{key}_by_source"]):
            own = {bar.label: colours.get(bar.label, GREY) for bar in bars}
            total = f"{number(carbon[key])} {unit} in all"
            yield Figure(key, bar_chart(f"{title} by source", title, unit, bars, own, total))


def sizes(schedule: Document) -> Iterator[Figure]:
    hub = schedule["hub"]
    units, by_node = Units.of(hub["units"]), node_colours(hub)
    colours = by_node | {name: by_node[edge["node"]] for name, edge in hub["edges"].items()}
    for kind, unit in (("power", units.power), ("storage", units.energy), ("renewable", "× available")):
        bars = [
            Bar.single(name, size)
            for name, size in schedule["sizes"].items()
            if units.of_size(hub, name) == unit
        ]
        if bars:
            yield Figure(f"sizes-{kind}", bar_chart(f"Chosen {kind} sizes", "Size", unit, bars, colours))


def ladder(schedule: Document) -> Iterator[Figure]:
    carbon, units = schedule["carbon"], Units.of(schedule["hub"]["units"])
    if not carbon["tiers"]:
        return
    traded = [period["traded"] for period in carbon["periods"]]
    tiers = _bounded(carbon["tiers"], traded)
    points = [
        {
            "traded": own["traded"],
            # On a tier's boundary, the price is that of the last unit traded.
            "price": min(tiers, key=lambda tier: _distance(tier, own["traded"] * (1 - 1e-7)))["price"],
            "name": "Operating point" if len(traded) == 1 else "A day's operating point",
            "tip": f"{own['start'][:10]}: {_trade(own, units)}",
        }
        for own in carbon["periods"]
    ]
    ends = [tiers[0]["from"], tiers[-1]["to"]]
    x = measure(
        "traded", f"Emissions less allowance ({units.carbon})", axis={"grid": False}, domain=ends, nice=False
    )
    highest = max(tier["price"] for tier in tiers) or 1
    y = measure(
        "price", f"Marginal price ({units.money}/{units.carbon})", domain=[0, 1.15 * highest], nice=False
    )
    outline = [{"traded": tier["from"], "price": tier["price"]} for tier in tiers]
    outline.append({"traded": ends[1], "price": tiers[-1]["price"]})
    labels = [
        {"traded": (tier["from"] + tier["to"]) / 2, "price": tier["price"], "text": number(tier["price"])}
        for tier in tiers
        if tier["to"] - tier["from"] > 0.042 * (ends[1] - ends[0])
    ]
    dot = {"type": "circle", "size": 130 if len(traded) < 8 else 50, "opacity": 1 if len(traded) < 8 else 0.5}
    layers = [
        layer([{"traded": 0}], {"type": "rule", "color": MUTED, "strokeWidth": 0.7}, x=x),
        layer(
            outline, {"type": "line", "interpolate": "step-after", "color": INK, "strokeWidth": 1.8}, x=x, y=y
        ),
        layer(labels, {"type": "text", "dy": -14, "color": MUTED}, x=x, y=y, text={"field": "text"}),
        layer(points, dot, x=x, y=y, color=keyed({points[0]["name"]: VERMILION})),
    ]
    if len(traded) == 1 and abs(traded[0]) > NOISE:
        layers.insert(0, _paid(tiers, traded[0], x, y))
    is_ladder = len({tier["price"] for tier in tiers}) > 1
    body = {"layer": layers, "width": 620, "height": 230}
    yield Figure(
        "carbon-ladder",
        finished("Carbon ladder" if is_ladder else "Carbon price", body, _trade(carbon, units)),
        "Allowances are bought to the right of zero and sold to its left."
        + " The outermost tiers have no end." * is_ladder,
    )


def _trade(position: Document, units: Units) -> str:
    side, sign = ("bought", 1) if position["traded"] >= 0 else ("sold", -1)
    amount = f"{number(sign * position['traded'])} {units.carbon}"
    return f"{amount} {side} for {number(sign * position['cost'])} {units.money}"


def _distance(tier: Document, amount: float) -> float:
    return float(max(tier["from"] - amount, amount - tier["to"], 0))


def _bounded(tiers: list[Document], traded: list[float]) -> list[Document]:
    """The tiers in order, with the open ends drawn a little beyond all that there is to see."""
    marks = [0.0, *traded, *(tier[end] for tier in tiers for end in ("from", "to") if tier[end] is not None)]
    margin = 0.15 * (max(marks) - min(marks)) or 1.0
    ends = {"from": min(marks) - margin, "to": max(marks) + margin}
    closed = [tier | {end: far for end, far in ends.items() if tier[end] is None} for tier in tiers]
    return sorted(closed, key=lambda tier: tier["from"])


def _paid(tiers: list[Document], traded: float, x: Spec, y: Spec) -> Spec:
    """The area under the ladder up to the operating point."""
    low, high = sorted((0.0, traded))
    name, colour = ("Paid", BLUE) if traded > 0 else ("Earned", GREEN)
    blocks = [
        {"traded": max(tier["from"], low), "end": min(tier["to"], high), "price": tier["price"], "name": name}
        for tier in tiers
        if tier["from"] < high and tier["to"] > low
    ]
    fill = keyed({name: mixed(colour, "#ffffff", 0.7)}, symbolType="square", symbolSize=150)
    mark = {"type": "rect", "stroke": "white"}
    return layer(blocks, mark, x=x, x2={"field": "end"}, y=y, y2={"datum": 0}, fill=fill)
