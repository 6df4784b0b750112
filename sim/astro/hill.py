"""The frame that turns with an orbit: x radial, y along the track, z along the momentum."""

from __future__ import annotations

import numpy as np

from flockstep.sim.kernel.arrays import Floats


def axes(origin: Floats) -> Floats:
    """The frame's unit vectors as the rows of a matrix, for inertial states in the last axis."""
    radial = origin[..., :3] / np.linalg.norm(origin[..., :3], axis=-1, keepdims=True)
    normal = np.cross(origin[..., :3], origin[..., 3:6])
    normal /= np.linalg.norm(normal, axis=-1, keepdims=True)
    return np.stack([radial, np.cross(normal, radial), normal], -2)


def _spin_rad_s(origin: Floats) -> Floats:
    position = origin[..., :3]
    spin: Floats = np.cross(position, origin[..., 3:6]) / np.vecdot(position, position)[..., None]
    return spin


def from_inertial(origin: Floats, states: Floats) -> Floats:
    """Positions and velocities as seen from the turning frame. The arrays broadcast."""
    position = states[..., :3] - origin[..., :3]
    velocity = states[..., 3:6] - origin[..., 3:6] - np.cross(_spin_rad_s(origin), position)
    rows = axes(origin)
    return np.concatenate(
        [np.vecdot(rows, part[..., None, :]) for part in (position, velocity)], -1
    )


def to_inertial(origin: Floats, relative: Floats) -> Floats:
    """The inverse of `from_inertial`."""
    columns = np.swapaxes(axes(origin), -1, -2)
    position = np.vecdot(columns, relative[..., None, :3])
    velocity = np.vecdot(columns, relative[..., None, 3:]) + np.cross(_spin_rad_s(origin), position)
    states: Floats = origin[..., :6] + np.concatenate([position, velocity], -1)
    return states
