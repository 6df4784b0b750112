"""The first metadata record: all that is needed to decode the rest."""

from __future__ import annotations

import json
from dataclasses import dataclass

from flockstep import __version__
from flockstep.errors import InputError
from flockstep.ground.recording import framing, layout
from flockstep.onboard.codec import Codec
from flockstep.onboard.core import build_id
from flockstep.onboard.dictionary import Dictionary, installed_dictionary
from flockstep.sim.scenario.loading import from_values, to_values
from flockstep.sim.scenario.model import MAX_TICKS, Scenario

# What untrusted values make the code that builds on them raise.
MALFORMED = (
    ArithmeticError,
    AssertionError,
    AttributeError,
    LookupError,
    RecursionError,
    TypeError,
    ValueError,
)
_LARGEST_PACKET_BYTES = 65_542  # by CCSDS
_NEEDED_FIELDS = {
    "ack": {"reason"},
    "broadcast": set(),
    "event": {"event", "subject", "value"},
    "status": {"suspect_mask"},
    "thrust": set(),
}


@dataclass(frozen=True)
class Header:
    scenario: Scenario
    codec: Codec
    build_id: str


def header_pairs(scenario: Scenario) -> dict[str, str]:
    return {
        "format": str(layout.FORMAT_VERSION),
        "version": __version__,
        "build_id": f"{build_id():08x}",
        "scenario": json.dumps(to_values(scenario)),
        "dictionary": installed_dictionary().source,
    }


def read_header(file: framing.LabelledFile) -> Header:
    """Raises InputError, with a message that goes on from the file's name."""
    version = _format_version(file)
    if version > layout.FORMAT_VERSION:
        raise InputError(
            f"is in format {version}, and this flockstep reads up to {layout.FORMAT_VERSION}; "
            "upgrade it"
        )
    try:
        first = next(file.labels(), None)
        if first is None or first[1].number != 0:
            raise ValueError("its label is lost")
        _, pairs = framing.metadata_of(file.body(*first))
        codec = Codec(Dictionary(pairs["dictionary"]))
        _check_dictionary(codec)
        scenario = from_values(json.loads(pairs["scenario"]), codec.dictionary)
        _check_scenario(scenario)
        return Header(scenario, codec, f"{int(pairs['build_id'], 16):08x}")
    except MALFORMED as error:
        raise InputError(f"has a damaged header: {error}") from None


def _format_version(file: framing.LabelledFile) -> int:
    """Found as any MCAP reader would, since a later format may have other labels or none."""
    if file.read(0, len(framing.MAGIC)) != framing.MAGIC:
        reason = "it is not an MCAP file" if file.size else "it is empty"
        raise InputError(f"is not a flockstep recording: {reason}")
    offset = len(framing.MAGIC)
    for _ in range(3):  # MCAP's header, a label, and ours
        opening = file.read(offset, framing.RECORD.size)
        length = framing.RECORD.size + int.from_bytes(opening[1:], "little")
        if offset + length > file.size:
            raise InputError("is cut or damaged within its header, so none of it can be read")
        if opening[0] == framing.METADATA_OPCODE:
            try:
                name, pairs = framing.metadata_of(file.read(offset, length))
                if name == layout.HEADER_RECORD:
                    return int(pairs["format"])
            except (KeyError, ValueError) as error:
                raise InputError(f"has a damaged header: {error}") from None
        offset += length
    raise InputError("is an MCAP file, but not a flockstep recording")


def _check_dictionary(codec: Codec) -> None:
    """Its names become those of files and columns, and its sizes those of arrays."""
    dictionary = codec.dictionary
    for name, packet in dictionary.packets.items():
        words = [name, *(field.name for field in packet.fields)]
        texts = [packet.doc, *(text for f in packet.fields for text in (f.doc, f.unit))]
        if not (
            all(word.isidentifier() and len(word) <= 64 for word in words)
            and all(isinstance(text, str) for text in texts)
            and all(_is_within(f.count, 1, _LARGEST_PACKET_BYTES) for f in packet.fields)
            and all(f.enum is None or f.enum in dictionary.enums for f in packet.fields)
            and all(
                isinstance(x, int | float | None) for f in packet.fields for x in (f.min, f.max)
            )
            and _is_within(packet.apid, 0, 0x7FF)
            and codec.dtype(name).itemsize <= _LARGEST_PACKET_BYTES
        ):
            raise ValueError(f"the dictionary's packet {name!r} is malformed")
    for name, members in dictionary.enums.items():
        if not all(key.isprintable() and _is_within(n, 0, 255) for key, n in members.items()):
            raise ValueError(f"the dictionary's list {name!r} is malformed")
    for name, needed in _NEEDED_FIELDS.items():
        if not needed <= {f.name for f in dictionary.packets[name].fields if f.count == 1}:
            raise ValueError(f"the dictionary's packet {name!r} lacks a field")


def _check_scenario(scenario: Scenario) -> None:
    """Only what reading relies on: a later release may refuse to fly what an earlier one flew."""
    names = scenario.names
    if len(set(names)) < len(names) or not all(name.isprintable() for name in names):
        raise ValueError("the spacecraft's names are not distinct and printable")
    if scenario.ticks > MAX_TICKS:
        raise ValueError("the scenario has too many ticks")


def _is_within(number: object, least: int, most: int) -> bool:
    return type(number) is int and least <= number <= most
