"""The audit of each node type's own rules, and of the reserve."""

import numpy as np

from hubgraph.series.axis import Floats
from hubgraph.studies.audit.auditor import Auditor
from hubgraph.studies.audit.edges import ramps, sized
from hubgraph.topology.flow_limits import rating, tied_links
from hubgraph.topology.randomness import random_output
from hubgraph.topology.schema.converter import Converter
from hubgraph.topology.schema.nodes import ElectricVehicles, Grid, Renewable
from hubgraph.topology.schema.storage import LevelRange, Storage


def converters(audit: Auditor) -> None:
    for name, converter in audit.hub.of_type(Converter):
        flows = [audit.flow(link) for link in audit.hub.links_of(name)]
        if (points := converter.points()) is None:
            factors = converter.factors()
            for flow, factor in zip(flows[1:], factors[1:], strict=True):
                audit.equal(f"the ratios of {name}", flow, flows[0] / factors[0] * factor)
        elif converter.curve:
            running = flows[0] > min(audit.tolerance, points[0, 0] / 2 or -1)
            for flow, powers in zip(flows, points.T, strict=True):
                audit.equal(f"the curve of {name}", flow, running * np.interp(flows[0], points[:, 0], powers))
        else:
            audit.at_most(f"the region of {name}", _distance_from_region(np.column_stack(flows), points), 0.0)


def _distance_from_region(powers: Floats, corners: Floats) -> Floats:
    from scipy.optimize import nnls

    scale = max(1.0, corners.max())
    system = np.vstack((corners.T, np.full(len(corners), scale)))
    distinct, of_step = np.unique(powers, axis=0, return_inverse=True)
    distances = [min(nnls(system, np.append(point, scale))[1], np.abs(point).max()) for point in distinct]
    return np.asarray(distances, dtype=np.float64)[of_step]


def _capacity(audit: Auditor, name: str, store: Storage) -> float:
    return audit.size(name) if store.size else store.most_capacity


def stores(audit: Auditor) -> None:
    for name, store in audit.hub.of_type(Storage):
        capacity = sized(audit, name, name, store.size) if store.size else store.most_capacity
        level = audit["level", name]
        charge, discharge = map(audit.flow, audit.hub.links_of(name))
        gain = charge * store.charge.efficiency - discharge / store.discharge.efficiency
        if store.cell_losses:
            gain = gain - audit["cell_loss", name]
            audit.owe("wear", name, audit["cell_loss", name] * store.cell_losses.cost * audit.dt)
        audit.equal(
            f"the level of {name}", level[1:], level[:-1] * (1 - store.loss) ** audit.dt + gain * audit.dt
        )
        audit.at_most(f"the capacity of {name}", level, capacity)
        audit.at_most(f"the emptiness of {name}", 0.0, level)
        audit.at_most(f"min_level of {name}", store.min_level.of(capacity), level[1:])
        audit.at_most(f"max_level of {name}", level[1:], store.max_level.of(capacity))
        if store.initial_level is not None:
            audit.equal(f"initial_level of {name}", level[0], store.initial_level.of(capacity)[0])
        if store.final_level == "initial":
            audit.equal(f"final_level of {name}", level[-1], level[0])
        elif isinstance(store.final_level, LevelRange):
            audit.at_most(f"final_level of {name}", store.final_level.min.of(capacity)[0], level[-1])
            audit.at_most(f"final_level of {name}", level[-1], store.final_level.max.of(capacity)[0])
        for edge, flow in ((store.charge, charge), (store.discharge, discharge)):
            audit.at_most(
                f"c_rate of {name}", flow, np.inf if edge.c_rate is None else edge.c_rate * capacity
            )
        if store.exclusive:
            audit.at_most(f"the exclusivity of {name}", np.minimum(charge, discharge), 0.0)


def grids(audit: Auditor) -> None:
    for name, grid in audit.hub.of_type(Grid):
        flows = [audit["flow", edge] for edge in audit.hub.exchange(name)]
        ramps(audit, name, grid, flows[0] - sum(flows[1:]))
        if grid.exports and grid.exclusive:
            audit.at_most(f"the exclusivity of {name}", np.minimum(flows[0], flows[1]), 0.0)


def renewables(audit: Auditor) -> None:
    curtailed = 0.0
    for name, source in audit.hub.of_type(Renewable):
        available = source.available.power * (audit.size(name) if source.size else 1.0)
        flow = audit["flow", f"{name}->{source.bus}"]
        (audit.at_most if source.curtailable else audit.equal)(
            f"what is available of {name}", flow, available
        )
        curtailed += float((available - flow).sum()) * audit.dt
        if source.curtailment_cost is not None:
            audit.owe("curtailment", name, (available - flow) * source.curtailment_cost * audit.dt)
    audit.equal("the total curtailment", audit.schedule.total("curtailment"), curtailed)


def vehicles(audit: Auditor) -> None:
    for name, site in audit.hub.of_type(ElectricVehicles):
        total = np.zeros(audit.axis.steps)
        for key, vehicle in site.vehicles.items():
            lanes = np.array([audit["vehicle", name, key, lane] for lane in "01"])
            total += lanes.sum(axis=0)
            for stay in vehicle.stays(audit.axis):
                power = lanes[stay.lane, stay.steps]
                audit.at_most(f"the charging power of {key}", power, stay.most_power)
                audit.at_most(f"min_level of {key}", stay.least_power, power)
                audit.at_most(f"the energy needed by {key}", stay.least_energy, power.sum() * audit.dt)
                audit.at_most(f"the room in {key}", power.sum() * audit.dt, stay.most_energy)
                lanes[stay.lane, stay.steps] = 0
            audit.equal(f"no charging while {key} is away", np.abs(lanes).sum(axis=0), 0.0)
        audit.equal(f"the load of {name}", audit["flow", f"{site.bus}->{name}"], total)


def reserve(audit: Auditor) -> None:
    hub = audit.hub
    if hub.reserve is None:
        return
    output, total = random_output(hub), np.zeros(audit.axis.steps)
    for own in (link for link in hub.links_into(hub.reserve.bus) if link.node in hub.reserve.providers):
        held, node = audit["reserve", own.node], hub.nodes[own.node]
        what = f"the headroom of {own.node}"
        total += held
        audit.at_most(what, 0.0, held)
        audit.owe("reserve", own.node, held * hub.reserve.providers[own.node] * audit.dt)
        for link, per_unit in tied_links(hub, own):
            called = audit.flow(link) + held * np.where(held > audit.tolerance, per_unit, 0)
            audit.at_most(what, called, rating(hub, link))
            if link.edge.size:
                chosen = (
                    audit["available", own.node] if isinstance(node, Renewable) else audit.size(link.name)
                )
                audit.at_most(what, called, chosen)
            if link.edge.commitment:
                audit.at_most(what, held * (1 - audit["on", link.name]), 0.0)
        if isinstance(node, Storage):
            level, floor = audit["level", own.node], node.min_level.of(_capacity(audit, own.node, node))
            floor_before = np.minimum(floor, np.concatenate((floor[:1], floor[:-1])))
            stock = np.minimum(level[:-1] - floor_before, level[1:] - floor)
            audit.at_most(
                f"the level behind the reserve of {own.node}",
                held * audit.dt / node.discharge.efficiency,
                stock,
            )
    scheduled = sum((audit["flow", f"{source}->{hub.reserve.bus}"] for source in output.sources), 0 * total)
    audit.at_most("the reserve", scheduled - output.firm(hub.reserve.confidence), total)
