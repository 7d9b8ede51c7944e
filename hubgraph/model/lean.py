"""solph's own model and nodes, subclassed where they are slow, leak, or depend on the order of a set."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from inspect import getattr_static
from typing import Any

from oemof import solph
from oemof.network import Node
from pyomo.core import Constraint, Objective, Reals, Var

from hubgraph.model.components.store import FirstGuessBlock
from hubgraph.model.equations import Assembly, ExclusionBlock, Rows, bound, pyomo_expressions
from hubgraph.model.horizon import Horizon
from hubgraph.model.linear import Linear
from hubgraph.series.axis import Floats


class _HashedByIdentity:
    """solph hashes a node's label in Python at every look-up, which is much of the time of a build."""

    __hash__ = object.__hash__


@dataclass(frozen=True)
class _Converted:
    """An attribute that is converted when it is set, and stored in its own object."""

    name: str
    convert: Callable[[Any], Any]

    def __set__(self, owner: object, value: Any) -> None:
        vars(owner)[self.name] = self.convert(value)


class _Forgettable:
    """solph stores its converted attributes in their class, which would keep every model's nodes and series
    for as long as the process lives.
    """

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name in dir(cls):
            if type(attribute := getattr_static(cls, name)).__name__ == "Apply":
                setattr(cls, name, _Converted(name, attribute.converter))


class Bus(_HashedByIdentity, solph.Bus):
    pass


class Terminal(_HashedByIdentity, Node):
    """A node with no equation of solph's: a source, a sink, a grid, or a converter on a curve."""


class Storage(_HashedByIdentity, _Forgettable, solph.components.GenericStorage):
    pass


class Converter(_HashedByIdentity, _Forgettable, solph.components.Converter):
    """solph keeps inputs in a set, whose order would change the rows, and so the schedule, from run
    to run.
    """

    def __init__(self, label: str, inputs: Mapping[Any, Any], **keys: Any) -> None:
        super().__init__(label, inputs=inputs, **keys)
        self._inputs = dict(inputs)


class Flow(_Forgettable, solph.Flow):
    """A flow with bounds in power, where solph's are shares of a nominal capacity."""

    def __init__(self, lower: Floats, upper: Floats, **keys: Any) -> None:
        super().__init__(**keys)
        # A window's view would keep the whole horizon's series alive.
        self.lower, self.upper = lower.copy(), upper.copy()


class HubModel(solph.Model):
    """A solph model whose own rows stay arrays, and whose objective stays a ledger, until `complete`."""

    def __init__(self, system: Any, horizon: Horizon) -> None:
        # `debug` only stops solph from refusing to build while the root logger is at DEBUG.
        super().__init__(system, auto_construct=False, debug=True)
        self.assembly = Assembly(horizon, deferred=True)
        self.timeincrement = self.objective_weighting = [horizon.dt] * horizon.size
        self._construct()

    def _add_parent_block_variables(self) -> None:
        self.flow = Var(self.FLOWS, self.TIMESTEPS, within=Reals)
        variables = Linear.of_pyomo(self.flow._data.values()).variables.reshape(len(self.flows), -1)
        for ((source, target), flow), own in zip(self.flows.items(), variables, strict=True):
            vector = self.assembly.series["flow", f"{source}->{target}"] = Linear.of(own)
            bound(vector, flow.lower, flow.upper)

    def _add_child_blocks(self) -> None:
        for kind in sorted(self._constraint_groups, key=lambda kind: kind.__name__):
            self.add_component(kind.__name__, block := kind())
            members = self.es.groups.get(kind)
            block._create(group=None if members is None else sorted(members, key=_name))

    def _add_objective(self, *args: Any, **keys: Any) -> None:
        """The ledger is the objective."""

    def complete(self) -> None:
        """Write every rule out in Pyomo, for any tool that works on Pyomo models."""
        assembly = self.assembly
        if assembly.deferred:
            for exclusion in assembly.exclusions:
                ExclusionBlock().attach(self, exclusion.subject).build(exclusion)
            for curve in assembly.curves:
                FirstGuessBlock().attach(self, "cell losses").build(curve)
            for rows in self.component_objects(Constraint):
                if isinstance(rows, Rows):
                    rows.write_out()
            assembly.deferred = False
            self.objective = Objective()
        self.objective.set_value(pyomo_expressions(assembly.ledger.total("cost"))[0])
        assembly.objective = self.objective.expr


def _name(member: Any) -> str:
    """A group's member is a node, or a flow with its two ends."""
    return f"{member[0]}->{member[1]}" if isinstance(member, tuple) else str(member)
