import numpy as np
import pytest

import hubgraph


@pytest.fixture(scope="module")
def schemes():
    paper = hubgraph.example("wang2023")
    return {number: hubgraph.solve(hubgraph.load(paper, f"scheme_{number}")) for number in (1, 2, 3)}


def test_the_heat_store_frees_the_turbine_from_the_heat_load(schemes):
    tied, free = schemes[1].flows, schemes[2].flows
    peak = np.array(schemes[1]["tariffs"]["grid->electricity"]) == 1.15
    assert (tied["micro_turbine->heat"] - tied["heat->heat_demand"]).max() < 1e-6
    assert (free["micro_turbine->heat"] - free["heat->heat_demand"]).max() > 20
    assert (
        free["micro_turbine->electricity"][peak].mean() > tied["micro_turbine->electricity"][peak].mean() + 5
    )


def test_the_heat_store_and_then_response_each_lower_cost(schemes):
    assert schemes[2].total_cost < 0.99 * schemes[1].total_cost
    assert schemes[3].total_cost < 0.9 * schemes[2].total_cost


def test_response_turns_the_grid_bill_into_an_income_but_raises_gas_and_maintenance(schemes):
    assert schemes[2].costs[["import", "export"]].sum() > 0 > schemes[3].costs[["import", "export"]].sum()
    change = schemes[3].costs - schemes[2].costs
    assert change["gas"] > 10
    assert change["maintenance"] > 0.5
