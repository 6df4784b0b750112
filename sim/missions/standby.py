"""The laws that a flight computer holds for `set_law`: which they are, and their packets."""

from __future__ import annotations

import contextlib

from msgspec.structs import replace

from flockstep.errors import InputError
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.changing import ChangingMission
from flockstep.sim.missions.gnss_limits import check_room_for_gnss
from flockstep.sim.missions.keep_out import default_keep_out_m, with_keep_out
from flockstep.sim.missions.law_variants import DRAG, laws_with_settings, planned_laws
from flockstep.sim.missions.mission import Mission, PacketValues
from flockstep.sim.missions.tables import mask_in, tables_of
from flockstep.sim.missions.user import is_users
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.validation import BadKey


def navigation_packet(mission: Mission, index: int) -> PacketValues:
    fields = dict(mission.navigation_fields[index])
    passive = (n for n, craft in enumerate(mission.scenario.spacecraft) if craft.passive)
    fields["passive_mask"] = mask_in(tables_of(mission).first[index], passive)
    if jump := mission.max_relative_jump():
        for key, limit in zip(("max_relative_jump_m", "max_relative_jump_m_s"), jump, strict=True):
            fields[key] = max(fields[key], limit)
    return "navigation_config", fields


def standby_packets(mission: Mission, index: int) -> list[PacketValues]:
    """Law `none` has no packets: it navigates as the law before it did."""
    if not isinstance(mission, ChangingMission):
        return []
    packets: list[PacketValues] = []
    for tag, law in enumerate(mission.laws):
        is_required = law in mission.planned[1:]
        fields = {"law": mission.core_name(law), "tag": tag, "is_required": is_required}
        packets.append(("standby_law", fields))
        if law != "none":
            part = mission.parts[law]
            packets += [navigation_packet(part, index), *part.configuration(index)]
    return packets


def check_room(mission: Mission) -> None:
    """For the stored packets, and for a tick's input under any of the laws."""
    if not isinstance(mission, ChangingMission):
        return
    dictionary, names = installed_dictionary(), mission.scenario.names

    def size_bytes(*packets: str) -> int:
        return sum(dictionary.packets[name].size_bytes for name in packets)

    for index, name in enumerate(names):
        sent = (packet for packet, _ in standby_packets(mission, index) if packet != "standby_law")
        stored = size_bytes(*(one for one in sent if not is_users(one)))
        if stored > (room := dictionary.limits["standby_bytes"]):
            raise BadKey(
                "control",
                f"the settings of {', '.join(mission.laws)} take {stored:,} B in {name}'s flight "
                f"computer, which has {room:,} B for the laws of set_law. Send a long tour in "
                "flight, with upload_waypoints",
            )
    if DRAG in mission.laws and any(p.relative_sensor() is not None for p in mission.missions):
        broadcasts = "broadcast", "second_broadcast", "orbit_broadcast", "broadcast_tag"
        spare = dictionary.limits["input_bytes"] - size_bytes("tick", "fix", "attitude")
        if len(names) > (most := spare // size_bytes(*broadcasts, "relative_fix")):
            raise BadKey(
                "spacecraft",
                f"can be at most {most} if differential drag shares a flight with a law that has a "
                "relative sensor",
            )


def with_standby(scenario: Scenario, laws: tuple[str, ...]) -> Scenario:
    return replace(scenario, control=replace(scenario.control, standby_laws=laws))


def _with_room_for(scenario: Scenario, law: Mission | None) -> Scenario:
    """A law that was given a table is meant to be flown: the default keep-out must not bar it."""
    chosen_m = scenario.control.chosen_keep_out_m
    if not chosen_m or law is None or law.scenario.control.law not in scenario.control.tables:
        return scenario
    return with_keep_out(scenario, min(chosen_m, default_keep_out_m(law)))


def with_every_law_on_board(scenario: Scenario) -> Scenario:
    """For live commands: also each law that has settings, can fly this scenario, and fits."""
    laws = tuple(planned_laws(scenario))
    for law in laws_with_settings(scenario) if scenario.reference else ():
        with contextlib.suppress(InputError):
            mission = mission_for(with_standby(scenario, (*laws, law)))
            assert isinstance(mission, ChangingMission)
            if law not in laws and not mission.without_thruster([law]):
                if law != "none":
                    mission.parts[law].check()
                check_room(mission)
                check_room_for_gnss(mission)
                laws += (law,)
                scenario = _with_room_for(scenario, mission.parts.get(law))
    return with_standby(scenario, laws)
