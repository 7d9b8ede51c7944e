"""`hubgraph check`."""

import json
from pathlib import Path

import click

import hubgraph

from . import options


@click.command("check")
@options.file
@options.variant
@options.as_json
def command(file: Path, scenarios: tuple[str, ...], settings: tuple[str, ...], as_json: bool) -> None:
    """Validate a topology, and show how its files were read."""
    found = hubgraph.check(file, scenarios, settings)
    if as_json:
        click.echo(json.dumps(found, ensure_ascii=False))
    else:
        from .printing import print_check

        print_check(found)
    for warning in found["warnings"]:
        click.echo(f"warning: {warning}", err=True)
