"""The Pyomo block that all our equations are written in, and the state that the blocks of a model share."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd
from pyomo.core import Binary, Reals, Var
from pyomo.core.base.block import ScalarBlock
from pyomo.core.base.constraint import IndexedConstraint
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from hubgraph.errors import InputError
from hubgraph.model.horizon import Horizon, Key
from hubgraph.model.ledger import Ledger
from hubgraph.model.linear import Linear, Numbers, Relation
from hubgraph.model.rules import Exclusion, LossCurve, Rule, no_limit, switched
from hubgraph.series.axis import Floats, Ints, Mask, TimeAxis


@dataclass
class Assembly:
    """`deferred` models keep their rows as arrays, and their exclusions without binaries, until asked."""

    horizon: Horizon
    deferred: bool = False
    ledger: Ledger = field(default_factory=Ledger)
    series: dict[Key, Linear] = field(default_factory=dict)
    load_changes: dict[str, list[Linear]] = field(default_factory=lambda: defaultdict(list))
    exclusions: list[Exclusion] = field(default_factory=list)
    curves: list[LossCurve] = field(default_factory=list)
    settlements: dict[str, tuple[pd.DatetimeIndex, dict[str, Linear]]] = field(default_factory=dict)
    objective: Any = None
    blocks: int = 0


def assembly_of(model: Any) -> Assembly:
    """A plain solph model gets its own at first use."""
    if not hasattr(model, "assembly"):
        points = model.es.timeindex
        if not isinstance(points, pd.DatetimeIndex) or len(set(points[1:] - points[:-1])) != 1:
            raise InputError(
                "hubgraph's components need an EnergySystem with a DatetimeIndex of equal steps."
            )
        model.assembly = Assembly(Horizon.whole(TimeAxis(points[0], points[1] - points[0], len(points) - 1)))
    assembly: Assembly = model.assembly
    return assembly


def pyomo_expressions(vector: Linear) -> list[Any]:
    terms: list[list[Any]] = [[constant] for constant in vector.constant.tolist()]
    for row, coefficient, variable in zip(
        vector.rows.tolist(), vector.coefficients.tolist(), vector.variables, strict=True
    ):
        if coefficient:
            terms[row].append(MonomialTermExpression((coefficient, variable)))
    return [LinearExpression(row) for row in terms]


def _optional(bounds: Numbers, size: int) -> list[float | None]:
    values = np.broadcast_to(np.asarray(bounds, dtype=np.float64), size)
    if size and (values == values[0]).all():
        return [float(values[0]) if np.isfinite(values[0]) else None] * size
    return [value if -np.inf < value < np.inf else None for value in values.tolist()]


def bound(vector: Linear, lower: Numbers, upper: Numbers) -> None:
    """Set the bounds of a vector of single variables."""
    size = len(vector)
    for variable, low, high in zip(
        vector.variables, _optional(lower, size), _optional(upper, size), strict=True
    ):
        variable.lower, variable.upper = low, high


class Rows(IndexedConstraint):
    """A Pyomo constraint that holds its rows as arrays until `write_out` makes expressions of them."""

    def __init__(self, relation: Relation, steps: Ints, rule: Rule | None) -> None:
        super().__init__(range(len(steps)))
        self.relation = relation
        self.steps = steps
        self.hub_rule = rule
        self.is_written_out = False

    def write_out(self) -> None:
        if self.is_written_out:
            return
        self.is_written_out = True
        size = len(self.steps)
        lower, upper = _optional(self.relation.lower, size), _optional(self.relation.upper, size)
        for row, body in enumerate(pyomo_expressions(self.relation.expression)):
            self[row] = body == lower[row] if lower[row] == upper[row] else (lower[row], body, upper[row])


class Equations(ScalarBlock):
    """The variables and rows of one component."""

    left_to_solver = False
    """Whether our solver keeps this block's rule in its own way, and so does not compile it."""

    def attach(self, parent: Any, subject: str) -> Self:
        """Become part of a model. `subject` is the node or edge that this block is about."""
        assembly = assembly_of(parent.model())
        assembly.blocks += 1
        parent.add_component(f"{type(self).__name__}_{assembly.blocks}", self)
        self.subject = subject
        return self

    @property
    def assembly(self) -> Assembly:
        return assembly_of(self.model())

    @property
    def horizon(self) -> Horizon:
        return self.assembly.horizon

    def flow_between(self, source: Any, target: Any) -> Linear:
        key = ("flow", f"{source}->{target}")
        if key not in self.assembly.series:
            model = self.model()
            if (source, target) not in model.flows:
                raise InputError(f"{self.subject}: the energy system has no flow from {source} to {target}.")
            self.assembly.series[key] = Linear.of_pyomo(
                model.flow[source, target, t] for t in model.TIMESTEPS
            )
        return self.assembly.series[key]

    def variable(
        self,
        name: str,
        upper: Numbers = np.inf,
        *,
        lower: Numbers = 0.0,
        size: int | None = None,
        binary: bool = False,
    ) -> Linear:
        """A variable for each step, unless `size` says otherwise."""
        component = Var(
            range(self.horizon.size if size is None else size), within=Binary if binary else Reals
        )
        self.add_component(name, component)
        vector = Linear.of_pyomo(component.values())
        bound(vector, lower, np.minimum(upper, 1) if binary else upper)
        return vector

    def require(
        self,
        name: str,
        relation: Relation,
        *,
        where: Mask | None = None,
        rule: Rule | None = None,
        steps: Ints | None = None,
    ) -> None:
        """A row for each element, or for those `where` says.

        `steps` dates the rows if they are not one a step.
        """
        expression, size = relation.expression, len(relation.expression)
        lower, upper = (
            np.broadcast_to(np.asarray(b, np.float64), size) for b in (relation.lower, relation.upper)
        )
        keep = (np.isfinite(lower) | np.isfinite(upper)) & (True if where is None else where)
        steps = np.arange(size) if steps is None else steps
        if keep.any():
            rows = Rows(
                Relation(expression if keep.all() else expression[keep], lower[keep], upper[keep]),
                steps[keep],
                rule,
            )
            self.add_component(name, rows)
            if not self.assembly.deferred:
                rows.write_out()

    def exclude(self, exclusion: Exclusion) -> None:
        if self.assembly.deferred:
            self.assembly.exclusions.append(exclusion)
        else:
            ExclusionBlock().attach(self, exclusion.subject).build(exclusion)

    def pay(self, account: str, node: str, amounts: Linear, steps: Ints | None = None) -> None:
        self.assembly.ledger.post(("cost", account, node), amounts, steps)

    def per_step(self, rate: Floats) -> Floats:
        """A rate per unit of energy over the hub's axis, as a rate per unit of power in each of our steps."""
        return self.horizon.cut(rate) * self.horizon.dt


class ExclusionBlock(Equations):
    """Two flows that may not run in the same step.

    first[t] <= first_limit[t] switch[t]
    second[t] <= second_limit[t] (1 - switch[t])
    """

    left_to_solver = True

    def build(self, exclusion: Exclusion) -> None:
        limits = (exclusion.first_limit, exclusion.second_limit)
        if not np.isfinite(limits).all():
            raise InputError(no_limit(exclusion.subject))
        switch = self.variable("switch", binary=True)
        self.require("one_way", switched(exclusion.first, exclusion.second, switch, limits))
