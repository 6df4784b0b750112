"""Rotations as unit quaternions: scalar first, by Hamilton's convention, on the last axis."""

from __future__ import annotations

import numpy as np

from flockstep.sim.kernel.arrays import Floats


def inverse(rotation: Floats) -> Floats:
    return np.concatenate([rotation[..., :1], -rotation[..., 1:]], axis=-1)


def compose(second: Floats, first: Floats) -> Floats:
    (a, u), (b, v) = ((q[..., :1], q[..., 1:]) for q in (second, first))
    scalar = a * b - np.sum(u * v, axis=-1, keepdims=True)
    return np.concatenate([scalar, a * v + b * u + np.cross(u, v)], axis=-1)


def rotate(rotation: Floats, vectors: Floats) -> Floats:
    twice = 2 * np.cross(rotation[..., 1:], vectors)
    return np.asarray(vectors + rotation[..., :1] * twice + np.cross(rotation[..., 1:], twice))


def from_yaw_pitch_roll(angles_rad: Floats) -> Floats:
    """About z, then the new y, then the new x."""
    yaw, pitch, roll = np.column_stack(
        [np.cos(angles_rad / 2), np.diag(np.sin(angles_rad / 2))[:, ::-1]]
    )
    return compose(compose(yaw, pitch), roll)


def to_yaw_pitch_roll(rotation: Floats) -> Floats:
    """At a pitch of a quarter turn, where yaw and roll are one, roll is 0."""
    x, y, z = (rotate(rotation, axis) for axis in np.eye(3))
    level = np.hypot(x[..., 0], x[..., 1])
    is_upright = level < 1e-6
    yaw = np.where(is_upright, np.arctan2(-y[..., 0], y[..., 1]), np.arctan2(x[..., 1], x[..., 0]))
    roll = np.where(is_upright, 0.0, np.arctan2(y[..., 2], z[..., 2]))
    return np.stack([yaw, np.arctan2(-x[..., 2], level), roll], axis=-1)
