"""A step of a search: where a few sizes make a long problem slow, find them first."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hubgraph.series.axis import Floats
from hubgraph.solver.attempt import Attempt
from hubgraph.solver.design.cuts import Cut
from hubgraph.solver.design.master import Master, Solve
from hubgraph.solver.design.operation import Operation
from hubgraph.solver.design.split import Split
from hubgraph.solver.highs import HighsEngine
from hubgraph.solver.problem import Problem, Solution, Status
from hubgraph.solver.scaling import ScaledEngine, Scales
from hubgraph.solver.stopping import Progress, Settings, silently
from hubgraph.solver.tolerances import FEASIBLE_MIXED, PROOF_NOISE, WHOLE

LEAST_HEIGHT = 1500
"""A priced size in this many rows makes the simplex method slower than the rounds that avoid it."""
_MOST_COLUMNS = 2000
_SHARE_OF_GAP = 0.9
"""The rest is left for stores that turn out to run both ways."""
_MOST_DIVES = 60
_LEEWAYS = (0.0, 0.01, 0.1)


def worth_splitting(problem: Problem) -> Split | None:
    if not len(problem.flows) or np.bincount(problem.matrix.columns).max(initial=0) < LEAST_HEIGHT:
        return None
    split = Split.of(problem)
    if not 0 < len(split.columns) <= _MOST_COLUMNS:
        return None
    is_paired = np.isin(split.columns, (problem.pairs.first, problem.pairs.second))
    return (
        split if (split.heights[split.prices() > 0] >= LEAST_HEIGHT).any() and not is_paired.any() else None
    )


def design_first(
    attempt: Attempt,
    split: Split,
    solver: Callable[[Settings], Solve],
    settings: Settings,
    progress: Progress,
) -> Solution | None:
    """Offer a bound and a schedule. If that is not enough, leave the engine near the whole problem's optimum.

    The schedule has no prices, as they would be those of fixed sizes. So where prices are asked for, it is
    not offered, and only returned as a last resort.
    """
    problem, findings, engine = attempt.problem, attempt.findings, attempt.engine
    assert isinstance(engine.inner, HighsEngine)
    sizing = _Sizing(attempt, split, settings)
    if (x := sizing.best(solver, progress)) is None:
        return None
    found = sizing.repaired(x)
    findings.offer_schedule(None if attempt.duals else found)
    if findings.is_closed or findings.stopped_by:
        return found
    progress("Solving with the sizes set free", 0, 0)
    engine.inner.start_from(sizing.operation.basis())
    del sizing
    _set_free(attempt, split, x[split.columns])
    if attempt.duals and found is not None and len(problem.integers) and not findings.stopped_by:
        attempt.try_keeping(found.columns, problem.pairs.violated(x))
    return found


class _Sizing:
    def __init__(self, attempt: Attempt, split: Split, settings: Settings) -> None:
        self.problem, self.findings, self.split, self.settings = (
            attempt.problem,
            attempt.findings,
            split,
            settings,
        )
        self.scales, self.design = attempt.engine.scales(self.problem), split.design()
        self.operation = Operation(split, self.scales, settings)
        self.surcharge = 1.0

    def best(self, solver: Callable[[Settings], Solve], progress: Progress) -> Floats | None:
        """The best design and its relaxed operation, in the whole problem's columns."""
        gap = max(self.findings.gap * _SHARE_OF_GAP, PROOF_NOISE)
        master = Master.weighted(self.design, [1.0], gap, solver(replace(self.settings, gap=gap / 10)))
        x: Floats | None = None

        def ask(design: Floats, surcharge: float) -> list[Cut | Status]:
            self.surcharge = surcharge
            return [self.operation.at(design, surcharge)]

        def watch(is_best: bool) -> None:
            nonlocal x
            if is_best and master.best is not None:
                x = self.operation.schedule(master.best.design)
            progress(described(master), 0, 0)

        status = master.run(ask, watch)
        if status == "infeasible" and x is not None:
            status = "unknown"
        self.findings.offer_relaxation(Solution(status, bound=master.bound))
        return x

    def repaired(self, x: Floats) -> Solution | None:
        """With each unit on that runs at all, and no pair running both ways. It ignores a call to stop."""
        problem, pairs, design = self.problem, self.problem.pairs, x[self.split.columns]
        switches = np.setdiff1d(problem.integers, self.split.columns)
        small = ScaledEngine(HighsEngine(self.settings, silently))
        for dives in range(_MOST_DIVES):
            if is_schedule(problem, self.scales, self.split, x):
                return Solution(
                    "feasible", x, problem.objective_at(x), unit=self.scales.objective(problem)[1]
                )
            closed = pairs.weaker(x, pairs.violated(x))
            if not len(closed) and (dives or not len(switches)):
                break
            self.operation.hold(switches, np.ceil(x[switches] - FEASIBLE_MIXED))
            self.operation.hold(closed, np.zeros(len(closed)))
            cut = self.operation.at(design, self.surcharge, to_the_end=True)
            if not isinstance(cut, Cut) or cut.fit is None:
                break
            # A peak is charged as it is reached, so the design must fit the new schedule tightly.
            fitting = self.design.within(np.arange(len(design)), cut.fit.least, cut.fit.most)
            if (fitted := small.relaxed(fitting.with_integers_at(design), to_the_end=True)).x is None:
                break
            x = self.operation.schedule(fitted.x)
        return None


def _set_free(attempt: Attempt, split: Split, design: Floats) -> None:
    """Little by little, since the simplex method would first throw each size to one of its bounds."""
    for share in _LEEWAYS:
        leeway = share * np.abs(design)
        found = attempt.engine.relaxed(
            attempt.problem.within(split.columns, design - leeway, design + leeway)
        )
        attempt.findings.note_stop(found)
        if found.x is None:
            return
        design = found.x[split.columns]


def described(master: Master) -> str:
    if master.best is None:
        return f"Sizing, round {master.rounds}"
    gap = f"{master.gap:.3%}" if master.gap < 1 else "over 100%"
    return f"Sizing, round {master.rounds}: best cost {master.best.cost:,.7g}, gap {gap}"


def is_schedule(problem: Problem, scales: Scales, split: Split, x: Floats) -> bool:
    """Whether it keeps every rule, among them those that the operation relaxes."""
    switches = x[np.setdiff1d(problem.integers, split.columns)]
    if problem.pairs.violated(x).any() or (np.abs(switches - switches.round()) > WHOLE).any():
        return False
    reached = problem.matrix.times(x)
    rows = np.maximum(problem.row_lower - reached, reached - problem.row_upper) / scales.linear_rows.units
    columns = np.maximum(problem.lower - x, x - problem.upper) / scales.column_units
    return bool(max(rows.max(), columns.max()) <= FEASIBLE_MIXED)
