"""Refreshes the tables of papers.md, each between `<!-- name -->` and `<!-- end -->`. Run `make docs`."""

import re
from functools import cache
from pathlib import Path

from paper_tables import Tables, beside, falling, findings, holds, listed, saving, table

import hubgraph
from hubgraph import Dispatch
from hubgraph_topologies.fit_targets import FITS, cost_of
from hubgraph_topologies.generate_profiles import fitted_values

PAGE = Path(__file__).with_name("papers.md")
HOUR = 11  # li2023's figures show the 12th hour


@cache
def day(paper: str, scenario: str) -> Dispatch:
    return FITS[paper].schedule(hubgraph.load(hubgraph.example(paper), scenario))


def swept_costs(paper: str, vary: str) -> list[float]:
    return [case["total_cost"] for case in hubgraph.sweep(hubgraph.example(paper), [vary])["cases"]]


def fit_table(paper: str) -> str:
    schedule = day(paper, FITS[paper].scenario)
    rows = [
        (
            own.label,
            f"{own.wanted:,.2f}",
            f"{own.measure(schedule):,.2f}",
            f"{100 * abs(own.miss(schedule)):.1f} %",
        )
        for own in FITS[paper].targets
    ]
    values = ", ".join(f"`{name}` {value:g}" for name, value in fitted_values()[paper].items())
    return (
        table(f"fitted in `{FITS[paper].scenario}` | paper | here | miss", rows)
        + f"\nFitted values: {values}.\n"
    )


def li2023() -> Tables:
    def envelope(scenario: str, budget: float | None = None, points: int = 0) -> hubgraph.Result:
        hub = hubgraph.load(hubgraph.example("li2023"), scenario)
        return hubgraph.envelope(hub, steps=[HOUR], budget=budget, points=points)

    power, energy = {}, {}
    budgets = [("IV", 1.1), ("V", 1.1), ("IV", 1.05), ("IV", 1)]
    for case in [("I", None), ("II", None), ("III", None), *budgets]:
        tie = envelope(*case)["ties"]["grid"]
        key = case if case[1] else case[0]
        power[key] = tie["power_max"][HOUR] - tie["power_min"][HOUR]
        energy[key] = tie["energy_max"][HOUR] - tie["energy_min"][HOUR]
    iv, v, tighter, least = budgets
    fronts = envelope("I", points=5)["fronts"]
    lower = sorted(
        next(own for own in fronts if (own["side"], own["quantity"]) == ("min", "power"))["points"]
    )
    found = findings(
        (
            "Response widens the envelope.",
            f"The power range is {listed(power[key] for key in ('I', 'II', 'III'))} kW in I, II and III.",
            holds(power["II"] > power["I"], power["III"] > power["I"]),
            "A",
        ),
        (
            "A budget narrows it.",
            f"The energy range is {listed([energy['II'], energy['III']])} kWh in II and III, "
            f"and {listed([energy[iv], energy[v]])} in IV and V.",
            holds(energy[iv] < energy["II"], energy[v] < energy["III"]),
            "A, B",
        ),
        (
            "Under a budget, prices (V) leave a little more room than incentives (IV).",
            f"V and IV leave {listed([power[v], power[iv]])} kW, and {listed([energy[v], energy[iv]])} kWh.",
            holds(power[v] > power[iv], energy[v] > energy[iv]),
            "B",
        ),
        (
            "A tighter budget narrows it more, and at 1 nothing is left.",
            f"Budgets of 1.1, 1.05 and 1 leave {listed(power[key] for key in (iv, tighter, least))} kW. "
            f"At 1 the energy range is {energy[least]:,.0f} kWh.",
            holds(power[iv] > power[tighter] > power[least], energy[least] < 1),
            "B",
        ),
        (
            "On the lower front, less electricity means more gas.",
            f"Net imports of {listed([lower[-1][0], lower[0][0]])} kW need "
            f"{listed([lower[-1][1], lower[0][1]])} kW of gas.",
            holds(falling(gas for _, gas in lower)),
            "C",
        ),
    )
    return {"li2023 findings": found}


