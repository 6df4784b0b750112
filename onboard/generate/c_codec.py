"""The C structs of the packets, and the functions that read and write them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from flockstep.onboard.dictionary import HEADER_BYTES, Dictionary, Field, PacketType

BANNER = "/* Generated from onboard/dictionary.toml by `make generate`. Do not edit. */"
_UPLINK_ROLES = ("configuration", "command")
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
    lines = [
        BANNER,
        "#ifndef FS_PACKETS_H",
        "#define FS_PACKETS_H",
        "",
        '#include "../wire/wire.h"',
        "",
        f"#define FS_DICTIONARY_HASH {dictionary.hash:#010x}u",
        f"#define FS_EVENT_SLOTS {len(dictionary.events)}u",
        f"#define FS_COUNTERS_SLOTS {len(dictionary.packets['counters'].fields)}u",
        "",
    ]
    for enum, members in dictionary.enums.items():
        lines.append("typedef enum {")
        lines += [f"    {_member(enum, name)} = {number}," for name, number in members.items()]
        lines += [f"}} fs_{enum};", ""]
    lines += [
        "/* Each event has one of FS_EVENT_SLOTS slots, so that gaps between ids cost no memory.",
        " * The first FS_COUNTERS_SLOTS are the fields of `counters`, in order. */",
        "size_t fs_slot_of_event(fs_event event);",
        "fs_event fs_event_in_slot(size_t slot);",
        "bool fs_event_repeats(fs_event event);",
        "",
        "/* A read is false if the length is wrong, or a field is not finite or out of range.",
        " * An older sender's packet is shorter: the fields that it lacks take their defaults.",
        " * A false read may have changed `out`, so read into a copy of anything in use. */",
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
        "/* Whether a whole packet has this length, today or from an older sender. */",
        "bool fs_length_is_valid(uint16_t apid, size_t length);",
        "",
        "#endif",
    ]
    return "\n".join(lines) + "\n"


def source(dictionary: Dictionary) -> str:
    packets = dictionary.packets.values()
    rules = _rules(dictionary)
    lines = [BANNER, '#include "packets.h"', "", '#include "../wire/fields.h"', ""]
    lines += ["static const fs_field_rule RULES[] = {", *(f"    {r}," for r in rules), "};", ""]
    for packet in packets:
        if packet.name == "counters":
            lines += _counters_writer(packet)
        elif packet.fields and packet.role in _UPLINK_ROLES:
            lines += [*_table_reader(packet, dictionary, rules), *_writer(packet)]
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
    lines += ["    default:", "        return 0u;", "    }", "}", ""]
    lines += [*_length_check(dictionary), "", *_event_tables(dictionary)]
    return "\n".join(lines) + "\n"


def _length_check(dictionary: Dictionary) -> Iterator[str]:
    yield from ("bool fs_length_is_valid(uint16_t apid, size_t length) {", "    switch (apid) {")
    for packet in dictionary.packets.values():
        if len(packet.valid_sizes_bytes) > 1:
            yield f"    case {_apid(packet)}:"
            yield f"        return {' || '.join(f'length == {n}' for n in _lengths(packet))};"
    yield from ("    default:", "        return length != 0u && length == fs_length_of(apid);")
    yield from ("    }", "}")


def _event_tables(dictionary: Dictionary) -> Iterator[str]:
    members = [_member("event", field.name) for field in dictionary.packets["counters"].fields]
    members += [_member("event", event.name) for event in dictionary.later_events]
    yield from ("size_t fs_slot_of_event(fs_event event) {", "    switch (event) {")
    for slot, member in enumerate(members):
        yield from (f"    case {member}:", f"        return {slot}u;")
    yield from ("    default:", "        return FS_EVENT_SLOTS;", "    }", "}", "")
    yield "fs_event fs_event_in_slot(size_t slot) {"
    yield "    static const uint8_t EVENTS[FS_EVENT_SLOTS] = {"
    yield from (f"        {member}," for member in members)
    yield from ("    };", "    return (fs_event)EVENTS[slot];", "}", "")
    yield from ("bool fs_event_repeats(fs_event event) {", "    switch (event) {")
    for event in dictionary.events.values():
        if event.repeats:
            yield f"    case {_member('event', event.name)}:"
    yield from ("        return true;", "    default:", "        return false;", "    }", "}")


def _roles(dictionary: Dictionary) -> list[str]:
    return sorted({packet.role for packet in dictionary.packets.values()})


def _member(enum: str, name: str) -> str:
    return f"FS_{enum}_{identifier(name)}".upper()


def _apid(packet: PacketType) -> str:
    return f"FS_APID_{packet.name.upper()}"


def _length(packet: PacketType) -> str:
    return f"FS_{packet.name.upper()}_BYTES"


def _lengths(packet: PacketType) -> list[str]:
    return [*(f"{size}u" for size in packet.valid_sizes_bytes[:-1]), _length(packet)]


def _literal(field: Field, value: float) -> str:
    if field.type.startswith("f"):
        return repr(float(value)) + "f" * (field.type == "f32")
    return str(int(value)) + "u" * field.type.startswith("u")


def _read_signature(packet: PacketType) -> str:
    return f"bool fs_read_{packet.name}(const fs_packet *packet, fs_{packet.name}_packet *out)"


def _write_signature(packet: PacketType) -> str:
    if packet.name == "counters":
        return "void fs_write_counters(fs_writer *writer, const uint32_t counts[FS_EVENT_SLOTS])"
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
        if packet.is_telecommand:
            yield f"#define FS_{packet.name.upper()}_DEFAULTS {_defaults(packet)}"
        yield _read_signature(packet) + ";"
    if packet.fields:
        yield _write_signature(packet) + ";"
    yield ""


def _defaults(packet: PacketType) -> str:
    """An initialiser, so that a program need not know of the fields that the packet gains."""
    given = []
    for field in packet.fields:
        if field.default:
            values = ", ".join([_literal(field, field.default)] * field.count)
            given.append(f".{field.name} = " + (f"{{{values}}}" if field.count > 1 else values))
    return "{" + (", ".join(given) or "0") + "}"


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
    if field.type == "f32":  # compared as they are, since doubles may be done in software
        yield f"fs_is_finite_f32({value})"
        for bound, operator, inward in ((field.min, ">=", np.inf), (field.max, "<=", -np.inf)):
            if bound is not None:
                yield f"{value} {operator} {_nearest_single(bound, inward)!r}f"
        return
    is_float = field.type == "f64"
    if is_float and field.max is not None and field.min == -field.max:
        yield f"fs_is_within({value}, {float(field.max)!r})"
        return
    if is_float:
        yield f"fs_is_finite({value})"
    for bound, operator in ((field.min, ">="), (field.max, "<=")):
        if bound is not None:
            yield f"{value} {operator} {float(bound) if is_float else int(bound)!r}"


def _nearest_single(bound: float, inward: float) -> float:
    """On the inner side of the bound, so that it admits the same singles."""
    single = np.float32(bound)
    is_outside = float(single) < bound if inward > 0 else float(single) > bound
    return float(np.nextafter(single, np.float32(inward)) if is_outside else single)


def _reading(field: Field, packet: PacketType) -> str:
    reading = f"fs_get_{field.type}(&bytes[{{at}}])"
    if field.default is None:
        return reading
    gained = [each for each in packet.fields if each.is_gained]
    size_without = packet.valid_sizes_bytes[gained.index(field)]
    default = f"({_C_TYPES[field.type]}){_literal(field, field.default)}"
    return f"packet->length > {size_without}u ? {reading} : {default}"


def _rule(field: Field) -> str:
    """As fs_field_rule, whose doubles must hold an integer field's numbers exactly."""
    largest = max(abs(field.min or 0), abs(field.max or 0))
    if field.type == "i64" and (largest >= 2**53 or abs(field.default or 0) >= 2**31):
        raise ValueError(f"a bound or the default of the field {field.name} is too large")
    low = "-FS_NO_BOUND" if field.min is None else repr(float(field.min))
    high = "FS_NO_BOUND" if field.max is None else repr(float(field.max))
    return f"{{{low}, {high}, {float(field.default or 0)!r}}}"


