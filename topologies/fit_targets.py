"""For each paper: the one scenario that is fitted, what it should give, and the values that may move.

li2023 is absent, because it prints no result as a number.
"""

from collections.abc import Callable
from dataclasses import dataclass

import hubgraph
from hubgraph import Dispatch, Hub


@dataclass(frozen=True)
class Free:
    """A value that the paper does not print: a first guess, and the range that is plausible."""

    guess: float = 1
    low: float = 0.5
    high: float = 2


@dataclass(frozen=True)
class Target:
    label: str
    wanted: float
    measure: Callable[[Dispatch], float]

    def miss(self, schedule: Dispatch) -> float:
        return self.measure(schedule) / self.wanted - 1


@dataclass(frozen=True)
class Fit:
    """A name in `free` is a factor in `generate_profiles.py`, or a value marked `&name` in the topology."""

    scenario: str
    free: dict[str, Free]
    targets: list[Target]
    schedule: Callable[[Hub], Dispatch] = hubgraph.solve


def compromise(hub: Hub) -> Dispatch:
    """The point that TOPSIS chooses between cost and curtailment, at which luo2024 gives its figures."""
    return hubgraph.pareto(hub, ["cost", "curtailment"]).schedule


def total_cost(schedule: Dispatch) -> float:
    return schedule.total_cost


def cost_of(*accounts: str) -> Callable[[Dispatch], float]:
    return lambda schedule: float(sum(schedule.costs.get(account, 0) for account in accounts))


def _curtailed_percent(schedule: Dispatch) -> float:
    return float(100 * schedule["curtailment"] / sum(map(sum, schedule["available"].values())))


def _least_noon_cover(schedule: Dispatch) -> float:
    """PV over all that the loads and stores can take, in the worst hour of 10:00-14:00. Above 1, PV is left.

    This stands in for the curtailment, which is zero over a wide range and so gives a fit no direction.
    """
    flows = schedule.flows
    intake = (
        (flows["electricity->electric_demand"] + 20)
        + (flows["heat->heat_demand"] + 10) / 2.3
        + (flows["cooling->cooling_demand"] + 10) / 2.9
    )
    return float((schedule["available"]["pv"] / intake).iloc[10:14].min())


def _evening_turbine(schedule: Dispatch) -> float:
    return float(schedule.flows["turbine->electricity"].iloc[17:21].mean())


def _reserve_peak(schedule: Dispatch) -> float:
    required = schedule["reserve"]["required"]
    return float(required[12] / max(required))


FITS = {
    "wang2021": Fit(
        "summer_no_response",
        {
            "electric_load": Free(),
            "noon_load": Free(),
            "pv": Free(high=180 / 172),
            "tariff_scale": Free(),
        },
        [
            Target("energy bill", 932.044, cost_of("import")),
            Target(
                "PV over what loads and stores can take, at its least in 10:00-14:00", 1, _least_noon_cover
            ),
        ],
    ),
    "li2024": Fit(
        "scenario_1",
        {
            "day_load": Free(),
            "night_load": Free(),
            "heat_load": Free(),
            "day_wind": Free(high=1.3),
            "night_wind": Free(high=1.3),
            "wind_shape": Free(2, 1.5, 3.5),
            "grid_emissions": Free(0.7, 0.55, 1),
            "lull": Free(),
            "pv": Free(high=1.3),
            "allowance": Free(0.5, 0.2, 0.6),
        },
        [
            Target("total cost", 1695.398, total_cost),
            Target("emissions less allowances, kg", 625.202, lambda schedule: schedule["carbon"]["traded"]),
            Target("carbon cost", 250.0808, cost_of("carbon")),
            Target("the turbine's mean output in the evening peak, kW", 500, _evening_turbine),
            Target("reserve in the 13th hour over the day's highest", 1, _reserve_peak),
        ],
    ),
    "wang2023": Fit(
        "scheme_2",
        {
            "electric_load": Free(),
            "heat_load": Free(),
            "renewables": Free(),
            "gas_price": Free(2.5, 1.5, 4),
            "heat_price": Free(0.1, 0.05, 0.4),
            "upkeep": Free(0.02, 0.005, 0.06),
        },
        [
            Target("total cost", 1163.9, total_cost),
            Target("gas", 1102.9, cost_of("gas")),
            Target("grid", 269.1, cost_of("import", "export")),
            Target("maintenance", 71.6, cost_of("maintenance")),
            Target("heat sales", -279.5, cost_of("sales")),
        ],
    ),
    "luo2024": Fit(
        "scenario_1",
        {
            "day_load": Free(),
            "morning_load": Free(),
            "night_load": Free(),
            "heat_load": Free(),
            "renewables": Free(),
            "tariff_scale": Free(0.7, 0.4, 1.5),
            "chp_pollution": Free(0.1, 0.02, 0.4),
            "upkeep": Free(0.02, 0.005, 0.06),
            "boiler_pollution": Free(0.05, 0.01, 0.15),
        },
        [
            Target("total cost", 3502.62, total_cost),
            Target("maintenance", 369.18, cost_of("maintenance", "wear")),
            Target("energy bought", 2437.72, cost_of("import")),
            Target("carbon cost", 252.20, cost_of("carbon")),
            Target("pollution", 443.52, cost_of("pollution")),
            Target("emissions, kg", 2337.85, lambda schedule: schedule["carbon"]["emissions"]),
            Target("curtailment, kWh", 268.486, lambda schedule: schedule["curtailment"]),
            Target("curtailment, %", 2.63, _curtailed_percent),
        ],
        compromise,
    ),
}
