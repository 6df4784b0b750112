"""The C structs of the packets, and the functions that read and write them."""

from __future__ import annotations

from collections.abc import Iterator

from flockstep.onboard.dictionary import HEADER_BYTES, Dictionary, Field, PacketType

BANNER = "/* Generated from onboard/dictionary.toml by `make generate`. Do not edit. */"
_C_TYPES = {
    "u8": "uint8_t",
    "u16": "uint16_t",
    "u32": "uint32_t",
    "i64": "int64_t",
    "f32": "float",
    "f64": "double",
}


def identifier(name: str) -> str:
    return name.replace("-", "_")


def header(dictionary: Dictionary) -> str:
    repeating = sum(1 << event.id for event in dictionary.events.values() if event.repeats)
    if max(event.id for event in dictionary.events.values()) >= 64:
        raise ValueError("event ids must be below 64")
    lines = [
        BANNER,
        "#ifndef FS_PACKETS_H",
        "#define FS_PACKETS_H",
        "",
        '#include "../wire.h"',
        "",
        f"#define FS_DICTIONARY_HASH {dictionary.hash:#010x}u",
        *(f"#define FS_MAX_{name.upper()} {n}u" for name, n in dictionary.limits.items()),
        f"#define FS_EVENT_LIMIT {max(dictionary.enums['event'].values()) + 1}u",
        f"#define FS_REPEATING_EVENTS {repeating:#x}ull",
        "",
    ]
    for enum, members in dictionary.enums.items():
        lines.append("typedef enum {")
        lines += [f"    {_member(enum, name)} = {number}," for name, number in members.items()]
        lines += [f"}} fs_{enum};", ""]
    lines += [
        "/* A read is false if the length is wrong, or a field is not finite or out of range.",
        " * It may have changed `out` by then, so read into a copy of anything that is in use. */",
        "",
    ]
    for packet in dictionary.packets.values():
        lines += _declarations(packet)
    lines += [
        "typedef enum {",
        "    FS_ROLE_UNKNOWN,",
        *(f"    FS_ROLE_{role.upper()}," for role in _roles(dictionary)),
        "} fs_role;",
        "",
        "fs_role fs_role_of(uint16_t apid);",
        "",
        "/* The length of the whole packet, or 0 for an unknown APID. */",
        "size_t fs_length_of(uint16_t apid);",
        "",
        "#endif",
    ]
    return "\n".join(lines) + "\n"


def source(dictionary: Dictionary) -> str:
    packets = dictionary.packets.values()
    lines = [BANNER, '#include "packets.h"', ""]
    for packet in packets:
        if packet.name == "counters":
            lines += _counters_writer(packet, dictionary)
        elif packet.fields:
            lines += [*_reader(packet, dictionary), *_writer(packet)]
    lines += ["fs_role fs_role_of(uint16_t apid) {", "    switch (apid) {"]
    for role in _roles(dictionary):
        lines += [f"    case {_apid(packet)}:" for packet in packets if packet.role == role]
        lines.append(f"        return FS_ROLE_{role.upper()};")
    lines += ["    default:", "        return FS_ROLE_UNKNOWN;", "    }", "}", ""]
    lines += ["size_t fs_length_of(uint16_t apid) {", "    switch (apid) {"]
    for packet in packets:
        lines += [f"    case {_apid(packet)}:", f"        return {_length(packet)};"]
    lines += ["    default:", "        return 0u;", "    }", "}"]
    return "\n".join(lines) + "\n"


def _roles(dictionary: Dictionary) -> list[str]:
    return sorted({packet.role for packet in dictionary.packets.values()})


def _member(enum: str, name: str) -> str:
    return f"FS_{enum}_{identifier(name)}".upper()


def _apid(packet: PacketType) -> str:
    return f"FS_APID_{packet.name.upper()}"


def _length(packet: PacketType) -> str:
    return f"FS_{packet.name.upper()}_BYTES"


def _read_signature(packet: PacketType) -> str:
    return f"bool fs_read_{packet.name}(const fs_packet *packet, fs_{packet.name}_packet *out)"


def _write_signature(packet: PacketType) -> str:
    if packet.name == "counters":
        return "void fs_write_counters(fs_writer *writer, const uint32_t counts[FS_EVENT_LIMIT])"
    return f"void fs_write_{packet.name}(fs_writer *writer, const fs_{packet.name}_packet *in)"


