"""What a report says in words and numbers: headline figures, notes and tables."""

from collections.abc import Iterator
from dataclasses import dataclass

from hubgraph.topology.outline import Document, axis_of
from hubgraph.views.charts.cases import quantities
from hubgraph.views.charts.figure import NOISE, Units, number
from hubgraph.views.charts.flexibility import WAYS, budget_label
from hubgraph.views.charts.sweep import written
from hubgraph.views.charts.time_scale import duration
from hubgraph.views.charts.trade_off import objective_labels

Cell = str | float | None


@dataclass(frozen=True)
class Headline:
    label: str
    value: Cell
    unit: str = ""


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list[Cell]]


def horizon(hub: Document) -> str:
    axis, zone = axis_of(hub), hub["time"]["timezone"]
    steps = f"{axis.steps:,} step{'s' * (axis.steps > 1)} of {duration(axis.dt)}"
    return f"{steps} from {axis.label(0)}{f' ({zone})' if zone else ''}"


def status(document: Document) -> str:
    text = str(document["status"]).replace("_", " ")
    if document.get("partial") and text != "partial":
        text += ", partial"
    if (document.get("gap") or 0) >= 5e-6:
        text += f", gap {document['gap']:.3%}"
    if failures := sum("message" in case for case in document.get("cases", [])):
        text += f", {failures:,} failed"
    return text


def is_sound(document: Document) -> bool:
    has_failures = any("message" in case for case in document.get("cases", []))
    return document["status"] in ("optimal", "complete") and not has_failures


def schedule_title(document: Document) -> str:
    if "schedule_of" in document:
        return f"The schedule behind {document['schedule_of']}"
    if document["kind"] == "follow":
        return "The schedule that delivers it" if document["deliverable"] else "The nearest schedule"
    return "The chosen schedule" if document["kind"] == "pareto" else "The cheapest schedule"


def of_schedule(schedule: Document) -> Iterator[Headline]:
    hub, carbon = schedule["hub"], schedule["carbon"]
    units, currency = Units.of(hub["units"]), hub["units"]["currency"] or ""
    yield Headline("Total cost", schedule["total_cost"], currency)
    if carbon["emissions_by_source"]:
        yield Headline("Emissions", carbon["emissions"], units.carbon)
    if carbon["periods"]:
        yield Headline("Carbon cost", carbon["cost"], currency)
    if schedule["available"]:
        yield Headline("Curtailment", schedule["curtailment"], units.energy)
    if responses := [own for demand in schedule["demands"].values() for own in demand["responses"].values()]:
        yield Headline("Load removed by response", sum(own["removed"] for own in responses), units.energy)
    if reserve := schedule["reserve"]:
        yield Headline("Least reserve confidence", 100 * reserve["confidence_reached"], "%")
    for name, edge in hub["edges"].items():
        if edge["role"] == "import" and (peak := max(schedule["flows"][name])) > NOISE:
            yield Headline(f"Peak import at {edge['node']}", peak, units.power)


def of_study(document: Document) -> Iterator[Headline]:
    units, currency = Units.of(document["hub"]["units"]), document["hub"]["units"]["currency"] or ""
    if "min_cost" in document:
        yield Headline("Least cost", document["min_cost"], currency)
    match document["kind"]:
        case "envelope":
            for own in document["envelopes"]:
                if own["budget"] is not None:
                    yield Headline(f"{budget_label(own['budget'])} allows", own["cost_limit"], currency)
        case "follow":
            yield Headline(
                "Deliverable", {True: "Yes", False: "No", None: "Not shown"}[document["deliverable"]]
            )
            yield Headline("Missed by", document["deviation"], units.energy)
            yield Headline("Extra cost", document["extra_cost"], currency)
        case "offer":
            yield Headline("Window", document["hours"], "h")
            for way, curve in document["curves"].items():
                yield Headline(f"{WAYS[way]}, at most", curve["limit"], units.power)
        case "pareto":
            yield Headline("Points on the front", len(document["points"]))
            chosen = document["points"][document["chosen"]]
            for (label, unit), value in zip(objective_labels(document), chosen["values"], strict=True):
                yield Headline(f"{label}, chosen", value, unit)
            yield Headline("Closeness", chosen["closeness"])
        case "compare" | "sweep" | "fleet":
            yield from _of_cases(document)


