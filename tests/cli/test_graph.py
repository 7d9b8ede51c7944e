import json
import subprocess
import sys

import pytest

import hubgraph
from support import run, site, write


@pytest.fixture
def topology(tmp_path):
    return write(tmp_path, site([1, 2], [10, 30], top={"scenarios": {"busy": {"nodes.load.profile": 70}}}))


@pytest.fixture
def no_solving(monkeypatch):
    monkeypatch.setattr(hubgraph, "solve", lambda *_, **__: pytest.fail("it solved"))


def test_several_formats_at_once_without_loading_the_solver(topology, tmp_path):
    files = [str(tmp_path / "new" / f"a.{own}") for own in ("svg", "html", "gv", "graphml", "mmd", "json")]
    script = (
        "import sys; from hubgraph_cli.main import hubgraph; hubgraph(standalone_mode=False);"
        "assert not {'pyomo', 'oemof', 'highspy'} & sys.modules.keys()"
    )
    arguments = ["graph", str(topology), "--json", *(f"--output={file}" for file in files)]
    done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == {"files": files}
    assert sorted(map(str, (tmp_path / "new").iterdir())) == sorted(files)


@pytest.mark.parametrize(
    ("options", "shown"),
    [
        (["--flows"], ">40 kWh<"),
        (["--step", 0], ">10 kW<"),
        (["--sankey"], ">40 kWh imported<"),
        (["--sankey", "--step", 1], ">30 kW imported<"),
        (["--flows", "--scenario", "busy"], ">140 kWh<"),
        (["--set", "nodes.grid.import.max=55"], ">≤ 55 kW<"),
    ],
)
def test_options(topology, tmp_path, options, shown):
    assert run("graph", topology, "-o", tmp_path / "hub.svg", *options).exit_code == 0
    assert shown in (tmp_path / "hub.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "hub.jpg"], ".svg, .png, .pdf, .html, .dot, .gv, .graphml, .mmd, .json"),
        (["-o", "hub"], "has no extension"),
        (["-o", "hub.dot", "--sankey"], "a Sankey diagram is a picture"),
        (["--step", 2], "from 0 to 1"),
    ],
)
def test_refusals_come_before_solving_or_writing(
    topology, tmp_path, monkeypatch, no_solving, options, message
):
    monkeypatch.chdir(tmp_path)
    refused = run("graph", topology, "--flows", "-o", "good.svg", *options)
    assert refused.exit_code == 2
    assert message in refused.stderr
    assert list(tmp_path.iterdir()) == [topology]


def test_a_saved_result_is_drawn_without_solving(topology, tmp_path, request):
    folder, picture = tmp_path / "result", tmp_path / "hub.svg"
    hubgraph.solve(hubgraph.load(topology)).save(folder)
    request.getfixturevalue("no_solving")
    assert run("graph", folder, "-o", picture).exit_code == 0
    assert ">40 kWh<" in picture.read_text(encoding="utf-8")
    assert "cannot change" in run("graph", folder, "-o", picture, "--scenario", "busy").stderr
    assert "is the file being drawn" in run("graph", folder, "-o", folder / "summary.json").stderr


def test_an_infeasible_hub_has_a_graph_but_no_flows(topology, tmp_path):
    arguments = ("graph", topology, "--set", "nodes.grid.import.max=1", "-o", tmp_path / "hub.svg")
    assert run(*arguments, "--flows").exit_code == 3
    assert not (tmp_path / "hub.svg").exists()
    assert run(*arguments).exit_code == 0
