"""One hub over a grid of parameter values, or the least value that meets a target."""

import math
import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from typing import Any

from hubgraph.documents.cases import Case, Least, SweepDocument
from hubgraph.errors import Fault, InputError, suggest
from hubgraph.studies.batches.batch import Batch, failed
from hubgraph.studies.results.documents import document
from hubgraph.topology.document import parse
from hubgraph.topology.hub import Hub
from hubgraph.topology.loading import Topology
from hubgraph.topology.overrides import Override

MOST_CASES = 100_000
_SEARCH_STEPS = 1000
_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*([^\d\s:,][^:,]*?)?\s*"
_RANGE = re.compile(f"{_NUMBER}:{_NUMBER}(?::{_NUMBER})?")
_TARGET = re.compile(r"\s*(\S.*?)\s*(<=|>=)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*")


@dataclass(frozen=True)
class Parameter:
    """`name` is a dotted path, or several joined by commas that take each value together."""

    name: str
    values: Sequence[Any]

    @classmethod
    def from_text(cls, text: str, *, for_search: bool = False) -> "Parameter":
        """`PATH=1,2,5`, or `PATH=START:STOP:STEP` with the stop included."""
        name, equals, written = text.partition("=")
        if not (equals and name.strip() and written.strip()):
            raise InputError(
                Fault(
                    f'"{text}" is not PATH=VALUES, as in carbon.price=0.1,0.2 or carbon.price=0:1:0.25.',
                    "--vary",
                )
            )
        ends = _RANGE.fullmatch(written)
        if ends and (ends[5] or for_search):
            return cls(name.strip(), _range(ends, name))
        if ends and not re.fullmatch(r"\s*\d\d?:[0-5]\d\s*(-.*)?", written):
            raise InputError(Fault(f"a range needs its step, as in {written}:STEP.", "--vary", name))
        written = written.strip()
        values, _ = parse(f"[{written}]", "--vary", with_lines=False)
        return cls(name.strip(), values[0] if len(values) == 1 and isinstance(values[0], list) else values)

    def overrides(self, value: Any) -> list[Override]:
        return [Override(path.strip(), value, "--vary") for path in self.name.split(",")]


def _range(ends: re.Match[str], name: str) -> list[Any]:
    start, stop = Decimal(ends[1]), Decimal(ends[3])
    step = Decimal(ends[5]) if ends[5] else (stop - start) / _SEARCH_STEPS
    units = {unit for unit in ends.groups()[1::2] if unit}
    if len(units) > 1:
        raise InputError(Fault("a range's start, stop and step must have one unit.", "--vary", name))
    if not step or not 0 <= (stop - start) / step < MOST_CASES:
        raise InputError(
            Fault(f"the step must lead from start to stop in under {MOST_CASES:,} values.", "--vary", name)
        )
    numbers = [start + k * step for k in range(int((stop - start) / step) + 1)]
    if unit := next(iter(units), None):
        return [f"{number.normalize():f}{'' if unit == '%' else ' '}{unit}" for number in numbers]
    return [int(number) if number == int(number) else float(number) for number in numbers]


@dataclass(frozen=True)
class Variants:
    """A topology with the scenarios and settings that all cases share."""

    topology: Topology
    scenarios: Sequence[str]
    settings: Sequence[Override]

    def hub(self, parameters: Sequence[Parameter], values: Sequence[Any]) -> Hub:
        varied = [
            override
            for own, value in zip(parameters, values, strict=True)
            for override in own.overrides(value)
        ]
        return self.topology.hub(self.scenarios, [*self.settings, *varied])

    def hub_or_row(self, parameters: Sequence[Parameter], values: Sequence[Any]) -> Hub | Case:
        try:
            return self.hub(parameters, values)
        except InputError as error:
            return failed(error)


def _check(parameters: Sequence[Parameter]) -> None:
    names = [parameter.name for parameter in parameters]
    if (
        not names
        or len(set(names)) < len(names)
        or not all(len(parameter.values) for parameter in parameters)
    ):
        raise InputError("name each parameter to vary once, with at least one value.")
    if (count := math.prod(len(parameter.values) for parameter in parameters)) > MOST_CASES:
        raise InputError(f"that makes {count:,} cases, and a sweep takes at most {MOST_CASES:,}.")


