"""What counts as error under this law. It runs on the ground, so it is Python."""

from types import SimpleNamespace

import numpy as np
from numpy.typing import ArrayLike

from flockstep.laws import TrueStates


def measure(settings: SimpleNamespace, truth: TrueStates) -> dict[str, ArrayLike]:
    da_m = truth.elements_m[..., 0]
    return {"error_m": np.abs(da_m - da_m[:, truth.is_judged].mean(axis=1, keepdims=True))}
