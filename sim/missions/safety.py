"""The keep-out and the altitude floor, from the ground: their packets, and what cannot work."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from flockstep.onboard.modes import mode_tables
from flockstep.sim.astro import elements
from flockstep.sim.kernel.arrays import Bools
from flockstep.sim.missions.graph import knowing
from flockstep.sim.missions.keep_out import GUARD_REACH, has_stale_tracks, wants_default_keep_out
from flockstep.sim.missions.mission import Mission, PacketValues, Sphere
from flockstep.sim.missions.reach import reach_of
from flockstep.sim.missions.tables import mask_in, tables_of
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.validation import choose

_DEFAULT_FLOOR_M = 100_000.0
_HEADROOM = 3.0
_MAX_RANGE_M = 1e14
_MAX_TICK_RAD = math.tau / 12


def min_altitude_m(mission: Mission) -> float:
    """The floor in force; 0 for none."""
    given_m = mission.scenario.control.min_altitude_m
    if given_m is not None:
        return given_m
    reference = mission.scenario.reference
    start_m = elements.conic(mission.body.mu_m3_s2, mission.start_states())[1]
    periapsis_m = reference.a_m * (1 - reference.e) if reference else float(start_m.min())
    floor_m = min(_DEFAULT_FLOOR_M, max(0.0, periapsis_m - mission.body.radius_m) / 2)
    # A law that never coasts does not reach its periapsis, and from a low start may have to dip it.
    is_waived = (
        mission.allows_low_periapsis and start_m.min() - mission.body.radius_m < _HEADROOM * floor_m
    )
    return 0.0 if is_waived else floor_m


def disabled_rules(scenario: Scenario) -> int:
    """As a mask. Raises `BadKey` for a rule that there is not."""
    if (wanted := scenario.control.abort_on) is None:
        return 0
    keys = [rule.key for rule in mode_tables().rules]
    chosen = {choose("control.abort_on", key.replace("_", "-"), keys, "rule") for key in wanted}
    return sum(1 << bit for bit, key in enumerate(keys) if key not in chosen)


def safety_packets(mission: Mission, index: int) -> Iterator[PacketValues]:
    scenario, control = mission.scenario, mission.scenario.control
    yield "altitude_floor", {"min_altitude_m": min_altitude_m(mission)}
    # Also for a floor that was asked for: a flight computer with no guard then refuses to fly.
    # A user's law has tracks even with no keep-out.
    is_needed = control.min_altitude_m or scenario.user_law or control.abort_on is not None
    if scenario.reference and (scenario.keep_out_m or is_needed):
        fields = {
            "keep_out_m": scenario.keep_out_m,
            "crosslink_delay_s": scenario.delay_ticks * scenario.step_s,
            "is_optional": not (
                control.keep_out_m or control.min_altitude_m or control.passive_safety_s
            ),
            "acts_late": control.keep_out_m is None and not control.passive_safety_s,
            "passive_safety_s": (control.passive_safety_s or 0.0) if scenario.keep_out_m else 0.0,
            "disabled_rules": disabled_rules(scenario),
        }
        yield "guard_config", fields | _link_fields(mission, index)


def _link_fields(mission: Mission, index: int) -> dict[str, float]:
    crosslink, reach = mission.scenario.crosslink, reach_of(mission)
    far = np.flatnonzero(~reach.at_start[index]).tolist()
    return {
        "limb_blocks": not crosslink.relay,
        "links_change": reach.links_change,
        "link_range_m": min(crosslink.range_m or 0.0, _MAX_RANGE_M),
        "out_of_reach_mask": mask_in(tables_of(mission).first[index], far),
    }


def sensed_bodies(mission: Mission) -> Bools | None:
    """What the relative sensor reports: what the law needs and, for the guard, every neighbour."""
    sees = mission.relative_sensor()
    if sees is not None and not mission.scenario.senses_neighbours:
        sees = sees.copy()
        sees[:, : mission.fleet_size] = False
    elif sees is not None and mission.scenario.keep_out_m:
        sees = sees.copy()
        sees[:, : mission.fleet_size] |= ~np.eye(mission.fleet_size, dtype=np.bool_)
    if sees is not None and (silent := mission.scenario.silent):
        sees = sees.copy()
        sees[silent] = False
        sees[:, silent] &= not mission.scenario.has_sightings
    return sees


def all_spheres(mission: Mission) -> list[Sphere]:
    """For pictures: the law's own, and the keep-out about each spacecraft."""
    radius_m = mission.scenario.keep_out_m
    keep_outs = [Sphere(radius_m, spacecraft=n) for n in range(mission.fleet_size) if radius_m]
    return [*mission.spheres(), *keep_outs]


