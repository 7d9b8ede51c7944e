"""Any engine, made indifferent to the hub's units and to limits that are huge."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hubgraph.errors import NoSolutionError
from hubgraph.series.axis import Floats
from hubgraph.solver.engine import Engine
from hubgraph.solver.gates import Gates
from hubgraph.solver.magnitudes import column_magnitudes, objective_unit, row_magnitudes, unit_of
from hubgraph.solver.problem import Matrix, Problem, Solution
from hubgraph.solver.tolerances import DUST, FAR, FEASIBLE_MIXED, NEGLIGIBLE, SMALLEST_COEFFICIENT

_REMEMBERED = 3


@dataclass(frozen=True, eq=False)
class _ScaledRows:
    matrix: Matrix
    units: Floats
    dropped: Matrix | None = None
    """The negligible coefficients, unscaled."""

    @classmethod
    def of(cls, matrix: Matrix, column_units: Floats, magnitudes: Floats) -> "_ScaledRows":
        counts, units = np.diff(matrix.starts), unit_of(magnitudes)
        values = matrix.values * column_units[matrix.columns]
        sizes = np.abs(values)
        if (sizes >= SMALLEST_COEFFICIENT * np.repeat(units, counts)).all():
            values /= np.repeat(units, counts)
            is_same = np.array_equal(values, matrix.values)
            return cls(matrix if is_same else replace(matrix, values=values), units)
        kept = sizes >= NEGLIGIBLE * np.repeat(np.minimum(matrix.by_row(np.maximum, sizes), units), counts)
        smallest = matrix.by_row(np.minimum, np.where(kept, sizes, np.inf))[counts > 0]
        highest = np.exp2(np.floor(np.log2(smallest / SMALLEST_COEFFICIENT)))
        units[counts > 0] = np.minimum(units[counts > 0], highest)
        scaled = replace(matrix, values=values / np.repeat(units, counts)).keeping(kept)
        return cls(scaled, units, None if kept.all() else matrix.keeping(~kept))


class Scales:
    """The units of the problems that share one set of rows, and those rows in them."""

    def __init__(self, problem: Problem) -> None:
        self._first = problem
        columns = column_magnitudes(problem)
        self._of_rows = row_magnitudes(problem.matrix, columns)
        self.column_units = unit_of(columns)
        self.gates = Gates.of(problem, columns, self._of_rows)
        self.loose_gates = self.gates[self.gates.loose]
        self.far_columns = np.where(columns > 0, FAR * columns, np.inf)
        self.far_rows = np.where(self._of_rows > 0, FAR * self._of_rows, np.inf)
        self._cost: tuple[Floats, Floats, float] | None = None

    def suits(self, problem: Problem) -> bool:
        first = self._first
        return (
            first.matrix is problem.matrix
            and first.row_lower is problem.row_lower
            and first.row_upper is problem.row_upper
            and len(first.cost) == len(problem.cost)
        )

    @cached_property
    def whole_rows(self) -> _ScaledRows:
        return _ScaledRows.of(self._first.matrix, self.column_units, self._of_rows)

    @cached_property
    def linear_rows(self) -> _ScaledRows:
        """Without the binaries of loose gates, which leak even when they are fixed."""
        if not len(self.loose_gates):
            return self.whole_rows
        matrix = self.loose_gates.without_binaries(self._first.matrix)
        return _ScaledRows.of(matrix, self.column_units, self._of_rows)

    def as_relaxed(self, problem: Problem) -> Problem:
        """With the row bounds that go with `linear_rows`."""
        if not len(self.loose_gates):
            return problem
        lower, upper = self.loose_gates.as_wide_as_allowed(problem)
        return replace(problem, row_lower=lower, row_upper=upper)

    def objective(self, problem: Problem) -> tuple[Floats, float]:
        """The scaled costs, and their unit."""
        if self._cost is None or self._cost[0] is not problem.cost:
            cost = problem.cost * self.column_units
            unit = objective_unit(cost)
            self._cost = problem.cost, cost / unit, unit
        return self._cost[1:]

    def scaled(self, problem: Problem, rows: _ScaledRows) -> Problem:
        cost, unit = self.objective(problem)
        return replace(
            problem,
            cost=cost,
            offset=problem.offset / unit,
            lower=problem.lower / self.column_units,
            upper=problem.upper / self.column_units,
            matrix=rows.matrix,
            row_lower=problem.row_lower / rows.units,
            row_upper=problem.row_upper / rows.units,
        )

    def unscaled(self, found: Solution, problem: Problem, rows: _ScaledRows) -> Solution:
        unit = self.objective(problem)[1]
        x = None if found.x is None else _dusted(found.x) * self.column_units
        if x is not None and rows.dropped is not None:
            self._check_dropped(problem, rows.dropped, x)
        return replace(
            found,
            x=x,
            objective=found.objective * unit,
            bound=found.bound * unit,
            duals=None if found.duals is None else _dusted(found.duals) * unit / rows.units,
            unit=unit,
        )

    def _check_dropped(self, problem: Problem, dropped: Matrix, x: Floats) -> None:
        missed, noise = problem.missed_at(x), FEASIBLE_MIXED * unit_of(self._of_rows)
        if (np.minimum(missed, np.abs(dropped.times(x))) > noise).any():
            raise NoSolutionError(
                f"one rule of the hub holds numbers more than {1 / NEGLIGIBLE:g} times apart, and the "
                "smallest matter. No solver can keep it: look for a huge or tiny price, limit or efficiency."
            )

    def without_far_bounds(self, problem: Problem) -> Problem | None:
        """None if it has none."""
        near = {}
        for name, far in (("upper", self.far_columns), ("row_upper", self.far_rows)):
            bounds = getattr(problem, name)
            if ((is_far := bounds > far) & (bounds < np.inf)).any():
                near[name] = np.where(is_far, np.inf, bounds)
        return replace(problem, **near) if near else None  # type: ignore[arg-type]


class ScaledEngine:
    """Takes and returns everything in the hub's own units."""

    def __init__(self, inner: Engine) -> None:
        self.inner = inner
        self._recent: list[Scales] = []

    def scales(self, problem: Problem) -> Scales:
        """Kept for the last few sets of rows, so that the engine sees the same matrix and stays warm."""
        for known in self._recent:
            if known.suits(problem):
                return known
        self._recent = [Scales(problem), *self._recent][:_REMEMBERED]
        return self._recent[0]

    def relaxed(self, problem: Problem, *, duals: bool = False, to_the_end: bool = False) -> Solution:
        """A loose gate whose binary is not fixed counts as wide open."""
        scales = self.scales(problem)
        problem = scales.as_relaxed(problem)

        def solved(variant: Problem) -> Solution:
            rows = scales.linear_rows
            found = self.inner.relaxed(scales.scaled(variant, rows), duals=duals, to_the_end=to_the_end)
            return scales.unscaled(found, variant, rows)

        if (near := scales.without_far_bounds(problem)) is not None:
            found = solved(near)
            if found.status == "infeasible" or (found.x is not None and _keeps(problem, near, found.x)):
                return found
        return solved(problem)

    def mixed(
        self, problem: Problem, start: Floats | None, most_nodes: int | None, gap: float | None = None
    ) -> Solution:
        scales = self.scales(problem)
        start = None if start is None else start / scales.column_units
        found = self.inner.mixed(scales.scaled(problem, scales.whole_rows), start, most_nodes, gap)
        return scales.unscaled(found, problem, scales.whole_rows)


def _dusted(values: Floats) -> Floats:
    return np.where(np.abs(values) < DUST, 0.0, values)


def _keeps(problem: Problem, near: Problem, x: Floats) -> bool:
    """Whether a schedule keeps the bounds that `near` lacks."""
    past_columns = (x > problem.upper) & (near.upper > problem.upper)
    past_rows = (problem.matrix.times(x) > problem.row_upper) & (near.row_upper > problem.row_upper)
    return not (past_columns.any() or past_rows.any())
