"""Finds the records of a recording without MCAP's index, which a cut or damaged file lacks.

A label, which is a private MCAP record, goes before each chunk and each metadata record. It says
what follows and carries a CRC of it as stored, so a file is checked without being decompressed.
"""

from __future__ import annotations

import contextlib
import os
import struct
import threading
import weakref
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import lz4.frame

from flockstep.errors import InputError

MAGIC = b"\x89MCAP0\r\n"
RECORD = struct.Struct("<BQ")  # opcode, length
MESSAGE = struct.Struct("<BQHIQQ")  # as RECORD, then channel, sequence and two times
MESSAGE_OPCODE, _CHUNK_OPCODE, METADATA_OPCODE = 0x05, 0x06, 0x0C
_CHUNK = struct.Struct("<BQQQQI7sQ")  # as RECORD, two times, size, CRC, compression, stored size
_LABEL = struct.Struct("<QHQIfII")
_LABEL_START = RECORD.pack(0x80, _LABEL.size + 4)
LABEL_BYTES = len(_LABEL_START) + _LABEL.size + 4
_MAX_BYTES = 80 << 20  # twice the largest block, so that no length read makes a huge allocation
_SEARCH_BYTES = 1 << 16


class Label(NamedTuple):
    number: int  # labels count from 0, so a lost one shows
    channel: int  # 0 for metadata
    first_tick: int
    ticks: int
    wall_s: float  # since the recording began
    body_bytes: int
    body_crc: int

    def pack(self) -> bytes:
        fields = _LABEL.pack(*self)
        return _LABEL_START + fields + zlib.crc32(fields).to_bytes(4, "little")


class LabelledFile:
    """A file as long as it was when opened. Any thread may read it, and nothing read is kept."""

    def __init__(self, path: Path, after_close: Callable[[], None] = lambda: None) -> None:
        try:
            if path.exists() and not path.is_file():
                raise InputError(f"{path} is not a flockstep recording: it is not a file")
            self._file = path.open("rb", buffering=0)
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}") from None
        closing = contextlib.ExitStack()
        closing.callback(after_close)
        closing.enter_context(self._file)
        weakref.finalize(self, closing.close)
        self._lock = threading.Lock()
        self.size = os.fstat(self._file.fileno()).st_size

    def read(self, offset: int, length: int) -> bytes:
        with self._lock:
            self._file.seek(min(offset, self.size))
            return self._file.read(max(0, min(length, self.size - offset, _MAX_BYTES)))

    def labels(self) -> Iterator[tuple[int, Label]]:
        """Each sound label whose body is within the file, after the offset of that body."""
        expected_at = search_from = number = 0
        while True:
            label = self._label_at(expected_at, number)
            while label is None:
                expected_at = self._find_label(search_from)
                if expected_at < 0:
                    return
                search_from = expected_at + 1
                label = self._label_at(expected_at, number)
            # If bytes have gone from the body, the next label is nearer than this one says.
            search_from = expected_at + LABEL_BYTES
            yield search_from, label
            expected_at, number = search_from + label.body_bytes, label.number + 1

    def body(self, offset: int, label: Label) -> bytes:
        """Raises ValueError if it is damaged."""
        body = self.read(offset, label.body_bytes)
        if zlib.crc32(body) != label.body_crc:
            raise ValueError("the CRC is wrong")
        return body

    def _label_at(self, offset: int, min_number: int) -> Label | None:
        record = self.read(offset, LABEL_BYTES)
        fields, crc = record[len(_LABEL_START) : -4], int.from_bytes(record[-4:], "little")
        if len(fields) < _LABEL.size or zlib.crc32(fields) != crc:
            return None
        label = Label._make(_LABEL.unpack(fields))
        fits = offset + LABEL_BYTES + label.body_bytes <= self.size
        return label if fits and label.number >= min_number else None

    def _find_label(self, start: int) -> int:
        for offset in range(start, self.size, _SEARCH_BYTES - LABEL_BYTES):
            if (found := self.read(offset, _SEARCH_BYTES).find(_LABEL_START)) >= 0:
                return offset + found
        return -1


def chunk_head(time_ns: int, size: int, stored: int) -> bytes:
    """All of an LZ4 chunk record but its `stored` bytes, which decompress to `size`."""
    length, compression = _CHUNK.size - RECORD.size + stored, b"\x03\0\0\0lz4"
    return _CHUNK.pack(_CHUNK_OPCODE, length, time_ns, time_ns, size, 0, compression, stored)


def message_of(chunk: bytes) -> memoryview:
    """The one message of a chunk record. Raises ValueError if there is none."""
    try:
        _, _, _, _, size, _, _, stored = _CHUNK.unpack_from(chunk)
        record = lz4.frame.LZ4FrameDecompressor().decompress(
            memoryview(chunk)[_CHUNK.size : _CHUNK.size + stored], min(size, _MAX_BYTES)
        )
    except (RuntimeError, struct.error):
        raise ValueError("the chunk does not decompress") from None
    if len(record) != size:
        raise ValueError("the chunk is not of its stated size")
    return memoryview(record)[MESSAGE.size :]


def metadata_of(record: bytes) -> tuple[str, dict[str, str]]:
    """The name and pairs of a metadata record. Raises ValueError if it is not a whole one."""
    end = RECORD.size + int.from_bytes(record[1 : RECORD.size], "little")
    if end > len(record) or record[0] != METADATA_OPCODE:
        raise ValueError("there is no whole metadata record")
    name, offset = _text_at(record, RECORD.size)
    pairs, offset = {}, offset + 4
    while offset < end:
        key, offset = _text_at(record, offset)
        pairs[key], offset = _text_at(record, offset)
    return name, pairs


def _text_at(record: bytes, offset: int) -> tuple[str, int]:
    end = offset + 4 + int.from_bytes(record[offset : offset + 4], "little")
    if end > len(record):
        raise ValueError("a text runs past its record")
    return record[offset + 4 : end].decode(), end
