"""A block of load that moves whole."""

import numpy as np

from hubgraph.model.components.demand import Response, ResponseBlock
from hubgraph.model.linear import Linear
from hubgraph.series.axis import Floats, Ints
from hubgraph.topology.schema import responses
from hubgraph.topology.schema.responses import Run


class ShiftableBlock(ResponseBlock):
    """One binary x[d, s] for each day d and each step s at which that day's run may start.

    sum over s of x[d, s] = 1
    change[t] = sum over d, s of x[d, s] shape[d, t - s] - shape[d, t - usual[d]]
    cost = sum over d, s other than usual[d], t of x[d, s] shape[d, t - s] compensation[t] dt

    Where a run may pass midnight, it is kept from overlapping the next day's.
    """

    def change(self, spec: responses.Shiftable, profile: Floats) -> Linear:
        horizon, size = self.horizon, self.horizon.size
        runs = [
            run
            for run in spec.runs(profile, horizon.axis, horizon.steps)
            if run.usual + len(run.shape) <= horizon.stop
        ]
        if not runs:
            self.show("started", Linear.fixed(np.zeros(size)))
            return Linear.fixed(np.zeros(size))
        open_starts = [self._open_starts(run) for run in runs]
        starts = np.concatenate(open_starts)
        day = np.repeat(np.arange(len(runs)), [len(own) for own in open_starts])
        chosen = self.variable("chosen", steps=starts - horizon.start, binary=True)
        self.require("once", chosen.grouped(day).equals(1))

        def placed(which: Linear, firsts: Ints, shapes: list[Floats]) -> Linear:
            option = np.repeat(np.arange(len(shapes)), [len(shape) for shape in shapes])
            steps = (
                firsts[option] + np.concatenate([np.arange(len(shape)) for shape in shapes]) - horizon.start
            )
            inside = steps >= 0
            return which.mixed(steps[inside], option[inside], np.concatenate(shapes)[inside], size)

        usual, each_run = np.array([run.usual for run in runs]), Linear.fixed(np.ones(len(runs)))
        shapes = [runs[d].shape for d in day]
        self.show("started", placed(chosen, starts, [np.ones(1)] * len(starts)))
        self.compensate(placed(chosen * (starts != usual[day]), starts, shapes), spec.compensation)

        spans = [np.ones(len(run.shape)) for run in runs]
        reach = [
            np.ones(own[-1] - own[0] + len(run.shape)) for run, own in zip(runs, open_starts, strict=True)
        ]
        may_overlap = placed(each_run, np.array([own[0] for own in open_starts]), reach).constant > 1
        running = placed(chosen, starts, [spans[d] for d in day])
        self.require(
            "in_turn", running <= np.maximum(placed(each_run, usual, spans).constant, 1), where=may_overlap
        )
        return placed(chosen, starts, shapes) - placed(each_run, usual, [run.shape for run in runs])

    def _open_starts(self, run: Run) -> Ints:
        """In a rolling run, a block that has started stays started."""
        horizon = self.horizon
        earlier = run.starts[run.starts < horizon.start]
        if len(started := earlier[horizon.past(self.key("started"))[earlier] > 0.5]):
            return started
        return run.starts[(run.starts >= horizon.start) & (run.starts + len(run.shape) <= horizon.stop)]


class Shiftable(Response):
    """Keys: `power`, `duration`, `usual_start`, `window`, `compensation`."""

    kind = "shiftable"
    block = ShiftableBlock
