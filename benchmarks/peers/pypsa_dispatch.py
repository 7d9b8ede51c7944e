"""The benchmark plant's cheapest schedule, by PyPSA."""

import json

import pandas as pd
import pypsa
from arguments import dispatch_arguments

CURTAILMENT_COST = 0.1


def build(profiles: pd.DataFrame) -> pypsa.Network:
    network = pypsa.Network()
    network.set_snapshots(profiles.index)
    network.add("Bus", ["electricity", "gas", "heat"])
    network.add("Generator", "buy", bus="electricity", p_nom=3000, marginal_cost=profiles["buy"])
    network.add(
        "Generator",
        "sell",
        bus="electricity",
        p_nom=1000,
        p_min_pu=-1,
        p_max_pu=0,
        marginal_cost=profiles["sell"],
    )
    network.add("Generator", "gas_grid", bus="gas", p_nom=5000, marginal_cost=0.3)
    for name in ("pv", "wind"):
        network.add(
            "Generator",
            name,
            bus="electricity",
            p_nom=1,
            p_max_pu=profiles[name],
            marginal_cost=-CURTAILMENT_COST,
        )
    for name, bus in {"electric_demand": "electricity", "heat_demand": "heat", "gas_demand": "gas"}.items():
        network.add("Load", name, bus=bus, p_set=profiles[name])

    # A link is rated at its input.
    network.add("Link", "p2g", bus0="electricity", bus1="gas", efficiency=0.85, p_nom=1000)
    network.add("Link", "electric_boiler", bus0="electricity", bus1="heat", efficiency=0.85, p_nom=500)
    network.add("Link", "gas_boiler", bus0="gas", bus1="heat", efficiency=0.9, p_nom=1000 / 0.9)
    network.add(
        "Link",
        "chp",
        bus0="gas",
        bus1="electricity",
        bus2="heat",
        efficiency=0.3,
        efficiency2=0.4,
        p_nom=1000 / 0.3,
        ramp_limit_up=0.1,
        ramp_limit_down=0.05,
    )

    for name, bus, capacity, level, power, into, out in [
        ("battery", "electricity", 3000, 500, 250, 0.98, 0.98),
        ("gas_store", "gas", 3000, 500, 250, 0.98, 0.98),
        ("heat_store", "heat", 4000, 0, 1000, 0.95, 0.9),
    ]:
        network.add(
            "StorageUnit",
            name,
            bus=bus,
            p_nom=power,
            max_hours=capacity / power,
            efficiency_store=into,
            efficiency_dispatch=out,
            state_of_charge_initial=level,
            state_of_charge_set=pd.Series({profiles.index[-1]: level}).reindex(profiles.index),
            # Only discharge has a price here. The store ends where it began, so charge is in proportion.
            marginal_cost=0.01 + 0.01 / (into * out),
        )
    return network


def forbid_both_directions(network: pypsa.Network, snapshots: pd.Index) -> None:
    model = network.model
    charge, discharge = model["StorageUnit-p_store"], model["StorageUnit-p_dispatch"]
    power = network.storage_units["p_nom"].to_xarray()
    charging = model.add_variables(binary=True, coords=charge.coords, name="charging")
    model.add_constraints(charge - charging * power <= 0, name="charge_only")
    model.add_constraints(discharge + charging * power <= power, name="discharge_only")


def main() -> None:
    options = dispatch_arguments(__doc__)
    profiles = pd.read_csv(options.profiles)
    network = build(profiles)
    _, condition = network.optimize(
        solver_name="highs",
        io_api="direct",
        extra_functionality=forbid_both_directions if options.exclusive else None,
        include_objective_constant=False,
        solver_options={"mip_rel_gap": options.gap, "time_limit": options.time_limit, "output_flag": False},
    )
    if condition != "optimal":
        raise SystemExit(f"PyPSA ended with: {condition}")
    # Curtailment is charged on all that is available, and the objective refunds it on what is used.
    all_curtailed = CURTAILMENT_COST * (profiles["pv"] + profiles["wind"]).sum()
    print(json.dumps({"total_cost": network.objective + all_curtailed}))


if __name__ == "__main__":
    main()
