"""The keys that say how to read a file, where the file itself does not."""

import codecs
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from hubgraph.series.zones import find_zone

Fill = Literal["previous", "interpolate"] | float

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class FileOptions(BaseModel):
    """How to read a table. Whatever is left out is detected."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    sheet: str | int | None = Field(
        default=None,
        description="The sheet of a workbook, by name or by number from 1. Needed if several hold data.",
    )
    layout: Literal["columns", "rows"] | None = Field(
        default=None, description="Whether each series is a column or a row."
    )
    encoding: str | None = Field(default=None, description="The text encoding, such as `cp1252` or `gbk`.")
    delimiter: str | None = Field(
        default=None, description="The character between cells, or `tab` or `space`."
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark. The other of the two then marks thousands."
    )
    header_line: int | None = Field(
        default=None, ge=0, description="The line, from 1, that names the columns; 0 if none does."
    )
    time_column: str | tuple[str, str] | Literal[False] | None = Field(
        default=None,
        description="The column of time stamps, or `[date, time]`; `false` reads the rows by position.",
    )
    day_first: bool | None = Field(
        default=None, description="Whether 01/02/2024 is 1 February (`true`) or 2 January (`false`)."
    )
    timezone: str | None = Field(
        default=None,
        description="The zone of the file's stamps when it is not the hub's: `Europe/Berlin`, `UTC+1`.",
    )
    stamps: Literal["start", "end"] | None = Field(
        default=None, description="Whether a stamp marks the start or the end of its interval."
    )

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            codecs.lookup(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f'no encoding named "{name}". Try utf-8, cp1252 or gbk.') from None
        return name

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, text: str | None) -> str | None:
        if text is None:
            return None
        mark = _DELIMITER_NAMES.get(text.lower(), text)
        if len(mark) != 1 or mark in '"\r\n\0' or mark.isalnum():
            raise ValueError('expected one character such as ";", or tab or space')
        return mark

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is not None:
            find_zone(name)
        return name
