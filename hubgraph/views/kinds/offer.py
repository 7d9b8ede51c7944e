"""The cost of holding a tie away from its cheapest schedule."""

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


class OfferView(View[OfferDocument]):
    kind = "offer"
    title = "Offer curve"

    @staticmethod
    def own_tables() -> TableMakers[OfferDocument]:
        return {"offer": _points}

    def text(self) -> Iterator[Block]:
        result, labels = self.result, self.labels
        start = axis_of(self.hub).label(result["steps"][0])
        yield printable(
            f"{result['tie']}, for {result['hours']:g} h from {start}; "
            f"least cost {labels.money(result['min_cost'])}"
        )
        for way, curve in result["curves"].items():
            yield Table(
                [f"{WAYS[way].lower()} {labels.power}", labels.priced("extra cost"), f"price {labels.price}"],
                [[point["power"], point["extra_cost"], point["price"]] for point in curve["points"]],
            )

    def headlines(self) -> Iterator[Headline]:
        yield Headline("Least cost", self.result["min_cost"], self.labels.currency)
        yield Headline("Window", self.result["hours"], "h")
        for way, curve in self.result["curves"].items():
            yield Headline(f"{WAYS[way]}, at most", curve["limit"], self.units.power)

    def charts(self, timeline: Timeline) -> Iterator[Section]:
        yield "Offer", [offer_curves(self.result, timeline), *offer_window(self.result, timeline)]

    def steps_asked(self) -> list[int]:
        return self.result["steps"]


def _points(result: OfferDocument) -> pd.DataFrame:
    return pd.DataFrame(
        {"tie": result["tie"], "direction": way, **point}
        for way, curve in result["curves"].items()
        for point in curve["points"]
    )
