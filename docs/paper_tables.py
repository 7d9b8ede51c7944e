"""Markdown tables and phrases that set our figures beside a paper's."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

Row = Sequence[str | float]
Tables = dict[str, str]


def table(head: str, rows: Iterable[Row]) -> str:
    cells = [[cell if isinstance(cell, str) else f"{round(cell):,}" for cell in row] for row in rows]
    lines = [head.split(" | "), ["---"] * len(cells[0]), *cells]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def findings(*rows: Row) -> str:
    return table("the paper finds | here | holds | command", rows)


def holds(*parts: bool) -> str:
    if all(parts):
        return "yes"
    return "partly" if any(parts) else "no"


def falling(values: Iterable[float]) -> bool:
    return all(after < before - 0.5 for before, after in pairwise(values))


def listed(values: Iterable[float]) -> str:
    *first, last = (f"{round(value):,}" for value in values)
    return f"{', '.join(first)} and {last}"


def saving(before: float, after: float) -> str:
    return f"{100 * (1 - after / before):.1f} %"


def beside(printed: float | None, here: float) -> Row:
    return ("" if printed is None else printed, here)
