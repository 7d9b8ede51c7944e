"""Cell losses by successive linearisation.

The losses are not convex in power and level, and a convex stand-in would let a battery burn surplus energy.
So they are replaced by their tangent plane at a schedule, and the schedule is solved again in a box around
that one, which halves each round until the plane and the exact losses agree.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hubgraph.model.linear import Relation
from hubgraph.model.rules import LossCurve
from hubgraph.series.axis import Floats
from hubgraph.solver.problem import Problem, Solution

_LEVEL_TOLERANCE = 2e-4
"""Of capacity, for the error that builds up in the level."""
_MOST_ROUNDS = 24
_NUDGE = 1e-5


def first_guess(problem: Problem) -> Problem:
    return _with_planes(problem, [curve.first_guess() for curve in problem.curves])


def linearised(problem: Problem, x: Floats) -> Problem:
    return _with_planes(problem, [_tangent(curve, x) for curve in problem.curves])


def _with_planes(problem: Problem, planes: list[Relation]) -> Problem:
    for plane in planes:
        problem = problem.with_rows(plane)
    return replace(problem, curves=())


def _point(curve: LossCurve, x: Floats) -> tuple[Floats, Floats]:
    return curve.power.at(x), curve.level.at(x) / curve.capacity


def _tangent(curve: LossCurve, x: Floats) -> Relation:
    power, state = _point(curve, x)
    step = _NUDGE * max(curve.power_limit.max(), _NUDGE)
    loss = curve.exact(power, state)
    by_power = (curve.exact(power + step, state) - loss) / step
    by_state = (curve.exact(power, state + _NUDGE) - loss) / _NUDGE
    moved = (curve.power - power) * by_power + (curve.level * (1 / curve.capacity) - state) * by_state
    return curve.loss.equals(moved + loss)


def _level_error(curve: LossCurve, x: Floats) -> float:
    missed = curve.exact(*_point(curve, x)) - curve.loss.at(x)
    return float(np.abs(np.cumsum(missed)).max()) * curve.dt / curve.capacity


def refined(
    problem: Problem, x: Floats, solve: Callable[[Problem], Solution | None], *, is_close: bool = False
) -> Solution | None:
    """A schedule near `x`, with its integers, whose losses are true. None if there is none nearby."""
    problem = problem.with_integers_at(x)
    reach = 0.01 if is_close else 0.5
    failures = 0
    for _ in range(_MOST_ROUNDS):
        boxed = linearised(problem, x)
        for curve in problem.curves:
            power, radius = curve.power.at(x), reach * curve.power_limit
            boxed = boxed.within(curve.power, power - radius, power + radius)
        if (found := solve(boxed)) is None:
            failures += 1
            if failures > 2 or reach >= 1:
                return None
            reach *= 4
            continue
        x, reach = found.columns, reach / 2
        if sum(_level_error(curve, x) for curve in problem.curves) <= _LEVEL_TOLERANCE:
            return found
    return None
