"""A scenario's lies, as the kernel's `lies.c` tells them."""

from __future__ import annotations

import numpy as np

from flockstep.sim._kernel import ffi, lib
from flockstep.sim.kernel.arrays import pointer
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.faults import TimedFault
from flockstep.sim.scenario.randomness import stream

_DRIFT_TIME_S = 3600.0


class Liar:
    """One lie under one name, from its first tick to its last."""

    def __init__(self, mission: Mission, timed: TimedFault, name: int, lane: int) -> None:
        fault, scenario = timed.fault, mission.scenario
        kind = "offset" if fault.kind == "impersonate" else fault.kind
        self._random = stream(scenario.seed, f"fault {timed.number}") if kind == "random" else None
        self._draws = np.empty((0, 6))
        self._faces = np.linspace(1.0, -1.0, mission.fleet_size)
        honest = [index for index in mission.judged if index != name] or [name]
        self.kernel = kernel = ffi.new("liar *")
        kernel.kind = getattr(lib, f"LIE_{kind.upper().replace('-', '_')}")
        kernel.sender, kernel.lane = name, lane
        kernel.first_tick = timed.ticks.start
        kernel.drift_per_tick = scenario.step_s / (fault.over_s or _DRIFT_TIME_S)
        self._is_honest = np.isin(np.arange(mission.fleet_size), honest)
        kernel.is_honest = pointer(self._is_honest)
        kernel.faces = pointer(self._faces)
        kernel.is_in_measurements = fault.sensor == "gnss"
        if scenario.reference is not None and (node := mission.orbit.equatorial_node):
            kernel.is_equatorial, (kernel.node_rad, kernel.node_rate_rad_s) = True, node
        for key, value in (fault.offset or {}).items():
            kernel.offset_m[mission.broadcast_keys.index(key)] = value

    def begin_block(self, rows: int) -> None:
        """Draws that were not used are kept, so that where a block ends changes nothing."""
        if self._random is not None:
            left = self._draws[self.kernel.draws_used :]
            more = self._random.uniform(-1.0, 1.0, (max(0, rows - len(left)), 6))
            self._draws = np.concatenate([left, more])
            self.kernel.draws, self.kernel.draws_used = pointer(self._draws), 0
