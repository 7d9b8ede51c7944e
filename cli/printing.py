"""Each kind of result as a readable summary."""

import textwrap
from collections.abc import Callable

import click

from hubgraph.errors import WARNING
from hubgraph.topology.outline import Document, axis_of

from .printing_schedule import Labels, print_schedule
from .terminal import Cell, heading, number, printable, table

_MOST_STEPS = 48


def _title(hub: Document) -> str:
    axis = axis_of(hub)
    step = f"{axis.dt:g} h" if axis.dt >= 1 else f"{axis.dt * 60:g} min"
    return f"{hub['name']}: {axis.steps:,} steps of {step} from {axis.label(0)}"


def print_result(result: Document) -> None:
    heading(f"A fleet of {len(result['cases'])}" if result["kind"] == "fleet" else _title(result["hub"]))
    _PRINTERS[result["kind"]](result, Labels(result["hub"]))
    for note in result["notes"]:
        if not note.startswith(WARNING):
            click.echo("\n" + textwrap.fill(printable(note), 100))


def print_check(found: Document) -> None:
    hub = found["hub"]
    heading(_title(hub))
    click.echo(f"valid: {len(hub['buses'])} buses, {len(hub['nodes'])} nodes, {len(hub['edges'])} edges")
    if found["scenarios"]:
        click.echo(printable(f"scenarios: {', '.join(found['scenarios'])}"))
    for note in found["notes"]:
        click.echo(printable(f"note: {note}"))
    for file in found["files"]:
        reading = file["reading"]
        facts = [
            f"{key.replace('_', ' ')} {value!r}"
            if key in ("delimiter", "decimal", "sheet", "time_column")
            else f"{key.replace('_', ' ')} {value}"
            for key, value in reading.items()
            if key not in ("file", "columns", "skipped", "start", "end", "step") and value is not None
        ]
        click.echo()
        heading(file["file"])
        click.echo(
            textwrap.fill(printable(", ".join(facts)), 100, initial_indent="  ", subsequent_indent="  ")
        )
        for skipped in reading.get("skipped", []):
            click.echo(printable(f"  skipped: {skipped}"))
        span = f"{reading['start']} to {reading['end']}" if reading.get("start") else "by position"
        table(
            ["series", "span", "step", "min", "mean", "max"],
            (
                [name, span, reading.get("step") or "-", own["min"], own["mean"], own["max"]]
                for name, own in file["series"].items()
            ),
        )


def _envelope(result: Document, labels: Labels) -> None:
    axis = axis_of(result["hub"])
    click.echo(f"least cost {labels.money(result['min_cost'])}")
    columns = [
        f"{quantity}_{side}" for quantity in ("power", "energy") for side in ("min", "cheapest", "max")
    ]
    for own in result["envelopes"]:
        budget = (
            ""
            if own["budget"] is None
            else f", budget {own['budget']:g} (cost up to {labels.money(own['cost_limit'])})"
        )
        for tie, bounds in own["ties"].items():
            steps = [
                t for t in range(axis.steps) if any(bounds[key][t] is not None for key in bounds["gaps"])
            ]
            click.echo()
            heading(f"{tie}: import less export{budget}")
            units = [labels.power] * 3 + [labels.energy] * 3
            table(
                [
                    "step",
                    "time",
                    *(f"{key.partition('_')[2]} {unit}" for key, unit in zip(columns, units, strict=True)),
                ],
                ([t, axis.label(t), *(bounds[key][t] for key in columns)] for t in steps[:_MOST_STEPS]),
            )
            if len(steps) > _MOST_STEPS:
                click.echo(f"  ... and {len(steps) - _MOST_STEPS:,} more steps, in -o and --json")
        gaps = [
            gap
            for bounds in own["ties"].values()
            for each in bounds["gaps"].values()
            for gap in each
            if gap is not None
        ]
        fronts = (
            f"; {len(own['fronts'])} coupling fronts are in -o, --json and --report" if own["fronts"] else ""
        )
        click.echo(f"\nlargest gap {max(gaps, default=0):.3%}{fronts}")
    if "schedule" in result:
        _held_schedule(result, labels, f"The schedule behind {result['schedule_of']}")


def _held_schedule(result: Document, labels: Labels, title: str) -> None:
    click.echo()
    heading(title)
    print_schedule(result["schedule"] | {"hub": result["hub"]}, labels)


