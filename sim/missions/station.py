"""The reference orbit's path, as a ground station would upload it for station keeping.

On board, that orbit moves at first-order J2's rates. The rest of gravity takes a real one hundreds
of metres a day from there, and a spacecraft that held to the simpler one would pay for it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.environment.coasting import coast
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.model import nanoseconds
from flockstep.sim.scenario.validation import BadKey

_STRETCHES, _SAMPLES_IN_A_STRETCH = 25, 80
_MIN_ORBITS = 20  # or the fit would follow the ripple
_MAX_MISFIT_M = 25.0


@dataclass(frozen=True)
class StationPath:
    fields: dict[str, Any]  # of the `station_config` packet
    warnings: list[str]


def fit_station_path(mission: Mission) -> StationPath:
    scenario, orbit = mission.scenario, mission.orbit
    assert scenario.reference is not None
    samples, period_s = _STRETCHES * _SAMPLES_IN_A_STRETCH, math.tau / orbit.mean_motion_rad_s
    span_s = max(scenario.ticks * scenario.step_s, _MIN_ORBITS * period_s)
    step_s = span_s / samples
    if step_s > period_s / 8:  # so that the samples visit every part of the orbit
        step_s = period_s * (math.ceil(step_s / period_s - 0.382) + 0.382)
    times_s = step_s * np.arange(1, samples + 1, dtype=np.float64)
    start = mission.reference_state()
    states = coast(scenario, mission.fleet_size, start, nanoseconds(step_s), samples)
    if states is None:
        raise BadKey("reference.weight", "the reference orbit hits the surface, so cannot be kept")
    relative_m = orbit.relative_elements(times_s, states)
    relative_m[:, 1] = np.unwrap(relative_m[:, 1], period=math.tau * orbit.a_m)
    path_m = orbit.to_perifocal(times_s, relative_m)

    used = _STRETCHES * (int(np.searchsorted(times_s, span_s * 1.001)) // _STRETCHES)
    x, path_m = 2 * times_s[:used] / span_s - 1, path_m[:used]
    terms_m = chebyshev.chebfit(x, path_m, installed_dictionary().limits["station_terms"] - 1)
    left_m = path_m - chebyshev.chebval(x, terms_m).T
    misfit_m = float(np.linalg.norm(left_m.reshape(_STRETCHES, -1, 6).mean(1), axis=1).max())
    warnings = [
        f"over so long a flight, the reference orbit's path is uploaded with errors of up to "
        f"{misfit_m:,.0f} m, and station is kept no better than that"
    ]
    fields = {
        "weight": scenario.reference.weight,
        "span_s": span_s,
        "path_m": terms_m.T.ravel().tolist(),
    }
    return StationPath(fields, warnings if misfit_m > _MAX_MISFIT_M else [])
