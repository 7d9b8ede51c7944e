"""Fit what the papers do not print: `python topologies/fit_papers.py [PAPER ...]`.

Each fit solves one scenario only (`fit_targets.py`), so the others stay a test. It starts from the first
guesses, and rewrites the paper's profiles, the fitted values in its topology, and `fitted_values.csv`.
"""

import random
import re
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, least_squares

import hubgraph
from hubgraph import Dispatch, Hub
from hubgraph_topologies.fit_targets import FITS
from hubgraph_topologies.generate_profiles import FITTED_VALUES, Values, fitted_values, profiles_of

# There are more values than targets, so a weak pull picks the fit that is nearest the first guesses.
PULL = 0.02
# A slope is taken over 1 % of a value, which is well above the rounding of the files.
SLOPE_STEP = 0.01
MOST_STEPS = 12
RESTARTS = 2
CLOSE_ENOUGH = 0.01
# During a search, dear supplies stand in for unserved load. An infeasible trial would give it no direction.
BACKSTOPS = {
    f"nodes.unserved_{bus}": {"type": "source", "bus": bus, "costs": {"unserved": 3}}
    for bus in ("electricity", "heat")
}

Factors = NDArray[np.float64]


def files_of(paper: str, values: Values) -> dict[str, str]:
    """The paper's topology and profiles with these values, by file name."""
    topology = hubgraph.example(paper)
    text = topology.read_text(encoding="utf-8")
    for name, value in values.items():
        text = re.sub(rf"&{name} [\d.]+", f"&{name} {value:g}", text)
    return {topology.name: text, **profiles_of(paper, values)}


def write(paper: str, values: Values, folder: Path) -> Path:
    for name, text in files_of(paper, values).items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
    return folder / hubgraph.example(paper).name


def fit(paper: str, scratch: Path) -> dict[str, float]:
    """The values with the least sum of squared relative misses that a few local searches find."""
    plan = FITS[paper]
    guess, low, high = np.array([(free.guess, free.low, free.high) for free in plan.free.values()]).T
    bounds = (low / guess, high / guess)

    def values_at(factors: Factors) -> dict[str, float]:
        return {name: float(f"{value:.4g}") for name, value in zip(plan.free, factors * guess, strict=True)}

    def misses(factors: Factors, solve: Callable[[Hub], Dispatch]) -> list[float]:
        schedule = solve(hubgraph.load(write(paper, values_at(factors), scratch), plan.scenario, BACKSTOPS))
        unserved = 20 * schedule.costs.get("unserved", 0) / schedule.total_cost
        return [*(target.miss(schedule) for target in plan.targets), unserved, *PULL * np.log(factors)]

    def search(start: Factors, solve: Callable[[Hub], Dispatch]) -> OptimizeResult:
        return least_squares(
            misses,
            start,
            args=(solve,),
            bounds=bounds,
            diff_step=[SLOPE_STEP] * len(start),
            max_nfev=MOST_STEPS,
            ftol=0.01,
        )

    # A search can stall where a unit switches on or reaches a limit, so it starts again from nearby.
    noise = random.Random(paper)
    best = search(np.ones(len(guess)), hubgraph.solve)
    for _ in range(RESTARTS):
        if np.abs(best.fun[: len(plan.targets)]).max() < CLOSE_ENOUGH:
            break
        nearby = np.clip(best.x * [0.95 + 0.1 * noise.random() for _ in guess], *bounds)
        best = min(best, search(nearby, hubgraph.solve), key=lambda found: found.cost)
    if plan.schedule is not hubgraph.solve:
        best = search(best.x, plan.schedule)
    return values_at(best.x)


def keep(paper: str, values: dict[str, float]) -> Path:
    every = fitted_values() | {paper: values}
    rows = [f"{key},{name},{value:g}\n" for key, own in every.items() for name, value in own.items()]
    FITTED_VALUES.write_text("".join(["paper,name,value\n", *rows]), encoding="utf-8", newline="\n")
    return write(paper, values, FITTED_VALUES.parent)


def main(papers: list[str]) -> None:
    if unknown := [paper for paper in papers if paper not in FITS]:
        sys.exit(f"There is no fit for {', '.join(unknown)}. Choose from {', '.join(FITS)}.")
    for paper in papers:
        with TemporaryDirectory() as scratch:
            values = fit(paper, Path(scratch))
        plan = FITS[paper]
        schedule = plan.schedule(hubgraph.load(keep(paper, values), plan.scenario))
        print(paper, values)
        for target in plan.targets:
            print(f"  {target.label}: {target.measure(schedule):.2f} ({target.miss(schedule):+.1%})")


if __name__ == "__main__":
    main(sys.argv[1:] or list(FITS))
