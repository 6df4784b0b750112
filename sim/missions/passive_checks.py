"""What `control.passive_safety_s` cannot be given, found at load."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.missions.keep_out import has_stale_tracks
from flockstep.sim.missions.mission import Mission, PlannedState
from flockstep.sim.missions.safety import keep_out_words, untracked_pairs
from flockstep.sim.scenario.validation import BadKey
from flockstep.sim.scoring.passive_safety import Coasts

_KEY = "control.passive_safety_s"
_MAX_ORBITS: int = installed_dictionary().limits["coast_orbits"]


def check_passive_safety(mission: Mission) -> None:
    """Call once the keep-out has been chosen."""
    scenario = mission.scenario
    horizon_s = scenario.control.passive_safety_s
    if horizon_s is None or mission.fleet_size == 1:
        return
    if reason := _why_unenforceable(mission, horizon_s):
        raise BadKey(_KEY, reason)
    coasts = Coasts(scenario, horizon_s)
    start = PlannedState("at the start", mission.start_states(), range(mission.fleet_size))
    for planned in itertools.chain([start], mission.planned_states()):
        for pair in _pairs(mission, planned):
            distance_m, time_s = coasts.closest(pair, planned.states[list(pair)], 0.0, horizon_s)
            if distance_m < scenario.keep_out_m:
                names = " and ".join(scenario.names[index] for index in pair)
                raise BadKey(
                    _KEY,
                    f"cannot be met: if thrust were lost {planned.when}, {names} would come within "
                    f"{distance_m:.3g} m, {time_s:,.0f} s later. That is inside "
                    f"{keep_out_words(scenario)}",
                )


def _pairs(mission: Mission, planned: PlannedState) -> Iterator[tuple[int, int]]:
    """Two that cannot thrust have none to lose."""
    for pair in itertools.combinations(range(mission.fleet_size), 2):
        if any(index in planned.movers for index in pair) and any(
            map(mission.scenario.has_thruster, pair)
        ):
            yield pair


def _why_unenforceable(mission: Mission, horizon_s: float) -> str | None:
    scenario = mission.scenario
    if scenario.control.keep_out_m == 0:
        return "needs a keep-out, but control.keep_out_m is 0"
    if has_stale_tracks(mission):
        return "cannot be kept on broadcasts that are over a quarter of an orbit old"
    longest_s = math.floor(_MAX_ORBITS * math.tau / mission.orbit.mean_motion_rad_s)
    if horizon_s > longest_s:
        return f"must be at most {_MAX_ORBITS} orbits, {longest_s:,} s"
    if not any(map(scenario.has_thruster, range(mission.fleet_size))):
        return "needs a spacecraft with a thruster. To judge a drift, use requirements.passive_safety_m"
    for receiver, sender in untracked_pairs(mission)[:1]:
        return f"cannot be kept by {scenario.names[receiver]}, which does not hear {scenario.names[sender]}"
    return None
