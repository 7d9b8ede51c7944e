"""Time `hedge` on a day with many scenarios, and on sizes for several weather years.

python benchmarks/futures.py [day] [years] [--scenarios 50] [--years 10] [--steps 8760] [--workers N]
"""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from hub import HOURS, hourly_year, weather, write_hub
from measure import Measurement, measure

HUBGRAPH = Path(sys.executable).with_name("hubgraph")


def rewritten(topology: Path, changes: dict[str, Any]) -> Path:
    """With entries replaced by their dotted paths."""
    hub = yaml.safe_load(topology.read_text(encoding="utf-8"))
    for path, value in changes.items():
        *parents, key = path.split(".")
        entry = hub
        for parent in parents:
            entry = entry[parent]
        entry[key] = value
    topology.write_text(yaml.safe_dump(hub, sort_keys=False), encoding="utf-8")
    return topology


def day_ahead(folder: Path, scenarios: int) -> Path:
    """The nomination and the CHP unit's hours, for days that stand for the generated year."""
    topology = write_hub(folder, 24)
    hourly_year(negative_prices=False).round(2).to_csv(folder / "past.csv", index=False)
    columns = ("pv", "wind", "electric_demand", "heat_demand")
    history = {f"series.{name}": {"file": "past.csv", "column": name} for name in columns}
    changes = {
        "nodes.grid.nomination": {"power": "choose", "up_price": 0.3, "down_price": 0.2},
        "nodes.chp.to.electricity.commitment": {"min": 200, "start_cost": 60, "min_up": "3h"},
        "uncertainty": {"history": history, "reduce_to": scenarios, "ahead": ["commitment"]},
    }
    return rewritten(topology, changes)


def weather_years(folder: Path, years: int, steps: int) -> Path:
    """Five sizes. Each year has the generated year's seasons, under weather of its own."""
    topology = write_hub(folder, steps)
    for year in range(years):
        random, table = np.random.default_rng(year), hourly_year(negative_prices=False)
        for name, spread in (("pv", 0.2), ("wind", 0.3), ("heat_demand", 0.08), ("electric_demand", 0.03)):
            table[name] *= np.exp(spread * (weather(random, HOURS, 0.98) + 0.3 * random.normal()))
        table[:steps].round(2).to_csv(folder / f"year-{year}.csv", index=False)
    share = steps / HOURS
    changes = {
        "data": "year-0.csv",
        "nodes.solar.size": {"cost": 400_000 * share, "max": 10},
        "nodes.wind_farm.size": {"cost": 2_000_000 * share, "max": 10},
        "nodes.grid.import": {"price": "buy", "size": {"cost": 300 * share, "max": 5000}},
        "nodes.electric_boiler.from.electricity": {"size": {"cost": 100 * share, "max": 3000}},
        "nodes.battery": {
            "type": "storage",
            "bus": "electricity",
            "size": {"cost": 130 * share, "max": 20_000},
            **{way: {"c_rate": 0.5, "efficiency": 0.95} for way in ("charge", "discharge")},
        },
        "nodes.solar.curtailment_cost": 0,
        "nodes.wind_farm.curtailment_cost": 0,
        "scenarios": {f"year_{year}": {"data": f"year-{year}.csv"} for year in range(1, years)},
        "uncertainty": {"scenarios": ["base", *(f"year_{year}" for year in range(1, years))]},
    }
    return rewritten(topology, changes)


def row(name: str, own: Measurement, against: Measurement) -> str:
    outcome = "stopped" if own.answer is None else f"{own.answer['status']}, gap {own.answer['gap']:.4%}"
    ratio = own.seconds / against.seconds
    return f"| {name} | {own.seconds:.1f} s | {ratio:.1f} | {own.megabytes:.0f} MB | {outcome} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help="day or years; both by default")
    parser.add_argument("--scenarios", type=int, default=50)
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--steps", type=int, default=HOURS, help="of each weather year")
    parser.add_argument("--workers", type=int, help="one a core by default")
    parser.add_argument("--cap", type=float, default=1800, help="seconds after which a run is stopped")
    options = parser.parse_args()
    if unknown := set(options.jobs) - {"day", "years"}:
        parser.error(f"no job named {unknown.pop()}")
    workers = ["--workers", options.workers] if options.workers else []
    print("| run | time | ratio to `solve` | memory | outcome |\n|---|---|---|---|---|")
    for job in options.jobs or ("day", "years"):
        with tempfile.TemporaryDirectory() as folder:
            if job == "day":
                topology = day_ahead(Path(folder), options.scenarios)
                names = "solve, a day", f"hedge, {options.scenarios} scenarios"
            else:
                topology = weather_years(Path(folder), options.years, options.steps)
                names = "solve, one weather year", f"hedge, {options.years} weather years"
            solve, hedge = ([HUBGRAPH, command, topology, "--json"] for command in ("solve", "hedge"))
            found = measure({names[0]: solve, names[1]: [*hedge, *workers]}, 1, options.cap)
        for name, own in found.items():
            print(row(name, own, found[names[0]]), flush=True)


if __name__ == "__main__":
    main()