def wang2021() -> Tables:
    printed = {"summer_no_response": 932.044, "summer": 881.3, "winter_no_response": 1168, "winter": 1127}
    bill = {name: day("wang2021", name).costs["import"] for name in printed}
    rigid, flexible = (day("wang2021", name)["curtailment"] for name in ("summer_no_response", "summer"))
    confidence = "nodes.pv.available.confidence=0.75:0.95:0.05"
    costs = swept_costs("wang2021", confidence)
    least = hubgraph.sweep(
        hubgraph.example("wang2021"), [confidence, "series.share=0%:40%:0.5%"], target="curtailment<=0"
    )["least"]
    shares = [float(row["values"]["series.share"].rstrip("%")) for row in least]
    seasons = [(bill[f"{season}_no_response"], bill[season]) for season in ("summer", "winter")]
    found = findings(
        (
            "Response cuts the energy bill by 5.44 % in summer and 3.5 % in winter.",
            f"By {saving(*seasons[0])} and {saving(*seasons[1])}.",
            holds(*map(falling, seasons)),
            "A",
        ),
        (
            "Response ends the curtailment at summer noon.",
            f"It falls from {rigid:.0f} kWh to {flexible:.0f}.",
            holds(flexible < rigid, flexible < 0.01),
            "A",
        ),
        (
            "Cost rises with confidence, from 852 to 920.",
            f"From {costs[0]:.0f} to {costs[-1]:.0f}, at a share of 10 %.",
            holds(falling(reversed(costs))),
            "B",
        ),
        (
            "The least share that absorbs all PV falls with confidence: 15.1, 13.5, 10.6, 10 and 8.9 %.",
            f"{', '.join(f'{share:g}' for share in shares)} %, in steps of 0.5.",
            holds(shares[-1] < shares[0] and shares == sorted(shares, reverse=True)),
            "C",
        ),
    )
    rows = [(f"`{name}`", printed[name], bill[name]) for name in list(printed)[1:]]
    return {
        "wang2021 test": table("not fitted | energy bill, paper | here", rows),
        "wang2021 findings": found,
    }


def li2024() -> Tables:
    printed = {
        "scenario_2": (1339.132, 333.243),
        "scenario_3": (1140.278, 116.013),
        "less_response": (1313.266, None),
        "more_response": (860.467, None),
        "as_printed": (None, None),
        "turbine_heat": (None, None),
    }
    cost = {name: day("li2024", name).total_cost for name in ["scenario_1", *printed]}
    traded = {name: day("li2024", name)["carbon"]["traded"] for name in cost}
    costs, carbon = ([own[f"scenario_{number}"] for number in (1, 2, 3)] for own in (cost, traded))
    by_share = [cost[name] for name in ("less_response", "scenario_3", "more_response")]
    by_confidence = swept_costs("li2024", "reserve.confidence=0.5:1:0.1")
    reserve = day("li2024", "scenario_3")["reserve"]["held"]
    held = [sum(reserve[provider]) for provider in ("grid", "turbine", "battery")]
    unpaid = {"nodes.electric_demand.response.interruption.compensation": 0}
    for_free = hubgraph.solve(hubgraph.load(hubgraph.example("li2024"), "scenario_2", unpaid)).total_cost
    found = findings(
        (
            "Response lowers cost by 21 %, and stores by 15 % more.",
            f"By {saving(*costs[:2])} and {saving(*costs[1:])}. "
            f"If interruptions were not paid for, response would save {saving(costs[0], for_free)}.",
            holds(falling(costs)),
            "A, D",
        ),
        (
            "Response lowers carbon by 47 %, and stores by 65 % more.",
            f"By {saving(*carbon[:2])} and {saving(*carbon[1:])}.",
            holds(falling(carbon)),
            "A",
        ),
        (
            "Cost falls with the response share (Table 3).",
            f"{listed(by_share)}.",
            holds(falling(by_share)),
            "A",
        ),
        (
            "Cost rises with confidence.",
            f"From {by_confidence[0]:,.0f} at 0.5 to {by_confidence[-1]:,.0f} at 1.",
            holds(falling(reversed(by_confidence))),
            "B",
        ),
        (
            "The grid holds most reserve, then the turbine, then the battery.",
            f"They hold {listed(100 * own / sum(held) for own in held)} %.",
            holds(held[0] > held[1], held[1] > held[2]),
            "C",
        ),
    )
    rows = [
        (f"`{name}`", *beside(own[0], cost[name]), *beside(own[1], traded[name]))
        for name, own in printed.items()
    ]
    head = "not fitted | cost, paper | here | emissions less allowances in kg, paper | here"
    return {"li2024 test": table(head, rows), "li2024 findings": found}


