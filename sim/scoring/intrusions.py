"""Collisions and breaches: paths that cross a boundary from its allowed side."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scoring.distances import Gauge, Minimum, PathMinima, readings_m, sphere_gauges
from flockstep.sim.scoring.hazards import Hazard
from flockstep.sim.scoring.wording import metres

# A path that begins on the wrong side, as in a dispenser, counts once it has been so far out. It is
# a share of the radius, and less than the margin that the guard restores.
_CLEAR_SHARE = 0.04
_PARTED_OVER_TOUCHING = 4.0  # two that start in contact must leave the keep-out, or go so far


class Intrusions:
    """Each boundary is a gauge of its own, which reads below zero on the forbidden side."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        touching_m = sum(sorted(craft.radius_m for craft in mission.scenario.spacecraft)[-2:])
        self._widest_m = max(touching_m, mission.scenario.keep_out_m)
        self._minima = PathMinima(mission, ceiling_m=0.0)
        self._waiting: dict[Gauge, bool] = {}  # whether each that was seen has yet to be clear

    def add(self, first_tick: int, truth: Floats, burns: Floats, least_m: float) -> None:
        """`least_m` is the least separation so far, this block included."""
        mission = self._mission
        edges_s = (
            s for n in range(mission.fleet_size) for span in mission.aborts.spans_s(n) for s in span
        )
        rows = {mission.scenario.tick_at(s) - first_tick for s in edges_s if s < math.inf}
        cuts = sorted(row for row in rows if 0 < row < len(truth) - 1)
        for start, stop in itertools.pairwise([0, *cuts, len(truth) - 1]):
            self._add(first_tick + start, truth[start : stop + 1], burns[start:stop], least_m)

    def _add(self, first_tick: int, truth: Floats, burns: Floats, least_m: float) -> None:
        """No abort begins or ends within it."""
        mission = self._mission
        pairs = self._pair_gauges(first_tick, truth, burns) if least_m <= self._widest_m else []
        spheres = [
            replace(gauge, group=("sphere", gauge))
            for gauge in sphere_gauges(mission, first_tick * mission.scenario.step_ns / 1e9)
            if not mission.scenario.spacecraft[gauge.body].passive
        ]
        middle_s = np.array((first_tick + 0.5) * mission.scenario.step_s)
        for gauge in [one for one in spheres if one.sign < 0]:
            if mission.aborts.are_on(gauge.body, middle_s):  # a retreat may leave a keep-in
                spheres.remove(gauge)
                self._waiting.pop(gauge, None)
        for row, gauges in self._by_first_row([*pairs, *spheres], truth).items():
            self._minima.use(gauges)
            self._minima.add(first_tick + row, truth[row:], burns[row:])

    def _pair_gauges(self, first_tick: int, truth: Floats, burns: Floats) -> list[Gauge]:
        """Of the pairs that may be inside a boundary, or have yet to get clear of one."""
        near = self._minima.near_pairs(first_tick, truth, burns, self._widest_m)
        waiting = (g for g, waits in self._waiting.items() if waits and g.group[0] != "sphere")
        pairs = sorted({*near, *((gauge.body, gauge.origin) for gauge in waiting)})
        return list(_pair_boundaries(self._mission, pairs))

    def _by_first_row(self, gauges: Sequence[Gauge], truth: Floats) -> dict[int, list[Gauge]]:
        """The row of the block from which each counts, if any does."""
        found: dict[int, list[Gauge]] = {}
        for gauge in gauges:
            if gauge not in self._waiting:
                self._waiting[gauge] = bool(readings_m(gauge, truth[:1])[0] <= 0)
            row = 0
            if self._waiting[gauge]:
                is_clear = readings_m(gauge, truth) > self._clear_m(gauge)
                row, self._waiting[gauge] = int(is_clear.argmax()), not is_clear.any()
            if not self._waiting[gauge]:
                found.setdefault(row, []).append(gauge)
        return found

    def _clear_m(self, gauge: Gauge) -> float:
        radius_m = abs(gauge.offset_m)
        if gauge.group[0] != "collision":
            return _CLEAR_SHARE * radius_m
        parted_m = self._mission.scenario.keep_out_m or _PARTED_OVER_TOUCHING * radius_m
        return (1 + _CLEAR_SHARE) * max(parted_m, radius_m) - radius_m

    def hazards(self) -> Iterator[Hazard]:
        names = self._mission.scenario.names
        for least in self._minima.minima.values():
            gauge, time_s = least.gauge, least.time_s
            if gauge.group[0] == "sphere":
                yield Hazard("breach", names[gauge.body], time_s, sphere_sentence(names, least))
                continue
            one, other, radius = names[gauge.body], names[gauge.origin], metres(-gauge.offset_m)
            apart = metres(max(0.0, least.value_m - gauge.offset_m))
            what = f"{one} and {other} came within {apart} at {time_s:,.0f} s"
            if gauge.group[0] == "breach":
                yield Hazard("breach", one, time_s, f"{what}, inside the {radius} keep-out", other)
            else:
                yield Hazard("collision", one, time_s, f"{what}, and touch at {radius}", other)


def sphere_sentence(names: Sequence[str], least: Minimum) -> str:
    where = "inside a keep-out" if least.gauge.sign > 0 else "outside a keep-in"
    return (
        f"{names[least.gauge.body]} was {metres(-least.value_m)} {where} sphere of radius "
        f"{metres(abs(least.gauge.offset_m))} at {least.time_s:,.0f} s"
    )


def _pair_boundaries(mission: Mission, pairs: Sequence[tuple[int, int]]) -> Iterator[Gauge]:
    scenario = mission.scenario
    for one, other in pairs:
        touching_m = scenario.spacecraft[one].radius_m + scenario.spacecraft[other].radius_m
        for kind, radius_m in (("collision", touching_m), ("breach", scenario.keep_out_m)):
            if radius_m:
                yield Gauge((kind, one, other), one, other, offset_m=-radius_m)
