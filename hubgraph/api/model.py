"""The solph model within reach, for constraints and costs of one's own."""

from pathlib import Path
from typing import Any, Unpack

from hubgraph.api.studies import SolveOptions, unpacked
from hubgraph.errors import InputError, suggest
from hubgraph.model.building import build_model
from hubgraph.model.ledger import OWN_COSTS
from hubgraph.solver.compiling import Terms, compile_model
from hubgraph.solver.stopping import graceful_interrupt
from hubgraph.solver.writing import write_model
from hubgraph.studies.questions.dispatch import dispatch
from hubgraph.topology.hub import Hub
from hubgraph.views.result import Dispatch


class Model:
    """A hub's model. Add Pyomo variables and linear constraints to `solph`, then `solve`."""

    def __init__(self, hub: Hub) -> None:
        self.hub = hub
        self._model = build_model(hub)

    @property
    def solph(self) -> Any:
        """The `oemof.solph.Model`, with every rule written out."""
        if self._model.assembly.deferred:
            self._model.complete()
        return self._model

    def flow(self, edge: str) -> list[Any]:
        """The Pyomo variables of an edge such as `chp->heat`, one for each step."""
        return self._variables("flow", edge, "edge")

    def level(self, store: str) -> list[Any]:
        """The Pyomo variables of a store's level: at the start, then at each step's end."""
        return self._variables("level", store, "store")

    def add_cost(self, account: str, expression: Any) -> None:
        """Post a linear Pyomo expression to the ledger, and so to the objective."""
        terms = Terms(f"the cost {account}")
        terms.close_row(terms.add(expression, 1.0))
        self._model.assembly.ledger.post(("cost", account, OWN_COSTS), terms.as_linear())
        if not self._model.assembly.deferred:
            self._model.complete()

    def write(self, path: str | Path) -> None:
        """Save as an LP or MPS file, by the extension."""
        write_model(self._model, Path(path))

    def solve(self, *, prices: bool = False, **options: Unpack[SolveOptions]) -> Dispatch:
        settings, progress = unpacked(options)
        with graceful_interrupt():
            return Dispatch(
                dispatch(self.hub, settings, progress, prices=prices, compiled=compile_model(self._model))
            )

    def _variables(self, kind: str, name: str, what: str) -> list[Any]:
        known = {key[1]: vector for key, vector in self._model.assembly.series.items() if key[0] == kind}
        if name not in known:
            raise InputError(f'no {what} named "{name}". {suggest(name, known)}')
        return list(known[name].variables)
