"""Sensor noise, biases and sensor faults."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from flockstep.sim._kernel import lib
from flockstep.sim.kernel.arrays import Floats, pointer
from flockstep.sim.missions.mission import Mission
from flockstep.sim.missions.safety import sensed_bodies
from flockstep.sim.scenario.faults import WILD_SIZE_M, TimedFault
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.randomness import stream
from flockstep.sim.vehicle.fix_timing import FixTiming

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


class CorrelatedNoise:
    """A stationary first-order Gauss-Markov process on each axis of each spacecraft's fix."""

    def __init__(self, scenario: Scenario, fleet_size: int) -> None:
        sigma = scenario.sensors
        sigmas = _sigmas(sigma.correlated_position_noise_m, sigma.correlated_velocity_noise_m_s)
        self._white = Noise(scenario.seed, "correlated navigation", sigmas)
        self.upcoming = self._white.draw(fleet_size)  # the next tick's errors, if there are any
        decay = scenario.step_s / sigma.correlation_time_s if any(sigmas) else 0.0
        self._kept, self._renewed = math.exp(-decay), math.sqrt(-math.expm1(-2 * decay))

    def draw(self, rows: int) -> Floats | None:
        if self.upcoming is None or (white := self._white.draw(rows, len(self.upcoming))) is None:
            return None
        errors = np.concatenate([self.upcoming[None], self._renewed * white])
        # Row by row, so that rounding does not depend on where a block ends.
        for before, after in itertools.pairwise(errors):
            after += self._kept * before
        self.upcoming = errors[-1]
        return errors[:-1]


