"""The ground stations on the turning body, and how high they see a spacecraft."""

from __future__ import annotations

import math

import numpy as np

from flockstep.sim.astro.frames import turned
from flockstep.sim.environment import sky
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.scenario.model import Scenario

_WGS84_FLATTENING = 1 / 298.257223563


class Stations:
    """Vectors are in the body's map axes. Any body but the Earth is a sphere."""

    def __init__(self, scenario: Scenario) -> None:
        self._body, self._is_earth = scenario.body.constants, scenario.body.name == "earth"
        self._sky = sky.sky_table(scenario, scenario.start, scenario.flown_ns / 1e9)
        stations = scenario.ground_station
        latitude, longitude, self._min_elevation_rad = np.radians(
            [(one.latitude_deg, one.longitude_deg, one.min_elevation_deg) for one in stations]
        ).T
        cos, sin = np.cos(latitude), np.sin(latitude)
        self._up = np.stack([cos * np.cos(longitude), cos * np.sin(longitude), sin], -1)
        squash = (1 - _WGS84_FLATTENING * self._is_earth) ** 2
        normal_m = self._body.radius_m / np.sqrt(cos**2 + squash * sin**2)
        altitudes_m = np.array([one.altitude_m for one in stations])
        self._position_m = self._up * (np.outer(normal_m, (1, 1, squash)) + altitudes_m[:, None])

    def body_fixed(self, times_s: Floats, states: Floats) -> Floats:
        """From the flight frame. The states are shaped (times, spacecraft, 6)."""
        rows, place = self._sky.rows, times_s / self._sky.step_s + sky.MARGIN_ROWS
        before = place.astype(int)
        row = rows[before] + (place - before)[:, None] * (rows[before + 1] - rows[before])
        x, y, z, vx, vy, vz = np.moveaxis(
            turned(row[:, sky.EQUATOR].reshape(-1, 1, 3, 3), states), -1, 0
        )
        vx, vy = vx + self._body.rotation_rad_s * y, vy - self._body.rotation_rad_s * x
        cos, sin = np.cos(row[:, sky.ANGLE, None]), np.sin(row[:, sky.ANGLE, None])
        spun = np.stack(
            [cos * x + sin * y, cos * y - sin * x, z, cos * vx + sin * vy, cos * vy - sin * vx, vz],
            -1,
        )
        # The Earth's tilt is its polar motion. The others' leads away from the map, to a field.
        return turned(row[:, sky.TILT].reshape(-1, 1, 3, 3), spun) if self._is_earth else spun

    def clearance(self, station: int, states: Floats) -> tuple[Floats, Floats]:
        """The sine of the elevation less that of the station's mask, and its rate in 1/s."""
        sight_m, velocity_m_s = states[..., :3] - self._position_m[station], states[..., 3:]
        range_m, up = np.linalg.norm(sight_m, axis=-1), self._up[station]
        sine = np.vecdot(sight_m, up) / range_m
        range_m_s = np.vecdot(sight_m, velocity_m_s) / range_m
        rate_per_s = (np.vecdot(velocity_m_s, up) - sine * range_m_s) / range_m
        return sine - math.sin(self._min_elevation_rad[station]), rate_per_s

    def min_wait_s(self, time_s: float, states: Floats) -> Floats:
        """A time before which each spacecraft cannot be in any contact, whatever it burns: its
        distance from a station's cone, over its speed and the body's escape speed together.
        """
        position_m = self.body_fixed(np.array([time_s]), states[None])[0, :, None, :3]
        sight_m = position_m - self._position_m
        range_m = np.linalg.norm(sight_m, axis=-1)
        elevation_rad = np.arcsin(np.clip(np.vecdot(sight_m, self._up) / range_m, -1, 1))
        under_rad = np.clip(self._min_elevation_rad - elevation_rad, 0, math.pi / 2)
        distance_m = (range_m * np.sin(under_rad)).min(1)
        radius_m, speed_m_s = np.linalg.norm(states.reshape(-1, 2, 3), axis=-1).T
        speed_m_s += math.sqrt(2 * self._body.mu_m3_s2 / self._body.radius_m)
        speed_m_s += abs(self._body.rotation_rad_s) * (radius_m + distance_m)
        wait_s: Floats = distance_m / speed_m_s
        return wait_s
