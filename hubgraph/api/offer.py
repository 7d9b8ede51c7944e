"""`hubgraph.offer`."""

from collections.abc import Sequence
from typing import Unpack

from hubgraph.api.studies import SolveOptions, unpacked
from hubgraph.solver.stopping import graceful_interrupt
from hubgraph.studies.questions import offer as offering
from hubgraph.topology.hub import Hub
from hubgraph.views.result import Result


def offer(
    hub: Hub,
    window: str | Sequence[int],
    *,
    tie: str | None = None,
    direction: offering.Direction = "both",
    points: int = 11,
    **options: Unpack[SolveOptions],
) -> Result:
    """The extra cost of holding a tie above or below its cheapest schedule throughout a window."""
    settings, progress = unpacked(options)
    with graceful_interrupt():
        return Result(
            offering.offer(hub, offering.OfferQuestion(window, tie, direction, points), settings, progress)
        )
