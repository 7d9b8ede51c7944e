"""A result's charts as picture files."""

from pathlib import Path

import vl_convert

from hubgraph.documents.common import ResultDocument
from hubgraph.views.charts.catalogue import figures
from hubgraph.views.charts.figure import Spec
from hubgraph.whole_files import replacing

_PNG_SCALE = 3


def _picture(spec: Spec, form: str) -> bytes:
    if form == "png":
        return vl_convert.vegalite_to_png(spec, scale=_PNG_SCALE)
    return vl_convert.vegalite_to_pdf(spec) if form == "pdf" else vl_convert.vegalite_to_svg(spec).encode()


def save_charts(document: ResultDocument, folder: Path, form: str) -> int:
    """Write `NAME.svg`, `.png` or `.pdf` for each chart, and return how many there are."""
    made = figures(document)
    for figure in made:
        with replacing(folder / f"{figure.name}.{form}") as draft:
            draft.write_bytes(_picture(figure.spec, form))
    return len(made)
