"""Passing arrays to the core's pure functions."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flockstep.errors import InputError
from flockstep.onboard._core import ffi

Floats: TypeAlias = NDArray[np.float64]


def doubles(values: ArrayLike) -> Any:
    """A C view of an array, which the result keeps alive. A float64 array is written in place."""
    return ffi.from_buffer("double[]", np.ascontiguousarray(values, np.float64))


def six(values: ArrayLike, name: str) -> Floats:
    array = np.asarray(values, np.float64)
    if array.shape != (6,):
        raise InputError(f"{name} must be 6 numbers, not an array of shape {array.shape}")
    return array
