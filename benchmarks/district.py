"""A summer week of a district heating plant whose CHP unit cannot run as low as the load."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from hub import Floats, weather
from measure import Command, measure

PEERS = {"PyPSA": "pypsa_district.py", "flixopt": "flixopt_district.py"}
SECONDS = 60
SEED = 7


def profiles(steps: int) -> pd.DataFrame:
    """Generated loads in MW and prices per MWh, at 15 minutes from a Wednesday's midnight."""
    random = np.random.default_rng(SEED)
    day, hour = np.divmod(np.arange(steps) / 4, 24)
    working = np.isin((day + 2) % 7, range(5))

    def peak_at(time: Floats | float, width: float) -> Floats:
        return np.exp(-(((hour - time) / width) ** 2))

    awake = 1 / (1 + np.exp(2 * (5.5 - hour))) / (1 + np.exp(1.5 * (hour - 23)))
    price = np.where(working, 39 + 11 * awake + 13 * peak_at(8, 2), 30 + 4 * awake) + 8 * peak_at(19.5, 2.5)
    return pd.DataFrame(
        {
            "power": np.where(working, 72 + 34 * awake, 58 + 10 * awake) + 3 * weather(random, steps, 0.95),
            "heat": 18 + 17 * awake + 3 * peak_at(7.5, 2) + weather(random, steps, 0.9),
            "price": (price + 2 * weather(random, steps, 0.97))[np.arange(steps) // 4 * 4],
        }
    ).round(2)


def plant(steps: int) -> dict[str, Any]:
    def tie(offset: float) -> dict[str, Any]:
        return {"max": 1000, "price": {"series": "price", "offset": offset}}

    def burning(fuel: str, least: float, most: float, start_cost: float) -> dict[str, Any]:
        edge = {"max": most, "commitment": {"min": least, "start_cost": start_cost}}
        return {"type": "converter", "from": {fuel: edge}}

    tank = {"capacity": 650, "initial_level": 130, "final_level": {"min": 130, "max": 150}, "loss": 0.001}
    return {
        "units": {"power": "MW", "currency": "EUR"},
        "time": {"step": "15min", "steps": steps},
        "data": "profiles.csv",
        "buses": ["electricity", "heat", "gas", "coal"],
        "nodes": {
            "grid": {"type": "grid", "bus": "electricity", "import": tie(0.5), "export": tie(-0.5)},
            "gas_supply": {"type": "source", "bus": "gas", "cost": 30},
            "coal_supply": {"type": "source", "bus": "coal", "cost": 5},
            "boiler": {**burning("gas", 12, 100, 1000), "to": {"heat": 0.85}},
            "chp": {**burning("coal", 90, 300, 22_000), "to": {"electricity": 0.22, "heat": 0.58}},
            "tank": {
                "type": "storage",
                "bus": "heat",
                "charge": {"max": 140},
                "discharge": {"max": 160},
                **tank,
            },
            "power_load": {"type": "demand", "bus": "electricity", "profile": "power"},
            "heat_load": {"type": "demand", "bus": "heat", "profile": "heat"},
        },
    }


def race(folder: Path, cap: float, ours: Callable[..., Command], steps: int, gap: float) -> None:
    """Each solver has the same time. The models agree only if no schedule is below another's bound."""
    table, topology = folder / "profiles.csv", folder / "district.yaml"
    profiles(steps).to_csv(table, index=False)
    topology.write_text(yaml.safe_dump(plant(steps), sort_keys=False), "utf-8")
    limit = ("--time-limit", SECONDS)
    commands = {"hubgraph": ours("solve", topology, *limit)}
    for name, script in PEERS.items():
        commands[name] = [
            sys.executable,
            Path(__file__).parent / "peers" / script,
            table,
            "--gap",
            gap,
            *limit,
        ]
    ranges = []
    for name, own in measure(commands, 1, cap).items():
        if own.answer is None or own.answer["total_cost"] is None:
            print(f"  {name:18}{own.seconds:7.2f} s, no schedule", flush=True)
            continue
        cost, own_gap = own.answer["total_cost"], own.answer["gap"]
        print(
            f"  {name:18}{own.seconds:7.2f} s{own.megabytes:7.0f} MB{cost:12,.0f} EUR, gap {own_gap:.3%}",
            flush=True,
        )
        ranges.append((cost * (1 - own_gap), cost))
    if ranges and max(bound for bound, _ in ranges) > min(cost for _, cost in ranges) * (1 + 1e-6):
        raise SystemExit(f"the models disagree: bounds and costs are {ranges}")
