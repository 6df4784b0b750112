"""Where a mission asks more of GNSS than it can give: room in a tick's input, and satellites."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.astro import elements
from flockstep.sim.missions.gnss import carrier_partners
from flockstep.sim.missions.graph import hearing
from flockstep.sim.missions.mission import Mission
from flockstep.sim.missions.sightings import sighting_bytes
from flockstep.sim.scenario.validation import BadKey

_MAX_ALTITUDE_M = 3_000e3
_MAX_TAGS = 20  # with more, events would be crowded out


def check_room_for_gnss(mission: Mission) -> None:
    if mission.scenario.gnss is None:
        return
    if mission.scenario.crosslink.authenticated and mission.fleet_size > _MAX_TAGS + 1:
        raise BadKey(
            "gnss",
            f"a tick's output has room for raw measurements and tags for at most {_MAX_TAGS} "
            "neighbours, so crosslink.authenticated must be off in a larger formation",
        )
    room_bytes = installed_dictionary().limits["input_bytes"]
    for index, name in enumerate(mission.scenario.names):
        if (needed_bytes := _most_input_bytes(mission, index)) > room_bytes:
            raise BadKey(
                "gnss",
                f"one tick could bring {name} {needed_bytes:,} B, and a flight computer's input "
                f"holds {room_bytes:,} B. Let it hear fewer neighbours, with crosslink.links, or "
                "give it fewer carrier_partners",
            )


def _most_input_bytes(mission: Mission, index: int) -> int:
    scenario = mission.scenario
    size = {name: packet.size_bytes for name, packet in installed_dictionary().packets.items()}
    own_bytes = size["tick"] + size["gnss_epoch"] + size["attitude"] * scenario.has_attitude(index)
    own_bytes += max(size["relative_fix"], size["station_state"])  # of the reference point
    own_bytes += sighting_bytes(mission, index)
    if any(part.sees_neighbours for part in mission.missions):
        own_bytes += (mission.fleet_size - 1) * size["relative_fix"]

    name_bytes = size["broadcast"] + size["orbit_broadcast"]
    name_bytes += size["broadcast_tag"] * scenario.crosslink.authenticated
    if any(part.scenario.control.policy == "differential-drag" for part in mission.missions):
        name_bytes += size["second_broadcast"]
    heard = [scenario.names[n] for n in np.flatnonzero(hearing(scenario)[index])]
    partners = [scenario.names[n] for n in carrier_partners(mission, index)]
    false = [f for f in scenario.fault if f.kind == "impersonate" and f.spacecraft in heard]

    def crosslink_bytes(time_s: float) -> int:
        active = [f for f in false if f.start_s <= time_s < (f.end_s or np.inf)]
        names = [*heard, *(name for fault in active for name in fault.group or ())]
        return sum(name_bytes + size["gnss_broadcast"] * (name in partners) for name in names)

    return own_bytes + max(map(crosslink_bytes, [0.0, *(fault.start_s for fault in false)]))


def gnss_warnings(mission: Mission) -> Iterator[str]:
    if mission.scenario.gnss is None:
        return
    states = mission.start_states()[: mission.fleet_size]
    e, periapsis_m = elements.conic(mission.body.mu_m3_s2, states)
    altitude_m = float(np.max(periapsis_m * (1 + e) / (1 - e))) - mission.body.radius_m
    if altitude_m > _MAX_ALTITUDE_M:
        yield (
            f"the orbit reaches {altitude_m / 1e3:,.0f} km up. Above about "
            f"{_MAX_ALTITUDE_M / 1e3:,.0f} km an antenna that faces the zenith sees too few GPS "
            "satellites, so [gnss] may give no fix there"
        )
