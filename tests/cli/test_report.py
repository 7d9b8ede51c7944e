"""`hubgraph report`, and `--report` on a solving command."""

import json

import pytest

from support import run, site, write


@pytest.fixture
def saved(tmp_path):
    topology = write(tmp_path, site([1, 2], 5))
    assert run("solve", topology, "-o", tmp_path / "out", "--report").exit_code == 0
    topology.unlink()
    return tmp_path / "out"


def test_the_page_is_made_again_without_the_topology(saved):
    first = (saved / "report.html").read_bytes()
    (saved / "report.html").unlink()
    assert run("report", saved).exit_code == 0
    assert (saved / "report.html").read_bytes() == first


@pytest.mark.parametrize(("form", "start"), [("svg", b"<svg"), ("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_each_chart_is_saved(saved, tmp_path, form, start):
    done = run(
        "report", saved, "-o", tmp_path / "page.html", "--charts", tmp_path / "charts", "--format", form
    )
    assert "wrote 2 charts" in done.stderr
    assert (tmp_path / "page.html").exists()
    files = sorted((tmp_path / "charts").iterdir())
    assert [file.name for file in files] == [f"balance-el.{form}", f"costs.{form}"]
    assert all(file.read_bytes().startswith(start) for file in files)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"flows": {}}, "the entry 'grid->el' is missing"),
        ({"flows": {"grid->el": [5], "el->load": [5]}}, "1 values for 2 steps"),
        ({"costs": {"import": "much"}}, "is damaged"),
        ({"hub": None}, "is damaged"),
        ({"notes": [3]}, "is damaged"),
        ({"kind": "pareto"}, "is damaged"),
    ],
)
def test_a_damaged_summary_is_bad_input_and_leaves_the_page(saved, damage, message):
    summary, page = saved / "summary.json", (saved / "report.html").read_bytes()
    summary.write_text(json.dumps(json.loads(summary.read_bytes()) | damage))
    done = run("report", saved)
    assert done.exit_code == 2
    assert done.stderr.startswith(str(summary))
    assert message in done.stderr
    assert (saved / "report.html").read_bytes() == page


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "summary.json"], "must end in .html"),
        (["--format", "png"], "needs --charts"),
        (["--charts", "charts", "--format", "gif"], "'svg', 'png', 'pdf'"),
        (["--charts", "summary.json"], "cannot be written"),
    ],
)
def test_bad_options_are_explained(saved, monkeypatch, options, message):
    monkeypatch.chdir(saved)
    done = run("report", ".", *options)
    assert done.exit_code == 2
    assert message in done.stderr


def test_a_folder_with_no_result_is_bad_input(tmp_path):
    done = run("report", tmp_path)
    assert done.exit_code == 2
    assert "A result is a folder written with -o" in done.stderr
