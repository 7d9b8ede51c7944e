"""Small hubs with several futures."""

import hubgraph
from support import load

UNIT = {"type": "source", "bus": "el", "max": 10, "cost": 1, "commitment": {"min": 6, "running_cost": 10}}
SINK = {"type": "sink", "bus": "el"}


def uncertain(hub, changes, probabilities=None, **keys):
    """`changes` by scenario. They are as likely as the hub as written, unless `probabilities` say else."""
    return hub | {
        "scenarios": changes,
        "uncertainty": {"scenarios": probabilities or ["base", *changes], **keys},
    }


def loads(**by_name):
    return {name: {"nodes.load.profile": own} for name, own in by_name.items()}


def hedge(hub, **options):
    return hubgraph.hedge(load(hub), **{"gap": 0} | options)


def costs(result, key="total_cost"):
    return {name: own[key] for name, own in result["scenarios"].items()}
