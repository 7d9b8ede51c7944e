"""The widest band found for one site: ever richer families of rules, until one comes near the ceiling."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hubgraph.documents.promise import BindingLimit, SavedRule
from hubgraph.model.linear import Linear
from hubgraph.series.axis import Floats
from hubgraph.solver.magnitudes import units_in
from hubgraph.solver.search import Solver
from hubgraph.solver.stopping import Progress, Settings
from hubgraph.solver.tolerances import SAME_VALUE
from hubgraph.studies.questions.promise.binding import binding_limits
from hubgraph.studies.questions.promise.calls import Calls
from hubgraph.studies.questions.promise.ceiling import Tree
from hubgraph.studies.questions.promise.forms import Form, forms
from hubgraph.studies.questions.promise.limits import Limits
from hubgraph.studies.questions.promise.netting import netted
from hubgraph.studies.questions.promise.rule import fixed_rule, saved_rule
from hubgraph.studies.questions.promise.stage import Stage
from hubgraph.studies.questions.promise.widest import CLOSE_ENOUGH, Family

_SMALL = 1_500
_FAIR = 0.9
"""A family with more numbers than the first of these is tried only below this share of the ceiling."""
_NEAR_WITH_CHOICES = 0.95
"""The ceiling lets on/off choices change, which no rule here does."""
_HALVINGS = 6
_GAP = 1e-3


@dataclass(frozen=True, eq=False)
class Band:
    widths: Floats
    ceiling: float
    worst_cost: float
    binding: list[BindingLimit]
    rules: list[SavedRule]
    """One for each hub that shares the band."""


class BandSearch:
    """`stages` are the hubs that the site may turn out to be. It learns which before the horizon starts."""

    def __init__(
        self, stages: Sequence[Stage], calls: Calls, baseline: Floats, settings: Settings, progress: Progress
    ) -> None:
        self.stages, self.calls, self.baseline, self.progress = stages, calls, baseline, progress
        self.settings = replace(settings, gap=max(settings.gap, _GAP))
        self.best: tuple[Family, Floats, Solver] | None = None
        self.power = 0.0
        self.noise = SAME_VALUE * float(units_in(stages[0].problem, Linear.of(stages[0].tie))[0])
        progress("Bounding the promise", 0, 0)
        self.tree = Tree(stages, calls, baseline)
        bounded = self.tree.relaxed(Solver(self.settings))
        self.is_unbounded = bounded.status == "unbounded"
        self.ceiling = np.inf if bounded.x is None else max(0.0, -bounded.objective)

    def band(self, outer: Floats) -> Band:
        """`outer` holds the least and the most exchange of each step in the window."""
        self.ceiling = min(self.ceiling, self.calls.most_power(np.abs(outer - self.baseline)[::-1]))
        self._search()
        if self.best is None:
            costs = [float(stage.schedule[stage.worst]) for stage in self.stages]
            rules = [fixed_rule(stage) for stage in self.stages]
            return Band(np.zeros(len(self.calls)), self.ceiling, max(costs), [], rules)
        family, x, solver = self.best
        self.progress("Lowering the cost", 0, 0)
        x, priced = family.settled(solver, x)
        widths = family.widths.at(x)
        return Band(
            np.where(widths > self.noise, widths, 0.0),
            self.ceiling,
            max(float(part.worst_cost.at(x)[0]) for part in family.parts),
            [] if priced is None else binding_limits(family.problem, family.parts, priced),
            [saved_rule(part, x) for part in family.parts],
        )

    def _search(self) -> None:
        near = _NEAR_WITH_CHOICES if any(len(own.problem.integers) for own in self.stages) else CLOSE_ENOUGH
        for position, form in enumerate(forms(self.stages, self.calls)):
            share = near if form.size(self.stages, self.calls) <= _SMALL else _FAIR
            if position and self._has(share):
                continue
            self.progress("Widening the band", 0, 0)
            self._try(Family.of(self.stages, self.calls, form, self.baseline))
            if not position and not self._has(1 - _GAP):
                self.ceiling = max(0.0, min(self.ceiling, self.tree.branched(Solver(self.settings))))
            if form.is_bent and self.calls.limits_energy and not self._has(_FAIR):
                self._try_bends(form)

    def _has(self, share: float) -> bool:
        """Whether the search may end, at this share of the ceiling."""
        return self.power >= share * self.ceiling - self.noise or bool(self.settings.reason_to_stop())

    def _try(self, family: Family) -> bool:
        solver = Solver(self.settings)
        x = family.widest(solver, self.ceiling, self.best and self.best[:2])
        if x is None or (self.best is not None and family.power_at(x) <= self.power + self.noise):
            return False
        self.best, self.power = (family, x, solver), family.power_at(x)
        return True

    def _try_bends(self, form: Form) -> None:
        """Bend the rule where the stores stand still. As a share of the width, that depends on the width."""
        calls = self.calls
        # Less energy would leave some of a bent rule's inner points outside the band.
        is_roomy = calls.energy >= 2 * calls.weights.max() and form.memory >= calls.steps[-1]
        if calls.shape is None or not is_roomy or form.size(self.stages, calls) > _SMALL:
            return
        if not (offsets := self._idle_offsets()).any():
            return
        most = self.ceiling
        for _ in range(_HALVINGS):
            power = (self.power + most) / 2
            bends = np.clip(offsets / np.maximum(power * calls.shape, self.noise), calls.least, calls.most)
            family = Family.of(self.stages, calls, replace(form, bends=bends), self.baseline)
            if not self._try(replace(family, problem=family.problem.within(family.power, power, power))):
                most = power

    def _idle_offsets(self) -> Floats:
        """How far from the baseline the nearest exchange lies in which the window's lossy pairs are idle."""
        stage = self.stages[0]
        problem, timing = stage.guaranteed
        pairs, tie = problem.pairs, Linear.of(stage.tie)
        is_kept = netted(problem, timing, Limits.of(problem), pairs.first >= 0, lossy=False).is_kept
        idle = is_kept & np.isin(timing.last[pairs.first], self.calls.steps)
        problem = problem.within(np.concatenate((pairs.first[idle], pairs.second[idle])), upper=0.0)
        problem, distance = problem.with_columns(len(tie))
        problem = problem.with_rows(tie - self.baseline <= distance).with_rows(
            -tie + self.baseline <= distance
        )
        found = Solver(self.settings).engine.relaxed(problem.minimising(distance.total()))
        offsets = np.zeros(len(tie)) if found.x is None else tie.at(found.x) - self.baseline
        return np.where(np.abs(offsets) > self.noise, offsets, 0.0)
