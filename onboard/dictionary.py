"""The packet dictionary as objects: the installed one, or the one inside a recording."""

from __future__ import annotations

import functools
import hashlib
import struct
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

STRUCT_CODES = {"u8": "B", "u16": "H", "u32": "I", "i64": "q", "f32": "f", "f64": "d"}
HEADER_BYTES = 15  # the CCSDS primary header, then time_ns and spacecraft
CRC_BYTES = 2


@dataclass(frozen=True)
class Field:
    """One value of a packet, or an array of them. An enum travels as a u8."""

    name: str
    type: str
    doc: str
    enum: str | None = None
    unit: str = ""
    count: int = 1
    min: float | None = None
    max: float | None = None
    optional: bool = False

    @property
    def size_bytes(self) -> int:
        return struct.calcsize(f">{self.count}{STRUCT_CODES[self.type]}")


@dataclass(frozen=True)
class PacketType:
    """One APID and its layout."""

    name: str
    apid: int
    role: str
    doc: str
    fields: tuple[Field, ...]
    law: str | None = None

    @functools.cached_property
    def size_bytes(self) -> int:
        return HEADER_BYTES + sum(field.size_bytes for field in self.fields) + CRC_BYTES

    @property
    def is_telecommand(self) -> bool:
        """The CCSDS packet type: set on what only ever goes to a flight computer."""
        return self.role in ("configuration", "command", "input")


@dataclass(frozen=True)
class EventType:
    """Something that the core reports and counts."""

    name: str
    id: int
    severity: str
    doc: str
    repeats: bool = False


class Dictionary:
    """Every packet, enum and event of one dictionary file."""

    def __init__(self, source: str) -> None:
        tables = tomllib.loads(source)
        self.source = source
        self.limits: Mapping[str, int] = tables["limits"]
        self.laws: Mapping[str, int] = tables["laws"]
        self.events = {name: EventType(name, **keys) for name, keys in tables["events"].items()}
        self.enums: Mapping[str, Mapping[str, int]] = {
            **tables["enums"],
            "law": self.laws,
            "event": {name: event.id for name, event in self.events.items()},
        }
        self.packets = {name: self._packet(name, keys) for name, keys in tables["packets"].items()}
        self.by_apid = {packet.apid: packet for packet in self.packets.values()}
        if len(self.by_apid) != len(self.packets):
            raise ValueError("two packets of the dictionary share an APID")
        for name, members in self.enums.items():
            if len(set(members.values())) != len(members):
                raise ValueError(f"two members of the dictionary's {name} list share a number")

    @functools.cached_property
    def hash(self) -> int:
        """32 bits that change with the layout or a limit, but not with the prose."""
        packets = [
            (p.name, p.apid, [(f.name, f.type, f.enum, f.count, f.min, f.max) for f in p.fields])
            for p in self.packets.values()
        ]
        layout = repr((self.limits, self.enums, packets))
        return int.from_bytes(hashlib.sha256(layout.encode()).digest()[:4])

    def label(self, enum: str, number: int) -> str:
        """The name of an enum's member, or the number as text if it has none."""
        return next((name for name, n in self.enums[enum].items() if n == number), str(number))

    def _packet(self, name: str, keys: Mapping[str, Any]) -> PacketType:
        if keys["fields"] == "events":
            events = sorted(self.events.values(), key=lambda event: event.id)
            fields = tuple(Field(event.name, "u32", event.doc) for event in events)
        else:
            fields = tuple(self._field(field) for field in keys["fields"])
        return PacketType(name, **{**keys, "fields": fields})

    def _field(self, keys: Mapping[str, Any]) -> Field:
        if keys["type"] in self.enums:
            return Field(**{**keys, "type": "u8", "enum": keys["type"]})
        if keys["type"] not in STRUCT_CODES:
            raise ValueError(f"the dictionary's field {keys['name']} has no known type")
        return Field(**keys)


@functools.cache
def installed_dictionary() -> Dictionary:
    """The dictionary that this package's core was generated from."""
    return Dictionary(Path(__file__).with_name("dictionary.toml").read_text(encoding="utf-8"))
