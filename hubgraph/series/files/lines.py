"""Rows that stay lines of text until asked for. Splitting a long file costs more than all the rest."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import overload

import numpy as np
import pandas as pd

from hubgraph.series.axis import Floats


@dataclass(frozen=True)
class SplitLines(Sequence[list[str]]):
    """The rows of a text that holds no quotation marks."""

    lines: list[str]
    delimiter: str

    def __len__(self) -> int:
        return len(self.lines)

    @overload
    def __getitem__(self, index: int) -> list[str]: ...
    @overload
    def __getitem__(self, index: slice) -> "SplitLines": ...
    def __getitem__(self, index: int | slice) -> "list[str] | SplitLines":
        if isinstance(index, slice):
            return SplitLines(self.lines[index], self.delimiter)
        return self.lines[index].split(self.delimiter)

    def __iter__(self) -> Iterator[list[str]]:
        return (line.split(self.delimiter) for line in self.lines)

    @cached_property
    def width(self) -> int:
        delimiter = self.delimiter
        return max([line.count(delimiter) for line in self.lines], default=-1) + 1

    def cells(self, column: int) -> list[str]:
        """Raises IndexError if a row is too short."""
        delimiter, splits = self.delimiter, column + 1
        return [line.split(delimiter, splits)[column] for line in self.lines]

    def plain_numbers(self, columns: list[int], decimal: str) -> dict[int, Floats]:
        """Those of the columns that hold only empty cells and finite numbers with this decimal mark."""
        text = "\n".join(self.lines)
        if "\0" in text or decimal == self.delimiter or not self.delimiter.isascii():
            return {}
        try:
            frame = pd.read_csv(
                io.BytesIO(text.encode()),
                sep=self.delimiter,
                decimal=decimal,
                header=None,
                usecols=columns,
                quoting=csv.QUOTE_NONE,
                skip_blank_lines=False,
                keep_default_na=False,
                na_values=[""],
                low_memory=False,
            )
        except (ValueError, OverflowError):
            return {}
        if len(frame) != len(self):
            return {}
        found = {
            column: frame[column].to_numpy(np.float64)
            for column in columns
            if frame[column].dtype.kind in "if"
        }
        return {column: values for column, values in found.items() if not np.isinf(values).any()}
