"""The Sankey diagram as SVG."""

from itertools import accumulate

from hubgraph.views.graph import layering
from hubgraph.views.graph.layout import NAME_LINE, NAME_SIZE, NOTE_LINE, NOTE_SIZE, name_lines
from hubgraph.views.graph.markup import MUTED, element, path, text, text_width, tooltip, wrapped
from hubgraph.views.graph.shapes import Box, rectangle
from hubgraph.views.graph.sheet import Sheet, sheet, swatch
from hubgraph.views.graph.streams import Leg, Station, Stream, streams
from hubgraph.views.graph.subject import Subject

_BAR = 14
_STUB = 18
_LOSS, _GAIN = "#AFB8C1", "#BBCC88"


def sankey(subject: Subject) -> Sheet:
    stations, found = streams(subject)
    if not stations:
        return sheet(subject, text("No energy flows.", 0, 8, NAME_SIZE, fill=MUTED), 0, 16, [])
    return _Sankey(subject, stations).drawn(found)


class _Sankey:
    def __init__(self, subject: Subject, stations: list[Station]) -> None:
        self.subject, self.stations = subject, stations
        self.last = max(station.layer for station in stations)
        layers = [[own for own in stations if own.layer == layer] for layer in range(self.last + 1)]
        busiest = max(sum(own.amount for own in layer) for layer in layers)
        self.scale = max(300, 22 * max(map(len, layers))) / busiest

        tops = layering.tops(layers, {own: self._room(own) for own in stations})
        widths = [max(map(self._label_width, layer), default=0) for layer in layers]
        # The outer layers' labels stand beside them, and all others above.
        reach = [0, *widths[1:-1], 0]
        steps = []
        for at, layer in enumerate(layers[:-1]):
            climb = max((abs(tops[own] - tops[leg.end]) for own in layer for leg in own.leaving), default=0)
            steps.append((reach[at] + reach[at + 1]) / 2 + min(220, max(80, 0.35 * climb)))
        lefts = list(accumulate(steps, initial=widths[0] + 8))
        self.width = lefts[-1] + _BAR + 8 + widths[-1]

        self.height = max(tops[own] + self._room(own) for own in stations)
        self.boxes = {}
        for own in stations:
            spare = self._room(own) - own.amount * self.scale
            top = tops[own] + (spare / 2 if self._is_outer(own) else spare)
            self.boxes[own] = Box(lefts[own.layer], top, _BAR, own.amount * self.scale)

    def _is_outer(self, station: Station) -> bool:
        return station.layer in (0, self.last)

    def _loss(self, station: Station) -> float:
        """Of a converter; negative where it gives more than it takes, as a heat pump does."""
        if station.vertex is None or self._is_outer(station) or self.subject.kind(station.vertex) == "bus":
            return 0
        loss = station.taken - station.given
        return loss if abs(loss) > 1e-5 * station.amount else 0

    def _lines(self, station: Station) -> tuple[list[str], list[str]]:
        """A station's name, and the notes under it."""
        if station.vertex is None:
            return [], []
        quantity = self.subject.quantity
        if loss := self._loss(station):
            notes = [
                f"{quantity(station.taken)} in",
                f"{quantity(abs(loss))} {'lost' if loss > 0 else 'gained'}",
            ]
        else:
            notes = wrapped(f"{quantity(station.amount)} {station.remark}", 190, NOTE_SIZE)
        if station.remark == "charged" and self.subject.step is None:
            charge_and_discharge = sum(
                self.subject.amounts[own] for own in self.subject.edges_of[station.vertex]
            )
            if (kept := 2 * station.amount - charge_and_discharge) > 1e-5 * station.amount:
                notes.append(f"{quantity(kept)} not returned")
        return name_lines(station.vertex), notes

    def _label_width(self, station: Station) -> float:
        names, notes = self._lines(station)
        widths = [text_width(line, NAME_SIZE, bold=True) for line in names]
        return max([0, *widths, *(text_width(line, NOTE_SIZE) for line in notes)])

    def _label_height(self, station: Station) -> float:
        names, notes = self._lines(station)
        return NAME_LINE * len(names) + NOTE_LINE * len(notes)

    def _room(self, station: Station) -> float:
        bar, label = station.amount * self.scale, self._label_height(station)
        return max(bar, label) if self._is_outer(station) else bar + (label and label + 8)

    def _level(self, leg: Leg, *, at_end: bool) -> float:
        """The ribbon's upper side. Ribbons meet a bar in the order of their other ends."""
        if at_end:
            station, legs = leg.end, sorted(leg.end.arriving, key=lambda own: self.boxes[own.start].middle)
        else:
            station, legs = leg.start, sorted(leg.start.leaving, key=lambda own: self.boxes[own.end].middle)
        return self.boxes[station].top + self.scale * sum(own.amount for own in legs[: legs.index(leg)])

    def _clearance(self, station: Station) -> float:
        """How far a ribbon runs level on either side of a layer, to keep off the labels there."""
        if self._is_outer(station):
            return 0
        return 0.42 * max(self._label_width(own) for own in self.stations if own.layer == station.layer)

    def _ribbon(self, stream: Stream, number: int) -> str:
        thickness = stream.legs[0].amount * self.scale
        bends = [
            (
                self.boxes[leg.start].right + self._clearance(leg.start),
                self._level(leg, at_end=False),
                self.boxes[leg.end].left - self._clearance(leg.end),
                self._level(leg, at_end=True),
            )
            for leg in stream.legs
        ]
        start, end = self.boxes[stream.legs[0].start].right, self.boxes[stream.legs[-1].end].left
        outline: list[str | float] = ["M", start, bends[0][1]]
        for x0, y0, x1, y1 in bends:
            outline += ["H", x0, "C", (x0 + x1) / 2, y0, (x0 + x1) / 2, y1, x1, y1]
        outline += ["H", end, "v", thickness]
        for x0, y0, x1, y1 in reversed(bends):
            low0, low1 = y0 + thickness, y1 + thickness
            outline += ["H", x1, "C", (x0 + x1) / 2, low1, (x0 + x1) / 2, low0, x0, low0]
        edge = self.subject.outline["edges"][stream.edge]
        colour = self.subject.edge_colour(stream.edge)
        # Without a rim, a thin ribbon would vanish where it is steep.
        rim = colour if thickness < 2 else None
        return element(
            "g",
            tooltip(f"{edge['source']} → {edge['target']}: {self.subject.flow_label(stream.edge)}"),
            element("path", d=path(*outline, "H", start, "Z"), fill=colour, opacity=0.45, stroke=rim),
            data_edge=number,
        )

    def _station(self, station: Station, vertex: str, number: int) -> str:
        box = self.boxes[station]
        visible = Box(box.left, box.top, box.width, max(1, box.height))
        parts = [tooltip(vertex), rectangle(visible, fill=self.subject.colour(vertex))]
        if loss := self._loss(station):
            top = box.bottom - abs(loss) * self.scale
            x, middle = box.right if loss > 0 else box.left - _STUB, (top + box.bottom) / 2
            if loss > 0:
                corners = (
                    x,
                    top,
                    x + _STUB - 8,
                    top,
                    x + _STUB,
                    middle,
                    x + _STUB - 8,
                    box.bottom,
                    x,
                    box.bottom,
                )
            else:
                corners = (x, top, box.left, top, box.left, box.bottom, x, box.bottom, x + 8, middle)
            parts.append(element("polygon", points=path(*corners), fill=_LOSS if loss > 0 else _GAIN))

        height = self._label_height(station)
        if station.layer == 0:
            x, y, anchor = box.left - 8, box.middle - height / 2, "end"
        elif station.layer == self.last:
            x, y, anchor = box.right + 8, box.middle - height / 2, "start"
        else:
            x, y, anchor = box.centre, box.top - height - 3, "middle"
        names, notes = self._lines(station)
        for at, line in enumerate(names):
            parts.append(text(line, x, y + NAME_LINE * (at + 0.5), NAME_SIZE, anchor=anchor, bold=True))
        y += NAME_LINE * len(names)
        for at, line in enumerate(notes):
            parts.append(text(line, x, y + NOTE_LINE * (at + 0.5), NOTE_SIZE, anchor=anchor))
        return element("g", *parts, data_vertex=number)

    def drawn(self, found: list[Stream]) -> Sheet:
        subject = self.subject
        edges = list(subject.outline["edges"])
        vertices = [*subject.outline["buses"], *subject.outline["nodes"]]
        body = [self._ribbon(stream, edges.index(stream.edge)) for stream in found]
        body += [
            self._station(own, own.vertex, vertices.index(own.vertex))
            for own in self.stations
            if own.vertex is not None
        ]
        carriers = {subject.carrier(stream.edge) for stream in found}
        legend = [swatch(colour, name) for name, colour in subject.colours.items() if name in carriers]
        losses = [self._loss(own) for own in self.stations]
        if max(losses) > 0:
            legend.append(swatch(_LOSS, "lost in conversion"))
        if min(losses) < 0:
            legend.append(swatch(_GAIN, "gained from the surroundings"))
        return sheet(subject, "".join(body), self.width, self.height, [legend])
