"""Electric vehicles that come and go every day."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from hubgraph.series.axis import DAY, Floats, Ints, TimeAxis
from hubgraph.series.clock import occurrences
from hubgraph.topology.schema.base import Finding, Section
from hubgraph.topology.schema.fields import (
    POSITIVE,
    POSITIVE_FRACTION,
    Count,
    Energy,
    Flag,
    SingleLevel,
    TimeOfDay,
    doc,
    number,
)


@dataclass(frozen=True)
class Stay:
    """One stay of a group: bounds on its power in each step, and on the energy that it draws."""

    steps: Ints
    least_power: Floats
    most_power: Floats
    least_energy: float
    most_energy: float
    lane: Ints
    """0 and 1 by turns, as a stay may begin in the step in which the one before it ends."""

    def joined(self, other: "Stay") -> "Stay":
        return Stay(
            np.concatenate((self.steps, other.steps)),
            np.concatenate((self.least_power, other.least_power)),
            np.concatenate((self.most_power, other.most_power)),
            self.least_energy + other.least_energy,
            self.most_energy + other.most_energy,
            np.concatenate((self.lane, other.lane)),
        )


def _overlap(edges: Ints, first: float, end: float) -> Floats:
    """The part of each step that lies in a stretch of time."""
    clipped: Floats = edges.astype(np.float64).clip(first, end)
    return clipped[1:] - clipped[:-1]


class Vehicle(Section):
    """A vehicle, or `count` alike. Energy, power and levels are per vehicle."""

    enabled: Flag = doc("`false` leaves it out.", True)
    count: Count = doc("How many there are.", 1)
    arrival: TimeOfDay = doc("When it is plugged in, every day.")
    departure: TimeOfDay = doc("When it leaves; the next day if that is not after `arrival`.")
    energy: Energy = doc("What the battery must gain in each stay.")
    power: Annotated[float, number("power", POSITIVE)] = doc("The greatest charging power, at the bus.")
    efficiency: Annotated[float, number("ratio", POSITIVE_FRACTION)] = doc(
        "From the bus into the battery.", 1
    )
    capacity: Energy | None = doc("The battery's size. Needed for the levels.", None)
    arrival_level: SingleLevel | None = doc(
        "The level on arrival. With it, the vehicle may take more than `energy`, up to `max_level`.", None
    )
    min_level: SingleLevel = doc("Below this level it charges at full power at once.", 0)
    max_level: SingleLevel = doc("The level never passes this.", "100%")

    def _levels(self) -> tuple[float, float, float]:
        """The least, the arrival and the greatest level."""
        capacity = np.inf if self.capacity is None else self.capacity
        least, most = (float(level.of(capacity)[0]) for level in (self.min_level, self.max_level))
        return least, least if self.arrival_level is None else float(self.arrival_level.of(capacity)[0]), most

    def _visits(self, axis: TimeAxis) -> Iterator[tuple[float, float]]:
        arrivals, departures = (
            occurrences(axis, time % DAY).round(9) for time in (self.arrival, self.departure)
        )
        overnight = int(self.departure % DAY <= self.arrival % DAY)
        for arrival, departure in zip(arrivals.tolist(), departures[overnight:].tolist(), strict=False):
            if departure > 0 and arrival < axis.steps:
                yield arrival, departure

    def stays(self, axis: TimeAxis, *, wrap: bool = True, near: slice | None = None) -> list[Stay]:
        """The stays in the horizon. One that the horizon cuts needs its share of the energy.

        If the horizon is whole days, the stay cut by its end goes on at its start, as in a day that repeats.
        """
        visits = list(self._visits(axis))
        stays = [
            self._stay(arrival, departure, axis, turn % 2)
            for turn, (arrival, departure) in enumerate(visits)
            if departure > arrival and (near is None or (departure > near.start and arrival < near.stop))
        ]
        is_whole_days = axis.local[-1] % DAY == axis.clock[0]
        if wrap and is_whole_days and len(stays) > 1 and visits[0][0] < 0:
            return [*stays[1:-1], stays[-1].joined(stays[0])]
        return stays

    def _stay(self, arrival: float, departure: float, axis: TimeAxis, lane: int) -> Stay:
        least_level, level, most_level = self._levels()
        edges: Ints = np.arange(math.floor(arrival), math.ceil(departure) + 1)
        urgent = max(0.0, least_level - level) / (self.efficiency * self.power * axis.dt)
        most = self.power * _overlap(edges, arrival, departure)
        least = self.power * _overlap(edges, arrival, min(arrival + urgent, departure))
        inside = (edges[:-1] >= 0) & (edges[:-1] < axis.steps)
        spare = most - least
        share = spare[inside].sum() / spare.sum() if spare.any() else 0.0

        def drawn(gain: float) -> float:
            beyond_urgent = max(0.0, gain / self.efficiency - least.sum() * axis.dt)
            return float(self.count * (least[inside].sum() * axis.dt + share * beyond_urgent))

        room = self.energy if self.arrival_level is None else most_level - level
        powers = (self.count * least[inside], self.count * most[inside])
        return Stay(edges[:-1][inside], *powers, drawn(self.energy), drawn(room), np.full(inside.sum(), lane))

    def findings(self, axis: TimeAxis) -> Iterator[Finding]:
        if axis.seconds > DAY:
            yield (), "a daily stay needs steps of at most a day."
            return
        if self.capacity is None and (
            keys := self.model_fields_set & {"arrival_level", "min_level", "max_level"}
        ):
            yield (min(keys),), "needs the battery's `capacity`."
            return
        least, level, most = self._levels()
        if self.capacity is not None and most > self.capacity:
            yield ("max_level",), f"is {most:g}, above the capacity ({self.capacity:g})."
        elif max(level + self.energy, least) > most + 1e-9:
            yield (
                ("energy",),
                f"{self.energy:g} on top of a level of {level:g} passes the highest level ({most:g}).",
            )
        for arrival, departure in self._visits(axis):
            hours = (departure - arrival) * axis.dt
            if (gain := hours * self.power * self.efficiency) < self.energy - 1e-9:
                yield (
                    ("energy",),
                    f"{self.energy:g} cannot be charged in the stay: {hours:g}h at a power of {self.power:g} "
                    f"give at most {gain:g}. Raise `power`, or lengthen the stay.",
                )
                return
