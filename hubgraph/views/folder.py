"""A result's folder: `summary.json`, which holds all of it, and a file for each table."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import cast

from hubgraph.documents.common import ResultDocument, TableFormat
from hubgraph.errors import InputError
from hubgraph.version import RESULT_FORMAT
from hubgraph.views.kinds.registry import KINDS, view_class, view_of
from hubgraph.views.table_files import check_format, write_csv, write_parquet
from hubgraph.whole_files import replacing

SUMMARY = "summary.json"


def to_json(result: Mapping[str, object]) -> str:
    return json.dumps(result, ensure_ascii=False)


def check_folder(folder: Path, kind: str, table_format: TableFormat = "csv") -> list[Path]:
    """Refuse a folder that cannot be written, or holds others' files of our names.

    Returns an earlier result's.
    """
    check_format(table_format)
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))  # noqa: PTH110
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(
            f"{folder}: cannot be written: {nearest} is {'read-only' if nearest.is_dir() else 'a file'}."
        )
    if nearest != folder:
        return []
    earlier = _files_of_earlier_result(folder)
    ours = [folder / SUMMARY] + [folder / f"{name}.{table_format}" for name in view_class(kind).table_names()]
    for path in ours:
        if path.exists() and path not in earlier:
            raise InputError(
                f"{path} is not from an earlier result, and might be overwritten. Choose another folder."
            )
    return earlier


def _files_of_earlier_result(folder: Path) -> list[Path]:
    """Only names that we could have written, whatever its summary says."""
    try:
        before = read_folder(folder)
        names = [name for name in view_class(before["kind"]).table_names() if name in before["tables"]]
    except (InputError, KeyError, TypeError):
        return []
    extension = "parquet" if before.get("table_format") == "parquet" else "csv"
    return [folder / SUMMARY] + [folder / f"{name}.{extension}" for name in names]


def write_folder(result: ResultDocument, folder: Path, table_format: TableFormat = "csv") -> None:
    earlier = check_folder(folder, result["kind"], table_format)
    made, is_ascii = view_of(result).tables(), not _is_foreign(result)
    summary = {key: own for key, own in result.items() if key != "table_format"} | {"tables": list(made)}
    if table_format != "csv":
        summary["table_format"] = table_format
    with replacing(folder) as draft:
        draft.mkdir()
        for name, table in made.items():
            if table_format == "csv":
                write_csv(table, draft / f"{name}.csv", is_ascii=is_ascii)
            else:
                write_parquet(table, draft / f"{name}.parquet")
        (draft / SUMMARY).write_text(to_json(summary), encoding="utf-8")
        written = {path.name for path in draft.iterdir()}
    for path in earlier:
        if path.name not in written:
            path.unlink(missing_ok=True)


def _is_foreign(result: ResultDocument) -> bool:
    return not to_json({key: result.get(key) for key in ("hub", "cases", "costs")}).isascii()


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
