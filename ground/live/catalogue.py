"""The commands that a law takes, as people give them."""

from __future__ import annotations

from dataclasses import dataclass

from flockstep.onboard.dictionary import Dictionary, Field, PacketType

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
    "upload_waypoints",
    "Replaces the tour, if the new one is whole and sound.",
    "waypoints",
    example_toml="[[waypoints]]\nposition_m = [0.0, 1000.0, 0.0]\nduration_s = 1200.0\n",
)
_PARTS = dict.fromkeys(
    ("begin_waypoints", "stage_waypoint", "stage_sphere", "commit_waypoints"), _UPLOAD_WAYPOINTS
)


def command_forms(dictionary: Dictionary) -> list[CommandForm]:
    """Under every law, in the dictionary's order."""
    packets = (packet for packet in dictionary.packets.values() if packet.role == "command")
    return list(dict.fromkeys(_PARTS.get(packet.name) or _form(packet) for packet in packets))


def command_name(packet: str) -> str:
    """The command that a packet is, or is a part of."""
    return _PARTS[packet].name if packet in _PARTS else packet


def is_later_part(packet: str) -> bool:
    """Whether a packet goes on with a command that an earlier packet began."""
    return packet in _PARTS and packet != "begin_waypoints"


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
