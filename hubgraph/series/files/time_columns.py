"""Which columns tell the time, and their cells joined into one stamp a row."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from hubgraph.errors import InputError
from hubgraph.series.axis import DAY
from hubgraph.series.files.cells import kind_of, quoted, whole_numbers
from hubgraph.series.files.layout import Block
from hubgraph.series.files.numerals import read_numbers
from hubgraph.series.files.stamp_forms import TO_SHAPE, Form, form_of

_TIME_NAME = re.compile(
    r"(utc|local|unix)?[ _]?(date|datum|time|zeit|epoch|日期|时间|mess_datum|ts\b)"
    r"[ _]?(time|stamp|stempel|punkt)?[ _]?(utc|m?s|\(.*\))?",
    re.IGNORECASE,
)
_END_NAME = re.compile(r"(?<![a-z])(end|ende|to|bis|until)(time|date|zeit)?(?![a-z])|结束", re.IGNORECASE)
_COUNTER_NAME = re.compile(
    r"(settlement)?[ _]?(hour|hr|h|he|stunde|heure|hora|period|periode|interval|slot|小时|时刻|时段|时)"
    r"[ _]?(ending|of day)?",
    re.IGNORECASE,
)
_CALENDAR_NAMES = (
    ("year", "yr", "jahr", "年"),
    ("month", "mo", "monat", "月"),
    ("day", "dy", "tag", "日"),
    ("hour", "hr", "stunde", "时"),
    ("minute", "min", "分"),
)
_LIKE_A_STAMP = re.compile(r"\d:\d\d|\d[-/.]\d\d?[-/.]\d")
_MIDNIGHT = re.compile(r"[ T]00?:00(:00)?$")
_EXCEL_EPOCH_DAYS = 25_569


@dataclass(frozen=True)
class TimeColumns:
    """The columns that make a row's stamp, in the order they are joined, and those of its end."""

    start: tuple[int, ...]
    end: tuple[int, ...] = ()

    @property
    def all(self) -> tuple[int, ...]:
        return self.start + self.end


def find_time_columns(block: Block) -> TimeColumns | None:
    forms = {column: _usual_form(block, column) for column, kind in enumerate(block.kinds) if kind == "time"}
    # A column that says the same in every row, such as the time of export, is not the one.
    by_variety = sorted(forms, key=lambda column: -len(set(_sample(block, column))))
    stamps = [
        column for column in by_variety if forms[column].start.has_date and forms[column].start.has_clock
    ]
    clocks = [column for column in by_variety if not forms[column].start.has_date]
    dates = [column for column in by_variety if forms[column].start.has_date and column not in stamps]
    dates += [column for column in stamps if all(map(_MIDNIGHT.search, _sample(block, column)))]
    if not dates and not stamps:
        dates = [column for column in range(len(block.kinds)) if _is_numeric_time(block, column)]

    if stamps and stamps[0] not in dates and (not clocks or stamps[0] == by_variety[0]):
        start, end = _start_and_end(block, stamps)
        return TimeColumns(start, end)
    if clocks:
        start, end = _start_and_end(block, clocks)
        return TimeColumns((*sorted(dates)[:1], *start), end)
    if dates:
        start, _ = _start_and_end(block, dates)
        cells = block.cells(start[0])
        counters = [column for column, name in enumerate(block.names) if _COUNTER_NAME.fullmatch(name)]
        return TimeColumns((*start, *counters[:1]) if len(set(cells)) < len(cells) else start)
    if calendar := _calendar_columns(block):
        return TimeColumns(calendar)
    _refuse_unknown_stamps(block)
    return None


def stamp_cells(block: Block, columns: TimeColumns) -> list[str]:
    """One text a row, in a form that `stamp_forms` knows."""
    if len(columns.start) > 2:
        cells = _from_calendar(block, columns.start)
    else:
        cells = _as_text(block, columns.start[0])
    if len(columns.start) == 2:
        # A date is often written in the day's first row only.
        days = [_MIDNIGHT.sub("", cell.strip()) for cell in cells]
        for row in range(1, len(days)):
            days[row] = days[row] or days[row - 1]
        clocks = _clock_cells(block, columns.start[1], days)
        cells = [f"{day} {clock.strip() or '?'}" for day, clock in zip(days, clocks, strict=True)]
    if columns.end:
        ends = [cell.strip() for cell in block.cells(columns.end[0])]
        cells = [f"{start.strip()} ~ {end}" if end else start for start, end in zip(cells, ends, strict=True)]
    return cells


def _sample(block: Block, column: int) -> list[str]:
    return block.sample(column, 30)


