"""CCSDS Space Packets as bytes: the header, big-endian fields and the CRC."""

import struct
from array import array
from math import inf, isfinite

HEADER = ">HHHqB"  # identity, sequence, length, time_ns, spacecraft
HEADER_BYTES = 15
PRIMARY_HEADER_BYTES = 6
CRC_BYTES = 2
VERSION_AND_FLAG_MASK = 0xE800
HAS_SECONDARY_HEADER = 0x0800
UNSEGMENTED = 0xC000
APID_MASK = 0x07FF
SEQUENCE_MASK = 0x3FFF
MAX_F32 = 3.4028234e38
(QUIET_NAN,) = struct.unpack(">d", b"\x7f\xf8" + bytes(6))


class OutOfRange(Exception):
    """A field is not finite, or is outside the dictionary's limits."""


def _crc_of_byte(byte: int) -> int:
    crc = byte << 8
    for _ in range(8):
        crc = (crc << 1 ^ (0x1021 if crc & 0x8000 else 0)) & 0xFFFF
    return crc


_CRC_TABLE = array("H", [_crc_of_byte(byte) for byte in range(256)])


def crc16(data: memoryview) -> int:
    """It is 0 over bytes that end in their own CRC."""
    crc, table = 0xFFFF, _CRC_TABLE
    for byte in data:
        crc = (crc & 0xFF) << 8 ^ table[byte ^ crc >> 8]
    return crc


class Packet:
    """A whole packet whose CRC is good. It is a view of the input, and lasts as long."""

    def __init__(self, data: memoryview) -> None:
        identity, sequence, _, time_ns, spacecraft = struct.unpack_from(HEADER, data)
        self.data = data
        self.apid: int = identity & APID_MASK
        self.sequence: int = sequence & SEQUENCE_MASK
        self.time_ns: int = time_ns
        self.spacecraft: int = spacecraft


def parse_packet(data: memoryview) -> Packet | None:
    """The packet that `data` begins with, if it does."""
    if len(data) < HEADER_BYTES + CRC_BYTES:
        return None
    identity, sequence, last_index = struct.unpack_from(">HHH", data)
    length = PRIMARY_HEADER_BYTES + last_index + 1
    is_whole = (
        identity & VERSION_AND_FLAG_MASK == HAS_SECONDARY_HEADER
        and sequence & UNSEGMENTED == UNSEGMENTED
        and HEADER_BYTES + CRC_BYTES <= length <= len(data)
        and crc16(data[:length]) == 0
    )
    return Packet(data[:length]) if is_whole else None


class Reader:
    """Takes a packet's fields in order, by their `struct` codes, or raises `OutOfRange`.

    A field beyond the end of an older sender's packet takes its default.
    """

    def __init__(self, packet: Packet) -> None:
        self._data = packet.data
        self._at = HEADER_BYTES
        self._end = len(packet.data) - CRC_BYTES

    def integer(self, code: str, low: float = -inf, high: float = inf, default: int = 0) -> int:
        return self._take(code, low, high, default)[0]

    def real(self, code: str, low: float = -inf, high: float = inf, default: float = 0) -> float:
        return self._take(code, low, high, float(default))[0]

    def reals(
        self, code: str, count: int, low: float = -inf, high: float = inf, default: float = 0
    ) -> tuple[float, ...]:
        return self._take(code * count, low, high, default)

    def member_of(self, enum: tuple[int, ...], default: int = 0) -> int:
        number = self.integer("B", default=default)
        if number not in enum:
            raise OutOfRange
        return number

    def _take(self, codes: str, low: float, high: float, default: float) -> tuple:
        if self._at >= self._end:
            return (default,) * len(codes)
        layout = ">" + codes
        values = struct.unpack_from(layout, self._data, self._at)
        self._at += struct.calcsize(layout)
        for value in values:
            if not (isfinite(value) and low <= value <= high):
                raise OutOfRange
        return values


def _fits(code: str, value: float) -> bool:
    return abs(value) <= MAX_F32 if code == "f" else isfinite(value)


def _sendable(code: str, value: float) -> float:
    """What is not finite goes out as one quiet NaN, since processors make different ones."""
    return value if _fits(code, value) else QUIET_NAN


class Writer:
    """Appends packets to a buffer, each under the same time and sender."""

    def __init__(self, buffer: memoryview) -> None:
        self.buffer = buffer
        self.length = 0
        self.time_ns = 0
        self.spacecraft = 0
        self.sequences: dict[int, int] = {}

    def write_fail_safe(self, apid: int, codes: str, *values: float) -> None:
        """Like `write`, but all zeros if any value is not finite."""
        is_finite = all(map(_fits, codes, values))
        self.write(apid, codes, *(values if is_finite else (0,) * len(values)))

    def write(self, apid: int, codes: str, *values: float) -> None:
        """One packet, with a `struct` code for each value."""
        length = HEADER_BYTES + struct.calcsize(">" + codes) + CRC_BYTES
        packet = self.buffer[self.length : self.length + length]
        sequence = self.sequences.get(apid, 0)
        struct.pack_into(
            HEADER + codes,
            packet,
            0,
            HAS_SECONDARY_HEADER | apid,
            UNSEGMENTED | sequence,
            length - PRIMARY_HEADER_BYTES - 1,
            self.time_ns,
            self.spacecraft,
            *map(_sendable, codes, values),
        )
        struct.pack_into(">H", packet, length - CRC_BYTES, crc16(packet[:-CRC_BYTES]))
        self.sequences[apid] = (sequence + 1) & SEQUENCE_MASK
        self.length += length
