"""The keys that every edge takes."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np

from hubgraph.series.axis import Floats, TimeAxis
from hubgraph.topology.schema.base import Finding, Section
from hubgraph.topology.schema.fields import (
    FRACTION,
    LIMIT,
    NOT_NEGATIVE,
    POSITIVE,
    Duration,
    Energy,
    Flag,
    Intensity,
    Power,
    PowerLimit,
    Price,
    Ramp,
    SinglePower,
    doc,
    first_time,
    number,
    series,
)
from hubgraph.topology.schema.tariffs import Blocks, Peak, StandingCharge

HOURS_A_YEAR = 8760
SHORT_PEAK = "peak_price"
"""The name of the charge that `peak_price` is short for."""

Money = Annotated[float, number("money")]
MoneyInTime = Annotated[Floats, series("money", NOT_NEGATIVE)]


class Commitment(Section):
    """On/off operation of an edge. A minimum time is cut short by the horizon's end."""

    min: Power = doc("Least power when on.", 0)
    start_cost: MoneyInTime = doc("Paid for each start.", 0)
    stop_cost: MoneyInTime = doc("Paid for each stop.", 0)
    running_cost: Annotated[Floats, series("money_per_hour")] = doc("Paid per hour when on.", 0)
    min_up: Duration = doc("Least time on after a start.", 0)
    min_down: Duration = doc("Least time off after a stop.", 0)
    initially_on: Flag = doc("The state before the first step.", False)
    initial_duration: Duration | None = doc(
        "How long it has been in that state. Long enough if absent.", None
    )


class Size(Section):
    """Lets the optimiser choose an edge's `max`.

    Give `cost`, or `capital_cost` with `lifetime` and `interest`.
    """

    cost: Annotated[float, number("money_per_power")] | None = doc("Per unit added, for the horizon.", None)
    capital_cost: Annotated[float, number("money_per_power")] | None = doc(
        "Per unit added, once. It is annualised, then scaled by the horizon's hours over 8760.", None
    )
    fixed_cost: Money | None = doc("For building at all, for the horizon. Needs `max`.", None)
    fixed_capital_cost: Money | None = doc("For building at all, once; annualised. Needs `max`.", None)
    lifetime: Annotated[float, number("ratio", POSITIVE)] | None = doc("In years.", None)
    interest: Annotated[float, number("ratio", FRACTION)] | None = doc("A year, such as `5%`.", None)
    existing: SinglePower = doc("What stands already, at no cost.", 0)
    min: SinglePower = doc("Least addition; with a fixed cost, the least if built at all.", 0)
    max: Annotated[float, number("power", LIMIT)] | None = doc("Greatest addition.", None)

    @property
    def most(self) -> float:
        """The greatest total size."""
        return self.existing + (np.inf if self.max is None else self.max)

    @property
    def has_fixed_cost(self) -> bool:
        return bool(self.fixed_cost or self.fixed_capital_cost)

    def unit_cost(self, axis: TimeAxis) -> float:
        return (self.cost or 0.0) + (self.capital_cost or 0.0) * self._share_of_capital(axis)

    def building_cost(self, axis: TimeAxis) -> float:
        return (self.fixed_cost or 0.0) + (self.fixed_capital_cost or 0.0) * self._share_of_capital(axis)

    def _share_of_capital(self, axis: TimeAxis) -> float:
        if self.lifetime is None:
            return 0.0
        repaid = -float(np.expm1(-self.lifetime * np.log1p(self.interest or 0.0)))
        annuity = self.interest / repaid if self.interest and repaid else 1 / self.lifetime
        return annuity * axis.steps * axis.dt / HOURS_A_YEAR

    def findings(self, axis: TimeAxis) -> Iterator[Finding]:
        if (self.cost is None) == (self.capital_cost is None):
            yield (), "give either `cost` (for the horizon) or `capital_cost` (once)."
        is_annualised = self.capital_cost is not None or self.fixed_capital_cost is not None
        for key in ("lifetime", "interest"):
            if is_annualised and not self.given(key):
                yield (), f'the key "{key}" is missing: a capital cost needs it.'
            if self.given(key) and not is_annualised:
                yield (key,), "applies to `capital_cost` only; `cost` is for the horizon already."
        if self.max is not None and self.min > self.max:
            yield ("min",), f"is {self.min:g}, above max ({self.max:g})."
        if self.has_fixed_cost and self.most == np.inf:
            yield (), "a fixed cost needs `max`, the most that could be built."


