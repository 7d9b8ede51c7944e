"""What an edge pays by the period: peak charges, energy blocks and a standing charge."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from hubgraph.documents.state import PeakState
from hubgraph.series.axis import Floats, Ints, Mask, Period, TimeAxis, spans
from hubgraph.topology.piecewise import PriceCurve
from hubgraph.topology.schema.base import Finding, Section
from hubgraph.topology.schema.fields import (
    FRACTION,
    NOT_NEGATIVE,
    POSITIVE,
    Price,
    SinglePower,
    Window,
    doc,
    number,
    series,
)

BillingPeriod = Literal["month", "day", "horizon"]
PeakPrice = Annotated[Floats, series("money_per_power", NOT_NEGATIVE)]


class PeakTier(Section):
    """One tier of a peak, counted from zero."""

    width: Annotated[float, number("power", POSITIVE)] | None = doc(
        "Its width. The last tier has none: it is unbounded.", None
    )
    price: PeakPrice = doc("Per unit of power in this tier. It may vary from period to period.")


class EnergyTier(Section):
    """One block of a period's energy, counted from zero."""

    width: Annotated[float, number("energy", POSITIVE)] | None = doc(
        "Its width. The last tier has none: it is unbounded.", None
    )
    price: Price = doc("Paid per unit of energy in this tier. It may vary from period to period.")


class Ratchet(Section):
    """What is charged is at least a share of a peak at another time. Give `months` or `window`."""

    share: Annotated[float, number("ratio", FRACTION)] = doc("Such as `75%`.")
    months: Annotated[int, Field(strict=True, ge=1, le=1200)] | None = doc(
        "Of the highest peak in this many earlier months of the horizon.", None
    )
    window: Window | None = doc("Of the highest power in this window, anywhere in the horizon.", None)

    def highest(self, flow: Floats, so_far: float) -> float:
        """In its window, for a flow over the whole axis."""
        return so_far if self.window is None else float(flow[self.window.steps].max(initial=so_far))

    def findings(self, axis: TimeAxis) -> Iterator[Finding]:
        if (self.months is None) == (self.window is None):
            yield (), "give either `months` (that many earlier ones) or `window` (anywhere in the horizon)."


@dataclass(frozen=True)
class PeaksBefore:
    """What a peak charge has met before some step of the `period` with this number."""

    peak: float | None = None
    earlier: tuple[float, ...] = ()
    ratchet: float = 0.0
    period: int = 0

    @classmethod
    def of(cls, state: PeakState, period: int = 0) -> "PeaksBefore":
        return cls(state.get("peak"), tuple(state.get("earlier", ())), state.get("ratchet", 0.0), period)


_NOTHING = PeaksBefore()


class Peak(Section):
    """A charge on the highest power in each period. Give `price` or `tiers`."""

    price: PeakPrice | None = doc("Per unit of power. It may vary from period to period.", None)
    tiers: list[PeakTier] | None = doc("Prices by tier of the peak. They may fall.", None)
    window: Window | None = doc("Only these steps count. A period with none pays nothing.", None)
    period: BillingPeriod = doc("By the local calendar.", "month")
    floor: SinglePower = doc("A peak already reached in the first period; at least this is charged.", 0)
    ratchet: Ratchet | None = doc("Ties what is charged to other peaks.", None)

    def steps(self, axis: TimeAxis) -> Mask:
        return np.ones(axis.steps, dtype=np.bool_) if self.window is None else self.window.steps

    def is_charged(self, axis: TimeAxis, before: PeaksBefore = _NOTHING) -> Mask:
        """For each period, whether it has a step in the window."""
        is_charged: Mask = np.bincount(axis.periods(self.period), self.steps(axis)) > 0
        is_charged[before.period] |= before.peak is not None
        return is_charged

    def curve(self, axis: TimeAxis) -> PriceCurve:
        firsts = _first_steps(axis, self.period, self.steps(axis))
        if self.price is not None:
            return PriceCurve.of_tiers([None], [self.price[firsts]])
        return _curve(self.tiers or [], firsts)

    def measured(self, axis: TimeAxis, flow: Floats, before: PeaksBefore = _NOTHING) -> Floats:
        """Each period's peak, for a flow over the whole axis."""
        highest = np.zeros(axis.periods(self.period)[-1] + 1)
        highest[0] = self.floor
        known = [*before.earlier, before.peak or 0.0][-before.period - 1 :]
        np.maximum.at(highest, before.period + np.arange(1 - len(known), 1), known)
        np.maximum.at(highest, axis.periods(self.period), flow * self.steps(axis))
        return highest * self.is_charged(axis, before)

    def charged(self, axis: TimeAxis, flow: Floats, before: PeaksBefore = _NOTHING) -> Floats:
        """The power that each period pays for."""
        measured, ratchet = self.measured(axis, flow, before), self.ratchet
        if ratchet is None:
            return measured
        if ratchet.window is not None:
            others = np.full(len(measured), ratchet.highest(flow, before.ratchet))
        else:
            outside = before.earlier[: max(len(before.earlier) - before.period, 0)]
            every, back = np.concatenate((outside, measured)), ratchet.months or 0
            others = np.array(
                [every[max(p - back, 0) : p].max(initial=0.0) for p in range(len(outside), len(every))]
            )
        return np.where(self.is_charged(axis, before), np.maximum(measured, ratchet.share * others), 0.0)

    def findings(self, axis: TimeAxis) -> Iterator[Finding]:
        if (self.price is None) == (self.tiers is None):
            yield (), "give either `price` or `tiers`."
        if self.price is not None:
            yield from _changes(("price",), self.price, axis, self.period, self.steps(axis))
        if self.tiers is not None:
            yield from _tier_findings(self.tiers, axis, self.period, self.steps(axis))
        if self.ratchet and self.ratchet.months and self.period != "month":
            yield ("ratchet", "months"), "compares the peaks of months, so it needs `period: month`."


