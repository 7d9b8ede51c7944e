"""The best decisions, from all scenarios stacked into one problem."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hubgraph.series.axis import Floats
from hubgraph.solver.problem import Problem, Solution
from hubgraph.solver.search import Solver
from hubgraph.solver.stacking import Stack
from hubgraph.solver.stopping import Progress, Settings
from hubgraph.studies.questions.hedge.conflict import no_plan
from hubgraph.studies.questions.hedge.decisions import Case
from hubgraph.studies.questions.hedge.risk import Objective

_WORK = 200_000_000_000
"""Nodes times the square of the columns, as a node's time grows about so."""
_LEAST_NODES, _MOST_NODES = 100, 1_000_000


@dataclass(frozen=True, eq=False)
class Plan:
    """A schedule for each scenario, and what is proven of them together."""

    columns: list[Floats]
    proof: Solution


def _most_nodes(problem: Problem, settings: Settings) -> int | None:
    """With no time limit, a search ends after a fixed amount of work, and so alike on any machine."""
    if settings.time_limit is not None:
        return None
    return min(max(_WORK // len(problem.cost) ** 2, _LEAST_NODES), _MOST_NODES)


def stacked_plan(
    cases: Sequence[Case],
    objective: Objective,
    known: Sequence[Floats] | None,
    settings: Settings,
    progress: Progress,
) -> Plan:
    """`known` has a schedule for each scenario, all under the same decisions."""
    progress("Solving all scenarios together", 0, 0)
    stack = Stack.of([case.problem for case in cases], [case.decisions() for case in cases])
    problem, start = objective.over(*objective.with_columns(stack.problem), stack.costs), None
    if known is not None:
        x = stack.joined(known)
        start = np.concatenate((x, objective.own_columns(stack.costs.at(x))))
    found = Solver(settings, progress).solve(
        problem, start, known=start, most_nodes=_most_nodes(problem, settings)
    )
    if found.status == "unknown" and known is None and _most_nodes(problem, settings):
        found = Solver(settings, progress).solve(problem)
    if found.x is not None:
        return Plan(stack.split(found.x), found)
    if known is not None and found.status != "unbounded":
        return Plan(
            list(known), Solution(found.status if found.was_stopped else "feasible", bound=found.bound)
        )
    raise no_plan(cases, found, settings, progress)