def safety_warnings(mission: Mission) -> Iterator[str]:
    scenario, orbit = mission.scenario, mission.orbit
    floor_m = scenario.control.min_altitude_m
    periapsis_m = orbit.a_m * (1 - orbit.e) - mission.body.radius_m
    if floor_m and floor_m > periapsis_m:
        yield (
            f"control.min_altitude_m is above the reference's periapsis, {periapsis_m:.0f} m up, "
            "so no burn that lowers periapsis will be fired"
        )
    if scenario.keep_out_m:
        yield from _keep_out_warnings(mission, scenario.keep_out_m)
    elif mission.fleet_size > 1:
        if scenario.control.passive_safety_s:
            yield "there is no keep-out, so control.passive_safety_s is judged, but not enforced"
        if any(command.packet_name == "abort" for command in scenario.command):
            yield "there is no keep-out, so an abort stops the law, and may fly no retreat"
    if (scenario.keep_out_m or wants_default_keep_out(scenario)) and has_stale_tracks(mission):
        outcome = "may run away" if scenario.keep_out_m else "is off. Collisions are still judged"
        yield f"broadcasts arrive over a quarter of an orbit late, so the guard {outcome}"


def keep_out_words(scenario: Scenario) -> str:
    is_given = scenario.control.keep_out_m is not None
    return (
        "control.keep_out_m" if is_given else f"the default keep-out of {scenario.keep_out_m:g} m"
    )


def _keep_out_warnings(mission: Mission, keep_out_m: float) -> Iterator[str]:
    scenario, names = mission.scenario, mission.scenario.names
    keep_out = keep_out_words(scenario)
    if scenario.step_s * mission.orbit.mean_motion_rad_s > _MAX_TICK_RAD:
        yield f"step_s is over a twelfth of an orbit, so {keep_out} may not hold"
    if (nearest := mission.nearest_goals()) and nearest[1] < GUARD_REACH * keep_out_m:
        yield (
            f"{nearest[0]} are meant to be {nearest[1]:.0f} m apart, which is within the guard's "
            f"margin about {keep_out}, so it may hold them off"
        )
    starts_m = mission.start_states()[:, :3]
    for i, j in itertools.combinations(range(mission.fleet_size), 2):
        if (apart_m := math.dist(starts_m[i], starts_m[j])) < keep_out_m:
            pair = f"{names[i]} and {names[j]}"
            yield f"{pair} start {apart_m:.3g} m apart, inside {keep_out}"
            break
    if blind := untracked_pairs(mission):
        (receiver, sender), more = blind[0], len(blind) - 1
        others = f"; {more} more links are missing" if more else ""
        yield (
            f"{names[receiver]} does not hear {names[sender]}, so it cannot keep "
            f"{keep_out} from it{others}"
        )


def untracked_pairs(mission: Mission) -> list[tuple[int, int]]:
    """Each spacecraft that can thrust, with each neighbour that it neither sees nor hears."""
    if mission.sees_neighbours:
        return []
    is_blind = ~knowing(mission.scenario) & ~np.eye(mission.fleet_size, dtype=np.bool_)
    is_blind &= np.array([[not craft.passive] for craft in mission.scenario.spacecraft])
    return [(receiver, sender) for receiver, sender in np.argwhere(is_blind).tolist()]
