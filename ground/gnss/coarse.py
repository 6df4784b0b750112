"""A position and a clock from each epoch's code alone, to check the files before the core runs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from flockstep.ground.gnss.gps import LIGHT_M_S
from flockstep.sim.kernel.arrays import Floats

_ITERATIONS = 6  # from the Earth's centre, to a metre
_MAX_MISFIT_M = 300.0  # well above what the atmosphere gives


@dataclass(frozen=True)
class CoarseFixes:
    radii_m: Floats
    clocks_s: Floats
    is_sound: np.ndarray


def coarse_fixes(epochs: np.ndarray) -> CoarseFixes:
    is_used = epochs["satellites"] != 0
    ranges_m = epochs["code_l1_m"] + epochs["clocks_m"]
    # The code gives the time of sending by the satellite's clock, whatever the receiver's reads.
    sent_m = epochs["positions_m"] - epochs["velocities_m_s"] * (ranges_m / LIGHT_M_S)[..., None]
    state_m = np.zeros((len(epochs), 4))
    for _ in range(_ITERATIONS):
        sight_m = state_m[:, None, :3] - sent_m
        distance_m = np.maximum(np.sqrt(np.vecdot(sight_m, sight_m)), 1.0)
        rows = np.dstack([sight_m / distance_m[..., None], is_used]) * is_used[..., None]
        misfit_m = (ranges_m - distance_m - state_m[:, 3:]) * is_used
        normal = rows.mT @ rows + 1e-9 * np.eye(4)
        state_m += np.linalg.solve(normal, rows.mT @ misfit_m[..., None])[..., 0]
    is_sound = (is_used.sum(axis=1) >= 4) & (np.abs(misfit_m).max(axis=1) < _MAX_MISFIT_M)
    return CoarseFixes(np.linalg.norm(state_m[:, :3], axis=1), state_m[:, 3] / LIGHT_M_S, is_sound)
