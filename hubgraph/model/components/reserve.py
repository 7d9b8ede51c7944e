"""Upward reserve against random wind and PV."""

import numpy as np

from hubgraph.model.equations import Equations
from hubgraph.model.linear import Linear
from hubgraph.model.rules import Rule
from hubgraph.series.axis import Floats
from hubgraph.topology.flow_limits import flow_limits, rating, tied_links
from hubgraph.topology.hub import Hub, Link
from hubgraph.topology.randomness import random_output, rated_power
from hubgraph.topology.schema.nodes import Renewable
from hubgraph.topology.schema.sections import Reserve
from hubgraph.topology.schema.storage import Storage


class ReserveBlock(Equations):
    """sum over providers of held[t] >= scheduled random output[t] - quantile[t](1 - confidence)

    The chance constraint is this one linear row, so it needs no binaries. For each provider:

    flow[t] + held[t] <= max[t] on[t], on its edge and on those tied to it by a fixed ratio
    held[t] dt / efficiency <= level - min_level, for a store, at the step's start and at its end
    cost = sum over t of price[t] held[t] dt
    """

    def build(self, hub: Hub, spec: Reserve) -> None:
        horizon, series = self.horizon, self.assembly.series
        output = random_output(hub)
        parts = [-series["flow", f"{source}->{spec.bus}"] for source in output.sources]
        for position, link in enumerate(hub.links_into(spec.bus)):
            if link.node in spec.providers:
                held = series["reserve", link.node] = self.variable(f"held_{position}")
                self._within_headroom(hub, link, held, f"headroom_{position}")
                if isinstance(store := hub.nodes[link.node], Storage):
                    self._within_level(link.node, store, held, f"level_{position}")
                self.pay("reserve", link.node, held * self.per_step(spec.providers[link.node]))
                parts.append(held)
        firm = horizon.cut(output.firm(spec.confidence))
        self.require(
            "covered", Linear.sum(parts, horizon.size) >= -firm, rule=Rule("reserve", spec.bus, "power")
        )

    def _within_headroom(self, hub: Hub, own: Link, held: Linear, name: str) -> None:
        horizon, series, node = self.horizon, self.assembly.series, hub.nodes[own.node]
        for position, (link, per_unit) in enumerate(tied_links(hub, own)):
            if link is not own:
                self.require(f"{name}_{position}_idle", held <= 0, where=horizon.cut(np.isinf(per_unit)))
                per_unit = np.where(np.isinf(per_unit), 0, per_unit)
            called = series["flow", link.name] + held * horizon.cut(per_unit)
            limit = horizon.cut(rating(hub, link))
            self.require(f"{name}_{position}", called <= limit)
            state = series.get(("on", link.name), series.get(("running", link.node)))
            if state is not None:
                # No more than all random output is ever called, which bounds an edge that has no max.
                enough = horizon.cut(flow_limits(hub)[link.name] + per_unit * rated_power(hub, own.bus))
                self.require(f"{name}_{position}_on", called <= state * np.minimum(limit, enough))
            if link.edge.size:
                chosen = (
                    series["available", link.node] if isinstance(node, Renewable) else self._size(link.name)
                )
                self.require(f"{name}_{position}_size", called <= chosen)
            if isinstance(node, Storage) and node.size and node.discharge.c_rate is not None:
                self.require(f"{name}_rate", called <= self._size(link.node) * node.discharge.c_rate)

    def _size(self, subject: str) -> Linear:
        return self.assembly.series["size", subject].repeated(self.horizon.size)

    def _within_level(self, node: str, store: Storage, held: Linear, name: str) -> None:
        horizon, level = self.horizon, self.assembly.series["level", node]
        needed = held * self.per_step(1 / store.discharge.efficiency)
        # A minimum that rises with the step does not bind the level at its start.
        at_end = store.min_level.values
        at_start = np.minimum(at_end, np.concatenate((at_end[:1], at_end[:-1])))
        for when, stock, floor in (("start", level[:-1], at_start), ("end", level[1:], at_end)):
            least: Linear | Floats = horizon.cut(floor)
            if store.min_level.is_share:
                capacity = (
                    self._size(node)
                    if store.size
                    else Linear.fixed(np.full(horizon.size, store.most_capacity))
                )
                least = capacity * horizon.cut(floor)
            self.require(f"{name}_{when}", stock - needed >= least)
