"""Sizes by cutting planes: a small problem chooses them, and each long scenario prices them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hubgraph.series.axis import Floats, Ints
from hubgraph.solver.balance_cuts import with_balance_cuts
from hubgraph.solver.design.cuts import Cut, Fit
from hubgraph.solver.design.master import Master
from hubgraph.solver.design.split import Split
from hubgraph.solver.design.step import LEAST_HEIGHT, described
from hubgraph.solver.problem import Solution, Status
from hubgraph.solver.search import Solver
from hubgraph.solver.stacking import Stack
from hubgraph.solver.stopping import Progress, Settings
from hubgraph.studies.parallel.residents import Residents
from hubgraph.studies.questions.hedge.decisions import Case
from hubgraph.studies.questions.hedge.plan import Plan
from hubgraph.studies.questions.hedge.risk import Objective
from hubgraph.studies.questions.hedge.weather_year import WeatherYear, master_gap

_MOST_COLUMNS = 4000


def splits_of(cases: Sequence[Case], settings: Settings) -> list[Split] | None:
    """None unless sizes alone are decided ahead, and one stacked problem would be slow."""
    keys = cases[0].keys
    if settings.solver != "highs" or not keys or any(key[0] not in ("size", "built") for key in keys):
        return None
    if any(case.problem.curves or case.problem.squares for case in cases):
        return None
    splits = [Split.of(with_balance_cuts(case.problem)) for case in cases]
    for case, split in zip(cases, splits, strict=True):
        pairs = case.problem.pairs
        is_paired = np.isin(split.columns, (pairs.first, pairs.second)).any()
        if is_paired or not np.isin(case.decisions().variables, split.columns).all():
            return None
    is_long = sum(split.heights.max(initial=0) for split in splits) >= LEAST_HEIGHT
    return splits if is_long and sum(len(split.columns) for split in splits) <= _MOST_COLUMNS else None


def sized_plan(
    cases: Sequence[Case],
    splits: Sequence[Split],
    years: Residents[WeatherYear],
    objective: Objective,
    settings: Settings,
    progress: Progress,
) -> Plan | Solution:
    """Each scenario's design has the sizes, which all share, and its own peaks.

    A bare `Solution` says why there is no plan.
    """
    shared = [
        (own := case.decisions()).with_variables(np.searchsorted(split.columns, own.variables))
        for case, split in zip(cases, splits, strict=True)
    ]
    designs = Stack.of([split.design() for split in splits], shared)
    size, gap, nothing = len(designs.problem.cost), master_gap(settings), [None] * len(cases)
    problem, tail = objective.with_columns(designs.problem)
    problem, running = problem.with_columns(len(cases), lower=-np.inf)
    problem = objective.over(problem, tail, designs.costs + running)
    master = Master(problem, size, len(cases), gap, Solver(Settings(gap=gap / 10)).solve)
    known = years.ask(WeatherYear.known_planes, nothing)
    for index, (planes, places) in enumerate(zip(known, designs.columns, strict=True)):
        master.learn(
            [(index, _spread(at, places, size, 0.0), _in_stack(cut, places, size)) for at, cut in planes]
        )

    def operations(design: Floats, surcharge: float) -> list[Cut | Status]:
        if reason := settings.reason_to_stop():
            return [reason]
        answers = years.ask(WeatherYear.at, [(own, surcharge) for own in designs.split(design)])
        return [
            own if isinstance(own, str) else _in_stack(own, places, size)
            for own, places in zip(answers, designs.columns, strict=True)
        ]

    def watch(is_best: bool) -> None:
        if is_best and master.best is not None:
            years.ask(WeatherYear.hold, designs.split(master.best.design))
        progress(described(master), 0, 0)

    start = None
    if all(known):
        # All were last run at the base's sizes, which are a good first guess even where they fail.
        start = designs.joined([planes[-1][0] for planes in known])
    status = master.run(operations, watch, start)
    if master.best is None:
        return Solution(status, bound=master.bound)
    progress("Solving each scenario under the plan", 0, 0)
    columns = [x for x in years.ask(WeatherYear.finished, nothing) if x is not None]
    stopped = status if status in ("time_limit", "interrupted") else "feasible"
    return (
        Plan(columns, Solution(stopped, bound=master.bound))
        if len(columns) == len(cases)
        else Solution("unknown", bound=master.bound)
    )


def _spread(values: Floats, places: Ints, size: int, elsewhere: float) -> Floats:
    spread = np.full(size, elsewhere)
    spread[places] = values
    return spread


def _in_stack(cut: Cut, places: Ints, size: int) -> Cut:
    fit = cut.fit and Fit(
        cut.fit.cost,
        _spread(cut.fit.least, places, size, -np.inf),
        _spread(cut.fit.most, places, size, np.inf),
    )
    return replace(cut, slopes=_spread(cut.slopes, places, size, 0.0), fit=fit)
