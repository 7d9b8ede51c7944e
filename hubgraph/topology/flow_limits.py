"""The most that each edge can carry, derived from the hub. These stand where a big-M constant would."""

from weakref import WeakKeyDictionary

import numpy as np

from hubgraph.series.axis import Floats
from hubgraph.topology.hub import Hub, Link
from hubgraph.topology.schema.converter import Converter
from hubgraph.topology.schema.nodes import Demand, ElectricVehicles, Grid, Renewable
from hubgraph.topology.schema.responses import Substitutable
from hubgraph.topology.schema.storage import Storage, StoreEdge

# A limit that only repeats a bus's balance must not bind with it, or the bus's price would be ambiguous.
_MARGIN = 1.001
_MOST_ROUNDS = 50

_known: WeakKeyDictionary[Hub, dict[str, Floats]] = WeakKeyDictionary()


def rating(hub: Hub, link: Link) -> Floats:
    """What the edge's own keys allow, at the greatest size."""
    edge, node = link.edge, hub.nodes[link.node]
    limit = np.full(hub.axis.steps, np.inf) if edge.max is None else edge.max
    if isinstance(node, Renewable):
        power = node.available.power
        return np.minimum(limit, power * np.where(power > 0, node.size.most, 0) if node.size else power)
    if edge.size:
        limit = np.minimum(limit, edge.size.most)
    if isinstance(node, Storage) and isinstance(edge, StoreEdge) and edge.c_rate is not None:
        limit = np.minimum(limit, edge.c_rate and edge.c_rate * node.most_capacity)
    if isinstance(node, Converter) and (points := node.points()) is not None:
        limit = np.minimum(limit, points[:, hub.links_of(link.node).index(link)].max())
    return limit


def tied_links(hub: Hub, own: Link) -> list[tuple[Link, Floats]]:
    """An edge and those that move with it, each with its power per unit of the edge's."""
    node, ones = hub.nodes[own.node], np.ones(hub.axis.steps)
    if not isinstance(node, Converter) or node.points() is not None:
        return [(own, ones)]
    factors = dict(zip(hub.links_of(own.node), node.factors(), strict=True))
    return [
        (
            link,
            ones
            if link is own
            else np.divide(factor, factors[own], out=ones * np.inf, where=factors[own] > 0),
        )
        for link, factor in factors.items()
    ]


def flow_limits(hub: Hub) -> dict[str, Floats]:
    """An upper bound on each edge in each step that no schedule passes; infinite where there is none."""
    if hub not in _known:
        limits = {link.name: _own_limit(hub, link) for link in hub.links}
        for _ in range(_MOST_ROUNDS):
            before = dict(limits)
            for name, converter in hub.of_type(Converter):
                if converter.points() is None:
                    _through_converter(hub.links_of(name), converter.factors(), limits)
            for bus in hub.buses:
                _through_bus(hub, hub.links_into(bus), hub.links_out_of(bus), limits)
                _through_bus(hub, hub.links_out_of(bus), hub.links_into(bus), limits)
            if all((limits[name] >= 0.99 * before[name]).all() for name in limits):
                break
        _known[hub] = limits
    return _known[hub]


def _own_limit(hub: Hub, link: Link) -> Floats:
    node, axis = hub.nodes[link.node], hub.axis
    implied: Floats | float = np.inf
    if isinstance(node, Demand):
        implied = _most_load(hub, link.node, node)
    elif isinstance(node, ElectricVehicles):
        implied = sum(vehicle.count * vehicle.power for vehicle in node.vehicles.values())
    elif isinstance(node, Storage) and node.exclusive:
        full = node.most_capacity / axis.dt
        implied = full * node.discharge.efficiency if link.into_bus else full / node.charge.efficiency
        if node.cell_losses and not link.into_bus:
            implied = np.inf
    if link.edge.max_energy is not None:
        implied = np.minimum(implied, link.edge.max_energy / axis.dt)
    return np.minimum(rating(hub, link), implied * _MARGIN)


def _most_load(hub: Hub, name: str, demand: Demand) -> Floats:
    load = demand.profile + sum(
        response.most_added(demand.profile, hub.axis) for response in demand.response.values()
    )
    for _, other in hub.of_type(Demand):
        for response in other.response.values():
            if isinstance(response, Substitutable) and response.partner == name:
                load = load + response.ratio * response.max.of(other.profile)
    return load


def _through_converter(links: list[Link], factors: list[Floats], limits: dict[str, Floats]) -> None:
    pairs = list(zip(links, factors, strict=True))
    unlimited = np.full(len(factors[0]), np.inf)
    activity = np.min(
        [np.divide(limits[k.name], f, out=unlimited.copy(), where=f > 0) for k, f in pairs], axis=0
    )
    for link, factor in pairs:
        limits[link.name] = np.minimum(
            limits[link.name], factor * np.where(factor > 0, activity, 0) * _MARGIN
        )


def _through_bus(hub: Hub, side: list[Link], other_side: list[Link], limits: dict[str, Floats]) -> None:
    """No edge carries more than the other side of its bus, less its own node's edge if the two are
    exclusive.
    """
    opposite = {link.node: limits[link.name] for link in other_side}
    zeros = np.zeros(hub.axis.steps)
    unlimited = sum((np.isinf(limit) for limit in opposite.values()), zeros)
    total = sum((np.where(np.isinf(limit), 0, limit) for limit in opposite.values()), zeros)
    for link in side:
        node = hub.nodes[link.node]
        own = opposite.get(link.node, zeros) if isinstance(node, Grid | Storage) and node.exclusive else zeros
        rest = np.maximum(total - np.where(np.isinf(own), 0, own), 0)
        limit = np.where(unlimited > np.isinf(own), np.inf, rest * _MARGIN)
        limits[link.name] = np.minimum(limits[link.name], limit)


def net_intensity(link: Link) -> Floats | None:
    """Emissions less allowance per unit of energy, if the edge has either."""
    emissions, allowance = link.edge.emissions, link.edge.allowance
    if emissions is None:
        return None if allowance is None else -allowance
    return emissions if allowance is None else emissions - allowance
