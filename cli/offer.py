"""`hubgraph offer`."""

from functools import partial
from pathlib import Path
from typing import Any

import click

import hubgraph

from . import options
from .running import Run


@click.command("offer")
@options.file
@options.variant
@click.option(
    "--window", required=True, help="By the clock (17:00-20:00), or as step numbers from 0 (17-19)."
)
@click.option("--tie", metavar="NAME", help="The grid node, if there are several.")
@click.option(
    "--direction",
    type=click.Choice(["up", "down", "both"]),
    default="both",
    show_default=True,
    help="Up draws more from the network, and down less.",
)
@click.option(
    "--points", type=int, default=11, show_default=True, help="Points on each curve, from zero to the limit."
)
@options.results
def command(file: Path, scenarios: tuple[str, ...], settings: tuple[str, ...], **given: Any) -> None:
    """Price holding a tie above or below its cheapest schedule."""
    run = Run.taken_from(given)
    run("offer", partial(hubgraph.offer, hubgraph.load(file, scenarios, settings), **given))
