"""The seven sizes of benchmarks/sizing.py, by PyPSA."""

import argparse
import json

import pandas as pd
import pypsa


def build(profiles: pd.DataFrame) -> pypsa.Network:
    def size(cost: float, most: float) -> dict[str, float]:
        return {"p_nom_extendable": True, "capital_cost": cost * len(profiles) / 8760, "p_nom_max": most}

    network = pypsa.Network()
    network.set_snapshots(profiles.index)
    network.add("Bus", ["electricity", "gas", "heat"])
    network.add("Generator", "buy", bus="electricity", marginal_cost=profiles["buy"], **size(300, 5000))
    network.add(
        "Generator", "sell", bus="electricity", p_nom=1000, p_min_pu=-1, p_max_pu=0, marginal_cost=0.1
    )
    network.add("Generator", "gas_grid", bus="gas", p_nom=8000, marginal_cost=0.4)
    for name, cost in {"pv": 400_000, "wind": 1_200_000}.items():
        top = profiles[name].max()
        network.add(
            "Generator", name, bus="electricity", p_max_pu=profiles[name] / top, **size(cost / top, 10 * top)
        )
    for name, bus in {"electric_demand": "electricity", "heat_demand": "heat"}.items():
        network.add("Load", name, bus=bus, p_set=profiles[name])

    # A link is rated at its input, and a store by its power.
    network.add("Link", "heat_pump", bus0="electricity", bus1="heat", efficiency=3, **size(900, 2000))
    network.add("Link", "gas_boiler", bus0="gas", bus1="heat", efficiency=0.9, p_nom=3000 / 0.9)
    outputs = {"bus1": "electricity", "efficiency": 0.35, "bus2": "heat", "efficiency2": 0.45}
    network.add("Link", "chp", bus0="gas", **outputs, **size(200, 6000))
    for name, bus, hours, efficiency, loss, cost, most in [
        ("battery", "electricity", 2, 0.95, 0, 130, 20_000),
        ("heat_store", "heat", 4, 0.98, 0.002, 8, 200_000),
    ]:
        network.add(
            "StorageUnit",
            name,
            bus=bus,
            max_hours=hours,
            efficiency_store=efficiency,
            efficiency_dispatch=efficiency,
            standing_loss=loss,
            cyclic_state_of_charge=True,
            **size(cost * hours, most / hours),
        )
    return network


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("profiles", help="an hourly profiles.csv, as benchmarks/hub.py writes it")
    parser.add_argument("method", help="HiGHS's option `solver`, such as simplex or ipm")
    options = parser.parse_args()
    network = build(pd.read_csv(options.profiles))
    _, condition = network.optimize(
        solver_name="highs",
        io_api="direct",
        include_objective_constant=False,
        # With no crossover the interior point method is at its fastest.
        solver_options={"solver": options.method, "run_crossover": "off", "output_flag": False},
    )
    if condition != "optimal":
        raise SystemExit(f"PyPSA ended with: {condition}")
    print(json.dumps({"total_cost": network.objective}))


if __name__ == "__main__":
    main()
