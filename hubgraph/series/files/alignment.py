"""One column of a file laid onto steps, with a plain account of whatever stands in the way."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from hubgraph.errors import InputError
from hubgraph.series.axis import DAY, Floats, Ints, TimeAxis
from hubgraph.series.files.cells import quoted
from hubgraph.series.files.layout import Block
from hubgraph.series.files.numerals import Numbers
from hubgraph.series.files.options import Fill
from hubgraph.series.files.resampling import (
    ABSENT,
    Pieces,
    cut_into_pieces,
    fill_advice,
    fill_missing,
    overlaps,
)
from hubgraph.series.files.row_times import HOUR, Timeline
from hubgraph.series.zones import timestamp

_SET_ZONE = "That looks like a clock change: set time.timezone, such as Europe/Berlin."
_CHECK_ZONE = "If the stamps ignore daylight saving, set the file's timezone, such as UTC or UTC+1."


@dataclass(frozen=True)
class Column:
    """A column's numbers, and what the user asked to be done with them."""

    block: Block
    name: str
    numbers: Numbers
    energy: bool = False
    fill: Fill | None = None
    allow_empty: bool = False

    def refuse_unreadable(self, rows: Ints) -> None:
        if self.numbers.unreadable and (wrong := rows[np.isin(rows, list(self.numbers.unreadable))]).size:
            cell = self.numbers.unreadable[int(wrong[0])]
            advice = "Leave out the % sign, and give the column unit: '%'." if "%" in cell else ""
            if any(mark in cell for mark in ".,") and not advice and cell.strip()[-1:].isdigit():
                advice = "Check decimal and delimiter."
            raise InputError(
                f'{self.block.place(int(wrong[0]))}: {quoted(cell)} in column "{self.name}" is not a number. '
                f"{advice}".strip()
            )

    def missing(self, row: int, when: str) -> InputError:
        return InputError(
            f'{self.block.place(row)}: column "{self.name}" has no value for {when}. {fill_advice(self.fill)}'
        )


def by_position(column: Column, axis: TimeAxis, *, exact_length: bool = False) -> Floats:
    """Row i is step i."""
    values = column.numbers.values
    if column.allow_empty:
        spare = min(column.block.blank_rows_after, max(axis.steps - len(values), 0))
        values = np.append(values, np.full(spare, np.nan))
    if len(values) < axis.steps or (exact_length and len(values) > axis.steps):
        raise InputError(
            f'{column.block.grid.shown_as}: column "{column.name}" has {len(values):,} rows, but the horizon '
            f"has {axis.steps:,} steps. A file without time stamps needs one row for each step."
        )
    column.refuse_unreadable(np.arange(axis.steps))
    values = fill_missing(values, np.arange(len(values), dtype=np.float64), column.fill)[: axis.steps]
    if not column.allow_empty and np.isnan(values).any():
        row = int(np.isnan(values).argmax())
        raise column.missing(row, f"step {row + 1} ({axis.label(row)[-5:]})")
    return values / (axis.dt if column.energy else 1)


@dataclass(frozen=True)
class Calendar:
    """A file's timeline, and the zone in which its times are shown: None if they are clock readings."""

    line: Timeline
    zone: dt.tzinfo | None
    dated: bool

    def label(self, seconds: int) -> str:
        return timestamp(seconds, self.zone).strftime("%Y-%m-%d %H:%M" if self.dated else "%H:%M")

    def advice_if_clock_change(self, seconds: int, length: int) -> str | None:
        """Clocks change by an hour, in the small hours of a spring or autumn weekend."""
        moment = timestamp(seconds, self.zone)
        in_season = moment.month in (3, 4, 9, 10, 11) and moment.day_of_week >= 4
        if not (self.dated and in_season and length == HOUR and moment.hour <= 3):
            return None
        return _SET_ZONE if self.zone is None else f"{_CHECK_ZONE} If an hour is lost, set fill."


