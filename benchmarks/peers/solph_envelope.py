"""The benchmark plant's flexibility envelope, by solving one oemof.solph model again for each bound."""

import argparse
import itertools
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as po
from solph_plant import build

SIDES = {"min": 1, "max": -1}
SLACK = 1e-6  # lets the solver find again a value that it has just reached
RESOLUTION = 1e-3  # points closer than this, in kW or kWh, are the same


def minimise(model: Any, objective: Any, gap: float, subject_to: Sequence[Any] = ()) -> float:
    model.del_component("objective")
    model.objective = po.Objective(expr=objective)
    model.temporary = po.ConstraintList()
    for row in subject_to:
        model.temporary.add(row)
    model.solve("highs", cmdline_options={"mip_rel_gap": gap})
    model.del_component("temporary")
    return float(po.value(objective))


def front(model: Any, pair: Sequence[Any], count: int, gap: float) -> list[list[float]]:
    """The points at which neither of two expressions can fall, by normal boundary intersection."""
    points = []
    for first, second in (pair, pair[::-1]):
        least = minimise(model, first, gap)
        minimise(model, second, gap, [first <= least + SLACK])
        points.append([po.value(each) for each in pair])

    left, right = np.array(points)
    span = np.array([right[0] - left[0], left[1] - right[1]])
    if span.min() > RESOLUTION:
        for start in np.linspace(left, right, count)[1:-1]:
            # As inequalities, so that a normal through a hole in the mixed-integer set stays feasible.
            rows = [pair[i] <= float(start[i]) - model.advance * float(span[i]) for i in (0, 1)]
            minimise(model, -model.advance, gap, rows)
            points.append([po.value(each) for each in pair])
    return undominated(points)


def undominated(points: list[list[float]]) -> list[list[float]]:
    kept: list[list[float]] = []
    for point in sorted(points):
        if kept and point[1] >= kept[-1][1] - RESOLUTION:
            continue
        while kept and point[0] <= kept[-1][0] + RESOLUTION:
            kept.pop()
        kept.append(point)
    return kept


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("profiles", help="an hourly profiles.csv, as benchmarks/hub.py writes it")
    parser.add_argument("--points", type=int, default=0, help="points on each front; 0 for the bounds alone")
    parser.add_argument("--budget", type=float, help="greatest cost, as a multiple of the least")
    parser.add_argument("--steps", type=int, nargs="+", help="only these steps; all by default")
    parser.add_argument("--gap", type=float, default=1e-4, help="relative MIP gap")
    options = parser.parse_args()

    plant = build(pd.read_csv(options.profiles), exclusive=True)
    model = plant.model
    steps = options.steps or list(model.TIMESTEPS)
    min_cost = minimise(model, plant.cost, options.gap)
    if options.budget is not None:
        model.budget = po.Constraint(
            expr=plant.cost <= min_cost + (options.budget - 1) * abs(min_cost) + SLACK
        )

    quantities = {
        "power": plant.ties,
        "energy": {tie: list(itertools.accumulate(power)) for tie, power in plant.ties.items()},
    }
    bounds: dict[str, dict[str, list[float]]] = {tie: {} for tie in plant.ties}
    for (quantity, by_tie), (side, sign) in itertools.product(quantities.items(), SIDES.items()):
        for tie, by_step in by_tie.items():
            bounds[tie][f"{quantity}_{side}"] = [
                sign * minimise(model, sign * by_step[step], options.gap) for step in steps
            ]

    fronts = []
    if options.points > 0:
        model.advance = po.Var(initialize=0)
        for step, quantity, side in itertools.product(steps, quantities, SIDES):
            pair = [SIDES[side] * by_step[step] for by_step in quantities[quantity].values()]
            points = SIDES[side] * np.array(front(model, pair, options.points, options.gap))
            label = {"step": step, "quantity": quantity, "side": side, "ties": list(plant.ties)}
            fronts.append(label | {"points": sorted(points.tolist())})
    print(json.dumps({"min_cost": min_cost, "ties": bounds, "fronts": fronts}))


if __name__ == "__main__":
    main()
