"""Paths through a promised band, and the widest band over the tree of all extreme paths."""

from itertools import product

import numpy as np
from pyomo.environ import ConcreteModel, ConstraintList, NonNegativeReals, Objective, SolverFactory, Var

import hubgraph

EDGES = {"up": (0, 1), "down": (-1, 0), "both": (-1, 1)}


def tree_width(hub, steps, direction, baseline, gap=1e-4):
    """A whole solph model for each path, with its binaries. Paths with the same calls so far run alike."""
    tree = ConcreteModel()
    tree.power, tree.rows = Var(within=NonNegativeReals), ConstraintList()
    first_with = {}
    for number, path in enumerate(product(EDGES[direction], repeat=len(steps))):
        model = hubgraph.Model(hub)
        model.solph.objective.deactivate()
        tree.add_component(f"path_{number}", model.solph)
        series = [model.flow(link.name) for link in hub.links]
        series += [model.level(name) for name, node in hub.nodes.items() if node.type == "storage"]
        for step, share, middle in zip(steps, path, baseline, strict=True):
            net = sum(sign * model.flow(edge)[step] for edge, sign in hub.exchange("grid").items())
            tree.rows.add(net == middle + share * tree.power)
        for step in range(steps[-1]):
            first = first_with.setdefault((step, path[: np.searchsorted(steps, step, "right")]), series)
            for own, other in zip(series, first, strict=True):
                if own is not other and not own[step].fixed:
                    tree.rows.add(own[step] == other[step])
    tree.objective = Objective(expr=-tree.power)
    SolverFactory("highs").solve(tree, solver_options={"mip_rel_gap": gap, "threads": 1})
    return tree.power.value


def path_in(promise, shares):
    """Calls at these shares of the way from the lower to the upper edge, cut to the energy limit."""
    calls, total = [None] * len(promise["baseline"]), 0.0
    hours = promise["energy_hours"]
    most = np.inf if hours is None else promise["power"] * hours / promise["hub"]["time"]["step_hours"]
    for step, share in zip(promise["steps"], shares, strict=True):
        lower, middle, upper = (promise[key][step] for key in ("lower", "baseline", "upper"))
        offset = np.clip(lower + share * (upper - lower) - middle, -most - total, most - total)
        calls[step], total = middle + offset, total + offset
    return calls
