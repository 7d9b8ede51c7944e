"""The audit of what an edge pays by the period: peak charges, energy blocks and a standing charge."""

import math
from collections.abc import Sequence

import numpy as np

from hubgraph.series.axis import Floats
from hubgraph.studies.audit.auditor import Auditor, Carried
from hubgraph.studies.audit.calendar import firsts
from hubgraph.topology.schema.tariffs import EnergyTier, Peak, PeakTier


def tariff(audit: Auditor, edge: Carried) -> None:
    keys, calendar = edge.keys, audit.calendar
    if keys.peak_price is not None:
        highest = np.maximum.reduceat(edge.flow, firsts(calendar.periods(keys.peak_period)))
        highest[0] = max(highest[0], keys.peak_floor)
        audit.owe("peak", edge.node, keys.peak_price, highest, audit.power)
    for peak in keys.peaks.values():
        _peak(audit, edge, peak)
    if keys.blocks:
        for span in calendar.spans(keys.blocks.period):
            energy = float(edge.flow[span].sum()) * audit.dt
            _owe_by_tier(audit, "blocks", edge.node, keys.blocks.tiers, span.start, energy, audit.energy)
    if standing := keys.standing_charge:
        audit.owe("standing", edge.node, standing.amount[firsts(calendar.periods(standing.period))], 1.0, 0.0)


def _peak(audit: Auditor, edge: Carried, keys: Peak) -> None:
    earlier: list[float] = []
    for span in audit.calendar.spans(keys.period):
        steps = np.arange(span.start, span.stop)
        if keys.window:
            steps = steps[keys.window.steps[span]]
        if not len(steps):
            earlier.append(0.0)
            continue
        own = max(float(edge.flow[steps].max()), 0.0 if earlier else keys.floor)
        charged = max(own, _ratcheted(keys, edge.flow, earlier))
        earlier.append(own)
        if keys.price is not None:
            audit.owe("peak", edge.node, keys.price[steps[0]], charged, audit.power)
        _owe_by_tier(audit, "peak", edge.node, keys.tiers or [], steps[0], charged, audit.power)


def _ratcheted(keys: Peak, flow: Floats, earlier: list[float]) -> float:
    if (ratchet := keys.ratchet) is None:
        return 0.0
    others = flow[ratchet.window.steps] if ratchet.window else earlier[::-1][: ratchet.months]
    return ratchet.share * float(np.max(others, initial=0.0))


def _owe_by_tier(
    audit: Auditor,
    account: str,
    node: str,
    tiers: Sequence[PeakTier | EnergyTier],
    step: int,
    amount: float,
    within: float,
) -> None:
    for tier in tiers:
        part = min(amount, tier.width or math.inf)
        audit.owe(account, node, tier.price[step], part, within)
        amount -= part
