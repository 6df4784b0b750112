"""Linear motion near a target in a circular orbit, in its turning frame. All arrays broadcast."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.kernel.arrays import Bools, Floats

# A shorter leg steers every direction. A longer one leaves alone any with less than this gain.
MAX_SHORT_LEG_RAD: float = installed_dictionary().constants["max_short_leg_rad"]
MIN_GAIN: float = installed_dictionary().constants["min_leg_gain"]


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


def _in_plane(angle: Floats) -> tuple[Floats, Floats, Floats]:
    """Velocity over the rate moves a coast's end by [[sin, coupling], [-coupling, along]]."""
    sin = np.sin(angle)
    return sin, 4 * np.sin(angle / 2) ** 2, 4 * sin - 3 * angle


def _strong_direction(angle: Floats) -> tuple[Floats, Floats, Floats]:
    """That matrix's first left singular vector, and its singular value."""
    sin, coupling, along = _in_plane(angle)
    half_gap, skew = (along**2 - sin**2) / 2, coupling * (along - sin)
    turn = np.arctan2(skew, half_gap) / 2
    gain = np.sqrt(sin**2 + coupling**2 + half_gap + np.hypot(half_gap, skew))
    return np.sin(turn), np.cos(turn), gain


def gains(angle_rad: ArrayLike) -> Floats:
    """How far velocity over the rate moves a coast's end in the two directions that can fail: the
    weaker one in the plane, and the normal. They are the last axis.
    """
    angle = np.asarray(angle_rad, float)
    sin, coupling, along = _in_plane(angle)
    weak = (sin * along + coupling**2) / _strong_direction(angle)[2]
    return np.stack([np.abs(weak), np.abs(sin)], -1)


def are_steered(angle_rad: ArrayLike) -> Bools:
    """For each of the directions of `gains`."""
    is_short = np.asarray(angle_rad)[..., None] <= MAX_SHORT_LEG_RAD
    if is_short.all():
        return np.repeat(is_short, 2, -1)
    return is_short | (gains(angle_rad) >= MIN_GAIN)


def _miss_from_rest_m(
    rate_rad_s: float, from_m: ArrayLike, to_m: ArrayLike, time_s: ArrayLike
) -> Floats:
    """With the three axes first."""
    start_m = np.asarray(from_m, float)
    at_rest = np.concatenate([start_m, np.zeros_like(start_m)], -1)
    miss_m: Floats = np.asarray(to_m, float) - coast(rate_rad_s, at_rest, time_s)[..., :3]
    return np.moveaxis(miss_m, -1, 0)


def weak_misses_m(
    rate_rad_s: float, from_m: ArrayLike, to_m: ArrayLike, time_s: ArrayLike
) -> Floats:
    """What a leg has to make up in each of the directions of `gains`."""
    x, y, z = _miss_from_rest_m(rate_rad_s, from_m, to_m, time_s)
    strong_x, strong_y, _ = _strong_direction(rate_rad_s * np.asarray(time_s, float))
    return np.stack([np.abs(strong_y * x - strong_x * y), np.abs(z)], -1)


def departure(rate_rad_s: float, from_m: ArrayLike, to_m: ArrayLike, time_s: ArrayLike) -> Floats:
    """The state at one point that coasts to another.

    It has no velocity in a direction that is not steered, and misses there by `weak_misses_m`.
    """
    x, y, z = _miss_from_rest_m(rate_rad_s, from_m, to_m, time_s)
    angle = rate_rad_s * np.asarray(time_s, float)
    sin, coupling, along = _in_plane(angle)
    steers_weak, steers_normal = np.moveaxis(are_steered(angle), -1, 0)
    determinant = np.where(steers_weak, sin * along + coupling**2, 1.0)
    u, v = (along * x - coupling * y) / determinant, (coupling * x + sin * y) / determinant
    if not steers_weak.all():
        strong_x, strong_y, gain = _strong_direction(angle)
        size_m = (strong_x * x + strong_y * y) / gain**2
        u = np.where(steers_weak, u, size_m * (sin * strong_x - coupling * strong_y))
        v = np.where(steers_weak, v, size_m * (coupling * strong_x + along * strong_y))
    velocity_m_s = rate_rad_s * np.stack([u, v, z / np.where(steers_normal, sin, np.inf)], -1)
    start_m = np.broadcast_to(np.asarray(from_m, float), velocity_m_s.shape)
    return np.concatenate([start_m, velocity_m_s], -1)


def max_acceleration_m_s2(rate_rad_s: float, start: Floats) -> Floats:
    """No acceleration on the coast from this state is larger: only its oscillations have any."""
    x, _, z = np.moveaxis(start[..., :3], -1, 0)
    u, v, w = np.moveaxis(start[..., 3:] / rate_rad_s, -1, 0)
    swing_m: Floats = np.sqrt(4 * ((3 * x + 2 * v) ** 2 + u**2) + z**2 + w**2)
    return rate_rad_s**2 * swing_m
