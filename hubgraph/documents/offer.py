"""The result of `offer`."""

from typing import NotRequired, TypedDict

from hubgraph.documents.common import ResultDocument, Series


class OfferPoint(TypedDict):
    power: float
    extra_cost: float | None
    price: float | None
    gap: float | None


class OfferCurve(TypedDict):
    limit: float
    points: list[OfferPoint]


class OfferDocument(ResultDocument):
    partial: bool
    min_cost: float
    baseline_cost: NotRequired[float]
    """The least cost of keeping to the baseline in the window. Extra costs count from it."""
    tie: str
    steps: list[int]
    hours: float
    baseline: Series
    curves: dict[str, OfferCurve]
    """By direction, `up` or `down`."""
