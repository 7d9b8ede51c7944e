"""`hubgraph.solve`."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

import numpy as np
import pandas as pd

from hubgraph.api.topologies import names
from hubgraph.documents.common import ResultDocument
from hubgraph.errors import InputError
from hubgraph.solver.stopping import Progress, Settings, graceful_interrupt, silently
from hubgraph.studies.batches import compare as comparing
from hubgraph.studies.batches import sweep as sweeping
from hubgraph.studies.batches.batch import Batch, Question, Study
from hubgraph.studies.batches.fleet import fleet
from hubgraph.studies.parallel.workers import Workers
from hubgraph.studies.questions import envelope as enveloping
from hubgraph.studies.questions import follow as following
from hubgraph.studies.questions import offer as offering
from hubgraph.studies.questions import pareto as trading_off
from hubgraph.studies.questions.flexibility import Steps
from hubgraph.studies.questions.fronts import Method
from hubgraph.studies.questions.rolling import Windows
from hubgraph.topology.hub import Hub
from hubgraph.topology.loading import Topology
from hubgraph.topology.overrides import Changes, as_overrides, plain
from hubgraph.views.folder import check_folder
from hubgraph.views.result import Dispatch, Result
from hubgraph.api.studies import SolveOptions, unpacked, rolling, budgets, saved, batch_for


def solve(
    hub: Hub,
    *,
    prices: bool = False,
    window: str | int | None = None,
    lookahead: str | int | None = None,
    **options: Unpack[SolveOptions],
) -> Dispatch:
    """The cheapest schedule; with a `window`, one stitched from a rolling horizon."""
    settings, progress = unpacked(options)
    with graceful_interrupt():
        return Dispatch(Study(settings, rolling(window, lookahead), prices).ask(hub, progress))


