"""The district heating plant's best schedule within a time limit, by flixopt."""

import flixopt as fx
import pandas as pd
from arguments import dispatch_arguments
from timed_search import print_best


def fuel(bus: str, least: float, most: float, start_cost: float) -> fx.Flow:
    status = fx.StatusParameters(effects_per_startup=start_cost)
    return fx.Flow(
        "fuel", bus, most, relative_minimum=least / most, status_parameters=status, previous_flow_rate=0
    )


def build(profiles: pd.DataFrame) -> fx.FlowSystem:
    series = {name: profiles[name].to_numpy() for name in profiles.columns}
    system = fx.FlowSystem(pd.date_range("2025-07-02", periods=len(profiles), freq="15min"))
    system.add_elements(
        fx.Effect("cost", "EUR", is_standard=True, is_objective=True),
        *(fx.Bus(name) for name in ("electricity", "heat", "gas", "coal")),
        fx.Source("buy", [fx.Flow("out", "electricity", 1000, effects_per_flow_hour=series["price"] + 0.5)]),
        fx.Sink("sell", [fx.Flow("in", "electricity", 1000, effects_per_flow_hour=0.5 - series["price"])]),
        fx.Source("gas_supply", [fx.Flow("out", "gas", 1000, effects_per_flow_hour=30)]),
        fx.Source("coal_supply", [fx.Flow("out", "coal", 1000, effects_per_flow_hour=5)]),
        fx.Sink("power_load", [fx.Flow("in", "electricity", 1, fixed_relative_profile=series["power"])]),
        fx.Sink("heat_load", [fx.Flow("in", "heat", 1, fixed_relative_profile=series["heat"])]),
        fx.linear_converters.Boiler(
            "boiler",
            thermal_efficiency=0.85,
            fuel_flow=fuel("gas", 12, 100, 1000),
            thermal_flow=fx.Flow("warmth", "heat"),
        ),
        fx.linear_converters.CHP(
            "chp",
            electrical_efficiency=0.22,
            thermal_efficiency=0.58,
            fuel_flow=fuel("coal", 90, 300, 22_000),
            electrical_flow=fx.Flow("power", "electricity"),
            thermal_flow=fx.Flow("warmth", "heat"),
        ),
        fx.Storage(
            "tank",
            charging=fx.Flow("charge", "heat", 140),
            discharging=fx.Flow("discharge", "heat", 160),
            capacity_in_flow_hours=650,
            initial_charge_state=130,
            minimal_final_charge_state=130,
            maximal_final_charge_state=150,
            relative_loss_per_hour=0.001,
            # The tank converts without loss, so it needs no binaries to run one way.
            prevent_simultaneous_charge_and_discharge=False,
        ),
    )
    system.build_model()
    return system


def main() -> None:
    options = dispatch_arguments(__doc__)
    model = build(pd.read_csv(options.profiles)).model
    print_best(model, options.gap, options.time_limit)


if __name__ == "__main__":
    main()
