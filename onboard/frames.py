"""The frames that a bench and a flight computer exchange, on any link (docs/links.md)."""

from __future__ import annotations

import enum
import struct
import zlib
from typing import NamedTuple

from cobs import cobs

VERSION = 1
DEFAULT_BAUD = 115_200
SEQUENCE_MASK = 0xFFFF_FFFF
MAX_FRAME_BYTES = 1 << 16  # far beyond any frame: what is longer is not worth holding

# How each payload begins.
HELLO = struct.Struct(">BI")  # version, dictionary hash
WELCOME = struct.Struct(">BII")  # version, dictionary hash, build id; then START, then a name
START = struct.Struct(">BII")  # cause, address, status
HEALTH = struct.Struct(">III")  # the core's time in ns, stack bytes, bad frames; then its output

_HEADER = struct.Struct(">BI")
_CRC_BYTES = 4


class Kind(enum.IntEnum):
    HELLO = 0x01
    EXCHANGE = 0x02
    WELCOME = 0x81
    ANSWER = 0x82
    STRANGER = 0x83
    REFUSAL = 0x84


class StartCause(enum.IntEnum):
    UNKNOWN = 0
    POWER_ON = 1
    RESET_PIN = 2
    SOFTWARE = 3
    WATCHDOG = 4
    BROWN_OUT = 5
    FAULT = 6


class Frame(NamedTuple):
    kind: int
    sequence: int
    payload: bytes


def pack(kind: int, sequence: int, payload: bytes) -> bytes:
    body = _HEADER.pack(kind, sequence) + payload
    return body + zlib.crc32(body).to_bytes(_CRC_BYTES)


def unpack(data: bytes) -> Frame | None:
    """None if it is damaged."""
    body, crc = data[:-_CRC_BYTES], data[-_CRC_BYTES:]
    if len(body) < _HEADER.size or zlib.crc32(body) != int.from_bytes(crc):
        return None
    kind, sequence = _HEADER.unpack_from(body)
    return Frame(kind, sequence, body[_HEADER.size :])


def to_wire(frame: bytes) -> bytes:
    """A packed frame, for a stream of bytes. The first zero ends whatever noise came before."""
    return b"\0%b\0" % cobs.encode(frame)


class Deframer:
    """Finds the frames in a stream of bytes."""

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> list[bytes]:
        """The packed frames that these bytes end. One that is not COBS comes out empty."""
        *finished, rest = (self._unfinished + data).split(b"\0")
        self._unfinished = rest[:MAX_FRAME_BYTES]
        return [_decoded(piece) for piece in finished if piece]


def _decoded(piece: bytes) -> bytes:
    try:
        return bytes(cobs.decode(piece))
    except cobs.DecodeError:
        return b""
