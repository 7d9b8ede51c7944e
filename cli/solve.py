"""`hubgraph solve`."""

from functools import partial
from pathlib import Path
from typing import Any

import click

import hubgraph

from . import options
from .running import Run


@click.command("solve")
@click.argument("files", nargs=-1, required=True, type=options.PATH, metavar="FILE...")
@options.variant
@click.option("--prices", is_flag=True, help="Add each bus's marginal price in each step.")
@click.option("--window", metavar="DURATION", help="Solve in rolling windows of this length, such as 24h.")
@click.option("--lookahead", metavar="DURATION", help="How far each window sees beyond its end.")
@click.option("--write-model", type=options.PATH, metavar="OUT.lp|.mps", help="Also save the model.")
@options.results
@options.parallel
def command(
    files: tuple[Path, ...],
    scenarios: tuple[str, ...],
    settings: tuple[str, ...],
    prices: bool,
    window: str | None,
    lookahead: str | None,
    write_model: Path | None,
    workers: int | None,
    scheduler: str | None,
    **outputs: Any,
) -> None:
    """Find the cheapest schedule. Several files are a fleet of sites, solved in parallel."""
    run = Run(**outputs)
    hubs = run.load_all(files, scenarios, settings)
    if write_model is not None:
        if len(hubs) > 1 or window:
            raise hubgraph.InputError("--write-model saves one model, so it takes one file and no --window.")
        hubgraph.Model(hubs[0]).write(write_model)
    how: dict[str, Any] = {"prices": prices, "window": window, "lookahead": lookahead}
    if len(hubs) == 1 and scheduler is None:
        run("dispatch", partial(hubgraph.solve, hubs[0], **how))
        return
    fleet = partial(
        hubgraph.solve_fleet, hubs, folder=run.output, workers=workers, scheduler=scheduler, **how
    )
    failures = [case for case in run("fleet", fleet, saves_itself=True)["cases"] if "message" in case]
    for case in failures:
        click.echo(case["message"], err=True)
    if failures:
        codes = {error.status: error.exit_code for error in hubgraph.HubError.__subclasses__()}
        click.get_current_context().exit(min(codes[case["status"]] for case in failures))
