"""The audit of load that is dropped when called."""

import numpy as np

from hubgraph.studies.audit.auditor import runs
from hubgraph.studies.audit.responses import Subject
from hubgraph.studies.audit.tolerances import HOURS
from hubgraph.topology.schema.responses import Curtailable


def check(subject: Subject, response: Curtailable) -> None:
    audit, cut = subject.audit, -subject.change
    subject.stays_within(subject.power(response.max) * response.window.steps, 0.0)
    subject.owe(response.compensation, cut)
    if subject.key("called") in audit.schedule.series:
        called = audit.states(subject.rule("called or not"), subject.key("called"))
    else:
        called = (cut > audit.power).astype(np.float64)
    audit.at_most(subject.rule("no cut unless called"), cut * (1 - called), 0.0)
    audit.at_most(subject.rule("min"), subject.power(response.min) * called, cut)
    if response.max_duration is not None:
        hours = audit.calendar.sums(response.period, called) * audit.dt
        audit.holds(subject.rule("max_duration"), hours <= response.max_duration + HOURS)
    if response.max_events is not None:
        spans = audit.calendar.spans(response.period)
        events = max(sum(state for state, _, _ in runs(called[span])) for span in spans)
        audit.holds(subject.rule("max_events"), events <= response.max_events)
    if response.max_event_duration is not None:
        longest = max((end - first for state, first, end in runs(called) if state), default=0) * audit.dt
        audit.holds(subject.rule("max_event_duration"), longest <= response.max_event_duration + HOURS)