def _declarations(packet: PacketType) -> Iterator[str]:
    yield f"/* {packet.doc} */"
    yield f"#define {_apid(packet)} {packet.apid:#05x}u"
    yield f"#define {_length(packet)} {packet.size_bytes}u"
    if packet.fields and packet.name != "counters":
        yield "typedef struct {"
        for field in packet.fields:
            array = f"[{field.count}]" if field.count > 1 else ""
            yield f"    {_C_TYPES[field.type]} {field.name}{array}; /* {field.doc} */"
        yield f"}} fs_{packet.name}_packet;"
        yield _read_signature(packet) + ";"
    if packet.fields:
        yield _write_signature(packet) + ";"
    yield ""


def _each_value(packet: PacketType, statements: dict[str, list[str]]) -> Iterator[str]:
    """Emit each field's statements, with `{value}` and `{at}` filled in, looping over arrays."""
    offset = HEADER_BYTES
    for field in packet.fields:
        if field.count == 1:
            for line in statements[field.name]:
                yield "    " + line.format(value=field.name, at=f"{offset}u")
        else:
            at = f"{offset}u + {field.size_bytes // field.count}u * i"
            yield f"    for (size_t i = 0u; i < {field.count}u; i++) {{"
            for line in statements[field.name]:
                yield "        " + line.format(value=f"{field.name}[i]", at=at)
            yield "    }"
        offset += field.size_bytes


def _checks(field: Field, dictionary: Dictionary) -> Iterator[str]:
    value = "out->{value}"
    if field.enum:
        members = (_member(field.enum, name) for name in dictionary.enums[field.enum])
        yield "(" + " || ".join(f"{value} == {member}" for member in members) + ")"
        return
    is_float = field.type.startswith("f")
    if is_float and field.max is not None and field.min == -field.max:
        yield f"fs_is_within((double){value}, {float(field.max)!r})"
        return
    if is_float:
        yield f"fs_is_finite({value})" if field.type == "f64" else f"fs_is_finite_f32({value})"
        value = value if field.type == "f64" else f"(double){value}"
    for bound, operator in ((field.min, ">="), (field.max, "<=")):
        if bound is not None:
            yield f"{value} {operator} {float(bound) if is_float else int(bound)!r}"


def _reader(packet: PacketType, dictionary: Dictionary) -> Iterator[str]:
    statements = {
        field.name: [
            f"out->{{value}} = fs_get_{field.type}(&bytes[{{at}}]);",
            *(f"valid = valid && {check};" for check in _checks(field, dictionary)),
        ]
        for field in packet.fields
    }
    yield _read_signature(packet) + " {"
    yield "    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */"
    yield "    bool valid = true;"
    yield from (
        f"    if (packet->length != {_length(packet)}) {{",
        "        return false;",
        "    }",
    )
    yield from _each_value(packet, statements)
    yield from ("    return valid;", "}", "")


def _open_writer(packet: PacketType) -> Iterator[str]:
    identity = _apid(packet) + (" | FS_TELECOMMAND" if packet.is_telecommand else "")
    yield _write_signature(packet) + " {"
    yield f"    uint8_t *const bytes = fs_begin_packet(writer, {identity}, {_length(packet)});"
    yield from ("    if (bytes == NULL) {", "        return;", "    }")


def _writer(packet: PacketType) -> Iterator[str]:
    statements = {
        f.name: [f"fs_put_{f.type}(&bytes[{{at}}], in->{{value}});"] for f in packet.fields
    }
    yield from _open_writer(packet)
    yield from _each_value(packet, statements)
    yield from (f"    fs_seal_packet(bytes, {_length(packet)});", "}", "")


def _counters_writer(packet: PacketType, dictionary: Dictionary) -> Iterator[str]:
    """The core keeps its counters as an array by event id, so this packet has no struct."""
    statements = {
        name: [f"fs_put_u32(&bytes[{{at}}], counts[{_member('event', name)}]);"]
        for name in dictionary.events
    }
    yield from _open_writer(packet)
    yield from _each_value(packet, statements)
    yield from (f"    fs_seal_packet(bytes, {_length(packet)});", "}", "")
