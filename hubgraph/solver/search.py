"""Exact solves that bring in binaries only where the relaxation needs them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Protocol

import numpy as np

from hubgraph.errors import InputError
from hubgraph.model.linear import Linear
from hubgraph.model.rules import no_limit
from hubgraph.series.axis import Floats, Ints, Mask
from hubgraph.solver.highs import SMALL, HighsEngine
from hubgraph.solver.losses import first_guess, linearised, refined
from hubgraph.solver.problem import Problem, Solution
from hubgraph.solver.stopping import Progress, Settings, silently
from hubgraph.solver.stretches import Cutter, stretches

_WHOLE = 1e-9
_MOST_DIVES = 60
_MANY_STEPS = 5
_STRETCH_DAYS = (1, 4)
_TIE_BREAK_NODES = 100


class Engine(Protocol):
    def relaxed(self, problem: Problem, *, duals: bool = False, to_the_end: bool = False) -> Solution: ...
    def mixed(self, problem: Problem, start: Floats | None, most_nodes: int | None) -> Solution: ...


class Solver:
    """Solves variants of one problem, each warm from the last.

    1. Solve the relaxation. If it is whole and nothing runs both ways, it is the optimum.
    2. Else close the weaker way of each pair that does, and solve again. Within the gap, that will do.
    3. On a long horizon, solve the days where it is not whole, one by one. That gives a bound too.
    4. Else branch, with binaries for those pairs alone, and for more as they turn out to need them.
    """

    def __init__(self, settings: Settings, progress: Progress = silently) -> None:
        self.settings = settings
        self.progress = progress
        self._most_nodes: int | None = None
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

    def in_order(
        self, problem: Problem, first: Linear, second: Linear, start: Floats | None = None
    ) -> Solution:
        """Minimise one gauge, then another while the first is held. Objective and bound are the first's."""
        leading = self.solve(problem.minimising(first), start)
        if leading.x is None:
            return leading
        held = holding(problem, first, leading.objective).minimising(second)
        # Where the first is known only within a gap, which schedules tie is arbitrary, and no proof is owed.
        self._most_nodes = _TIE_BREAK_NODES if leading.gap > 1e-9 else None
        try:
            found = self.solve(held, leading.x)
        finally:
            self._most_nodes = None
        best = found if found.x is not None else self.polish(held, leading.x) or leading
        is_cut_short = found.was_stopped or found.status == "unbounded"
        return replace(leading, x=best.x, status=found.status if is_cut_short else leading.status)

    def _exact(self, problem: Problem, start: Floats | None, duals: bool) -> Solution:
        # Stretches rest on exact duals, which other solvers' files round.
        is_long = len(problem.days) > 0 and isinstance(self.engine, HighsEngine)
        relaxed = self.engine.relaxed(problem, duals=duals or is_long)
        if relaxed.status == "unbounded":
            problem = problem.within_pair_limits()
            relaxed = self.engine.relaxed(problem, duals=duals or is_long)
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
        fractional = problem.integers[np.abs(integers - integers.round()) > _WHOLE]
        if not len(fractional):
            best = self._keeping(problem, relaxed.x, switched, duals)
        if start is not None and not self._is_proven(best, relaxed.bound):
            best = _better(best, self._keeping(problem, start, problem.pairs.running(start), duals))
        bound = relaxed.bound
        if is_long and not self._is_proven(best, bound):
            troubled = np.concatenate((fractional, problem.pairs.first[switched]))
            best, bound = self._in_stretches(problem, relaxed, troubled, best, duals)
        if best is not None and self._is_proven(best, bound):
            return replace(best, bound=bound)
        return self._branch(problem, self._gainful(problem, relaxed, switched), best, bound, duals)

    def _gainful(self, problem: Problem, relaxed: Solution, violated: Mask) -> Mask:
        """Without the nodes that run both ways for no gain, as a lossless store may. Their binaries would
        only slow a search.
        """
        pairs, gainful = problem.pairs, violated.copy()
        for owner in np.unique(pairs.owner[violated]):
            own = violated & (pairs.owner == owner)
            if len(problem.integers) or (gainful & ~own).any():
                closed = self.engine.relaxed(problem.within(pairs.weaker(relaxed.columns, own), upper=0.0))
                if closed.objective - relaxed.objective <= 1e-9 * abs(relaxed.objective):
                    gainful &= ~own
        return gainful

    def _in_stretches(
        self, problem: Problem, relaxed: Solution, troubled: Ints, best: Solution | None, duals: bool
    ) -> tuple[Solution | None, float]:
        """A better schedule and a better bound, from small problems around the troubled columns."""
        assert relaxed.duals is not None
        cutter, bound = Cutter.of(problem), relaxed.bound
        for days_each in _STRETCH_DAYS:
            if not (parts := stretches(problem, troubled, days_each)):
                break
            in_parts = np.logical_or.reduce(parts)[problem.pairs.first]
            # Together the parts may use up a third of the gap.
            size = abs(relaxed.bound) / (3 * len(parts))
            x, gain = self._solve_parts(
                parts, partial(cutter.priced, duals=relaxed.duals), relaxed.columns, size
            )
            bound = max(bound, relaxed.bound + gain)
            best = _better(best, self._keeping(problem, x, problem.pairs.running(x) & in_parts, duals))
            if best is not None and not self._is_proven(best, bound):
                x, _ = self._solve_parts(parts, partial(cutter.pinned, x=best.columns), best.columns, size)
                best = _better(best, self._keeping(problem, x, problem.pairs.running(x) & in_parts, duals))
            if self._is_proven(best, bound) or self.settings.reason_to_stop():
                break
        return best, bound

    def _solve_parts(
        self, parts: list[Mask], cut: Callable[[Mask], Problem], around: Floats, size: float
    ) -> tuple[Floats, float]:
        """`around` with each part solved on its own, and the sum of what each is proven to cost more
        than there.
        """
        x, gain, solver = around.copy(), 0.0, Solver(self.settings)
        for done, inside in enumerate(parts):
            self.progress("Solving stretches", done, len(parts))
            part = cut(inside)
            found = solver.solve(replace(part, offset=size - part.objective_at(around[inside])))
            if found.x is not None:
                x[inside] = found.x
                gain += max(0.0, found.bound - size)
        return x, gain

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
            mixed, start = _with_binaries(problem, switched, violated, best.x if best else None)
            found = self.engine.mixed(mixed, start, self._most_nodes)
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
            switched, violated = switched | fresh, violated | fresh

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


