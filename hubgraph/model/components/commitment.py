"""On/off operation of an edge, with times in hours and a late start allowed."""

import numpy as np

from hubgraph.model.blocks import EdgeBlock
from hubgraph.model.linear import Linear
from hubgraph.model.rules import Rule
from hubgraph.series.axis import Floats
from hubgraph.topology.hub import Link
from hubgraph.topology.schema.edges import Commitment


class CommitmentBlock(EdgeBlock):
    """min[t] on[t] <= flow[t] <= limit[t] on[t]

    start[t] - stop[t] = on[t] - on[t-1]
    start[t-U+1] + ... + start[t] <= on[t], for a least time on of U steps
    stop[t-D+1] + ... + stop[t] <= 1 - on[t], for a least time off of D steps
    cost = sum over t of start_cost[t] start[t] + stop_cost[t] stop[t] + running_cost[t] on[t] dt

    solph's NonConvex is not used: it counts in steps, forbids a late start, and is bilinear with ramps.
    """

    def build(self, link: Link) -> None:
        horizon, cut, spec = self.horizon, self.horizon.cut, link.edge.commitment
        assert spec
        flow = self.flow_of(link)
        self.was_on, held = self._state_before(link, spec)
        self.is_on = on = self.variable("on", binary=True)
        self.starts, self.stops = self.variable("start", 1), self.variable("stop", 1)
        self.publish(("on", link.name), on)

        self.require("at_most", flow <= on * self.finite_limit(link, self.limit_of(link)))
        self.require(
            "at_least",
            flow >= on * cut(spec.min),
            where=cut(spec.min) > 0,
            rule=Rule("commitment.min", link.name, "power"),
        )
        self.require("switching", (self.starts - self.stops).equals(on - on.previous(self.was_on)))
        up, down = (max(1, horizon.axis.steps_covering(hours)) for hours in (spec.min_up, spec.min_down))
        self.require("stays_on", self.starts.trailing(up) <= on)
        self.require("stays_off", self.stops.trailing(down) + on <= 1)
        owed = horizon.axis.steps_covering(max(0.0, (spec.min_up if self.was_on else spec.min_down) - held))
        rule = Rule("commitment.min_up" if self.was_on else "commitment.min_down", link.name)
        self.require(
            "stays_as_it_was", on.equals(self.was_on), where=np.arange(horizon.size) < owed, rule=rule
        )

        for account, events, price in (
            ("start", self.starts, spec.start_cost),
            ("stop", self.stops, spec.stop_cost),
        ):
            if price.any():
                self.pay(account, link.node, events * cut(price))
        if spec.running_cost.any():
            self.pay("running", link.node, on * self.per_step(spec.running_cost))

    def _state_before(self, link: Link, spec: Commitment) -> tuple[float, float]:
        """Whether it was on before the first step, and for how many hours."""
        states = np.concatenate(([float(spec.initially_on)], self.horizon.past(("on", link.name)).round()))
        if len(changes := np.flatnonzero(np.diff(states))):
            return float(states[-1]), (len(states) - 1 - int(changes[-1])) * self.horizon.dt
        before = np.inf if spec.initial_duration is None else spec.initial_duration
        return float(states[-1]), before + (len(states) - 1) * self.horizon.dt

    def ramp_room(self, ramp: Floats, least: Floats, *, rising: bool) -> Linear:
        """One step's ramp while it runs; at a start or stop, the larger of that and the least power."""
        if rising:
            return self.is_on.previous(self.was_on) * ramp + self.starts * np.maximum(
                ramp, self.horizon.cut(least)
            )
        least_before = self.horizon.cut(np.concatenate((least[:1], least[:-1])))
        return self.is_on * ramp + self.stops * np.maximum(ramp, least_before)
