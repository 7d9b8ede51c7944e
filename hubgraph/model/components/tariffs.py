"""What an edge pays by the period: peak charges, energy blocks and a standing charge."""

from dataclasses import dataclass

import numpy as np

from hubgraph.documents.state import energy_so_far, peak_state
from hubgraph.model.blocks import EdgeBlock, HubBlock, solph_ends
from hubgraph.model.components.piecewise import piecewise_cost
from hubgraph.model.horizon import Horizon
from hubgraph.model.linear import Linear
from hubgraph.series.axis import Floats, Ints, Mask, Period, spans, sums_by
from hubgraph.topology.arrears import Arrears
from hubgraph.topology.hub import Link
from hubgraph.topology.schema.tariffs import Peak, PeaksBefore, Ratchet


def _numbers(horizon: Horizon, period: Period) -> Ints:
    """The periods that the horizon touches, as the whole axis counts them."""
    return np.unique(horizon.cut(horizon.axis.periods(period)))


class TariffBlock(EdgeBlock):
    """
    Each period p that the horizon touches is paid in full. `drawn` is its energy before the first step.

        energy[p] = drawn[p] + sum over t in p of flow[t] dt
        cost = sum over p of standing_charge[p] + piecewise(energy[p])
    """

    def build(self, link: Link) -> None:
        edge, horizon = link.edge, self.horizon
        for name, peak in edge.peak_charges(horizon.axis).items():
            PeakBlock.once(self, f"{link.name}: {name}", solph_ends(self, link), link, name, peak)
            if arrears := Arrears.of(peak, peak_state(self.hub.state, link.name, name)):
                subject = f"{link.name}: {name}, earlier periods"
                ArrearsBlock.once(self, subject, solph_ends(self, link), link, name, peak.ratchet, arrears)
        if edge.blocks:
            self._charge_blocks(link)
        if standing := edge.standing_charge:
            amounts = standing.amounts(horizon.axis)[_numbers(horizon, standing.period)]
            lasts = horizon.period_bounds(standing.period)[1] - 1
            self.pay_lump("standing", link.node, Linear.fixed(amounts), lasts)

    def _charge_blocks(self, link: Link) -> None:
        horizon, spec = self.horizon, link.edge.blocks
        assert spec
        periods, lasts = horizon.periods(spec.period), horizon.period_bounds(spec.period)[1] - 1
        drawn = energy_so_far(horizon.state, link.name, spec.period)
        carried, hours = horizon.carried(spec.period, drawn), self.assembly.weights * horizon.dt
        energy = self.variable("energy", steps=lasts)
        metered = (self.flow_of(link) * hours).grouped(periods) + carried
        self.require("metered", energy.equals(metered), steps=lasts)
        lengths = np.bincount(periods) * horizon.dt
        self.publish(("mean_power", link.name), (energy * (1 / lengths))[periods])

        def reach() -> tuple[Floats, Floats]:
            return carried, carried + sums_by(periods, self.finite_limit(link, self.limit_of(link)) * hours)

        curve = spec.curve(horizon.axis).in_periods(_numbers(horizon, spec.period))
        self.pay_lump("blocks", link.node, piecewise_cost(self, energy, curve, lasts, reach), lasts)


