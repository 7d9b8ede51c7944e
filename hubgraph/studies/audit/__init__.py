"""Checks a schedule against the hub itself, in plain arithmetic that shares nothing with the model or
solver.
"""

from hubgraph.errors import AuditError
from hubgraph.solver.compiled import Schedule
from hubgraph.studies.audit import accounts, edges, nodes, responses
from hubgraph.studies.audit.auditor import Auditor
from hubgraph.topology.hub import Hub

_CHECKS = (
    edges.buses,
    edges.limits,
    edges.commitments,
    nodes.converters,
    nodes.stores,
    nodes.grids,
    nodes.renewables,
    nodes.vehicles,
    nodes.reserve,
    responses.demands,
    accounts.carbon,
    accounts.totals,
)


def audit(hub: Hub, schedule: Schedule) -> None:
    auditor = Auditor(hub, schedule)
    for check in _CHECKS:
        check(auditor)
    if auditor.failures:
        raise AuditError(
            "the solver's schedule fails the audit, so it is withheld. Numbers that span many orders of "
            "magnitude can cause this; else it is a fault in hubgraph.\n  "
            + "\n  ".join(auditor.failures[:10])
        )
