"""The audit of balances, and of the keys that every edge takes."""

import numpy as np

from hubgraph.series.axis import Floats, spans
from hubgraph.studies.audit.auditor import Auditor, runs
from hubgraph.topology.hub import Link
from hubgraph.topology.schema.edges import Commitment, Edge, Size
from hubgraph.topology.schema.nodes import Grid


def buses(audit: Auditor) -> None:
    for bus in audit.hub.buses:
        sides = (audit.hub.links_into(bus), audit.hub.links_out_of(bus))
        into, out_of = (sum(map(audit.flow, links), np.zeros(audit.axis.steps)) for links in sides)
        audit.equal(f"the balance of {bus}", into, out_of)


def limits(audit: Auditor) -> None:
    for link in audit.hub.links:
        edge, flow = link.edge, audit.flow(link)
        audit.at_most(f"min of {link.name}", edge.min, flow)
        if edge.max is not None:
            audit.at_most(f"max of {link.name}", flow, edge.max)
        if edge.max_energy is not None:
            audit.at_most(f"max_energy of {link.name}", flow.sum() * audit.dt, edge.max_energy)
        if edge.size:
            total = sized(audit, audit.hub.sized_as(link), link.node, edge.size)
            audit.at_most(f"the size of {link.name}", flow, total if edge.sizes_max else np.inf)
        if not edge.commitment:
            ramps(audit, link.name, edge, flow)
        for account, rate in edge.rates():
            audit.owe(account, link.node, rate * flow * audit.dt)
        if edge.peak_price is not None:
            audit.owe(
                "peak", link.node, edge.peak_price * peaks(edge, flow, audit.axis.periods(edge.peak_period))
            )


def peaks(edge: Edge, flow: Floats, periods: np.ndarray) -> Floats:
    """The power that is charged for in each period."""
    highest = np.array([flow[span].max() for span in spans(periods)])
    highest[0] = max(highest[0], edge.peak_floor)
    return highest


def sized(audit: Auditor, subject: str, node: str, size: Size) -> float:
    added = audit.size(subject) - size.existing
    is_built = not size.has_fixed_cost or audit["built", subject][0] > 0.5
    audit.at_most(f"size.min of {subject}", size.min if is_built else 0.0, added)
    audit.at_most(f"size.max of {subject}", added, size.most - size.existing if is_built else 0.0)
    audit.owe(
        "investment", node, added * size.unit_cost(audit.axis) + is_built * size.building_cost(audit.axis)
    )
    return audit.size(subject)


def ramps(
    audit: Auditor,
    subject: str,
    spec: Edge | Grid,
    power: Floats,
    at_start: Floats | float = 0.0,
    at_stop: Floats | float = 0.0,
) -> None:
    rise = np.diff(power, prepend=power[0] if spec.initial_power is None else spec.initial_power)
    if spec.ramp_up is not None:
        audit.at_most(f"ramp_up of {subject}", rise, np.maximum(spec.ramp_up * audit.dt, at_start))
    if spec.ramp_down is not None:
        audit.at_most(f"ramp_down of {subject}", -rise, np.maximum(spec.ramp_down * audit.dt, at_stop))


def commitments(audit: Auditor) -> None:
    for link in audit.hub.links:
        if link.edge.commitment:
            _commitment(audit, link, link.edge.commitment)


def _commitment(audit: Auditor, link: Link, spec: Commitment) -> None:
    flow, state = audit.flow(link), audit["on", link.name]
    on = state.round()
    audit.holds(f"on or off for {link.name}", np.abs(state - on) < 1e-5)
    audit.at_most(f"no flow while {link.name} is off", flow * (1 - on), 0.0)
    audit.at_most(f"commitment.min of {link.name}", spec.min * on, flow)
    switch = np.diff(on, prepend=float(spec.initially_on))
    starts, stops = switch > 0, switch < 0
    ramps(
        audit,
        link.name,
        link.edge,
        flow,
        spec.min * starts,
        np.concatenate((spec.min[:1], spec.min[:-1])) * stops,
    )
    for is_on, first, end in runs(np.concatenate(([float(spec.initially_on)], on))):
        before = np.inf if spec.initial_duration is None else spec.initial_duration
        hours = (end - first) * audit.dt if first else (end - 1) * audit.dt + before
        is_cut_short = end == len(on) + 1
        key, least = ("min_up", spec.min_up) if is_on else ("min_down", spec.min_down)
        audit.holds(f"{key} of {link.name}", is_cut_short or hours >= least - 1e-9)
    audit.owe("start", link.node, spec.start_cost * starts)
    audit.owe("stop", link.node, spec.stop_cost * stops)
    audit.owe("running", link.node, spec.running_cost * on * audit.dt)
