"""Where the table stands in a file: its header and its rows, among titles, comments and footers."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from hubgraph.errors import InputError
from hubgraph.series.axis import Floats
from hubgraph.series.files.cells import (
    ERROR_VALUE,
    VALUES,
    Grid,
    Kind,
    Row,
    cell_at,
    is_blank,
    is_comment,
    is_counter,
    kind_of,
    sample_of,
)
from hubgraph.series.files.lines import SplitLines
from hubgraph.series.files.options import FileOptions

SUMMARY = re.compile(
    r"(grand )?(total|sum|summe|gesamt|mean|average|avg|mittel(wert)?|min(imum)?|max(imum)?"
    r"|合计|总计|平均值?):?",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"units?|einheit|单位|[\[(（].*[\])）]|.*/ ?([kMG]?Wh?|m[23²³]?|[hst]|kg)|[kMG]?(Wh?|VA|var|J)"
    r"|%|°[CF]?|m[3³]|kg|t|h|EUR|USD|CNY|[€$元]|p\.?u\.?|UTC|(yyyy|dd|hh)\W.*",
    re.IGNORECASE,
)
_SAMPLED_ROWS = 40
_LONG_TABLE = 1000


@dataclass(frozen=True)
class Block:
    """The table within a grid. `body` indexes the grid's rows; `kinds` is what each column mostly holds."""

    grid: Grid
    header: int | None
    body: list[int]
    kinds: list[Kind]
    blank_rows_after: int
    skipped: list[str]
    _plain: dict[str, dict[int, Floats]] = field(default_factory=dict, init=False)

    @cached_property
    def names(self) -> list[str]:
        """A name for each column; empty where it has none."""
        row = [] if self.header is None else self.grid.rows[self.header]
        names = [" ".join(cell_at(row, column).split()) for column in range(max(len(row), len(self.kinds)))]
        if is_comment(names):
            names[0] = names[0].lstrip("#/ ") or names[0]
        return names

    @cached_property
    def rows(self) -> Sequence[Row]:
        rows = self.grid.rows
        if isinstance(rows, SplitLines) and len(self.body) >= _LONG_TABLE:
            return SplitLines([rows.lines[index] for index in self.body], rows.delimiter)
        return [rows[index] for index in self.body]

    def sample(self, column: int, count: int) -> list[str]:
        """Filled cells from the first `count` rows and from as many others."""
        return [cell for row in sample_of(self.rows, count) if (cell := cell_at(row, column).strip())]

    def plain_numbers(self, column: int, decimal: str) -> Floats | None:
        """A long table's column if it holds plain numbers only. All such are read in one pass."""
        if decimal not in self._plain and isinstance(self.rows, SplitLines):
            columns = [column for column, kind in enumerate(self.kinds) if kind == "number"]
            self._plain[decimal] = self.rows.plain_numbers(columns, decimal)
        return self._plain.get(decimal, {}).get(column)

    def cells(self, column: int) -> list[str]:
        try:
            rows = self.rows
            return rows.cells(column) if isinstance(rows, SplitLines) else [row[column] for row in rows]
        except IndexError:
            return [cell_at(row, column) for row in self.rows]

    def place(self, row: int) -> str:
        return self.grid.place(self.body[row])


def turn_to_columns(grid: Grid, options: FileOptions) -> Grid:
    """The grid with a series in each column: itself, or its transpose."""
    if options.layout == "columns" or (options.layout is None and options.header_line is not None):
        return grid
    candidates = grid.rows[(options.header_line or 1) - 1 :]
    if options.layout is None and not _holds_series_in_rows(_widest(sample_of(candidates, _SAMPLED_ROWS))):
        return grid
    columns = [list(cells) for cells in itertools.zip_longest(*_widest(candidates, 2), fillvalue="")]
    facts = grid.facts | {"layout": "rows"}
    return replace(grid, rows=columns, lines=range(1, len(columns) + 1), facts=facts, line_word="column")


