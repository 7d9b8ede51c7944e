"""Any other solver that Pyomo knows. It is handed the compiled problem afresh for each solve."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.environ as pyomo
from pyomo.common.errors import ApplicationError

from hubgraph.errors import InputError, NoSolutionError, closest
from hubgraph.model.equations import Rows, bound, pyomo_expressions
from hubgraph.model.linear import Linear
from hubgraph.series.axis import Floats
from hubgraph.solver.problem import Problem, Solution, Status
from hubgraph.solver.stopping import Settings, interrupted

_GAP_AND_TIME_OPTIONS = {
    "cbc": ("ratio", "sec"),
    "glpk": ("mipgap", "tmlim"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "cplex": ("mip_tolerances_mipgap", "timelimit"),
    "scip": ("limits/gap", "limits/time"),
    "xpress": ("miprelstop", "maxtime"),
    "highs": ("mip_rel_gap", "time_limit"),
}
_STATUS: dict[str, Status] = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "infeasibleOrUnbounded": "unbounded",
    # GLPK's presolver says no more than this of a problem that is one or the other.
    "other": "unbounded",
    "maxTimeLimit": "time_limit",
    "intermediateNonInteger": "time_limit",
    "userInterrupt": "interrupted",
}


@contextmanager
def _quiet() -> Iterator[None]:
    """Pyomo logs to standard output, which may be promised to JSON."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


class PyomoEngine:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        name = settings.solver
        with _quiet():
            if name not in pyomo.SolverFactory:
                meant = closest(name, pyomo.SolverFactory)
                raise InputError(
                    f'Pyomo knows no solver named "{name}".' + (f' Did you mean "{meant}"?' if meant else "")
                )
            if not pyomo.SolverFactory(name).available(exception_flag=False):
                raise InputError(
                    f'the solver "{name}" is not installed, or not on the PATH. HiGHS needs no installing.'
                )
        self.option_names = next(
            (names for family, names in _GAP_AND_TIME_OPTIONS.items() if family in name), None
        )
        if self.option_names is None and settings.time_limit is not None:
            raise InputError(f'how to give "{name}" a time limit is not known. Leave the limit out.')

    def relaxed(self, problem: Problem, *, duals: bool = False, to_the_end: bool = False) -> Solution:
        solution = self._run(problem, is_mixed=False, duals=duals, to_the_end=to_the_end)
        return solution if solution.status == "optimal" else Solution(solution.status)

    def mixed(self, problem: Problem, start: Floats | None, most_nodes: int | None) -> Solution:
        return self._run(problem, is_mixed=True, duals=False, to_the_end=False)

    def _run(self, problem: Problem, *, is_mixed: bool, duals: bool, to_the_end: bool) -> Solution:
        if (problem.lower > problem.upper).any():
            return Solution("infeasible")
        model = _as_pyomo(problem, is_mixed)
        if duals:
            model.dual = pyomo.Suffix(direction=pyomo.Suffix.IMPORT)
        solver = pyomo.SolverFactory(self.settings.solver)
        if self.option_names and is_mixed:
            solver.options[self.option_names[0]] = self.settings.gap
        if self.option_names and self.settings.time_limit is not None and not to_the_end:
            solver.options[self.option_names[1]] = max(1, math.ceil(self.settings.seconds_left))
        with _quiet():
            try:
                results = solver.solve(model, load_solutions=False)
            except (ApplicationError, RuntimeError, ValueError) as error:
                if interrupted():
                    return Solution("interrupted")
                raise NoSolutionError(f"{self.settings.solver} failed: {error}") from None
            condition = str(results.solver.termination_condition)
            status = self._status(condition)
            if (
                status in ("infeasible", "unbounded")
                or condition == "intermediateNonInteger"
                or not len(results.solution)
            ):
                return Solution(status)
            model.solutions.load_from(results)
        x = np.array([variable.value or 0.0 for variable in model.x.values()]).clip(
            problem.lower, problem.upper
        )
        objective = problem.objective_at(x)
        row_duals = None
        if duals:
            row_duals = np.zeros(len(problem.row_lower))
            row_duals[model.rows.steps] = [model.dual.get(row, 0.0) for row in model.rows.values()]
        return Solution(status, x, objective, self._bound(results, objective, is_mixed, status), row_duals)

    def _status(self, condition: str) -> Status:
        reason = self.settings.reason_to_stop()
        if reason and condition not in ("optimal", "infeasible", "unbounded"):
            return reason
        # GLPK calls a schedule within the gap "feasible".
        if condition == "feasible":
            return "optimal"
        if condition not in _STATUS:
            raise NoSolutionError(f"{self.settings.solver} stopped with: {condition}.")
        return _STATUS[condition]

    def _bound(self, results: Any, objective: float, is_mixed: bool, status: Status) -> float:
        """Solvers round the bound that they print, so a proven gap is the safer word."""
        if not is_mixed:
            return objective
        printed = results.problem.lower_bound
        printed = min(printed, objective) if isinstance(printed, float) else -np.inf
        return (
            max(printed, objective - self.settings.gap * abs(objective)) if status == "optimal" else printed
        )


def _as_pyomo(problem: Problem, is_mixed: bool) -> Any:
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var(range(len(problem.cost)))
    x = Linear.of_pyomo(model.x.values())
    bound(x, problem.lower, problem.upper)
    for column in problem.integers.tolist() if is_mixed else []:
        model.x[column].domain = pyomo.Integers
    binding = np.flatnonzero(np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper))
    rows = problem.matrix.as_linear()[binding]
    rows = rows.with_variables(x.variables[rows.variables])
    model.rows = Rows(rows.between(problem.row_lower[binding], problem.row_upper[binding]), binding, None)
    model.rows.write_out()
    model.objective = pyomo.Objective(expr=pyomo_expressions((x * problem.cost).total() + problem.offset)[0])
    return model
