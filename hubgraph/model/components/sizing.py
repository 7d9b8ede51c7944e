"""The cost of a size that solph's investment model chooses."""

from typing import Any

from oemof import solph

from hubgraph.model.equations import Equations
from hubgraph.model.linear import Linear
from hubgraph.series.axis import TimeAxis
from hubgraph.topology.schema.edges import Size


def investment(size: Size, axis: TimeAxis) -> Any:
    return solph.Investment(
        ep_costs=size.unit_cost(axis),
        existing=size.existing,
        minimum=0 if size.has_fixed_cost else size.min,
        maximum=size.most - size.existing,
    )


class SizeBlock(Equations):
    """cost = unit cost x added + fixed cost x built, where solph has total = existing + added.

    With a fixed cost: min built <= added <= max built. solph's own offset allows nothing existing.
    """

    def build(self, node: str, spec: Size, added_variable: Any) -> None:
        axis = self.horizon.axis
        added = Linear.of_pyomo([added_variable])
        self.assembly.series["size", self.subject] = added + spec.existing
        self.pay("investment", node, added * spec.unit_cost(axis))
        if spec.has_fixed_cost:
            built = self.variable("built", size=1, binary=True)
            self.assembly.series["built", self.subject] = built
            self.require("at_most", added <= built * (spec.most - spec.existing))
            self.require("at_least", added >= built * spec.min)
            self.pay("investment", node, built * spec.building_cost(axis))
