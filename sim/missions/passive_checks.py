"""What `control.passive_safety_s` cannot be given, found at load."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.environment.pair_coasts import Coasts
from flockstep.sim.missions.keep_out import has_stale_tracks
from flockstep.sim.missions.mission import Mission, PlannedState
from flockstep.sim.missions.noise_model import fix_errors, own_errors
from flockstep.sim.missions.safety import keep_out_words, untracked_pairs
from flockstep.sim.scenario.validation import BadKey

_KEY = "control.passive_safety_s"
_DA_PER_NOISE = 3.0
_MAX_ORBITS: int = installed_dictionary().limits["coast_orbits"]


def check_passive_safety(mission: Mission) -> None:
    """Call once the keep-out has been chosen. With the guard off, the key is only judged."""
    scenario = mission.scenario
    horizon_s = scenario.control.passive_safety_s
    if horizon_s is None or mission.fleet_size == 1 or scenario.control.keep_out_m == 0:
        return
    if reason := _why_unenforceable(mission, horizon_s):
        raise BadKey(_KEY, reason)
    coasts = Coasts(scenario, horizon_s)
    start = PlannedState("at the start", mission.start_states(), range(mission.fleet_size))
    errors_m = [0.0, *([-da_m, da_m] if (da_m := _da_error_m(mission)) else [])]
    for planned, error_m in itertools.product([start, *mission.planned_states()], errors_m):
        for pair in _pairs(mission, planned):
            states = planned.states[list(pair)]
            states[0, 3:] *= 1 + error_m / (2 * mission.orbit.a_m)
            distance_m, time_s = coasts.closest(pair, states, 0.0, horizon_s)
            if distance_m < scenario.keep_out_m:
                names = " and ".join(scenario.names[index] for index in pair)
                doubt = f" with the {abs(error_m):.2g} m of da that navigation may miss," * bool(
                    error_m
                )
                raise BadKey(
                    _KEY,
                    f"cannot be met: if thrust were lost {planned.when},{doubt} {names} would come "
                    f"within {distance_m:.3g} m, {time_s:,.0f} s later. That is inside "
                    f"{keep_out_words(scenario)}",
                )


def _da_error_m(mission: Mission) -> float:
    """About three standard deviations, once the filter has had an orbit of measurements."""
    scenario, sensors = mission.scenario, fix_errors(mission.scenario)
    noise_m = math.sqrt(2) * own_errors(sensors)[0]
    if mission.sees_neighbours:
        noise_m = sensors.relative_position_noise_m
    interval_rad = mission.orbit.mean_motion_rad_s * scenario.fix_interval_ticks * scenario.step_s
    return _DA_PER_NOISE * noise_m * math.sqrt(interval_rad / math.tau)


def _pairs(mission: Mission, planned: PlannedState) -> Iterator[tuple[int, int]]:
    """Two that cannot thrust have none to lose."""
    for pair in itertools.combinations(range(mission.fleet_size), 2):
        is_meant = any(index in planned.movers for index in pair) and planned.only_with in (
            None,
            *pair,
        )
        if is_meant and any(map(mission.scenario.has_thruster, pair)):
            yield pair


def _why_unenforceable(mission: Mission, horizon_s: float) -> str | None:
    scenario = mission.scenario
    if has_stale_tracks(mission):
        return "cannot be kept on broadcasts that are over a quarter of an orbit old"
    longest_s = math.floor(_MAX_ORBITS * math.tau / mission.orbit.mean_motion_rad_s)
    if horizon_s > longest_s:
        return f"must be at most {_MAX_ORBITS} orbits, {longest_s:,} s"
    if not any(map(scenario.has_thruster, range(mission.fleet_size))):
        return "needs a spacecraft with a thruster"
    if blind := untracked_pairs(mission):
        receiver, sender = (scenario.names[index] for index in blind[0])
        return f"cannot be kept by {receiver}, which does not hear {sender}"
    return None
