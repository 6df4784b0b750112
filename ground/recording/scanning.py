"""Finds the messages of an MCAP file without its index, which a cut or damaged file lacks."""

from __future__ import annotations

import mmap
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

import lz4.frame

MAGIC = b"\x89MCAP0\r\n"
_RECORD = struct.Struct("<BQ")  # opcode, length
_CHUNK = struct.Struct("<QQQI7sQ")  # first and last time, size, CRC, compression, stored size
_MESSAGE = struct.Struct("<HIQQ")  # channel, sequence, two times
_LZ4 = b"\x03\x00\x00\x00lz4"
_LZ4_OFFSET = _RECORD.size + 28
_HEADER, _MESSAGE_OPCODE, _CHUNK_OPCODE, _MESSAGE_INDEX, _METADATA, _DATA_END = 1, 5, 6, 7, 12, 15
_LARGEST_CHUNK_BYTES = 64 << 20


@dataclass
class Chunk:
    offset: int  # of its record's content
    time_ns: int
    channel: int | None = None  # known without decompressing only if its index follows it


@dataclass
class Contents:
    metadata: dict[str, dict[str, str]] = field(default_factory=dict)
    chunks: list[Chunk] = field(default_factory=list)
    skipped_offsets: list[int] = field(default_factory=list)  # where damage begins
    has_end: bool = False


def scan(data: mmap.mmap) -> Contents:
    """Walk the records. After one that makes no sense, go on from the next chunk."""
    contents = Contents()
    offset = len(MAGIC)
    while offset + _RECORD.size <= len(data) and not contents.has_end:
        try:
            offset = _take_record(data, offset, contents)
        except (ValueError, struct.error):
            following = data.find(_LZ4, offset + _LZ4_OFFSET + 1)
            if following < 0:
                break
            contents.skipped_offsets.append(offset)
            offset = following - _LZ4_OFFSET
    return contents


def _take_record(data: mmap.mmap, offset: int, contents: Contents) -> int:
    opcode, length = _RECORD.unpack_from(data, offset)
    start = offset + _RECORD.size
    if start + length > len(data):
        raise ValueError("the record is cut")
    if opcode == _CHUNK_OPCODE:
        time_ns, _, _, _, compression, stored = _CHUNK.unpack_from(data, start)
        if compression != _LZ4 or stored != length - _CHUNK.size:
            raise ValueError("the chunk's lengths disagree")
        contents.chunks.append(Chunk(start, time_ns))
    elif opcode == _MESSAGE_INDEX and contents.chunks and length == 22:  # of one message
        contents.chunks[-1].channel = int.from_bytes(data[start : start + 2], "little")
    elif opcode == _METADATA:
        name, end = _string(data, start)
        pairs, end = {}, end + 4
        while end < start + length:
            key, end = _string(data, end)
            pairs[key], end = _string(data, end)
        if end != start + length:
            raise ValueError("the metadata's lengths disagree")
        contents.metadata[name] = pairs
    elif opcode == _DATA_END and length == 4:
        contents.has_end = True
    elif opcode != _HEADER or offset != len(MAGIC):
        raise ValueError("no such record is written")
    return int(start + length)


def _string(data: mmap.mmap, offset: int) -> tuple[str, int]:
    (length,) = struct.unpack_from("<I", data, offset)
    end = offset + 4 + length
    if end > len(data):
        raise ValueError("the text is cut")
    return data[offset + 4 : end].decode(), end


def messages_of(data: mmap.mmap, chunk: Chunk) -> Iterator[tuple[int, memoryview]]:
    """Each message's channel and bytes. Raises ValueError if the chunk is damaged."""
    _, _, size, crc, _, stored = _CHUNK.unpack_from(data, chunk.offset)
    start = chunk.offset + _CHUNK.size
    try:
        decompressor = lz4.frame.LZ4FrameDecompressor()
        records = decompressor.decompress(
            data[start : start + stored], min(size, _LARGEST_CHUNK_BYTES)
        )
    except RuntimeError:
        raise ValueError("the chunk does not decompress") from None
    if len(records) != size or zlib.crc32(records) != crc:
        raise ValueError("the chunk's CRC is wrong")
    offset = 0
    while offset + _RECORD.size <= size:
        opcode, length = _RECORD.unpack_from(records, offset)
        offset += _RECORD.size
        if opcode == _MESSAGE_OPCODE and _MESSAGE.size <= length <= size - offset:
            channel = _MESSAGE.unpack_from(records, offset)[0]
            yield channel, memoryview(records)[offset + _MESSAGE.size : offset + length]
        offset += length
