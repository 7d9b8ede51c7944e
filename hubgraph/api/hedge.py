"""`hubgraph.hedge`."""

from typing import Unpack

from hubgraph.api.studies import SolveOptions, unpacked
from hubgraph.solver.stopping import graceful_interrupt
from hubgraph.studies.parallel.workers import Workers
from hubgraph.studies.questions.hedge import study
from hubgraph.topology.hub import Hub
from hubgraph.views.result import Result


def hedge(
    hub: Hub, *, workers: int | None = 1, scheduler: str | None = None, **options: Unpack[SolveOptions]
) -> Result:
    """The best decisions ahead of the scenarios in the hub's `uncertainty`, and a schedule for each."""
    settings, progress = unpacked(options)
    with graceful_interrupt():
        return Result(study.hedge(hub, settings, Workers(workers, scheduler), progress))
