"""The campus, on its week."""

import hubgraph
from support import run


def test_a_new_copy_sizes_every_heat_pump_with_no_warning(tmp_path):
    assert run("new", tmp_path / "site", "--example", "campus").exit_code == 0
    result = hubgraph.solve(hubgraph.load(tmp_path / "site" / "site.yaml", "week")).summary
    assert result["status"] == "optimal"
    assert sum(size > 0 for name, size in result["sizes"].items() if "pump" in name) == 24
    assert not [note for note in result["notes"] if note.startswith("warning")]
