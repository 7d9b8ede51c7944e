"""The studies, as a program calls them. The command line calls the same functions."""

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


class SolveOptions(TypedDict, total=False):
    """What every study takes. `gap` is relative (1e-4), and `time_limit` is in seconds."""

    solver: str
    gap: float
    time_limit: float | None
    progress: Progress


def unpacked(options: SolveOptions) -> tuple[Settings, Progress]:
    if unknown := options.keys() - SolveOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    settings = Settings(options.get("solver", "highs"), options.get("gap", 1e-4), options.get("time_limit"))
    return settings, options.get("progress", silently)


def _rolling(window: str | int | None, lookahead: str | int | None) -> Windows | None:
    if window is None and lookahead is not None:
        raise InputError("a lookahead needs a window.")
    return None if window is None else Windows(window, lookahead or 0)


def _budgets(budget: float | Iterable[float] | None) -> list[float]:
    return [] if budget is None else [float(own) for own in np.atleast_1d(np.array(budget))]


def _saved(summary: ResultDocument, folder: str | Path | None) -> Result:
    result = Result(summary)
    if folder is not None:
        result.save(folder)
    return result


def _batch(kind: str, study: Study, workers: Workers, folder: str | Path | None, progress: Progress) -> Batch:
    if folder is not None:
        check_folder(Path(folder), kind)
    return Batch(study, workers, None if folder is None else Path(folder), progress)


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
        return Dispatch(Study(settings, _rolling(window, lookahead), prices).ask(hub, progress))


def solve_fleet(
    hubs: Sequence[Hub],
    *,
    prices: bool = False,
    window: str | int | None = None,
    lookahead: str | int | None = None,
    folder: str | Path | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """A row of figures for each site. A `folder` gets each site's whole result, and lets the run resume."""
    settings, progress = unpacked(options)
    if not hubs:
        raise InputError("a fleet needs at least one hub.")
    study = Study(settings, _rolling(window, lookahead), prices, whole=folder is not None)
    batch = _batch("fleet", study, Workers(workers, scheduler), folder, progress)
    with graceful_interrupt():
        return _saved(
            fleet(hubs, batch, lambda name, site: Result(site).save(Path(folder or "") / name)), folder
        )


def envelope(
    hub: Hub,
    *,
    budget: float | Iterable[float] | None = None,
    points: int | None = None,
    ties: str | Iterable[str] | None = None,
    steps: Steps = None,
    schedule: str | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """Each tie's bounds on power and energy, and two ties' coupling fronts.

    `schedule` is `TIE:BOUND:STEP`.
    """
    settings, progress = unpacked(options)
    question = enveloping.EnvelopeQuestion(_budgets(budget), points, names(ties), steps, schedule)
    with graceful_interrupt():
        return Result(enveloping.envelope(hub, question, settings, Workers(workers, scheduler), progress))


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
        wanted = following.read_wanted(hub, Path(schedule), reading or {})
    else:
        wanted = following.wanted_from(hub, schedule)
    with graceful_interrupt():
        return Result(following.follow(hub, wanted, settings, progress))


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


def pareto(
    hub: Hub,
    objectives: Sequence[str] = ("cost", "emissions"),
    *,
    points: int = 20,
    method: Method = "epsilon",
    weights: Sequence[float] = (1, 1),
    **options: Unpack[SolveOptions],
) -> Result:
    """The front between two objectives, and the point on it that TOPSIS chooses."""
    settings, progress = unpacked(options)
    question = trading_off.ParetoQuestion(names(objectives), points, method, weights)
    with graceful_interrupt():
        return Result(trading_off.pareto(hub, question, settings, progress))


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
        "envelope": enveloping.EnvelopeQuestion(_budgets(budget), points=0),
        "pareto": trading_off.ParetoQuestion(names(objectives), points, weights=weights),
    }
    if study not in questions:
        raise InputError(f'the study is one of {", ".join(questions)}, not "{study}".')
    batch = _batch(
        "compare", Study(settings, questions[study]), Workers(workers, scheduler), folder, progress
    )
    with graceful_interrupt():
        summary = comparing.compare(
            Topology.read(path), names(scenarios), base, as_overrides(overrides), batch
        )
    return _saved(summary, folder)


def sweep(
    path: str | Path,
    vary: Mapping[str, Iterable[Any]] | Sequence[str],
    *,
    target: str | None = None,
    scenario: str | Iterable[str] | None = None,
    overrides: Changes = None,
    folder: str | Path | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """Every combination of the values; with a `target`, the first value of the last parameter that
    meets it.
    """
    settings, progress = unpacked(options)
    if isinstance(vary, Mapping):
        parameters = [sweeping.Parameter(name, plain(list(values))) for name, values in vary.items()]
    else:
        texts = names(vary)
        parameters = [
            sweeping.Parameter.from_text(text, for_search=bool(target) and text is texts[-1])
            for text in texts
        ]
    variants = sweeping.Variants(Topology.read(path), names(scenario), as_overrides(overrides))
    batch = _batch("sweep", Study(settings), Workers(workers, scheduler), folder, progress)
    with graceful_interrupt():
        if target is None:
            return _saved(sweeping.sweep(variants, parameters, batch), folder)
        return _saved(sweeping.search(variants, parameters, sweeping.Target(target), batch), folder)
