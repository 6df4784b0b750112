"""The commands that a law takes, as people give them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from flockstep.onboard.codec import Codec, Packet, split
from flockstep.onboard.dictionary import Dictionary, Field, PacketType
from flockstep.sim.missions.ledger import STORE, UPLOAD, UPLOAD_PACKETS, heading_of

_SLOT_KEYS = ("da_m", "dlambda_m", "dex_m", "dey_m", "dix_m", "diy_m")


@dataclass(frozen=True)
class Argument:
    key: str
    kind: str  # number, spacecraft, law, flag or value
    doc: str


@dataclass(frozen=True)
class CommandForm:
    name: str
    doc: str
    law: str | None
    arguments: tuple[Argument, ...] = ()
    example_toml: str | None = None  # for a command whose arguments are a file's worth


# The packets that nobody sends one by one, and the command that stands for each.
_UPLOAD_WAYPOINTS = CommandForm(
    UPLOAD,
    "Replaces the tour, if the new one is whole and sound.",
    "waypoints",
    example_toml="[[waypoints]]\nposition_m = [0.0, 1000.0, 0.0]\nduration_s = 1200.0\n",
)
_PARTS = dict.fromkeys(UPLOAD_PACKETS, _UPLOAD_WAYPOINTS)


def command_forms(dictionary: Dictionary) -> list[CommandForm]:
    """Under every law, in the dictionary's order."""
    packets = (p for p in dictionary.packets.values() if p.role == "command" and p.name != STORE)
    return list(dict.fromkeys(_PARTS.get(packet.name) or _form(packet) for packet in packets))


def is_later_part(packet: Packet) -> bool:
    """Whether a packet goes on with a command that an earlier packet began."""
    if packet.name == STORE:
        return bool(packet["offset_bytes"])
    return packet.name in _PARTS and packet.name != "begin_waypoints"


def stored_form(first_part: Packet, codec: Codec, start_ns: int) -> tuple[str, dict[str, Any]]:
    """The name of the packet that it carries, and its fields, if they fit, with `execute_s`."""
    stored = bytes(first_part["part"])
    name, time_ns = heading_of(stored, codec)
    is_whole = codec.dictionary.packets[name].size_bytes <= len(stored)
    fields = codec.decode(next(split(stored))).fields if is_whole else {}
    return name, {**fields, "execute_s": (time_ns - start_ns) / 1e9}


def _form(packet: PacketType) -> CommandForm:
    arguments = (argument for field in packet.fields for argument in _arguments(field))
    return CommandForm(packet.name, packet.doc, packet.law, tuple(arguments))


def _arguments(field: Field) -> list[Argument]:
    if field.name in ("slot_kind", "is_checked"):  # told by the keys; and no form should offer it
        return []
    if field.name == "slot":
        return [Argument(f"slot.{key}", "number", "A relative element.") for key in _SLOT_KEYS]
    if field.name == "subject":
        kind = "spacecraft"
    elif field.enum == "law":
        kind = "law"
    elif field.enum or field.count > 1:
        kind = "value"
    else:
        kind = "flag" if (field.type, field.max) == ("u8", 1) else "number"
    return [Argument(field.name, kind, field.doc)]
