"""A packet dictionary as XTCE 1.2.

It keeps to what Yamcs, OpenC3 and space_packet_parser all read: an array is a run of single values,
a base comes before what extends it, and a command's constant bits are assigned arguments.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from flockstep.ground.recording.channels import column_names
from flockstep.onboard.dictionary import STRUCT_CODES, Dictionary, Field, PacketType

_NAMESPACE = "http://www.omg.org/spec/XTCE/20180204"
_SCHEMA = "https://www.omg.org/spec/XTCE/20180204/SpaceSystem.xsd"
_TELEMETRY_BASE, _COMMAND_BASE = "CCSDSPacket", "CCSDSCommand"
_LENGTH_FIELD_SHORTFALL = 7  # the primary header, and one


@dataclass(frozen=True)
class _Item:
    """One parameter or argument, which has a type of its own."""

    name: str
    field: Field
    initial: int | None = None

    @property
    def bits(self) -> int:
        return int(self.field.type[1:])


def _fixed(name: str, kind: str, doc: str, initial: int | None = None, unit: str = "") -> _Item:
    return _Item(name, Field(name, kind, doc, unit=unit), initial)


_HEADER = (
    _fixed("ccsds_version", "u3", "Always 0."),
    _fixed("ccsds_type", "u1", "1 for what goes to a flight computer."),
    _fixed("ccsds_has_secondary_header", "u1", "Always 1."),
    _fixed("ccsds_apid", "u11", "Which packet this is."),
    _fixed("ccsds_sequence_flags", "u2", "Always 3: unsegmented."),
    _fixed("ccsds_sequence_count", "u14", "Counts for each APID and spacecraft.", 0),
    _fixed("ccsds_length", "u16", "The bytes after the primary header, less one."),
    _fixed("time_ns", "i64", "The formation's clock.", 0, "ns"),
    _fixed("spacecraft", "u8", "The index of the sender, or of a command's addressee."),
)
_CRC = _fixed("crc", "u16", "CRC-16 of all before it: polynomial 0x1021, from 0xFFFF.", 0)


def to_xtce(dictionary: Dictionary) -> str:
    root = Element(
        "SpaceSystem",
        {
            "xmlns": _NAMESPACE,
            "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
            "xsi:schemaLocation": f"{_NAMESPACE} {_SCHEMA}",
            "name": "flockstep",
        },
    )
    SubElement(root, "Header", version=f"{dictionary.hash:08x}", validationStatus="Working")
    _add_telemetry(SubElement(root, "TelemetryMetaData"), dictionary)
    _add_commands(SubElement(root, "CommandMetaData"), dictionary)
    indent(root)
    return f"{tostring(root).decode()}\n"  # ASCII, so it is the same in any encoding


def _items(packet: PacketType, prefix: str = "") -> Iterator[_Item]:
    for field in packet.fields:
        yield from (_Item(prefix + name, field) for name in column_names(field))


def _add_telemetry(parent: Element, dictionary: Dictionary) -> None:
    """Parameters share one name space, so each bears its packet's name."""
    packets = [packet for packet in dictionary.packets.values() if not packet.is_telecommand]
    items = {packet.name: list(_items(packet, f"{packet.name}_")) for packet in packets}
    types, parameters = SubElement(parent, "ParameterTypeSet"), SubElement(parent, "ParameterSet")
    for item in (*_HEADER, _CRC, *(item for own in items.values() for item in own)):
        _add_type(types, "Parameter", f"{item.name}_type", item, dictionary.enums)
        SubElement(
            parameters,
            "Parameter",
            name=item.name,
            parameterTypeRef=f"{item.name}_type",
            shortDescription=item.field.doc,
        )

    containers = SubElement(parent, "ContainerSet")
    base = SubElement(containers, "SequenceContainer", name=_TELEMETRY_BASE, abstract="true")
    _add_entries(base, "Parameter", list(_HEADER))
    for packet in packets:
        container = SubElement(
            containers, "SequenceContainer", name=packet.name, shortDescription=packet.doc
        )
        _add_entries(container, "Parameter", [*items[packet.name], _CRC])
        extension = SubElement(container, "BaseContainer", containerRef=_TELEMETRY_BASE)
        criteria = SubElement(extension, "RestrictionCriteria")
        SubElement(criteria, "Comparison", parameterRef="ccsds_apid", value=str(packet.apid))


