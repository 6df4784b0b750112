"""From a data file, as it was downloaded or saved, to its text."""

from __future__ import annotations

import gzip
import zlib
from pathlib import Path

from flockstep.errors import InputError
from flockstep.sim.scenario.text import encoding_of

MAX_BYTES = 512 << 20


def read_text(path: Path) -> str:
    """With plain line ends and spaces. It may be gzipped. Errors do not name the file."""
    try:
        if path.exists() and not path.is_file():
            raise InputError("is not a plain file")
        with path.open("rb") as file:
            is_packed = file.peek(2).startswith(b"\x1f\x8b")
            data = (gzip.GzipFile(fileobj=file) if is_packed else file).read(MAX_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError("is a damaged or cut gzip file") from None
    except FileNotFoundError as error:
        raise InputError(f"cannot be read: {error.strerror} (at {path.absolute()})") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES >> 20} MiB")
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")  # only names and comments can be affected
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
