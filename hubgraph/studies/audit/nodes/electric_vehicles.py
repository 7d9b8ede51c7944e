"""The audit of a charging site: each stay's power and energy, and no charging between stays."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from hubgraph.series.axis import Floats, Ints
from hubgraph.studies.audit.auditor import Auditor, amount_of
from hubgraph.studies.audit.calendar import DAY, Calendar, shared_part
from hubgraph.studies.audit.edges import carried
from hubgraph.studies.audit.tolerances import RELATIVE
from hubgraph.topology.schema.nodes import ElectricVehicles
from hubgraph.topology.schema.vehicles import Vehicle


@dataclass(frozen=True)
class _Stays:
    """A group's stays. They take the schedule's two lanes by turns, as two of them may share a step."""

    least_power: Floats
    most_power: Floats
    stay: Ints
    """By lane and step, as the powers are."""
    least_energy: Floats
    most_energy: Floats


def check(audit: Auditor, name: str, node: ElectricVehicles) -> None:
    total = np.zeros(audit.steps)
    for key, vehicle in node.vehicles.items():
        stays = audit.once(("stays", name, key), partial(_stays, audit.calendar, vehicle))
        lanes = np.array([audit["vehicle", name, key, lane] for lane in "01"])
        total += lanes.sum(axis=0)
        audit.at_most(f"the charging power of {key}", (lanes - stays.most_power).max(axis=0), 0.0)
        audit.at_most(f"the least charging power of {key}", (stays.least_power - lanes).max(axis=0), 0.0)
        drawn = np.bincount(stays.stay.ravel(), lanes.ravel() * audit.dt, len(stays.least_energy)).astype(
            np.float64
        )
        within = audit.energy + RELATIVE * drawn
        audit.at_most(f"the energy needed by {key}", stays.least_energy, drawn, within)
        audit.at_most(f"the room in {key}", drawn, stays.most_energy, within)
    flow = carried(audit, name, node.bus, node, into_bus=False).flow
    audit.equal(f"the load of {name}", flow, total)
    if node.price is not None:
        audit.owe_for_energy("sales", name, -node.price, flow)


def _visits(calendar: Calendar, vehicle: Vehicle) -> list[tuple[float, float]]:
    """Arrivals and departures, in steps from the start, of the stays that touch the horizon."""
    arrival, length = vehicle.arrival % DAY, (vehicle.departure - vehicle.arrival) % DAY or DAY
    visits = [
        (calendar.position(midnight + arrival), calendar.position(midnight + arrival + length))
        for midnight in calendar.midnights()
    ]
    return [(first, end) for first, end in visits if end > 0 and first < calendar.steps]


def _gains(vehicle: Vehicle) -> tuple[float, float, float]:
    """What a battery must gain at once, what it must gain in all, and the most that it may."""
    if vehicle.capacity is None or vehicle.arrival_level is None:
        return 0.0, vehicle.energy, vehicle.energy
    least, level, most = (
        float(amount_of(own, vehicle.capacity)[0])
        for own in (vehicle.min_level, vehicle.arrival_level, vehicle.max_level)
    )
    return max(least - level, 0.0), vehicle.energy, most - level


def _stays(calendar: Calendar, vehicle: Vehicle) -> _Stays:
    visits = _visits(calendar, vehicle)
    least, most = np.zeros((2, 2, calendar.steps))
    stay = np.zeros((2, calendar.steps), dtype=np.int64)
    energies = np.zeros((2, max(len(visits), 1)))
    # Time at full power, in steps, is the measure of all energies here.
    urgent, *in_all = np.array(_gains(vehicle)) / (vehicle.efficiency * vehicle.power * calendar.dt)
    # In whole days, the stay that the end cuts goes on at the start.
    wraps = (calendar.wall[-1] - calendar.wall[0]) % DAY == 0 and len(visits) > 1 and visits[0][0] < 0
    for turn, (first, end) in enumerate(visits):
        steps = np.arange(max(math.floor(first), 0), min(math.ceil(end), calendar.steps))
        relaxed = min(first + urgent, end)
        at_once, present = shared_part(steps, first, relaxed), shared_part(steps, first, end)
        number = 0 if wraps and turn == len(visits) - 1 else turn
        least[turn % 2, steps], most[turn % 2, steps], stay[turn % 2, steps] = at_once, present, number
        # A stay that the horizon cuts needs its share of what is not urgent.
        share = (present - at_once).sum() / (end - relaxed) if end > relaxed else 0.0
        energies[:, number] += at_once.sum() + share * np.maximum(np.array(in_all) - (relaxed - first), 0)
    power = vehicle.count * vehicle.power
    least_energy, most_energy = energies * power * calendar.dt
    return _Stays(least * power, most * power, stay, least_energy, most_energy)
