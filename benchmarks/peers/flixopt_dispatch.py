"""The benchmark plant's cheapest schedule, by flixopt."""

import json

import flixopt as fx
import pandas as pd
from arguments import dispatch_arguments

CURTAILMENT_COST = 0.1


def build(profiles: pd.DataFrame, exclusive: bool) -> fx.FlowSystem:
    series = {name: profiles[name].to_numpy() for name in profiles.columns}
    system = fx.FlowSystem(pd.date_range("2025-01-01", periods=len(profiles), freq="h"))
    system.add_elements(
        fx.Effect("cost", "CNY", is_standard=True, is_objective=True),
        fx.Bus("electricity"),
        fx.Bus("gas"),
        fx.Bus("heat"),
        fx.Source("buy", [fx.Flow("out", "electricity", 3000, effects_per_flow_hour=series["buy"])]),
        fx.Sink("sell", [fx.Flow("in", "electricity", 1000, effects_per_flow_hour=-series["sell"])]),
        fx.Source("gas_grid", [fx.Flow("out", "gas", 5000, effects_per_flow_hour=0.3)]),
    )
    for name in ("pv", "wind"):
        used = fx.Flow(
            "out", "electricity", 1, relative_maximum=series[name], effects_per_flow_hour=-CURTAILMENT_COST
        )
        system.add_elements(fx.Source(name, [used]))
    for name, bus in {"electric_demand": "electricity", "heat_demand": "heat", "gas_demand": "gas"}.items():
        system.add_elements(fx.Sink(name, [fx.Flow("in", bus, 1, fixed_relative_profile=series[name])]))

    for name, taken, given, efficiency in [
        ("p2g", fx.Flow("in", "electricity", 1000), fx.Flow("out", "gas"), 0.85),
        ("electric_boiler", fx.Flow("in", "electricity", 500), fx.Flow("out", "heat"), 0.85),
        ("gas_boiler", fx.Flow("in", "gas"), fx.Flow("out", "heat", 1000), 0.9),
    ]:
        factors = [{"in": efficiency, "out": 1}]
        system.add_elements(fx.LinearConverter(name, [taken], [given], conversion_factors=factors))
    system.add_elements(
        fx.linear_converters.CHP(
            "chp",
            electrical_efficiency=0.3,
            thermal_efficiency=0.4,
            fuel_flow=fx.Flow("fuel", "gas"),
            electrical_flow=fx.Flow("power", "electricity", 1000),
            thermal_flow=fx.Flow("warmth", "heat"),
        )
    )

    for name, bus, capacity, level, power, into, out in [
        ("battery", "electricity", 3000, 500, 250, 0.98, 0.98),
        ("gas_store", "gas", 3000, 500, 250, 0.98, 0.98),
        ("heat_store", "heat", 4000, 0, 1000, 0.95, 0.9),
    ]:
        system.add_elements(
            fx.Storage(
                name,
                charging=fx.Flow("charge", bus, power, effects_per_flow_hour=0.01),
                discharging=fx.Flow("discharge", bus, power, effects_per_flow_hour=0.01),
                capacity_in_flow_hours=capacity,
                initial_charge_state=level,
                minimal_final_charge_state=level,
                maximal_final_charge_state=level,
                eta_charge=into,
                eta_discharge=out,
                prevent_simultaneous_charge_and_discharge=exclusive,
            )
        )

    # A flow has no ramp limit of its own, so the rows go straight into the linopy model.
    system.build_model()
    output = system.model.variables["chp(power)|flow_rate"]
    change = (output - output.shift(time=1)).isel(time=slice(1, None))
    system.model.add_constraints(change <= 100, name="ramp_up")
    system.model.add_constraints(change >= -50, name="ramp_down")
    return system


def main() -> None:
    options = dispatch_arguments(__doc__)
    profiles = pd.read_csv(options.profiles)
    system = build(profiles, options.exclusive)
    system.solve(
        fx.solvers.HighsSolver(
            mip_gap=options.gap, time_limit_seconds=options.time_limit, log_to_console=False
        )
    )
    if system.model.termination_condition != "optimal":
        raise SystemExit(f"flixopt ended with: {system.model.termination_condition}")
    # Curtailment is charged on all that is available, and the objective refunds it on what is used.
    all_curtailed = CURTAILMENT_COST * (profiles["pv"] + profiles["wind"]).sum()
    print(json.dumps({"total_cost": system.solution["cost"].item() + all_curtailed}))


if __name__ == "__main__":
    main()
