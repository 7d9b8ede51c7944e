"""What is counted and paid on an edge: its energy and its peaks."""

from hubgraph.model.blocks import EdgeBlock
from hubgraph.model.linear import Linear
from hubgraph.model.rules import Rule
from hubgraph.topology.hub import Link


class MeterBlock(EdgeBlock):
    """cost = sum over accounts and t of rate[t] flow[t] dt + sum over periods p of peak_price peak[p]

    sum over t of flow[t] dt <= max_energy
    peak[p] >= flow[t] for each t in p, and the first peak is at least peak_floor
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
        if edge.peak_price is not None:
            opened = horizon.opened(edge.peak_period)
            reached = past[opened].max(initial=edge.peak_floor if opened.start == 0 else 0.0)
            self._charge_peaks(link, flow, reached, edge.peak_price)

    def _charge_peaks(self, link: Link, flow: Linear, reached: float, price: float) -> None:
        period = link.edge.peak_period
        floors = self.horizon.carried(period, reached)
        lasts = self.horizon.period_bounds(period)[1] - 1
        peak = self.variable("peak", lower=floors, steps=lasts)
        self.require("under_peak", flow <= peak[self.horizon.periods(period)])
        self.pay_lump("peak", link.node, peak * price, lasts)
