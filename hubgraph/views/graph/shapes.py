"""A shape for each kind of node, and the badges that mark a node."""

from dataclasses import dataclass

from hubgraph.views.graph.markup import INK, element, path, text, text_width, tint

MARKS = {"DR": "demand response", "on/off": "committed unit", "sized": "size is optimised"}
_BADGE_SIZE = 9


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def centre(self) -> float:
        return self.left + self.width / 2

    @property
    def middle(self) -> float:
        return self.top + self.height / 2


def rectangle(box: Box, **attributes: str | float | None) -> str:
    return element("rect", x=box.left, y=box.top, width=box.width, height=box.height, **attributes)


def shape(kind: str, box: Box, colour: str) -> str:
    return element(
        "g", _figure(kind, box), fill=tint(colour), stroke=colour, stroke_width=1.5, stroke_linejoin="round"
    )


def _figure(kind: str, box: Box) -> str:
    left, top, right, bottom = box.left, box.top, box.right, box.bottom
    cut = min(10.0, box.height / 3.5)
    match kind:
        case "renewable":
            return rectangle(box, rx=min(20, box.height / 2))
        case "electric_vehicles":
            wheels = (left + 0.2 * box.width, right - 0.2 * box.width)
            return rectangle(Box(left, top, box.width, box.height - cut / 3), rx=cut) + "".join(
                element("circle", cx=x, cy=bottom - cut / 3, r=cut / 2) for x in wheels
            )
        case "storage":
            rim = 0.6 * cut
            arc = ("A", box.width / 2, rim, 0, 0)
            body = ("M", left, top + rim, *arc, 1, right, top + rim, "V", bottom - rim)
            lid = ("M", left, top + rim, *arc, 0, right, top + rim)
            return element("path", d=path(*body, *arc, 1, left, bottom - rim, "Z")) + element(
                "path", d=path(*lid), fill="none"
            )
        case "grid":
            upper = (left, top + cut, left + cut, top, right - cut, top, right, top + cut)
            lower = (right, bottom - cut, right - cut, bottom, left + cut, bottom, left, bottom - cut)
            return _polygon(*upper, *lower)
        case "source":
            return _polygon(left + cut, top, right, top, right - cut, bottom, left, bottom)
        case "demand":
            return _polygon(left, top, right - cut, top, right, box.middle, right - cut, bottom, left, bottom)
        case "building":
            return _polygon(left, top + cut, box.centre, top, right, top + cut, right, bottom, left, bottom)
        case "line":
            inner = Box(left + cut / 3, top + cut / 3, box.width - 2 * cut / 3, box.height - 2 * cut / 3)
            return rectangle(box) + rectangle(inner, fill="none", stroke_width=0.75)
        case "sink":
            return _polygon(left, top, right, top + cut, right, bottom - cut, left, bottom)
    return rectangle(box)


def _polygon(*coordinates: float) -> str:
    return element("polygon", points=path(*coordinates))


def badge_width(mark: str) -> float:
    return text_width(mark, _BADGE_SIZE, bold=True) + 10


def badge(mark: str, left: float, middle: float) -> str:
    box = Box(left, middle - 6.5, badge_width(mark), 13)
    return rectangle(box, rx=6.5, fill=INK) + text(
        mark, box.centre, middle, _BADGE_SIZE, anchor="middle", bold=True, fill="#FFFFFF"
    )
