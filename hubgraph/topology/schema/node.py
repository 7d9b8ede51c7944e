"""What every node has: a type, and edges to buses."""

from dataclasses import dataclass

from hubgraph.topology.document import KeyPath
from hubgraph.topology.schema.base import Section
from hubgraph.topology.schema.edges import Edge
from hubgraph.topology.schema.fields import BusName, Flag, doc


@dataclass(frozen=True)
class Port:
    """One edge of a node, and where below the node its keys stand."""

    role: str
    bus: str
    into_bus: bool
    edge: Edge
    path: KeyPath = ()


class Node(Section):
    enabled: Flag = doc("`false` leaves it out.", True)
    type: str

    def ports(self) -> list[Port]:
        raise NotImplementedError


class _OnBus(Node):
    bus: BusName = doc("The bus it stands on.")


class OneEdgeNode(Edge, _OnBus):
    """A node with one edge, whose keys stand on the node itself."""
