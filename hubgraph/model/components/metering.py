"""What is counted and paid on an edge for its energy."""

from hubgraph.model.blocks import EdgeBlock
from hubgraph.model.rules import Rule
from hubgraph.topology.hub import Link


class MeterBlock(EdgeBlock):
    """cost = sum over accounts and t of rate[t] flow[t] dt

    sum over t of flow[t] dt <= max_energy
    """

    def build(self, link: Link) -> None:
        edge, horizon = link.edge, self.horizon
        flow, past = self.flow_of(link), horizon.past(("flow", link.name))
        self.publish(("flow", link.name), flow)
        for account, rate in edge.rates():
            self.book(account, link.node, flow * self.per_step(rate))
        if edge.max_energy is not None:
            energy = (flow.total() + past.sum()) * horizon.dt
            self.require("energy", energy <= edge.max_energy, rule=Rule("max_energy", link.name, "energy"))
