"""The audit of load that moves in any parts."""

import numpy as np

from hubgraph.studies.audit.responses import Subject
from hubgraph.studies.audit.tolerances import HOURS, RELATIVE
from hubgraph.topology.schema.responses import Transferable


def check(subject: Subject, response: Transferable) -> None:
    audit, change, is_open = subject.audit, subject.change, response.window.steps
    subject.stays_within(subject.power(response.down) * is_open, subject.power(response.up) * is_open)
    subject.conserves(response.period)
    subject.owe(response.compensation, -change)
    subject.owe(response.compensation_up, change)
    if response.max_delay is not None and (delay := int(response.max_delay / audit.dt + HOURS)) < audit.steps:
        added, removed = (np.cumsum(np.maximum(own, 0)) * audit.dt for own in (change, -change))
        within = audit.energy + RELATIVE * added[delay:]
        for first, then in ((removed, added), (added, removed)):
            audit.at_most(subject.rule("max_delay"), first[: audit.steps - delay], then[delay:], within)