def by_time(column: Column, calendar: Calendar, starts: Ints, ends: Ints) -> Floats:
    """The column's mean over each step from `starts` to `ends`."""
    line = calendar.line
    if line.starts[0] > starts.min() or line.ends[-1] < ends.max():
        raise InputError(
            f"{column.block.grid.shown_as} runs from {calendar.label(line.starts[0])} to "
            f"{calendar.label(line.ends[-1])}, but the horizon from {calendar.label(starts.min())} to "
            f"{calendar.label(ends.max())}. Check time.start and time.steps."
        )
    _refuse_repeats(column, calendar, starts.min(), ends.max())
    pieces = cut_into_pieces(line)
    meetings = overlaps(pieces, starts, ends)
    column.refuse_unreadable(pieces.rows[meetings.pieces])
    values = np.where(pieces.rows == ABSENT, np.nan, column.numbers.values[pieces.rows])
    values = fill_missing(values, (pieces.edges[:-1] + pieces.edges[1:]) / 2, column.fill)
    if not column.allow_empty and (empty := meetings.pieces[np.isnan(values[meetings.pieces])]).size:
        piece = int(empty[0])
        if pieces.rows[piece] == ABSENT:
            raise InputError(_gap(column, calendar, pieces, piece))
        error = column.missing(int(pieces.rows[piece]), calendar.label(pieces.edges[piece]))
        if calendar.zone is None and calendar.advice_if_clock_change(pieces.edges[piece], HOUR):
            raise InputError(f"{error} If the clock skips that hour, set time.timezone instead.")
        raise error
    return meetings.means(values * HOUR / np.diff(pieces.edges) if column.energy else values)


def repeated_daily(line: Timeline, days: int) -> Timeline:
    """A day's timeline over and over, from the day before the first."""
    shifts = DAY * np.arange(-1, days + 1)[:, None]
    starts, ends = (line.starts + shifts).ravel(), (line.ends + shifts).ravel()
    return replace(line, starts=starts, ends=ends, rows=np.tile(line.rows, days + 2))


def _gap(column: Column, calendar: Calendar, pieces: Pieces, piece: int) -> str:
    present = np.flatnonzero(pieces.rows != ABSENT)
    position = int(np.searchsorted(present, piece))
    start, end = pieces.edges[present[position - 1] + 1], pieces.edges[present[position]]
    advice = calendar.advice_if_clock_change(start, end - start) or fill_advice(column.fill)
    return (
        f'{column.block.place(int(pieces.rows[present[position - 1]]))}: column "{column.name}" has no rows '
        f"from {calendar.label(start)} to {calendar.label(end)}. {advice}"
    )


def _refuse_repeats(column: Column, calendar: Calendar, first: int, last: int) -> None:
    """A row that merely stands twice does no harm, unless it is the hour that a clock change repeats."""
    line = calendar.line
    repeats = line.repeats()
    touching = repeats[(line.ends[repeats + 1] > first) & (line.starts[repeats] < last)]
    for index in touching:
        rows = line.rows[index : index + 2]
        one, other = column.numbers.values[rows]
        clock_change = calendar.zone is None and calendar.advice_if_clock_change(line.starts[index], HOUR)
        if clock_change or not (one == other or (np.isnan(one) and np.isnan(other))):
            advice = clock_change or "Keep one row for each time, or set time_column."
            raise InputError(
                f"{column.block.place(int(rows.max()))}: the time {calendar.label(line.starts[index])} "
                f"stands twice. {advice}"
            )


def refuse_values_in_skipped_hour(column: Column, calendar: Calendar, stamps: list[str]) -> None:
    """A value at a time that the zone's clock skips shows that all the file keeps another clock."""
    rows = calendar.line.skipped_rows
    if (filled := rows[np.nan_to_num(column.numbers.values[rows]) != 0]).size:
        raise InputError(
            f"{column.block.place(int(filled[0]))}: the clock in {calendar.zone} skips "
            f'{quoted(stamps[filled[0]])}, yet column "{column.name}" has a value there. {_CHECK_ZONE}'
        )
