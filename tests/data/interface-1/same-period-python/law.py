"""Stops a formation drifting apart. Each spacecraft broadcasts its mean semi-major axis, and burns
along the track toward those that W-MSR keeps. ../same-period-c is the same law, to the bit.
"""

import numpy as np
from numpy.typing import ArrayLike

from flockstep.laws import Guidance, Law, TrueStates, View, setting


class SamePeriod(Law):
    time_constant_s: float = setting(500.0, min=1.0, unit="s", doc="Of closing on the others.")

    payload = "other"
    telemetry = {"climb_m": {"unit": "m", "doc": "To the agreed semi-major axis."}}
    measures = {"error_m": "From the mean semi-major axis of those with no fault."}

    def guide(self, view: View) -> Guidance:
        payload = [view.elements_m[0], 0.0, 0.0, 0.0, 0.0, 0.0]
        climb_m = view.wmsr_mean(payload)[0] - payload[0]
        fraction = min(0.5, view.step_s / self.time_constant_s)
        return Guidance(
            delta_v_rtn_m_s=[0.0, fraction * climb_m / view.gauss_s[0, 1], 0.0],
            is_continuous=True,
            payload=payload,
            telemetry={"climb_m": climb_m},
        )

    def measure(self, truth: TrueStates) -> dict[str, ArrayLike]:
        da_m = truth.elements_m[..., 0]
        return {"error_m": np.abs(da_m - da_m[:, truth.is_judged].mean(axis=1, keepdims=True))}
