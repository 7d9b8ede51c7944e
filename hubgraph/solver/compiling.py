"""A solph model, with whatever a user added to it, as arrays."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Objective, SOSConstraint, Var
from pyomo.core.base.var import VarData
from pyomo.core.expr import EqualityExpression, LinearExpression, MonomialTermExpression, SumExpression
from pyomo.repn import generate_standard_repn

from hubgraph.errors import InputError
from hubgraph.model.building import paused_collector
from hubgraph.model.equations import Rows
from hubgraph.model.horizon import Horizon, Key
from hubgraph.model.lean import HubModel
from hubgraph.model.linear import Linear, Relation
from hubgraph.model.rules import Rule
from hubgraph.series.axis import DAY, Floats, Ints
from hubgraph.solver.compiled import Compiled, RowGroup
from hubgraph.solver.problem import Matrix, Pairs, Problem
from hubgraph.solver.stretches import column_days

_LONG_HOURS = 7 * 24
_NUMBERS = (int, float, np.float64)


class Terms:
    """Gathers linear expressions.

    The few shapes that solph builds are read directly, any other through Pyomo.
    """

    def __init__(self, subject: str) -> None:
        self.subject = subject
        self.variables: list[Any] = []
        self.coefficients: list[float] = []
        self.ends: list[int] = []
        self.constants: list[float] = []

    def add(self, expression: Any, sign: float) -> float:
        """Add an expression's terms to the open row, and return its constant."""
        kind = expression.__class__
        constant = 0.0
        for term in expression.args if kind is LinearExpression or kind is SumExpression else (expression,):
            kind = term.__class__
            if kind is VarData:
                self.variables.append(term)
                self.coefficients.append(sign)
            elif kind is MonomialTermExpression and (parts := term.args)[0].__class__ in _NUMBERS:
                self.variables.append(parts[1])
                self.coefficients.append(sign * parts[0])
            elif kind in _NUMBERS:
                constant += sign * term
            else:
                constant += self._add_any(term, sign)
        return constant

    def _add_any(self, expression: Any, sign: float) -> float:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise InputError(f"{self.subject} is not linear, and only linear models can be solved.")
        self.variables += form.linear_vars
        self.coefficients += [sign * coefficient for coefficient in form.linear_coefs]
        return float(sign * form.constant)

    def close_row(self, constant: float) -> None:
        self.ends.append(len(self.variables))
        self.constants.append(constant)

    def as_linear(self) -> Linear:
        rows = np.searchsorted(self.ends, np.arange(len(self.variables)), side="right")
        variables = np.fromiter(self.variables, dtype=object, count=len(self.variables))
        return Linear(
            rows, variables, np.array(self.coefficients, np.float64), np.array(self.constants, np.float64)
        )


def _relation(name: str, constraints: Iterable[Any]) -> Relation:
    terms = Terms(f"the constraint {name}")
    lower, upper = [], []
    for constraint in constraints:
        expression = constraint.expr
        if expression.__class__ is EqualityExpression:
            left, right = expression.args
            terms.close_row(terms.add(left, 1.0) + terms.add(right, -1.0))
            low = high = 0.0
        else:
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
            terms.close_row(terms.add(body, 1.0))
        lower.append(-np.inf if low is None else low)
        upper.append(np.inf if high is None else high)
    return Relation(terms.as_linear(), np.array(lower, np.float64), np.array(upper, np.float64))


@dataclass
class _Columns:
    variables: list[Any]

    def __post_init__(self) -> None:
        identities = np.fromiter(map(id, self.variables), dtype=np.int64, count=len(self.variables))
        self.order = np.argsort(identities)
        self.identities = identities[self.order]

    def __call__(self, vector: Linear) -> Linear:
        wanted = np.fromiter(map(id, vector.variables), dtype=np.int64, count=len(vector.variables))
        found = np.searchsorted(self.identities, wanted).clip(max=len(self.order) - 1)
        if (self.identities[found] != wanted).any():
            raise InputError("a constraint or cost uses a variable that is not an active part of this model.")
        return vector.with_variables(self.order[found])


