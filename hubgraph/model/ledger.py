"""The one ledger. The objective, budgets, Pareto objectives and reported totals all read it."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from hubgraph.model.linear import Linear
from hubgraph.series.axis import Floats, Ints

Quantity = Literal["cost", "emissions", "allowance", "curtailment"]
Line = tuple[Quantity, str, str]
"""A quantity, an account and a node."""

OWN_COSTS = "(own)"
"""The node under which a user's own cost terms are posted."""


@dataclass(frozen=True)
class Entry:
    line: Line
    amounts: Linear
    steps: Ints
    """When each amount falls due. What is owed for a period falls due in its last step."""


@dataclass
class Ledger:
    entries: list[Entry] = field(default_factory=list)

    def post(self, line: Line, amounts: Linear, steps: Ints | None = None) -> None:
        self.entries.append(Entry(line, amounts, np.arange(len(amounts)) if steps is None else steps))

    def total(self, quantity: Quantity) -> Linear:
        return Linear.sum([entry.amounts.total() for entry in self.entries if entry.line[0] == quantity], 1)

    def settle(self, columns: Floats, steps: int) -> dict[Line, float]:
        """Each line's sum in a solution, over what falls due in the first `steps` steps."""
        lines: dict[Line, float] = {}
        for entry in self.entries:
            due = float(entry.amounts.at(columns)[entry.steps < steps].sum())
            lines[entry.line] = lines.get(entry.line, 0.0) + due
        return lines
