"""Peaks, blocks, a standing charge, a quadratic cost and modules, together in the studies beyond `solve`.

A load of 10 for one hour takes g from an engine in modules of 4, which cost 1 each, and 10 - g from the grid.
The grid costs 1 + 2 for the peak + 1 in its block, and 5 standing. The engine costs g^2 / 4.
So g = 8, in two modules: 2 + 16 + 8 + 5 = 31. With no engine the cost is 45.
"""

import pytest

import hubgraph
from support import site, write


@pytest.fixture
def path(tmp_path):
    engine = {"type": "source", "bus": "el", "quadratic_cost": 0.25, "size": {"cost": 0.25, "unit": 4}}
    top = {
        "scenarios": {"none": {"nodes.engine.enabled": False}, "idle": {"nodes.load.profile": 0}},
        "uncertainty": {"scenarios": {"base": 0.25, "idle": 0.75}},
    }
    hub = site(1, 10, time={"steps": 1}, top=top, engine=engine)
    hub["nodes"]["grid"]["import"] |= {
        "peaks": {"anytime": {"price": 2}},
        "blocks": {"tiers": [{"width": 20, "price": 1}, {"price": 3}]},
        "standing_charge": {"amount": 5},
    }
    return write(tmp_path, hub)


def costs(result):
    return pytest.approx([case["total_cost"] for case in result["cases"]], rel=1e-3)


def test_batches(path):
    """One module of 10 costs 2.5, and still runs at 8."""
    assert costs(hubgraph.compare(path, ["base", "none"])) == [31, 45]
    assert costs(hubgraph.sweep(path, {"nodes.engine.size.unit": [4, 10]})) == [31, 31.5]
    assert costs(hubgraph.solve_fleet([hubgraph.load(path), hubgraph.load(path, "none")])) == [31, 45]


def test_hedge(path):
    """At 2 a module, the first pays by saving 12 in a quarter of the cases. The second would save 4."""
    result = hubgraph.hedge(hubgraph.load(path, overrides={"nodes.engine.size.cost": 0.5}))
    assert result["sizes"] == {"engine->el": pytest.approx(4)}
    assert result["expected_cost"] == pytest.approx(2 + 5 + (4 + 24) / 4, rel=1e-3)


def test_follow(path, tmp_path):
    """The sizes stay at two modules, to which an import of 7 leaves 3: 2 + 2.25 + 28 + 5."""
    (tmp_path / "wanted.csv").write_text("grid\n7\n")
    result = hubgraph.follow(hubgraph.load(path), tmp_path / "wanted.csv")
    assert result["total_cost"] == pytest.approx(37.25, rel=1e-3)
