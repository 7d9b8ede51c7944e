"""Time reading a year of quarter hours against pandas.read_csv with date parsing.

python benchmarks/reading.py [FILE]

FILE, if given, has local stamps for 2020 in Europe/Berlin in its first column.
"""

import sys
import tempfile
import timeit
from pathlib import Path

import numpy as np
import pandas as pd

from hubgraph.series.axis import TimeAxis
from hubgraph.series.files.options import FileOptions
from hubgraph.series.files.table import read_table

START = pd.Timestamp("2020-01-01", tz="Europe/Berlin")
STEP = pd.Timedelta("15min")
STEPS = 366 * 96


def write_year(path: Path) -> None:
    values = np.random.default_rng(0).uniform(5, 150, (STEPS, 4)).round(3)
    stamps = TimeAxis(START, STEP, STEPS).index.tz_localize(None).rename("time")
    pd.DataFrame(values, stamps, ["power", "heat", "power_price", "gas_price"]).to_csv(path)


def with_hubgraph(path: Path) -> None:
    table = read_table(path, FileOptions(), path.name)
    axis = TimeAxis(START, STEP, STEPS)
    for name in table.names:
        table.column(name, axis)


def with_pandas(path: Path) -> None:
    pd.read_csv(path, index_col=0, parse_dates=True)


def report(path: Path) -> None:
    ours, theirs = (
        min(timeit.repeat(lambda read=read: read(path), "gc.enable()", number=1, repeat=15))
        for read in (with_hubgraph, with_pandas)
    )
    print(f"hubgraph {ours * 1e3:.0f} ms, pandas {theirs * 1e3:.0f} ms, ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        report(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as folder:
            write_year(Path(folder, "year.csv"))
            report(Path(folder, "year.csv"))
