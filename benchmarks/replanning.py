"""Time a day at 15 minutes, planned again at each of its steps from Python, with a measured level each time.

python benchmarks/replanning.py
"""

import tempfile
import time
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from hub import write_hub

import hubgraph

STEPS = 96
METER_ERROR = 0.02
COMMITTED = {"nodes.chp.to.electricity.commitment": {"min": 200, "start_cost": 60, "min_up": "3h"}}


def seconds_each(topology: Path, overrides: dict[str, Any]) -> tuple[list[float], list[float]]:
    """The wall and the CPU time of each re-plan, from reading the topology to the audited result."""
    random, hub = np.random.default_rng(0), hubgraph.load(topology, overrides=overrides)
    plan, wall, cpu = hubgraph.solve(hub), [], []
    for moment in hub.axis.index:
        level = plan.levels["battery"][moment] * (1 + METER_ERROR * random.normal())
        began = time.perf_counter(), time.process_time()
        state = {"levels": {"battery": level}}
        plan = hubgraph.solve(
            hubgraph.load(topology, overrides=overrides, previous=plan, at=moment, state=state)
        )
        wall.append(time.perf_counter() - began[0])
        cpu.append(time.process_time() - began[1])
    return wall, cpu


def main() -> None:
    print("| hub | re-plans | mean | slowest | mean CPU | slowest CPU |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        topology = write_hub(Path(folder), STEPS, step_minutes=15)
        for name, overrides in (("linear", {}), ("with a committed CHP unit", COMMITTED)):
            wall, cpu = seconds_each(topology, overrides)
            figures = " | ".join(f"{own:.2f} s" for own in (fmean(wall), max(wall), fmean(cpu), max(cpu)))
            print(f"| {name} | {len(wall)} | {figures} |")


if __name__ == "__main__":
    main()
