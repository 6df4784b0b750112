"""The path of a spacecraft that follows its orbit file, as the kernel takes it."""

from __future__ import annotations

import functools
import math

import numpy as np

from flockstep.sim.astro import elements, time_scales
from flockstep.sim.astro.frames import flight_axes, turned
from flockstep.sim.environment.sky import TimeTable, table_times_s
from flockstep.sim.scenario.file_data import OrbitData
from flockstep.sim.scenario.model import Body, Scenario

_MAX_STEP_RAD = 0.03  # at periapsis: six such rows give a smooth orbit within 0.1 mm
_MAX_STEP_S = 120.0  # so that the rows beyond the flight's ends stay near the file's
_CHUNK_ROWS = 100_000


def followed_path(scenario: Scenario, index: int) -> tuple[TimeTable, float]:
    """Its states, and the most by which they accelerate apart from a point mass and J2."""
    data, start = scenario.spacecraft[index].orbit_data, scenario.start
    assert data is not None
    assert start is not None
    return _followed_path(data, scenario.body, start, scenario.step_ns, scenario.ticks)


@functools.lru_cache(maxsize=32)
def _followed_path(
    data: OrbitData, body: Body, start: int, step_ns: int, ticks: int
) -> tuple[TimeTable, float]:
    from flockstep.sim.files.orbits import known_state, states_at

    constants, tick_s = body.constants, step_ns / 1e9
    e, periapsis_m = map(float, elements.conic(constants.mu_m3_s2, known_state(data, start)[1]))
    rate_rad_s = constants.mean_motion_rad_s(max(periapsis_m, constants.radius_m)) * (1 + e) ** 0.5
    ticks_in_a_step = min(_MAX_STEP_RAD / rate_rad_s, _MAX_STEP_S) / tick_s
    step_s = tick_s * (math.floor(ticks_in_a_step) or 1 / math.ceil(1 / ticks_in_a_step))
    instants = time_scales.after(start, table_times_s(ticks * tick_s, step_s))
    chunks = np.split(instants, range(_CHUNK_ROWS, len(instants), _CHUNK_ROWS))
    in_gcrf = np.concatenate([states_at(data, chunk) for chunk in chunks])
    states = np.ascontiguousarray(turned(flight_axes(body.name, start), in_gcrf))

    r = states[:, :3]
    radius_m = np.linalg.norm(r, axis=1, keepdims=True)
    oblate = 1.5 * constants.j2 * (constants.radius_m / radius_m) ** 2
    factors = 1 + oblate * ([1, 1, 3] - 5 * (r[:, 2:] / radius_m) ** 2)
    gravity = -constants.mu_m3_s2 * factors * r / radius_m**3
    numerov = (gravity[:-2] + 10 * gravity[1:-1] + gravity[2:]) / 12
    push_m_s2 = np.linalg.norm(np.diff(r, 2, axis=0) / step_s**2 - numerov, axis=1).max()
    return TimeTable(step_s, states), 2 * float(push_m_s2)
