"""Time `hubgraph check` on a street of houses from a table, against the same with one house.

python benchmarks/templates.py [STEPS]

Times are CPU seconds: of the whole process, and of the check alone in a process that has started.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import hubgraph

COUNTS = (1, 200, 400, 800, 1600)
REPEATS = 3
STREET = """
time: {steps: STEPS}
series:
  outdoor: {daily: [-5, 0, 5, -1]}
  cop: {formula: "0.45 * 328.15 / max(55 - outdoor, 10)"}
buses: [electricity, gas]
nodes:
  grid: {type: grid, bus: electricity, import: {price: {by_time: {Mon-Fri: 0.3, otherwise: 0.15}}}}
  gas_grid: {type: grid, bus: gas, import: {price: 0.11}}
templates:
  house:
    parameters: {loss: null, pump: 5}
    buses: [heat]
    nodes:
      pump: {type: converter, from: {electricity: {max: $pump}}, to: {heat: cop}}
      boiler: {type: converter, from: gas, to: {heat: 0.9}}
      tank: {type: storage, bus: heat, capacity: 20}
      heating: {type: demand, bus: heat, profile: {formula: "$loss * max(18 - outdoor, 0)"}}
groups:
  street: {template: house, each: houses.csv}
"""


def write_street(folder: Path, count: int, steps: int) -> Path:
    rows = "".join(f"h{number},{0.2 + number / 5000:.4f},{2 + number % 7}\n" for number in range(count))
    (folder / "houses.csv").write_text(f"name,loss,pump\n{rows}")
    (folder / "street.yaml").write_text(STREET.replace("STEPS", str(steps)))
    return folder / "street.yaml"


def whole_process(path: Path) -> float:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    subprocess.run([sys.executable, "-m", "hubgraph_cli", "check", path], check=True, capture_output=True)
    return spent() - before


def check_alone(path: Path) -> float:
    before = time.process_time()
    hubgraph.check(path)
    return time.process_time() - before


def report(steps: int) -> None:
    print("houses  process s  against one  check alone, ms a house")
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        for count in COUNTS:
            path = write_street(Path(folder), count, steps)
            seconds[count] = min(whole_process(path) for _ in range(REPEATS))
            each = min(check_alone(path) for _ in range(REPEATS)) / count
            print(
                f"{count:6}  {seconds[count]:9.2f}  {seconds[count] / seconds[1]:11.2f}  {each * 1e3:23.2f}"
            )


if __name__ == "__main__":
    report(int(sys.argv[1]) if len(sys.argv) > 1 else 24)
