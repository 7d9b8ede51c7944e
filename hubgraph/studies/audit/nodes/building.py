"""The audit of a building: its heat balance, its limits, and the price of missing them."""

import numpy as np

from hubgraph.series.axis import Floats
from hubgraph.studies.audit.auditor import Auditor
from hubgraph.studies.audit.edges import carried
from hubgraph.studies.audit.tolerances import RELATIVE
from hubgraph.topology.schema.building import Building

_KELVIN = 100 * RELATIVE


def check(audit: Auditor, name: str, node: Building) -> None:
    heating, cooling = (
        sum(
            (carried(audit, name, bus, keys, into_bus=False).flow for bus, keys in (edges or {}).items()),
            np.zeros(audit.steps),
        )
        for edges in (node.heating, node.cooling)
    )
    audit.at_most(f"heating or cooling, never both, of {name}", np.minimum(heating, cooling), 0.0)

    temperature = audit["temperature", name]
    within = _KELVIN + RELATIVE * float(np.abs(temperature).max())
    # The warming at the step's start, which then slows as the temperature nears its balance.
    net = heating - cooling + node.gains - node.loss * (temperature[:-1] - node.outdoor)
    lags = np.maximum(node.loss * audit.dt / node.capacity, 1e-300)
    rise = net * audit.dt / node.capacity * -np.expm1(-lags) / lags
    audit.equal(f"the temperature of {name}", np.diff(temperature), rise, within)

    if node.initial_temperature is not None:
        audit.equal(f"initial_temperature of {name}", temperature[0], node.initial_temperature, within)
    if node.final_temperature != "free":
        final = temperature[0] if node.final_temperature == "initial" else node.final_temperature
        audit.equal(f"final_temperature of {name}", temperature[-1], final, within)
    for key, missed in misses(node, temperature).items():
        if node.comfort_penalty is None:
            audit.at_most(f"{key} of {name}", missed, 0.0, within)
        else:
            audit.owe("comfort", name, node.comfort_penalty * audit.dt, missed, within)


def misses(node: Building, temperature: Floats) -> dict[str, Floats]:
    """By how much each of its limits is missed at each step's end."""
    limits = (("min_temperature", 1, node.min_temperature), ("max_temperature", -1, node.max_temperature))
    return {
        key: (sign * (limit - temperature[1:])).clip(min=0)
        for key, sign, limit in limits
        if limit is not None
    }