def compile_model(model: HubModel) -> Compiled:
    _refuse_what_cannot_be_honoured(model)
    assembly = model.assembly
    with paused_collector():
        blocks = [
            block
            for block in model.block_data_objects(active=True)
            if not getattr(block, "left_to_solver", False)
        ]
        components = [own for block in blocks for own in block.component_objects(Var, descend_into=False)]
        columns = _Columns([variable for component in components for variable in component._data.values()])
        relations, groups = _rows(model, blocks)
        rows = columns(Linear.stack([relation.expression for relation in relations]))
        bounds = np.array(
            [(v.value, v.value) if v.fixed else v.bounds for v in columns.variables], np.float64
        )
        integers: Ints = np.flatnonzero([not variable.is_continuous() for variable in columns.variables])

    exclusions = [
        replace(own, first=columns(own.first), second=columns(own.second), cuts=tuple(map(columns, own.cuts)))
        for own in assembly.exclusions
    ]
    ledger = assembly.ledger.converted(columns)
    problem = Problem(
        cost=np.zeros(len(bounds)),
        offset=0.0,
        lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
        upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
        integers=integers,
        matrix=Matrix.of(rows),
        row_lower=np.concatenate([relation.lower for relation in relations]) - rows.constant,
        row_upper=np.concatenate([relation.upper for relation in relations]) - rows.constant,
        pairs=Pairs.of(exclusions),
        curves=tuple(
            replace(own, loss=columns(own.loss), power=columns(own.power), level=columns(own.level))
            for own in assembly.curves
        ),
    )
    series = {key: columns(vector) for key, vector in assembly.series.items()}
    problem = replace(problem, days=_days(problem, assembly.horizon, series))
    return Compiled(problem.minimising(ledger.total("cost")), assembly.horizon, series, ledger, groups)


def _days(problem: Problem, horizon: Horizon, series: dict[Key, Linear]) -> Floats:
    if horizon.size * horizon.dt < _LONG_HOURS:
        return np.zeros(0)
    of_step = horizon.periods("day") + (horizon.cut(horizon.axis.clock) + 1) / DAY
    known = np.full(len(problem.cost), np.nan)
    for key, vector in series.items():
        if key[0] in ("flow", "level", "on", "vehicle") or key[-1] in ("called", "started"):
            # A level belongs to the step that it ends.
            known[vector.variables] = of_step[np.maximum(vector.rows - (key[0] == "level"), 0)]
    return column_days(problem.matrix, known)


def _rows(model: HubModel, blocks: list[Any]) -> tuple[list[Relation], list[RowGroup]]:
    relations: list[Relation] = []
    groups: list[RowGroup] = []
    first = 0
    for block in blocks:
        for component in block.component_objects(Constraint, active=True, descend_into=False):
            if isinstance(component, Rows) and not component.is_written_out:
                relation = component.relation
                steps = component.steps
            else:
                active = {index: row for index, row in component._data.items() if row.active}
                relation, kept = _relation(component.name, active.values()), list(active)
                steps = component.steps[kept] if isinstance(component, Rows) else np.zeros(0, dtype=np.int64)
            rows = np.arange(first, first + len(relation.expression))
            if isinstance(component, Rows):
                groups += [RowGroup(component.hub_rule, rows, steps)] if component.hub_rule else []
            elif block is model.BusBlock:
                groups += _balances(kept, rows)
            elif not hasattr(block, "_create") or block is model:
                groups.append(RowGroup(Rule("own", component.name), rows, None))
            relations.append(relation)
            first += len(rows)
    return relations, groups


def _balances(indices: list[Any], rows: Ints) -> list[RowGroup]:
    positions: dict[Any, list[int]] = {}
    for position, (bus, _) in enumerate(indices):
        positions.setdefault(bus, []).append(position)
    steps = np.array([step for _, step in indices], dtype=np.int64)
    return [
        RowGroup(Rule("balance", str(bus), "power"), rows[own], steps[own]) for bus, own in positions.items()
    ]


def _refuse_what_cannot_be_honoured(model: HubModel) -> None:
    if model.assembly.deferred:
        return
    objectives = list(model.component_data_objects(Objective, active=True, descend_into=Block))
    if len(objectives) != 1 or objectives[0].expr is not model.assembly.objective or objectives[0].sense != 1:
        raise InputError(
            "the objective is the ledger's total cost, and was changed. Add a term with Model.add_cost."
        )
    if any(True for _ in model.component_objects(SOSConstraint, active=True)):
        raise InputError("SOS constraints cannot be solved. Write them with binary variables.")