def _with_binaries(
    problem: Problem, switched: Mask, violated: Mask, x: Floats | None
) -> tuple[Problem, Floats | None]:
    """The problem to branch on, and a schedule as its start."""
    pairs, mixed = problem.pairs, problem.with_switches(switched)
    if x is not None:
        x = np.concatenate((x, (x[pairs.first] > x[pairs.second])[switched]), dtype=np.float64)
    switches, sums = Linear.of(np.arange(len(problem.cost), len(mixed.cost))), []
    for owner in np.unique(pairs.owner[switched]) if len(problem.cost) <= SMALL else ():
        own = pairs.owner[switched] == owner
        if len(burning := np.flatnonzero(own & violated[switched])) >= _MANY_STEPS:
            stretch = switches[burning[0] : burning[-1] + 1]
            sums += [switches[own].total()] + [stretch.total()] * (len(stretch) < int(own.sum()))
    if not sums:
        return mixed, x
    tallies = Linear.stack(sums)
    return mixed.with_tallies(tallies), None if x is None else np.concatenate((x, tallies.at(x)))


def holding(problem: Problem, gauge: Linear, value: float) -> Problem:
    """With a gauge no higher than a value that it was seen to reach.

    Cell losses are linearised anew for each solve, which reproduces a value less closely.
    """
    return problem.within(gauge, upper=value + (1e-4 if problem.curves else 1e-9) * abs(value) + 1e-8)


def _better(one: Solution | None, other: Solution | None) -> Solution | None:
    return min(
        (found for found in (one, other) if found is not None),
        key=lambda found: found.objective,
        default=None,
    )
