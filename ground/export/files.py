"""The files that an export writes."""

from __future__ import annotations

import contextlib
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

from flockstep.errors import InputError, RunError
from flockstep.ground.output_files import check_output

_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_LONGEST_STEM = 56  # characters of up to four bytes, within a file name's 255


def plain_names(names: Sequence[str]) -> list[str]:
    """Names fit for files and topics: letters, digits, _ and -, and distinct in any letter case."""
    stems = [re.sub(r"[^\w-]+", "_", name).strip("_-")[:_LONGEST_STEM] for name in names]
    plain = [""] * len(names)
    # A name that is plain already has the first claim to itself.
    for index in sorted(range(len(names)), key=lambda index: stems[index] != names[index]):
        stem = stems[index] or "spacecraft"
        taken = {name.casefold() for name in plain}
        plain[index] = next(
            name
            for name in itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))
            if name.casefold() not in taken and not _WINDOWS_DEVICE.fullmatch(name)
        )
    return plain


def claim(paths: Iterable[Path], source: Path | None, *, overwrite: bool) -> None:
    """Refuse before anything is written if a file would be lost. Then make the folders."""
    claimed: dict[Path, Path] = {}
    for path in paths:
        if path.resolve() in claimed:
            raise InputError(f"{path} is named for two exports")
        claimed[path.resolve()] = path
        check_output(path, overwrite=overwrite, recording=source)
    for path in claimed.values():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{path.parent} cannot be made a folder: {error.strerror}") from None


@contextlib.contextmanager
def whole_file(path: Path, encoding: str | None = None) -> Iterator[IO[Any]]:
    """Binary unless it has an encoding. If the writing fails, no part stays to pass for all."""
    try:
        file = path.open("w", encoding=encoding, newline="") if encoding else path.open("wb")
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None
    try:
        with file:
            yield file
    except BaseException as error:
        if path.is_file() and not path.is_symlink():
            path.unlink()
        if isinstance(error, OSError):
            raise RunError(f"{path} could not be written: {error.strerror or error}") from None
        raise
