"""The benchmark plant in plain oemof.solph."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import pyomo.environ as po
from oemof import solph
from oemof.solph import Bus, Flow
from oemof.solph.components import Converter, GenericStorage, Sink, Source

CURTAILMENT_COST = 0.1


@dataclass
class Plant:
    model: solph.Model
    cost: Any
    ties: dict[str, list[Any]]  # import less export in each step


def build(profiles: pd.DataFrame, exclusive: bool) -> Plant:
    series = {name: profiles[name].to_numpy() for name in profiles.columns}
    hours = pd.date_range("2025-01-01", periods=len(profiles) + 1, freq="h")
    system = solph.EnergySystem(timeindex=hours, infer_last_interval=False)
    electricity, gas, heat = Bus("electricity"), Bus("gas"), Bus("heat")
    buy = Source("buy", outputs={electricity: Flow(3000, variable_costs=series["buy"])})
    sell = Sink("sell", inputs={electricity: Flow(1000, variable_costs=-series["sell"])})
    gas_grid = Source("gas_grid", outputs={gas: Flow(5000, variable_costs=0.3)})
    system.add(electricity, gas, heat, buy, sell, gas_grid)

    # Curtailment is charged on all that is available, and refunded on what is used.
    for name in ("pv", "wind"):
        used = Flow(1, maximum=series[name], variable_costs=-CURTAILMENT_COST)
        system.add(Source(name, outputs={electricity: used}))
    all_curtailed = CURTAILMENT_COST * float(series["pv"].sum() + series["wind"].sum())

    for name, bus in {"electric_demand": electricity, "heat_demand": heat, "gas_demand": gas}.items():
        system.add(Sink(name, inputs={bus: Flow(1, fix=series[name])}))

    system.add(
        Converter(
            "p2g", inputs={electricity: Flow(1000)}, outputs={gas: Flow()}, conversion_factors={gas: 0.85}
        ),
        Converter(
            "electric_boiler",
            inputs={electricity: Flow(500)},
            outputs={heat: Flow()},
            conversion_factors={heat: 0.85},
        ),
        Converter(
            "gas_boiler", inputs={gas: Flow()}, outputs={heat: Flow(1000)}, conversion_factors={heat: 0.9}
        ),
        Converter(
            "chp",
            inputs={gas: Flow()},
            outputs={
                electricity: Flow(1000, positive_gradient_limit=0.1, negative_gradient_limit=0.05),
                heat: Flow(),
            },
            conversion_factors={electricity: 0.3, heat: 0.4},
        ),
    )

    stores = {}
    for name, bus, capacity, level, power, into, out in [
        ("battery", electricity, 3000, 500, 250, 0.98, 0.98),
        ("gas_store", gas, 3000, 500, 250, 0.98, 0.98),
        ("heat_store", heat, 4000, 0, 1000, 0.95, 0.9),
    ]:
        store = GenericStorage(
            name,
            inputs={bus: Flow(power, variable_costs=0.01)},
            outputs={bus: Flow(power, variable_costs=0.01)},
            nominal_capacity=capacity,
            initial_storage_level=level / capacity,
            inflow_conversion_factor=into,
            outflow_conversion_factor=out,
            balanced=True,
        )
        system.add(store)
        stores[name] = (store, bus, power)

    model = solph.Model(system)
    if exclusive:
        # One binary a store and step: half as many as NonConvex flows would need.
        model.charging = po.Var(list(stores), model.TIMESTEPS, within=po.Binary)
        model.one_direction = po.ConstraintList()
        for name, (store, bus, power) in stores.items():
            for t in model.TIMESTEPS:
                model.one_direction.add(model.flow[bus, store, t] <= power * model.charging[name, t])
                model.one_direction.add(model.flow[store, bus, t] <= power * (1 - model.charging[name, t]))

    ties = {
        "grid": [model.flow[buy, electricity, t] - model.flow[electricity, sell, t] for t in model.TIMESTEPS],
        "gas_grid": [model.flow[gas_grid, gas, t] for t in model.TIMESTEPS],
    }
    return Plant(model, model.objective.expr + all_curtailed, ties)
