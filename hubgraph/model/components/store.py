"""What a store needs beyond solph's balance: levels in time, a final level, exclusivity, cell losses."""

from functools import partial
from typing import Any

import numpy as np

from hubgraph.model.equations import Equations, bound
from hubgraph.model.linear import Linear
from hubgraph.model.rules import Exclusion, LossCurve, Rule
from hubgraph.series.axis import Floats
from hubgraph.topology.schema.fields import Amount
from hubgraph.topology.schema.storage import CellLosses, LevelRange, Storage


class StoreBlock(Equations):
    """min_level[t] <= level[t+1] <= max_level[t], where a share is of the capacity, which may be a variable.

    level[0] = initial_level, and level[N] lies in final_level, or equals level[0]
    charge[t] and discharge[t] <= c_rate x capacity

    Exclusivity also implies that a step's charge fits the room left, and its discharge the level:

    efficiency charge[t] dt + kept level[t] <= the highest level
    kept level[t] - discharge[t] dt / efficiency >= the lowest level
    """

    def build(self, spec: Storage, level: Linear, limits: tuple[Floats, Floats]) -> None:
        name, horizon, series = self.subject, self.horizon, self.assembly.series
        series["level", name] = level
        self.flows = (series["flow", f"{spec.bus}->{name}"], series["flow", f"{name}->{spec.bus}"])
        self.capacity = series["size", name] if spec.size else Linear.fixed(spec.most_capacity)
        lowest, highest = self._bound_levels(spec, level)
        self._hold_final_level(spec, level)
        for key, edge, flow in (
            ("charge", spec.charge, self.flows[0]),
            ("discharge", spec.discharge, self.flows[1]),
        ):
            if spec.size and edge.c_rate is not None:
                self.require(f"{key}_rate", flow <= self.capacity.repeated(horizon.size) * edge.c_rate)
        if spec.exclusive:
            cuts = self._cuts(spec, level, lowest, highest)
            self.exclude(Exclusion(name, *self.flows, horizon.cut(limits[0]), horizon.cut(limits[1]), cuts))

    def _level(self, amount: Amount, steps: Any) -> Linear:
        values = amount.values[steps]
        return self.capacity.repeated(len(values)) * values if amount.is_share else Linear.fixed(values)

    def _bound_levels(self, spec: Storage, level: Linear) -> tuple[Floats, Floats]:
        horizon = self.horizon
        # A level that the optimiser picks keeps the first step's bounds, or the last one's if it must recur.
        first = horizon.stop - 1 if spec.final_level == "initial" else 0
        steps = np.concatenate(([first], np.arange(horizon.start, horizon.stop)))
        least, most = self._level(spec.min_level, steps), self._level(spec.max_level, steps)
        lowest = least.constant.copy()
        highest = np.minimum(spec.max_level.of(spec.most_capacity)[steps], spec.most_capacity)
        is_bound = np.ones(len(steps), dtype=np.bool_)
        if horizon.start:
            is_bound[0] = False
            lowest[0] = highest[0] = horizon.planned["level", self.subject][horizon.start]
        elif spec.initial_level is not None:
            is_bound[0] = False
            initial = self._level(spec.initial_level, [0])
            lowest[0], highest[0] = initial.constant[0], spec.initial_level.of(spec.most_capacity)[0]
            if len(initial.variables):
                self.require("initial_level", level[:1].equals(initial))
        if len(least.variables):
            self.require("min_level", level >= least, where=is_bound & (spec.min_level.values[steps] > 0))
        if len(most.variables):
            self.require("max_level", level <= most, where=is_bound & (spec.max_level.values[steps] < 1))
        bound(level, lowest, highest)
        return lowest, highest

    def _hold_final_level(self, spec: Storage, level: Linear) -> None:
        horizon, last = self.horizon, level[-1:]
        rule, when = Rule("final_level", self.subject, "energy"), np.array([horizon.size])
        if isinstance(spec.final_level, LevelRange):
            self.require("final_min", last >= self._level(spec.final_level.min, [0]), rule=rule, steps=when)
            self.require("final_max", last <= self._level(spec.final_level.max, [0]), rule=rule, steps=when)
        elif spec.final_level == "initial":
            initial = Linear.fixed(horizon.planned["level", self.subject][0]) if horizon.start else level[:1]
            self.require("final_level", last.equals(initial), rule=rule, steps=when)

    def _kept(self, spec: Storage) -> Floats:
        return (1 - self.horizon.cut(spec.loss)) ** self.horizon.dt

    def _cuts(self, spec: Storage, level: Linear, lowest: Floats, highest: Floats) -> tuple[Linear, ...]:
        kept = self._kept(spec)
        left = level[:-1] * kept
        drawn = self.flows[1] * self.per_step(1 / spec.discharge.efficiency)
        cuts = [drawn - left + np.minimum(lowest[1:], kept * lowest[:-1])]
        if not spec.cell_losses:
            filled = self.flows[0] * self.per_step(spec.charge.efficiency) + left
            full = (
                self.capacity.repeated(len(kept))
                if spec.size
                else np.maximum(highest[1:], kept * highest[:-1])
            )
            cuts.append(filled - full)
        return tuple(cuts)

    def add_cell_losses(
        self, spec: Storage, cells: CellLosses, lost: Linear, limits: tuple[Floats, Floats]
    ) -> None:
        """solph's storage_losses[t] = (1 - kept) level[t] + (charge loss[t] + discharge loss[t]) dt."""
        horizon, level = self.horizon, self.assembly.series["level", self.subject]
        middle = horizon.cut(spec.min_level.of(spec.most_capacity) / spec.most_capacity + 1) / 2
        losses = []
        for way, flow, limit in zip(("charge", "discharge"), self.flows, limits, strict=True):
            exact = partial(cells.loss, charging=way == "charge")
            typical = np.maximum(horizon.cut(limit) / 2, 1e-9)
            losses.append(self.variable(f"{way}_loss", lower=-np.inf))
            slope = exact(typical, middle) / typical
            curve = LossCurve(
                losses[-1], flow, level[1:], spec.most_capacity, horizon.cut(limit), slope, exact, horizon.dt
            )
            self.assembly.curves.append(curve)
        total = losses[0] + losses[1]
        self.assembly.series["cell_loss", self.subject] = total
        self.require("losses", lost.equals(level[:-1] * (1 - self._kept(spec)) + total * horizon.dt))
        if cells.cost.any():
            self.pay("wear", self.subject, total * self.per_step(cells.cost))


class FirstGuessBlock(Equations):
    """loss[t] = slope[t] power[t], the cell losses at half power and half the usable level."""

    left_to_solver = True

    def build(self, curve: LossCurve) -> None:
        self.require("linearised", curve.first_guess())
