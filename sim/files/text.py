"""From a data file, as it was downloaded or saved, to its text."""

from __future__ import annotations

import contextlib
import gzip
import io
import shutil
import zipfile
import zlib
from pathlib import Path
from typing import IO, BinaryIO, cast

from flockstep.errors import InputError
from flockstep.sim.scenario.text import decoded

_GZIP, _COMPRESS = b"\x1f\x8b", b"\x1f\x9d"
_NAMES = {_GZIP: "gzip", b"PK": "zip"}


def read_text(path: Path, max_mib: int) -> str:
    """With plain line ends and spaces. Errors do not name the file.

    It may be packed as .gz, .Z or .bz2, or be the only file in a .zip.
    """
    text = decoded(_unpacked(path, max_mib))
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


class _BoundedCopy:
    """Both ends of a copy, whose source runs dry once too much has come out.

    `write` must not raise instead: ncompress would abort the process.
    """

    def __init__(self, source: IO[bytes] | io.BufferedIOBase, max_bytes: int) -> None:
        self._source, self._max_bytes = source, max_bytes
        self.data = bytearray()

    def read(self, size: int = -1) -> bytes:
        return self._source.read(size) if len(self.data) <= self._max_bytes else b""

    def write(self, chunk: bytes) -> int:
        if len(self.data) <= self._max_bytes:
            self.data += chunk
        return len(chunk)


def _unpacked(path: Path, max_mib: int) -> bytearray:
    too_large = f"is larger than the limit of {max_mib} MiB"
    try:
        if path.exists() and not path.is_file():
            raise InputError("is not a plain file")
        if path.stat().st_size > max_mib << 20:
            raise InputError(too_large)
        with path.open("rb") as file:
            magic = file.peek(2)[:2]
            copy = _BoundedCopy(_unpacking(file), max_mib << 20)
            if magic == _COMPRESS:
                _uncompress(cast(BinaryIO, copy))
            else:
                shutil.copyfileobj(copy, copy)
    except InputError:
        raise
    except (gzip.BadGzipFile, EOFError, zlib.error, zipfile.BadZipFile):
        raise InputError(f"is a damaged or cut {_NAMES.get(magic, 'bzip2')} file") from None
    except FileNotFoundError as error:
        raise InputError(f"cannot be read: {error.strerror} (at {path.absolute()})") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(copy.data) > max_mib << 20:
        raise InputError(f"{too_large} once it is unpacked")
    return copy.data


def _unpacking(file: io.BufferedReader) -> IO[bytes] | io.BufferedIOBase:
    start = file.peek(10)
    if start.startswith(_GZIP):
        return gzip.GzipFile(fileobj=file)
    if start.startswith(b"BZh") and start[4:10] == b"1AY&SY":
        import bz2

        return bz2.BZ2File(file)
    if start.startswith(b"PK\x03\x04") and zipfile.is_zipfile(file):
        archive = zipfile.ZipFile(file)
        if len(members := archive.infolist()) == 1:
            with contextlib.suppress(RuntimeError):  # it has a password, or an unknown method
                return archive.open(members[0])
    file.seek(0)
    return file


def _uncompress(copy: BinaryIO) -> None:
    import ncompress

    try:
        ncompress.decompress(copy, copy)
    except ValueError:
        raise InputError("is a damaged .Z file") from None
