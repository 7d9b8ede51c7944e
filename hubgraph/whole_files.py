"""Files and folders that are written whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hubgraph.errors import InputError


def _beside(path: Path, purpose: str) -> Path:
    return path.with_name(f".{purpose}-{os.getpid()}-{path.name}")


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    elif path.exists():
        path.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft path with the same extension. It takes the place of `path` only if all goes well."""
    draft = None
    try:
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = _beside(target, "draft")
        yield draft
        if draft.is_dir() and target.is_dir():
            _swap_contents(draft, target)
        else:
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from None
    finally:
        if draft is not None:
            _remove(draft)


def _swap_contents(draft: Path, target: Path) -> None:
    """A folder that exists may be a shell's working directory or hold other files, so it stays."""
    for entry in sorted(draft.iterdir()):
        if (target / entry.name).is_dir():
            _remove(target / entry.name)
        entry.replace(target / entry.name)