def wang2023() -> Tables:
    tied, stored, flexible = (day("wang2023", f"scheme_{number}") for number in (1, 2, 3))
    turbine = [own.flows["micro_turbine->electricity"].iloc[10:15].mean() for own in (tied, stored)]
    grid, gas, upkeep = (
        [cost_of(*accounts)(own) for own in (stored, flexible)]
        for accounts in (("import", "export"), ("gas",), ("maintenance",))
    )
    found = findings(
        (
            "A heat store frees the CHP from the heat load.",
            f"In 10:00-15:00 the turbine averages {turbine[1]:.0f} kW with it and {turbine[0]:.0f} without. "
            f"Cost falls from {tied.total_cost:,.0f} to {stored.total_cost:,.0f}.",
            holds(turbine[1] > turbine[0], stored.total_cost < tied.total_cost),
            "A, B",
        ),
        (
            "Response lowers cost by 25 %.",
            f"By {saving(stored.total_cost, flexible.total_cost)}, after its compensation.",
            holds(flexible.total_cost < stored.total_cost),
            "A",
        ),
        (
            "Response turns the grid bill into an income.",
            f"The bill goes from {grid[0]:.0f} to {grid[1]:.0f}.",
            holds(grid[0] > 0 > grid[1]),
            "A",
        ),
        (
            "Gas and maintenance costs fall too, by 12 and 1 CNY.",
            f"They change by {gas[1] - gas[0]:+.0f} and {upkeep[1] - upkeep[0]:+.0f} CNY.",
            holds(falling(gas), falling(upkeep)),
            "A",
        ),
    )
    rows = [
        ("total cost, without compensation", 873.3, flexible.total_cost - flexible.costs["response"]),
        ("gas", 1090.7, gas[1]),
        ("grid", -6.8, grid[1]),
        ("maintenance", 70.3, upkeep[1]),
        ("heat sales", -279.5, flexible.costs["sales"]),
    ]
    return {"wang2023 test": table("not fitted: `scheme_3` | paper | here", rows), "wang2023 findings": found}


