"""The cost of a size that solph's investment model chooses."""

from typing import Any

from oemof import solph

from hubgraph.model.blocks import EdgeBlock, HubBlock, NodeBlock
from hubgraph.series.axis import TimeAxis
from hubgraph.topology.flow_limits import rating
from hubgraph.topology.hub import Link
from hubgraph.topology.schema.edges import Size
from hubgraph.topology.schema.storage import Storage


def investment(size: Size, axis: TimeAxis) -> Any:
    return solph.Investment(
        ep_costs=size.unit_cost(axis),
        existing=size.existing,
        minimum=0 if size.has_fixed_cost else size.min,
        maximum=size.most - size.existing,
    )


class SizeBlock(HubBlock):
    """cost = unit cost x added + fixed cost x built, where solph has total = existing + added.

    With a fixed cost: min built <= added <= max built. solph's own offset allows nothing existing.
    """

    def choose(self, known_as: str, node: str, spec: Size, group: Any) -> None:
        """`group` is solph's block that holds the investment."""
        axis, index = self.horizon.axis, (*self.owner, 0)
        added = self.assembly.columns.add([group.invest[index]])
        self.known_as, self.chosen = known_as, added + spec.existing
        self.total: Any = group.total[index]
        self.publish(("size", known_as), self.chosen)
        self.book("investment", node, added * spec.unit_cost(axis))
        if spec.has_fixed_cost:
            built = self.choice("built")
            self.publish(("built", known_as), built)
            self.require("at_most", added <= built * (spec.most - spec.existing))
            self.require("at_least", added >= built * spec.min)
            self.pay_lump("investment", node, built * spec.building_cost(axis))


class EdgeSizeBlock(SizeBlock, EdgeBlock):
    def build(self, link: Link) -> None:
        assert link.edge.size
        # solph's `minimum` and `maximum` are shares of the size here, so bounds in power are left to us.
        bounds = map(self.horizon.cut, (link.edge.min, rating(self.hub, link)))
        self.assembly.columns.bound(self.flow_of(link), *bounds)
        self.choose(self.hub.sized_as(link), link.node, link.edge.size, self.model().InvestmentFlowBlock)


class StoreSizeBlock(SizeBlock, NodeBlock):
    def build(self, spec: Storage) -> None:
        assert spec.size
        self.choose(self.subject, self.subject, spec.size, self.model().GenericInvestmentStorageBlock)
