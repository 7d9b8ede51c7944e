"""What `check` reports."""

from typing import Any, TypedDict

from hubgraph.documents.outline import Outline


class SeriesRange(TypedDict):
    min: float
    mean: float
    max: float


class FileRead(TypedDict):
    file: str
    reading: dict[str, Any]
    """Whatever its reader found out, which differs by format."""
    series: dict[str, SeriesRange]


class CheckDocument(TypedDict):
    kind: str
    status: str
    hub: Outline
    files: list[FileRead]
    scenarios: list[str]
    warnings: list[str]
    notes: list[str]
