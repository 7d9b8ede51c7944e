"""Aligned text for a terminal. Users' names are printed as they are, never read as markup."""

import unicodedata
from collections.abc import Iterable, Sequence

import click

Cell = str | float | int | None


def number(value: float | None) -> str:
    if value is None:
        return "-"
    digits = 2 if abs(value) >= 1 or abs(value) < 5e-5 else 4
    return f"{round(value, digits) + 0.0:,.{digits}f}"


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text
    )


def printable(text: str) -> str:
    return "".join(" " if unicodedata.category(c) == "Cc" else c for c in text)


def heading(text: str) -> None:
    click.secho(printable(text), bold=True)


def table(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Text to the left and numbers to the right. With no rows, nothing is printed."""
    body = list(rows)
    if not body:
        return
    is_text = [all(isinstance(cell, str) for cell in column) for column in zip(*body, strict=True)]
    lines = [[printable(cell) for cell in header]] + [
        [printable(str(cell)) if isinstance(cell, str | int) else number(cell) for cell in row]
        for row in body
    ]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    click.echo()
    for position, line in enumerate(lines):
        cells = [
            cell + " " * (width - _width(cell)) if left else " " * (width - _width(cell)) + cell
            for cell, width, left in zip(line, widths, is_text, strict=True)
        ]
        if position or any(header):
            click.secho("  " + "  ".join(cells).rstrip(), bold=position == 0)
