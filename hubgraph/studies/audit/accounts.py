"""The audit of the ledger: carbon in closed form, and every account against what the other checks
found owing.
"""

from hubgraph.model.ledger import OWN_COSTS
from hubgraph.studies.audit.auditor import TOLERANCE, Auditor
from hubgraph.studies.results.carbon_position import position


def carbon(audit: Auditor) -> None:
    spec = audit.hub.carbon
    emissions, allowance = position(audit.hub, audit.schedule)
    audit.equal("the total emissions", audit.schedule.total("emissions"), emissions.sum())
    audit.equal("the total allowance", audit.schedule.total("allowance"), allowance.sum())
    if spec is not None:
        audit.owe("carbon", audit.hub.carbon_account, sum(map(spec.cost, (emissions - allowance).tolist())))
        if spec.cap is not None:
            audit.at_most("the carbon cap", emissions, spec.cap)


def totals(audit: Auditor) -> None:
    posted = {line[1:]: amount for line, amount in audit.schedule.lines.items() if line[0] == "cost"}
    allowed = TOLERANCE * max(1.0, audit.turnover) + audit.tolerance
    for account, node in {**posted, **audit.owed}:
        ledger, owed = posted.get((account, node), 0.0), audit.owed.get((account, node), 0.0)
        if node != OWN_COSTS and not abs(ledger - owed) <= allowed:
            audit.failures.append(
                f"the account {account} of {node} holds {ledger:.8g}, but {owed:.8g} is owed"
            )
