"""What hedging is worth: the costs under the base scenario's decisions, and with perfect foresight."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from hubgraph.documents.hedge import BasePlan
from hubgraph.series.axis import Floats
from hubgraph.solver.problem import Solution
from hubgraph.solver.stopping import Settings
from hubgraph.studies.questions.hedge.decisions import Case, differences
from hubgraph.studies.questions.hedge.risk import Objective
from hubgraph.studies.questions.hedge.scenario_tasks import Crew, under_decisions, with_foresight

_UNKNOWN = "The cost of keeping the base scenario's decisions is not known"


@dataclass(frozen=True)
class Outcomes:
    """Of solving each scenario on its own. None where that was not tried."""

    found: Sequence[Solution | None]
    notes: list[str] = field(default_factory=list)

    def cost_of(self, position: int) -> float | None:
        own = self.found[position]
        return None if own is None or own.x is None else own.objective

    @property
    def costs(self) -> Floats | None:
        costs = [self.cost_of(position) for position in range(len(self.found))]
        return None if None in costs else np.array(costs)

    @property
    def columns(self) -> list[Floats] | None:
        return None if self.costs is None else [own.columns for own in self.found if own]

    def failing(self, cases: Sequence[Case]) -> list[str]:
        pairs = zip(cases, self.found, strict=True)
        return [case.name for case, own in pairs if own and own.status == "infeasible"]


def keeping_base(base: Case, cases: Sequence[Case], settings: Settings, crew: Crew) -> Outcomes:
    def unknown(why: str) -> Outcomes:
        return Outcomes([None] * len(cases), [f"{_UNKNOWN}: {why}."])

    if any(differences(cases[0], base)):
        return unknown("the hub as written has other things to decide than its scenarios")
    crew.progress("Solving the hub as written", 0, 0)
    alone = with_foresight(settings, (base, None))
    if alone.x is None:
        is_proven = alone.status in ("infeasible", "unbounded")
        return unknown(
            f"the hub as written is {alone.status}" if is_proven else "they were not found in time"
        )
    decisions = Case(base.future, base.compiled, cases[0].keys).decisions().at(alone.x)
    kept = Outcomes(crew.each("Keeping the base's decisions", under_decisions, (settings, decisions), cases))
    if kept.costs is None and not kept.failing(cases):
        return Outcomes(kept.found, [f"{_UNKNOWN}: not every scenario was solved under them."])
    return kept


def base_plan(kept: Outcomes, cases: Sequence[Case], objective: Objective) -> BasePlan:
    costs = kept.costs
    return {
        "expected_cost": None if costs is None else objective.expected(costs),
        "objective": None if costs is None else objective.at(costs),
        "fails_in": kept.failing(cases),
    }


def foreseeing(cases: Sequence[Case], known: Sequence[Floats], settings: Settings, crew: Crew) -> Outcomes:
    tasks: list[tuple[Case, Floats | None]] = list(zip(cases, known, strict=True))
    found = Outcomes(crew.each("Solving each scenario with foresight", with_foresight, settings, tasks))
    if found.costs is not None:
        return found
    unbounded = [
        case.name for case, own in zip(cases, found.found, strict=True) if own and own.status == "unbounded"
    ]
    why = (
        f'the scenario "{unbounded[0]}" would earn without limit'
        if unbounded
        else "not every scenario was solved"
    )
    return Outcomes(found.found, [f"The cost with perfect foresight is not known: {why}."])
