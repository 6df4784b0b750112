"""The extremes of distances on the continuous path, between ticks as well as at them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from flockstep.sim._kernel import ffi, lib
from flockstep.sim.astro import hill
from flockstep.sim.astro.pairs import distances_m
from flockstep.sim.environment.atmosphere import raise_any_failure
from flockstep.sim.environment.forces import Forces
from flockstep.sim.kernel.arrays import STATE, TRUTH_COLUMNS, Floats, pointer
from flockstep.sim.missions.mission import Mission
from flockstep.sim.vehicle.attitude import fit_attitude_units

Group = tuple[Hashable, ...]
FEW_SPACECRAFT = 32  # whose every pair is quicker to gauge than to sift
_ROUNDING_M = 1e-3


@dataclass(frozen=True)
class Gauge:
    """Reads `sign` times a body's distance from a point of `origin`'s orbit frame, plus an offset.

    The gauges of one `group` share one minimum.
    """

    group: Group
    body: int
    origin: int
    sign: float = 1.0
    offset_m: float = 0.0
    centre_m: tuple[float, ...] = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Minimum:
    value_m: float
    time_s: float
    gauge: Gauge


class FlownBlock:
    """A block of the truth, as the kernel takes it to fly its ticks again."""

    def __init__(self, mission: Mission) -> None:
        self._forces = Forces(mission.scenario, mission.fleet_size + mission.flies_reference)
        self._units = fit_attitude_units(mission.scenario, self._forces.vehicles)
        self._has_attitudes = mission.scenario.has_attitudes
        self.kernel = ffi.new("flown_block *")
        self.kernel.world = self._forces.kernel
        self.kernel.harmonic_gain = mission.body.harmonic_gain

    def load(self, first_tick: int, truth: Floats, burns: Floats | None) -> None:
        """`burns` are as commanded, shaped (ticks, spacecraft, force then duration and delay).

        Without them, a burn is taken to begin with its tick.
        """
        world, block = self._forces.kernel, self.kernel
        block.first_tick, block.ticks = first_tick, len(truth) - 1
        if truth.shape[1] != world.bodies:
            raise ValueError("the truth has other bodies than the scenario")
        if burns is not None and burns.shape != (block.ticks, world.fleet_size, 5):
            raise ValueError("the thruster commands do not match the truth")
        if self._has_attitudes != (truth.shape[2] > TRUTH_COLUMNS):
            raise ValueError("the truth's attitudes do not match the scenario")
        attitudes = np.ascontiguousarray(truth[..., TRUTH_COLUMNS:])
        truth = np.ascontiguousarray(truth[..., :TRUTH_COLUMNS])
        self._kept = attitudes, truth, burns
        block.attitudes = pointer(attitudes if self._has_attitudes else None)
        block.truth, block.burns = pointer(truth), pointer(burns)


class PathMinima:
    """Each group's least reading from `from_s` on, if that is under `ceiling_m`. It takes the truth
    block by block.
    """

    def __init__(self, mission: Mission, from_s: float = 0.0, ceiling_m: float = math.inf) -> None:
        self._block = FlownBlock(mission)
        self._from_s, self._ceiling_m = from_s, ceiling_m
        self.minima: dict[Group, Minimum] = {}
        self.uncertainty_m = 0.0  # the most by which a path that was flown again missed the truth
        self.use(())

    def use(self, gauges: Sequence[Gauge]) -> None:
        """For the blocks that follow. The minima so far are kept."""
        self._gauges = gauges
        self._groups = {group: n for n, group in enumerate(dict.fromkeys(g.group for g in gauges))}
        rows = [
            (g.body, g.origin, list(g.centre_m), g.sign, g.offset_m, self._groups[g.group])
            for g in gauges
        ]
        self._kernel_gauges = ffi.new("gauge[]", rows)

    def add(self, first_tick: int, truth: Floats, burns: Floats | None) -> None:
        """As `FlownBlock.load` takes them."""
        self._block.load(first_tick, truth, burns)
        before_m = [
            self.minima[g].value_m if g in self.minima else self._ceiling_m for g in self._groups
        ]
        found = ffi.new("minimum[]", [(value_m,) for value_m in before_m])
        miss_m = lib.lower_minima(
            self._block.kernel, self._from_s, self._kernel_gauges, len(self._gauges), found
        )
        raise_any_failure()
        self.uncertainty_m = max(self.uncertainty_m, miss_m)
        for group, value_m, one in zip(self._groups, before_m, found, strict=True):
            if one.value_m < value_m:
                self.minima[group] = Minimum(one.value_m, one.time_s, self._gauges[one.gauge])

    def near_pairs(
        self, first_tick: int, truth: Floats, burns: Floats | None, within_m: float
    ) -> list[tuple[int, int]]:
        """Those of the fleet that may come so near in a block, and a few more."""
        self._block.load(first_tick, truth, burns)
        size = self._block.kernel.world.fleet_size
        is_near = np.zeros((size, size), np.bool_)
        if len(truth) == 1:
            is_near[np.triu_indices(size, 1)] = distances_m(truth[0, :size, :3]) <= within_m
        lib.mark_near_pairs(self._block.kernel, within_m, ffi.from_buffer("bool[]", is_near))
        return [(one, other) for one, other in np.argwhere(is_near).tolist()]

    def least(self, *groups: Group) -> Minimum | None:
        """Over these groups, or else over all."""
        found = [self.minima[group] for group in groups or self.minima if group in self.minima]
        return min(found, key=lambda minimum: minimum.value_m, default=None)


def readings_m(gauge: Gauge, truth: Floats) -> Floats:
    """At the ticks alone."""
    apart_m = truth[:, gauge.body, :3] - truth[:, gauge.origin, :3]
    if any(gauge.centre_m):
        axes = hill.axes(truth[:, gauge.origin, STATE])
        apart_m = np.vecdot(axes, apart_m[:, None]) - gauge.centre_m
    distance_m: Floats = np.linalg.norm(apart_m, axis=-1)
    return gauge.sign * distance_m + gauge.offset_m


class Separations(PathMinima):
    """Of the pairs, grouped as `sound`, `faulty` or, while both are, `excused`. A group's minimum
    holds only where it is below those of the groups before it.
    """

    def __init__(self, mission: Mission) -> None:
        super().__init__(mission)
        self._faulty = mission.scenario.faulty
        self._is_excused: Sequence[bool] = ()
        self.excuse([False] * mission.fleet_size)

    def excuse(self, is_excused: Sequence[bool]) -> None:
        """For the blocks that follow."""
        if is_excused != self._is_excused:
            self._is_excused = is_excused
            if len(is_excused) <= FEW_SPACECRAFT:
                self._use_pairs(itertools.combinations(range(len(is_excused)), 2))

    def add(self, first_tick: int, truth: Floats, burns: Floats | None) -> None:
        if len(self._faulty) > FEW_SPACECRAFT:
            self._use_pairs(self.near_pairs(first_tick, truth, burns, self._to_beat_m(truth)))
        super().add(first_tick, truth, burns)

    def _to_beat_m(self, truth: Floats) -> float:
        """No pair that stays further apart than this can matter."""
        if least := self.least(("sound",)):
            return least.value_m
        is_sound = ~np.array(self._faulty) & ~np.array(self._is_excused)
        starts_m = truth[0, : len(is_sound), :3][is_sound]
        return float(distances_m(starts_m).min(initial=math.inf)) + _ROUNDING_M

    def _use_pairs(self, pairs: Iterable[tuple[int, int]]) -> None:
        """A sound one is named first."""
        faulty, is_excused, gauges = self._faulty, self._is_excused, []
        ranked = sorted(sorted((faulty[n], n) for n in pair) for pair in pairs)
        for (_, one), (_, other) in ranked:
            group = "faulty" if faulty[other] else "sound"
            group = "excused" if is_excused[one] and is_excused[other] else group
            gauges.append(Gauge((group,), one, other))
        self.use(gauges)


def range_gauges(mission: Mission) -> list[Gauge]:
    """Grouped by measure, statistic and spacecraft. A maximum is the minimum of its negative."""
    return [
        Gauge(("range_m", statistic, index), index, target, sign)
        for index, target in _chasers(mission)
        for statistic, sign in (("min", 1.0), ("max", -1.0))
    ]


def sphere_gauges(mission: Mission, time_s: float) -> list[Gauge]:
    """Likewise."""
    gauges = []
    for index, target in _chasers(mission):
        for sphere in mission.spheres_in_force(index, time_s):
            sign, group = 1.0 if sphere.keep_out else -1.0, ("clearance_m", "min", index)
            centre_m = tuple(sphere.centre_m)
            gauges.append(Gauge(group, index, target, sign, -sign * sphere.radius_m, centre_m))
    return gauges


def _chasers(mission: Mission) -> list[tuple[int, int]]:
    """Each with the target."""
    target = mission.target_body
    return [] if target is None else [(n, target) for n in range(mission.fleet_size) if n != target]