def _case_name(case: Document) -> str:
    return str(case["name"]) if "name" in case else ", ".join(map(written, case["values"].values()))


def _of_cases(document: Document) -> Iterator[Headline]:
    solved = [case for case in document["cases"] if "total_cost" in case]
    what = {"compare": "Scenarios", "sweep": "Cases", "fleet": "Sites"}[document["kind"]]
    yield Headline(f"{what} solved", len(solved), f"of {len(document['cases']):,}")
    if len(document.get("least", [])) == 1:
        *_, least = document["least"][0]["values"].values()
        yield Headline(f"Least that meets {document['target']}", "none" if least is None else written(least))
    if len(currencies := {case["units"]["currency"] or "" for case in solved}) != 1:
        return
    if document["kind"] == "fleet":
        yield Headline("Total cost", sum(case["total_cost"] for case in solved), *currencies)
    else:
        for label, pick in (("Cheapest", min), ("Dearest", max)):
            case = pick(solved, key=lambda case: case["total_cost"])
            yield Headline(f"{label}: {_case_name(case)}", case["total_cost"], *currencies)


def study_tables(document: Document) -> Iterator[Table]:
    if "least" in document and len(document["least"]) > 1:
        rows: list[list[Cell]] = [
            ["none" if value is None else written(value) for value in own["values"].values()]
            for own in document["least"]
        ]
        yield Table(f"The least value that meets {document['target']}", document["parameters"], rows)
    if "cases" in document:
        yield _cases(document)
    if document["kind"] == "pareto":
        header = [
            "Point",
            *(f"{label} ({unit})" for label, unit in objective_labels(document)),
            "Closeness",
            "",
        ]
        rows = [
            [k, *own["values"], own["closeness"], "chosen" * (k == document["chosen"])]
            for k, own in enumerate(document["points"])
        ]
        yield Table("Points", header, rows)


def _cases(document: Document) -> Table:
    cases, units = document["cases"], Units.of(document["hub"]["units"])
    shown = [own for own in quantities(document) if "." not in own.key]
    is_alike = all(Units.of(case["units"]) == units for case in cases if "units" in case)
    has_messages = any("message" in case for case in cases)

    def row(case: Document) -> list[Cell]:
        cells: list[Cell] = [case["name"]] if "name" in case else [*map(written, case["values"].values())]
        cells.append(case["status"].replace("_", " "))
        if "target" in document:
            cells.append("yes" if case["meets_target"] else "no")
        for quantity in shown:
            value = quantity.of(case)
            is_bare = is_alike or value is None
            cells.append(value if is_bare else f"{number(value)} {quantity.unit(Units.of(case['units']))}")
        return cells + [case.get("message", "")] * has_messages

    header = [*document.get("parameters", ["Name"]), "Status", *["Meets target"] * ("target" in document)]
    header += [own.title + f" ({own.unit(units)})" * is_alike for own in shown]
    return Table("Cases", header + ["Message"] * has_messages, [row(case) for case in cases])


def schedule_tables(schedule: Document) -> Iterator[Table]:
    units, dt = Units.of(schedule["hub"]["units"]), schedule["hub"]["time"]["step_hours"]
    yield Table(
        "Responses",
        [
            "Demand",
            "Response",
            "Type",
            f"Removed ({units.energy})",
            f"Added ({units.energy})",
            f"Paid ({units.money})",
        ],
        [
            [name, key, own["type"], own["removed"], own["added"], own["compensation"]]
            for name, demand in schedule["demands"].items()
            for key, own in demand["responses"].items()
        ],
    )
    edges = schedule["hub"]["edges"]
    yield Table(
        "Flows",
        ["From", "To", f"Energy ({units.energy})", f"Peak ({units.power})"],
        [
            [edges[name]["source"], edges[name]["target"], sum(flow) * dt, max(flow)]
            for name, flow in schedule["flows"].items()
        ],
    )


def provenance(document: Document) -> str:
    given = document["input"]
    source = [f"From {given['file']} (SHA-256 {given['sha256'][:12]})"] * (document["kind"] != "fleet")
    source += [f"scenario {name}" for name in given["scenarios"]] + [f"with {own}" for own in given["set"]]
    solved = f"Solved by hubgraph {document['versions']['hubgraph']} with {document['solver']['name']}."
    return f"{', '.join(source)}. {solved}" if source else solved
