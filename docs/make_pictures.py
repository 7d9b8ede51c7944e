"""Draws the README's two pictures from the README's own topology. Run `make docs` after changing either."""

import re
import tempfile
from pathlib import Path

import hubgraph

DOCS = Path(__file__).parent


def main() -> None:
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
    main()
