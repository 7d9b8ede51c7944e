"""Exact solves that bring in binaries only where the relaxation needs them."""

from dataclasses import replace
from itertools import pairwise
from typing import Protocol

import numpy as np

from hubgraph.errors import InputError
from hubgraph.model.linear import Linear
from hubgraph.model.rules import no_limit
from hubgraph.series.axis import Floats, Mask
from hubgraph.solver.highs import SMALL, HighsEngine
from hubgraph.solver.losses import first_guess, linearised, refined
from hubgraph.solver.problem import Problem, Solution
from hubgraph.solver.stopping import Progress, Settings, silently

_WHOLE = 1e-9
_MOST_DIVES = 60


class Engine(Protocol):
    def relaxed(self, problem: Problem, *, duals: bool = False, to_the_end: bool = False) -> Solution: ...
    def mixed(self, problem: Problem, start: Floats | None) -> Solution: ...


class Solver:
    """Solves variants of one problem, each warm from the last.

    1. Solve the relaxation. If it is whole and nothing runs both ways, it is the optimum.
    2. Else close the weaker way of each pair that does, and solve again. Within the gap, that will do.
    3. Else branch, with binaries for those pairs alone, and for more as they turn out to need them.
    """

    def __init__(self, settings: Settings, progress: Progress = silently) -> None:
        self.settings = settings
        self.engine: Engine
        if settings.solver == "highs":
            self.engine = HighsEngine(settings, progress)
        else:
            from hubgraph.solver.external import PyomoEngine

            self.engine = PyomoEngine(settings)

    def solve(self, problem: Problem, start: Floats | None = None, *, duals: bool = False) -> Solution:
        """`start` is a schedule whose on/off choices are worth trying. It may lack columns added since."""
        if reason := self.settings.reason_to_stop():
            return Solution(reason)
        if not problem.curves:
            return self._exact(problem, start, duals)
        first = self._exact(
            first_guess(problem) if start is None else linearised(problem, start), start, False
        )
        if first.x is None:
            return first
        best = refined(problem, first.x, lambda variant: self._dive(variant, duals))
        if best is None and start is None:
            # The on/off choices made for the first guess may not suit the true losses.
            return self.solve(problem, first.x, duals=duals)
        if best is None:
            return Solution("infeasible")
        bound = best.objective - (first.objective - first.bound)
        return replace(best, status=first.status, bound=bound, has_fixed_integers=len(problem.integers) > 0)

    def polish(self, problem: Problem, x: Floats) -> Solution | None:
        """The best schedule that keeps the on/off choices of another. It runs even when told to stop."""
        if problem.curves:
            return refined(problem, x, lambda variant: self._dive(variant, False), is_close=True)
        return self._keeping(problem, x, np.zeros(len(problem.pairs.first), dtype=np.bool_), False)

    def in_order(self, problem: Problem, gauges: list[Linear], start: Floats | None = None) -> Solution:
        """Minimise each gauge, or its negative, while holding those before it. The result is the first one's."""
        first = best = self.solve(problem.minimising(gauges[0]), start)
        for held, following in pairwise(gauges):
            if best.x is None:
                return first
            problem = holding(problem, held, float(held.at(best.x)[0]))
            variant = problem.minimising(following)
            found = self.solve(variant, best.x)
            best = found if found.x is not None else self.polish(variant, best.x) or best
            first = replace(first, x=best.x, status=found.status if found.was_stopped else first.status)
        return first

    def _exact(self, problem: Problem, start: Floats | None, duals: bool) -> Solution:
        relaxed = self.engine.relaxed(problem, duals=duals)
        if relaxed.status == "unbounded":
            problem = problem.within_pair_limits()
            relaxed = self.engine.relaxed(problem, duals=duals)
        if relaxed.status == "unbounded":
            anything = (
                self._exact(problem.minimising(Linear.fixed(0.0)), None, False)
                if problem.cost.any()
                else None
            )
            return relaxed if anything and anything.x is not None else anything or Solution("infeasible")
        if relaxed.x is None:
            return relaxed
        switched = problem.pairs.violated(relaxed.x)
        if not switched.any() and not len(problem.integers):
            return relaxed

        best: Solution | None = None
        integers = relaxed.x[problem.integers]
        if (np.abs(integers - integers.round()) <= _WHOLE).all():
            best = self._keeping(problem, relaxed.x, switched, duals)
        if start is not None and not self._is_proven(best, relaxed.bound):
            running = np.maximum(start[problem.pairs.first], start[problem.pairs.second]) > 0
            best = _better(best, self._keeping(problem, start, running, duals))
        if best is not None and self._is_proven(best, relaxed.bound):
            return replace(best, bound=relaxed.bound)
        return self._branch(problem, switched, best, relaxed.bound, duals)

    def _branch(
        self, problem: Problem, violated: Mask, best: Solution | None, bound: float, duals: bool
    ) -> Solution:
        pairs = problem.pairs
        # With other integers open, a violation in the relaxation says little about the optimum.
        switched = violated & (pairs.bounded if len(problem.integers) else True)
        while True:
            if (unbounded := switched & ~pairs.bounded).any():
                raise InputError(no_limit(pairs.subjects[pairs.owner[np.argmax(unbounded)]]))
            if len(problem.cost) <= SMALL:
                # On a small problem another round costs more than the rest of a store's binaries.
                switched = np.isin(pairs.owner, pairs.owner[switched]) & pairs.bounded
            start = None
            if best is not None:
                x = best.columns
                start = np.concatenate((x, (x[pairs.first] > x[pairs.second])[switched]), dtype=np.float64)
            found = self.engine.mixed(problem.with_switches(switched), start)
            bound = max(bound, found.bound)
            if found.x is None:
                return (
                    found
                    if best is None
                    else replace(best, bound=bound, status=found.status if found.was_stopped else "optimal")
                )
            x = found.x[: len(problem.cost)]
            fresh = pairs.violated(x) & ~switched
            best = _better(self._keeping(problem, x, switched | fresh, duals), best)
            if best is None and not fresh.any():
                best = Solution("optimal", x, found.objective, has_fixed_integers=True)
            if best is not None and (self._is_proven(best, bound) or not (fresh.any() or found.was_stopped)):
                return replace(best, bound=bound)
            if found.was_stopped:
                return (
                    Solution(found.status)
                    if best is None
                    else replace(best, bound=bound, status=found.status)
                )
            switched |= fresh

    def _is_proven(self, solution: Solution | None, bound: float) -> bool:
        return solution is not None and replace(solution, bound=bound).gap <= self.settings.gap

    def _keeping(self, problem: Problem, x: Floats, directed: Mask, duals: bool) -> Solution | None:
        """Solve with the integers of `x`, and its direction in some pairs."""
        closed = problem.pairs.weaker(x, directed)
        found = self._dive(problem.with_integers_at(x).within(closed, upper=0.0), duals)
        return found and replace(found, has_fixed_integers=True)

    def _dive(self, problem: Problem, duals: bool) -> Solution | None:
        for _ in range(_MOST_DIVES):
            found = self.engine.relaxed(problem, duals=duals, to_the_end=True)
            if found.x is None:
                return None
            if not (violated := problem.pairs.violated(found.x)).any():
                return found
            problem = problem.within(problem.pairs.weaker(found.x, violated), upper=0.0)
        return None


def holding(problem: Problem, gauge: Linear, value: float) -> Problem:
    """With a gauge, or its negative, no higher than a value that it was seen to reach."""
    value += 1e-9 * abs(value) + 1e-8
    return (
        problem.within(gauge, upper=value)
        if gauge.coefficients[0] > 0
        else problem.within(gauge, lower=-value)
    )


def _better(one: Solution | None, other: Solution | None) -> Solution | None:
    return min(
        (found for found in (one, other) if found is not None),
        key=lambda found: found.objective,
        default=None,
    )
