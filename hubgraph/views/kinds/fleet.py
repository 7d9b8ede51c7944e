"""Many sites, a row each."""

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
from hubgraph.views.kinds.cases import CasesView, cases_table, main_figures


class FleetView(CasesView[CasesDocument]):
    kind = "fleet"
    title = "Fleet"
    noun = "Sites"
    is_of_one_hub = False

    @staticmethod
    def own_tables() -> TableMakers[CasesDocument]:
        return {"cases": cases_table}

    def name(self) -> str:
        return f"{len(self.result['cases']):,} sites"

    def heading(self) -> str:
        return f"A fleet of {len(self.result['cases'])}"

    def text(self) -> Iterator[Block]:
        yield Table(
            ["site", "status", "total cost", "emissions", "curtailment", "units"],
            [[case["name"], *main_figures(case), _units(case)] for case in self.result["cases"]],
        )

    def headlines(self) -> Iterator[Headline]:
        yield self.solved_headline()
        if (currency := self.shared_currency()) is not None:
            yield Headline("Total cost", sum(case["total_cost"] for case in self.solved()), currency)

    def charts(self, timeline: Timeline) -> Iterator[Section]:
        yield "Sites", case_charts.side_by_side(self.result, of_sites=True)


def _units(case: Case) -> str:
    if "units" not in case:
        return ""
    units = case["units"]
    return ", ".join(filter(None, (units["currency"], units["carbon"], units["energy"])))
