"""Where the rules of the format, rightly applied, give what a user would not expect."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from hubgraph.series.axis import Mask, TimeAxis
from hubgraph.topology.flow_limits import flow_limits
from hubgraph.topology.hub import Hub
from hubgraph.topology.schema.base import Finding
from hubgraph.topology.schema.converter import Converter
from hubgraph.topology.schema.edges import SHORT_PEAK
from hubgraph.topology.schema.nodes import ElectricVehicles
from hubgraph.topology.schema.storage import NearestLevel, Storage

_MOST_NAMED = 5


def wrapped_stays(hub: Hub) -> Iterator[Finding]:
    """A horizon from midnight stands for a day that repeats. Any other is likely a plan for today."""
    if hub.axis.clock[0] == 0:
        return
    for path, groups in _wrapping(hub):
        yield (
            path,
            f"{groups} may leave today without the energy needed. The horizon is whole days, so the stay "
            "that is under way at its start counts as one with the stay at its end, and may be charged "
            "there. To give each its share, make the horizon a step longer or shorter.",
        )


def repeating_nights(hub: Hub) -> Iterator[Finding]:
    if hub.axis.clock[0] == 0:
        for path, groups in _wrapping(hub):
            yield (
                path,
                f"the day is taken to repeat: {groups} may charge on the last evening for the first morning.",
            )


def _wrapping(hub: Hub) -> Iterator[Finding]:
    """Each site's groups with a stay that goes on from the horizon's end at its start."""
    for name, site in hub.of_type(ElectricVehicles):
        groups = [
            f'"{key}"'
            for key, vehicle in site.vehicles.items()
            if any(
                stay.least_energy > 0 and (np.diff(stay.steps) < 1).any()
                for stay in vehicle.stays(hub.axis)[-1:]
            )
        ]
        if groups:
            more = f" and {len(groups) - _MOST_NAMED} more" if len(groups) > _MOST_NAMED else ""
            yield ("nodes", name, "vehicles"), ", ".join(groups[:_MOST_NAMED]) + more


def sizes_against_partial_peaks(hub: Hub) -> Iterator[Finding]:
    if all(size.fixed is not None for _, size in hub.sizes.values()):
        return
    for link in hub.links:
        for name, peak in link.edge.peak_charges(hub.axis).items():
            is_paid = peak.curve(hub.axis).prices.any(axis=0) & peak.is_charged(hub.axis)
            if partial := _partial_period(hub.axis, peak.period, is_paid):
                path, key = ((name,), "peak_period") if name == SHORT_PEAK else (("peaks", name), "period")
                yield (
                    (*link.path, *path),
                    f"the peak of a whole {peak.period} is charged, but the horizon covers only part of "
                    f"{partial}. Sizes pay for the horizon alone, so those that cut the peak come out too "
                    f"large. Cover whole {peak.period}s, or give `{key}: horizon` and the horizon's share "
                    "of the price.",
                )


def _partial_period(axis: TimeAxis, period: str, is_paid: Mask) -> str | None:
    """The first or last local day or month, if it is paid and the horizon lacks a step or more of it."""
    # A leap year that is cut to the length of others lacks too little to matter.
    is_a_year = axis.steps * axis.dt == 8760 and axis.start.is_month_start and not axis.clock[0]
    if period == "horizon" or is_a_year:
        return None
    unit = "datetime64[M]" if period == "month" else "datetime64[D]"
    first, end = int(axis.local[0]), int(axis.local[-1])
    for which, inside, outside in ((0, first, first - axis.seconds), (-1, end - 1, end + axis.seconds - 1)):
        own, neighbour = np.array([inside, outside]).astype("datetime64[s]").astype(unit)
        if own == neighbour and is_paid[which]:
            return str(own)
    return None


def starts_past_the_ramp(hub: Hub) -> Iterator[Finding]:
    for link in hub.links:
        edge, unit = link.edge, link.edge.commitment
        if not unit or unit.initially_on or edge.ramp_up is None or edge.initial_power is not None:
            continue
        at_a_start = max(edge.ramp_up[0] * hub.axis.dt, edge.least_on[0])
        if flow_limits(hub)[link.name][0] > at_a_start * 1.002:
            is_cut = (hub.origin.written_axis or hub.axis).start != hub.axis.start
            remedy = "its last power in the state's `powers`" if is_cut else "`initial_power: 0`"
            yield (
                (*link.path, "ramp_up"),
                f"the unit starts off, yet may jump past {at_a_start:g} in the first step, which is free of "
                f"ramps. Give {remedy} to hold it to its ramp.",
            )


def opposed_converters(hub: Hub) -> Iterator[Finding]:
    by_ends: dict[frozenset[str], list[tuple[str, Converter]]] = {}
    for name, converter in hub.of_type(Converter):
        if len(converter.inputs) == len(converter.outputs) == 1:
            by_ends.setdefault(frozenset([*converter.inputs, *converter.outputs]), []).append(
                (name, converter)
            )
    limits = flow_limits(hub)
    exclusive = [
        {end for edge in own.exclusive for end in edge.split("->")}
        for own in hub.constraints.values()
        if own.exclusive and own.steps(hub.axis).all()
    ]
    for between in by_ends.values():
        for (one, there), (other, back) in combinations(between, 2):
            if there.inputs.keys() == back.inputs.keys() or any({one, other} <= own for own in exclusive):
                continue
            returned = _least_gain(there, hub.axis) * _least_gain(back, hub.axis)
            both_run = np.all(
                [limits[k.name] > 0 for name in (one, other) for k in hub.links_into(name)], axis=0
            )
            if (burns := both_run & (returned < 1 - 1e-9)).any():
                yield (
                    ("nodes", other),
                    f'"{one}" and "{other}" may run both ways in one step, and burn '
                    f"{1 - returned[burns].min():.0%} of what goes round. A schedule does so wherever "
                    "wasting energy pays, and so may an envelope's bound. Make them one node of the type "
                    "`line`, or name an edge of each in an `exclusive` constraint.",
                )
                break


def _least_gain(converter: Converter, axis: TimeAxis) -> np.ndarray:
    if (points := converter.points()) is None:
        return converter.factors()[1] / converter.factors()[0]
    running = points[points[:, 0] > 0]
    return np.full(axis.steps, (running[:, 1] / running[:, 0]).min(initial=np.inf))


def measured_levels(hub: Hub) -> Iterator[Finding]:
    for name, store in hub.of_type(Storage):
        if isinstance(store.final_level, NearestLevel):
            yield (
                ("nodes", name, "initial_level"),
                "lies outside the store's bounds, so the store ends at the nearest level inside them.",
            )
