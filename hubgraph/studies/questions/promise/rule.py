"""A rule that turns calls into a schedule, as it is saved and as it is followed."""

import numpy as np

from hubgraph.documents.promise import SavedRay, SavedRule
from hubgraph.series.axis import Floats
from hubgraph.studies.questions.promise.counterpart import Counterpart
from hubgraph.studies.questions.promise.netting import Ray
from hubgraph.studies.questions.promise.stage import Stage, fingerprint


def fixed_rule(stage: Stage) -> SavedRule:
    """For a band of no width: the baseline's schedule."""
    return {
        "model": fingerprint(stage.compiled.problem),
        "min_cost": stage.min_cost,
        "centre": stage.schedule.tolist(),
        "tie": stage.tie.tolist(),
        "units": [1.0] * len(stage.tie),
        "corners": [],
        "rays": [],
    }


def saved_rule(part: Counterpart, x: Floats) -> SavedRule:
    rule, cells = fixed_rule(part.stage), part.cells
    rule["centre"], rule["units"] = x[part.centre].tolist(), part.units.tolist()
    for move, sign in zip(part.moves * 2, (1.0, -1.0 if part.is_mirrored else 1.0), strict=False):
        kept = x[move] != 0
        rule["corners"].append(
            {
                "columns": cells.items[kept].tolist(),
                "calls": (cells.calls + cells.is_sum * len(part.calls))[kept].tolist(),
                "moves": (sign * x[move][kept]).tolist(),
            }
        )
    for ray in part.netted.rays:
        saved: SavedRay = {"columns": ray.columns, "changes": ray.changes, "allowance": ray.allowance}
        rule["rays"].append(saved)
    return rule


class Rule:
    """`schedule` is right in every step up to the last call, as no column answers a later one."""

    def __init__(self, saved: SavedRule) -> None:
        self._centre = np.array(saved["centre"], dtype=np.float64)
        self._tie, self._units = np.array(saved["tie"]), np.array(saved["units"])
        self._corners = [
            (np.array(own["columns"], np.int64), np.array(own["calls"], np.int64), np.array(own["moves"]))
            for own in saved["corners"]
        ]
        self._rays = [Ray(own["columns"], own["changes"], own["allowance"]) for own in saved["rays"]]
        # The tie answers only the call of its own step.
        size = len(self._centre)
        self._reach = [np.bincount(columns, moves, size)[self._tie] for columns, _, moves in self._corners]
        self._shares = np.zeros((len(self._corners), len(self._tie)))

    def call(self, position: int, exchange: float) -> None:
        offset = exchange - self._centre[self._tie[position]]
        towards = [offset * reach[position] for reach in self._reach]
        if max(towards, default=0.0) > 0:
            corner = int(np.argmax(towards))
            self._shares[corner, position] = min(
                offset / self._reach[corner][position], self._units[position]
            )

    def schedule(self) -> Floats:
        x = self._centre.copy()
        for (columns, calls, moves), shares in zip(self._corners, self._shares, strict=True):
            x += np.bincount(columns, moves * np.concatenate((shares, np.cumsum(shares)))[calls], len(x))
        for ray in self._rays:
            ray.follow(x)
        return x
