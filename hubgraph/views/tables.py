"""A result document as tidy tables: a row an observation, a column a variable."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hubgraph.topology.outline import Document, axis_of

Maker = Callable[[Document], pd.DataFrame]


def _in_time(result: Document, names: list[str], series: Mapping[Any, Mapping[str, Any]]) -> pd.DataFrame:
    """Series by subject, a row for each subject and step.

    A level has one more value, for the last step's end.
    """
    points = axis_of(result["hub"]).points
    frames = []
    for subject, columns in series.items():
        length = len(next(iter(columns.values())))
        labels = dict(zip(names, subject if isinstance(subject, tuple) else (subject,), strict=True))
        numbers = {name: np.array(values, dtype=np.float64) for name, values in columns.items()}
        frames.append(pd.DataFrame({"step": np.arange(length), "time": points[:length], **labels, **numbers}))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def _simple(key: str, subject: str, value: str) -> Maker:
    return lambda result: _in_time(
        result, [subject], {name: {value: own} for name, own in result.get(key, {}).items()}
    )


def _flows(result: Document) -> pd.DataFrame:
    edges = result["hub"]["edges"]
    series = {
        (name, edges[name]["source"], edges[name]["target"]): {"power": own}
        for name, own in result["flows"].items()
    }
    return _in_time(result, ["edge", "from", "to"], series)


def _costs(result: Document) -> pd.DataFrame:
    rows = [
        (account, node, amount)
        for node, own in result["costs_by_node"].items()
        for account, amount in own.items()
    ]
    return pd.DataFrame(rows, columns=["account", "node", "amount"])


def _renewables(result: Document) -> pd.DataFrame:
    used = {edge["node"]: result["flows"][name] for name, edge in result["hub"]["edges"].items()}
    series = {
        name: {"available": own, "used": used[name], "curtailed": np.subtract(own, used[name]).round(9)}
        for name, own in result["available"].items()
    }
    return _in_time(result, ["node"], series)


def _loads(result: Document) -> pd.DataFrame:
    series = {
        name: {"before": own["before"], "after": own["after"]} for name, own in result["demands"].items()
    }
    return _in_time(result, ["demand"], series)


def _each_response(result: Document) -> dict[tuple[str, str], Document]:
    return {
        (name, key): own
        for name, demand in result["demands"].items()
        for key, own in demand["responses"].items()
    }


def _changes(result: Document) -> pd.DataFrame:
    series: dict[Any, Document] = {
        key: {what: own[what] for what in ("change", "price") if what in own}
        for key, own in _each_response(result).items()
    }
    return _in_time(result, ["demand", "response"], series)


def _responses(result: Document) -> pd.DataFrame:
    return pd.DataFrame(
        {"demand": demand, "response": name}
        | {key: value for key, value in own.items() if not isinstance(value, list)}
        for (demand, name), own in _each_response(result).items()
    )


def _vehicles(result: Document) -> pd.DataFrame:
    series = {
        (name, key): {"power": own} for name, site in result["vehicles"].items() for key, own in site.items()
    }
    return _in_time(result, ["node", "vehicle"], series)


def _emissions(result: Document) -> pd.DataFrame:
    emitted, earned = result["carbon"]["emissions_by_source"], result["carbon"]["allowance_by_source"]
    return pd.DataFrame(
        {"source": name, "emissions": emitted.get(name, 0.0), "allowance": earned.get(name, 0.0)}
        for name in emitted | earned
    )


def _reserve(result: Document) -> pd.DataFrame:
    if (reserve := result["reserve"]) is None:
        return pd.DataFrame()
    whole = {"required_in_all": reserve["required"], "confidence": reserve["confidence_by_step"]}
    return _in_time(
        result, ["provider"], {name: {"held": own, **whole} for name, own in reserve["held"].items()}
    )


_DISPATCH: dict[str, Maker] = {
    "flows": _flows,
    "levels": _simple("levels", "store", "level"),
    "costs": _costs,
    "renewables": _renewables,
    "commitment": _simple("on", "edge", "on"),
    "loads": _loads,
    "responses": _responses,
    "response_changes": _changes,
    "vehicles": _vehicles,
    "emissions": _emissions,
    "carbon_periods": lambda result: pd.DataFrame(result["carbon"]["periods"]).drop(
        columns="tier_amounts", errors="ignore"
    ),
    "carbon_tiers": lambda result: pd.DataFrame(result["carbon"]["tiers"]),
    "reserve": _reserve,
    "sizes": lambda result: pd.DataFrame(result["sizes"].items(), columns=["name", "size"]),
    "peaks": lambda result: pd.DataFrame(
        {"edge": name} | own for name, each in result["peaks"].items() for own in each
    ),
    "prices": _simple("prices", "bus", "price"),
}


def schedule_of(result: Document) -> Document | None:
    """The one full schedule that a result holds, as a dispatch document."""
    if result["kind"] == "dispatch":
        return result
    held = result.get("schedule") or result.get("cheapest")
    return held and held | {"kind": "dispatch", "hub": result["hub"]}


def _bounds(result: Document) -> pd.DataFrame:
    series = {
        (own["budget"], tie, quantity): {
            "min": bounds[f"{quantity}_min"],
            "cheapest": bounds[f"{quantity}_cheapest"],
            "max": bounds[f"{quantity}_max"],
            "min_gap": bounds["gaps"][f"{quantity}_min"],
            "max_gap": bounds["gaps"][f"{quantity}_max"],
        }
        for own in result["envelopes"]
        for tie, bounds in own["ties"].items()
        for quantity in ("power", "energy")
    }
    return _in_time(result, ["budget", "tie", "quantity"], series).dropna(how="all", subset=["min", "max"])


def _fronts(result: Document) -> pd.DataFrame:
    points = axis_of(result["hub"]).points
    return pd.DataFrame(
        {"step": front["step"], "time": points[front["step"]], "budget": own["budget"]}
        | {"quantity": front["quantity"], "side": front["side"], "point": position}
        | {
            "first_tie": front["ties"][0],
            "first": first,
            "second_tie": front["ties"][1],
            "second": second,
            "gap": front["gap"],
        }
        for own in result["envelopes"]
        for front in own["fronts"]
        for position, (first, second) in enumerate(front["points"])
    )


def _front(result: Document) -> pd.DataFrame:
    return pd.DataFrame(
        {"point": position, **dict(zip(result["objectives"], point["values"], strict=True))}
        | {"closeness": point["closeness"], "chosen": position == result["chosen"], "gap": point["gap"]}
        for position, point in enumerate(result["points"])
    )


def _cell(value: object) -> object:
    return str(value) if isinstance(value, dict | list) else value


def _cases(result: Document) -> pd.DataFrame:
    plain = ("status", "meets_target", "total_cost", "emissions", "traded", "curtailment", "gap")
    grouped = ("change", "change_percent", "costs", "sizes", "imported", "exported", "peak_import")
    rows = []
    for case in result["cases"]:
        row = {key: case[key] for key in ("name", "file") if key in case}
        row |= {path: _cell(value) for path, value in case.get("values", {}).items()}
        row |= {key: case[key] for key in plain if key in case}
        row |= {f"{group}.{key}": value for group in grouped for key, value in case.get(group, {}).items()}
        row |= {
            f"mean_width.{tie}.{key}": value
            for tie, own in case.get("mean_width", {}).items()
            for key, value in own.items()
        }
        rows.append(row | {key: case[key] for key in ("message",) if key in case})
    return pd.DataFrame(rows)


def _of_cases(key: str, make: Callable[[Document, Document], pd.DataFrame]) -> Maker:
    def joined(result: Document) -> pd.DataFrame:
        frames = {case["name"]: make(result, case) for case in result["cases"] if key in case}
        return (
            pd.concat(frames, names=["name"]).reset_index(level=0).reset_index(drop=True)
            if frames
            else pd.DataFrame()
        )

    return joined


def _case_bounds(result: Document, case: Document) -> pd.DataFrame:
    return _bounds(
        {"hub": {"time": case["time"]}, "envelopes": [{"budget": case["budget"], "ties": case["ties"]}]}
    )


_OWN_TABLES: dict[str, dict[str, Maker]] = {
    "dispatch": {},
    "envelope": {"bounds": _bounds, "fronts": _fronts},
    "follow": {"exchange": lambda result: _in_time(result, ["tie"], result["ties"])},
    "offer": {
        "offer": lambda result: pd.DataFrame(
            {"tie": result["tie"], "direction": way} | point
            for way, own in result["curves"].items()
            for point in own["points"]
        )
    },
    "pareto": {"front": _front},
    "compare": {
        "cases": _cases,
        "bounds": _of_cases("ties", _case_bounds),
        "front": _of_cases("points", lambda _, case: _front(case)),
    },
    "sweep": {
        "cases": _cases,
        "least": lambda result: pd.DataFrame(own["values"] for own in result.get("least", [])),
    },
    "fleet": {"cases": _cases},
}
KINDS = tuple(_OWN_TABLES)


def table_names(kind: str) -> list[str]:
    """Every table that a result of this kind may have."""
    return [*_OWN_TABLES[kind], *(_DISPATCH if kind in ("dispatch", "envelope", "follow", "pareto") else ())]


def tables(result: Document) -> dict[str, pd.DataFrame]:
    """Those that have rows."""
    made = {name: make(result) for name, make in _OWN_TABLES[result["kind"]].items()}
    if schedule := schedule_of(result):
        made |= {name: make(schedule) for name, make in _DISPATCH.items()}
    return {name: table for name, table in made.items() if len(table)}
