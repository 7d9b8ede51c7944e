"""The audit of demand response."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from hubgraph.series.axis import Floats, spans, sums_by
from hubgraph.studies.audit.auditor import Auditor, runs
from hubgraph.topology.schema.elastic import Elastic, PriceRange
from hubgraph.topology.schema.nodes import Demand
from hubgraph.topology.schema.responses import Curtailable, Shiftable, Substitutable, Transferable


@dataclass(frozen=True)
class _Subject:
    audit: Auditor
    demand: str
    name: str
    profile: Floats

    def series(self, what: str) -> Floats:
        return self.audit["response", self.demand, self.name, what]

    def rule(self, key: str) -> str:
        return f"{key} of {self.demand}.{self.name}"

    def within(self, most_removed: Floats, most_added: Floats | float) -> Floats:
        change = self.series("change")
        self.audit.at_most(self.rule("the most removed"), -change, most_removed)
        self.audit.at_most(self.rule("the most added"), change, most_added)
        return change

    def conserved(self, change: Floats, period: Any) -> None:
        self.audit.equal(self.rule("conservation"), sums_by(self.audit.axis.periods(period), change), 0.0)

    def owe(self, power: Floats, rate: Floats) -> None:
        self.audit.owe("response", self.demand, np.maximum(power, 0) * rate * self.audit.dt)


def demands(audit: Auditor) -> None:
    loads = {name: demand.profile for name, demand in audit.hub.of_type(Demand)}
    for name, demand in audit.hub.of_type(Demand):
        for key, response in demand.response.items():
            subject = _Subject(audit, name, key, demand.profile)
            _CHECKS[response.type](subject, response)
            loads[name] = loads[name] + subject.series("change")
            if isinstance(response, Substitutable):
                loads[response.partner] = loads[response.partner] - response.ratio * subject.series("change")
    for name, demand in audit.hub.of_type(Demand):
        audit.equal(f"the load of {name}", audit["flow", f"{demand.bus}->{name}"], loads[name])


def _shiftable(subject: _Subject, spec: Shiftable) -> None:
    audit, started = subject.audit, subject.series("started")
    change, moved = np.zeros(audit.axis.steps), np.zeros(audit.axis.steps)
    for run in spec.runs(subject.profile, audit.axis):
        starts = run.starts[started[run.starts] > 0.5]
        audit.holds(subject.rule("one run a day"), len(starts) == 1)
        for start in starts[starts != run.usual]:
            audit.holds(subject.rule("the window"), spec.window.steps[start : start + len(run.shape)])
            moved[start : start + len(run.shape)] += run.shape
            change[run.usual : run.usual + len(run.shape)] -= run.shape
    audit.equal(subject.rule("moving whole"), subject.series("change"), change + moved)
    subject.owe(moved, spec.compensation)


def _transferable(subject: _Subject, spec: Transferable) -> None:
    audit = subject.audit
    change = subject.within(spec.most_removed(subject.profile), spec.most_added(subject.profile, audit.axis))
    subject.conserved(change, spec.period)
    subject.owe(-change, spec.compensation)
    subject.owe(change, spec.compensation_up)
    if spec.max_delay is not None and (delay := audit.axis.steps_within(spec.max_delay)) < len(change):
        added, removed = np.cumsum(np.maximum(change, 0)), np.cumsum(np.maximum(-change, 0))
        for first, then in ((removed, added), (added, removed)):
            audit.at_most(subject.rule("max_delay"), first[: len(change) - delay], then[delay:])


def _curtailable(subject: _Subject, spec: Curtailable) -> None:
    audit = subject.audit
    cut = -subject.within(spec.most_removed(subject.profile), 0.0)
    subject.owe(cut, spec.compensation)
    if not spec.needs_calls:
        return
    called = subject.series("called").round()
    audit.at_most(subject.rule("no cut unless called"), cut * (1 - called), 0.0)
    audit.at_most(subject.rule("min"), spec.min.of(subject.profile) * called, cut)
    for span in spans(audit.axis.periods(spec.period)):
        if spec.max_duration is not None:
            audit.holds(
                subject.rule("max_duration"), called[span].sum() * audit.dt <= spec.max_duration + 1e-9
            )
        if spec.max_events is not None:
            audit.holds(
                subject.rule("max_events"),
                sum(state for state, _, _ in runs(called[span])) <= spec.max_events,
            )
    if spec.max_event_duration is not None:
        longest = max((end - first for state, first, end in runs(called) if state), default=0)
        audit.holds(subject.rule("max_event_duration"), longest * audit.dt <= spec.max_event_duration + 1e-9)


def _elastic(subject: _Subject, spec: Elastic) -> None:
    audit, price, limit = subject.audit, subject.series("price"), spec.bound(subject.profile)
    change = subject.within(limit, limit)
    if isinstance(spec.price, PriceRange):
        audit.holds(
            subject.rule("the price range"),
            (price >= spec.price.min - 1e-6) & (price <= spec.price.max + 1e-6),
        )
        audit.equal(
            subject.rule("the elasticity"), change, spec.change_at(price, subject.profile, audit.axis)
        )
    else:
        audit.equal(
            subject.rule("the elasticity"), change, spec.given_change(spec.price, subject.profile, audit.axis)
        )
    if spec.conserve:
        subject.conserved(change, spec.period)
    subject.owe(-change, spec.compensation)


def _substitutable(subject: _Subject, spec: Substitutable) -> None:
    change = subject.within(spec.max.of(subject.profile), spec.reverse_max.of(subject.profile))
    subject.owe(np.abs(change), spec.compensation)


_CHECKS: dict[str, Callable[[_Subject, Any], None]] = {
    "shiftable": _shiftable,
    "transferable": _transferable,
    "curtailable": _curtailable,
    "elastic": _elastic,
    "substitutable": _substitutable,
}
