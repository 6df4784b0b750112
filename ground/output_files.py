"""The files that a user asks for. None takes another's place unasked."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path

from flockstep.errors import InputError


def check_output(path: Path, *, overwrite: bool, how: str = "--force", **sources: object) -> None:
    """Refuse a path at which something would be lost. `how` is the way to allow overwriting.

    Each of `sources`, as in `recording=path`, is never overwritten. It need not be a file.
    """
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file")
    for what, source in sources.items():
        with contextlib.suppress(OSError):  # one of the two does not exist
            if isinstance(source, str | os.PathLike) and path.samefile(source):
                raise InputError(f"{path} is the {what} itself; choose another name")
    if path.is_file() and not overwrite:
        raise InputError(f"{path} already exists; choose another name, or pass {how}")
