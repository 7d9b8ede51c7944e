"""How far each tie's power and cumulative energy can move, and how two ties' moves are coupled."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from hubgraph.documents.envelope import BudgetEnvelope, CouplingFront, EnvelopeDocument, TieBounds
from hubgraph.errors import InputError
from hubgraph.model.linear import Linear
from hubgraph.series.axis import Floats
from hubgraph.solver.compiled import Compiled
from hubgraph.solver.magnitudes import room_above
from hubgraph.solver.problem import Problem
from hubgraph.solver.search import Solver
from hubgraph.solver.stopping import Progress, Settings, interrupted, silently
from hubgraph.studies.audit import audit_within_cost
from hubgraph.studies.failure.explanation import stopped
from hubgraph.studies.parallel.workers import Workers
from hubgraph.studies.questions.flexibility import Plant, Steps, steps_of, ties_of, unbounded_tie
from hubgraph.studies.questions.fronts import front
from hubgraph.studies.results.documents import document, listed
from hubgraph.topology.hub import Hub

BOUNDS = ("power_min", "power_max", "energy_min", "energy_max")
OUTER = (
    "Each bound is reached by some schedule, but a schedule inside all of them may still be impossible; "
    "`follow` is the exact test."
)

_DEFAULT_POINTS = 7
# Each part starts cold and then stays warm. Its size is fixed, so no result depends on who solves it.
_BOUNDS_A_PART = 4
_FRONTS_A_PART = 2


@dataclass(frozen=True)
class EnvelopeQuestion:
    """`schedule` asks for the schedule behind one bound, as `TIE:BOUND:STEP`."""

    budgets: Sequence[float] = ()
    points: int | None = None
    ties: Sequence[str] = ()
    steps: Steps = None
    schedule: str | None = None

    def check(self, hub: Hub) -> None:
        ties = ties_of(hub, self.ties)
        steps_of(hub.axis, self.steps)
        for budget in self.budgets:
            if not budget >= 1:
                raise InputError(
                    f"a budget is a multiple of the least cost, so it must be at least 1, not {budget:g}."
                )
        if self.points is not None and (self.points == 1 or not 0 <= self.points <= 1000):
            raise InputError(
                f"a front takes from 2 to 1000 points, or 0 for the bounds alone, not {self.points}."
            )
        if self.points and len(ties) > 2:
            raise InputError(
                f"a front couples two ties. Pick two of {', '.join(ties)} with --tie, or give --points 0."
            )
        self.asked_bound(hub)

    def asked_bound(self, hub: Hub) -> tuple[str, str, int] | None:
        if self.schedule is None:
            return None
        parts = self.schedule.rsplit(":", 2)
        if len(parts) != 3 or parts[1] not in BOUNDS or not parts[2].isdecimal():
            raise InputError(
                f'"{self.schedule}" names no bound. Write TIE:BOUND:STEP, '
                f"where BOUND is one of {', '.join(BOUNDS)}."
            )
        return ties_of(hub, parts[:1])[0], parts[1], int(steps_of(hub.axis, parts[2])[0])


@dataclass(frozen=True)
class _Job:
    """All that a worker needs."""

    hub: Hub
    compiled: Compiled
    problems: list[Problem]
    cost_limits: list[float | None]
    exchange: dict[str, Linear]
    cheapest: Floats
    points: int
    settings: Settings

    def objective(self, tie: str, bound: str, step: int) -> Linear:
        net = self.exchange[tie]
        if bound.startswith("power"):
            return net[step : step + 1] * _sign(bound)
        return net[: step + 1].total() * (self.hub.axis.dt * _sign(bound))

    def audit(self, budget: int, x: Floats) -> None:
        audit_within_cost(self.hub, self.compiled.schedule(x), self.cost_limits[budget])


@dataclass(frozen=True)
class _Part:
    """Bounds of one tie, or fronts of two."""

    budget: int
    ties: tuple[str, ...]
    bound: str
    steps: tuple[int, ...]


@dataclass(frozen=True)
class _Answer:
    """For one step: a bound's `value`, or a front's `points`. It is whole unless its solve was cut short."""

    step: int
    gap: float
    value: float = np.nan
    points: list[list[float]] = field(default_factory=list)
    is_whole: bool = True
    is_proven: bool = True


def _sign(bound: str) -> float:
    return 1.0 if bound.endswith("min") else -1.0


def _solve_part(job: _Job, part: _Part) -> list[_Answer] | None:
    """None if the tie is unbounded."""
    solver, problem, sign = Solver(job.settings), job.problems[part.budget], _sign(part.bound)
    answers: list[_Answer] = []
    x = job.cheapest
    for step in part.steps:
        objectives = Linear.stack([job.objective(tie, part.bound, step) for tie in part.ties])
        if len(part.ties) == 1:
            found = solver.solve(problem.minimising(objectives), x, known=job.cheapest)
            if found.status == "unbounded":
                return None
            if found.x is not None:
                x = found.x
                job.audit(part.budget, x)
                value, is_proven = sign * found.objective, found.status == "optimal"
                answers.append(
                    _Answer(step, found.gap, value, is_whole=not found.was_stopped, is_proven=is_proven)
                )
            continue
        coupled = front(solver, problem, objectives, job.points, "nbi", start=x)
        if coupled.points and not coupled.stopped:
            x = coupled.points[0].solution.columns
            points = coupled.points[:: int(sign)]
            for point in points:
                job.audit(part.budget, point.solution.columns)
            gap = max(point.solution.gap for point in points)
            values = [listed(sign * point.values) for point in points]
            answers.append(_Answer(step, gap, points=values, is_proven=coupled.is_proven))
    return answers


def _parts(budgets: int, ties: list[str], steps: list[int], with_fronts: bool) -> Iterator[_Part]:
    groups: list[tuple[tuple[str, ...], int]] = [((tie,), _BOUNDS_A_PART) for tie in ties]
    if with_fronts:
        groups.append((tuple(ties), _FRONTS_A_PART))
    for (own, size), budget, bound in product(groups, range(budgets), BOUNDS):
        for first in range(0, len(steps), size):
            yield _Part(budget, own, bound, tuple(steps[first : first + size]))


def _turn(part: _Part) -> tuple[int, int, int]:
    """The quick kinds first, so that a run that is cut short keeps the most.

    Within a kind, late steps take longest, so they go first and the workers finish together.
    """
    return len(part.ties), BOUNDS.index(part.bound), -part.steps[-1]


def envelope(
    hub: Hub, question: EnvelopeQuestion, settings: Settings, workers: Workers, progress: Progress = silently
) -> EnvelopeDocument:
    question.check(hub)
    ties, steps = ties_of(hub, question.ties), steps_of(hub.axis, question.steps).tolist()
    points = _DEFAULT_POINTS if question.points is None else question.points
    budgets = [budget if budget < np.inf else None for budget in dict.fromkeys(question.budgets)] or [None]
    with workers.ready():
        plant = Plant.of(hub, settings, progress)
        cheapest = plant.optimum.summary()
        limits = [None if e is None else plant.min_cost + (e - 1) * abs(plant.min_cost) for e in budgets]
        problems = [_within_cost(plant, limit) for limit in limits]
        compiled, x = plant.optimum.compiled, plant.optimum.solution.columns
        job = _Job(hub, compiled, problems, limits, plant.exchange, x, points, settings)
        parts = list(_parts(len(budgets), ties, steps, with_fronts=points > 0 and len(ties) == 2))
        answers: dict[_Part, list[_Answer]] = {}
        for part, found in workers.map(_solve_part, job, sorted(parts, key=_turn)):
            if found is None:
                raise unbounded_tie(hub, part.ties[0], upwards=part.bound.endswith("max"))
            answers[part] = found
            progress("Solving bounds and fronts", len(answers), len(parts))

    envelopes: list[BudgetEnvelope] = []
    for k, (budget, limit) in enumerate(zip(budgets, limits, strict=True)):
        own = {part: answers.get(part, []) for part in parts if part.budget == k}
        bounds = {tie: _bounds(hub, plant, tie, own) for tie in ties}
        envelopes.append({"budget": budget, "cost_limit": limit, "ties": bounds, "fronts": _fronts(own)})
    is_partial = any(
        sum(answer.is_whole for answer in answers.get(part, [])) < len(part.steps) for part in parts
    )
    status, notes = cheapest["status"], [OUTER, *plant.notes]
    if points and len(ties) > 2:
        notes.append("No coupling fronts: pick two ties with --tie to get them.")
    if not is_partial and not all(answer.is_proven for found in answers.values() for answer in found):
        status = "feasible"
        notes.append("Some bounds or fronts are not proven to be the furthest: see their gaps.")
    if is_partial:
        status = "interrupted" if interrupted() else settings.reason_to_stop() or "partial"
        notes.append(
            "The run is partial: bounds that are null, and fronts that are missing, were not finished."
        )
    body: EnvelopeDocument = {
        "status": status,
        "partial": is_partial,
        "min_cost": cheapest["total_cost"],
        "budget": budgets[0],
        "ties": envelopes[0]["ties"],
        "fronts": envelopes[0]["fronts"],
        "envelopes": envelopes,
        "cheapest": cheapest,
        "notes": notes,
    }
    if question.schedule and (asked := question.asked_bound(hub)) and not is_partial:
        behind = plant.cheapest_after(problems[0], job.objective(*asked))
        if behind.status == "unbounded":
            raise unbounded_tie(hub, asked[0], upwards=asked[1].endswith("max"))
        if behind.x is None:
            raise stopped(behind)
        body["schedule_of"] = question.schedule
        body["schedule"] = plant.optimum.summary(behind)
    return document("envelope", hub, settings, body)


def _within_cost(plant: Plant, limit: float | None) -> Problem:
    if limit is None:
        return plant.problem
    # The cheapest schedule must stay feasible under a budget of exactly 1.
    return plant.problem.with_rows(plant.cost <= limit + room_above(plant.problem, plant.cost, limit))


def _bounds(hub: Hub, plant: Plant, tie: str, answers: dict[_Part, list[_Answer]]) -> TieBounds:
    values = {bound: np.full(hub.axis.steps, np.nan) for bound in BOUNDS}
    gaps = {bound: np.full(hub.axis.steps, np.nan) for bound in BOUNDS}
    for part, found in answers.items():
        if part.ties == (tie,):
            for answer in found:
                values[part.bound][answer.step] = answer.value
                gaps[part.bound][answer.step] = answer.gap
    power = plant.exchange[tie].at(plant.optimum.solution.columns)
    return {
        "power_min": listed(values["power_min"]),
        "power_max": listed(values["power_max"]),
        "energy_min": listed(values["energy_min"]),
        "energy_max": listed(values["energy_max"]),
        "power_cheapest": listed(power),
        "energy_cheapest": listed(np.cumsum(power) * hub.axis.dt),
        "gaps": {bound: listed(gaps[bound]) for bound in BOUNDS},
    }


def _fronts(answers: dict[_Part, list[_Answer]]) -> list[CouplingFront]:
    fronts: list[CouplingFront] = []
    for part, found in answers.items():
        if len(part.ties) == 2:
            quantity, side = part.bound.split("_")
            fronts += [
                {
                    "step": answer.step,
                    "quantity": quantity,
                    "side": side,
                    "ties": list(part.ties),
                    "points": answer.points,
                    "gap": answer.gap,
                }
                for answer in found
            ]
    return sorted(fronts, key=lambda own: own["step"])
