"""What the truth shows to have gone badly, whether or not a requirement asks."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from flockstep.sim.scoring.hazards import Hazard
from flockstep.sim.scoring.intrusions import sphere_sentence
from flockstep.sim.scoring.judge import Judge, SpacecraftResult
from flockstep.sim.scoring.wording import listed, metres

_TOUCHING_M = 10.0
_NEAR_M = 100.0
_NEAR_SHARE = 0.25  # of the pair's distance at the start or the end, whichever is greater
_NOTABLE_SHARE = 1e-3  # of the least separation
_Pairs = set[tuple[str, str | None]]


def concerns(
    judge: Judge, results: Sequence[SpacecraftResult], hazards: Sequence[Hazard]
) -> list[str]:
    """None repeats a hazard."""
    intruders = {(one.spacecraft, one.other_spacecraft) for one in hazards if one.is_intrusion}
    found = [
        *_near_pass(judge, intruders),
        *_sphere_breaches(judge, intruders),
        *_unsafe_loss(judge),
        *judge.progress.concerns(),
        *_empty_tanks(judge, results),
    ]
    closest_m = 0.0 if judge.mission.target_body is not None else judge.min_separation_m() or 0.0
    if judge.uncertainty_m > _NOTABLE_SHARE * closest_m:
        by = (
            f"about {metres(judge.uncertainty_m)}"
            if judge.uncertainty_m < math.inf
            else "any amount"
        )
        found.append(
            f"a path could not be reconstructed, so distances between ticks may be off by {by}"
        )
    return found


def _near_pass(judge: Judge, intruders: _Pairs) -> Iterator[str]:
    scenario, closest = judge.mission.scenario, judge.closest_approach()
    if closest is None:
        return
    pair = closest.spacecraft, closest.other_spacecraft
    one, other = map(scenario.names.index, pair)
    usual_m = max(math.dist(row[one, :3], row[other, :3]) for row in judge.samples.states[[0, -1]])
    near_m = max(_TOUCHING_M, min(_NEAR_M, _NEAR_SHARE * usual_m))
    is_bounded = scenario.keep_out_m or scenario.requirements.min_separation_m is not None
    is_near = closest.distance_m < (scenario.keep_out_m if is_bounded else near_m)
    if is_near and not intruders & {pair, pair[::-1]} and (closest.time_s or not is_bounded):
        inside = f", inside the {metres(scenario.keep_out_m)} keep-out" if is_bounded else ""
        yield (
            f"{' and '.join(pair)} came within {metres(closest.distance_m)} of each other at "
            f"{closest.time_s:,.0f} s{inside}"
        )


def _sphere_breaches(judge: Judge, intruders: _Pairs) -> Iterator[str]:
    """By a passive spacecraft, or one that began on the wrong side."""
    names = judge.mission.scenario.names
    for least in judge.least_clearances():
        if least.value_m < 0 and (names[least.gauge.body], None) not in intruders:
            yield sphere_sentence(names, least)


def _unsafe_loss(judge: Judge) -> Iterator[str]:
    scenario, worst = judge.mission.scenario, judge.passive_safety
    if worst is None or scenario.control.passive_safety_s is None:
        return
    pair = (scenario.names.index(name) for name in (worst.spacecraft, worst.other_spacecraft))
    touching_m = sum(scenario.spacecraft[index].radius_m for index in pair)
    if worst.distance_m < max(scenario.keep_out_m, touching_m):
        inside = f"inside the {metres(scenario.keep_out_m)} keep-out"
        yield (
            f"the flight was not passively safe: had {worst.spacecraft} lost its thrust at "
            f"{worst.time_s:,.0f} s, it would have come within {metres(worst.distance_m)} of "
            f"{worst.other_spacecraft} at {worst.approach_s:,.0f} s, "
            f"{inside if scenario.keep_out_m > touching_m else 'and touched it'}"
        )


def _empty_tanks(judge: Judge, results: Sequence[SpacecraftResult]) -> Iterator[str]:
    loaded_kg = map(judge.mission.scenario.propellant_kg, range(len(results)))
    empty = [
        craft.name
        for craft, kg in zip(results, loaded_kg, strict=True)
        if kg > 0 and craft.propellant_used_kg >= kg * (1 - 1e-6)
    ]
    if empty:
        yield f"{listed(empty)} ran out of propellant"
