"""When a spacecraft's fixes arrive, and which instants they measure."""

from __future__ import annotations

from typing import Any

from flockstep.sim._kernel import ffi
from flockstep.sim.environment.coasting import coast
from flockstep.sim.environment.forces import Forces
from flockstep.sim.kernel.arrays import Floats, pointer
from flockstep.sim.scenario.model import Scenario, nanoseconds
from flockstep.sim.scenario.randomness import stream


class FixTiming:
    """Draws each fix's age, and gives the kernel room for the history that the oldest needs."""

    def __init__(self, scenario: Scenario, io: Any, start: Floats) -> None:
        self._io, self._sensors = io, scenario.sensors
        sensors, size = scenario.sensors, len(scenario.spacecraft)
        io.fix_interval_ticks = scenario.fix_interval_ticks
        if not sensors.max_fix_age_s:
            return
        clock_s = stream(scenario.seed, "clock error").normal(0.0, sensors.clock_error_s, size)
        self._clock_s = clock_s.clip(-sensors.max_clock_error_s, sensors.max_clock_error_s)
        self._jitter = stream(scenario.seed, "fix jitter")
        depth = nanoseconds(sensors.max_fix_age_s) // scenario.step_ns + 1
        io.world.history = self._history = ffi.new("flown_tick[]", depth * size)
        io.world.history_ticks = depth
        self._coasting = Forces(scenario, size, span_s=0.0)
        for index in range(size):
            self._coast_back(scenario, index, start[index])

    def begin_block(self, rows: int) -> None:
        if self._sensors.max_fix_age_s:
            jitter_s = self._sensors.fix_jitter_s * self._jitter.random((rows, len(self._clock_s)))
            self._ages_s = self._sensors.fix_latency_s + jitter_s + self._clock_s
            self._io.fix_ages_s = pointer(self._ages_s)

    def _coast_back(self, scenario: Scenario, index: int, start: Floats) -> None:
        """The first fixes measure instants before the start. There are none of those if the coast
        that leads to the start comes out of the ground.
        """
        world = self._io.world
        states = coast(scenario, index, start, -scenario.step_ns, world.history_ticks)
        for back, state in enumerate([] if states is None else states.tolist(), 1):
            entry = self._history[(world.history_ticks - back) * world.fleet_size + index]
            entry.state = state
            entry.path.world, entry.path.craft = world, self._coasting.vehicles + index
            entry.path.start_s = -back * scenario.step_ns / 1e9
            entry.path.mass_kg = scenario.spacecraft[index].mass_kg
