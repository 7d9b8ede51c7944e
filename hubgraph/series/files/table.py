"""A user's table of series, read as it comes and laid onto a hub's time axis."""

import datetime as dt
import hashlib
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from hubgraph.errors import InputError, closest, suggest
from hubgraph.series.axis import DAY, DEFAULT_START, Floats, Ints, TimeAxis
from hubgraph.series.files import alignment, size_limits
from hubgraph.series.files.alignment import Calendar, Column
from hubgraph.series.files.cells import Grid, kind_of, width_of
from hubgraph.series.files.delimited import read_delimited
from hubgraph.series.files.layout import Block, find_block, turn_to_columns
from hubgraph.series.files.numerals import file_decimal_mark, read_numbers
from hubgraph.series.files.options import FileOptions, Fill
from hubgraph.series.files.row_times import HOUR, build_timeline
from hubgraph.series.files.stamps import Stamps, read_stamps
from hubgraph.series.files.time_columns import TimeColumns, find_time_columns, names_an_end, stamp_cells
from hubgraph.series.files.workbook import is_workbook, read_workbook
from hubgraph.series.zones import SKIPPED, find_zone, seconds_of, timestamp, to_local, to_real

_ZONE_IN_HEADER = re.compile(
    r"(?<![a-z])(?:(?:UTC|GMT)(?: ?[+-][01]?\d(?::[0-5]\d)?)?|CET/CEST)(?![a-z])", re.I
)


@dataclass(frozen=True)
class Span:
    """The time that a file covers. `end` closes its last interval; a single row has no `step`."""

    start: pd.Timestamp
    step: pd.Timedelta | None
    end: pd.Timestamp
    dated: bool = True


def read_table(path: Path, options: FileOptions, shown_as: str) -> "Table":
    """Read a CSV, TSV or xlsx file. `shown_as` is its name in messages."""
    data = _read_bytes(path, shown_as)
    grid = (read_workbook if is_workbook(data) else read_delimited)(data, options, shown_as)
    return Table(grid, options, hashlib.sha256(data).hexdigest())


def _read_bytes(path: Path, shown_as: str) -> bytes:
    try:
        if not path.exists():
            beside = [each.name for each in path.parent.iterdir()] if path.parent.is_dir() else []
            match = closest(path.name, beside)
            raise InputError(f'no file named "{shown_as}".' + (f' Did you mean "{match}"?' if match else ""))
        if not path.is_file():
            raise InputError(f"{shown_as} is not a file")
        size_limits.check_bytes(path.stat().st_size, size_limits.FILE_BYTES, shown_as)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{shown_as} cannot be read: {error.strerror}") from None


