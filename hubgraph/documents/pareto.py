"""The result of `pareto`."""

from typing import TypedDict

from hubgraph.documents.common import ResultDocument
from hubgraph.documents.dispatch import DispatchDocument


class ParetoPoint(TypedDict):
    values: list[float]
    closeness: float
    gap: float | None
    total_cost: float


class ParetoDocument(ResultDocument):
    partial: bool
    objectives: list[str]
    objective_units: list[str | None]
    method: str
    weights: list[float]
    points: list[ParetoPoint]
    chosen: int
    schedule: DispatchDocument