def _rules(dictionary: Dictionary) -> list[str]:
    uplinks = (packet for packet in dictionary.packets.values() if packet.role in _UPLINK_ROLES)
    return list(dict.fromkeys(_rule(field) for packet in uplinks for field in packet.fields))


def _table_reader(packet: PacketType, dictionary: Dictionary, rules: list[str]) -> Iterator[str]:
    yield _read_signature(packet) + " {"
    yield "    static const fs_field FIELDS[] = {"
    for field in packet.fields:
        offset = f"offsetof(fs_{packet.name}_packet, {field.name})"
        kind, rule = f"FS_FIELD_{field.type.upper()}", rules.index(_rule(field))
        yield f"        {{{offset}, {kind}, {field.count}u, {rule}u}},"
    yield "    };"
    conditions = [
        "(" + " || ".join(f"packet->length == {n}" for n in _lengths(packet)) + ")",
        f"fs_read_fields(packet, FIELDS, {len(packet.fields)}u, RULES, out)",
    ]
    for field in packet.fields:
        if field.enum:
            values = [f"{field.name}[{i}]" for i in range(field.count)]
            (check,) = _checks(field, dictionary)
            conditions += [check.format(value=v) for v in (values if values[1:] else [field.name])]
    yield from ("    return " + " &&\n           ".join(conditions) + ";", "}", "")


def _reader(packet: PacketType, dictionary: Dictionary) -> Iterator[str]:
    statements = {
        field.name: [
            f"out->{{value}} = {_reading(field, packet)};",
            *(f"valid = valid && {check};" for check in _checks(field, dictionary)),
        ]
        for field in packet.fields
    }
    yield _read_signature(packet) + " {"
    yield "    const uint8_t *const bytes = packet->bytes; /* once: a store could alias it */"
    yield "    bool valid = true;"
    yield from (
        f"    if ({' && '.join(f'packet->length != {n}' for n in _lengths(packet))}) {{",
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
    yield from _open_writer(packet)
    values = {field.name: "in->{value}" for field in packet.fields}
    if packet.fail_safe:
        check = ["is_finite = is_finite && fs_is_finite((double)in->{value});"]
        yield "    bool is_finite = true;"
        yield from _each_value(packet, dict.fromkeys(values, check))
        values = {f.name: f"is_finite ? in->{{value}} : {_literal(f, 0)}" for f in packet.fields}
    statements = {
        f.name: [f"fs_put_{f.type}(&bytes[{{at}}], {values[f.name]});"] for f in packet.fields
    }
    yield from _each_value(packet, statements)
    yield from (f"    fs_seal_packet(bytes, {_length(packet)});", "}", "")


def _counters_writer(packet: PacketType) -> Iterator[str]:
    """The core keeps its counts as an array by slot, so this packet has no struct."""
    yield from _open_writer(packet)
    yield "    for (size_t i = 0u; i < FS_COUNTERS_SLOTS; i++) {"
    yield from (f"        fs_put_u32(&bytes[{HEADER_BYTES}u + 4u * i], counts[i]);", "    }")
    yield from (f"    fs_seal_packet(bytes, {_length(packet)});", "}", "")
