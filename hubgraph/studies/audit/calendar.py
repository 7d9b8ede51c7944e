"""The audit's own reading of the time axis, from its start, its step and its length alone."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from hubgraph.series.axis import Floats, Ints, TimeAxis

DAY = 24 * 3600


class Calendar:
    def __init__(self, axis: TimeAxis) -> None:
        self._start, self._step = axis.start, axis.step
        self.steps = axis.steps
        self.seconds = round(axis.step.total_seconds())
        self.dt = self.seconds / 3600
        self._periods: dict[str, Ints] = {}

    @cached_property
    def wall(self) -> Ints:
        """What the local clock shows at each step's start and at the end, in seconds since 1970."""
        moments = self._start + pd.to_timedelta(np.arange(self.steps + 1) * self.seconds, unit="s")
        return np.asarray(moments.tz_localize(None).as_unit("s").astype("int64"), dtype=np.int64)

    @cached_property
    def _reached(self) -> Ints:
        """The latest time that the clock has shown so far. It stands still while an hour repeats."""
        return np.maximum.accumulate(self.wall)

    def periods(self, period: str) -> Ints:
        """The number, from 0, of the local day or month, or of the horizon, in which each step starts."""
        if period not in self._periods:
            names = self._reached[:-1] // DAY
            if period == "month":
                names = names.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
            opens = np.diff(names, prepend=names[0]) != 0
            self._periods[period] = np.cumsum(opens & (period != "horizon"))
        return self._periods[period]

    def sums(self, period: str, values: Floats) -> Floats:
        return np.add.reduceat(values, firsts(self.periods(period)))

    def spans(self, period: str) -> Iterator[slice]:
        return (slice(*ends) for ends in pairwise([*firsts(self.periods(period)).tolist(), self.steps]))

    def midnights(self) -> range:
        """From the day before the horizon to its last day, by the local clock."""
        return range((int(self.wall[0]) // DAY - 1) * DAY, int(self._reached[-1]) + 1, DAY)

    def steps_until(self, moment: pd.Timestamp) -> float:
        return round((moment - self._start).total_seconds() / self.seconds, 9)

    def position(self, wall: int) -> float:
        """When the clock first reaches a time, in steps from the start. It may lie outside the horizon."""
        step = max(int(self._reached.searchsorted(wall)) - 1, 0)
        beyond = (wall - int(self._reached[step])) / self.seconds
        # A time that the clock skips is reached when the jump ends.
        return round(step + (beyond if step == self.steps else min(beyond, 1.0)), 9)


def firsts(periods: Ints) -> Ints:
    """The first step of each period."""
    return np.flatnonzero(np.diff(periods, prepend=-1))


def shared_part(steps: Ints, first: float | Floats, end: float | Floats) -> Floats:
    """The share of each step that lies between two positions."""
    shared: Floats = np.minimum(steps + 1.0, end) - np.maximum(steps + 0.0, first)
    return shared.clip(min=0.0)
