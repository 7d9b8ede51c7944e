"""Demand response, vehicles and carbon trading, for a plain `solph.EnergySystem`."""

from hubgraph.model.components.carbon import Carbon
from hubgraph.model.components.curtailable import Curtailable
from hubgraph.model.components.demand import Demand
from hubgraph.model.components.elastic import Elastic
from hubgraph.model.components.shiftable import Shiftable
from hubgraph.model.components.substitutable import Substitutable
from hubgraph.model.components.transferable import Transferable
from hubgraph.model.components.vehicles import ElectricVehicles

__all__ = [
    "Carbon",
    "Curtailable",
    "Demand",
    "Elastic",
    "ElectricVehicles",
    "Shiftable",
    "Substitutable",
    "Transferable",
]
