"""A step of a search: where a few sizes make a long problem slow, find them first."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hubgraph.series.axis import Floats
from hubgraph.solver.attempt import Attempt, keeping
from hubgraph.solver.design.master import Master, Solve
from hubgraph.solver.design.operation import Operation
from hubgraph.solver.design.split import Split
from hubgraph.solver.highs import HighsEngine
from hubgraph.solver.problem import Problem, Solution
from hubgraph.solver.scaling import Scales
from hubgraph.solver.stopping import Progress, Settings
from hubgraph.solver.tolerances import FEASIBLE_MIXED, PROOF_NOISE

LEAST_HEIGHT = 1500
"""A priced size in this many rows makes the simplex method slower than the rounds that avoid it."""
_MOST_COLUMNS = 2000
_SHARE_OF_GAP = 0.9
"""The rest is left for stores that turn out to run both ways."""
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
    operation = Operation(split, engine.scales(problem), settings)
    if (x := _best_design(attempt, split, operation, solver, settings, progress)) is None:
        return None
    found: Solution | None = None
    if is_schedule(problem, engine.scales(problem), split, x):
        found = Solution(
            "feasible", x, problem.objective_at(x), unit=engine.scales(problem).objective(problem)[1]
        )
        findings.offer_schedule(None if attempt.duals else found)
        if findings.is_closed or findings.stopped_by:
            return found
    engine.inner.start_from(operation.basis())
    del operation
    design, violated = x[split.columns], problem.pairs.violated(x)
    fixed = problem.within(split.columns, design, design)
    if found is None:
        found = keeping(engine, fixed, _rounded_up(problem, x), violated)
        findings.offer_schedule(None if attempt.duals else found)
    if not (findings.is_closed or findings.stopped_by):
        progress("Solving with the sizes set free", 0, 0)
        _set_free(attempt, split, design)
    if attempt.duals and found is not None and len(problem.integers) and not findings.stopped_by:
        attempt.try_keeping(found.columns, violated)
    return found


def _best_design(
    attempt: Attempt,
    split: Split,
    operation: Operation,
    solver: Callable[[Settings], Solve],
    settings: Settings,
    progress: Progress,
) -> Floats | None:
    """With its operation, in the whole problem's columns."""
    gap = max(attempt.findings.gap * _SHARE_OF_GAP, PROOF_NOISE)
    master = Master.weighted(split.design(), [1.0], gap, solver(replace(settings, gap=gap / 10)))
    x: Floats | None = None

    def watch(is_best: bool) -> None:
        nonlocal x
        if is_best and master.best is not None:
            x = operation.schedule(master.best.design)
        progress(described(master), 0, 0)

    status = master.run(lambda design, surcharge: [operation.at(design, surcharge)], watch)
    if status == "infeasible" and x is not None:
        status = "unknown"
    attempt.findings.offer_relaxation(Solution(status, bound=master.bound))
    return x


def _rounded_up(problem: Problem, x: Floats) -> Floats:
    """A unit that runs at all is on."""
    rounded = x.copy()
    rounded[problem.integers] = np.ceil(x[problem.integers] - FEASIBLE_MIXED)
    return rounded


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
    if problem.pairs.violated(x).any() or len(np.setdiff1d(problem.integers, split.columns)):
        return False
    reached = problem.matrix.times(x)
    rows = np.maximum(problem.row_lower - reached, reached - problem.row_upper) / scales.linear_rows.units
    columns = np.maximum(problem.lower - x, x - problem.upper) / scales.column_units
    return bool(max(rows.max(), columns.max()) <= FEASIBLE_MIXED)
