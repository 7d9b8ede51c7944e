"""A long horizon in overlapping windows, each of which starts from what the ones before it fixed."""

from dataclasses import dataclass, replace

import numpy as np

from hubgraph.documents.dispatch import DispatchDocument
from hubgraph.errors import HubError, InfeasibleError, InputError, NoSolutionError
from hubgraph.model.horizon import Horizon, Key
from hubgraph.model.ledger import Line
from hubgraph.series import clock
from hubgraph.series.axis import Floats, TimeAxis
from hubgraph.solver.compiled import Compiled, Schedule
from hubgraph.solver.diagnosis import loosened, without
from hubgraph.solver.problem import Solution
from hubgraph.solver.search import Solver
from hubgraph.solver.stopping import Progress, Settings, interrupted, silently
from hubgraph.studies.failure.explanation import failure
from hubgraph.studies.questions.dispatch import FIXED_INTEGERS, compile_hub
from hubgraph.studies.questions.surplus import AIMS, with_surplus_stored
from hubgraph.studies.results.course import Course
from hubgraph.studies.results.documents import document, listed
from hubgraph.studies.results.summary import summarise
from hubgraph.studies.results.tracks import state_at
from hubgraph.topology.hub import Hub
from hubgraph.topology.schema.elastic import Elastic, PriceRange
from hubgraph.topology.schema.nodes import Demand
from hubgraph.topology.schema.responses import Shiftable, Transferable


@dataclass(frozen=True)
class Windows:
    """Durations such as `24h`, or numbers of steps."""

    window: str | int
    lookahead: str | int = 0

    def in_steps(self, axis: TimeAxis) -> tuple[int, int]:
        kept, ahead = _steps("window", self.window, axis), _steps("lookahead", self.lookahead, axis)
        if kept < 1:
            raise InputError("the window must be at least one step long.")
        return kept, ahead


def _steps(what: str, length: str | int, axis: TimeAxis) -> int:
    if str(length).isdecimal() and len(str(length)) < 10:
        return int(length)
    try:
        steps = clock.hours(length) / axis.dt
    except InputError as error:
        raise InputError(f"the {what}: {error}") from None
    if abs(steps - round(steps)) > 1e-9:
        raise InputError(f"the {what} of {length} is no whole number of steps of {axis.dt:g}h.")
    return round(steps)


def roll(
    hub: Hub, windows: Windows, settings: Settings, progress: Progress = silently, *, prices: bool = False
) -> DispatchDocument:
    _refuse_what_needs_the_whole_horizon(hub)
    kept, ahead = windows.in_steps(hub.axis)
    try:
        stitched, gaps = _stitched(hub, kept, ahead, settings, progress, prices, stores_surplus=True)
    except _OverfilledError:
        stitched, gaps = _stitched(hub, kept, ahead, settings, progress, prices, stores_surplus=False)
    body = summarise(hub, stitched, "feasible", None)
    body["rolling"] = {
        "window_steps": kept,
        "lookahead_steps": ahead,
        "windows": len(gaps),
        "largest_gap": listed(np.array([max(gaps)]))[0],
    }
    body["notes"].append(
        f"Stitched from {len(gaps)} rolling windows: it keeps every rule, but is not proven cheapest."
    )
    if prices:
        body["prices"] = {bus: listed(price) for bus, price in stitched.of_kind("price").items()}
        body["price_basis"] = "rolling"
        body["notes"].append(f"Each price is its own window's. {FIXED_INTEGERS}")
    return document("dispatch", hub, settings, body)


class _OverfilledError(Exception):
    """A window is infeasible, perhaps because the ones before it stored surplus that nothing draws."""


