"""The packet reference page."""

from __future__ import annotations

from collections.abc import Iterator

from flockstep.onboard.dictionary import Dictionary, EventValue, Field, PacketType

_INTRODUCTION = """\
<!-- Generated from onboard/dictionary.toml by `make generate`. Do not edit. -->
# Packet reference

Packets are the flight core's only interface. Each is a CCSDS Space Packet, big-endian, with no
padding. This dictionary's hash is `{hash:08x}`.

| Bytes | Holds |
|---|---|
| 6 | The CCSDS primary header. The type bit is set on configuration, commands and inputs. The sequence count runs for each APID, but there is one for all configuration and commands. |
| 8 | `time_ns`: the formation's clock, a signed integer |
| 1 | `spacecraft`: the id of the sender, or of the addressee of a configuration or command packet. Every field that names a spacecraft holds its id. In masks and arrays, spacecraft n is the one at index n of `configure`'s `ids`. |
| | The fields below |
| 2 | CRC-16 of all before it: polynomial 0x1021, starting from 0xFFFF |

A flight computer takes `configure`, `thruster_config`, a `member` for each spacecraft, its law's
own packets, then `start`. After that a tick's input is the `tick`, then a `fix` and any
`relative_fix` and `broadcast` packets; its output has one `thrust`, one `broadcast` and one `status`.
One exchange is at most {input_bytes} bytes in and {output_bytes} out. The core refuses a NaN or
an infinity. It sends either as the quiet NaN with no sign or payload, but never in `thrust`, which is
then all zeros.

## How the dictionary grows

A released packet keeps its APID, and its fields keep their places. It may gain fields at its end, each
with a default. A reader takes the older, shorter packet and fills in the defaults; it refuses a longer
one. A new event changes no packet: `counters` is fixed, and later events are counted in `event_count`.

No release will use these numbers, which are for your own additions:

| For | Range |
|---|---|
| Laws | 200 to 255 |
| Events, and reasons | 192 to 255 |
| Telemetry | APIDs 0x050 to 0x06f |
| Configuration | APIDs 0x130 to 0x13f |
| Commands | APIDs 0x160 to 0x17f |
"""
_SECTIONS = {
    "configuration": "Configuration",
    "command": "Commands",
    "input": "Inputs",
    "output": "Outputs",
    "telemetry": "Telemetry",
}


def page(dictionary: Dictionary) -> str:
    lines = [_INTRODUCTION.format(hash=dictionary.hash, **dictionary.limits)]
    for role, title in _SECTIONS.items():
        lines += [f"## {title}", ""]
        for packet in dictionary.packets.values():
            if packet.role == role:
                lines += _packet(packet)
    lines += [
        "## Events",
        "",
        "An event marked as repeating is counted every time, but is sent only when it begins.",
        "",
        "| Id | Event | Severity | Repeats | Value | Meaning |",
        "|---|---|---|---|---|---|",
        *(
            f"| {e.id} | `{e.name}` | {e.severity} | {'yes' if e.repeats else ''} "
            f"| {_value(e.value)} | {e.doc} |"
            for e in dictionary.events.values()
        ),
        "",
        "## Enumerations",
        "",
        "| Type | Members |",
        "|---|---|",
    ]
    for name, members in dictionary.enums.items():
        if name != "event":
            lines.append(f"| {name} | {', '.join(f'{n} `{m}`' for m, n in members.items())} |")
    lines += ["", "## Limits", "", "| In C | Value |", "|---|---|"]
    lines += [f"| `FS_MAX_{name.upper()}` | {n} |" for name, n in dictionary.limits.items()]
    return "\n".join(lines) + "\n"


def _value(value: EventValue | None) -> str:
    if value is None:
        return ""
    kind = "APID" if value.names == "packet" else value.names or value.unit
    return f"{value.name} ({kind})" if kind and kind != value.name else value.name


def _packet(packet: PacketType) -> Iterator[str]:
    yield from (f"### `{packet.name}`", "")
    yield from (f"APID {packet.apid:#05x}, {packet.size_bytes} bytes. {packet.doc}", "")
    if packet.name == "counters":
        names = ", ".join(f"`{field.name}`" for field in packet.fields)
        yield from (f"One u32 for each of these [events](#events), in order: {names}.", "")
    elif packet.fields:
        yield from ("| Field | Type | Unit | Range | Meaning |", "|---|---|---|---|---|")
        for f in packet.fields:
            kind = (f.enum or f.type) + (f" x {f.count}" if f.count > 1 else "")
            default = f" If left out: {f.default:g}." if f.is_gained else ""
            yield f"| `{f.name}` | {kind} | {f.unit} | {_range(f)} | {f.doc}{default} |"
        yield ""


def _range(field: Field) -> str:
    if field.max is None:
        return "" if field.min is None else f"from {field.min:g}"
    return f"up to {field.max:g}" if field.min is None else f"{field.min:g} to {field.max:g}"