class StoreSize(Size):
    """Lets the optimiser choose a store's `capacity`.

    The keys are those of an edge's size, per unit of energy.
    """

    cost: Annotated[float, number("price")] | None = doc("Per unit added, for the horizon.", None)
    capital_cost: Annotated[float, number("price")] | None = doc("Per unit added, once; annualised.", None)
    existing: Energy = doc("What stands already, at no cost.", 0)
    min: Energy = doc("Least addition; with a fixed cost, the least if built at all.", 0)
    max: Annotated[float, number("energy", LIMIT)] | None = doc("Greatest addition.", None)


class Edge(Section):
    """A flow between a bus and a node, as mean power in each step."""

    max: PowerLimit | None = doc("Greatest power in every step.", None)
    min: Power = doc("Least power in every step.", 0)
    cost: Price | None = doc("Per unit of energy, on the account `operation`.", None)
    costs: dict[str, Price] = doc("Per unit of energy, by account.", {})
    emissions: Intensity | None = doc("Carbon emitted per unit of energy; negative if absorbed.", None)
    allowance: Intensity | None = doc("Free allowance earned per unit of energy.", None)
    ramp_up: Ramp | None = doc("Largest rise per hour.", None)
    ramp_down: Ramp | None = doc("Largest fall per hour.", None)
    initial_power: SinglePower | None = doc(
        "Power before the first step, which is otherwise free of ramps.", None
    )
    max_energy: Energy | None = doc("Greatest energy over the horizon.", None)
    commitment: Commitment | None = doc("On/off operation.", None)
    size: Size | None = doc("Lets the optimiser choose `max`.", None)
    peak_price: Annotated[float, number("money_per_power")] | None = doc(
        "Paid on the highest power in each `peak_period`.", None
    )
    peak_period: Literal["month", "day", "horizon"] = doc("By the local calendar.", "month")
    peak_floor: SinglePower = doc("A peak already reached in the first period; at least this is charged.", 0)
    peaks: dict[str, Peak] = doc("Peak charges by name, on the account `peak`.", {})
    blocks: Blocks | None = doc("Prices by tier of each period's energy.", None)
    standing_charge: StandingCharge | None = doc("Paid for each period, whatever flows.", None)

    def peak_charges(self, axis: TimeAxis) -> dict[str, Peak]:
        """`peaks`, with the one that `peak_price` is short for."""
        if self.peak_price is None:
            return self.peaks
        price = np.broadcast_to(self.peak_price, axis.steps)
        short = Peak.model_construct(price=price, period=self.peak_period, floor=self.peak_floor)
        return {SHORT_PEAK: short, **self.peaks}

    def rates(self) -> Iterator[tuple[str, Floats]]:
        """Each account's cost per unit of energy."""
        if self.cost is not None:
            yield "operation", self.cost
        yield from self.costs.items()

    @property
    def sizes_max(self) -> bool:
        return self.size is not None

    def findings(self, axis: TimeAxis) -> Iterator[Finding]:
        if self.max is not None and (wrong := self.min > self.max).any():
            step, when = first_time(wrong, axis)
            yield ("min",), f"is {self.min[step]:g}{when}, above max ({self.max[step]:g})."
        if self.sizes_max and self.max is not None:
            yield ("size",), "chooses this edge's `max`. Remove `max`; give what stands as `size.existing`."
        if self.peak_floor and self.peak_price is None:
            yield ("peak_floor",), "has no effect without `peak_price`."
        for name in self.peaks:
            if name in (SHORT_PEAK, "blocks", "standing_charge"):
                yield ("peaks", name), "is the name of another kind of charge. Call this peak something else."
        if self.commitment:
            yield from self._commitment_findings(self.commitment)

    def _commitment_findings(self, commitment: Commitment) -> Iterator[Finding]:
        # A `max` below the minimum in some steps only is an outage, and fine.
        if self.max is not None and self.max.any() and (commitment.min > self.max).all():
            yield ("commitment", "min"), f"is {commitment.min[0]:g}, above max ({self.max[0]:g})."
        if self.initial_power and not commitment.initially_on:
            yield (
                ("initial_power",),
                "is above zero, but the edge starts off. Set commitment.initially_on: true.",
            )
