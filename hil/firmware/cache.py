"""The user's cache of what has been built, each thing under a hash of all that went into it."""

from __future__ import annotations

import contextlib
import hashlib
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path

from flockstep.errors import RunError

_KEPT_FOR_S = 7 * 24 * 3600


def cache_folder(kind: str) -> Path:
    root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = root.absolute() / "flockstep" / kind
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        raise RunError(f"{folder} cannot be written; set XDG_CACHE_HOME to a folder that can")
    return folder


def digest(*recipe: object) -> str:
    return hashlib.sha256(repr(recipe).encode()).hexdigest()[:16]


def kept(folder: Path, make: Callable[[Path], Path]) -> Path:
    """The folder. If it is not there, it is the one that `make` fills within a scratch folder."""
    if not folder.is_dir():
        _forget_old_builds(folder.parent)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            made = make(Path(scratch))
            with contextlib.suppress(OSError):  # another process has just built the same
                made.rename(folder)
    os.utime(folder)
    return folder


def unpack(files: Mapping[str, bytes], folder: Path) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _forget_old_builds(cache: Path) -> None:
    for folder in cache.iterdir():
        with contextlib.suppress(OSError):
            if folder.stat().st_mtime < time.time() - _KEPT_FOR_S:
                shutil.rmtree(folder)
