"""The audit of a chosen size, and of what it costs."""

import math

from hubgraph.studies.audit.auditor import Auditor
from hubgraph.studies.audit.tolerances import RELATIVE, WHOLE_NUMBER
from hubgraph.topology.schema.edges import Size


def chosen_size(audit: Auditor, subject: str, node: str, size: Size, within: float) -> float:
    """The total size. `within` is the tolerance of its dimension."""
    total = float(audit["size", subject][0])
    added, within = total - size.existing, max(within, RELATIVE * abs(total))
    is_built = 1.0
    if size.fixed_cost or size.fixed_capital_cost:
        is_built = float(audit.states(f"built or not for {subject}", ("built", subject))[0])
    most = math.inf if size.max is None else size.max
    audit.at_most(f"size.min of {subject}", size.min * is_built, added, within)
    audit.at_most(f"size.max of {subject}", added, most if is_built else 0.0, within)
    share = _share_of_capital(size, audit.steps * audit.dt)
    audit.owe("investment", node, (size.cost or 0) + (size.capital_cost or 0) * share, added, within)
    fixed = (size.fixed_cost or 0) + (size.fixed_capital_cost or 0) * share
    audit.owe("investment", node, fixed, is_built, WHOLE_NUMBER)
    return total


def _share_of_capital(size: Size, hours: float) -> float:
    """The horizon's part of the yearly payment that repays 1 over the lifetime, with interest."""
    if size.lifetime is None:
        return 0.0
    rate = size.interest or 0.0
    # Below this rate the formula loses more to rounding than the interest adds.
    present_worth = (1 - (1 + rate) ** -size.lifetime) / rate if rate > 1e-8 else size.lifetime
    return hours / (365 * 24) / present_worth
