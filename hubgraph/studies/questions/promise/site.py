"""One site's part of a promise. It is the task that a worker gets."""

from dataclasses import dataclass, replace

import numpy as np

from hubgraph.errors import InfeasibleError
from hubgraph.model.linear import Linear
from hubgraph.series.axis import Floats
from hubgraph.solver.magnitudes import room_above
from hubgraph.solver.search import Solver
from hubgraph.solver.stopping import Progress, Settings, silently
from hubgraph.studies.questions.baseline import Baseline
from hubgraph.studies.questions.flexibility import Plant, unbounded_tie
from hubgraph.studies.questions.promise.band import Band, BandSearch
from hubgraph.studies.questions.promise.calls import Calls
from hubgraph.studies.questions.promise.ceiling import mean_reach, outer_bounds
from hubgraph.studies.questions.promise.forms import RECOVERY_HOURS
from hubgraph.studies.questions.promise.stage import Stage
from hubgraph.topology.hub import Hub

_MOST_OUTER_STEPS = 200
"""On a longer horizon, the outer envelope is found only in the window."""


@dataclass(frozen=True, eq=False)
class SiteTask:
    hub: Hub
    tie: str
    calls: Calls
    baseline: Floats | None
    extra_cost: float
    """The site's own share."""
    fleet_extra_cost: float | None = None
    """None for a site that is no part of a fleet."""
    wants_band: bool = True


@dataclass(frozen=True, eq=False)
class Site:
    baseline: Floats
    min_cost: float
    outer: Floats
    """The least and the most exchange in each step of the horizon, NaN where it was not asked for."""
    reach: Floats
    """For a fleet's ceiling: see `mean_reach`."""
    found: Band | None
    stopped_by: str | None
    notes: list[str]

    @property
    def band(self) -> Band:
        assert self.found is not None
        return self.found


def solve_site(settings: Settings, task: SiteTask, progress: Progress = silently) -> Site:
    settings, calls = settings.restarted(), task.calls
    plant = Plant.of(task.hub, settings, progress)
    progress("Finding the baseline", 0, 0)
    base = Baseline.of(plant, task.tie, calls.steps, task.baseline)
    stages = [_stage(plant, task, base, task.extra_cost)]
    whole = stages[0] if task.fleet_extra_cost is None else _stage(plant, task, base, task.fleet_extra_cost)

    count, solver = task.hub.axis.steps, Solver(settings)
    asked, outer = (
        np.arange(count) if count <= _MOST_OUTER_STEPS else calls.steps,
        np.full((2, count), np.nan),
    )
    outer[:, asked] = outer_bounds(whole, plant.exchange[task.tie][asked], solver)
    reach = np.zeros(3) if task.fleet_extra_cost is None else mean_reach(whole, calls, base.values, solver)
    band = None
    if task.wants_band:
        search = BandSearch(stages, calls, base.values, settings, progress)
        if search.is_unbounded:
            upwards = calls.most > 0 and bool(np.isinf(outer[1, calls.steps]).any())
            raise unbounded_tie(task.hub, task.tie, upwards=upwards)
        band = search.band()
    notes = [*base.notes, *_held(plant, calls)]
    return Site(base.values, plant.min_cost, outer, reach, band, settings.reason_to_stop(), notes)


def _stage(plant: Plant, task: SiteTask, base: Baseline, extra_cost: float) -> Stage:
    hub, compiled, x = plant.optimum.hub, plant.optimum.compiled, base.solution.columns
    most, needed = plant.min_cost + extra_cost, base.solution.objective
    if task.baseline is not None and needed > most + room_above(plant.problem, plant.cost, needed):
        raise InfeasibleError(
            f"{hub.origin.file}: the baseline alone costs {needed - plant.min_cost:.6g} more than the "
            f"cheapest schedule, and --extra-cost allows this site {extra_cost:.6g}."
        )
    # The plant's cuts hold for true schedules, and not for one that is yet to be netted.
    built = Linear.stack([vector for key, vector in compiled.series.items() if key[0] in ("size", "built")])
    problem = compiled.problem.within(built.variables, x[built.variables], x[built.variables])
    exchange = plant.exchange[task.tie][task.calls.steps]
    return Stage.of(compiled, replace(problem, days=np.zeros(0)), exchange, x, max(most, needed))


def _held(plant: Plant, calls: Calls) -> list[str]:
    """What does not answer the calls."""
    compiled, notes = plant.optimum.compiled, []
    if any(key[0] == "size" for key in compiled.series):
        notes.append("Sizes are fixed at their optimum.")
    if lossy := [key[1] for key in compiled.series if key[0] == "cell_loss"]:
        notes.append(
            f"Cell losses cannot be guaranteed on every path, so {', '.join(lossy)} is held at a fixed "
            "schedule, and adds nothing to the band."
        )
    if len(compiled.problem.integers):
        notes.append("On/off choices are fixed before the first call. The ceiling allows them to change.")
    if len(compiled.problem.squares):
        notes.append("Quadratic costs are bounded by chords, so the worst cost is somewhat overstated.")
    axis = compiled.horizon.axis
    if calls.steps[-1] + axis.steps_covering(RECOVERY_HOURS) < axis.steps - 1:
        notes.append(f"The hub makes up for each call within {RECOVERY_HOURS} h of its window's end.")
    return notes
