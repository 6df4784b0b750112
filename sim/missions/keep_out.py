"""The keep-out of a scenario that gives none: well inside every distance that it means to have."""

from __future__ import annotations

import itertools
import math

from msgspec.structs import replace

from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.model import Scenario

GUARD_REACH = 1.2  # times the keep-out: the guard's fixed margin, and the edge outside it
_ROOM_SHARE = 0.25  # so that an ordinary transfer never comes near it
_MIN_OVER_TOUCHING = 2.0
_MAX_DELAY_RAD = math.tau / 4


def wants_default_keep_out(scenario: Scenario) -> bool:
    """A drift has nothing to guard but its commanded burns."""
    has_burns = any(command.packet_name in ("burn", "abort") for command in scenario.command)
    return (
        scenario.control.keep_out_m is None
        and len(scenario.spacecraft) > 1
        and (scenario.has_law or has_burns or bool(scenario.control.passive_safety_s))
    )


def has_stale_tracks(mission: Mission) -> bool:
    """Neighbours then dodge where each other has long ceased to be, which can run away."""
    scenario = mission.scenario
    has_burns = scenario.has_law and any(map(scenario.has_thruster, range(mission.fleet_size)))
    delay_rad = scenario.delay_ticks * scenario.step_s * mission.orbit.mean_motion_rad_s
    return has_burns and delay_rad > _MAX_DELAY_RAD and not mission.sees_neighbours


def with_keep_out(scenario: Scenario, chosen_m: float) -> Scenario:
    return replace(scenario, control=replace(scenario.control, chosen_keep_out_m=chosen_m))


def default_keep_out_m(mission: Mission) -> float:
    """A start or a goal at which two spacecraft touch says nothing of the room that they have."""
    touching_m = sum(sorted(craft.radius_m for craft in mission.scenario.spacecraft)[-2:])
    starts_m = mission.start_states()[: mission.fleet_size, :3].tolist()
    distances_m = [
        *itertools.starmap(math.dist, itertools.combinations(starts_m, 2)),
        *mission.intended_distances_m(),
    ]
    least_m = max(GUARD_REACH * touching_m, 0.01)
    room_m = min((one_m for one_m in distances_m if one_m > least_m), default=math.inf)
    share_m = min(_ROOM_SHARE * room_m, mission.max_default_keep_out_m)
    wanted_m = max(share_m, _MIN_OVER_TOUCHING * touching_m)
    return float(f"{min(wanted_m, room_m / GUARD_REACH):.2g}")
