"""Offer curves, and the window that they hold for."""

from collections.abc import Iterator

import numpy as np

from hubgraph.documents.offer import OfferDocument
from hubgraph.views.charts.colours import BLUE, VERMILION, mixed
from hubgraph.views.charts.figure import (
    Figure,
    Units,
    finished,
    keyed,
    layer,
    measure,
    number,
)
from hubgraph.views.charts.flexibility import NET
from hubgraph.views.charts.in_time import Timeline
from hubgraph.views.charts.panels import Panel, Series, floats

WAYS = {"up": "More import", "down": "Less import"}
_WAY_COLOURS = {"up": BLUE, "down": VERMILION}


def offer_curves(result: OfferDocument, timeline: Timeline) -> Figure:
    units, tie = Units.of(result["hub"]["units"]), result["tie"]
    rows = [
        {"name": WAYS[way]}
        | {key: point[key] for key in ("power", "extra_cost", "price")}
        | {"tip": f"{number(point['power'])} {units.power} for {number(point['extra_cost'])} {units.money}"}
        for way, curve in result["curves"].items()
        for point in curve["points"]
    ]
    colour = keyed({WAYS[way]: _WAY_COLOURS[way] for way in result["curves"]})
    shape = keyed({WAYS[way]: "circle" if way == "up" else "square" for way in result["curves"]})
    x = measure("power", f"Power held ({units.power})", axis={"tickCount": 5})
    dot = {"type": "point", "filled": True, "opacity": 1, "size": 45}
    panels = [
        {
            "layer": [
                layer(rows, {"type": "line", "strokeWidth": 1.8}, x=x, y=y, color=colour),
                layer(rows, dot, x=x, y=y, color=colour, shape=shape),
            ],
            "width": 310,
            "height": 250,
        }
        for y in (
            measure("extra_cost", f"Extra cost ({units.money})"),
            measure("price", f"Mean price ({units.price})"),
        )
    ]
    when = f"{number(result['hours'])} h from {timeline.axis.label(result['steps'][0])}"
    return Figure(
        "offer",
        finished(f"Offer curve of {tie}", {"hconcat": panels, "spacing": 36}, when),
        "What it costs to hold the tie this far from its cheapest schedule throughout the window.",
    )


def offer_window(result: OfferDocument, timeline: Timeline) -> Iterator[Figure]:
    units, tie = Units.of(result["hub"]["units"]), result["tie"]
    baseline = floats(result["baseline"])
    inside = np.full(len(baseline), np.nan)
    inside[result["steps"]] = baseline[result["steps"]]
    bands = [
        Series(
            WAYS[way],
            inside - curve["limit"] if way == "down" else inside,
            mixed(_WAY_COLOURS[way], "#ffffff", 0.55),
            upper=inside + curve["limit"] if way == "up" else inside,
        )
        for way, curve in result["curves"].items()
    ]
    panel = Panel("Net import", units.power, bands=bands, lines=[Series("Cheapest schedule", baseline)])
    yield from timeline.figures("offer-window", f"What {tie} can hold in the window", [panel], NET)
