"""Converters that solph's own cannot express: part-load curves, regions, and a bus on both sides."""

import numpy as np

from hubgraph.model.equations import Equations
from hubgraph.model.linear import Linear
from hubgraph.series.axis import Floats
from hubgraph.topology.hub import Link


class _PointsBlock(Equations):
    def running(self, links: list[Link], may_idle: bool) -> Linear:
        """The state of a committed edge; else a binary, unless the points reach down to zero."""
        series = self.assembly.series
        committed = [series["on", link.name] for link in links if link.edge.commitment]
        for position, other in enumerate(committed[1:]):
            self.require(f"together_{position}", other.equals(committed[0]))
        if committed:
            running = committed[0]
        else:
            running = (
                Linear.fixed(np.ones(self.horizon.size)) if may_idle else self.variable("on", binary=True)
            )
        series["running", self.subject] = running
        return running

    def tie_flows(self, links: list[Link], weights: list[Linear], points: Floats) -> None:
        for column, link in enumerate(links):
            parts = [weight * float(power) for weight, power in zip(weights, points[:, column], strict=True)]
            flow = self.assembly.series["flow", link.name]
            self.require(f"flow_{column}", flow.equals(Linear.sum(parts, self.horizon.size)))


class CurveBlock(_PointsBlock):
    """Each flow[t] = point[0] on[t] + sum over k >= 1 of (point[k] - point[k-1]) filled[k, t].

    on[t] >= filled[1, t] >= past[1, t] >= filled[2, t] >= past[2, t] >= ... >= 0

    The binaries `past` fill the segments in order, so the curve need not be convex.
    """

    def build(self, links: list[Link], points: Floats) -> None:
        weights = [allowed := self.running(links, may_idle=not points[0].any())]
        for k in range(1, len(points)):
            weights.append(filled := self.variable(f"filled_{k}", 1))
            self.require(f"in_order_{k}", filled <= allowed)
            if k < len(points) - 1:
                allowed = self.variable(f"past_{k}", binary=True)
                self.require(f"full_{k}", allowed <= filled)
        self.tie_flows(links, weights, np.diff(points, axis=0, prepend=0))


class RegionBlock(_PointsBlock):
    """Each flow[t] = sum over corners k of corner[k] weight[k, t], and the weights sum to on[t]."""

    def build(self, links: list[Link], points: Floats) -> None:
        running = self.running(links, may_idle=not points.any(axis=1).all())
        weights = [self.variable(f"weight_{k}", 1) for k in range(len(points))]
        self.require("inside", Linear.sum(weights, self.horizon.size).equals(running))
        self.tie_flows(links, weights, points)


class FeedbackBlock(Equations):
    """flow[k, t] factor[0, t] = flow[0, t] factor[k, t], for a converter with one bus on both sides."""

    def build(self, links: list[Link], factors: list[Floats]) -> None:
        flows = [self.assembly.series["flow", link.name] for link in links]
        for k in range(1, len(links)):
            self.require(f"ratio_{k}", flows[k].equals(flows[0] * self.horizon.cut(factors[k] / factors[0])))
