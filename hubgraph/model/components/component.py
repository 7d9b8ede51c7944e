"""How our nodes join a solph model, ours or a plain one."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd
from oemof.network import Node
from pydantic import ValidationError
from pyomo.core.base.block import ScalarBlock

from hubgraph.errors import Fault, InputError
from hubgraph.model.equations import Equations, assembly_of, pyomo_expressions
from hubgraph.model.linear import Linear
from hubgraph.series.axis import Floats, TimeAxis
from hubgraph.series.units import Units
from hubgraph.series.values import Files, Values
from hubgraph.topology.document import dotted
from hubgraph.topology.schema.base import Scope, Section, finding_of

S = TypeVar("S", bound=Section)


class Component(Node):
    """A solph node with a Pyomo block of its own. Blocks are built in order of their `stage`."""

    block: ClassVar[type[Equations]]
    stage: ClassVar[int] = 0

    def constraint_group(self) -> type["ComponentsBlock"]:
        return ComponentsBlock

    def checked(
        self, kind: type[S], keys: Mapping[str, Any], axis: TimeAxis, names: Collection[str] = ()
    ) -> S:
        """Keyword arguments, read and checked as the same keys of a topology are."""
        scope = Scope(Values(axis, Units(), Files(Path())), dict.fromkeys(names), names)
        try:
            return kind.model_validate(keys, context=scope)
        except ValidationError as error:
            findings = map(finding_of, error.errors())
            raise InputError(
                *(Fault(text, path=dotted((str(self), *path))) for path, text in findings)
            ) from None


def solved(vector: Linear) -> Floats:
    """A vector's value in a solved Pyomo model. A solver leaves out variables that no row uses."""
    return vector.evaluate(np.array([variable.value or 0.0 for variable in vector.variables]))


def table(model: Any, columns: Mapping[str, Linear]) -> pd.DataFrame:
    index = assembly_of(model).horizon.axis.index
    return pd.DataFrame({name: solved(vector) for name, vector in columns.items()}, index=index)


class ComponentsBlock(ScalarBlock):
    """Holds each component's block, as solph does not say in which order it builds groups."""

    CONSTRAINT_GROUP = True

    def _create(self, group: Collection[Component] | None = None) -> None:
        members = [node for node in self.model().es.nodes if node in (group or ())]
        for component in sorted(members, key=lambda member: member.stage):
            component.block().attach(self, str(component)).build(component)

    def _objective_expression(self) -> Any:
        return pyomo_expressions(assembly_of(self.model()).ledger.total("cost"))[0]
