"""`hubgraph.follow`."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from hubgraph.api.studies import SolveOptions, unpacked
from hubgraph.solver.stopping import graceful_interrupt
from hubgraph.studies.questions import follow as following
from hubgraph.topology.hub import Hub
from hubgraph.views.result import Result


def follow(
    hub: Hub,
    schedule: str | Path | pd.DataFrame | Mapping[str, Any],
    *,
    reading: Mapping[str, Any] | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """Whether the hub can deliver an exchange. `reading` holds file keys, such as `sheet`, for a path."""
    settings, progress = unpacked(options)
    if isinstance(schedule, str | Path):
        remarks = list(hub.remarks)
        wanted = following.read_wanted(hub, Path(schedule), reading or {}, remarks=remarks)
        hub = replace(hub, remarks=tuple(dict.fromkeys(remarks)))
    else:
        wanted = following.wanted_from(hub, schedule)
    with graceful_interrupt():
        return Result(following.follow(hub, wanted, settings, progress))
