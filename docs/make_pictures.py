"""Draws the pictures of the README and the tutorial from their own examples. Run by `make docs`."""

import re
import shlex
import tempfile
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

from click.testing import CliRunner

import hubgraph
from hubgraph_cli.main import hubgraph as command_line

DOCS = Path(__file__).resolve().parent

TUTORIAL_CHARTS = {
    "bill": ("today", "bill"),
    "cash-flow": ("case", "cash-flow"),
    "plan": ("plan", "balance-electricity"),
    "promise": ("band", "promise"),
    "delivery": ("delivered", "delivery"),
}
"""By picture: a result's folder, and its chart."""


def follow_tutorial() -> Iterator[tuple[str, str, str]]:
    """Do as it says, in this folder. Gives each quoted block, its language, and what was last printed."""
    page, printed = (DOCS / "tutorial.md").read_text(encoding="utf-8"), ""
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page, re.S | re.M):
        if named := re.match(r"# (\S+\.(?:yaml|csv))\n", block):
            Path(named[1]).write_text(block, encoding="utf-8")
        elif language == "sh":
            printed = "".join(map(_run, block.replace("\\\n", " ").splitlines()))
        else:
            yield block, language, printed


def _run(command: str) -> str:
    outcome = CliRunner().invoke(
        command_line, shlex.split(command, comments=True)[1:], catch_exceptions=False
    )
    if outcome.exit_code or "warning:" in outcome.output:
        raise RuntimeError(f"{command}\n{outcome.output}")
    return outcome.output


def draw_tutorial() -> None:
    pictures = DOCS / "pictures"
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        list(follow_tutorial())
        hubgraph.draw(hubgraph.open_result("design"), pictures / "tutorial-design.svg")
        for name, (result, chart) in TUTORIAL_CHARTS.items():
            hubgraph.open_result(result).charts()[chart].save(pictures / f"tutorial-{name}.svg")


def draw_readme() -> None:
    topology = re.findall(
        r"```yaml\n(.*?)```", (DOCS.parent / "README.md").read_text(encoding="utf-8"), re.S
    )[0]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "hub.yaml").write_text(topology, encoding="utf-8")
        hub = hubgraph.load(path)
    hubgraph.draw(hub, DOCS / "pictures" / "graph.svg")
    envelope = hubgraph.envelope(hub, budget=[1.002, 1.01, 1.05], points=0)
    envelope.charts()["power-envelope-grid"].save(DOCS / "pictures" / "envelope.svg")


if __name__ == "__main__":
    draw_readme()
    draw_tutorial()
