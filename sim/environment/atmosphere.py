"""The air: an exponential atmosphere, or NRLMSISE-00."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np

from flockstep.sim._kernel import ffi, lib
from flockstep.sim.astro import time_scales
from flockstep.sim.astro.time_scales import SECOND_NS, Instants
from flockstep.sim.environment import msis
from flockstep.sim.kernel.arrays import Floats, pointer
from flockstep.sim.scenario.model import Drag, Scenario

_WGS84_RADIUS_M, _WGS84_FLATTENING = 6_378_137.0, 1 / 298.257223563
_DEFAULT_F107, _DEFAULT_AP = 150.0, 15.0
_PROFILE_STEP_M, _PROFILE_STEPS = 5000.0, 600  # above that, the profile's last slope goes on
_PROFILE_PLACES_DEG = ((0, 0), (90, 40), (180, 0), (270, -40))  # longitude and latitude
_MIN_SCALE_HEIGHT_M = 5000.0
_WINDOW_S = 21_600  # dates and indices are looked up for this long at a time
_MAX_HEIGHTS_BELOW = 15.0

_failures: list[BaseException] = []  # raised in the kernel's call to `sample_density`


class Atmosphere:
    """Sets up the kernel's `air`, and keeps alive what that points to."""

    def __init__(self, scenario: Scenario, air: Any, start: int | None, is_reversed: bool) -> None:
        drag = scenario.drag
        assert drag is not None
        air.is_time_reversed = is_reversed
        air.surface_radius_m = scenario.body.constants.radius_m
        if start is not None and scenario.body.name == "earth":
            air.surface_radius_m, air.flattening = _WGS84_RADIUS_M, _WGS84_FLATTENING
        if drag.model == "exponential":
            air.density_kg_m3, air.scale_height_m = drag.density_kg_m3, drag.scale_height_m
            air.base_radius_m = air.surface_radius_m + drag.altitude_m
            return
        assert start is not None
        self._drag, self._start, self._sense = drag, start, -1 if is_reversed else 1
        self._window = range(0)
        self._profile = _log_profile(drag, start)
        self._places, self._densities = np.zeros((3, lib.MAX_BODIES)), np.zeros(lib.MAX_BODIES)
        self._handle = ffi.new_handle(self)
        air.profile, air.scale_height_m = pointer(self._profile), _MIN_SCALE_HEIGHT_M
        air.profile_steps, air.profile_step_m = _PROFILE_STEPS, _PROFILE_STEP_M
        air.places, air.densities_kg_m3 = pointer(self._places), pointer(self._densities)
        air.sample, air.context = lib.sample_density, self._handle

    def sample(self, time_s: float, count: int) -> None:
        second = round(time_s)  # as fine as pymsis takes it
        if second not in self._window:
            first = second - second % _WINDOW_S
            self._window = range(first, first + _WINDOW_S)
            seconds = np.arange(first, first + _WINDOW_S)
            instants = self._start + self._sense * SECOND_NS * seconds
            self._sampler = msis.Sampler(_dates(instants), _indices(self._drag, instants))
        row = second - self._window.start
        self._densities[:count] = self._sampler.densities_kg_m3(row, self._places[:, :count])


def sample_density(handle: Any, time_s: float, count: int) -> bool:
    ffi.from_handle(handle).sample(time_s, count)
    return True


ffi.def_extern(error=False, onerror=lambda _, error, trace: _failures.append(error))(sample_density)


def raise_any_failure() -> None:
    """After a call to the kernel, through which an exception, such as Ctrl-C's, cannot pass."""
    if _failures:
        first, *_ = _failures
        _failures.clear()
        raise first


def mean_density_kg_m3(scenario: Scenario, radius_m: float) -> float:
    """Round the equator, at the start; 0 without `[drag]`."""
    drag, surface_m = scenario.drag, scenario.body.constants.radius_m
    if drag is None:
        return 0.0
    if drag.model == "exponential":
        assert drag.density_kg_m3 is not None
        depth = (surface_m + (drag.altitude_m or 0.0) - radius_m) / drag.scale_height_m
        return drag.density_kg_m3 * math.exp(min(depth, _MAX_HEIGHTS_BELOW))
    assert scenario.start is not None
    profile = _log_profile(drag, scenario.start)
    steps = (radius_m - surface_m) / _PROFILE_STEP_M
    return math.exp(np.interp(steps, np.arange(len(profile)), profile, right=-math.inf))


@functools.lru_cache(maxsize=8)
def _log_profile(drag: Drag, start: int) -> Floats:
    heights_km = np.arange(_PROFILE_STEPS + 1) * _PROFILE_STEP_M / 1000
    places = np.array([(*place, km) for place in _PROFILE_PLACES_DEG for km in heights_km])
    instants = np.full(1, start)
    densities = msis.densities_kg_m3(_dates(instants)[0], places.T, _indices(drag, instants)[0])
    sound = np.ma.masked_array(densities, ~(densities > 0), np.float64).reshape(-1, len(heights_km))
    profile: Floats = np.log(sound.mean(0).filled(np.inf))
    return np.minimum.accumulate(profile)


def _dates(instants: Instants) -> Any:
    return (time_scales.unix_ns(instants) // SECOND_NS).astype("M8[s]")


def _indices(drag: Drag, instants: Instants) -> Floats:
    """The flux, its mean, and Ap, for each instant."""
    if drag.space_weather_data is not None:
        from flockstep.sim.files.space_weather import msis_indices

        return msis_indices(drag.space_weather_data, instants)
    flux = drag.f107 or drag.f107_mean or _DEFAULT_F107
    ap = _DEFAULT_AP if drag.ap is None else drag.ap
    return np.broadcast_to([flux, drag.f107_mean or flux, ap], (len(instants), 3))
