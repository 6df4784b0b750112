"""`control.assign_slots`: the listed slots, given to the spacecraft that need the least delta-v."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.checks import check_starts
from flockstep.sim.missions.mission import Mission
from flockstep.sim.missions.transfer_cost import least_delta_v_m_s
from flockstep.sim.scenario.model import AssignmentData, Scenario, Slot, Spacecraft
from flockstep.sim.scenario.validation import BadKey

_TIE_M_S = 1e-6  # a slot is kept unless giving it up saves more


def with_assigned_slots(scenario: Scenario) -> Scenario:
    """Each spacecraft still starts where it did. The result says whose each slot was, so loading
    it again changes nothing, and loading it without `assign_slots` gives the slots back.
    """
    if not (scenario.control.assign_slots or scenario.assignment_data):
        return scenario
    _check_law(scenario)
    check_starts(mission := mission_for(scenario))
    names, listed_for = scenario.names, _listed_for(scenario)
    as_listed = [listed_for.index(name) for name in names]  # who now holds each one's listed slot
    if not scenario.control.assign_slots:
        return replace(_with_slots_of(mission, as_listed), assignment_data=None)

    costs_m_s, everyone = transfer_costs_m_s(mission), range(len(names))
    chosen = _cheapest(costs_m_s, _peer_groups(scenario))
    found = AssignmentData(
        listed_for=tuple(listed_for[n] for n in chosen),
        delta_v_m_s=float(costs_m_s[everyone, chosen].sum()),
        listed_delta_v_m_s=float(costs_m_s[everyone, as_listed].sum()),
    )
    if _is_same(found, scenario.assignment_data):
        return scenario
    return replace(_with_slots_of(mission, chosen), assignment_data=found)


def transfer_costs_m_s(mission: Mission) -> Floats:
    """Of each spacecraft (rows) to each one's slot (columns). A passive one spends nothing."""
    scenario, orbit = mission.scenario, mission.orbit
    slots_m = np.array([_offset_m(mission, craft.slot) for craft in scenario.spacecraft])
    horizon_s = scenario.control.horizon_s or 2 * math.tau / orbit.mean_motion_rad_s
    with np.errstate(all="ignore"):
        starts_m = orbit.relative_elements(np.zeros(()), mission.start_states()[: len(slots_m)])
    if not np.isfinite(starts_m).all():
        raise BadKey("control.assign_slots", "needs every spacecraft to start near the reference")
    if not scenario.keeps_station:
        opinions_m = starts_m - slots_m
        first_m = opinions_m[np.argmax(scenario.weights)]
        starts_m -= first_m + np.average(orbit.unwrap(opinions_m - first_m), 0, scenario.weights)
    errors_m = orbit.unwrap(starts_m[:, None] - slots_m)
    costs_m_s = least_delta_v_m_s(orbit, errors_m, max(horizon_s, 1 / orbit.mean_motion_rad_s))
    costs_m_s[[craft.passive for craft in scenario.spacecraft]] = 0.0
    return costs_m_s


def _check_law(scenario: Scenario) -> None:
    control = scenario.control
    by_drag = control.law == "mean-element" and control.policy == "differential-drag"
    has_slots = scenario.core_law in ("mean-element", "none", "user")
    if control.assign_slots and (by_drag or not has_slots):
        law = control.policy if by_drag else control.law
        raise BadKey("control.assign_slots", f"the {law} law does not thrust to each `slot`")
    if scenario.reference is None:
        raise BadKey("control.assign_slots", "needs a [reference], which slots are measured from")


def _listed_for(scenario: Scenario) -> tuple[str, ...]:
    """An earlier assignment means nothing once the spacecraft are others."""
    earlier = scenario.assignment_data
    if earlier and sorted(earlier.listed_for) == sorted(scenario.names):
        return earlier.listed_for
    return scenario.names


def _peer_groups(scenario: Scenario) -> list[list[int]]:
    """Those that may exchange slots. They have one weight, so that the barycenter does not move.
    A leader is one with more weight than is usual in the formation."""
    weights = {n: c.weight for n, c in enumerate(scenario.spacecraft) if not c.passive}
    counts = Counter(weights.values())
    usual = max(sorted(counts), key=counts.__getitem__, default=0.0)
    return [[n for n in weights if weights[n] == weight] for weight in counts if weight <= usual]


def _cheapest(costs_m_s: Floats, groups: Sequence[Sequence[int]]) -> list[int]:
    from scipy.optimize import linear_sum_assignment  # which takes half a second to import

    chosen = np.arange(len(costs_m_s))
    for group in map(np.array, groups):
        among_m_s = costs_m_s[np.ix_(group, group)] - _TIE_M_S * np.eye(len(group))
        chosen[group] = group[linear_sum_assignment(among_m_s)[1]]
    return [int(n) for n in chosen]


def _is_same(one: AssignmentData, other: AssignmentData | None) -> bool:
    return (
        other is not None
        and one.listed_for == other.listed_for
        and abs(one.delta_v_m_s - other.delta_v_m_s) < _TIE_M_S * len(one.listed_for)
        and abs(one.listed_delta_v_m_s - other.listed_delta_v_m_s) < _TIE_M_S * len(one.listed_for)
    )


def _with_slots_of(mission: Mission, holders: Sequence[int]) -> Scenario:
    fleet = mission.scenario.spacecraft
    moved = (
        _in_slot(mission, craft, fleet[n].slot) for craft, n in zip(fleet, holders, strict=True)
    )
    return replace(mission.scenario, spacecraft=tuple(moved))


def _in_slot(mission: Mission, craft: Spacecraft, slot: Slot) -> Spacecraft:
    if slot == craft.slot or craft.gives_state or craft.hill_position_m:
        return replace(craft, slot=slot)
    start_m = _offset_m(mission, craft.slot) + _offset_m(mission, craft.start_offset or Slot())
    offset = Slot(*(start_m - _offset_m(mission, slot)).tolist())
    return replace(craft, slot=slot, start_offset=offset)


def _offset_m(mission: Mission, slot: Slot) -> Floats:
    return mission.orbit.slot_offset_m(slot, np.zeros(()), np.zeros(6))
