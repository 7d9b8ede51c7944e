"""A hub as a solph model: solph's own blocks, then ours."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from hubgraph.model.components.commitment import CommitmentBlock
from hubgraph.model.components.metering import MeterBlock
from hubgraph.model.components.part_load import CurveBlock, FeedbackBlock, RegionBlock
from hubgraph.model.components.ramp import RampBlock
from hubgraph.model.components.renewable import RenewableBlock
from hubgraph.model.components.reserve import ReserveBlock
from hubgraph.model.components.sizing import SizeBlock
from hubgraph.model.components.store import StoreBlock
from hubgraph.model.horizon import Horizon
from hubgraph.model.lean import HubModel
from hubgraph.model.linear import Linear
from hubgraph.model.rules import Exclusion
from hubgraph.model.system import energy_system
from hubgraph.topology.flow_limits import flow_limits
from hubgraph.topology.hub import Hub, Link
from hubgraph.topology.schema.converter import Converter
from hubgraph.topology.schema.nodes import Grid, Renewable
from hubgraph.topology.schema.storage import Storage


@contextmanager
def paused_collector() -> Iterator[None]:
    """A build makes millions of objects and frees none, so the collector would only scan them over
    and over.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def build_model(hub: Hub, horizon: Horizon | None = None) -> HubModel:
    horizon = horizon or Horizon.whole(hub.axis)
    with paused_collector():
        model = HubModel(energy_system(hub, horizon), horizon)
        for link in hub.links:
            _add_edge(model, hub, link)
        for name, store in hub.of_type(Storage):
            _add_store(model, hub, name, store)
        for name, grid in hub.of_type(Grid):
            _add_grid(model, hub, name, grid)
        for name, converter in hub.of_type(Converter):
            _add_converter(model, hub, name, converter)
        if hub.reserve:
            ReserveBlock().attach(model, "reserve").build(hub, hub.reserve)
    return model


def _add_edge(model: HubModel, hub: Hub, link: Link) -> None:
    edge, node, assembly = link.edge, hub.nodes[link.node], model.assembly
    MeterBlock().attach(model, link.name).build(link)
    if edge.size:
        source, target = (model.es.node[end] for end in link.ends)
        added = model.InvestmentFlowBlock.invest[source, target, 0]
        SizeBlock().attach(model, hub.sized_as(link)).build(link.node, edge.size, added)
    if isinstance(node, Renewable):
        RenewableBlock().attach(model, link.node).build(link, node)
    unit = None
    if edge.commitment:
        unit = CommitmentBlock().attach(model, link.name)
        unit.build(link, edge.commitment, flow_limits(hub)[link.name])
    if edge.ramp_up is not None or edge.ramp_down is not None:
        key = ("flow", link.name)
        RampBlock().attach(model, link.name).build(
            edge, assembly.series[key], assembly.horizon.past(key), unit
        )


def _add_store(model: HubModel, hub: Hub, name: str, spec: Storage) -> None:
    node = model.es.node[name]
    own: Any = model.GenericInvestmentStorageBlock if spec.size else model.GenericStorageBlock
    if spec.size:
        SizeBlock().attach(model, name).build(name, spec.size, own.invest[node, 0])
    charge, discharge = (flow_limits(hub)[link.name] for link in hub.links_of(name))
    block = StoreBlock().attach(model, name)
    block.build(
        spec, Linear.of_pyomo(own.storage_content[node, t] for t in model.TIMEPOINTS), (charge, discharge)
    )
    if spec.cell_losses:
        for t in model.TIMESTEPS:
            own.losses[node, t].deactivate()
        lost = Linear.of_pyomo(own.storage_losses[node, t] for t in model.TIMESTEPS)
        block.add_cell_losses(spec, spec.cell_losses, lost, (charge, discharge))


def _add_grid(model: HubModel, hub: Hub, name: str, spec: Grid) -> None:
    horizon, signs = model.assembly.horizon, hub.exchange(name)
    flows = [model.assembly.series["flow", edge] for edge in signs]
    block = RampBlock().attach(model, name)
    net = Linear.sum([flow * sign for flow, sign in zip(flows, signs.values(), strict=True)], horizon.size)
    block.build(
        spec,
        net,
        sum((horizon.past(("flow", edge)) * sign for edge, sign in signs.items()), np.zeros(horizon.start)),
    )
    if spec.exports and spec.exclusive:
        imports, exports = (horizon.cut(flow_limits(hub)[edge]) for edge in signs)
        block.exclude(Exclusion(name, flows[0], flows[1], imports, exports))


def _add_converter(model: HubModel, hub: Hub, name: str, spec: Converter) -> None:
    links = hub.links_of(name)
    if (points := spec.points()) is not None:
        (CurveBlock() if spec.curve else RegionBlock()).attach(model, name).build(links, points)
    elif spec.inputs.keys() & spec.outputs.keys():
        FeedbackBlock().attach(model, name).build(links, spec.factors())
