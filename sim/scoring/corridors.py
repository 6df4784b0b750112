"""Breaches of the approach corridors, on the continuous path."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from flockstep.sim._kernel import ffi, lib
from flockstep.sim.astro import hill
from flockstep.sim.astro.corridors import Corridors
from flockstep.sim.environment.atmosphere import raise_any_failure
from flockstep.sim.kernel.arrays import STATE, Bools, Floats
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scoring.distances import FlownBlock
from flockstep.sim.scoring.hazards import Hazard
from flockstep.sim.scoring.wording import metres

_CLEAR_SHARE = 0.2  # of the narrowest cone's radius, at the range, for corridors to bind again


class CorridorBreaches:
    """Corridors bind from the start, if they allow it. An abort releases a spacecraft until it has
    been resumed, and has then been well within them.
    """

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._watches: dict[int, Any] = {}
        self._is_bound: dict[int, bool] = {}
        self._corridors: Corridors | None = None

    @functools.cached_property
    def _block(self) -> FlownBlock:
        return FlownBlock(self._mission)

    def add(self, first_tick: int, truth: Floats, burns: Floats) -> None:
        mission, step_s = self._mission, self._mission.scenario.step_ns / 1e9
        corridors, target = mission.corridors_in_force(first_tick * step_s), mission.target_body
        if corridors is None or target is None:
            self._is_bound.clear()
            return
        self._corridors = corridors
        self._block.load(first_tick, truth, burns)
        rows = [
            (cone.axis, cone.half_angle_rad, cone.range_m, n + 1 == len(funnel))
            for funnel in corridors.funnels
            for n, cone in enumerate(funnel)
        ]
        cones = ffi.new("cone[]", rows)
        middles_s = (first_tick + 0.5 + np.arange(len(truth))) * step_s
        for index, craft in enumerate(mission.scenario.spacecraft):
            if craft.passive or index == target or not mission.is_bound(index, first_tick * step_s):
                self._is_bound.pop(index, None)
                continue
            if index not in self._watches:
                self._watches[index] = ffi.new("corridor_watch *", [index, target])
            watch = self._watches[index]
            watch.cones, watch.count = cones, len(rows)
            is_free = mission.aborts.are_on(index, middles_s)
            binds = self._bound_rows(corridors, index, truth[:, [target, index], STATE], is_free)
            edges = np.flatnonzero(np.diff(np.r_[False, binds[:-1], False]))
            for from_row, to_row in edges.reshape(-1, 2).tolist():
                lib.watch_corridors(watch, self._block.kernel, from_row, to_row)
        raise_any_failure()

    def _bound_rows(self, corridors: Corridors, index: int, pair: Floats, is_free: Bools) -> Bools:
        """For the tick that follows each row. The last row is the next block's first."""
        if self._is_bound.get(index) and not is_free[:-1].any():
            return np.ones(len(pair), bool)
        positions_m = hill.from_inertial(pair[:, 0], pair[:, 1])[:, :3]
        clearances_m = corridors.clearance_m(positions_m)
        narrowest = math.sin(min(cone.half_angle_rad for cone in corridors.cones))
        is_clear = clearances_m > _CLEAR_SHARE * narrowest * np.linalg.norm(positions_m, axis=-1)
        is_clear[0] |= self._is_bound.get(index, clearances_m[0] > 0)
        rows = np.arange(len(pair))
        last_clear, last_free = (
            np.maximum.accumulate(np.where(on, rows, -1)) for on in (is_clear, is_free)
        )
        binds: Bools = last_clear > last_free
        self._is_bound[index] = bool(binds[max(0, len(binds) - 2)])
        return binds

    def hazards(self) -> Iterator[Hazard]:
        for index, watch in self._watches.items():
            if watch.least_m < 0 and self._corridors:
                name = self._mission.scenario.names[index]
                where = self._corridors.describe(np.array(list(watch.position_m)))
                outside = f"{metres(-watch.least_m)} outside the approach corridor"
                yield Hazard(
                    "breach",
                    name,
                    watch.time_s,
                    f"{name} was {outside} at {watch.time_s:,.0f} s, {where}",
                )
