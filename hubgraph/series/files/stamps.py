"""A column of stamps as what the clock showed, in seconds since 1970."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hubgraph.errors import InputError
from hubgraph.series.axis import DAY, Ints, Mask
from hubgraph.series.files.cells import quoted
from hubgraph.series.files.stamp_forms import LONGEST, TO_SHAPE, Point, form_of

Fields = defaultdict[str, Ints]
Place = Callable[[int], str]

_YEARS = (1900, 2200)


@dataclass(frozen=True)
class Stamps:
    """Each row's clock reading. Without dates, it counts from the first row's midnight."""

    local: Ints
    ends: Ints | None
    offsets: Ints | None
    dated: bool
    counts_to_24: bool  # midnight is written as 24:00, and never as 00:00
    pvgis: bool


def read_stamps(cells: list[str], day_first: bool | None, place: Place) -> Stamps:
    start, end = _fields(cells, place)

    def refuse(wrong: Mask, why: str) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            raise InputError(f"{place(row)}: {quoted(cells[row])} {why}")

    dated = bool(start["has_date"].any())
    refuse(start["has_date"] != dated, "has no date, though other rows have")
    clock = _clock(start)
    refuse(clock < 0, "is not a time of day")
    _offset_to_interval_end(start, end, clock)
    local = clock
    if dated:
        if day_first is None:
            day_first = _is_day_first(start, clock, cells, place)
        days, valid = _days(start, day_first)
        refuse(~valid, "is not a date" + (". Check day_first." if start["first"].any() else ""))
        local = days * DAY + clock

    ends = None
    if end["present"].all() and end["has_clock"].any():
        end_clock = _clock(end)
        end_days, valid = _days(end, bool(day_first))
        refuse((end_clock < 0) | ((end["has_date"] == 1) & ~valid), "does not end at a real time")
        ends = np.where(
            end["has_date"], end_days * DAY + end_clock, local + (end_clock - clock - 1) % DAY + 1
        )

    offsets = None
    if start["sign"].all():
        offsets = _offsets(start)
        refuse(abs(offsets) > 18 * 3600, "has an offset that no time zone has")
        if ends is not None and end["sign"].all():
            ends = ends + offsets - _offsets(end)
    elif (start["sign"] * (1 - start["named_zone"])).any():
        refuse(start["sign"] == 0, "has no offset from UTC, though other rows have")
    counts_to_24 = bool((clock == DAY).any() and not (clock == 0).any())
    return Stamps(local, ends, offsets, dated, counts_to_24, bool(start["pvgis"].all()))


def _fields(cells: list[str], place: Place) -> tuple[Fields, Fields]:
    """Every field of the stamps and of their ends, as arrays that hold 0 where a row has no such field."""
    groups = _rows_by_shape(cells)
    start: Fields = defaultdict(lambda: np.zeros(len(cells), dtype=np.int64))
    end: Fields = defaultdict(start.default_factory)
    for shape, rows in groups.items():
        if (form := form_of(shape)) is None:
            cell = cells[rows[0]]
            if not cell.strip():
                raise InputError(f"{place(int(rows[0]))}: the row has no time stamp")
            raise InputError(
                f"{place(int(rows[0]))}: {quoted(cell)} is not a time stamp such as 2024-01-31 13:00"
            )
        text = "".join(cells if len(groups) == 1 else [cells[row] for row in rows])
        codes = np.frombuffer(text.encode("ascii", "replace"), dtype=np.uint8).reshape(len(rows), -1)
        for point, fields in ((form.start, start), (form.end, end)):
            if point is not None:
                for name, values in _read_point(point, codes).items():
                    fields[name][rows] = values
    return start, end


def _rows_by_shape(cells: list[str]) -> dict[str, Ints]:
    first = cells[0].translate(TO_SHAPE)
    if len(first) <= LONGEST and "\n".join([*cells, ""]).translate(TO_SHAPE) == f"{first}\n" * len(cells):
        return {first: np.arange(len(cells))}
    groups = defaultdict(list)
    for row, cell in enumerate(cells):
        groups[cell.translate(TO_SHAPE)].append(row)
    return {shape: np.array(rows) for shape, rows in groups.items()}


def _read_point(point: Point, codes: np.typing.NDArray[np.uint8]) -> dict[str, Ints | int]:
    fields: dict[str, Ints | int] = {"present": 1, "has_date": point.has_date, "has_clock": point.has_clock}
    for name, (first, end) in point.digits.items():
        number = (codes[:, first:end].astype(np.int64) - ord("0")) @ 10 ** np.arange(end - first)[::-1]
        is_short_year = name == "year" and end - first == 2
        fields[name] = number + np.where(number < 70, 2000, 1900) if is_short_year else number
    return fields | point.fixed


def _clock(fields: Fields) -> Ints:
    """Seconds since midnight, or -1 where there is no such time."""
    hour, half = fields["hour"], fields["half"]
    clock = (
        np.where(half, hour % 12 + 12 * (half - 1), hour) * 3600 + fields["minute"] * 60 + fields["seconds"]
    )
    wrong = (clock > DAY) | (fields["minute"] > 59) | (fields["seconds"] > 59) | ((half > 0) & (hour > 12))
    return np.where(wrong, -1, clock)


def _offsets(fields: Fields) -> Ints:
    return fields["sign"] * (fields["offset_hour"] * 3600 + fields["offset_minute"] * 60)


def _offset_to_interval_end(start: Fields, end: Fields, clock: Ints) -> None:
    """In 2024-01-01 00:00-01:00 the last part is an offset, unless it moves along with the clock."""
    if (start["sign"] == -1).all() and len(clock) > 1:
        tail = -_offsets(start)
        if len(np.unique(tail)) > 2 or (np.ptp((tail - clock) % DAY) == 0 and np.ptp(tail) > 0):
            end.update(hour=start["offset_hour"], minute=start["offset_minute"])
            end["present"][:] = end["has_clock"][:] = 1
            start["sign"][:] = 0


def _days(fields: Fields, day_first: bool) -> tuple[Ints, Mask]:
    """Days since 1970, and which of them are real dates."""
    day = fields["day"] + fields["first" if day_first else "second"]
    month = fields["month"] + fields["second" if day_first else "first"]
    months = ((fields["year"] - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]").astype(np.int64) + day - 1
    valid = (month >= 1) & (month <= 12) & (days.astype("datetime64[D]").astype("datetime64[M]") == months)
    return days, valid & (fields["year"] >= _YEARS[0]) & (fields["year"] <= _YEARS[1])


def _is_day_first(fields: Fields, clock: Ints, cells: list[str], place: Place) -> bool:
    first, second = fields["first"], fields["second"]
    if (first == second).all():
        return True
    if (first > 12).any() or (second > 12).any():
        return bool((first > 12).sum() >= (second > 12).sum())
    if fields["dotted"].any():
        return True
    if len(np.unique(clock)) > 1:
        # Rows within a day run on into the next day, not into the next month.
        unbroken = [
            np.diff(np.unique(_days(fields, order)[0])).max(initial=1) == 1 for order in (True, False)
        ]
        if unbroken[0] != unbroken[1]:
            return bool(unbroken[0])
    row = int((first != second).argmax())
    raise InputError(
        f"{place(row)}: in {quoted(cells[row])} either the day or the month may come first. "
        "Set day_first to true or false."
    )
