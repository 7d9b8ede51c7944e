"""Every kind of result that can be shown, saved and opened."""

from typing import Any

from hubgraph.documents.common import ResultDocument
from hubgraph.views.kinds.compare import CompareView
from hubgraph.views.kinds.deliver import DeliverView
from hubgraph.views.kinds.dispatch import DispatchView
from hubgraph.views.kinds.envelope import EnvelopeView
from hubgraph.views.kinds.fleet import FleetView
from hubgraph.views.kinds.follow import FollowView
from hubgraph.views.kinds.hedge import HedgeView
from hubgraph.views.kinds.offer import OfferView
from hubgraph.views.kinds.pareto import ParetoView
from hubgraph.views.kinds.promise import PromiseView
from hubgraph.views.kinds.sweep import SweepView
from hubgraph.views.kinds.view import View

_VIEWS: list[type[View[Any]]] = [
    DispatchView,
    EnvelopeView,
    FollowView,
    OfferView,
    PromiseView,
    DeliverView,
    HedgeView,
    ParetoView,
    CompareView,
    SweepView,
    FleetView,
]
KINDS = {view.kind: view for view in _VIEWS}


def view_of(result: ResultDocument) -> View[ResultDocument]:
    return KINDS[result["kind"]](result)
