"""What a renewable leaves unused."""

from hubgraph.model.equations import Equations
from hubgraph.model.linear import Linear
from hubgraph.topology.hub import Link
from hubgraph.topology.schema.nodes import Renewable


class RenewableBlock(Equations):
    """curtailment[t] = (size x available[t] - flow[t]) dt, at a cost of curtailment_cost[t] each."""

    def build(self, link: Link, spec: Renewable) -> None:
        horizon, series = self.horizon, self.assembly.series
        factor = series["size", link.node] if spec.size else Linear.fixed(1.0)
        available = factor.repeated(horizon.size) * horizon.cut(spec.available.power)
        series["available", link.node] = available
        unused = available - series["flow", link.name]
        self.assembly.ledger.post(("curtailment", "flow", link.node), unused * horizon.dt)
        if spec.curtailment_cost is not None:
            self.pay("curtailment", link.node, unused * self.per_step(spec.curtailment_cost))
