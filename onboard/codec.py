"""CCSDS Space Packets to and from Python values, driven by a dictionary."""

from __future__ import annotations

import binascii
import functools
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from flockstep.onboard.dictionary import (
    CRC_BYTES,
    HEADER_BYTES,
    STRUCT_CODES,
    Dictionary,
    Field,
    PacketType,
    installed_dictionary,
)

APID_MASK = 0x7FF
SEQUENCE_MASK = 0x3FFF
_HEADER = struct.Struct(">HHHqB")
_PRIMARY_HEADER_BYTES = 6
_TELECOMMAND = 0x1000
_HAS_SECONDARY_HEADER = 0x0800
_UNSEGMENTED = 0xC000


class PacketError(ValueError):
    """Values that do not fit a packet, or bytes that are not one."""


@dataclass(frozen=True)
class Packet:
    """A decoded packet. Enums are names, and arrays are tuples."""

    name: str
    time_ns: int
    spacecraft: int
    sequence: int
    fields: Mapping[str, Any]

    def __getitem__(self, field: str) -> Any:
        return self.fields[field]


def with_crc(body: bytes) -> bytes:
    """Append the CRC-16 that CCSDS uses: polynomial 0x1021, starting from 0xFFFF."""
    return body + binascii.crc_hqx(body, 0xFFFF).to_bytes(CRC_BYTES)


def split(stream: bytes) -> Iterator[bytes]:
    """The packets of a stream, by their length fields. A cut last packet is yielded as it is."""
    start = 0
    while start < len(stream):
        end = start + _PRIMARY_HEADER_BYTES + 1 + int.from_bytes(stream[start + 4 : start + 6])
        yield stream[start:end]
        start = end


def apid_of(data: bytes) -> int:
    return int.from_bytes(data[:2]) & APID_MASK


def with_defaults(data: bytes, packet: PacketType) -> bytes:
    """An older sender's packet at its full length."""
    gained = [field for field in packet.fields if field.is_gained]
    lacking = gained[packet.valid_sizes_bytes.index(len(data)) :]
    tail = b"".join(struct.pack(_format(f), *[f.default] * f.count) for f in lacking)
    return resealed(data[:-CRC_BYTES] + tail)


def resealed(body: bytes) -> bytes:
    """A whole packet from a header and fields that have changed: with a true length, and a CRC."""
    last_index = len(body) + CRC_BYTES - _PRIMARY_HEADER_BYTES - 1
    return with_crc(body[:4] + last_index.to_bytes(2) + body[_PRIMARY_HEADER_BYTES:])


class Codec:
    """Encodes and decodes the packets of one dictionary."""

    def __init__(self, dictionary: Dictionary) -> None:
        self.dictionary = dictionary

    def encode(
        self,
        name: str,
        /,
        *,
        time_ns: int = 0,
        spacecraft: int = 0,
        sequence: int = 0,
        **fields: Any,
    ) -> bytes:
        """One whole packet. Ranges are not checked here: that is the flight computer's job."""
        packet = self.dictionary.packets[name]
        expected = [field.name for field in packet.fields]
        fields = {f.name: _filling(f) for f in packet.fields if f.optional or f.is_gained} | fields
        if set(fields) != set(expected):
            raise PacketError(f"{name} takes {', '.join(expected) or 'no fields'}")
        header = _HEADER.pack(
            packet.apid | _HAS_SECONDARY_HEADER | (_TELECOMMAND if packet.is_telecommand else 0),
            _UNSEGMENTED | sequence & SEQUENCE_MASK,
            packet.size_bytes - _PRIMARY_HEADER_BYTES - 1,
            time_ns,
            spacecraft,
        )
        return with_crc(header + b"".join(self._pack(f, fields[f.name]) for f in packet.fields))

    def decode(self, data: bytes) -> Packet:
        """One whole packet, after checking its CRC and length. Fields it lacks take defaults."""
        if len(data) < HEADER_BYTES + CRC_BYTES or binascii.crc_hqx(data, 0xFFFF):
            raise PacketError(f"{len(data)} bytes that are not a packet with a good CRC")
        identity, sequence, _, time_ns, spacecraft = _HEADER.unpack_from(data)
        packet = self.dictionary.by_apid.get(identity & APID_MASK)
        if packet is None:
            raise PacketError(f"no packet has APID {identity & APID_MASK:#05x}")
        if len(data) not in packet.valid_sizes_bytes:
            raise PacketError(f"{packet.name} is {packet.size_bytes} bytes, not {len(data)}")
        if len(data) < packet.size_bytes:
            data = with_defaults(data, packet)
        fields: dict[str, Any] = {}
        offset = HEADER_BYTES
        for field in packet.fields:
            values = struct.unpack_from(_format(field), data, offset)
            if field.enum:
                values = tuple(self.dictionary.label(field.enum, value) for value in values)
            fields[field.name] = values if field.count > 1 else values[0]
            offset += field.size_bytes
        return Packet(packet.name, time_ns, spacecraft, sequence & SEQUENCE_MASK, fields)

    def decode_all(self, stream: bytes) -> list[Packet]:
        """Every packet of a stream."""
        return [self.decode(data) for data in split(stream)]

    def dtype(self, name: str) -> np.dtype[np.void]:
        """The packet's wire layout, to view many at once as a NumPy structured array."""
        return _dtype(self.dictionary.packets[name])

    def _pack(self, field: Field, value: Any) -> bytes:
        try:
            values = list(value) if field.count > 1 else [value]
            if field.enum:
                members = self.dictionary.enums[field.enum]
                values = [members[v] if isinstance(v, str) else v for v in values]
            return struct.pack(_format(field), *values)
        except (KeyError, OverflowError, TypeError, struct.error):
            kind = " or ".join(self.dictionary.enums[field.enum]) if field.enum else field.type
            wanted = f"{field.count} values of {kind}" if field.count > 1 else kind
            raise PacketError(f"{field.name} must be {wanted}, not {value!r}") from None


