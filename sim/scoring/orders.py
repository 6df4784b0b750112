"""Commands to move that were accepted, and never carried out."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flockstep.sim.missions.mission import Mission, Move
from flockstep.sim.missions.sunlight import needs_sunlight
from flockstep.sim.scenario.vehicles import thrust_range_n, vehicle_of
from flockstep.sim.scoring.hazards import Hazard
from flockstep.sim.scoring.history import Samples
from flockstep.sim.scoring.progress import noise_m, pauses
from flockstep.sim.scoring.wording import metres

_FLOWN_SHARE = 0.5  # of a burn, or of the way
_CLOSING = 0.98  # an error that is under this share of a recent one is still being closed
_SPARE_TICKS = 12  # a burn waits out a few bad fixes
_ENDING_A_BURN = ("burn", "hold", "reset", "abort")


class DroppedBurn(NamedTuple):
    """A commanded burn that a flight computer gave up, by its own account."""

    spacecraft: int
    time_s: float
    fired_m_s: float
    event: str


def unflown_commands(
    mission: Mission, samples: Samples, dropped: Sequence[DroppedBurn]
) -> Iterator[Hazard]:
    yield from _unflown_burns(mission, samples, dropped)
    yield from unflown_moves(mission, samples)


def unflown_moves(mission: Mission, samples: Samples) -> Iterator[Hazard]:
    replaced_s = defaultdict[int, float](lambda: float(samples.times_s[-1]))
    for move in reversed(mission.moves):
        until_s = min(move.until_s, replaced_s[move.spacecraft])
        replaced_s[move.spacecraft] = min(move.since_s, replaced_s[move.spacecraft])
        if (left_m := _left_m(mission, samples, move, until_s)) is not None:
            name = mission.scenario.names[move.spacecraft]
            what = (
                f"{move.command} at {move.since_s:,.0f} s was to move {name} by "
                f"{metres(move.distance_m)}, and at {until_s:,.0f} s it was {metres(left_m)} off"
            )
            yield Hazard("command-not-flown", name, move.since_s, what)


def _left_m(mission: Mission, samples: Samples, move: Move, until_s: float) -> float | None:
    """Its error at the end of a move that it had time for, and did not make."""
    index, slack_m = move.spacecraft, noise_m(mission) + mission.tolerance_m
    held_s = sum(
        max(0.0, to_s - max(from_s, move.since_s))
        for from_s, to_s in pauses(mission, index, until_s)
    )
    for anchor in {*mission.anchors()} - {index}:  # an error from the barycenter is theirs too
        spans_s = mission.aborts.spans_s(anchor)
        held_s += sum(max(0.0, min(b_s, until_s) - max(a_s, move.since_s)) for a_s, b_s in spans_s)
    if mission.scenario.control.law == "none" or move.due_s + held_s > until_s:
        return None
    first, last = samples.at(move.due_s), samples.at(until_s)
    last = max(first, last - (last + 1 < len(samples.ticks)))  # by then it may have another goal
    errors_m = samples.measures["error_m"][first : last + 1, index]
    if move.distance_m < 2 * slack_m or errors_m.min() < _FLOWN_SHARE * move.distance_m + slack_m:
        return None
    recent = samples.at((move.since_s + 2 * until_s) / 3)
    spent_m_s = samples.measures["delta_v_m_s"][[samples.at(move.since_s), last], index]
    has_tried = spent_m_s[1] > spent_m_s[0] or mission.scenario.spacecraft[index].passive
    before_m = min(move.distance_m, samples.measures["error_m"][recent, index])
    return None if has_tried and errors_m[-1] < _CLOSING * before_m else float(errors_m[-1])


def _unflown_burns(
    mission: Mission, samples: Samples, dropped: Sequence[DroppedBurn]
) -> Iterator[Hazard]:
    """The truth shows a burn that was lost or did nothing. The law's own fuel can hide one that was
    given up, so for those the flight computer's word is taken.
    """
    end_s, unmatched = float(samples.times_s[-1]), defaultdict[int, list[DroppedBurn]](list)
    for one in sorted(dropped):
        unmatched[one.spacecraft].append(one)
    ended_s = defaultdict[int, float](lambda: end_s)
    for time_s, command in reversed(mission.accepted):
        if command.name not in _ENDING_A_BURN or time_s > end_s:
            continue
        index, until_s = command.spacecraft, ended_s[command.spacecraft]
        ended_s[index] = time_s
        if command.name != "burn":
            continue
        size_m_s, why = math.hypot(*command["delta_v_m_s"]), ""
        spent_m_s = samples.measures["delta_v_m_s"][:, index]
        fired_m_s = spent_m_s[samples.at(until_s)] - spent_m_s[samples.at(time_s)]
        if unmatched[index] and unmatched[index][-1].time_s >= time_s - 1e-9:
            *_, claimed_m_s, event = unmatched[index].pop()
            fired_m_s, why = min(fired_m_s, claimed_m_s), f" ({event})"
        has_had_time = why or until_s - time_s >= _burn_time_s(mission, index, size_m_s)
        if has_had_time and fired_m_s < _FLOWN_SHARE * size_m_s:
            name = mission.scenario.names[index]
            what = (
                f"{name} accepted a burn of {size_m_s:.3g} m/s at {time_s:,.0f} s, and fired "
                f"{fired_m_s:.3g} m/s{why}"
            )
            yield Hazard("command-not-flown", name, time_s, what)


def _burn_time_s(mission: Mission, index: int, size_m_s: float) -> float:
    scenario, vehicle = mission.scenario, vehicle_of(mission.scenario, index)
    firing_s = size_m_s * scenario.spacecraft[index].mass_kg / thrust_range_n(scenario, index)[0]
    if needs_sunlight(scenario, index):  # for at least half of each orbit
        firing_s = 2 * firing_s + math.pi / mission.orbit.mean_motion_rad_s
    return firing_s + 2 * (vehicle.slew_s if vehicle else 0.0) + _SPARE_TICKS * scenario.step_s
