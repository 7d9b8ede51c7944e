"""The weighted scenarios of a hub's `uncertainty`, each an ordinary hub."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from hubgraph.errors import Fault, InputError
from hubgraph.topology.hub import Hub
from hubgraph.topology.loading import in_scenario
from hubgraph.topology.schema.uncertainty import BASE, Possibility


@dataclass(frozen=True, eq=False)
class Future:
    name: str
    probability: float
    hub: Hub = field(repr=False)

    def fault(self, path: tuple[str | int, ...], message: str) -> Fault:
        return in_scenario(self.hub.origin.fault(path, message), self.name)


def futures(hub: Hub, *, same_start: bool = True) -> list[Future]:
    """A hub with no `uncertainty` is its own one future. The scenarios' hubs have none themselves.

    All have the hub's units and steps; without `same_start`, they may lie in other years.
    """
    if hub.uncertainty is None:
        return [Future(BASE, 1.0, hub)]
    found: list[Future] = []
    faults: dict[Fault, Fault] = {}
    for own in hub.uncertainty.possibilities:
        try:
            found.append(Future(own.name, own.probability, _hub_of(hub, own)))
            differences = list(_differences(hub, found[-1].hub, same_start))
        except InputError as error:
            differences = list(error.faults)
        # A fault that many scenarios share is told once.
        for fault in differences:
            faults.setdefault(fault, in_scenario(fault, own.name))
    if faults:
        raise InputError(*faults.values())
    return found


def _hub_of(hub: Hub, possibility: Possibility) -> Hub:
    assert hub.origin.variant is not None
    is_written = possibility.changes is None and possibility.name in (
        hub.origin.document.get("scenarios") or ()
    )
    return hub.origin.variant([possibility.name] if is_written else [], possibility.changes or ())


def _differences(hub: Hub, other: Hub, same_start: bool) -> Iterator[Fault]:
    fault, axis = other.origin.fault, hub.axis
    if other.units != hub.units:
        yield fault(("units",), "must be the hub's own in every scenario of `uncertainty`.")
    if other.axis.step != axis.step:
        yield fault(("time", "step"), f"must be {axis.dt:g} h in every scenario of `uncertainty`.")
    elif other.axis.steps != axis.steps:
        yield fault(
            ("time", "steps"),
            f"must be {axis.steps} in every scenario of `uncertainty`, not {other.axis.steps}.",
        )
    elif same_start and (other.axis.local != axis.local).any():
        yield fault(
            ("time", "start"),
            f"must be {axis.label(0)}, on the same clock, in every scenario of `uncertainty`.",
        )
