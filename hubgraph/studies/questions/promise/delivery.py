"""Calls, turned into schedules by a promise's rules."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from hubgraph.documents.common import ResultDocument
from hubgraph.documents.deliver import DeliverDocument
from hubgraph.documents.dispatch import DispatchDocument
from hubgraph.documents.promise import PromiseDocument, SitePromise
from hubgraph.errors import InputError
from hubgraph.model.linear import Linear
from hubgraph.series.axis import Floats, Ints
from hubgraph.solver.search import Solver
from hubgraph.solver.stopping import Progress, Settings, silently
from hubgraph.studies.batches.fleet import site_names
from hubgraph.studies.parallel.workers import Workers
from hubgraph.studies.questions.dispatch import compile_hub
from hubgraph.studies.questions.follow import Wanted
from hubgraph.studies.questions.promise.contract import Contract
from hubgraph.studies.questions.promise.fleet import at_each_site
from hubgraph.studies.questions.promise.rule import Rule
from hubgraph.studies.questions.promise.stage import fingerprint, of_cell_losses
from hubgraph.studies.questions.promise.timing import is_operation, steps_of_series
from hubgraph.studies.results.documents import document, listed
from hubgraph.studies.results.summary import summarise
from hubgraph.topology.hub import Hub

Outcome = tuple[DispatchDocument, float]
"""An audited schedule, and the least that its hub could have cost."""


class Follower:
    """One site, following its rule up to the last call. After that nothing is unknown, so it plans anew."""

    def __init__(self, hub: Hub, promised: SitePromise, steps: Ints, settings: Settings) -> None:
        self.hub, self.promised, self.settings = hub, promised, settings
        self.compiled, self.last_call = compile_hub(hub), int(steps[-1])
        model = fingerprint(self.compiled.problem)
        if (saved := next((own for own in promised["rules"] if own["model"] == model), None)) is None:
            raise InputError(
                f"{hub.origin.file}: this is not the hub that the promise was made for, {promised['file']}. "
                "Give the same --scenario, --set, --sizes, --from, --at and --state. If its data or the "
                "version of hubgraph differ, run `promise` again."
            )
        self.rule, self.min_cost = Rule(saved), saved["min_cost"]
        self.flows = Linear.stack([self.compiled.series["flow", link.name] for link in hub.links])
        self._settled: Floats | None = None

    def call(self, position: int, share: float) -> None:
        exchange = self.promised["baseline"][position] + share * self.promised["widths"][position]
        self.rule.call(position, exchange)

    def flows_in(self, step: int) -> dict[str, float]:
        x = self.rule.schedule() if step <= self.last_call else self.settled()
        powers = listed(self.flows.at(x)[step :: self.hub.axis.steps])
        return {link.name: power for link, power in zip(self.hub.links, powers, strict=True)}

    def settled(self) -> Floats:
        """The cheapest schedule that runs as the rule did up to the last call. The rule's own is one."""
        if self._settled is None:
            problem, size = self.compiled.problem, self.compiled.horizon.size
            x = self.rule.schedule()[: len(problem.cost)]
            past = Linear.stack(
                [
                    vector[steps_of_series(key, len(vector), size) <= self.last_call]
                    for key, vector in self.compiled.series.items()
                    if is_operation(key)
                ]
            )
            past = past[np.unique(past.rows)]
            both = Linear.stack([past, of_cell_losses(problem)])
            problem = replace(problem, curves=()).with_rows(both.equals(both.at(x)))
            solver = Solver(self.settings.restarted())
            found = solver.solve(problem, x, known=x)
            if found.x is None or found.x is x:
                found = solver.polish(problem, x) or found
            self._settled = x if found.x is None else found.x
        return self._settled

    def outcome(self) -> Outcome:
        return summarise(self.hub, self.compiled.schedule(self.settled()), "feasible", None), self.min_cost


def as_promise(result: ResultDocument) -> PromiseDocument:
    if result["kind"] != "promise":
        raise InputError(f"--promise takes the result of `promise`, and this is that of `{result['kind']}`.")
    return cast(PromiseDocument, result)


def matched(hubs: Sequence[Hub], promise: PromiseDocument) -> dict[str, Hub]:
    """Each of the promise's sites with its hub: by the files' names, or else in order."""
    names, promised = site_names(hubs), list(promise["sites"])
    if len(names) != len(promised):
        raise InputError(f"the promise was made for {len(promised)} file(s), and {len(names)} are given.")
    by_name = dict(zip(names if set(names) == set(promised) else promised, hubs, strict=True))
    return {name: by_name[name] for name in promised}


@dataclass(frozen=True, eq=False)
class _Task:
    hub: Hub
    promised: SitePromise
    steps: Ints
    shares: list[float]


def _delivered(settings: Settings, task: _Task) -> Outcome:
    follower = Follower(task.hub, task.promised, task.steps, settings)
    for position, share in enumerate(task.shares):
        follower.call(position, share)
    return follower.outcome()


def deliver(
    hubs: Sequence[Hub],
    table: Wanted,
    promise: PromiseDocument,
    settings: Settings,
    workers: Workers,
    progress: Progress = silently,
) -> DeliverDocument:
    sites, contract, tie = matched(hubs, promise), Contract(promise), promise["tie"]
    if tie not in table:
        raise InputError(f'the calls have no column "{tie}". They have: {", ".join(table)}.')
    if (count := len(promise["baseline"])) != hubs[0].axis.steps:
        raise InputError(f"the promise was made for {count} steps, and the hub has {hubs[0].axis.steps}.")
    shares = [contract.accept(float(call)) for call in table[tie][contract.steps]]
    tasks = [_Task(hub, promise["sites"][name], contract.steps, shares) for name, hub in sites.items()]
    with workers.ready():
        outcomes = at_each_site(_delivered, tasks, settings, workers, progress)
    notes = []
    if not np.isnan(np.delete(table[tie], contract.steps)).all():
        notes.append("Outside the window the tie is free, so the calls there are not used.")
    if others := [name for name in table if name != tie]:
        notes.append(f"The calls' other columns are not used: {', '.join(others)}.")
    return delivery_document(sites, outcomes, contract, settings, notes)


def delivery_document(
    sites: dict[str, Hub],
    outcomes: list[Outcome],
    contract: Contract,
    settings: Settings,
    notes: list[str],
) -> DeliverDocument:
    promise, hubs = contract.promise, list(sites.values())
    schedules = [schedule for schedule, _ in outcomes]
    exchange = np.zeros(hubs[0].axis.steps)
    for name, hub, schedule in zip(sites, hubs, schedules, strict=True):
        for edge, sign in hub.exchange(promise["sites"][name]["tie"]).items():
            exchange += sign * np.array(schedule["flows"][edge])
    contract.confirm(exchange)
    total = sum(schedule["total_cost"] for schedule in schedules)
    body: DeliverDocument = {
        "status": "feasible",
        "total_cost": total,
        "extra_cost": total - sum(min_cost for _, min_cost in outcomes),
        "tie": promise["tie"],
        "calls": listed(contract.calls),
        "delivered": listed(exchange),
        "baseline": promise["baseline"],
        "lower": promise["lower"],
        "upper": promise["upper"],
        "notes": notes,
    }
    if len(hubs) == 1:
        body = cast(DeliverDocument, {**schedules[0], **body, "notes": [*schedules[0]["notes"], *notes]})
    else:
        body["sites"] = {
            name: document("dispatch", hub, settings, schedule)
            for name, hub, schedule in zip(sites, hubs, schedules, strict=True)
        }
    return document("deliver", hubs[0], settings, body)
