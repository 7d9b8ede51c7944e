"""`hubgraph.compare`."""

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


def compare(
    path: str | Path,
    scenarios: str | Iterable[str] | None = None,
    *,
    base: str | None = None,
    overrides: Changes = None,
    study: Literal["solve", "envelope", "pareto"] = "solve",
    budget: float | None = None,
    objectives: Sequence[str] = ("cost", "emissions"),
    points: int = 20,
    weights: Sequence[float] = (1, 1),
    folder: str | Path | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """Scenarios side by side: their cheapest schedules, their envelopes, or their TOPSIS choices."""
    settings, progress = unpacked(options)
    questions: dict[str, Question] = {
        "solve": None,
        "envelope": enveloping.EnvelopeQuestion(budgets(budget), points=0),
        "pareto": trading_off.ParetoQuestion(names(objectives), points, weights=weights),
    }
    if study not in questions:
        raise InputError(f'the study is one of {", ".join(questions)}, not "{study}".')
    batch = batch_for(
        "compare", Study(settings, questions[study]), Workers(workers, scheduler), folder, progress
    )
    with graceful_interrupt():
        summary = comparing.compare(
            Topology.read(path), names(scenarios), base, as_overrides(overrides), batch
        )
    return saved(summary, folder)