def _widest(rows: Sequence[Row], at_least: int | None = None) -> list[Row]:
    """The rows from the first to the last that is about as full as any: not the titles and footers."""
    rows = [row for row in rows if not is_comment(row) and not is_blank(row)]
    filled = [sum(map(bool, row)) for row in rows]
    wide = [index for index, count in enumerate(filled) if count > max(filled) / 2]
    if not wide:
        return []
    after = [row for row in rows[wide[-1] + 1 :] if at_least and sum(map(bool, row)) >= at_least]
    return rows[wide[0] : wide[-1] + 1] + after


def _holds_series_in_rows(rows: Sequence[Row]) -> bool:
    """Rows begin with a name and go on with values, and no header stands above them."""
    if not rows or len(rows[0]) < 3 or any(kind_of(row[0]) in VALUES for row in rows):
        return False
    first = [kind_of(cell) for cell in rows[0][1:50]]
    if first.count("time") == 1 or "text" in first[1:] or not any(kind_of(row[0]) == "text" for row in rows):
        return False
    return sum(kind in VALUES for kind in first) >= 2


def find_block(grid: Grid, header_line: int | None) -> Block:
    """The table is the run of rows that look like most rows do, and its header is the row above."""
    rows = grid.rows
    start = sum(1 for _ in itertools.takewhile(lambda line: line <= (header_line or 0), grid.lines))
    if header_line and (header_line > grid.lines[-1] if rows else True):
        raise InputError(f"{grid.shown_as} ends before line {header_line}, which header_line names")
    kinds = _column_kinds(rows[start:])
    first = next((index for index in range(start, len(rows)) if _is_data(rows[index], kinds)), None)
    if first is None:
        raise InputError(f"{grid.shown_as} holds no rows of numbers")
    backwards = reversed(range(first, len(rows)))
    last = next((index for index in backwards if _is_last_data(rows[index], kinds)), first)
    if header_line is None:
        header, first = _find_header(rows, first, last, kinds)
    else:
        header, first = (start - 1 if header_line else None), start
    while header is not None and first < last and _is_units(rows[first]):
        first += 1
    body = _body(grid, header, range(first, last + 1), kinds)
    blank_after = sum(1 for _ in itertools.takewhile(is_blank, rows[last + 1 :]))
    left_out = {
        "above the table": sum(not is_blank(rows[index]) for index in range(first) if index != header),
        "within the table": last + 1 - first - len(body),
        "below the table": sum(not is_blank(row) for row in rows[last + 1 :]),
    }
    skipped = [f"{n} {grid.line_word}{'s' * (n > 1)} {where}" for where, n in left_out.items() if n]
    return Block(grid, header, body, kinds, blank_after, skipped)


def _column_kinds(rows: Sequence[Row]) -> list[Kind]:
    sample = [
        [kind_of(cell) for cell in row] for row in sample_of(rows, _SAMPLED_ROWS) if not is_comment(row)
    ]
    sample = [row for row in sample if "number" in row or "time" in row]
    stamped = [row for row in sample if "time" in row and "number" in row]
    # In a short file, lines of metadata may outnumber the rows.
    if len(stamped) > 1 and len(stamped) >= len(sample) / 8 and stamped[-1] in sample[-3:]:
        sample = stamped
    kinds: list[Kind] = []
    for column in itertools.zip_longest(*reversed(sample), fillvalue="blank"):
        # Ties go to the later row, as the earlier may be the header.
        counts = Counter(kind for kind in column if kind not in ("blank", "missing"))
        kinds.append(counts.most_common(1)[0][0] if counts else "blank")
    return kinds


def _is_data(row: Row, kinds: list[Kind]) -> bool:
    if is_comment(row):
        return False
    if "time" in kinds:
        leading = kinds.index("time")
        if kind_of(cell_at(row, leading)) == "time":
            return True
        # A stamp that is mistyped or left out must not pass for a title or a footer.
        if "number" not in kinds[:leading]:
            others = [kind_of(cell) for cell in row[leading + 1 :]]
            stamp = cell_at(row, leading).strip()
            if stamp[:1].isdigit() and kind_of(stamp) == "text":
                return "number" in others or "time" in others
            return any(pair == ("time", "time") for pair in zip(others, kinds[leading + 1 :], strict=False))
    found = (kind_of(cell) for cell, kind in zip(row, kinds, strict=False) if kind == "number")
    leading_kind = next((kind for kind in found if kind != "blank"), None)
    return leading_kind == "number" or (leading_kind == "missing" and not _is_units(row))


