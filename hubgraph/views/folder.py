"""A result's folder: `summary.json`, which holds all of it, and a CSV file for each table."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import cast

import pandas as pd

from hubgraph.documents.common import ResultDocument
from hubgraph.errors import InputError
from hubgraph.version import RESULT_FORMAT
from hubgraph.views.kinds.registry import KINDS, view_of
from hubgraph.whole_files import replacing

SUMMARY = "summary.json"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def to_json(result: Mapping[str, object]) -> str:
    return json.dumps(result, ensure_ascii=False)


def check_folder(folder: Path, kind: str) -> list[Path]:
    """Refuse a folder that cannot be written, or holds others' files of our names.

    Returns an earlier result's.
    """
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))  # noqa: PTH110
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(
            f"{folder}: cannot be written: {nearest} is {'read-only' if nearest.is_dir() else 'a file'}."
        )
    if nearest != folder:
        return []
    earlier: list[Path] = []
    try:
        before = read_folder(folder)
        earlier = [folder / SUMMARY] + [
            folder / f"{name}.csv" for name in KINDS[before["kind"]].table_names() if name in before["tables"]
        ]
    except (InputError, KeyError):
        pass
    for path in [folder / SUMMARY] + [folder / f"{name}.csv" for name in KINDS[kind].table_names()]:
        if path.exists() and path not in earlier:
            raise InputError(
                f"{path} is not from an earlier result, and might be overwritten. Choose another folder."
            )
    return earlier


def write_folder(result: ResultDocument, folder: Path) -> None:
    earlier = check_folder(folder, result["kind"])
    made = view_of(result).tables()
    with replacing(folder) as draft:
        draft.mkdir()
        for name, table in made.items():
            # The mark makes Excel read the names as UTF-8.
            _as_text(table).to_csv(
                draft / f"{name}.csv", index=False, encoding="utf-8-sig" if _is_foreign(result) else "utf-8"
            )
        (draft / SUMMARY).write_text(to_json({**result, "tables": list(made)}), encoding="utf-8")
    for path in earlier:
        if path.name != SUMMARY and path.stem not in made:
            path.unlink(missing_ok=True)


def _is_foreign(result: ResultDocument) -> bool:
    return not to_json({key: result.get(key) for key in ("hub", "cases", "costs")}).isascii()


def _no_formula(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    """A spreadsheet takes text that starts with = for a formula, unless an apostrophe comes first."""
    table = table.copy()
    for name, column in table.items():
        if not pd.api.types.is_numeric_dtype(column):
            # A year repeats its names and times, so each distinct value is turned into text once.
            codes, distinct = pd.factorize(column)
            texts = [str(cell) if isinstance(cell, pd.Timestamp) else _no_formula(cell) for cell in distinct]
            table[name] = pd.Series([*texts, None], dtype=object).to_numpy()[codes]
    return table.rename(columns=_no_formula)


def read_folder(folder: Path) -> ResultDocument:
    path = folder / SUMMARY if folder.is_dir() else folder
    try:
        result = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read: {error.strerror}. A result is a folder written with -o."
        ) from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: is not JSON, so it is no hubgraph result.") from None
    if not isinstance(result, dict) or not {"kind", "format", "hub", "status"} <= result.keys():
        raise InputError(f"{path}: is no hubgraph result.")
    if result["format"] != RESULT_FORMAT or result["kind"] not in KINDS:
        raise InputError(f"{path}: was written by a newer hubgraph. Update to read it.")
    return cast(ResultDocument, result)
