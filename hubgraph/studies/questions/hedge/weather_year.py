"""One long scenario on its worker, run at one design after another."""

from dataclasses import replace

from hubgraph.series.axis import Floats
from hubgraph.solver.design.cuts import Cut
from hubgraph.solver.design.master import Master
from hubgraph.solver.design.operation import Operation
from hubgraph.solver.design.split import Split
from hubgraph.solver.design.step import is_schedule
from hubgraph.solver.problem import Problem, Solution, Status
from hubgraph.solver.scaling import Scales
from hubgraph.solver.search import Solver
from hubgraph.solver.stopping import Settings
from hubgraph.solver.tolerances import PROOF_NOISE
from hubgraph.studies.questions.hedge.decisions import Case
from hubgraph.studies.questions.hedge.scenario_tasks import audited

Planes = list[tuple[Floats, Cut]]

_SHARE_OF_GAP = 0.9
"""The rest is left for stores that turn out to run both ways."""


def master_gap(settings: Settings) -> float:
    return max(settings.gap * _SHARE_OF_GAP, PROOF_NOISE)


class WeatherYear:
    """A plane that it finds holds whatever is asked later, so each question starts from them all."""

    def __init__(self, case: Case, split: Split, settings: Settings) -> None:
        self.case, self.split, self.settings = case, split, replace(settings)
        self.planes: Planes = []
        self._warm: tuple[Scales, Operation] | None = None
        self._held: Floats | None = None

    def _running(self) -> tuple[Scales, Operation]:
        if self._warm is None:
            scales = Scales(self.split.problem)
            self._warm = scales, Operation(self.split, scales, self.settings)
        return self._warm

    def until(self, time_limit: float | None) -> None:
        self.settings.time_limit = time_limit

    def known_planes(self, _: None) -> Planes:
        return self.planes

    def at(self, asked: tuple[Floats, float]) -> Cut | Status:
        if reason := self.settings.reason_to_stop():
            return reason
        design, surcharge = asked
        answer = self._running()[1].at(design, surcharge)
        if isinstance(answer, Cut) and surcharge == 1:
            self.planes.append((design, answer))
        return answer

    def hold(self, design: Floats) -> None:
        """Keep the last schedule, which fits this design."""
        self._held = self._running()[1].schedule(design)

    def finished(self, _: None) -> Floats | None:
        """The schedule that is held. If it breaks a rule that was relaxed, the best with its sizes."""
        problem, x = self.split.problem, self._held
        if x is None or is_schedule(problem, self._running()[0], self.split, x):
            return x
        # Cold, so that presolve makes bounds of the sizes. The last basis belongs to another design.
        held, solver = self.case.held_to(self.case.decisions().at(x)), Solver(self.settings)
        found: Solution | None = solver.solve(held)
        if found is None or found.x is None:
            found = solver.polish(held, x)
        return None if found is None else found.x

    def under(self, decisions: Floats) -> Solution:
        held = self.case.held_to(decisions)
        found = self._best(held, None) if held.matrix is self.case.problem.matrix else None
        return audited(self.case, found or Solver(self.settings).solve(held))

    def with_foresight(self, start: Floats | None) -> Solution | None:
        """`start` is a good design. With none, its optimum is not wanted."""
        if start is None:
            return None
        problem = self.case.problem
        return audited(self.case, self._best(problem, start) or Solver(self.settings).solve(problem))

    def _best(self, problem: Problem, start: Floats | None) -> Solution | None:
        """Of its problem under any narrower bounds on the design. None if the planes do not settle it."""
        narrowed = replace(self.split.problem, lower=problem.lower, upper=problem.upper)
        gap, design = master_gap(self.settings), replace(self.split, problem=narrowed).design()
        master = Master.weighted(design, [1.0], gap, Solver(Settings(gap=gap / 10)).solve)
        master.learn([(0, *known) for known in self.planes])
        self._held = None

        def watch(is_best: bool) -> None:
            if is_best and master.best is not None:
                self.hold(master.best.design)

        master.run(lambda *asked: [self.at(asked)], watch, start)
        if reason := self.settings.reason_to_stop():
            return Solution(reason)
        if (x := self.finished(None)) is not None:
            found = Solution("optimal", x, problem.objective_at(x), master.bound)
            if found.gap <= max(self.settings.gap, gap):
                return found
        return None
