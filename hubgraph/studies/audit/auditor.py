"""What the audit's checks share: the schedule, a tolerance, and the costs that they work out."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from hubgraph.model.horizon import Key
from hubgraph.series.axis import Floats
from hubgraph.solver.compiled import Schedule
from hubgraph.topology.hub import Hub, Link

TOLERANCE = 1e-6
"""Relative to the larger side of a comparison, or to the hub's largest flow."""


class Auditor:
    def __init__(self, hub: Hub, schedule: Schedule) -> None:
        self.hub, self.schedule, self.axis, self.dt = hub, schedule, hub.axis, hub.axis.dt
        self.failures: list[str] = []
        self.owed: dict[tuple[str, str], float] = defaultdict(float)
        self.turnover = 0.0
        largest = max(float(np.abs(flow).max()) for flow in schedule.of_kind("flow").values())
        self.tolerance = TOLERANCE * max(1.0, largest)

    def __getitem__(self, key: Key) -> Floats:
        return self.schedule.series[key]

    def flow(self, link: Link) -> Floats:
        return self["flow", link.name]

    def size(self, subject: str) -> float:
        return float(self["size", subject][0])

    def at_most(self, what: str, smaller: Floats | float, larger: Floats | float) -> None:
        excess = np.atleast_1d(smaller - larger)
        allowed = np.maximum(self.tolerance, TOLERANCE * np.abs(smaller))
        if not (kept := excess <= allowed).all():
            step = int(np.argmin(kept))
            when = (
                f" at {self.axis.label(step)}"
                if len(excess) in (self.axis.steps, self.axis.steps + 1)
                else ""
            )
            self.failures.append(f"{what} is missed by {excess[step]:.6g}{when}")

    def equal(self, what: str, one: Floats | float, other: Floats | float) -> None:
        self.at_most(what, one, other)
        self.at_most(what, other, one)

    def holds(self, what: str, is_kept: object) -> None:
        if not np.all(is_kept):  # type: ignore[call-overload]
            self.failures.append(f"{what} is not kept")

    def owe(self, account: str, node: str, amounts: Floats | float) -> None:
        self.owed[account, node] += float(np.sum(amounts))
        self.turnover += float(np.sum(np.abs(amounts)))


def runs(states: Floats) -> Iterator[tuple[bool, int, int]]:
    """Each unbroken run of one state: that state, its first step and its end."""
    is_set = states > 0.5
    edges = [0, *(np.flatnonzero(np.diff(is_set)) + 1).tolist(), len(states)]
    return ((bool(is_set[first]), first, end) for first, end in pairwise(edges))
