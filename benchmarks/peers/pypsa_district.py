"""The district heating plant's best schedule within a time limit, by PyPSA."""

import pandas as pd
import pypsa
from arguments import dispatch_arguments
from timed_search import print_best

HOURS = 0.25
KEPT = 0.999**HOURS


def build(profiles: pd.DataFrame) -> pypsa.Network:
    network = pypsa.Network()
    network.set_snapshots(profiles.index)
    network.snapshot_weightings[:] = HOURS
    network.add("Bus", ["electricity", "heat", "gas", "coal"])
    price = profiles["price"]
    network.add("Generator", "buy", bus="electricity", p_nom=1000, marginal_cost=price + 0.5)
    network.add(
        "Generator", "sell", bus="electricity", p_nom=1000, p_min_pu=-1, p_max_pu=0, marginal_cost=price - 0.5
    )
    network.add("Generator", "gas_supply", bus="gas", p_nom=1000, marginal_cost=30)
    network.add("Generator", "coal_supply", bus="coal", p_nom=1000, marginal_cost=5)
    network.add("Load", "power_load", bus="electricity", p_set=profiles["power"])
    network.add("Load", "heat_load", bus="heat", p_set=profiles["heat"])

    for name, fuel, least, most, start_cost, outputs in [
        ("boiler", "gas", 12, 100, 1000, {"efficiency": 0.85}),
        ("chp", "coal", 90, 300, 22_000, {"efficiency": 0.58, "bus2": "electricity", "efficiency2": 0.22}),
    ]:
        network.add(
            "Link",
            name,
            bus0=fuel,
            bus1="heat",
            p_nom=most,
            p_min_pu=least / most,
            committable=True,
            start_up_cost=start_cost,
            up_time_before=0,
            **outputs,
        )

    # The tank converts without loss, so it needs no binaries to run one way. The plant cannot reach its
    # limit on discharge, and a Store has none.
    is_last = pd.Series(profiles.index == profiles.index[-1], profiles.index)
    network.add(
        "Store",
        "tank",
        bus="heat",
        e_nom=650,
        # PyPSA takes no standing loss from the initial level.
        e_initial=130 * KEPT,
        standing_loss=0.001,
        e_min_pu=is_last * 130 / 650,
        e_max_pu=1 - is_last * 500 / 650,
    )
    return network


def limit_charge(network: pypsa.Network) -> None:
    network.model.add_constraints(network.model["Store-p"] >= -140, name="charge_limit")


def main() -> None:
    options = dispatch_arguments(__doc__)
    network = build(pd.read_csv(options.profiles))
    model = network.optimize.create_model(include_objective_constant=False)
    limit_charge(network)
    print_best(model, options.gap, options.time_limit)


if __name__ == "__main__":
    main()
