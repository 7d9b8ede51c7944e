"""CSV and its kin: find the delimiter and split the text into cells."""

import csv
import itertools
import re
from collections.abc import Sequence

from hubgraph.errors import InputError
from hubgraph.series.files import size_limits
from hubgraph.series.files.cells import VALUES, Grid, Row, is_comment, kind_of, width_of
from hubgraph.series.files.decoding import decode
from hubgraph.series.files.lines import SplitLines
from hubgraph.series.files.options import FileOptions

# The comma comes last, as it is also a decimal mark.
_DELIMITERS = "\t;|,"
_SAMPLED_LINES = 40
_SAMPLED_CHARACTERS = 600


def read_delimited(data: bytes, options: FileOptions, shown_as: str) -> Grid:
    text, encoding = decode(data, shown_as, options.encoding)
    if re.match(r'\s*(<[?!a-zA-Z][^\n]*>|\{\s*"|\[\s*[{\[\d]|%PDF)', text[:500]):
        raise InputError(f"{shown_as} is not a table. Save it as CSV or xlsx.")
    size_limits.check_shape(text.count("\n"), 1, shown_as)
    lines = text.split("\n")
    if text.endswith("\n"):
        lines.pop()
    declared = re.fullmatch(r'"?sep=([^"])"?[;,\t]*', lines[0], re.IGNORECASE)
    if declared:
        lines[0] = ""
    delimiter = options.delimiter or (
        declared[1] if declared else _find_delimiter(lines, options.decimal, shown_as)
    )
    numbers: Sequence[int] = range(1, len(lines) + 1)
    rows: Sequence[Row]
    if delimiter is None:
        rows = [[line.strip().strip('"')] for line in lines]
    elif delimiter == " " or '"' in text:
        size_limits.check_shape(len(lines), text.count(delimiter) // len(lines) + 1, shown_as)
        rows, numbers = _split_quoted(lines, delimiter, shown_as)
    else:
        rows = SplitLines(lines, delimiter)
    size_limits.check_shape(len(rows), width_of(rows), shown_as)
    facts: dict[str, object] = {"format": "csv", "encoding": encoding, "delimiter": delimiter}
    return Grid(shown_as, rows, numbers, facts, delimiter)


def _split_quoted(lines: list[str], delimiter: str, shown_as: str) -> tuple[list[Row], list[int]]:
    ended = (f"{line.strip() if delimiter == ' ' else line}\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    numbers: list[int] = []
    line = 1
    try:
        for row in reader:
            # A cell may span lines, but one that holds rows of data comes of a stray quote.
            if reader.line_num > line and any(
                inner[:1].isdigit() and delimiter in inner.partition('"')[0]
                for inner in lines[line : reader.line_num]
            ):
                raise csv.Error
            rows.append(row or [""])
            numbers.append(line)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{shown_as}, line {line}: a quotation mark is opened and not closed") from None
    return rows, numbers


def _find_delimiter(lines: list[str], decimal: str | None, shown_as: str) -> str | None:
    """The mark that leaves the most text standing as numbers and times. None for a single column."""
    spread = lines[_SAMPLED_LINES :: len(lines) // _SAMPLED_LINES + 1]
    filled = [line[:_SAMPLED_CHARACTERS] for line in lines[:_SAMPLED_LINES] + spread if line.strip()]
    sample = [line for line in filled if not is_comment([line])]
    scores = {mark: sum(_value_share(line, mark) for line in sample if mark in line) for mark in _DELIMITERS}
    best = max(scores, key=lambda mark: round(scores[mark], 6))
    values = [line for line in sample if _is_value(line)]
    if values and len(values) >= scores[best] - 1e-6:
        if not scores[best]:
            return None
        # 1,5 is one number or two: the header tells.
        headers = [line for line, below in itertools.pairwise(filled) if _is_value(below) > _is_value(line)]
        if headers:
            return best if len(_split(headers[0], best)) > 1 else None
        if decimal is None and all(best in line for line in values):
            raise InputError(
                f"{shown_as} has no header, so {values[0].strip()} may be one number or two. "
                'Set decimal: "," or delimiter: ",".'
            )
        return best if decimal == "." else None
    if scores[best] < len(sample) / 10 and sum(_value_share(line, " ") for line in sample) > len(sample) / 2:
        return " "
    return best if scores[best] else None


def _is_value(line: str) -> bool:
    return kind_of(line.strip().strip('"')) in VALUES


def _split(line: str, delimiter: str) -> Row:
    if '"' not in line:
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _value_share(line: str, delimiter: str) -> float:
    cells = [cell.strip() for cell in _split(line, delimiter)]
    in_values = sum(len(cell) for cell in cells if kind_of(cell) in VALUES)
    return in_values / sum(map(len, cells)) if in_values and len(cells) > 1 else 0.0
