"""What is measured from the true attitudes. Each is NaN for a spacecraft that has none."""

from __future__ import annotations

import numpy as np

from flockstep.sim.astro import quaternions
from flockstep.sim.kernel.arrays import ATTITUDE, POINTING_ERROR_DEG, Floats
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.vehicles import vehicle_of, yaw_pitch_roll_deg

_MEASURES = {
    "yaw_deg": "Of the true attitude, as in `attitude.rest_deg`.",
    "pitch_deg": "Likewise.",
    "roll_deg": "Likewise.",
    "from_rest_deg": "The angle from the rest attitude to the true one.",
    "pointing_error_deg": "The angle from the commanded attitude to the true one.",
}


def attitude_measure_docs(scenario: Scenario) -> dict[str, str]:
    """By name; none in a flight without attitudes."""
    return _MEASURES if scenario.has_attitudes else {}


def attitude_measures(scenario: Scenario, truth: Floats) -> dict[str, Floats]:
    """From rows of the truth, each shaped (times, spacecraft)."""
    if not scenario.has_attitudes:
        return {}
    size = len(scenario.spacecraft)
    attitudes = truth[:, :size, ATTITUDE]
    vehicles = [vehicle_of(scenario, index) for index in range(size)]
    rests = np.array([np.full(4, np.nan) if one is None else one.rest for one in vehicles])
    turns = quaternions.compose(quaternions.inverse(rests), attitudes)
    halves_rad = np.arctan2(np.linalg.norm(turns[..., 1:], axis=-1), np.abs(turns[..., 0]))
    angles_deg = np.moveaxis(yaw_pitch_roll_deg(attitudes), -1, 0)
    values = (*angles_deg, np.degrees(2 * halves_rad), truth[:, :size, POINTING_ERROR_DEG])
    return dict(zip(_MEASURES, values, strict=True))
