"""Sensor noise and sensor faults."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from flockstep.sim._kernel import lib
from flockstep.sim.kernel.arrays import Floats, pointer
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.faults import TimedFault
from flockstep.sim.scenario.randomness import stream

_WILD_SIZE_M = 10_000.0
_STATES = {"sensor-silent": lib.SENSOR_SILENT, "sensor-stuck": lib.SENSOR_STUCK}


class Noise:
    """Gaussian draws with one standard deviation for each column. All zeros draw nothing."""

    def __init__(self, seed: int, purpose: str, sigmas: Sequence[float] | Floats) -> None:
        self._sigmas = np.array(sigmas)
        self._random = stream(seed, purpose) if self._sigmas.any() else None

    def draw(self, *shape: int) -> Floats | None:
        if self._random is None:
            return None
        draws = self._random.standard_normal((*shape, *self._sigmas.shape))
        draws *= self._sigmas
        return draws


class Sensors:
    """Fills the sensors' part of the kernel's post office."""

    def __init__(
        self, mission: Mission, faults: Sequence[TimedFault], post: Any, start: Floats
    ) -> None:
        seed, sigma = mission.scenario.seed, mission.scenario.sensors
        self._post = post
        self._fleet_size, self._bodies = mission.fleet_size, len(start)
        own = _sigmas(sigma.position_noise_m, sigma.velocity_noise_m_s)
        common = _sigmas(sigma.common_position_noise_m, sigma.common_velocity_noise_m_s)
        relative = _sigmas(sigma.relative_position_noise_m, sigma.relative_velocity_noise_m_s)
        self._own = Noise(seed, "own navigation", [*own, sigma.accelerometer_noise_m_s])
        self._common = Noise(seed, "common navigation", [*common, 0.0])
        self._relative = Noise(seed, "relative navigation", relative)
        self._wild = {
            timed.number: (
                stream(seed, f"fault {timed.number}"),
                stream(seed, f"when {timed.number}"),
            )
            for timed in faults
            if timed.fault.kind == "sensor-wild"
        }
        sees = mission.relative_sensor()
        self._sees = None if sees is None else np.ascontiguousarray(sees)
        self._state = np.zeros(self._fleet_size, np.uint8)
        self._last_fix = start[: self._fleet_size].copy()
        self._fix_noise: Floats | None = None
        self._relative_noise: Floats | None = None
        post.sees = pointer(self._sees)
        post.sensor_state = pointer(self._state)
        post.last_fix = pointer(self._last_fix)

    def begin_block(self, rows: int, active: Sequence[TimedFault]) -> None:
        self._fix_noise = self._own.draw(rows, self._fleet_size)
        common = self._common.draw(rows, 1)
        if common is not None:
            self._noise_rows(rows)[:] += common
        self._state[:] = lib.SENSOR_WORKING
        for timed in active:
            if timed.fault.kind in _STATES:
                self._state[timed.spacecraft] = _STATES[timed.fault.kind]
            elif timed.fault.kind == "sensor-wild":
                self._noise_rows(rows)[:, timed.spacecraft, :6] += self._wild_errors(rows, timed)
        if self._sees is not None:
            self._relative_noise = self._relative.draw(rows, self._fleet_size, self._bodies)
        self._post.fix_noise = pointer(self._fix_noise)
        self._post.relative_noise = pointer(self._relative_noise)

    def _noise_rows(self, rows: int) -> Floats:
        if self._fix_noise is None:
            self._fix_noise = np.zeros((rows, self._fleet_size, 7))
        return self._fix_noise

    def _wild_errors(self, rows: int, timed: TimedFault) -> Floats:
        how, when = self._wild[timed.number]
        size_m = timed.fault.size_m or _WILD_SIZE_M
        share = 1.0 if timed.fault.fraction is None else timed.fault.fraction
        errors = how.standard_normal((rows, 6)) * _sigmas(size_m, size_m / 1000)
        return np.where(when.random((rows, 1)) < share, errors, 0.0)


def _sigmas(position_m: float, velocity_m_s: float) -> list[float]:
    return [position_m] * 3 + [velocity_m_s] * 3
