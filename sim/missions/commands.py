"""From a command as people write it, with names, to the packets for each flight computer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from flockstep.onboard.codec import PacketError
from flockstep.sim.missions.ledger import STORE
from flockstep.sim.missions.mission import Mission, PacketValues
from flockstep.sim.scenario.model import Scenario, nanoseconds
from flockstep.sim.scenario.operations import Command
from flockstep.sim.scenario.validation import BadKey, choose, nearest


def uplinks(
    mission: Mission,
    command: Command,
    *,
    time_ns: int = 0,
    sequence: int = 0,
    key: str = "command",
    is_scheduled: bool = False,
) -> dict[int, list[bytes]]:
    """The packets for each addressee, by index. Their sequence counts run on from `sequence`.
    Those of a command that is to be stored are the `store_command` packets that carry it.

    Only names and types are checked here. Whether the values make sense is for the flight
    computer to say, in its acknowledgement.
    """
    codec, names = mission.codec, mission.scenario.names
    packets = _packets(mission, command, key)
    if is_scheduled and command.packet_name == "set_slot":  # checked at load, with its tick's rest
        packets = [(name, {**fields, "is_checked": True}) for name, fields in packets]
    addressees = [choose(f"{key}.to", name, names, "spacecraft") for name in command.to or names]
    first_name, first_fields = packets[0]
    if first_name == "exclude" and command.to is None:  # nobody can exclude itself
        addressees.remove(names[first_fields["subject"]])
    until_s = command.stored_until_s(mission.scenario.start, key)
    due_ns = time_ns if until_s is None else _clock_ns(mission.scenario, until_s)
    try:
        each = {
            index: [
                codec.encode(name, time_ns=due_ns, spacecraft=index, sequence=count, **fields)
                for count, (name, fields) in enumerate(packets, sequence)
            ]
            for index in map(names.index, addressees)
        }
    except PacketError as error:
        raise BadKey(f"{key}.arguments", str(error)) from None
    if until_s is None:
        return each
    return {
        index: [
            codec.encode(STORE, time_ns=time_ns, spacecraft=index, sequence=count, **fields)
            for count, fields in enumerate(_parts(mission, b"".join(whole), key), sequence)
        ]
        for index, whole in each.items()
    }


def command_times_s(scenario: Scenario) -> dict[str, float]:
    """Each time that a command gives, by its key."""
    start, times_s = scenario.start, {}
    for n, command in enumerate(scenario.command):
        times_s[f"command[{n}].at_{'utc' if command.at_utc else 's'}"] = command.sent_s(start)
        if (until_s := command.stored_until_s(start)) is not None:
            times_s[f"command[{n}].execute_{'utc' if command.execute_utc else 's'}"] = until_s
    return times_s


def command_warnings(scenario: Scenario) -> Iterator[str]:
    start, late, loose = scenario.start, [], []
    for n, command in enumerate(scenario.command):
        if (until_s := command.stored_until_s(start)) is None:
            loose += [n] * (command.packet_name == "set_slot" and bool(scenario.ground_station))
        elif scenario.tick_at(until_s) < scenario.tick_at(command.sent_s(start)):
            late.append(n)
    if late:
        yield f"command[{late[0]}] is sent after the time to execute it, so it will be refused"
    if loose:
        yield (
            f"command[{loose[0]}] sets a slot as each spacecraft comes into contact, but the slots "
            "were checked as if all changed on time. With execute_s they change together"
        )


def _clock_ns(scenario: Scenario, time_s: float) -> int:
    """Moved by any rounding, so that a flight computer finds the tick that `tick_at` does."""
    tick_ns = scenario.tick_at(time_s) * scenario.step_ns
    earliest_ns = tick_ns - scenario.step_ns + 1
    return scenario.clock_start_ns + min(max(nanoseconds(time_s), earliest_ns), tick_ns)


def _parts(mission: Mission, whole: bytes, key: str) -> Iterator[dict[str, Any]]:
    dictionary = mission.codec.dictionary
    room_bytes = dictionary.limits["stored_bytes"]
    if len(whole) > room_bytes:
        raise BadKey(key, f"is {len(whole):,} bytes, and a flight computer stores {room_bytes:,}")
    (size,) = (field.count for field in dictionary.packets[STORE].fields if field.name == "part")
    for offset in range(0, len(whole), size):
        part = whole[offset : offset + size].ljust(size, b"\0")
        yield {"size_bytes": len(whole), "offset_bytes": offset, "part": part}


def _packets(mission: Mission, command: Command, key: str) -> list[PacketValues]:
    name = command.packet_name
    special = mission.command(name, command.arguments, f"{key}.arguments")
    if special is not None:
        return special
    types = mission.codec.dictionary.packets
    laws = (None, *mission.core_laws)
    if name in types and types[name].law not in laws:
        raise BadKey(f"{key}.name", f"{name} is a command of law {types[name].law} only")
    allowed = [n for n, packet in types.items() if packet.role == "command" and packet.law in laws]
    allowed.remove(STORE)
    if name not in allowed:
        hint = nearest(name, [*mission.compound_commands, *allowed])
        raise BadKey(f"{key}.name", f"unknown command {command.name!r}; {hint}")
    arguments: Mapping[str, Any] = {"excluded": True} if name == "exclude" else {}
    arguments = {**arguments, **command.arguments}
    wanted = [field.name for field in types[name].fields]
    for argument in arguments:
        if argument not in wanted:
            raise BadKey(f"{key}.arguments.{argument}", f"unknown key; {nearest(argument, wanted)}")
    for field in types[name].fields:
        if field.name not in arguments and not field.is_gained:
            raise BadKey(f"{key}.arguments.{field.name}", f"is missing; {name} needs it")
    if "subject" in arguments:
        names = mission.scenario.names
        subject = choose(f"{key}.arguments.subject", arguments["subject"], names, "spacecraft")
        arguments = {**arguments, "subject": names.index(subject)}
    return [(name, arguments)]
