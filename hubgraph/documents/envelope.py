"""The result of `envelope`."""

from typing import Literal, NotRequired, TypedDict

from hubgraph.documents.common import ResultDocument, Series, SeriesWithHoles
from hubgraph.documents.dispatch import DispatchDocument

Quantity = Literal["power", "energy"]
QUANTITIES: tuple[Quantity, ...] = ("power", "energy")


class TieBounds(TypedDict):
    power_min: SeriesWithHoles
    power_max: SeriesWithHoles
    energy_min: SeriesWithHoles
    energy_max: SeriesWithHoles
    power_cheapest: Series
    energy_cheapest: Series
    gaps: dict[str, SeriesWithHoles]
    """By bound, as in `power_min`."""


class CouplingFront(TypedDict):
    step: int
    quantity: str
    side: str
    ties: list[str]
    points: list[list[float]]
    gap: float | None
    """No schedule passes a point in both ties by more than this share of the front's largest value."""


class BudgetEnvelope(TypedDict):
    budget: float | None
    extra_cost: NotRequired[float | None]
    cost_limit: float | None
    ties: dict[str, TieBounds]
    fronts: list[CouplingFront]


class EnvelopeDocument(ResultDocument):
    """`budget`, `extra_cost`, `ties` and `fronts` repeat those of the first of the `envelopes`."""

    partial: bool
    min_cost: float
    budget: float | None
    extra_cost: NotRequired[float | None]
    front_tolerance: NotRequired[float | None]
    """The gap to which the fronts were searched."""
    ties: dict[str, TieBounds]
    fronts: list[CouplingFront]
    envelopes: list[BudgetEnvelope]
    cheapest: DispatchDocument
    schedule_of: NotRequired[str]
    schedule: NotRequired[DispatchDocument]


def limits(bounds: TieBounds, quantity: Quantity) -> tuple[SeriesWithHoles, SeriesWithHoles]:
    """The least and the greatest."""
    if quantity == "power":
        return bounds["power_min"], bounds["power_max"]
    return bounds["energy_min"], bounds["energy_max"]


def band(bounds: TieBounds, quantity: Quantity) -> tuple[SeriesWithHoles, Series, SeriesWithHoles]:
    """The least, the cheapest schedule's, and the greatest."""
    least, most = limits(bounds, quantity)
    return least, bounds["power_cheapest"] if quantity == "power" else bounds["energy_cheapest"], most
