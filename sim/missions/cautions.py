"""What a scenario may say under any law, but probably does not mean."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from flockstep.sim.missions.commands import command_times_s
from flockstep.sim.missions.mission import Mission
from flockstep.sim.missions.sightings import sighting_warnings
from flockstep.sim.scenario.model import STANDARD_GRAVITY_M_S2, Control, Scenario

_MEAN_ELEMENT_KEYS = (
    "policy",
    "gain",
    "deadband_m",
    "horizon_s",
    "assumed_density_kg_m3",
)
_CONSENSUS_KEYS = ("tolerated_faults", "suspect_distance_m", "suspect_after_s")
_LAWS_WITHOUT_CONSENSUS = ("constraint", "waypoints")  # a law with no Python may still have one
_SAME_POINT_M = 1e-6
_OTHER_PLANE_RAD, _OTHER_PLANE_M_S = math.radians(0.5), 10.0


def cautions(mission: Mission) -> list[str]:
    """They are no errors, so that one `--set` can shorten a flight or change its law."""
    scenario = mission.scenario
    return [
        *_ignored_settings(scenario),
        *_too_late(scenario),
        *_shared_start(mission),
        *(_other_plane(mission) if scenario.control.law == "mean-element" else ()),
        *_tank_too_small(scenario),
        *sighting_warnings(mission),
    ]


def _ignored_settings(scenario: Scenario) -> Iterator[str]:
    control, default = scenario.control, Control()
    laws = {control.law, *scenario.scheduled_laws}
    if scenario.keeps_station and "mean-element" not in laws and scenario.has_law:
        yield f"control.law is {control.law}, which ignores reference.weight"
    foreign = [
        *(() if laws & {"mean-element", "differential-drag"} else _MEAN_ELEMENT_KEYS),
        *(_CONSENSUS_KEYS if laws <= {*_LAWS_WITHOUT_CONSENSUS, "none"} else ()),
    ]
    ignored = [key for key in foreign if getattr(control, key) != getattr(default, key)]
    ignored += [law for law in control.tables if law not in (*laws, *(control.standby_laws or ()))]
    if scenario.law_data and not scenario.user_law:
        yield f"control.law is {control.law}, so {scenario.law_data.name} is not flown"
    if ignored:
        keys = ", ".join(f"control.{key}" for key in ignored)
        yield f"control.law is {control.law}, which ignores {keys}"
    if "differential-drag" in scenario.scheduled_laws:
        return
    by_drag = control.policy == "differential-drag"
    for key in ("gain", "navigation_filter") if by_drag else ("assumed_density_kg_m3",):
        if control.law == "mean-element" and getattr(control, key) != getattr(default, key):
            yield f"control.policy is {control.policy}, which ignores control.{key}"


def _too_late(scenario: Scenario) -> Iterator[str]:
    times_s = {
        **{f"fault[{n}].start_s": fault.start_s for n, fault in enumerate(scenario.fault)},
        **command_times_s(scenario),
    }
    late = [key for key, time_s in times_s.items() if scenario.tick_at(time_s) >= scenario.ticks]
    if scenario.tick_at(scenario.requirements.settle_s) > scenario.ticks:
        late.append("requirements.settle_s")
    if late:
        others = f" and {len(late) - 1} more" if late[1:] else ""
        yield f"the flight ends at {scenario.ticks * scenario.step_s:g} s, before {late[0]}{others}"


def _shared_start(mission: Mission) -> Iterator[str]:
    starts = zip(mission.scenario.names, mission.start_states()[:, :3], strict=False)
    for (one, one_m), (other, other_m) in itertools.combinations(starts, 2):
        if np.linalg.norm(one_m - other_m) < _SAME_POINT_M:
            yield f"{one} and {other} start at the same point; hill_position_m sets a start"
            return


def _other_plane(mission: Mission) -> Iterator[str]:
    """As when the wrong object is chosen from a catalogue. Debris may be on any orbit."""
    members = []
    for craft, state in zip(mission.scenario.spacecraft, mission.start_states(), strict=False):
        if craft.weight or not craft.passive:
            slot, radius_m = craft.slot, float(np.linalg.norm(state[:3]))
            slot_rad = math.hypot(slot.dix_m, slot.diy_m) / radius_m
            slot_rad += math.radians(math.hypot(slot.di_deg, slot.draan_deg))
            momentum = np.cross(state[:3], state[3:])
            members.append((craft.name, momentum, slot_rad, np.linalg.norm(momentum) / radius_m))
    for (one, h, slot_rad, speed_m_s), (other, other_h, other_rad, _) in itertools.combinations(
        members, 2
    ):
        angle_rad = math.atan2(np.linalg.norm(np.cross(h, other_h)), h @ other_h)
        excess_rad = angle_rad - slot_rad - other_rad
        cost_m_s = 2 * speed_m_s * math.sin(excess_rad / 2)
        if excess_rad > _OTHER_PLANE_RAD and cost_m_s > _OTHER_PLANE_M_S:
            yield (
                f"{one} and {other} start in orbit planes {math.degrees(angle_rad):.3g} deg apart: "
                f"one burn to close that would take about {cost_m_s:,.0f} m/s"
            )
            return


def _tank_too_small(scenario: Scenario) -> Iterator[str]:
    """It never empties, so the flight software raises no event."""
    for index, craft in enumerate(scenario.spacecraft):
        thruster = scenario.thruster_of(index)
        total_n_s = scenario.propellant_kg(index) * (thruster.isp_s or 0) * STANDARD_GRAVITY_M_S2
        min_n_s = min(thruster.nozzle_min_impulse_n_s or [thruster.min_impulse_n_s or 0])
        if not craft.passive and 0 < total_n_s < min_n_s:
            yield (
                f"{craft.name} cannot fire: its propellant gives {total_n_s:.3g} N s, "
                f"and its minimum impulse is {min_n_s:g} N s"
            )
            return
