"""What it costs to keep apart by drag, and when drag comes too late."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from flockstep.sim.astro import hill
from flockstep.sim.kernel.arrays import Bools, Floats
from flockstep.sim.missions.reference_orbit import ReferenceOrbit
from flockstep.sim.missions.slot_safety import least_distances_m

_PLANNED_SHARE = 0.7  # of the authority, as in passing.c
_LOOK_AHEAD_RAD = 2 * math.tau
_SAMPLES = 256


@dataclass(frozen=True)
class Passing:
    """A pair's drift is its radial separation, so it passes safely only at `speed_m_s` or more."""

    speed_m_s: float
    authority_m_s2: float

    def time_s(self, from_m: Floats, to_m: Floats) -> float:
        """For the slowest pair to back off, take its run-up, brake and return. A spacecraft that
        passes several others is taken to share the authority between them.
        """
        exchanges = _exchanges(from_m, to_m)
        if not exchanges.any():
            return 0.0
        authority_m_s2 = self.authority_m_s2 / exchanges.sum(1).max()
        gaps_m = np.abs([(places_m[:, None] - places_m)[exchanges] for places_m in (from_m, to_m)])
        detours_m = np.maximum(0.0, self.speed_m_s**2 / (2 * authority_m_s2) - gaps_m)
        detours_s = 2 * np.sqrt(detours_m / authority_m_s2).sum(0).max()
        return float(detours_s + 2 * self.speed_m_s / authority_m_s2)

    def run_up_m(self, from_m: Floats, to_m: Floats) -> float:
        """The longest: all that change places go by at once, each faster than the next."""
        gaps = max(0, int(_exchanges(from_m, to_m).any(1).sum()) - 1)
        return (gaps * self.speed_m_s) ** 2 / (2 * _PLANNED_SHARE * self.authority_m_s2)


def _exchanges(from_m: Floats, to_m: Floats) -> Bools:
    """Whether each pair changes places along the track."""
    return (from_m[:, None] - from_m) * (to_m[:, None] - to_m) < 0


def best_approaches_m(
    orbit: ReferenceOrbit,
    starts_m: Floats,
    authority_m_s2: float,
    reaction_s: float,
    keep_out_m: float,
) -> Floats:
    """Each pair's closest approach in two orbits from these relative elements, under the best of
    three choices: one flies all the drag from `reaction_s` on, or the other does, or neither.
    The pairs are in the order of `itertools.combinations`. One that starts inside the keep-out
    counts once it has been outside.
    """
    rate_rad_s = orbit.mean_motion_rad_s
    angles_rad = np.linspace(0, _LOOK_AHEAD_RAD, _SAMPLES + 1)
    elements_m = np.repeat(starts_m[:, None], len(angles_rad), 1)
    elements_m[..., 1] -= 1.5 * starts_m[:, :1] * angles_rad
    states = orbit.states(angles_rad / rate_rad_s, elements_m)
    i, j = np.triu_indices(len(starts_m), 1)
    coasts_m = hill.from_inertial(states[i], states[j])[..., :3]

    # Hill's equations, with a steady push along the track.
    u = np.maximum(0.0, angles_rad - rate_rad_s * reaction_s)
    response = np.stack([2 * (u - np.sin(u)), 4 * (1 - np.cos(u)) - 1.5 * u**2, 0 * u], -1)
    pushed_m = authority_m_s2 / (3 * rate_rad_s**2) * response
    paths_m = [coasts_m + way * pushed_m for way in (-1, 0, 1)]
    best_m: Floats = np.max([_least_once_outside_m(one_m, keep_out_m) for one_m in paths_m], 0)
    return best_m


def _least_once_outside_m(paths_m: Floats, keep_out_m: float) -> Floats:
    is_outside = np.linalg.norm(paths_m, axis=-1) > keep_out_m
    samples = np.maximum(is_outside.argmax(1)[:, None], np.arange(paths_m.shape[1]))
    least_m = least_distances_m(np.take_along_axis(paths_m, samples[..., None], 1))
    return np.where(is_outside.any(1), least_m, math.inf)
