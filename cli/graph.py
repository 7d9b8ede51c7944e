import click


@click.command("graph")
def command() -> None:
    pass
