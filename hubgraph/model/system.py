"""The graph as a solph energy system."""

from typing import Any

import numpy as np
from oemof import solph

from hubgraph.model import lean
from hubgraph.model.components.carbon import Carbon
from hubgraph.model.components.curtailable import Curtailable
from hubgraph.model.components.demand import Demand, Response
from hubgraph.model.components.elastic import Elastic
from hubgraph.model.components.shiftable import Shiftable
from hubgraph.model.components.sizing import investment
from hubgraph.model.components.substitutable import Substitutable
from hubgraph.model.components.transferable import Transferable
from hubgraph.model.components.vehicles import ElectricVehicles
from hubgraph.model.horizon import Horizon
from hubgraph.series.axis import Floats
from hubgraph.topology.flow_limits import flow_limits, rating
from hubgraph.topology.hub import Hub, Link
from hubgraph.topology.schema import nodes
from hubgraph.topology.schema.converter import Converter
from hubgraph.topology.schema.storage import Storage

RESPONSES: dict[str, type[Response]] = {
    response.kind: response for response in (Shiftable, Transferable, Curtailable, Elastic, Substitutable)
}


def energy_system(hub: Hub, horizon: Horizon) -> Any:
    system = solph.EnergySystem(timeindex=hub.axis.points[horizon.start : horizon.stop + 1])
    translator = _Translator(hub, horizon)
    system.add(*translator.buses.values())
    for name in hub.nodes:
        system.add(translator.node(name))
    if (market := _carbon(hub, system.node)) is not None:
        system.add(market)
    return system


class _Translator:
    def __init__(self, hub: Hub, horizon: Horizon) -> None:
        self.hub, self.horizon = hub, horizon
        self.buses = {name: lean.Bus(name) for name in hub.buses}

    def node(self, name: str) -> Any:
        spec = self.hub.nodes[name]
        inputs = {self.buses[link.bus]: self._flow(link) for link in self.hub.links_into(name)}
        outputs = {self.buses[link.bus]: self._flow(link) for link in self.hub.links_out_of(name)}
        if isinstance(spec, Converter) and spec.points() is None:
            return self._converter(name, spec, inputs, outputs)
        if isinstance(spec, Storage):
            return self._storage(name, spec, inputs, outputs)
        if isinstance(spec, nodes.Demand) and name in self.hub.responsive:
            ((bus, flow),) = inputs.items()
            demand = Demand.in_hub(name, bus, flow, spec, self.hub.axis)
            demand.add(
                *(RESPONSES[response.type].in_hub(name, key) for key, response in spec.response.items())
            )
            return demand
        if isinstance(spec, nodes.ElectricVehicles):
            ((bus, flow),) = inputs.items()
            return ElectricVehicles(name, bus, spec.vehicles, flow=flow)
        return lean.Terminal(name, inputs=inputs, outputs=outputs)

    def _sequence(self, values: Floats) -> Any:
        own = self.horizon.cut(values)
        return float(own[0]) if (own == own[0]).all() else own

    def _flow(self, link: Link) -> lean.Flow:
        spec, edge = self.hub.nodes[link.node], link.edge
        lower, upper = edge.min, rating(self.hub, link)
        keys: dict[str, Any] = {}
        if edge.size:
            keys["nominal_capacity"] = investment(edge.size, self.hub.axis)
        if isinstance(spec, nodes.Renewable) and spec.size:
            keys["maximum"] = self.horizon.cut(spec.available.power)
        elif isinstance(spec, nodes.Renewable) and not spec.curtailable:
            lower = spec.available.power
        elif isinstance(spec, nodes.Demand) and link.node not in self.hub.responsive:
            lower, upper = np.maximum(lower, spec.profile), np.minimum(upper, spec.profile)
        flow = lean.Flow(self.horizon.cut(lower), self.horizon.cut(upper), **keys)
        if isinstance(spec, nodes.Renewable) and spec.size and not spec.curtailable:
            flow.fix = flow.maximum
        return flow

    def _converter(self, name: str, spec: Converter, inputs: dict[Any, Any], outputs: dict[Any, Any]) -> Any:
        factors = dict(zip(self.hub.links_of(name), spec.factors(), strict=True))
        if not inputs.keys() & outputs.keys():
            by_bus = {self.buses[link.bus]: self._sequence(factor) for link, factor in factors.items()}
            return lean.Converter(name, inputs, outputs=outputs, conversion_factors=by_bus)
        # solph keeps one factor a bus, so a bus on both sides is left to a block of ours.
        return lean.Terminal(name, inputs=inputs, outputs=outputs)

    def _storage(self, name: str, spec: Storage, inputs: dict[Any, Any], outputs: dict[Any, Any]) -> Any:
        return lean.Storage(
            name,
            inputs=inputs,
            outputs=outputs,
            nominal_capacity=investment(spec.size, self.hub.axis) if spec.size else spec.capacity,
            balanced=False,
            loss_rate=self._sequence(spec.loss),
            inflow_conversion_factor=self._sequence(spec.charge.efficiency),
            outflow_conversion_factor=self._sequence(spec.discharge.efficiency),
        )


def _carbon(hub: Hub, by_name: dict[str, Any]) -> Carbon | None:
    ends = {link: (by_name[link.ends[0]], by_name[link.ends[1]]) for link in hub.links}
    emissions = {ends[link]: link.edge.emissions for link in ends if link.edge.emissions is not None}
    allowances = {ends[link]: link.edge.allowance for link in ends if link.edge.allowance is not None}
    if not (emissions or allowances or hub.carbon):
        return None
    needs_limits = hub.carbon is not None and not hub.carbon.is_convex
    limits = {ends[link]: flow_limits(hub)[link.name] for link in ends} if needs_limits else None
    market = Carbon(hub.carbon_account, emissions, allowances, limits=limits)
    market.spec = hub.carbon
    return market
