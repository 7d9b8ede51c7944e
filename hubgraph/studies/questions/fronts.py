"""The front between two linear objectives, both minimised."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from hubgraph.model.linear import Linear
from hubgraph.series.axis import Floats
from hubgraph.solver.magnitudes import units_in
from hubgraph.solver.problem import Problem, Solution
from hubgraph.solver.search import Solver
from hubgraph.solver.tolerances import SAME_VALUE

Method = Literal["epsilon", "nbi"]

# A small weight on both objectives keeps a point from being only weakly efficient.
_AUGMENTATION = 1e-4


@dataclass(frozen=True)
class Point:
    values: Floats
    solution: Solution


@dataclass(frozen=True)
class Front:
    """By the first objective ascending. `stopped` says why it is incomplete, if it is."""

    points: list[Point]
    stopped: str | None = None
    is_proven: bool = True
    """Whether every point was solved to the gap, or shown not to exist."""


def front(
    solver: Solver,
    problem: Problem,
    objectives: Linear,
    count: int,
    method: Method,
    on_point: Callable[[int], None] = lambda done: None,
    start: Floats | None = None,
) -> Front:
    width = len(problem.cost)
    gauged, gauges = problem.with_gauge(objectives)
    points: list[Point] = []
    stopped, is_proven = None, True
    units = units_in(problem, objectives)

    def keep(solution: Solution) -> None:
        nonlocal stopped, is_proven
        is_proven &= solution.status not in ("feasible", "unknown")
        if solution.was_stopped or solution.status == "unbounded":
            stopped = solution.status
        if solution.x is not None:
            points.append(Point(objectives.at(solution.x), replace(solution, x=solution.x[:width])))
        on_point(len(points))

    first, second = gauges[:1], gauges[1:]
    keep(solver.in_order(gauged, first, second, start))
    keep(solver.in_order(gauged, second, first, points[-1].solution.x if points else None))
    if len(points) == 2 and not stopped:
        best = np.array([points[0].values[0], points[1].values[1]])
        spread = np.array([points[1].values[0], points[0].values[1]]) - best
        if (spread > _resolution(points, units)).all():
            inner = _by_epsilon if method == "epsilon" else _by_normals
            for solution in inner(solver, gauged, gauges, best, spread, count, points[1].solution.columns):
                keep(solution)
    return Front(_efficient(points, units), stopped, is_proven)


def _by_epsilon(
    solver: Solver, problem: Problem, gauges: Linear, best: Floats, spread: Floats, count: int, x: Floats
) -> Iterator[Solution]:
    """From the tightest limit on the second objective up, so that each schedule is a start for the next."""
    problem = problem.minimising((gauges * np.array([1, _AUGMENTATION * spread[0] / spread[1]])).total())
    for share in np.linspace(0, 1, count)[1:-1]:
        solution = solver.solve(problem.within(gauges[1:], upper=best[1] + share * spread[1]), x)
        x = x if solution.x is None else solution.x
        yield solution


def _by_normals(
    solver: Solver, problem: Problem, gauges: Linear, best: Floats, spread: Floats, count: int, x: Floats
) -> Iterator[Solution]:
    """From even points on the line between the ends, as far along its normal as both objectives allow.

    The objectives may fall short of the normal, so a gap in a mixed-integer front does not make a solve fail.
    """
    problem, advance = problem.with_columns(1, lower=-np.inf)
    problem, reach = problem.with_gauge(gauges + advance.repeated(2) * spread)
    # In the objectives' own units, so that the gap means what it does for a bound.
    size = (np.abs(best) + spread).max()
    scaled = (gauges - best) * (1 / spread)
    problem = problem.minimising(
        (scaled.total() * _AUGMENTATION - advance) * spread.max() + size + spread.max()
    )
    for share in np.linspace(1, 0, count)[1:-1]:
        solution = solver.solve(problem.within(reach, upper=best + spread * [share, 1 - share]), x)
        x = x if solution.x is None else solution.x
        yield solution


def _resolution(points: list[Point], units: Floats) -> Floats:
    return np.asarray(
        SAME_VALUE * (np.abs([point.values for point in points]).max(axis=0) + units), np.float64
    )


def _efficient(points: list[Point], units: Floats) -> list[Point]:
    """Without dominated and repeated points."""
    kept: list[Point] = []
    near = _resolution(points, units) if points else np.zeros(2)
    for point in sorted(points, key=lambda point: point.values.tolist()):
        if kept and point.values[1] >= kept[-1].values[1] - near[1]:
            continue
        while kept and point.values[0] <= kept[-1].values[0] + near[0]:
            kept.pop()
        kept.append(point)
    return kept
