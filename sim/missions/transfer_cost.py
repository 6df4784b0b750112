"""The least delta-v that removes an error in relative elements, for many errors at once."""

from __future__ import annotations

import numpy as np

from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.deadlines import drifted, effects_of_burns
from flockstep.sim.missions.reference_orbit import ReferenceOrbit

_BURNS = 64
_ITERATIONS = 16
_ERRORS_AT_ONCE = 1024  # so that their weights stay in the cache


def least_delta_v_m_s(orbit: ReferenceOrbit, errors_m: Floats, horizon_s: float) -> Floats:
    """By impulses within the horizon, on linear dynamics. `errors_m` is shaped (..., 6)."""
    effects = effects_of_burns(orbit, _burn_times_s(orbit, horizon_s), horizon_s)
    scales = np.abs(effects).max((0, 1))
    grams = np.einsum("pak,pal->pkl", effects / scales, effects / scales).reshape(-1, 36)
    changes = drifted(orbit, orbit.to_perifocal(np.zeros(()), errors_m), horizon_s) / scales
    rows = changes.reshape(-1, 6)
    starts = range(0, len(rows), _ERRORS_AT_ONCE)
    costs_m_s = [_least_total(grams, rows[start : start + _ERRORS_AT_ONCE]) for start in starts]
    return np.concatenate(costs_m_s).reshape(errors_m.shape[:-1])


def _burn_times_s(orbit: ReferenceOrbit, horizon_s: float) -> Floats:
    """Over the first and the last orbit, since those between add nothing. They are even in
    eccentric anomaly, so that a brief periapsis has its share."""
    rate_rad_s, e = orbit.mean_motion_rad_s, orbit.e
    eccentric_rad = np.linspace(0, 2 * np.pi, _BURNS // 2, endpoint=False)
    mean_rad = eccentric_rad - e * np.sin(eccentric_rad) - orbit.classical[5]
    first_s = mean_rad % (2 * np.pi) / rate_rad_s
    if horizon_s < 2 * np.pi / rate_rad_s:
        return np.linspace(0, horizon_s, _BURNS)
    last_s = horizon_s - (horizon_s - first_s) % (2 * np.pi / rate_rad_s)
    return np.concatenate([[0.0], first_s, last_s, [horizon_s]])


def _least_total(grams: Floats, changes: Floats) -> Floats:
    """Reweighted least squares: each burn's size is its weight in the next plan. Every plan makes
    the change, so this is an upper bound."""
    sizes = np.ones((len(changes), len(grams)))
    for _ in range(_ITERATIONS):
        weights = sizes / (sizes.max(1, keepdims=True) + 1e-300) + 1e-7
        duals = np.linalg.solve((weights @ grams).reshape(-1, 6, 6), changes[..., None])
        primers = (duals * duals.mT).reshape(-1, 36) @ grams.T
        sizes = weights * np.sqrt(np.abs(primers))
    total: Floats = sizes.sum(1)
    return total
