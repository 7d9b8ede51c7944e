"""The result of `follow`."""

from typing import TypedDict

from hubgraph.documents.common import ResultDocument, Series, SeriesWithHoles
from hubgraph.documents.dispatch import DispatchDocument


class FollowedTie(TypedDict):
    wanted: SeriesWithHoles
    delivered: Series


class FollowDocument(ResultDocument):
    deliverable: bool | None
    """Null if the run was stopped before either was shown."""
    total_cost: float
    deviation: float
    min_cost: float
    extra_cost: float
    ties: dict[str, FollowedTie]
    schedule: DispatchDocument
