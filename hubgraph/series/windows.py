"""Windows: the steps that start in given months, on given days and at given times, or between two dates."""

import calendar
import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from hubgraph.errors import InputError, closest
from hubgraph.series.axis import DAY, HOLIDAY, Ints, Mask, TimeAxis
from hubgraph.series.clock import time_of_day

OTHERWISE = "otherwise"

_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
_WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
_MINUTES = np.arange(0, DAY, 60)
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_TIME = r"[0-9]{1,2}:[0-9]{2}"
_DATED = re.compile(
    rf"(?P<date>{_DATE})(?:[ T](?P<time>{_TIME})(?::00)?)?"
    rf"(?:[/-](?=.)(?P<end_date>{_DATE})?[ T]?(?:(?P<end_time>{_TIME})(?::00)?)?)?"
)


@dataclass(frozen=True)
class _Repeating:
    """Which of the 12 months, of the 7 weekdays and the holiday, and of the day's minutes it holds."""

    months: Mask
    days: Mask
    minutes: Mask

    def on_days(self, axis: TimeAxis) -> Mask:
        return self.months[axis.month_of_year] & self.days[axis.day_of_week]

    def meets(self, other: "_Repeating") -> bool:
        pairs = (self.months, other.months), (self.days, other.days), (self.minutes, other.minutes)
        return all((own & others).any() for own, others in pairs)


@dataclass(frozen=True)
class _Dated:
    """What the local clock shows at its start and its end, in seconds since 1970."""

    start: int
    end: int

    def meets(self, other: "_Dated") -> bool:
        return self.start < other.end and other.start < self.end


