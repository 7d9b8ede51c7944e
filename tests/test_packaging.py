"""What an install from a wheel holds."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_every_package_is_listed():
    """An editable install finds an unlisted folder all the same, so only users would miss it."""
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
    folders = {path.parent.relative_to(ROOT) for path in (ROOT / "hubgraph").rglob("*.py")}
    assert {".".join(folder.parts) for folder in folders} <= set(listed["packages"])