class Table:
    """A file's cells. A column is interpreted only when asked for, so unused ones never matter."""

    def __init__(self, grid: Grid, options: FileOptions, digest: str) -> None:
        self.grid = grid
        self.options = options
        self.digest = digest
        self.shown_as = grid.shown_as
        self._calendars: dict[dt.tzinfo | None, Calendar] = {}

    @cached_property
    def names(self) -> list[str]:
        """The columns that may hold values."""
        return list(dict.fromkeys(self._value_columns.values()))

    @property
    def rows(self) -> int:
        return len(self._block.body)

    def find(self, name: str) -> str | None:
        """The column's name as the file has it: an exact match, or else one but for case and spaces."""
        column = self._match(name, self._value_columns)
        return None if column is None else self._value_columns[column]

    def span(self, timezone: str | None) -> Span | None:
        """The time that the file covers, in the hub's zone if it has one. None if it has no stamps."""
        calendar = self.calendar(find_zone(timezone) if timezone else None)
        if calendar is None:
            return None
        line = calendar.line
        start, end = line.starts[0], line.ends[-1]
        step = None if line.step is None else pd.Timedelta(seconds=line.step)
        if calendar.dated:
            return Span(timestamp(start, calendar.zone), step, timestamp(end, calendar.zone))
        first = (DEFAULT_START + pd.Timedelta(seconds=start)).tz_localize(timezone and find_zone(timezone))
        return Span(first, step, first + pd.Timedelta(seconds=end - start), dated=False)

    def column(
        self,
        name: str,
        axis: TimeAxis,
        *,
        energy: bool = False,
        fill: Fill | None = None,
        allow_empty: bool = False,
        exact_length: bool = False,
    ) -> Floats:
        """One value a step: aligned by time if the file has stamps, else by position.

        With `energy`, each cell is the energy of its interval, and the result is mean power. With
        `allow_empty`, a missing value is NaN. With `exact_length`, the file may not outlast the horizon.
        """
        calendar = self.calendar(axis.start.tzinfo)
        column = replace(self.cells_of(name, calendar), energy=energy, fill=fill, allow_empty=allow_empty)
        if calendar is None:
            return alignment.by_position(column, axis, exact_length=exact_length)
        starts = self._step_starts(axis, calendar)
        line = calendar.line
        if line.step is None:
            line = line.lasting(axis.seconds)
        length = int(line.ends[-1] - line.starts[0])
        if not calendar.dated and length <= DAY:
            starts, line = starts % DAY, alignment.repeated_daily(line, axis.seconds // DAY + 2)
        elif self._stamps.pvgis and (starts[0] - line.starts[0]) % HOUR:
            # PVGIS stamps each hour with the minute at which its satellite passed.
            late = line.starts[0] % HOUR
            line = replace(line, starts=line.starts - late, ends=line.ends - late)
        if exact_length and length > axis.steps * axis.seconds:
            raise InputError(
                f"{self.shown_as} covers {length / HOUR:g} h, but the horizon only {axis.steps * axis.dt:g} h"
            )
        return alignment.by_time(column, replace(calendar, line=line), starts, starts + axis.seconds)

    def describe(self, timezone: str | None) -> dict[str, object]:
        """How the file was read."""
        block = self._block
        facts: dict[str, object] = {"file": self.shown_as, "layout": "columns"} | block.grid.facts
        if facts["format"] == "csv":
            facts["decimal"] = self.options.decimal or file_decimal_mark(block) or self._likely_decimal()
        times = self._time_columns.all if self._time_columns else ()
        facts |= {
            "header_line": None if block.header is None else block.grid.lines[block.header],
            "time_column": " + ".join(block.names[column] or f"column {column + 1}" for column in times)
            or None,
            "rows": self.rows,
            "columns": self.names,
        }
        skipped = list(block.skipped)
        span, calendar = self.span(timezone), self.calendar(find_zone(timezone) if timezone else None)
        facts |= dict.fromkeys(("start", "end", "step"))
        if span is not None and calendar is not None:
            for key, moment in (("start", span.start), ("end", span.end)):
                facts[key] = moment.isoformat(" ", "minutes") if span.dated else f"{moment:%H:%M}"
            facts["step"] = calendar.line.step and _duration(calendar.line.step)
            if zone := self._own_zone(calendar.zone):
                facts["timezone"] = str(zone)
            if count := len(calendar.line.skipped_rows):
                skipped.append(f"{count} row{'s' * (count > 1)} in the hour that the clock skips")
        return facts | {"skipped": skipped}

    def cells_of(self, name: str, calendar: Calendar | None) -> Column:
        """A column's numbers, one for each row of the file."""
        index = self._match(name, self._value_columns)
        if index is None:
            raise InputError(f'{self.shown_as} has no column "{name}". {self._instead_of(name)}')
        numbers = read_numbers(self._block, index, self.options.decimal)
        column = Column(self._block, self._value_columns[index], numbers)
        # Naming the zone on the file itself vouches for it, and such rows are then dropped.
        if calendar is not None and self.options.timezone is None:
            alignment.refuse_values_in_skipped_hour(column, calendar, self._stamp_cells)
        return column

    def calendar(self, hub_zone: dt.tzinfo | None) -> Calendar | None:
        """The rows' places in time, for a hub in this zone. None if the file has no stamps."""
        if self._time_columns is None:
            return None
        if hub_zone not in self._calendars:
            stamps, own = self._stamps, self._own_zone(hub_zone)
            marks_end = self.options.stamps == "end" if self.options.stamps else None
            if marks_end is None and names_an_end(self._block, self._time_columns):
                marks_end = True
            line = build_timeline(stamps, own or hub_zone, marks_end)
            if not len(line.rows):
                raise InputError(f"{self.shown_as}: the clock in {own or hub_zone} skips all of its times")
            shown = hub_zone or own
            if shown is None and stamps.offsets is not None:
                shown = dt.timezone(dt.timedelta(seconds=int(stamps.offsets[line.rows[0]])))
            self._calendars[hub_zone] = Calendar(line, shown if stamps.dated else None, stamps.dated)
        return self._calendars[hub_zone]

    @cached_property
    def _block(self) -> Block:
        grid = turn_to_columns(self.grid, self.options)
        block = find_block(grid, self.options.header_line if grid is self.grid else None)
        if block.header is not None and grid.delimiter is not None:
            _refuse_overlong_rows(block, len(grid.rows[block.header]))
        return block

    @cached_property
    def _time_columns(self) -> TimeColumns | None:
        wanted = self.options.time_column
        if wanted is None:
            return find_time_columns(self._block)
        if wanted is False:
            return None
        known = self._all_columns
        columns = []
        for name in (wanted,) if isinstance(wanted, str) else wanted:
            if (column := self._match(name, known)) is None:
                raise InputError(
                    f'{self.shown_as} has no column "{name}" for time_column. {suggest(name, known.values())}'
                )
            columns.append(column)
        return TimeColumns(tuple(columns))

    @cached_property
    def _all_columns(self) -> dict[int, str]:
        """Without a header, columns go by their numbers."""
        block = self._block
        if block.header is None:
            return {column: str(column + 1) for column, kind in enumerate(block.kinds) if kind != "blank"}
        return {column: name for column, name in enumerate(block.names) if name}

    @cached_property
    def _value_columns(self) -> dict[int, str]:
        times = {column for column, kind in enumerate(self._block.kinds) if kind == "time"}
        times.update(self._time_columns.all if self._time_columns else ())
        return {column: name for column, name in self._all_columns.items() if column not in times}

    @cached_property
    def _stamp_cells(self) -> list[str]:
        return stamp_cells(self._block, self._time_columns) if self._time_columns else []

    @cached_property
    def _stamps(self) -> Stamps:
        return read_stamps(self._stamp_cells, self.options.day_first, self._block.place)

    def _match(self, name: str, columns: dict[int, str]) -> int | None:
        found = [column for column, known in columns.items() if known == name]
        found = found or [column for column, known in columns.items() if _folded(known) == _folded(name)]
        if len(found) > 1:
            which = " and ".join(f'{column + 1} ("{columns[column]}")' for column in found[:5])
            raise InputError(
                f'{self.shown_as}: "{name}" could be any of columns {which}. Rename all but one.'
            )
        return found[0] if found else None

    def _instead_of(self, name: str) -> str:
        if self._block.header is None:
            return "No header was found: set header_line, or name the column by its number."
        advice = suggest(name, self.names)
        encoding = self.grid.facts.get("encoding")
        if encoding in ("cp1252", "gbk") and not name.isascii():
            return f"{advice} The file was read as {encoding}; if that is wrong, set encoding."
        if closest(name, self.names) is None:
            line = f"{self._block.grid.line_word} {self._block.grid.lines[self._block.header]}"
            return f"{advice} If {line} is not the header, set header_line or layout."
        return advice

    def _own_zone(self, hub_zone: dt.tzinfo | None) -> dt.tzinfo | None:
        """The zone that the user gives the file, or, for a hub with a zone, that the file declares."""
        if self.options.timezone is not None:
            return find_zone(self.options.timezone)
        if hub_zone is None or self._time_columns is None or self._stamps.offsets is not None:
            return None
        header = " ".join(self._block.names[column] for column in self._time_columns.start)
        if declared := _ZONE_IN_HEADER.search(header):
            return find_zone("Europe/Brussels" if "/" in declared[0] else declared[0])
        return dt.UTC if self._stamps.pvgis else None

    def _step_starts(self, axis: TimeAxis, calendar: Calendar) -> Ints:
        """The start of each step on the scale of the file's timeline."""
        is_aware = axis.start.tzinfo is not None
        if not calendar.dated:
            own = self._own_zone(axis.start.tzinfo) if is_aware else None
            local = axis.local[:-1] if own is None else to_local(seconds_of(axis.index), own)
            return local - int(local[0]) // DAY * DAY
        if is_aware or calendar.zone is None:
            return seconds_of(axis.index)
        # A hub with no zone starts by the clock that the file shows.
        local, stamps = axis.local[:-1], self._stamps
        if stamps.offsets is not None:
            return local - int(stamps.offsets[abs(stamps.local - local[0]).argmin()])
        start = to_real(local[:1], calendar.zone, first=True)[0]
        if start == SKIPPED:
            raise InputError(f"{self.shown_as}: the clock in {calendar.zone} skips {axis.label(0)}")
        return local + int(start - local[0])

    def _likely_decimal(self) -> str:
        has_comma = any("," in cell and kind_of(cell) == "number" for row in self._block.rows for cell in row)
        return "," if has_comma else "."


def _refuse_overlong_rows(block: Block, width: int) -> None:
    """A delimiter within a cell, as an unquoted decimal comma is, shifts every cell after it."""
    if width_of(block.grid.rows) <= width:
        return
    for index, row in enumerate(block.rows):
        if any(kind_of(cell) == "number" for cell in row[width:]):
            raise InputError(
                f"{block.place(index)}: the row has {len(row)} cells, but the header only {width}. "
                "Quote cells that hold the delimiter, or check delimiter and header_line."
            )


def _folded(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().replace("\u200b", "").split())


def _duration(seconds: int) -> str:
    size, unit = next(pair for pair in ((HOUR, "h"), (60, "min"), (1, "s")) if seconds % pair[0] == 0)
    return f"{seconds // size}{unit}"
