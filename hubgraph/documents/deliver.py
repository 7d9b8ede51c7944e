"""The result of `deliver`."""

from typing import NotRequired

from hubgraph.documents.common import ResultDocument, Series, SeriesWithHoles
from hubgraph.documents.dispatch import DispatchDocument


class DeliverDocument(ResultDocument):
    """That of one site has all the keys of a schedule as well."""

    total_cost: float
    extra_cost: float
    tie: str
    calls: SeriesWithHoles
    delivered: Series
    baseline: SeriesWithHoles
    lower: SeriesWithHoles
    upper: SeriesWithHoles
    sites: NotRequired[dict[str, DispatchDocument]]
    """A fleet's schedules."""