def luo2024() -> Tables:
    printed = {
        2: ("2: flat price, response", 3352.14, 115.351, 2285.74, 237.76),
        3: ("3: ladder, no response", 3415.43, 248.180, 2238.23, 195.71),
        4: ("4, 7 and 10: ladder, response", 3273.96, 110.536, 2201.46, 188.17),
        5: ("5: response to prices only", 3317.15, 135.28, None, None),
        6: ("6: substitution only", 3366.36, 172.58, None, None),
        8: ("8: electric load only", 3343.41, 129.83, None, None),
        9: ("9: heat load only", 3382.62, 156.88, None, None),
        0: ("`as_printed`: 4 with Table I's units", None, None, None, None),
    }
    days = {key: day("luo2024", f"scenario_{key}" if key else "as_printed") for key in [1, *printed]}
    cost = {key: own.total_cost for key, own in days.items()}
    spilled = {key: own["curtailment"] for key, own in days.items()}
    emitted, carbon = (
        {key: own["carbon"][name] for key, own in days.items()} for name in ("emissions", "cost")
    )
    hubs = (hubgraph.load(hubgraph.example("luo2024"), f"scenario_{number}") for number in (3, 4))
    rigid, flexible = (
        [p["values"] for p in hubgraph.pareto(hub, ["cost", "curtailment"])["points"]] for hub in hubs
    )

    def changes(figure: dict[int, float]) -> str:
        return f"{figure[3] - figure[1]:+,.0f} and {figure[4] - figure[2]:+,.0f}"

    found = findings(
        (
            "Less curtailment costs more: in 4, from 2,975 at 128 kWh to 3,682 at 101.",
            f"In 3, from {rigid[0][0]:,.0f} at {rigid[0][1]:.0f} kWh "
            f"to {rigid[-1][0]:,.0f} at {rigid[-1][1]:.0f}. "
            f"In 4 the cheapest schedule curtails {flexible[0][1]:.0f} kWh.",
            holds(len(rigid) > 1, len(flexible) > 1),
            "A",
        ),
        (
            "Response cuts cost (by 4.3 and 4.1 %), curtailment and emissions.",
            f"Cost falls by {saving(cost[1], cost[2])} from 1 to 2, "
            f"and by {saving(cost[3], cost[4])} from 3 to 4.",
            holds(*(own[after] < own[after - 1] for own in (cost, spilled, emitted) for after in (2, 4))),
            "B",
        ),
        (
            "The ladder cuts total cost and carbon cost.",
            f"From 1 to 3 and from 2 to 4, they change by {changes(cost)}, and by {changes(carbon)}.",
            holds(*(own[after] < own[after - 2] for own in (cost, carbon) for after in (3, 4))),
            "B",
        ),
        (
            "The ladder cuts emissions, by 100 and 84 kg.",
            f"They change by {changes(emitted)} kg.",
            holds(*(emitted[after] < 0.99 * emitted[after - 2] for after in (3, 4))),
            "B",
        ),
        (
            "Both kinds of response (7) cost less than either alone (5, 6).",
            f"7, 5 and 6 cost {listed(cost[key] for key in (4, 5, 6))}.",
            holds(cost[4] < cost[5], cost[4] < cost[6]),
            "B",
        ),
        (
            "Both carriers (10) cost less than either alone (8, 9).",
            f"10, 8 and 9 cost {listed(cost[key] for key in (4, 8, 9))}.",
            holds(cost[4] < cost[8], cost[4] < cost[9]),
            "B",
        ),
    )
    rows = []
    for key, (label, *figures) in printed.items():
        pairs = zip(figures, (cost[key], spilled[key], emitted[key], carbon[key]), strict=True)
        rows.append((label, *(cell for pair in pairs for cell in beside(*pair))))
    head = "not fitted | cost, paper | here | curtailed kWh, paper | here | emitted kg, paper | here"
    return {"luo2024 test": table(f"{head} | carbon cost, paper | here", rows), "luo2024 findings": found}


def tables() -> Tables:
    own = li2023() | wang2021() | li2024() | wang2023() | luo2024()
    verdicts = re.findall(r"\| (yes|partly|no) \|", "".join(own.values()))
    own["count"] = (
        f"Of {len(verdicts)} findings, {verdicts.count('yes')} hold, {verdicts.count('partly')} hold in part "
        f"and {verdicts.count('no')} fail.\n"
    )
    return own | {f"{paper} fit": fit_table(paper) for paper in FITS}


if __name__ == "__main__":
    fresh = tables()
    page = re.sub(
        r"<!-- ([\w ]+) -->\n.*?<!-- end -->",
        lambda marked: f"<!-- {marked[1]} -->\n\n{fresh[marked[1]]}\n<!-- end -->",
        PAGE.read_text(encoding="utf-8"),
        flags=re.S,
    )
    PAGE.write_text(page, encoding="utf-8")