def _follow(result: Document, labels: Labels) -> None:
    cost = (
        f"{labels.money(result['total_cost'])}, "
        f"which is {labels.money(result['extra_cost'])} above the cheapest"
    )
    if result["deliverable"]:
        click.echo(f"deliverable, at {cost}")
        return
    verdict = "not deliverable" if result["deliverable"] is False else "not shown to be deliverable"
    click.echo(
        f"{verdict}: the nearest schedule misses it by {number(result['deviation'])} {labels.energy}, "
        f"and costs {cost}"
    )
    axis = axis_of(result["hub"])
    misses: list[list[Cell]] = [
        [tie, axis.label(t), wanted, got]
        for tie, own in result["ties"].items()
        for t, (wanted, got) in enumerate(zip(own["wanted"], own["delivered"], strict=True))
        if wanted is not None and abs(wanted - got) > 1e-5
    ]
    table(["tie", "time", f"wanted {labels.power}", f"nearest {labels.power}"], misses[:_MOST_STEPS])


def _offer(result: Document, labels: Labels) -> None:
    start = axis_of(result["hub"]).label(result["steps"][0])
    click.echo(
        printable(
            f"{result['tie']}, for {result['hours']:g} h from {start}; "
            f"least cost {labels.money(result['min_cost'])}"
        )
    )
    for way, curve in result["curves"].items():
        table(
            [
                f"{'more' if way == 'up' else 'less'} import {labels.power}",
                labels.priced("extra cost"),
                f"price {labels.price}",
            ],
            ([point["power"], point["extra_cost"], point["price"]] for point in curve["points"]),
        )


def _pareto(result: Document, labels: Labels) -> None:
    names = [
        f"{name} {unit or ''}".strip()
        for name, unit in zip(result["objectives"], result["objective_units"], strict=True)
    ]
    table(
        ["point", *names, "closeness", ""],
        (
            [k, *own["values"], own["closeness"], "chosen" * (k == result["chosen"])]
            for k, own in enumerate(result["points"])
        ),
    )
    _held_schedule(result, labels, "The chosen point")


def _compare(result: Document, labels: Labels) -> None:
    cases = result["cases"]

    def row(label: str, *path: str, absent: float | None = None) -> list[Cell]:
        cells: list[Cell] = [label]
        for case in cases:
            holder = case
            for key in path[:-1]:
                holder = holder.get(key, {})
            cells.append(holder.get(path[-1], absent) if "total_cost" in case else None)
        return cells

    def keys(group: str) -> list[str]:
        return list(dict.fromkeys(key for case in cases for key in case.get(group, {})))

    rows = [row(labels.priced("total cost"), "total_cost")]
    rows += [row(f"  {account}", "costs", account, absent=0.0) for account in keys("costs")]
    rows.append(row(f"  % against {result['base']}", "change_percent", "total_cost"))
    for key, unit in (("emissions", labels.carbon), ("curtailment", labels.energy)):
        if any(abs(case.get(key, 0)) > 1e-9 for case in cases):
            rows += [row(f"{key} {unit}", key), row(f"  % against {result['base']}", "change_percent", key)]
    rows += [row(f"{tie} import {labels.energy}", "imported", tie) for tie in keys("imported")]
    rows += [row(f"size of {name}", "sizes", name) for name in keys("sizes")]
    for tie in keys("mean_width"):
        rows += [
            row(f"{tie} mean {key} range {getattr(labels, key)}", "mean_width", tie, key)
            for key in ("power", "energy")
        ]
    table(["", *(case["name"] for case in cases)], rows)
    for case in cases:
        if case["status"] != "optimal":
            click.echo(f"\n{printable(case['name'])}: {case.get('message', case['status'])}")


def _figures(case: Document) -> list[Cell]:
    return [case["status"], *(case.get(key) for key in ("total_cost", "emissions", "curtailment"))]


def _sweep(result: Document, labels: Labels) -> None:
    header = [
        *result["parameters"],
        "status",
        labels.priced("total cost"),
        f"emissions {labels.carbon}",
        f"curtailment {labels.energy}",
    ]
    table(header, ([*map(str, case["values"].values()), *_figures(case)] for case in result["cases"]))
    for message in list(
        dict.fromkeys(case["message"] for case in result["cases"] if case["status"] == "bad_input")
    )[:3]:
        click.echo(f"\n{message}")
    if "target" in result:
        click.echo()
        heading(f"The least value that meets {result['target']}")
        table(
            result["parameters"],
            (["none" if v is None else str(v) for v in own["values"].values()] for own in result["least"]),
        )


def _fleet(result: Document, labels: Labels) -> None:
    def units(case: Document) -> str:
        return ", ".join(
            filter(None, (case.get("units", {}).get(key) for key in ("currency", "carbon", "energy")))
        )

    header = ["site", "status", "total cost", "emissions", "curtailment", "units"]
    table(header, ([case["name"], *_figures(case), units(case)] for case in result["cases"]))


_PRINTERS: dict[str, Callable[[Document, Labels], None]] = {
    "dispatch": print_schedule,
    "envelope": _envelope,
    "follow": _follow,
    "offer": _offer,
    "pareto": _pareto,
    "compare": _compare,
    "sweep": _sweep,
    "fleet": _fleet,
}