def _stitched(
    hub: Hub,
    kept: int,
    ahead: int,
    settings: Settings,
    progress: Progress,
    prices: bool,
    *,
    stores_surplus: bool,
) -> tuple[Schedule, list[float]]:
    """The schedule, and each window's gap."""
    axis = hub.axis
    starts = range(0, axis.steps, kept)
    planned: dict[Key, Floats] = {}
    lines: dict[Line, float] = {}
    gaps: list[float] = []
    has_stored = False
    for start in starts:
        progress("Solving windows", len(gaps), len(starts))
        end = min(start + kept, axis.steps)
        stop = min(max(end + ahead, _end_of_responses(hub, end)), axis.steps)
        state = hub.state
        if start:
            state = state_at(Course(hub, planned, True, slice(start - 1, start + 1)).tracks(), start)
        horizon = Horizon(axis, start, stop, state, is_window=len(starts) > 1)
        try:
            compiled, solution = _solve_window(hub, horizon, settings, prices)
        except InfeasibleError:
            if has_stored:
                raise _OverfilledError from None
            raise
        if stores_surplus and horizon.stop < axis.steps:
            fuller = with_surplus_stored(hub, compiled, solution, end - start, Solver(settings))
            solution, has_stored = fuller or solution, has_stored or fuller is not None
        schedule = compiled.schedule(solution.columns, due_within=end - start)
        if prices and solution.duals is not None:
            schedule.series.update(
                {("price", bus): price for bus, price in compiled.prices(solution.duals).items()}
            )
        for key, values in schedule.series.items():
            if key[0] in ("size", "built"):
                planned[key] = values
                continue
            if key not in planned:
                planned[key] = np.zeros(axis.steps + len(values) - horizon.size)
            planned[key][start : start + len(values)] = values
        for line, amount in schedule.lines.items():
            lines[line] = lines.get(line, 0.0) + amount
        gaps.append(solution.gap)
    return Schedule(planned, lines, len(starts)), gaps


def _solve_window(hub: Hub, horizon: Horizon, settings: Settings, duals: bool) -> tuple[Compiled, Solution]:
    """Each window ends as near the final levels and temperatures as it can, so none drains the stores.

    The last must reach them.
    """
    solver = Solver(settings)
    compiled = compile_hub(hub, horizon=horizon)
    settings.start_clock()
    solution = solver.solve(compiled.problem, duals=duals)
    if solution.status == "infeasible" and horizon.stop < hub.axis.steps:
        final = [group for group in compiled.groups if group.rule.kind in AIMS]
        solution = solver.solve(loosened(compiled.problem, final, solver), duals=duals)
        # If that did not help, the final levels are not the cause.
        compiled = replace(compiled, problem=without(compiled.problem, final))
    if interrupted():
        when = hub.axis.label(horizon.start)
        raise NoSolutionError(f"the run was interrupted at {when}, so no schedule covers the horizon.")
    if solution.x is None:
        raise _in_window(failure(hub, compiled, solution, settings), horizon)
    return compiled, solution


def _in_window(error: HubError, horizon: Horizon) -> HubError:
    text = (
        f"{error}\n  This is the window from {horizon.axis.label(horizon.start)} "
        f"to {horizon.axis.label(horizon.stop)}."
    )
    if error.status == "infeasible" and horizon.start:
        text += " What earlier windows chose may be the cause: try a longer lookahead."
    return type(error)(text)


def _end_of_responses(hub: Hub, end: int) -> int:
    """A day that is begun must be planned to its end, if a response is settled by the day."""
    days = hub.axis.periods("day")
    day_ends = int(np.searchsorted(days, days[end - 1] + 1))
    for _, demand in hub.of_type(Demand):
        for response in demand.response.values():
            if isinstance(response, Shiftable):
                overhang = max(0.0, response.usual_start % 86_400 / 3600 + response.duration - 24)
                end = max(end, day_ends + (hub.axis.steps_covering(overhang + 1) if overhang else 0))
            elif isinstance(response, Transferable | Elastic) and response.period == "day":
                end = max(end, day_ends)
    return end


def _refuse_what_needs_the_whole_horizon(hub: Hub) -> None:
    sizes = [path for path, size in hub.sizes.values() if size.fixed is None]
    message = (
        "a size is chosen for the whole horizon, which no rolling window sees. Solve for sizes first, "
        "then fix them with --sizes."
    )
    faults = [hub.origin.fault((*path, "size"), message) for path in sizes]
    for name, demand in hub.of_type(Demand):
        for key, response in demand.response.items():
            if (
                isinstance(response, Elastic)
                and isinstance(response.price, PriceRange)
                and response.period == "horizon"
            ):
                message = (
                    "prices chosen over the horizon act on steps that earlier windows have fixed. "
                    "Use `period: day`."
                )
                faults.append(hub.origin.fault(("nodes", name, "response", key, "period"), message))
    if faults:
        raise InputError(*faults)
