"""The tutorial's commands run with no warning, and print what it quotes."""

import re
import runpy
from pathlib import Path

from pytest import approx

import hubgraph
from hubgraph_topologies.generate_dairy import files

DOCS = Path(__file__).parent.parent / "docs"
FIGURE = re.compile(r"-?\d[\d,]*\.\d+")


def parts(line):
    figures = [float(own.replace(",", "")) for own in FIGURE.findall(line)]
    return FIGURE.sub("#", line).split(), figures


def is_printed(line, printed):
    """Figures may differ within the solver's gap, and a saving is the difference of two such."""
    words, figures = parts(line)
    return (words, approx(figures, rel=2e-3, abs=0.011)) in map(parts, printed.splitlines())


def test_the_tutorial_prints_what_it_quotes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shipped = hubgraph.example("dairy").read_text("utf-8") + "".join(files().values())
    quoted = ""
    for block, language, printed in runpy.run_path(str(DOCS / "make_pictures.py"))["follow_tutorial"]():
        quoted += block
        for line in filter(None, block.splitlines()):
            if language == "text":
                assert is_printed(line, printed), f"{line}\nis not in\n{printed}"
            else:
                assert line.removesuffix("...") in shipped
    in_prose = re.findall(r"\*\*([\d,.]+)", (DOCS / "tutorial.md").read_text("utf-8"))
    assert len(in_prose) > 3
    assert [figure for figure in in_prose if figure not in quoted] == []


def test_its_files_are_what_the_script_writes():
    folder = hubgraph.example().parent
    assert {path.name: path.read_text("utf-8") for path in folder.glob("dairy-*.csv")} == files()
