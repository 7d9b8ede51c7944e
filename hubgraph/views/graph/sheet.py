"""A finished picture: its title above, its legend below."""

from collections.abc import Sequence
from dataclasses import dataclass

from hubgraph.views.graph.markup import FONTS, MUTED, element, text, text_width, wrapped
from hubgraph.views.graph.shapes import Box, rectangle
from hubgraph.views.graph.subject import Subject

_MARGIN = 20
_KEY_SIZE, _KEY_LINE = 11, 22


@dataclass(frozen=True)
class Key:
    """An entry of the legend. Its symbol starts at x = 0 and is centred on y = 0."""

    symbol: str
    meaning: str
    symbol_width: float = 26
    role: str | None = None

    @property
    def width(self) -> float:
        return self.symbol_width + 6 + text_width(self.meaning, _KEY_SIZE)


@dataclass(frozen=True)
class Sheet:
    svg: str
    width: float
    height: float


def swatch(colour: str, meaning: str) -> Key:
    return Key(rectangle(Box(0, -5, 26, 10), rx=2, fill=colour), meaning)


def sheet(subject: Subject, body: str, width: float, height: float, legend: Sequence[Sequence[Key]]) -> Sheet:
    """Each group of the legend starts a new line."""
    width = max(width, 460, *(key.width for group in legend for key in group))
    parts = []
    y = float(_MARGIN)
    for line in wrapped(subject.outline["name"], width, 17, bold=True):
        parts.append(text(line, _MARGIN, y + 8, 17, bold=True))
        y += 22
    if subject.caption:
        parts.append(text(subject.caption, _MARGIN, y + 7, 12, fill=MUTED, role="caption"))
        y += 18
    parts.append(element("g", body, transform=f"translate({_MARGIN} {y + 16})"))
    y += height + 38
    parts.append(rectangle(Box(_MARGIN, y, width, 0.75), fill="#D0D7DE"))
    for group in legend:
        x = width
        for key in group:
            if x + key.width > width:
                x, y = 0, y + _KEY_LINE
            meaning = text(key.meaning, key.symbol_width + 6, 0, _KEY_SIZE, fill=MUTED, role=key.role)
            parts.append(
                element("g", key.symbol, meaning, transform=f"translate({_MARGIN + x:.1f} {y - 4:.1f})")
            )
            x += key.width + 20
    width, height = round(width + 2 * _MARGIN), round(y + _MARGIN)
    svg = element(
        "svg",
        rectangle(Box(0, 0, width, height), fill="#FFFFFF"),
        *parts,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width} {height}",
        width=width,
        height=height,
        font_family=FONTS,
        role="img",
        aria_label=subject.outline["name"],
    )
    return Sheet(svg, width, height)