def sweep(variants: Variants, parameters: Sequence[Parameter], batch: Batch) -> SweepDocument:
    _check(parameters)
    grid = list(product(*(parameter.values for parameter in parameters)))
    hubs = [variants.hub_or_row(parameters, values) for values in grid]
    # If no point is valid, the fault is the command's and not a point's.
    example = next((hub for hub in hubs if isinstance(hub, Hub)), None) or variants.hub(parameters, grid[0])
    names = [parameter.name for parameter in parameters]
    rows: list[Case] = [
        {"values": dict(zip(names, values, strict=True)), **row}
        for values, row in zip(grid, batch.rows(hubs), strict=True)
    ]
    return document("sweep", example, batch.study.settings, _body(batch, names, rows))


def _body(batch: Batch, names: list[str], cases: list[Case]) -> SweepDocument:
    state = batch.state(cases)
    return {
        "status": state["status"],
        "partial": state["partial"],
        "notes": state["notes"],
        "parameters": names,
        "cases": cases,
    }


@dataclass(frozen=True)
class Target:
    """`curtailment<=0`, or any other figure of a row, such as `peak_import.grid<=500`; or `feasible`."""

    text: str

    def __post_init__(self) -> None:
        if self.text != "feasible" and not _TARGET.fullmatch(self.text):
            raise InputError(f'"{self.text}" is no target. Write one such as curtailment<=0, or feasible.')

    def is_met(self, row: Case) -> bool:
        if "total_cost" not in row or not (parts := _TARGET.fullmatch(self.text)):
            return "total_cost" in row
        known: dict[str, float] = {
            key: row[key] for key in ("total_cost", "emissions", "traded", "curtailment")
        }
        for group in ("costs", "sizes", "imported", "exported", "peak_import"):
            known |= {f"{group}.{key}": value for key, value in row[group].items()}
        if parts[1] not in known:
            raise InputError(f'no figure named "{parts[1]}". {suggest(parts[1], known)}')
        compare, sign = (operator.le, 1) if parts[2] == "<=" else (operator.ge, -1)
        return bool(compare(known[parts[1]], float(parts[3]) + sign * 1e-6 * (1 + abs(float(parts[3])))))


def search(
    variants: Variants, parameters: Sequence[Parameter], target: Target, batch: Batch
) -> SweepDocument:
    """Bisect the last parameter's values, for each combination of the others.

    It takes it that a target once met stays met further along the values.
    """
    _check(parameters[-1:])
    *others, searched = parameters
    names = [parameter.name for parameter in parameters]
    combinations = list(product(*(parameter.values for parameter in others)))
    # Each search holds the last position known to miss, and the first known to meet.
    brackets = [(-1, len(searched.values))] * len(combinations)
    tried: dict[tuple[int, int], Case] = {}
    example = variants.hub(parameters, [*combinations[0], searched.values[-1]])
    with batch.workers.ready():
        while probes := [(k, (low + high) // 2) for k, (low, high) in enumerate(brackets) if high - low > 1]:
            points = [[*combinations[k], searched.values[position]] for k, position in probes]
            rows = batch.rows([variants.hub_or_row(parameters, point) for point in points])
            for (k, position), point, row in zip(probes, points, rows, strict=True):
                is_met = target.is_met(row)
                tried[k, position] = {
                    "values": dict(zip(names, point, strict=True)),
                    "meets_target": is_met,
                    **row,
                }
                if row["status"] != "not_run":
                    brackets[k] = (brackets[k][0], position) if is_met else (position, brackets[k][1])
            if any(row["status"] == "not_run" for row in rows):
                break
    cases = [tried[key] for key in sorted(tried)]
    least: list[Least] = []
    for combination, (_, high) in zip(combinations, brackets, strict=True):
        found = searched.values[high] if high < len(searched.values) else None
        least.append({"values": dict(zip(names, [*combination, found], strict=True))})
    body = _body(batch, names, cases)
    body["target"], body["least"] = target.text, least
    return document("sweep", example, batch.study.settings, body)
