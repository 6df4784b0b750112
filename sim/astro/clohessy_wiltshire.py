"""Linear motion near a target in a circular orbit, in its turning frame. All arrays broadcast."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.kernel.arrays import Floats

LONGEST_LEG_RAD: float = installed_dictionary().constants["max_leg_rad"]


def coast(rate_rad_s: float, start: Floats, time_s: ArrayLike) -> Floats:
    """The state, position then velocity, after a time without thrust."""
    x, y, z = np.moveaxis(start[..., :3], -1, 0)
    u, v, w = np.moveaxis(start[..., 3:] / rate_rad_s, -1, 0)
    angle = rate_rad_s * np.asarray(time_s)
    sin, cos, versine = np.sin(angle), np.cos(angle), 2 * np.sin(angle / 2) ** 2
    parts = [
        x + 3 * versine * x + sin * u + 2 * versine * v,
        y + 6 * (sin - angle) * x - 2 * versine * u + (4 * sin - 3 * angle) * v,
        cos * z + sin * w,
        rate_rad_s * (3 * sin * x + cos * u + 2 * sin * v),
        rate_rad_s * (v - 6 * versine * x - 2 * sin * u - 4 * versine * v),
        rate_rad_s * (cos * w - sin * z),
    ]
    return np.stack(parts, -1)


def departure(rate_rad_s: float, from_m: ArrayLike, to_m: ArrayLike, time_s: ArrayLike) -> Floats:
    """The state at one point that coasts to another in a time below half an orbit."""
    start_m, end_m = np.asarray(from_m, float), np.asarray(to_m, float)
    at_rest = np.concatenate([start_m, np.zeros_like(start_m)], -1)
    x, y, z = np.moveaxis(end_m - coast(rate_rad_s, at_rest, time_s)[..., :3], -1, 0)
    angle = rate_rad_s * np.asarray(time_s)
    sin, coupling = np.sin(angle), 4 * np.sin(angle / 2) ** 2
    along = 4 * sin - 3 * angle
    determinant = sin * along + coupling**2
    per_rad_m = [(along * x - coupling * y) / determinant, (coupling * x + sin * y) / determinant]
    velocity_m_s = rate_rad_s * np.stack([*per_rad_m, z / sin], -1)
    return np.concatenate([np.broadcast_to(start_m, velocity_m_s.shape), velocity_m_s], -1)


def max_acceleration_m_s2(rate_rad_s: float, start: Floats) -> Floats:
    """No acceleration on the coast from this state is larger: only its oscillations have any."""
    x, _, z = np.moveaxis(start[..., :3], -1, 0)
    u, v, w = np.moveaxis(start[..., 3:] / rate_rad_s, -1, 0)
    swing_m: Floats = np.sqrt(4 * ((3 * x + 2 * v) ** 2 + u**2) + z**2 + w**2)
    return rate_rad_s**2 * swing_m