def _filling(field: Field) -> float | list[float]:
    value = field.default or 0
    return [value] * field.count if field.count > 1 else value


def _format(field: Field) -> str:
    return f">{field.count}{STRUCT_CODES[field.type]}"


@functools.cache
def _dtype(packet: PacketType) -> np.dtype[np.void]:
    fields = [
        (f.name, ">" + STRUCT_CODES[f.type], (f.count,) if f.count > 1 else ())
        for f in packet.fields
    ]
    header = [("primary_header", ">u2", (3,)), ("time_ns", ">i8", ()), ("spacecraft", "u1", ())]
    return np.dtype([*header, *fields, ("crc", ">u2", ())])


@functools.cache
def installed_codec() -> Codec:
    """The codec of the installed dictionary."""
    return Codec(installed_dictionary())


class Traffic:
    """The packets to or from a fleet over some ticks: one row of bytes per tick and spacecraft.

    Row `r = tick * fleet_size + spacecraft` is `data[edges[r] : edges[r + 1]]`. Rows are filled in
    order, by Python or by compiled code, with no allocation.
    """

    def __init__(
        self,
        fleet_size: int,
        data: np.ndarray[Any, np.dtype[np.uint8]],
        edges: np.ndarray[Any, np.dtype[np.uint32]],
    ) -> None:
        self.fleet_size = fleet_size
        self.data = data
        self.edges = edges

    @classmethod
    def allocate(cls, fleet_size: int, ticks: int, row_bytes: int) -> Traffic:
        rows = fleet_size * ticks
        return cls(fleet_size, np.zeros(rows * row_bytes, np.uint8), np.zeros(rows + 1, np.uint32))

    @property
    def ticks(self) -> int:
        return (len(self.edges) - 1) // self.fleet_size

    def first(self, ticks: int) -> Traffic:
        """A view of the first ticks."""
        edges = self.edges[: ticks * self.fleet_size + 1]
        return Traffic(self.fleet_size, self.data[: edges[-1]], edges)

    def between(self, start: int, stop: int) -> Traffic:
        """A view of some ticks."""
        edges = self.edges[start * self.fleet_size : stop * self.fleet_size + 1]
        return Traffic(self.fleet_size, self.data[edges[0] : edges[-1]], edges - edges[0])

    def get(self, tick: int, spacecraft: int) -> bytes:
        row = tick * self.fleet_size + spacecraft
        return self.data[self.edges[row] : self.edges[row + 1]].tobytes()

    def put(self, tick: int, spacecraft: int, packets: bytes) -> None:
        """Fill a row. All the rows before it must be filled already."""
        row = tick * self.fleet_size + spacecraft
        start = int(self.edges[row])
        self.data[start : start + len(packets)] = np.frombuffer(packets, np.uint8)
        self.edges[row + 1] = start + len(packets)
