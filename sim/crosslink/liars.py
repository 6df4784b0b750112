"""What a lying spacecraft tells each receiver in place of the truth. It flies as usual."""

from __future__ import annotations

import numpy as np

from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.faults import TimedFault
from flockstep.sim.scenario.randomness import stream

_DRIFT_TIME_S = 3600.0
_STEALTH = 0.99  # of the way from the middle of the honest range to its edge


class Liar:
    """One lie under one name, from its first tick to its last."""

    def __init__(self, mission: Mission, timed: TimedFault, name: int, lane: int) -> None:
        fault, scenario = timed.fault, mission.scenario
        self.sender, self.lane = name, lane
        self.told_m = np.zeros((mission.fleet_size, 6))  # one row for each receiver
        self._kind = fault.kind
        self._first_tick = timed.ticks.start
        self._offset_m = np.zeros(6)
        for key, value in (fault.offset or {}).items():
            self._offset_m[mission.broadcast_keys.index(key)] = value
        self._drift_per_tick = scenario.step_s / (fault.over_s or _DRIFT_TIME_S)
        self._honest = [index for index in mission.judged if index != self.sender] or [self.sender]
        self._random = stream(scenario.seed, f"fault {timed.number}")
        self._frozen_m: Floats | None = None

    def lie(self, tick: int, said_m: Floats) -> bool:
        """Fill `told_m`, given what all truly said. False if the liar has nothing to distort."""
        own_m = said_m[self.sender]
        if own_m[0] != own_m[0]:  # NaN, and quicker to test than with NumPy
            return False
        self.told_m[:] = self._values_m(tick, own_m, said_m)
        return True

    def _values_m(self, tick: int, own_m: Floats, said_m: Floats) -> Floats:
        match self._kind:
            case "constant":
                if self._frozen_m is None:
                    self._frozen_m = own_m + self._offset_m
                return self._frozen_m
            case "offset" | "impersonate":
                return own_m + self._offset_m
            case "drifting":
                return own_m + self._offset_m * ((tick - self._first_tick) * self._drift_per_tick)
            case "random":
                return own_m + self._offset_m * self._random.uniform(-1.0, 1.0, 6)
            case (
                "two-faced"
            ):  # from the whole offset for the first receiver to minus it for the last
                return own_m + np.linspace(1.0, -1.0, len(said_m))[:, None] * self._offset_m
            case "stealthy":
                honest_m = said_m[self._honest]
                low_m, high_m = np.fmin.reduce(honest_m), np.fmax.reduce(honest_m)
                reach = np.where(self._offset_m < 0, -_STEALTH, _STEALTH)
                edge_m: Floats = (high_m + low_m + reach * (high_m - low_m)) / 2
                return edge_m
            case _:
                return np.roll([np.nan, np.inf, -np.inf] * 2, tick)
