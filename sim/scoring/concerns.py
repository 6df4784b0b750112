"""What the truth shows to have gone badly, whether or not a requirement asks."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from flockstep.sim.astro import elements
from flockstep.sim.kernel.arrays import STATE
from flockstep.sim.scoring.judge import Judge, SpacecraftResult

_SMALL_ERROR_M = 5.0
_ARRIVED_SHARE = 0.1  # of the error at the start
_TOUCHING_M = 10.0
_NEAR_M = 100.0
_NEAR_SHARE = 0.25  # of the pair's distance at the start or the end, whichever is greater
_NOTABLE_SHARE = 1e-3  # of the least separation
_NAMES_LISTED = 3


def concerns(judge: Judge, results: Sequence[SpacecraftResult]) -> list[str]:
    found = [
        *_lost_orbits(judge),
        *_near_pass(judge),
        *_sphere_breaches(judge),
        *_errors(judge, results),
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


def metres(value_m: float) -> str:
    return f"{value_m:,.0f} m" if abs(value_m) >= 100 else f"{round(value_m, 4):.3g} m"


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_LISTED} more" if len(names) > _NAMES_LISTED else ""
    return ", ".join(names[:_NAMES_LISTED]) + more


def _lost_orbits(judge: Judge) -> Iterator[str]:
    mission = judge.mission
    states = judge.last_row[: mission.fleet_size, STATE]
    e, periapsis_m = elements.conic(mission.body.mu_m3_s2, states)
    for is_lost, what in (
        (e >= 1, "an escape trajectory"),
        ((e < 1) & (periapsis_m < mission.body.radius_m), "an orbit that meets the surface"),
    ):
        if names := [mission.scenario.names[index] for index in np.flatnonzero(is_lost)]:
            yield f"{listed(names)} ended on {what}"


def _near_pass(judge: Judge) -> Iterator[str]:
    scenario, closest = judge.mission.scenario, judge.closest_approach()
    if closest is None:
        return
    what = (
        f"{closest.spacecraft} and {closest.other_spacecraft} came within "
        f"{metres(closest.distance_m)} of each other at {closest.time_s:,.0f} s"
    )
    one, other = map(scenario.names.index, (closest.spacecraft, closest.other_spacecraft))
    usual_m = max(
        math.dist(row[one, :3], row[other, :3]) for row in (judge.first_row, judge.last_row)
    )
    near_m = max(_TOUCHING_M, min(_NEAR_M, _NEAR_SHARE * usual_m))
    keep_out_m, required_m = scenario.control.keep_out_m, scenario.requirements.min_separation_m
    if keep_out_m and closest.distance_m < keep_out_m:
        yield f"{what}, inside control.keep_out_m = {keep_out_m:g}"
    elif not keep_out_m and required_m is None and closest.distance_m < near_m:
        yield what


def _sphere_breaches(judge: Judge) -> Iterator[str]:
    for least in judge.least_clearances():
        if least.value_m < 0:
            gauge = least.gauge
            where = "inside a keep-out" if gauge.sign > 0 else "outside a keep-in"
            yield (
                f"{judge.mission.scenario.names[gauge.body]} was {metres(-least.value_m)} {where} "
                f"sphere of radius {metres(abs(gauge.offset_m))} at {least.time_s:,.0f} s"
            )


def _errors(judge: Judge, results: Sequence[SpacecraftResult]) -> Iterator[str]:
    mission, scenario = judge.mission, judge.mission.scenario
    if scenario.control.law == "none":
        return
    limits = scenario.requirements.limits_by_key().values()
    noise_m = max(scenario.sensors.position_noise_m, scenario.sensors.relative_position_noise_m)
    grew: list[tuple[float, float, str]] = []
    stalled: list[tuple[float, float, str]] = []
    for craft in (results[index] for index in mission.judged):
        start_m, final_m = craft.start_error_m, craft.final_error_m
        if start_m is None or final_m is None:
            continue
        bounds_m = [
            limit.at_most or 0.0
            for limit in limits
            if limit.measure == "error_m" and limit.statistic in ("final", "max")
            if craft.name in (limit.spacecraft or scenario.names)
        ]
        allowed_m = max(
            _SMALL_ERROR_M, 3 * noise_m, 2 * mission.tolerance_m, min(bounds_m, default=0)
        )
        if final_m > max(allowed_m, _ARRIVED_SHARE * start_m):
            (grew if final_m > 1.1 * start_m else stalled).append((final_m, start_m, craft.name))
    for group, words in (
        (grew, "grew from {} to {}"),
        (stalled, "was {} at the start and {} at the end"),
    ):
        if group:
            (final_m, start_m, name), *others = sorted(group, reverse=True)
            also = f"; likewise {listed([other for *_, other in others])}" if others else ""
            opening = f"{name}'s error" if group is grew else f"{name} did not arrive: its error"
            yield f"{opening} {words.format(metres(start_m), metres(final_m))}{also}"


def _empty_tanks(judge: Judge, results: Sequence[SpacecraftResult]) -> Iterator[str]:
    loaded_kg = map(judge.mission.scenario.propellant_kg, range(len(results)))
    empty = [
        craft.name
        for craft, kg in zip(results, loaded_kg, strict=True)
        if kg > 0 and craft.propellant_used_kg >= kg * (1 - 1e-6)
    ]
    if empty:
        yield f"{listed(empty)} ran out of propellant"
