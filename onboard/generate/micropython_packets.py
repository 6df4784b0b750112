"""The packets of the MicroPython loop: a class for each that it reads, a function for each that it
writes, and the constants that it names. The output is laid out as `ruff format` would leave it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from flockstep.onboard.dictionary import STRUCT_CODES, Dictionary, Field, PacketType
from flockstep.onboard.generate.c_codec import identifier

_LOOP = Path(__file__).parent.parent / "micropython" / "flight"
_READ = (
    *("configure", "thruster_config", "member", "mean_element_config"),
    *("navigation_config", "guard_config", "altitude_floor", "steering_config", "rejoin_config"),
    *("set_slot", "set_weight", "set_tolerated_faults", "set_gain", "exclude"),
    *("fix", "prior_reading", "broadcast", "standby_law"),
)
_WRITTEN = (
    *("thrust", "broadcast", "orbit_broadcast"),
    *("status", "event", "event_count", "ack", "mean_element"),
)
_BARE = (
    "start",
    "noop",
    "hold",
    "resume",
    "reset",
    "burn",
    "abort",
    "store_command",
    "clear_stored",
    "tick",
    "counters",
    "station_config",
    "attitude_config",
    "nozzle_config",
    "crosslink_key",
    "gnss_config",
    "second_broadcast",
    "set_law",
    "sunlight_config",
    "swarm_config",
    "camera_config",
)
_ENUMS = ("policy", "slot_kind", "mode", "mode_cause", "burn_cause", "reason", "event")


def source(dictionary: Dictionary) -> str:
    packets = dictionary.packets
    definitions = [
        _used(_constants(dictionary)),
        *(_reader(packets[name], dictionary) for name in _READ),
        *(_writer(packets[name]) for name in _WRITTEN),
    ]
    return "\n\n\n".join("\n".join(lines) for lines in definitions) + "\n"


def _words() -> set[str]:
    """All that the loop names."""
    modules = (path for path in _LOOP.rglob("*.py") if path.name != "packets.py")
    return {word for path in modules for word in re.findall(r"\w+", path.read_text("utf-8"))}


def _used(lines: Iterator[str]) -> Iterator[str]:
    """Leaves out the constants that the loop never names, since each takes a board's heap."""
    words = _words()
    words |= {f"APID_{name.upper()}" for name in _WRITTEN}
    return (line for line in lines if not (m := re.match(r"(\w+) = -?\d", line)) or m[1] in words)


def _constants(dictionary: Dictionary) -> Iterator[str]:
    packets = dictionary.packets
    yield '"""Generated from onboard/dictionary.toml by `make generate`. Do not edit."""'
    yield from ("", "from flight.wire import Packet, Reader, Writer", "")
    yield f"DICTIONARY_HASH = 0x{dictionary.hash:08X}"
    yield from (f"MAX_{name.upper()} = {n}" for name, n in dictionary.limits.items())
    for name, value in dictionary.constants.items():
        yield f"{name.upper()} = {value!r}".replace("e+", "e")
    for enum in _ENUMS:
        yield ""
        for name, number in dictionary.enums[enum].items():
            yield f"{enum}_{identifier(name)} = {number}".upper()
    yield from ("", "LAW_NAMES = {")
    yield from (f'    {number}: "{name}",' for name, number in dictionary.laws.items())
    yield from ("}", "", "# The fields of `counters`, in order.", "COUNTERS = (")
    numbers = dictionary.enums["event"]
    yield from (f"    {numbers[f.name]},  # {f.name}" for f in packets["counters"].fields)
    yield from (")", "", "REPEATING_EVENTS = (")
    yield from (f"    {numbers[n]},  # {n}" for n, e in dictionary.events.items() if e.repeats)
    yield from (")", "")
    for packet in packets.values():
        if packet.name in (*_READ, *_WRITTEN, *_BARE):
            yield f"APID_{packet.name.upper()} = 0x{packet.apid:03X}"
    yield ""
    for name in ("event", "event_count", "ack"):  # these are sent only while there is room to spare
        yield f"{name.upper()}_BYTES = {packets[name].size_bytes}"
    yield from ("", "# The role and lengths of all that a flight computer takes, under any law.")
    yield "CONFIGURATION, COMMAND, INPUT, OUTPUT = range(4)"
    yield "TAKEN: dict[int, tuple[int, ...]] = {"
    for packet in packets.values():
        if packet.is_telecommand or packet.name in (
            *_READ,
            "second_broadcast",
            "orbit_broadcast",
        ):
            lengths = ", ".join(map(str, packet.valid_sizes_bytes))  # one tuple takes less heap
            yield f"    0x{packet.apid:03X}: ({packet.role.upper()}, {lengths}),"
    yield "}"


def _type(field: Field) -> str:
    kind = "float" if field.type.startswith("f") else "int"
    return kind if field.count == 1 else f"tuple[{kind}, ...]"


def _taking(field: Field, dictionary: Dictionary) -> str:
    """The call of the `Reader` that takes this field, and checks it."""
    if field.enum:
        default = f", default={field.default}" if field.is_gained else ""
        return f"member_of({tuple(dictionary.enums[field.enum].values())}{default})"
    code = STRUCT_CODES[field.type]
    limits = "".join(
        f", {keyword}={limit!r}".replace("e+", "e")
        for keyword, limit in (("low", field.min), ("high", field.max), ("default", field.default))
        if limit is not None
    )
    if field.count == 1:
        return f'{"real" if _type(field) == "float" else "integer"}("{code}"{limits})'
    return f'reals("{code}", {field.count}{limits})'


def _reader(packet: PacketType, dictionary: Dictionary) -> Iterator[str]:
    yield f"class {packet.name.title().replace('_', '')}:"
    yield "    def __init__(self, packet: Packet) -> None:"
    yield "        take = Reader(packet)"
    words = _words()
    for field in packet.fields:  # one that is never named is only checked, to save heap
        kept = f"self.{field.name} = " * (field.name in words)
        yield f"        {kept}take.{_taking(field, dictionary)}"


def _writer(packet: PacketType) -> Iterator[str]:
    yield from (f"def write_{packet.name}(", "    output: Writer,", "    *,")
    for field in packet.fields:
        value = field.default or 0
        filling = f" = {value}" if field.count == 1 else f" = ({value},) * {field.count}"
        yield f"    {field.name}: {_type(field)}{filling * (field.optional or field.is_gained)},"
    method = "write_fail_safe" if packet.fail_safe else "write"
    yield from (") -> None:", f"    output.{method}(", f"        APID_{packet.name.upper()},")
    codes = "".join(STRUCT_CODES[field.type] * field.count for field in packet.fields)
    yield f'        "{codes}",'
    yield from (f"        {'*' * (field.count > 1)}{field.name}," for field in packet.fields)
    yield "    )"