def _is_last_data(row: Row, kinds: list[Kind]) -> bool:
    if ERROR_VALUE.fullmatch(row[0].strip()):
        return True
    if kinds[0] == "time" and [kind_of(cell) for cell in row[:2]] == ["number", "number"]:
        return True  # a stamp that a spreadsheet left as a number
    return _is_data(row, kinds) and not SUMMARY.fullmatch(row[0].strip())


def _is_units(row: Row) -> bool:
    words = [cell.strip() for cell in row if kind_of(cell) not in ("blank", "missing")]
    return bool(words) and all(len(word) < 30 and _UNIT.fullmatch(word) for word in words)


def _names_all(row: Row, kinds: list[Kind]) -> bool:
    """Whether the row has a word over each column of numbers. An index column may go without."""
    over = [kind_of(cell_at(row, column)) for column, kind in enumerate(kinds) if kind == "number"]
    return bool(over) and over[0] in ("text", "blank") and set(over[1:] or over) == {"text"}


def _find_header(rows: Sequence[Row], first: int, last: int, kinds: list[Kind]) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row of the body."""
    above = [index for index in range(first) if not is_blank(rows[index])]
    plain = [index for index in above if not is_comment(rows[index])]
    if not plain or not _names_all(rows[plain[-1]], kinds) or len(rows[plain[-1]]) < len(kinds):
        # A title such as 2024 looks like data, but then the header follows soon.
        for index in range(first + 1, min(first + 8, last)):
            fuller = sum(map(bool, rows[index])) > max(sum(map(bool, row)) for row in rows[first:index])
            if fuller and not is_comment(rows[index]) and _names_all(rows[index], kinds):
                if not _is_data(rows[index], kinds):
                    return index, index + 1
                break
        if above and is_comment(rows[above[-1]]) and _names_all(rows[above[-1]], kinds):
            return above[-1], above[-1] + 1
    if not plain:
        return None, first
    header = plain[-1]
    if len(plain) > 1 and _names_all(rows[plain[-2]], kinds):
        has_numbers = any(kind_of(cell) == "number" for cell in rows[header])
        is_second_line = plain[-2] == header - 1 and sum(map(bool, rows[plain[-2]])) > 1
        if (has_numbers and is_second_line) or (_is_units(rows[header]) and plain[-2] == header - 1):
            header = plain[-2]
    is_title = sum(map(bool, rows[header])) == 1 and kinds.count("number") > 2
    return (None, first) if is_title else (header, header + 1)


def _body(grid: Grid, header: int | None, span: range, kinds: list[Kind]) -> list[int]:
    rows = grid.rows
    openings = rows.lines if isinstance(rows, SplitLines) else [row[0] for row in rows]
    odd = [index for index in span if not openings[index][:1].isdigit()]
    names = None if header is None else rows[header]
    dropped = {index for index in odd if is_comment(rows[index]) or rows[index] == names}
    if "time" in kinds:
        dropped.update(index for index in odd if not any(kind_of(cell) in VALUES for cell in rows[index]))
    elif blank := {index for index in odd if is_blank(rows[index])}:
        # Rows count by position here, so an empty one is a missing step unless something shows otherwise.
        leading = next(column for column, kind in enumerate(kinds) if kind != "blank")
        labels = [
            cell_at(rows[index], leading) for index in span if index not in blank and index not in dropped
        ]
        if len(kinds) > 1 and (kinds[leading] == "text" or is_counter(labels)):
            dropped |= blank
        elif len(kinds) > 1:
            dropped.update(index for index in blank if len(rows[index]) == 1)
    return [index for index in span if index not in dropped] if dropped else list(span)
