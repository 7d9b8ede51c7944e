"""A site at which electric vehicles charge."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from oemof import solph

from hubgraph.model.components.component import Component, table
from hubgraph.model.equations import Equations
from hubgraph.model.horizon import Key
from hubgraph.model.linear import Linear
from hubgraph.model.rules import Rule
from hubgraph.topology.schema import nodes
from hubgraph.topology.schema.vehicles import Vehicle


class VehiclesBlock(Equations):
    """A variable charge[k, t] for each stay k of each group, and each step t of that stay.

    least_power[k, t] <= charge[k, t] <= count power (the part of step t that lies in the stay)
    count energy <= efficiency sum over t of charge[k, t] dt <= count (room in the battery)
    flow[t] = sum over k of charge[k, t]
    """

    def build(self, site: "ElectricVehicles") -> None:
        vehicles = site.vehicles
        if not all(isinstance(vehicle, Vehicle) for vehicle in vehicles.values()):
            keys = {"type": "electric_vehicles", "bus": str(site.bus), "vehicles": vehicles}
            vehicles = site.checked(nodes.ElectricVehicles, keys, self.assembly, [str(site.bus)]).vehicles
        self.by_group: dict[str, Linear] = {}
        for position, (name, vehicle) in enumerate(vehicles.items()):
            lanes = self._group(position, vehicle, [("vehicle", str(site), name, lane) for lane in "01"])
            self.by_group[name] = lanes[0] + lanes[1]
        total = Linear.sum(list(self.by_group.values()), self.horizon.size)
        self.require("served", self.flow_between(site.bus, site).equals(total))

    def _group(self, position: int, vehicle: Vehicle, keys: list[Key]) -> list[Linear]:
        horizon = self.horizon
        stays = vehicle.stays(horizon.axis, wrap=horizon.is_whole, near=horizon.steps)
        lanes = [Linear.fixed(np.zeros(horizon.size))] * 2
        if stays:
            stay = np.repeat(np.arange(len(stays)), [len(own.steps) for own in stays])
            steps, lane, least, most = (
                np.concatenate([getattr(own, part) for own in stays])
                for part in ("steps", "lane", "least_power", "most_power")
            )
            before, after = steps < horizon.start, steps >= horizon.stop
            now = ~before & ~after
            charge = self.variable(
                f"charge_{position}", most[now], lower=least[now], steps=steps[now] - horizon.start
            )
            done = np.zeros(len(steps))
            done[before] = np.array([horizon.past(key) for key in keys])[lane[before], steps[before]]
            # What a rolling window leaves for later must still fit in the rest of the stay.
            at_least = (
                np.array([own.least_energy for own in stays])
                - np.bincount(stay, done + most * after) * horizon.dt
            )
            at_most = (
                np.array([own.most_energy for own in stays])
                - np.bincount(stay, done + least * after) * horizon.dt
            )
            self.require(
                f"energy_{position}",
                (charge.grouped(stay[now], len(stays)) * horizon.dt).between(
                    at_least, np.maximum(at_most, at_least)
                ),
                rule=Rule("energy", f"{self.subject}.{keys[0][2]}", "energy"),
                steps=np.array([own.steps[0] for own in stays]) - horizon.start,
            )
            lanes = [
                (charge * (lane[now] == turn)).grouped(steps[now] - horizon.start, horizon.size)
                for turn in (0, 1)
            ]
        for key, vector in zip(keys, lanes, strict=True):
            self.publish(key, vector)
        return lanes


class ElectricVehicles(Component, solph.components.Sink):
    """Vehicles that charge from `bus`. `vehicles` maps a name to the keys of a vehicle in a topology."""

    block = VehiclesBlock

    def __init__(self, label: Any, bus: Any, vehicles: Mapping[str, Any], *, flow: Any = None) -> None:
        super().__init__(label, inputs={bus: solph.Flow() if flow is None else flow})
        self.bus = bus
        self.vehicles = vehicles

    def results(self, model: Any) -> pd.DataFrame:
        """From a solved model: each group's charging power."""
        return table(model, self.block_in(model).by_group)
