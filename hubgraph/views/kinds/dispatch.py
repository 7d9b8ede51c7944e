"""A schedule. All that it shows is what any result shows of the schedule that it holds."""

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


class DispatchView(ViewWithSchedule[DispatchDocument]):
    kind = "dispatch"
    title = "Schedule"

    @staticmethod
    def own_tables() -> TableMakers[DispatchDocument]:
        return {}

    def text(self) -> Iterator[Block]:
        return schedule_text(self.result, self.hub)

    def headlines(self) -> Iterator[Headline]:
        return of_schedule(self.result)

    def charts(self, timeline: Timeline) -> list[Section]:
        return []

    def held(self) -> DispatchDocument:
        return self.result

    def schedule_title(self) -> str:
        return ""

    def status(self) -> str:
        gap = self.result["gap"] or 0
        return f"{super().status()}, gap {gap:.3%}" if gap >= 5e-6 else super().status()
