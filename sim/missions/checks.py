"""What must hold between a scenario and its law."""

from __future__ import annotations

import numpy as np

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.astro import elements
from flockstep.sim.missions import commands
from flockstep.sim.missions.coast_horizon import check_horizon
from flockstep.sim.missions.gnss_limits import check_room_for_gnss
from flockstep.sim.missions.link_checks import check_table_size
from flockstep.sim.missions.mission import COMMON_MEASURES, Mission
from flockstep.sim.missions.safety import disabled_rules
from flockstep.sim.missions.sightings import check_sighted_laws
from flockstep.sim.missions.tables import check_open_tables
from flockstep.sim.scenario.checks import check_closed_orbit
from flockstep.sim.scenario.model import Fault
from flockstep.sim.scenario.validation import BadKey, choose, nearest


def check_mission(mission: Mission) -> None:
    """Raise `BadKey` for the first thing that is wrong."""
    scenario = mission.scenario
    check_open_tables(mission)
    check_table_size(scenario)
    mission.check()
    check_starts(mission)
    disabled_rules(scenario)
    check_horizon(mission)
    check_sighted_laws(mission)
    for n, fault in enumerate(scenario.fault):
        _check_lie(mission, fault, f"fault[{n}]")
        needs_sensor = fault.sensor == "relative" and not scenario.has_sightings
        if needs_sensor and mission.relative_sensor() is None:
            raise BadKey(f"fault[{n}].sensor", "this law has no relative sensor")
        if needs_sensor and not (mission.sees_neighbours or mission.flies_reference):
            raise BadKey(
                f"fault[{n}].sensor",
                "with [gnss] there is no relative sensor, unless a sensors.relative_ key is set",
            )
    _check_room_for_impersonators(mission)
    check_room_for_gnss(mission)
    for n, command in enumerate(scenario.command):
        commands.uplinks(mission, command, key=f"command[{n}]")
    measures = [*COMMON_MEASURES, *mission.measure_names]
    for key, limit in scenario.requirements.limits_by_key().items():
        if choose(key, limit.measure, measures, "measure") != limit.measure:
            raise BadKey(key, "the measure's name must be in lower case")


def check_starts(mission: Mission) -> None:
    with np.errstate(all="ignore"):
        for n, state in enumerate(mission.start_states()[: mission.fleet_size]):
            key = f"spacecraft[{n}]"
            check_closed_orbit(mission.scenario, state, key)
            _, periapsis_m = elements.conic(mission.body.mu_m3_s2, state)
            follows_ephemeris = mission.scenario.spacecraft[n].follow_ephemeris
            never_coasts = mission.allows_low_periapsis or follows_ephemeris
            lowest_m = np.linalg.norm(state[:3]) if never_coasts else periapsis_m
            if not lowest_m > mission.body.radius_m:
                raise BadKey(
                    key, "starts on an orbit that goes underground; it must clear the body"
                )


def _check_lie(mission: Mission, fault: Fault, key: str) -> None:
    if (
        fault.kind in ("offset", "drifting", "random", "two-faced", "impersonate")
        and not fault.offset
    ):
        raise BadKey(
            f"{key}.offset", f"is missing; give any of {', '.join(mission.broadcast_keys)}"
        )
    for name in fault.offset or {}:
        if name not in mission.broadcast_keys:
            raise BadKey(
                f"{key}.offset.{name}", f"unknown key; {nearest(name, mission.broadcast_keys)}"
            )


def _check_room_for_impersonators(mission: Mission) -> None:
    """Their packets come beside the real ones, in a tick's input."""
    dictionary = installed_dictionary()

    def size_bytes(*names: str) -> int:
        return sum(dictionary.packets[name].size_bytes for name in names)

    name_bytes = size_bytes("broadcast", "orbit_broadcast", "broadcast_tag")
    if mission.scenario.control.policy == "differential-drag":
        name_bytes += size_bytes("second_broadcast")
    places = min(mission.fleet_size, mission.scenario.crosslink.max_neighbours + 1)
    readings = 1 if mission.relative_sensor() is None else places
    sensors_bytes = size_bytes("tick", "fix", "attitude") + readings * size_bytes("relative_fix")
    if mission.scenario.has_open_tables:
        sensors_bytes += dictionary.limits["strangers"] * size_bytes("orbit_broadcast")
    room = (dictionary.limits["input_bytes"] - sensors_bytes) // name_bytes - (places - 1)
    faults = mission.scenario.fault
    for n, fault in enumerate(faults):
        taken = sum(
            len(other.group or ())
            for other in faults
            if other.kind == "impersonate"
            and other.start_s <= fault.start_s < (other.end_s or np.inf)
        )
        if fault.kind == "impersonate" and taken > room:
            raise BadKey(
                f"fault[{n}].group",
                f"makes {taken} false names at once; beside {places} spacecraft, a "
                f"flight computer's input has room for {room}",
            )
