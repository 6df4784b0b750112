"""The distances between all pairs of bodies."""

from __future__ import annotations

import numpy as np

from flockstep.sim.kernel.arrays import Floats


def distances_m(positions_m: Floats) -> Floats:
    """From (..., bodies, 3), in the order of `itertools.combinations`."""
    one, other = np.triu_indices(positions_m.shape[-2], 1)
    apart_m: Floats = np.linalg.norm(positions_m[..., one, :] - positions_m[..., other, :], axis=-1)
    return apart_m
