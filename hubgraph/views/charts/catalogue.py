"""Which charts a result has, in the order of its report."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, count
from typing import TYPE_CHECKING

from hubgraph.topology.outline import Document
from hubgraph.views.charts import accounts, cases, flexibility
from hubgraph.views.charts.figure import Figure, Spec
from hubgraph.views.charts.in_time import Timeline
from hubgraph.views.charts.schedule import ScheduleCharts
from hubgraph.views.charts.sweep import SweepCharts
from hubgraph.views.charts.trade_off import pareto_fronts
from hubgraph.views.tables import schedule_of

if TYPE_CHECKING:
    import altair

_Section = tuple[str, Iterable[Figure]]


def timeline_of(document: Document, thinning: int = 1) -> Timeline:
    """A long horizon's detail opens on the first step that the study asked about."""
    asked = document.get("steps", [])
    if document["kind"] == "envelope":
        bounds = next(iter(document["ties"].values()))["power_min"]
        asked = [step for step, bound in enumerate(bounds) if bound is not None]
    return Timeline(document["hub"]["time"], focus=min(asked, default=0), thinning=thinning)


def _of_study(document: Document, timeline: Timeline, thinning: int) -> Iterator[_Section]:
    match document["kind"]:
        case "envelope":
            yield "Envelopes", flexibility.envelopes(document, timeline)
            yield "Coupling", flexibility.fronts(document, timeline)
        case "follow":
            yield "Exchange", flexibility.exchange(document, timeline)
        case "offer":
            yield "Offer", flexibility.offer(document, timeline)
        case "pareto":
            yield "Front", [pareto_fronts({"Efficient schedules": document})]
        case "compare":
            yield "Envelopes", cases.envelopes(document, thinning)
            yield "Fronts", cases.fronts(document)
            yield "Scenarios", cases.side_by_side(document)
        case "fleet":
            yield "Sites", cases.side_by_side(document)
        case "sweep":
            yield "Sweep", SweepCharts(document).figures()


def _of_schedule(schedule: Document, timeline: Timeline) -> Iterator[_Section]:
    in_time = ScheduleCharts(schedule, timeline)
    yield "Balances", in_time.balances()
    yield "Storage", in_time.stores()
    yield "Response", chain(in_time.responses(), in_time.vehicles())
    yield "Renewables", in_time.curtailment()
    yield "Reserve", in_time.reserve()
    yield "Costs", accounts.costs(schedule)
    yield "Carbon", chain(accounts.ladder(schedule), in_time.carbon_periods(), accounts.emissions(schedule))
    yield "Sizes and peaks", chain(accounts.sizes(schedule), in_time.peaks())


def _file_name(name: str, taken: set[str]) -> str:
    """Letters of any script, digits, `_` and `-`; numbered where two would be one file on any system."""
    stem = re.sub(r"\W+", "-", name).encode()[:120].decode(errors="ignore").strip("-")
    candidates = chain([stem], (f"{stem}-{k}" for k in count(2)))
    free = next(own for own in candidates if own.casefold() not in taken)
    taken.add(free.casefold())
    return free


def sections(
    document: Document, thinning: int = 1
) -> tuple[dict[str, list[Figure]], dict[str, list[Figure]]]:
    """The figures by heading: those of the study, and those of the schedule that it holds."""
    timeline, schedule = timeline_of(document, thinning), schedule_of(document)
    taken: set[str] = set()

    def named(found: Iterable[_Section]) -> dict[str, list[Figure]]:
        made = {
            heading: [replace(own, name=_file_name(own.name, taken)) for own in figures]
            for heading, figures in found
        }
        return {heading: figures for heading, figures in made.items() if figures}

    study = named(_of_study(document, timeline, thinning))
    return study, named(_of_schedule(schedule, timeline) if schedule else ())


def figures(document: Document) -> list[Figure]:
    return [figure for part in sections(document) for own in part.values() for figure in own]


def charts(document: Document) -> "dict[str, altair.TopLevelMixin]":
    from altair.utils.schemapi import debug_mode

    # Altair checks a chart when it is shown or saved. Checking each of its parts here too would take seconds.
    with debug_mode(False):
        # Through JSON, so that no two charts share a part that a user may change.
        return {own.name: _as_altair(json.loads(json.dumps(own.spec))) for own in figures(document)}


def _as_altair(spec: Spec) -> "altair.TopLevelMixin":
    import altair

    if "params" in spec:
        spec["params"] = [altair.VariableParameter(**own) for own in spec["params"]]
    kinds = {"layer": altair.LayerChart, "vconcat": altair.VConcatChart, "hconcat": altair.HConcatChart}
    for key, kind in kinds.items():
        if key in spec:
            chart: altair.TopLevelMixin = kind(**spec | {key: [_as_altair(own) for own in spec[key]]})
            return chart
    spec["encoding"] = altair.FacetedEncoding(**spec["encoding"])
    return altair.Chart(**spec)
