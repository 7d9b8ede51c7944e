"""Whether an exchange can be delivered."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
import pandas as pd

from hubgraph.documents.cases import Case, CasesDocument, CompareDocument, SweepDocument
from hubgraph.documents.dispatch import DispatchDocument
from hubgraph.documents.envelope import QUANTITIES, BudgetEnvelope, EnvelopeDocument, TieBounds, band
from hubgraph.documents.follow import FollowDocument
from hubgraph.documents.offer import OfferDocument
from hubgraph.documents.outline import TimeOutline
from hubgraph.documents.pareto import ParetoDocument
from hubgraph.topology.outline import axis_of, time_axis
from hubgraph.views.charts import cases as case_charts
from hubgraph.views.charts import flexibility
from hubgraph.views.charts.figure import Units
from hubgraph.views.charts.in_time import Timeline
from hubgraph.views.charts.offer import WAYS, offer_curves, offer_window
from hubgraph.views.charts.sweep import SweepCharts, written
from hubgraph.views.charts.trade_off import objective_labels, pareto_fronts
from hubgraph.views.report_facts import Headline, ReportTable, of_schedule
from hubgraph.views.schedule_text import schedule_text
from hubgraph.views.tables import in_time
from hubgraph.views.text import MOST_STEPS, Block, Cell, Heading, Table, number, printable
from hubgraph.views.kinds.view import Section, TableMakers, View, ViewWithSchedule


class FollowView(ViewWithSchedule[FollowDocument]):
    kind = "follow"
    title = "Followed exchange"

    @staticmethod
    def own_tables() -> TableMakers[FollowDocument]:
        return {"exchange": lambda result: in_time(result["hub"]["time"], ["tie"], result["ties"])}

    def text(self) -> Iterator[Block]:
        result, labels = self.result, self.labels
        cost = (
            f"{labels.money(result['total_cost'])}, "
            f"which is {labels.money(result['extra_cost'])} above the cheapest"
        )
        if result["deliverable"]:
            yield f"deliverable, at {cost}"
            return
        verdict = "not deliverable" if result["deliverable"] is False else "not shown to be deliverable"
        yield (
            f"{verdict}: the nearest schedule misses it by {number(result['deviation'])} {labels.energy}, "
            f"and costs {cost}"
        )
        axis = axis_of(result["hub"])
        misses: list[list[Cell]] = [
            [tie, axis.label(t), wanted, got]
            for tie, own in result["ties"].items()
            for t, (wanted, got) in enumerate(zip(own["wanted"], own["delivered"], strict=True))
            if wanted is not None and abs(wanted - got) > 1e-5
        ]
        yield Table(["tie", "time", f"wanted {labels.power}", f"nearest {labels.power}"], misses[:MOST_STEPS])
    
    

    def headlines(self) -> Iterator[Headline]:
        result, currency = self.result, self.labels.currency
        yield Headline("Least cost", result["min_cost"], currency)
        yield Headline("Deliverable", {True: "Yes", False: "No", None: "Not shown"}[result["deliverable"]])
        yield Headline("Missed by", result["deviation"], self.units.energy)
        yield Headline("Extra cost", result["extra_cost"], currency)

    def charts(self, timeline: Timeline) -> Iterator[Section]:
        yield "Exchange", flexibility.exchange(self.result, timeline)

    def held(self) -> DispatchDocument:
        return self.result["schedule"]

    def schedule_title(self) -> str:
        return "The schedule that delivers it" if self.result["deliverable"] else "The nearest schedule"
