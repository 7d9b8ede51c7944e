"""Small files that a test writes for itself, and ways to read them."""

import openpyxl
import pandas as pd
import pytest

from hubgraph.series.axis import DEFAULT_START, TimeAxis
from hubgraph.series.files.options import FileOptions
from hubgraph.series.files.table import read_table


@pytest.fixture
def table(tmp_path):
    """Read text, bytes, or a mapping of sheet names to rows, with these options."""

    def read(content, **options):
        path = tmp_path / "data"
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for name, rows in content.items():
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, FileOptions(**options), "data.csv")

    return read


@pytest.fixture
def axis_of():
    def build(steps, start=DEFAULT_START, step="1h", zone=None):
        return TimeAxis(pd.Timestamp(start, tz=zone), pd.Timedelta(step), steps)

    return build


@pytest.fixture
def whole_column(axis_of):
    """A column over the file's own span and step, as a hub with no `time` would have it."""

    def read(table, name="price", zone=None, **asked):
        span = table.span(zone)
        if span is None:
            return table.column(name, axis_of(table.rows), **asked).tolist()
        axis = TimeAxis(span.start, span.step, (span.end - span.start) // span.step)
        return table.column(name, axis, **asked).tolist()

    return read