@dataclass(frozen=True)
class Window:
    repeating: tuple[_Repeating, ...]
    dated: tuple[_Dated, ...]

    @classmethod
    def read(cls, written: object) -> "Window":
        """Text such as `Jun-Sep Mon-Fri 12:00-18:00, holiday`, or a list of such texts."""
        texts = written if isinstance(written, list | tuple) else [written]
        parts = [_part(part) for text in texts for part in str(text).split(",")]
        return cls(
            tuple(part for part in parts if isinstance(part, _Repeating)),
            tuple(part for part in parts if isinstance(part, _Dated)),
        )

    def steps(self, axis: TimeAxis) -> Mask:
        inside = self.dated_steps(axis)
        for part in self.repeating:
            inside |= part.on_days(axis) & part.minutes[axis.clock // 60]
        return inside

    def dated_steps(self, axis: TimeAxis) -> Mask:
        inside = np.zeros(axis.steps, dtype=np.bool_)
        for part in self.dated:
            inside |= (part.start <= axis.local[:-1]) & (axis.local[:-1] < part.end)
        return inside

    def lies_between_steps(self, axis: TimeAxis) -> bool:
        """Whether it covers some of the horizon's time, and yet no step starts in it."""
        if self.steps(axis).any():
            return False
        for part in self.repeating:
            for start in np.unique(axis.clock[part.on_days(axis)]):
                if part.minutes[start // 60 : (start + axis.seconds) // 60].any():
                    return True
        return any(part.start < axis.local[-1] and axis.local[0] < part.end for part in self.dated)

    def meets(self, other: "Window") -> bool:
        """Whether they overlap on any calendar. A dated part and a repeating one do not count."""
        return any(own.meets(part) for own in self.repeating for part in other.repeating) or any(
            own.meets(part) for own in self.dated for part in other.dated
        )

    def longest(self) -> float:
        """No unbroken stretch of a day or less is longer than this, in hours."""
        minutes = np.zeros(len(_MINUTES), dtype=np.bool_)
        for part in self.repeating:
            minutes |= part.minutes
        for once in self.dated:
            minutes |= (_MINUTES - once.start) % DAY < once.end - once.start
        gaps = np.flatnonzero(~np.concatenate(([False], minutes, minutes, [False])))
        return min(24.0, float(np.diff(gaps).max() - 1) / 60)

    def whole_days(self, axis: TimeAxis) -> Mask:
        """The steps of the days that it holds from midnight to midnight."""
        held = np.zeros((12, HOLIDAY + 1, len(_MINUTES)), dtype=np.bool_)
        for part in self.repeating:
            held[np.ix_(part.months, part.days)] |= part.minutes
        whole: Mask = np.asarray(held.all(axis=2))[axis.month_of_year, axis.day_of_week]
        midnight = axis.local[:-1] - axis.clock
        for once in self.dated:
            whole |= (once.start <= midnight) & (midnight + DAY <= once.end)
        return whole


def window_steps(written: object, axis: TimeAxis) -> Mask:
    """Which steps start in a window, as a user writes it."""
    return Window.read(written).steps(axis)


def reads_as_window(written: object) -> bool:
    try:
        Window.read(written)
    except InputError:
        return False
    return True


def means_window(text: str) -> bool:
    """Whether text is meant as a window, and not as step numbers such as `3,8-11`."""
    return bool(re.search(rf"[:/]|[^\W\d]|{_DATE}", text))


def share_out(windows: Sequence[tuple[str, object]], axis: TimeAxis) -> Ints:
    """For each step, the position of the named window that holds it; else that of `otherwise`, or -1.

    A dated window goes before those that repeat, as it could not be cut out of them.
    """
    holder = np.full(axis.steps, -1, dtype=np.int64)
    read: dict[int, Window] = {}
    for position, (name, written) in enumerate(windows):
        if written != OTHERWISE:
            read[position] = Window.read(written)
        elif holder[0] >= 0:
            raise InputError(f"{name} is a second `otherwise`.")
        else:
            holder[:] = position
    for first, second in combinations(read, 2):
        if read[first].meets(read[second]):
            raise InputError(f"{windows[second][0]} overlaps another, {windows[first][0]}.")
    for position, window in read.items():
        holder[window.steps(axis)] = position
    for position, window in read.items():
        holder[window.dated_steps(axis)] = position
    return holder


def _part(written: str) -> _Repeating | _Dated:
    text = re.sub(r" ?([-/]) ?", r"\1", " ".join(written.replace("–", "-").split()))
    if re.match(_DATE, text):
        return _dated(text)
    found: dict[str, Mask] = {}
    for word in text.split(" "):
        kind, held = _range(word, text)
        if kind in found:
            raise InputError(f'"{text}" gives the {kind} twice. Join whole windows with commas.')
        found[kind] = held
    return _Repeating(
        found.get("months", np.ones(12, dtype=np.bool_)),
        found.get("days", np.ones(HOLIDAY + 1, dtype=np.bool_)),
        found.get("times", np.ones(len(_MINUTES), dtype=np.bool_)),
    )


def _range(word: str, text: str) -> tuple[str, Mask]:
    """`Nov-Mar`, `Sat`, `holiday` or `22:00-06:00`: what it limits, and to which."""
    ends = word.lower().split("-")
    if ends in (["holiday"], ["holidays"]):
        return "days", np.arange(HOLIDAY + 1) == HOLIDAY
    if len(ends) == 2 and all(end[:1].isdigit() for end in ends):
        first, end = map(time_of_day, ends)
        return "times", (_MINUTES - first) % DAY < ((end - first) % DAY or DAY)
    for kind, names, size in (("months", _MONTHS, 12), ("days", _WEEKDAYS, HOLIDAY + 1)):
        places = [_place(end, names) for end in ends]
        if len(ends) <= 2 and min(places) >= 0:
            held = np.zeros(size, dtype=np.bool_)
            held[(places[0] + np.arange((places[-1] - places[0]) % len(names) + 1)) % len(names)] = True
            return kind, held
    raise InputError(f'"{text}" is no window. {_advice(ends)}')


def _place(word: str, names: list[str]) -> int:
    return next((n for n, name in enumerate(names) if len(word) > 2 and name.lower().startswith(word)), -1)


def _advice(ends: list[str]) -> str:
    names = [*_MONTHS, *_WEEKDAYS]
    known = {name[:3]: name[:3] for name in names} | {name: name[:3] for name in names}
    known |= {"holiday": "holiday", OTHERWISE: OTHERWISE}
    known |= {"weekdays": "Mon-Fri", "workdays": "Mon-Fri", "weekend": "Sat-Sun"}
    for end in ends:
        if _place(end, names) < 0 and (meant := closest(end, known)) and known[meant].lower() != end:
            return f'Did you mean "{known[meant]}"?'
    return "Write it as 05:00-20:00, or with months and days, as Jun-Sep Mon-Fri 12:00-18:00."


def _dated(text: str) -> _Dated:
    if not (match := _DATED.fullmatch(text)) or bool(match["time"]) > bool(
        match["end_time"] or match["end_date"]
    ):
        raise InputError(
            f'"{text}" is no window. Write it by the local clock, as 2025-07-15 17:00/2025-07-15 20:00.'
        )
    start = _midnight(match["date"]) + time_of_day(match["time"] or "0:00")
    end = _midnight(match["end_date"] or match["date"]) + time_of_day(match["end_time"] or "0:00")
    if end <= start and not match["end_date"]:
        end += DAY
    if end <= start:
        raise InputError(f'the window "{text}" must end after it starts. Its end is excluded.')
    return _Dated(start, end)


def _midnight(date: str) -> int:
    try:
        return calendar.timegm(datetime.date.fromisoformat(date).timetuple())
    except ValueError:
        raise InputError(f'"{date}" is no date.') from None
