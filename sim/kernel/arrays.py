"""The array types of the simulator, and how they reach its kernel."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from flockstep.sim._kernel import ffi

Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]

# The columns of a row of the truth. The state is position then velocity, in the flight frame.
STATE = slice(0, 6)
MASS_KG = 6
DELTA_V_M_S = 7
TRUTH_COLUMNS = 8
# These follow them in a flight in which any spacecraft has an attitude, and are NaN for the others.
ATTITUDE = slice(8, 12)  # a quaternion, scalar first, from body axes to the orbit frame
POINTING_ERROR_DEG = 12  # from the attitude that was commanded
ATTITUDE_COLUMNS = 5

_C_TYPES = {
    "d": "double[]",
    "?": "uint8_t[]",
    "B": "uint8_t[]",
    "H": "uint16_t[]",
    "I": "uint32_t[]",
}


def pointer(array: NDArray[Any] | None) -> Any:
    """A contiguous array's memory for the kernel, which does not keep it alive; NULL for None."""
    return ffi.NULL if array is None else ffi.from_buffer(_C_TYPES[array.dtype.char], array)
