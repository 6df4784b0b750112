"""Puts a file's name before an error about its contents."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path

from flockstep.errors import InputError


@contextlib.contextmanager
def blaming(file: Path | str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
