"""The load's checks of the crosslink: enough links for consensus, and range for the guard."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from flockstep.sim.kernel.arrays import Bools, Floats
from flockstep.sim.missions import backbone
from flockstep.sim.missions.graph import (
    MAX_NODES_TO_ENUMERATE,
    is_robust,
    knowing,
    usable_tolerance,
)
from flockstep.sim.missions.keep_out import GUARD_REACH
from flockstep.sim.missions.mission import Mission
from flockstep.sim.missions.reach import reach_of
from flockstep.sim.missions.steering import max_drift_m
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.validation import BadKey
from flockstep.sim.scenario.vehicles import thrust_range_n, vehicle_of

_FIXES_TO_TRACK = 3
_TICKS_TO_ADMIT = 2
_DODGE_TIMES = 2.0  # the time that full thrust takes to move a spacecraft by one keep-out


def link_warnings(mission: Mission) -> list[str]:
    return [
        *(consensus_warnings(mission) if mission.uses_consensus else ()),
        *range_warnings(mission),
    ]


def links_are_accepted(mission: Mission) -> bool:
    """Whether the checks show that it can agree despite its liars, and guard in time."""
    return not link_warnings(mission)


def check_table_size(scenario: Scenario) -> None:
    needed = 2 * scenario.control.tolerated_faults + 1
    if scenario.has_open_tables and scenario.crosslink.max_neighbours < needed:
        raise BadKey(
            "crosslink.max_neighbours",
            f"must be at least {needed} to outvote control.tolerated_faults liars, and should be "
            f"{backbone.places_needed(scenario.control.tolerated_faults) + backbone.FREE_PLACES}",
        )


def consensus_warnings(mission: Mission) -> list[str]:
    """Where the graph or the weights fall short of what `tolerated_faults` promises."""
    scenario = mission.scenario
    asked, usable = scenario.control.tolerated_faults, usable_tolerance(scenario)
    warnings = []
    if usable < asked:
        warnings.append(
            f"tolerating {asked} liars takes a {2 * asked + 1}-robust graph, and "
            f"{np.count_nonzero(scenario.weights)} spacecraft with weight are not "
            f"{2 * asked + 1}-robust: W-MSR will use F = {usable}"
        )
    of_graph = _open_table_warnings if scenario.has_open_tables else _robustness_warnings
    return [
        *warnings,
        *of_graph(mission, usable),
        *_passive_warnings(scenario, usable),
        *_follower_warnings(mission, 2 * usable + 1),
    ]


def _knowing_within(scenario: Scenario, in_reach: Bools) -> Bools:
    """A silent spacecraft is known without a link, and asks no vote."""
    knows = knowing(scenario)
    knows[:, ~np.isin(np.arange(len(knows)), scenario.silent)] &= np.delete(
        in_reach, scenario.silent, 1
    )
    knows[scenario.silent] = ~np.eye(len(knows), dtype=bool)[scenario.silent]
    return knows


def _robustness(mission: Mission, in_reach: Bools, r: int) -> bool | None:
    voters = np.array(mission.scenario.weights) > 0
    hears = _knowing_within(mission.scenario, in_reach)[voters][:, voters]
    verdict = is_robust(hears, r)
    if verdict is None:  # a clique of 2r - 1 is r-robust, and stays so as nodes that hear r join
        unshared = (hears[:, None] != hears).sum(-1).astype(float)
        depths = backbone.grow(hears, unshared, list(range(len(hears))), 2 * r - 1, r)
        return True if depths.max() < backbone.UNREACHED else None
    return verdict


def _robustness_warnings(mission: Mission, tolerated: int) -> Iterator[str]:
    reach, r = reach_of(mission), 2 * tolerated + 1
    if mission.scenario.keeps_station and tolerated == 0:
        return  # each voter hears the reference orbit
    if (verdict := _robustness(mission, reach.always, r)) is True:
        return
    where = ""
    if reach.links_change and _robustness(mission, np.ones_like(reach.always), r) is not False:
        where = f" {_limits(mission.scenario)}"
        # Links that take turns may do what none that lasts can.
        verdict = (
            False
            if _robustness(mission, np.any(reach.ever[1:] or reach.ever, 0), r) is False
            else None
        )
    if verdict is False:
        yield (
            f"the crosslink is not {r}-robust{where}, so with F = {tolerated} agreement is not "
            "guaranteed"
        )
    else:
        why = (
            "too few links hold all the way from the start to the slots, and round the orbit"
            if where
            else f"the exact test stops at {MAX_NODES_TO_ENUMERATE} spacecraft"
        )
        yield (
            f"could not decide whether the crosslink is {r}-robust{where}, which F = {tolerated} "
            f"needs: {why}"
        )


def _limits(scenario: Scenario) -> str:
    return "within crosslink.range_m" if scenario.crosslink.range_m else "above the body's limb"


def _open_table_warnings(mission: Mission, tolerated: int) -> Iterator[str]:
    scenario = mission.scenario
    places = backbone.places_needed(tolerated)
    if scenario.crosslink.max_neighbours < places + backbone.FREE_PLACES:
        yield (
            f"with F = {tolerated}, consensus takes {places} places in a table, and "
            f"{backbone.FREE_PLACES} should be left for spacecraft that are closing in: raise "
            f"crosslink.max_neighbours to {places + backbone.FREE_PLACES}"
        )
    if scenario.keeps_station and tolerated == 0:
        return
    depths = backbone.grow_backbone(mission).depths
    left = np.flatnonzero((depths == backbone.UNREACHED) & (np.array(scenario.weights) > 0))
    if len(left):
        more = f" and {len(left) - 1} more" if len(left) > 1 else ""
        why = (
            f"no {backbone.seed_size(tolerated)} voters were found that always hear each other"
            if depths.min() > 0
            else f"{scenario.names[left[0]]}{more} may not always hear {2 * tolerated + 1} of the "
            "voters that do agree"
        )
        yield f"could not decide whether the formation can agree with F = {tolerated}: {why}"


def _passive_warnings(scenario: Scenario, tolerated: int) -> Iterator[str]:
    passive = [craft.name for craft in scenario.spacecraft if craft.passive and craft.weight > 0]
    if scenario.control.policy == "differential-drag":
        return  # they steer all the same
    if passive and tolerated > 0:
        yield (
            f"with F = {tolerated}, W-MSR may take passive {passive[0]} for a liar and leave it "
            "behind; to follow it, give the others weight = 0"
        )
    elif len(passive) + scenario.keeps_station > 1:
        other = passive[1] if passive[1:] else "the reference orbit"
        yield (
            f"passive {passive[0]} and {other} both have weight, and neither can move: the rest "
            "will spend fuel to stay between them. Give one weight = 0"
        )


def _follower_warnings(mission: Mission, needed: int) -> Iterator[str]:
    scenario, reach = mission.scenario, reach_of(mission)
    voters = np.array(scenario.weights) > 0
    heard = _knowing_within(scenario, reach.always)[:, voters].sum(1)
    short = np.flatnonzero(~voters & (heard < needed))
    if len(short):
        always = "always " if reach.links_change else ""
        likewise = f"; likewise {len(short) - 1} more" if len(short) > 1 else ""
        yield (
            f"{scenario.names[short[0]]} has no weight and {always}hears {heard[short[0]]} "
            f"spacecraft that do; it needs {needed}{likewise}"
        )


def range_warnings(mission: Mission) -> Iterator[str]:
    scenario, range_m = mission.scenario, mission.scenario.crosslink.range_m
    if not (range_m and scenario.keep_out_m and scenario.reference) or mission.sees_neighbours:
        return
    reach = reach_of(mission)
    if not reach.links_change:
        return
    if scenario.control.passive_safety_s:
        yield "passive safety is not kept from a neighbour while it is beyond crosslink.range_m"
    speeds_m_s = np.where(reach.always, 0.0, _closing_speeds_m_s(mission))
    one, other = divmod(int(speeds_m_s.argmax()), mission.fleet_size)
    speed_m_s, reaction_s = speeds_m_s[one, other], _reaction_s(scenario)
    needed_m = GUARD_REACH * scenario.keep_out_m + speed_m_s * reaction_s
    if speed_m_s > 0 and range_m < needed_m:
        yield (
            f"crosslink.range_m may be too short for the guard: {scenario.names[one]} and "
            f"{scenario.names[other]} can close at {speed_m_s:.2g} m/s, and it needs "
            f"{reaction_s:,.0f} s to track and evade, so {needed_m:,.0f} m"
        )


def _closing_speeds_m_s(mission: Mission) -> Floats:
    """By pair: a bound on their relative speed in any stage, with the drift of a transfer that
    takes one orbit. Zero for those that stay apart, along the track or across it.
    """
    orbit, near_m = mission.orbit, GUARD_REACH * mission.scenario.keep_out_m
    rate_rad_s = orbit.mean_motion_rad_s * math.sqrt(1 + orbit.e) / (1 - orbit.e) ** 1.5
    with np.errstate(all="ignore"):
        stages_m = [orbit.relative_elements(np.zeros(()), s) for s in reach_of(mission).stages]
    first_m = stages_m[0][:, None] - stages_m[0]
    turn_m = drift_m = np.zeros(first_m.shape[:2])
    ahead_m, behind_m, across_m = turn_m - math.inf, turn_m + math.inf, turn_m + math.inf
    for stage_m in stages_m:
        apart_m = orbit.unwrap(stage_m[:, None] - stage_m)
        da_m, along_m, ex_m, ey_m, ix_m, iy_m = np.moveaxis(apart_m, -1, 0)
        e_m, i_m = np.hypot(ex_m, ey_m), np.hypot(ix_m, iy_m)
        turn_m, drift_m = np.fmax(turn_m, np.hypot(2 * e_m, i_m)), np.fmax(drift_m, 1.5 * abs(da_m))
        ahead_m, behind_m = np.fmax(ahead_m, along_m), np.fmin(behind_m, along_m)
        # The least radial and normal distance of the two vectors, less their change on the way.
        least_m = abs(np.hypot(ex_m + ix_m, ey_m + iy_m) - np.hypot(ex_m - ix_m, ey_m - iy_m)) / 2
        change_m = np.linalg.norm((apart_m - first_m)[..., 2:], axis=-1)
        across_m = np.fmin(across_m, least_m - change_m - 2 * orbit.e * (abs(along_m) + turn_m))
    transfer_m = np.minimum((ahead_m - behind_m) / math.tau, 1.5 * max_drift_m(orbit))
    room_m = turn_m + math.tau * drift_m + near_m
    can_meet = (
        (behind_m < room_m) & (ahead_m > -room_m) & (across_m < near_m + drift_m + transfer_m)
    )
    return np.where(can_meet, rate_rad_s * (turn_m + drift_m + transfer_m), 0.0)


def _reaction_s(scenario: Scenario) -> float:
    """Of the slowest that can thrust, from when a neighbour comes into range."""
    ticks = scenario.delay_ticks + _FIXES_TO_TRACK * scenario.fix_interval_ticks
    ticks += _TICKS_TO_ADMIT * scenario.has_open_tables
    dodges_s = [0.0]
    for index in filter(scenario.has_thruster, range(len(scenario.spacecraft))):
        thrust_m_s2 = thrust_range_n(scenario, index)[0] / scenario.spacecraft[index].mass_kg
        vehicle = vehicle_of(scenario, index)
        dodge_s = _DODGE_TIMES * math.sqrt(2 * scenario.keep_out_m / thrust_m_s2)
        dodges_s.append(dodge_s + (vehicle.slew_s if vehicle else 0.0))
    return ticks * scenario.step_s / max(0.1, 1 - scenario.crosslink.loss) + max(dodges_s)
