"""The exchange from which an offer or a promise is measured.

Unless it is given, it is that of the cheapest schedule. Where several are equally cheap, each step of the
window in turn takes the middle of what they leave open, or the least import if the middle costs more.
"""

from dataclasses import dataclass, replace

import numpy as np

from hubgraph.errors import WARNING, InfeasibleError, InputError
from hubgraph.model.linear import Linear
from hubgraph.series.axis import Floats, Ints
from hubgraph.solver.magnitudes import units_in
from hubgraph.solver.problem import Problem, Solution
from hubgraph.solver.search import Solver
from hubgraph.solver.tolerances import SAME_VALUE
from hubgraph.studies.failure.explanation import stopped
from hubgraph.studies.questions.flexibility import Plant, ties_of
from hubgraph.studies.questions.follow import Wanted
from hubgraph.topology.hub import Hub

_SAME_PRICE = 2.7e-4
"""Schedules are equally cheap if moving the tie's energy costs less than this share of its typical price.

No round number, so that no price that a user types lies exactly on the border.
"""
_MOST_NODES = 200
_GOLDEN = (5**0.5 - 1) / 2


def one_tie(hub: Hub, named: str | None, table: Wanted | None, what: str) -> str:
    """The tie that is named, or else the only one of the hub or of the table."""
    ties = ties_of(hub, [named] if named else [])
    if len(ties) > 1 and len(listed := [tie for tie in ties if tie in (table or {})]) == 1:
        return listed[0]
    if len(ties) > 1:
        raise InputError(f"say which tie the {what} is for, with --tie: {', '.join(ties)}.")
    return ties[0]


def given_baseline(hub: Hub, table: Wanted, column: str, steps: Ints) -> Floats:
    if column not in table:
        raise InputError(f'the baseline has no column "{column}". It has: {", ".join(table)}.')
    if (is_empty := np.isnan(table[column][steps])).any():
        when = hub.axis.label(int(steps[is_empty][0]))
        raise InputError(f'the baseline of "{column}" is empty at {when}, which lies in the window.')
    return table[column][steps]


@dataclass(frozen=True)
class Baseline:
    """`values` are those of the window's steps, and `solution` the cheapest schedule that has them."""

    values: Floats
    solution: Solution
    notes: list[str]

    @classmethod
    def of(cls, plant: Plant, tie: str, steps: Ints, given: Floats | None) -> "Baseline":
        net = plant.exchange[tie][steps]
        notes: list[str] = []
        if given is None:
            given, spread = _Ties(plant, net).middle()
            if not spread.any():
                return cls(given, plant.optimum.solution, notes)
            hub, widest = plant.optimum.hub, int(spread.argmax())
            notes.append(
                f'{WARNING}the cheapest schedule is not unique in the window: "{tie}" may differ by '
                f"{spread[widest]:.4g} {hub.units.power} at {hub.axis.label(int(steps[widest]))} for "
                "the same cost. The baseline takes the middle, step by step. Give your own with --baseline."
            )
        return cls(given, _following(plant, tie, net, given), notes)


def _following(plant: Plant, tie: str, net: Linear, values: Floats) -> Solution:
    optimum = plant.optimum
    found = optimum.solver.solve(plant.problem.with_rows(net.equals(values)), optimum.solution.x)
    if found.status == "infeasible":
        raise InfeasibleError(
            f'{optimum.hub.origin.file}: "{tie}" cannot keep to the baseline throughout the window. '
            "`hubgraph follow` finds the nearest exchange that it can."
        )
    if found.x is None:
        raise stopped(found)
    return found


class _Ties:
    """Finds the ends of what equally cheap schedules allow, by a small change in the tie's price."""

    def __init__(self, plant: Plant, net: Linear) -> None:
        optimum = plant.optimum
        self.problem, self.net = plant.problem.with_gauge(net)
        self.cost = plant.cost
        self.x = np.concatenate((optimum.solution.columns, net.at(optimum.solution.columns)))
        self.same = SAME_VALUE * np.maximum(units_in(plant.problem, net), np.abs(self.net.at(self.x)))
        own, others = np.abs(plant.problem.cost[net.variables]), np.abs(plant.problem.cost)
        prices = own if own.any() else others
        self.nudge = _SAME_PRICE * (float(np.median(prices[prices > 0])) if prices.any() else 1.0)
        # Within the usual gap, a search would not notice the change in price.
        self.solver = Solver(replace(optimum.solver.settings, gap=0.0))

    def middle(self) -> tuple[Floats, Floats]:
        """The baseline, and how much room each step had."""
        count = len(self.net)
        # With weights in no simple ratio, no shift from step to step leaves the sum as it is.
        blend = (self.net * (0.5 + 0.5 * (np.arange(count) * _GOLDEN % 1))).total()
        values, spread = self.net.at(self.x), np.zeros(count)
        ends = [self.net.at(self._leaning(blend * sign)) for sign in (1.0, -1.0)]
        if all((np.abs(end - values) <= self.same).all() for end in ends):
            return values, spread
        for step in range(count):
            own = self.net[[step]]
            low, high = self._leaning(own), self._leaning(-own)
            least, most = float(own.at(low)[0]), float(own.at(high)[0])
            self.x = low
            if most - least > self.same[step]:
                spread[step], centre = most - least, (least + most) / 2
                found = self._solved(self.problem.within(own, centre, centre), None)
                cost = float(self.cost.at(low)[0]) + self.nudge * spread[step]
                self.x = found.x if found.x is not None and found.objective <= cost else low
            self.problem = self.problem.within(own, own.at(self.x), own.at(self.x))
        return self.net.at(self.x), spread

    def _leaning(self, against: Linear) -> Floats:
        found = self._solved(self.problem.minimising(self.cost + against * self.nudge), self.x)
        return self.x if found.x is None else found.x

    def _solved(self, problem: Problem, known: Floats | None) -> Solution:
        return self.solver.solve(problem, self.x, known=known, most_nodes=_MOST_NODES)