def _usual_form(block: Block, column: int) -> Form:
    """The column's fullest form: midnight may be written as a bare date."""
    cells = _sample(block, column) or block.cells(column)
    forms = [form for cell in cells if (form := form_of(cell.translate(TO_SHAPE)))]
    if not forms:
        raise InputError(f"{block.grid.shown_as}: the stamps in column {column + 1} cannot be read")
    return max(forms, key=lambda form: form.start.has_date + form.start.has_clock)


def _start_and_end(block: Block, columns: list[int]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    ends = [column for column in columns if _END_NAME.search(block.names[column])]
    starts = [column for column in columns if column not in ends]
    return ((starts[0],), tuple(ends[:1])) if starts else ((ends[0],), ())


def names_an_end(block: Block, columns: TimeColumns) -> bool:
    """Whether the only stamp is headed as the end of its interval."""
    name = block.names[columns.start[-1]]
    is_end = re.search(r"(?<![a-z])(end|ende|ending|bis)(time)?(?![a-z])|结束", name, re.IGNORECASE)
    return bool(is_end) and not columns.end and block.kinds[columns.start[-1]] == "time"


def _is_numeric_time(block: Block, column: int) -> bool:
    if block.kinds[column] != "number" or not _TIME_NAME.fullmatch(block.names[column]):
        return False
    cells = _sample(block, column)
    # Seconds from the start of a simulation begin at zero, and are no dates.
    return bool(cells) and all(
        re.fullmatch(r"[3-6]\d{4}([.,]\d+)?|[1-9]\d{7,13}|\d{6,}e-\d+", c) for c in cells
    )


def _as_text(block: Block, column: int) -> list[str]:
    """The cells, with compact dates, Unix times and Excel's day numbers written out."""
    cells = block.cells(column)
    if column >= len(block.kinds) or block.kinds[column] != "number":
        return cells
    cells = [cell.strip() for cell in cells]
    if all(re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d(\d\d){0,3}", cell) for cell in cells):
        return [f"{cell[:4]}-{cell[4:6]}-{cell[6:8]} {cell[8:]}" for cell in cells]
    values = read_numbers(block, column, "," if any("," in cell for cell in cells) else ".").values
    for low, high, scale, origin, zone in (
        (1e4, 1e5, DAY, _EXCEL_EPOCH_DAYS, ""),
        (1e8, 1e10, 1, 0, "Z"),
        (1e11, 1e13, 1e-3, 0, "Z"),
    ):
        if ((low <= values) & (values < high)).all():
            seconds = np.round((values - origin) * scale).astype(np.int64)
            return [f"{text}{zone}" for text in seconds.astype("datetime64[s]").astype(str)]
    return cells


def _clock_cells(block: Block, column: int, days: list[str]) -> list[str]:
    """Times of day, from themselves or from the numbers of a day's hours or periods."""
    cells = block.cells(column)
    numbers = whole_numbers(cells)
    if numbers is None:
        return cells
    rows_a_day = Counter(Counter(days).values()).most_common(1)[0][0]
    if max(numbers) > 300:
        return [f"{number // 100:02}:{number % 100:02}" for number in numbers]
    base = min(*numbers, 1)
    parts = 24 if max(numbers) <= 25 else next((n for n in (48, 96) if max(numbers) <= n * 25 / 24), 288)
    if base and parts == 24 and rows_a_day < 24 and 1 not in numbers and max(numbers) < 24:
        base = 0
    minutes = [(number - base) * 1440 // parts for number in numbers]
    return [f"{minute // 60:02}:{minute % 60:02}" for minute in minutes]


def _calendar_columns(block: Block) -> tuple[int, ...]:
    names = [name.casefold() for name in block.names]
    found = [next((names.index(word) for word in words if word in names), -1) for words in _CALENDAR_NAMES]
    columns = tuple(itertools.takewhile(lambda column: column >= 0, found))
    return columns if len(columns) >= 3 else ()


def _from_calendar(block: Block, columns: tuple[int, ...]) -> list[str]:
    year, month, day, *clock = ([cell.strip() for cell in block.cells(column)] for column in columns)
    dates = list(map("-".join, zip(year, month, day, strict=True)))
    if not clock:
        return dates
    if len(clock) == 2:
        times = [f"{hour}:{minute:0>2}" for hour, minute in zip(*clock, strict=True)]
    else:
        times = _clock_cells(block, columns[3], dates)
    return list(map(" ".join, zip(dates, times, strict=True)))


def _refuse_unknown_stamps(block: Block) -> None:
    """Reading such a file by position would ignore the times that the user believes are heeded."""
    if not block.kinds or block.kinds[0] != "text":
        return
    cells = _sample(block, 0)
    if cells and all(kind_of(cell) == "text" and _LIKE_A_STAMP.search(cell) for cell in cells):
        raise InputError(
            f"{block.place(0)}: {quoted(cells[0])} looks like a time stamp but cannot be read. Write it "
            "as 2024-01-31 13:00, or set time_column: false to read the rows by position."
        )
