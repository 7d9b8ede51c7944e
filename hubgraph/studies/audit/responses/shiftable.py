"""The audit of a block that runs whole, once a day."""

import math
from dataclasses import dataclass

import numpy as np

from hubgraph.series.axis import Floats
from hubgraph.studies.audit.calendar import Calendar, shared_part
from hubgraph.studies.audit.responses import Subject
from hubgraph.studies.audit.tolerances import HOURS
from hubgraph.topology.schema.responses import Shiftable


@dataclass(frozen=True)
class _Block:
    day: slice
    usual: int
    power: Floats

    def steps_from(self, start: int) -> slice:
        return slice(start, start + len(self.power))


def check(subject: Subject, response: Shiftable) -> None:
    audit = subject.audit
    started = audit.states(subject.rule("started or not"), subject.key("started"))
    blocks = audit.once(subject.key("blocks"), lambda: _blocks(audit.calendar, response, subject.profile))
    added, removed, running, usually_running = np.zeros((4, audit.steps))
    for block in blocks:
        starts = (block.day.start + np.flatnonzero(started[block.day])).tolist()
        if len(starts) != 1:
            audit.holds(subject.rule("one run a day"), False)
            continue
        steps, usual = block.steps_from(starts[0]), block.steps_from(block.usual)
        running[steps] += 1
        usually_running[usual] += 1
        if steps == usual:
            continue
        # A window of the whole day ends at midnight.
        end = block.day.stop if response.window.whole_days[block.usual] else audit.steps
        fits = steps.stop <= end and bool(response.window.steps[steps].all())
        audit.holds(subject.rule("the window"), fits)
        if fits:
            added[steps] += block.power
            removed[usual] += block.power
    audit.holds(subject.rule("one run at a time"), running <= np.maximum(usually_running, 1))
    audit.equal(subject.rule("moving whole"), subject.change, added - removed)
    subject.owe(response.compensation, added)


def _blocks(calendar: Calendar, response: Shiftable, profile: Floats) -> list[_Block]:
    """Each day's block, if its usual run lies wholly in the horizon."""
    days, spans, parts = calendar.periods("day"), list(calendar.spans("day")), response.power.values
    blocks = []
    for midnight in calendar.midnights():
        first = calendar.position(midnight + response.usual_start)
        knots = first + np.linspace(0, response.duration / calendar.dt, len(parts) + 1)
        steps = np.arange(math.floor(first), math.ceil(knots[-1] - HOURS))
        if first >= 0 and steps[-1] < calendar.steps:
            power = shared_part(steps[:, None], knots[:-1], knots[1:]) @ parts
            if response.power.is_share:
                power *= profile[steps]
            blocks.append(_Block(spans[days[steps[0]]], int(steps[0]), power))
    return blocks