def _add_commands(parent: Element, dictionary: Dictionary) -> None:
    types, commands = SubElement(parent, "ArgumentTypeSet"), SubElement(parent, "MetaCommandSet")

    def add_arguments(command: Element, name: str, items: list[_Item]) -> Element:
        arguments = SubElement(command, "ArgumentList")
        for item in items:
            type_name = f"{name}_{item.name}_argument"
            _add_type(types, "Argument", type_name, item, dictionary.enums)
            SubElement(arguments, "Argument", name=item.name, argumentTypeRef=type_name)
        container = SubElement(command, "CommandContainer", name=f"{name}_container")
        _add_entries(container, "Argument", items)
        return container

    base = SubElement(commands, "MetaCommand", name=_COMMAND_BASE, abstract="true")
    add_arguments(base, _COMMAND_BASE, list(_HEADER))
    for packet in dictionary.packets.values():
        if packet.is_telecommand:
            command = SubElement(
                commands, "MetaCommand", name=packet.name, shortDescription=packet.doc
            )
            extension = SubElement(command, "BaseMetaCommand", metaCommandRef=_COMMAND_BASE)
            assignments = SubElement(extension, "ArgumentAssignmentList")
            for name, value in _constants(packet).items():
                SubElement(
                    assignments, "ArgumentAssignment", argumentName=name, argumentValue=str(value)
                )
            container = add_arguments(command, packet.name, [*_items(packet), _CRC])
            SubElement(container, "BaseContainer", containerRef=f"{_COMMAND_BASE}_container")


def _constants(packet: PacketType) -> dict[str, int]:
    return {
        "ccsds_version": 0,
        "ccsds_type": 1,
        "ccsds_has_secondary_header": 1,
        "ccsds_apid": packet.apid,
        "ccsds_sequence_flags": 3,
        "ccsds_length": packet.size_bytes - _LENGTH_FIELD_SHORTFALL,
    }


def _add_entries(container: Element, role: str, items: list[_Item]) -> None:
    entries = SubElement(container, "EntryList")
    for item in items:
        SubElement(entries, f"{role}RefEntry", {f"{role.lower()}Ref": item.name})


def _add_type(
    types: Element, role: str, name: str, item: _Item, enums: Mapping[str, Mapping[str, int]]
) -> None:
    """`role` is Parameter or Argument."""
    field, bits = item.field, str(item.bits)
    is_float, is_signed = field.type[0] == "f", field.type[0] == "i"
    kind = "Enumerated" if field.enum else "Float" if is_float else "Integer"
    element = SubElement(types, f"{kind}{role}Type", name=name, shortDescription=field.doc)
    if kind != "Enumerated":
        element.set("sizeInBits", bits)
    if kind == "Integer":
        element.set("signed", str(is_signed).lower())
    if role == "Argument" and item.initial is not None:
        element.set("initialValue", str(item.initial))

    units = SubElement(element, "UnitSet")
    if field.unit:
        SubElement(units, "Unit").text = field.unit
    if is_float:
        SubElement(element, "FloatDataEncoding", sizeInBits=bits)
    else:
        encoding = "twosComplement" if is_signed else "unsigned"
        SubElement(element, "IntegerDataEncoding", sizeInBits=bits, encoding=encoding)

    if field.enum:
        members = SubElement(element, "EnumerationList")
        for label, number in enums[field.enum].items():
            SubElement(members, "Enumeration", value=str(number), label=label)
    elif role == "Argument" and (field.min, field.max) != (None, None):
        low, high = map(str, _bounds(field))
        ranges = SubElement(element, "ValidRangeSet")
        SubElement(ranges, "ValidRange", minInclusive=low, maxInclusive=high)


def _bounds(field: Field) -> tuple[float, float]:
    """OpenC3 ignores a range with one bound, so the type's own limit stands in for the other."""
    dtype = np.dtype(f">{STRUCT_CODES[field.type]}")
    number, limits = (float, np.finfo(dtype)) if dtype.kind == "f" else (int, np.iinfo(dtype))
    return (
        number(limits.min if field.min is None else field.min),
        number(limits.max if field.max is None else field.max),
    )