class Sensors:
    """Fills the sensors' part of the kernel's packet input and output."""

    def __init__(
        self, mission: Mission, faults: Sequence[TimedFault], io: Any, start: Floats
    ) -> None:
        seed, sigma = mission.scenario.seed, mission.scenario.sensors
        self._io = io
        self._fleet_size, self._bodies = mission.fleet_size, len(start)
        own = _sigmas(sigma.position_noise_m, sigma.velocity_noise_m_s)
        common = _sigmas(sigma.common_position_noise_m, sigma.common_velocity_noise_m_s)
        relative = _sigmas(sigma.relative_position_noise_m, sigma.relative_velocity_noise_m_s)
        self._own = Noise(seed, "own navigation", [*own, sigma.accelerometer_noise_m_s])
        self._common = Noise(seed, "common navigation", [*common, 0.0])
        self._relative = Noise(seed, "relative navigation", relative)
        self._correlated = CorrelatedNoise(mission.scenario, self._fleet_size)
        bias = _sigmas(sigma.position_bias_m, sigma.velocity_bias_m_s)
        self._bias = Noise(seed, "navigation bias", bias).draw(self._fleet_size)
        self._timing = FixTiming(mission.scenario, io, start)
        self._wild = {
            timed.number: (
                stream(seed, f"fault {timed.number}"),
                stream(seed, f"when {timed.number}"),
            )
            for timed in faults
            if timed.fault.kind == "sensor-wild"
        }
        self._mission = mission
        self._suit_laws()
        self._state = np.zeros(self._fleet_size, np.uint8)
        self._last_fix = start[: self._fleet_size].copy()
        self._relative_state = np.zeros(self._fleet_size, np.uint8)
        # A large fleet has arrays by pair only if one of its laws has a relative sensor.
        has_pairs = not mission.scenario.has_open_tables or any(
            part.relative_sensor() is not None for part in mission.missions
        )
        self._last_relative = start - start[: self._fleet_size, None] if has_pairs else None
        self._fix_noise: Floats | None = None
        self._relative_noise: Floats | None = None
        self._prior_noise = self._draw_prior_noise(seed, np.hypot(own, common), relative, faults)
        io.prior_fix_noise, io.prior_relative_noise = map(pointer, self._prior_noise)
        io.fix_bias = pointer(self._bias)
        io.sensor_state = pointer(self._state)
        io.relative_state = pointer(self._relative_state)
        io.last_relative = pointer(self._last_relative)
        io.relative_range_m = np.inf if sigma.relative_range_m is None else sigma.relative_range_m
        io.last_fix = pointer(self._last_fix)

    def _suit_laws(self) -> None:
        """A live `set_law` may call for a sensor that was off."""
        sees = sensed_bodies(self._mission)
        self._sees = None if sees is None else np.ascontiguousarray(sees)
        self._io.sees = pointer(self._sees)
        self._io.sends_station = self._mission.wants_station_state
        self._law_changes = len(self._mission.law_changes)

    def begin_block(self, rows: int, active: Sequence[TimedFault]) -> None:
        if len(self._mission.law_changes) != self._law_changes:
            self._suit_laws()
        self._timing.begin_block(rows)
        self._fix_noise = self._own.draw(rows, self._fleet_size)
        common = self._common.draw(rows, 1)
        if common is not None:
            self._noise_rows(rows)[:] += common
        correlated = self._correlated.draw(rows)
        if correlated is not None:
            self._noise_rows(rows)[..., :6] += correlated
        if self._sees is not None:
            self._relative_noise = self._relative.draw(rows, self._fleet_size, self._bodies)
        self._state[:] = self._relative_state[:] = lib.SENSOR_WORKING
        for timed in active:
            self._apply(timed, rows)
        self._io.fix_noise = pointer(self._fix_noise)
        self._io.relative_noise = pointer(self._relative_noise)

    def _draw_prior_noise(
        self, seed: int, fix: Floats, relative: Sequence[float], faults: Sequence[TimedFault]
    ) -> tuple[Floats, Floats]:
        """For the readings before the first tick: each fix's, and each pair's."""
        random, fleet = stream(seed, "prior readings"), np.arange(self._fleet_size)
        columns = 1 if self._last_relative is None else self._bodies
        draws = random.standard_normal((self._fleet_size, columns, 6))
        of_fixes, of_pairs = fix * draws[fleet, fleet % columns], np.multiply(relative, draws)
        if self._correlated.upcoming is not None:
            of_fixes += self._correlated.upcoming
        for timed in faults:
            if timed.number in self._wild and 0 in timed.ticks:
                noise = of_pairs if timed.fault.sensor == "relative" else of_fixes
                noise[timed.spacecraft] += wild_errors(timed, 1, random, random)[0]
        return of_fixes, of_pairs

    def _apply(self, timed: TimedFault, rows: int) -> None:
        kind, sensor, who = timed.fault.kind, timed.fault.sensor, timed.spacecraft
        if kind in _STATES:
            if sensor != "relative":
                self._state[who] = _STATES[kind]
            if sensor == "relative" or (sensor is None and kind == "sensor-silent"):
                self._relative_state[who] = _STATES[kind]
        elif kind == "sensor-wild" and sensor == "relative":
            if self._sees is None:  # it is of the camera or the rangefinder alone
                return
            if self._relative_noise is None:
                self._relative_noise = np.zeros((rows, self._fleet_size, self._bodies, 6))
            self._relative_noise[:, who] += wild_errors(timed, rows, *self._wild[timed.number])[
                :, None
            ]
        elif kind == "sensor-wild":
            self._noise_rows(rows)[:, who, :6] += wild_errors(
                timed, rows, *self._wild[timed.number]
            )

    def _noise_rows(self, rows: int) -> Floats:
        if self._fix_noise is None:
            self._fix_noise = np.zeros((rows, self._fleet_size, 7))
        return self._fix_noise


def wild_errors(
    timed: TimedFault, rows: int, how: np.random.Generator, when: np.random.Generator
) -> Floats:
    size_m = timed.fault.size_m or WILD_SIZE_M
    share = 1.0 if timed.fault.fraction is None else timed.fault.fraction
    errors = how.standard_normal((rows, 6)) * _sigmas(size_m, size_m / 1000)
    return np.where(when.random((rows, 1)) < share, errors, 0.0)


def _sigmas(position_m: float, velocity_m_s: float) -> list[float]:
    return [position_m] * 3 + [velocity_m_s] * 3
