"""How near the slots of a mean-element formation come to each other."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flockstep.sim.astro import elements, hill
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.reference_orbit import ReferenceOrbit
from flockstep.sim.scenario.model import Scenario, Slot

_SAMPLES = 128
_SAME_SLOT_M = 1.0


@dataclass(frozen=True)
class SlotPair:
    names: str
    min_m: float  # over one orbit
    # Across the track alone. Along-track drift is what a failure makes unpredictable, so a pair is
    # passively safe only if this is large enough.
    min_sideways_m: float


def slot_pairs(scenario: Scenario, orbit: ReferenceOrbit) -> list[SlotPair]:
    eccentric_rad = np.linspace(0, 2 * np.pi, _SAMPLES + 1)
    anomaly_rad = eccentric_rad - orbit.e * np.sin(eccentric_rad) - orbit.classical[5]
    now, origin_m = np.zeros(()), np.zeros(6)
    slots_m = [orbit.slot_offset_m(craft.slot, now, origin_m) for craft in scenario.spacecraft]
    mean = np.repeat(orbit.mean_elements(now, np.array(slots_m))[:, None], _SAMPLES + 1, 1)
    mean[..., 5] += anomaly_rad
    states = elements.to_state(orbit.body.mu_m3_s2, mean, orbit.retrograde)
    axes = hill.axes(states)
    radius_m = np.linalg.norm(states[..., :3], axis=-1)
    pairs = []
    for i, j in itertools.combinations(range(len(states)), 2):
        apart_m = np.vecdot(axes[i], (states[j] - states[i])[:, None, :3])
        sideways_m = np.stack([radius_m[j] - radius_m[i], apart_m[:, 2]], -1)
        names = f"{scenario.names[i]} and {scenario.names[j]}"
        pairs.append(SlotPair(names, _min_m(apart_m), _min_m(sideways_m)))
    return pairs


def coinciding_slots(scenario: Scenario, orbit: ReferenceOrbit, slots: Sequence[Slot]) -> list[str]:
    """The pairs, named as in `SlotPair`, that have one slot and a thruster to reach it with."""
    offsets_m = np.array([orbit.slot_offset_m(slot, np.zeros(()), np.zeros(6)) for slot in slots])
    apart_m = np.linalg.norm(orbit.unwrap(offsets_m[:, None] - offsets_m), axis=-1)
    fleet = scenario.spacecraft
    return [
        f"{fleet[i].name} and {fleet[j].name}"
        for i, j in np.argwhere(np.triu(apart_m < _SAME_SLOT_M, 1)).tolist()
        if not (fleet[i].passive and fleet[j].passive)
    ]


def _min_m(path_m: Floats) -> float:
    """The distance from the origin to the chords of a sampled path."""
    start_m, chord_m = path_m[:-1], np.diff(path_m, axis=0)
    share = -np.vecdot(start_m, chord_m) / np.maximum(np.vecdot(chord_m, chord_m), 1e-30)
    return float(np.linalg.norm(start_m + share.clip(0, 1)[:, None] * chord_m, axis=-1).min())
