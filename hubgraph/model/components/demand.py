"""A demand, and what every response to it shares."""

from collections.abc import Iterable
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from oemof import solph

from hubgraph.errors import InputError
from hubgraph.model.components.component import Component, table
from hubgraph.model.equations import Equations, assembly_of
from hubgraph.model.horizon import Key
from hubgraph.model.linear import Linear
from hubgraph.series.axis import Floats, TimeAxis
from hubgraph.topology.schema import nodes


class Response(Component):
    """A way in which a `Demand` may depart from its profile. It takes the keys of its type in a topology."""

    kind: ClassVar[str]

    def __init__(self, label: Any, **keys: Any) -> None:
        super().__init__(label)
        self.name = str(label)
        self.keys = {**keys, "type": self.kind}

    @classmethod
    def in_hub(cls, demand: str, name: str) -> Self:
        """For a demand whose keys are checked already."""
        response = cls.__new__(cls)
        Response.__init__(response, (demand, name))
        response.name = name
        return response


class ResponseBlock(Equations):
    """Gives a response's block its keys and its demand's profile, and takes its change of the load."""

    def build(self, response: Response) -> None:
        if not isinstance(response.parent, Demand):
            raise InputError(f"{response} belongs to no demand. Pass it as Demand(..., responses=[...]).")
        self.demand, self.response_name = str(response.parent), response.name
        self.subject = f"{self.demand}.{response.name}"
        spec = response.parent.spec(self.horizon.axis)
        # A response with `enabled=False` has no keys.
        if response.name in spec.response:
            self.show("paid", Linear.fixed(np.zeros(self.horizon.size)))
            change = self.change(spec.response[response.name], spec.profile)
            self.show("change", change)
            self.assembly.load_changes[self.demand].append(change)

    def change(self, spec: Any, profile: Floats) -> Linear:
        """Add the response's variables and rows, and return its change of the load in each step."""
        raise NotImplementedError

    def key(self, what: str) -> Key:
        return ("response", self.demand, self.response_name, what)

    def show(self, what: str, vector: Linear) -> None:
        self.assembly.series[self.key(what)] = vector

    def compensate(self, power: Linear, rate: Floats) -> None:
        amounts = power * self.per_step(rate)
        self.pay("response", self.demand, amounts)
        self.show("paid", self.assembly.series[self.key("paid")] + amounts)


class DemandBlock(Equations):
    """flow[t] = profile[t] + the sum of all responses' changes[t], and flow[t] >= 0."""

    def build(self, demand: "Demand") -> None:
        profile = self.horizon.cut(demand.spec(self.horizon.axis).profile)
        changes = Linear.sum(self.assembly.load_changes[str(demand)], self.horizon.size)
        self.require("served", self.flow_between(demand.bus, demand).equals(changes + profile))


class Demand(Component):
    """A load on `bus` that draws `profile`, changed by its `responses`.

    They join the energy system with it.
    """

    block = DemandBlock
    stage = 1

    def __init__(
        self, label: Any, bus: Any, profile: Any, responses: Iterable[Response] = (), *, flow: Any = None
    ) -> None:
        super().__init__(label, inputs={bus: solph.Flow() if flow is None else flow})
        self.bus = bus
        self.profile = profile
        self._spec: tuple[TimeAxis, nodes.Demand] | None = None
        self.add(*responses)

    @classmethod
    def in_hub(cls, name: str, bus: Any, flow: Any, spec: nodes.Demand, axis: TimeAxis) -> Self:
        demand = cls(name, bus, spec.profile, flow=flow)
        demand._spec = (axis, spec)
        return demand

    def spec(self, axis: TimeAxis) -> nodes.Demand:
        if self._spec is None or self._spec[0] is not axis:
            response = {response.name: response.keys for response in self.subnodes}
            keys = {"type": "demand", "bus": str(self.bus), "profile": self.profile, "response": response}
            demands = [str(node) for node in self._energy_system.nodes if isinstance(node, Demand)]
            self._spec = (axis, self.checked(nodes.Demand, keys, axis, [str(self.bus), *demands]))
        return self._spec[1]

    def results(self, model: Any) -> pd.DataFrame:
        """From a solved model: the load `before` and `after`, and each response's change."""
        assembly = assembly_of(model)
        changes = {
            key[2]: vector
            for key, vector in assembly.series.items()
            if key[:2] == ("response", str(self)) and key[3] == "change"
        }
        before = Linear.fixed(np.asarray(self.spec(assembly.horizon.axis).profile))
        return table(
            model, {"before": before, **changes, "after": assembly.series["flow", f"{self.bus}->{self}"]}
        )