class PeakBlock(HubBlock):
    """Each period p pays for its highest flow in the window. The first period's peak is at least `floor`.

        peak[p] >= flow[t], for each t of p in the window
        charged[p] >= peak[p]
        cost = sum over p of piecewise(charged[p])

    A ratchet adds one of:

        charged[p] >= share peak[q], for each q of the `months` before p
        charged[p] >= share flow[t], for each t in the ratchet's window
    """

    def build(self, link: Link, name: str, spec: Peak) -> None:
        horizon, axis = self.horizon, self.horizon.axis
        self.flow, self.key = self.flow_of(link), ("peak", link.name, name)
        before = PeaksBefore.of(peak_state(horizon.state, link.name, name), horizon.first_period(spec.period))
        self.periods, self.due = self._open_periods(spec, before)
        if not len(self.periods):
            return
        so_far = np.zeros(axis.steps)
        charged = peak = self.variable(
            "peak", lower=spec.measured(axis, so_far, before)[self.periods], steps=self.due
        )
        positions = np.searchsorted(self.periods, horizon.cut(axis.periods(spec.period)))
        self._bound_flow("under_peak", peak, positions, horizon.cut(spec.steps(axis)), self.key)
        least = spec.charged(axis, so_far, before)[self.periods]
        if spec.ratchet:
            charged = self.variable("charged_peak", lower=least, steps=self.due)
            self.require("own_peak", charged >= peak, steps=self.due)
            self._ratchet(spec.ratchet, charged, peak)

        def reach() -> tuple[Floats, Floats]:
            limit = self.finite_limit(link, self.limit_of(link))
            return least, spec.charged(axis, _over_axis(horizon, limit), before)[self.periods]

        curve = spec.curve(axis).in_periods(self.periods)
        cost = piecewise_cost(self, charged, curve, self.due, reach)
        owed = _OwedForPeaks(spec, horizon, self.periods, before, self.flow) if curve.falls else None
        self.pay_lump("peak", link.node, cost, self.due, exact=owed)

    def _open_periods(self, spec: Peak, before: PeaksBefore) -> tuple[Ints, Ints]:
        """The charged periods that have begun and are not yet paid, and the step in which each falls due.

        A ratchet's window may raise the charge of a period that is over, so a rolling run pays after it.
        """
        horizon, axis = self.horizon, self.horizon.axis
        firsts, due = np.array([(own.start, own.stop - 1) for own in spans(axis.periods(spec.period))]).T
        if spec.ratchet and spec.ratchet.window and not horizon.is_whole:
            due = np.maximum(due, np.flatnonzero(spec.ratchet.window.steps).max(initial=0))
        periods = np.flatnonzero(
            spec.is_charged(axis, before) & (firsts < horizon.stop) & (due >= horizon.start)
        )
        return periods, due[periods] - horizon.start

    def _bound_flow(self, name: str, peaks: Linear, of_step: Ints, where: Mask, key: tuple[str, ...]) -> None:
        steps = np.flatnonzero(where)
        ceiling = peaks.mixed(steps, of_step[steps], 1.0, self.horizon.size)
        self.require(name, self.flow <= ceiling, where=where)
        # Under ("peak", edge, name), with "ratchet" added for a ratchet's, in the steps that it bounds.
        self.publish(key, ceiling)

    def _ratchet(self, spec: Ratchet, charged: Linear, peak: Linear) -> None:
        horizon = self.horizon
        if spec.window is None:
            apart = np.subtract.outer(self.periods, self.periods)
            later, earlier = np.nonzero((apart > 0) & (apart <= (spec.months or 0)))
            self.require("ratchet", charged[later] >= peak[earlier] * spec.share, steps=self.due[later])
        elif (inside := horizon.cut(spec.window.steps)).any():
            highest = self.variable("ratchet_peak", steps=np.flatnonzero(inside)[-1:])
            only = np.zeros(horizon.size, dtype=np.int64)
            self._bound_flow("under_ratchet", highest, only, inside, (*self.key, "ratchet"))
            self.require("ratchet", charged >= highest.repeated(len(charged)) * spec.share, steps=self.due)


class ArrearsBlock(HubBlock):
    """
    In a re-plan, a ratchet's window still sets the charge of each period q that is over.

        highest >= flow[t], for each t in the ratchet's window
        charged[q] >= share highest, and at least the peak of q
        cost = sum over q of piecewise(charged[q]) - what the earlier plan charged for them
    """

    def build(self, link: Link, name: str, spec: Ratchet, arrears: Arrears) -> None:
        horizon, flow = self.horizon, self.flow_of(link)
        assert spec.window
        last = np.flatnonzero(spec.window.steps).max(initial=0, keepdims=True) - horizon.start
        if last[0] < 0:
            return
        so_far = peak_state(horizon.state, link.name, name).get("ratchet", 0.0)
        steps, least = last.repeat(len(arrears.peaks)), arrears.charged(so_far)
        charged = self.variable("charged_peak", lower=least, steps=steps)
        if (inside := horizon.cut(spec.window.steps)).any():
            highest = self.variable("ratchet_peak", steps=np.flatnonzero(inside)[-1:])
            self.require("under_ratchet", flow <= highest.repeated(horizon.size), where=inside)
            self.require("ratchet", charged >= highest.repeated(len(charged)) * spec.share, steps=steps)

        def reach() -> tuple[Floats, Floats]:
            limit = _over_axis(horizon, self.finite_limit(link, self.limit_of(link)))
            return least, arrears.charged(spec.highest(limit, so_far))

        cost = piecewise_cost(self, charged, arrears.curve, steps, reach).total() - arrears.paid
        owed = _OwedInArrears(spec, arrears, horizon, so_far, flow) if arrears.curve.falls else None
        # A whole plan settles them at once, so that a later one starts from what this one charged.
        self.pay_lump("peak", link.node, cost, last * (not horizon.is_whole), exact=owed)


def _over_axis(horizon: Horizon, flow: Floats) -> Floats:
    """With nothing outside the horizon's steps."""
    return np.pad(flow, (horizon.start, horizon.axis.steps - horizon.stop))


@dataclass(frozen=True)
class _OwedForPeaks:
    """A search that stops within its gap may leave a binary on a tier that the true peak does not reach."""

    spec: Peak
    horizon: Horizon
    periods: Ints
    before: PeaksBefore
    flow: Linear

    def __call__(self, columns: Floats) -> Floats:
        axis, flow = self.horizon.axis, _over_axis(self.horizon, self.flow.at(columns))
        return self.spec.curve(axis).cost(self.spec.charged(axis, flow, self.before))[self.periods]


@dataclass(frozen=True)
class _OwedInArrears:
    spec: Ratchet
    arrears: Arrears
    horizon: Horizon
    so_far: float
    flow: Linear

    def __call__(self, columns: Floats) -> Floats:
        flow = _over_axis(self.horizon, self.flow.at(columns))
        return np.array([self.arrears.owed(self.spec.highest(flow, self.so_far))])
