"""A position and a clock from each epoch's code alone, to check the files before the core runs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from flockstep.ground.gnss.gps import LIGHT_M_S
from flockstep.sim.kernel.arrays import Floats

_ITERATIONS = 7  # from the Earth's centre
_MAX_OUTLIERS = 2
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
    state_m, misfits_m = _fit(sent_m, ranges_m, is_used)
    for _ in range(_MAX_OUTLIERS):
        again = np.flatnonzero((misfits_m.max(axis=1) > _MAX_MISFIT_M) & (is_used.sum(axis=1) > 5))
        is_used[again, misfits_m[again].argmax(axis=1)] = False
        state_m[again], misfits_m[again] = _fit(sent_m[again], ranges_m[again], is_used[again])
    is_sound = (is_used.sum(axis=1) >= 4) & (misfits_m.max(axis=1) < _MAX_MISFIT_M)
    return CoarseFixes(np.linalg.norm(state_m[:, :3], axis=1), state_m[:, 3] / LIGHT_M_S, is_sound)


def _fit(sent_m: Floats, ranges_m: Floats, is_used: np.ndarray) -> tuple[Floats, Floats]:
    """Position and clock by least squares, and each residual's size, scaled for its leverage."""
    state_m = np.zeros((len(ranges_m), 4))
    for _ in range(_ITERATIONS):
        sight_m = state_m[:, None, :3] - sent_m
        distance_m = np.maximum(np.sqrt(np.vecdot(sight_m, sight_m)), 1.0)
        rows = np.dstack([sight_m / distance_m[..., None], is_used]) * is_used[..., None]
        residuals_m = (ranges_m - distance_m - state_m[:, 3:]) * is_used
        gains = np.linalg.solve(rows.mT @ rows + 1e-9 * np.eye(4), rows.mT)
        state_m += (gains @ residuals_m[..., None])[..., 0]
    return state_m, np.abs(residuals_m) / np.sqrt(np.maximum(1 - np.vecdot(rows, gains.mT), 1e-3))
