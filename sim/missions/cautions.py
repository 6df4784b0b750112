"""What a scenario may say under any law, but probably does not mean."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from flockstep.sim.astro.pairs import distances_m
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
    names = mission.scenario.names
    is_shared = distances_m(mission.start_states()[: len(names), :3]) < _SAME_POINT_M
    for one, other in itertools.compress(itertools.combinations(names, 2), is_shared.tolist()):
        yield f"{one} and {other} start at the same point; hill_position_m sets a start"
        return


def _other_plane(mission: Mission) -> Iterator[str]:
    """As when the wrong object is chosen from a catalogue. Debris may be on any orbit."""
    fleet = mission.scenario.spacecraft
    members = [n for n, craft in enumerate(fleet) if craft.weight or not craft.passive]
    states, slots = mission.start_states()[members], [fleet[n].slot for n in members]
    radii_m, momenta = np.linalg.norm(states[:, :3], axis=1), np.cross(states[:, :3], states[:, 3:])
    slots_rad = np.array([math.hypot(slot.dix_m, slot.diy_m) for slot in slots]) / radii_m
    slots_rad += [math.radians(math.hypot(slot.di_deg, slot.draan_deg)) for slot in slots]
    one, other = np.triu_indices(len(members), 1)
    sines = np.linalg.norm(np.cross(momenta[one], momenta[other]), axis=1)
    angles_rad = np.arctan2(sines, np.vecdot(momenta[one], momenta[other]))
    excess_rad = angles_rad - slots_rad[one] - slots_rad[other]
    costs_m_s = 2 * (np.linalg.norm(momenta, axis=1) / radii_m)[one] * np.sin(excess_rad / 2)
    for n in np.flatnonzero((excess_rad > _OTHER_PLANE_RAD) & (costs_m_s > _OTHER_PLANE_M_S))[:1]:
        yield (
            f"{fleet[members[one[n]]].name} and {fleet[members[other[n]]].name} start in orbit "
            f"planes {math.degrees(angles_rad[n]):.3g} deg apart: one burn to close that would "
            f"take about {costs_m_s[n]:,.0f} m/s"
        )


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
