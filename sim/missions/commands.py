"""From a command as people write it, with names, to the packets for each flight computer."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flockstep.onboard.codec import PacketError
from flockstep.sim.missions.mission import Mission, PacketValues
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
    try:
        return {
            index: [
                codec.encode(name, time_ns=time_ns, spacecraft=index, sequence=count, **fields)
                for count, (name, fields) in enumerate(packets, sequence)
            ]
            for index in map(names.index, addressees)
        }
    except PacketError as error:
        raise BadKey(f"{key}.arguments", str(error)) from None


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