class Blocks(Section):
    """Prices by tier of each period's energy, on the account `blocks`. They add to any `price`."""

    tiers: list[EnergyTier] = doc("Their prices may fall, and a negative price is earned.")
    period: BillingPeriod = doc("By the local calendar.", "month")

    def curve(self, axis: TimeAxis) -> PriceCurve:
        return _curve(self.tiers, _first_steps(axis, self.period))

    def findings(self, axis: TimeAxis) -> Iterator[Finding]:
        return _tier_findings(self.tiers, axis, self.period, np.ones(axis.steps, dtype=np.bool_))


class StandingCharge(Section):
    """Paid in full for each period that the horizon touches, on the account `standing`."""

    amount: Annotated[Floats, series("money")] = doc("For one period. It may vary from period to period.")
    period: BillingPeriod = doc("By the local calendar.", "month")

    def amounts(self, axis: TimeAxis) -> Floats:
        return self.amount[_first_steps(axis, self.period)]

    def findings(self, axis: TimeAxis) -> Iterator[Finding]:
        return _changes(("amount",), self.amount, axis, self.period, np.ones(axis.steps, dtype=np.bool_))


Tiers = Sequence[PeakTier | EnergyTier]


def _first_steps(axis: TimeAxis, period: Period, counted: Mask | None = None) -> Ints:
    """Each period's first step that counts; or just its first, if none does."""
    return np.array(
        [
            span.start + (0 if counted is None else int(np.argmax(counted[span])))
            for span in spans(axis.periods(period))
        ]
    )


def _curve(tiers: Tiers, firsts: Ints) -> PriceCurve:
    return PriceCurve.of_tiers([tier.width for tier in tiers], [tier.price[firsts] for tier in tiers])


def _tier_findings(tiers: Tiers, axis: TimeAxis, period: Period, counted: Mask) -> Iterator[Finding]:
    if not 1 <= len(tiers) <= 100:
        yield ("tiers",), f"needs 1 to 100 tiers, but has {len(tiers)}."
        return
    for position, tier in enumerate(tiers):
        if (tier.width is None) != (position == len(tiers) - 1):
            yield ("tiers", position), "every tier needs a `width` but the last, which is unbounded."
        yield from _changes(("tiers", position, "price"), tier.price, axis, period, counted)


def _changes(
    path: tuple[str | int, ...], values: Floats, axis: TimeAxis, period: Period, counted: Mask
) -> Iterator[Finding]:
    at_first = values[_first_steps(axis, period, counted)][axis.periods(period)]
    if (wrong := counted & ~np.isclose(values, at_first, rtol=1e-9, atol=0)).any():
        step = int(np.argmax(wrong))
        yield (
            path,
            f"changes from {at_first[step]:g} to {values[step]:g} at {axis.label(step)}, but is paid once "
            f"for the {period}. It may change only from one period to the next.",
        )
