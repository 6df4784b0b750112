"""Errors, delta-v, separations and requirements, all from the truth."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np

from flockstep.sim.kernel.arrays import DELTA_V_M_S, MASS_KG, STATE, Floats
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.model import Limit
from flockstep.sim.scoring.distances import Minimum, PathMinima, pair_gauges, target_gauges
from flockstep.sim.scoring.requirements import (
    Approach,
    Reading,
    Verdict,
    limit_verdicts,
    separation_verdict,
)

_ON_THE_PATH = {("range_m", "min"), ("range_m", "max"), ("clearance_m", "min")}
_NEGLIGIBLE_M = 0.005  # an uncertainty that leaves a distance good to a centimetre


@dataclass(frozen=True)
class SpacecraftResult:
    """An error is None under a law with no measure of it."""

    name: str
    faulty: bool
    delta_v_m_s: float
    start_error_m: float | None
    final_error_m: float | None
    peak_thrust_n: float  # averaged over a tick
    propellant_used_kg: float


def thrust_n(truth: Floats, step_s: float) -> Floats:
    """The force of each tick, averaged over it: one row fewer than the truth."""
    mass_kg = (truth[1:, :, MASS_KG] + truth[:-1, :, MASS_KG]) / 2
    return np.diff(truth[:, :, DELTA_V_M_S], axis=0) * mass_kg / step_s


class _Statistics:
    """Of one measure for each spacecraft, in constant memory. NaN until there is a sample."""

    def __init__(self, size: int) -> None:
        self.count = 0
        self._squares = np.zeros(size)
        self._values = {name: np.full(size, np.nan) for name in ("max", "min", "rms")}

    def add(self, samples: Floats) -> None:
        if len(samples):
            for name, reduce in (("max", np.maximum), ("min", np.minimum)):
                extreme = reduce.reduce(samples)
                self._values[name] = reduce(self._values[name], extreme) if self.count else extreme
            self.count += len(samples)
            self._squares += np.square(samples).sum(0)
            self._values["rms"] = np.sqrt(self._squares / self.count)

    def __getitem__(self, statistic: str) -> Floats:
        return self._values[statistic]


class Judge:
    """Takes the truth block by block. A law's measures are costly, so between the first and last
    tick they are worked out only if a requirement needs them.
    """

    def __init__(self, mission: Mission) -> None:
        self.mission, self._scenario = mission, mission.scenario
        self._size = size = mission.fleet_size
        self._step_s = self._scenario.step_ns / 1e9
        requirements = self._scenario.requirements
        self._limits = list(requirements.limits_by_key().values())
        kinds = {(limit.measure, limit.statistic) for limit in self._limits}
        on_the_path = kinds & _ON_THE_PATH if mission.target_body is not None else set()
        self._statistics = {
            measure: _Statistics(size)
            for measure, statistic in kinds - on_the_path
            if statistic != "final"
        }
        self._on_the_path = on_the_path
        self._pairs = PathMinima(mission, pair_gauges(mission))
        self._spheres = PathMinima(mission)
        self._settled = PathMinima(mission, from_s=requirements.settle_s)
        self._peak_thrust_n = np.zeros(size)
        self._start: dict[str, Floats] = {}
        self._last_tick = 0
        self._last_rows: Floats | None = None
        self.first_row = self.last_row = np.empty((0, 0))  # of the truth so far

    def add(self, first_tick: int, truth: Floats, burns: Floats) -> None:
        """A block of the truth: the state before each of its ticks, and after the last. `burns`
        are as `PathMinima` takes them.
        """
        if self._last_rows is None:
            self.first_row = truth[0].copy()
            self._start = self._measures(first_tick, truth[:1])
            self._add_statistics(first_tick, self._start)
        self._last_tick, self._last_rows = first_tick + len(truth) - 1, truth[-2:].copy()
        self.last_row = self._last_rows[-1]
        self._add_distances(first_tick, truth, burns)
        if len(truth) > 1:
            thrust = thrust_n(truth[:, : self._size], self._step_s)
            np.maximum(self._peak_thrust_n, thrust.max(0), out=self._peak_thrust_n)
            measures = {"thrust_n": thrust, "delta_v_m_s": truth[1:, : self._size, DELTA_V_M_S]}
            is_settled = self._last_tick >= self._scenario.tick_at(
                self._scenario.requirements.settle_s
            )
            if is_settled and not self._statistics.keys() <= measures.keys():
                measures |= self._measures(first_tick + 1, truth[1:])
            self._add_statistics(first_tick + 1, measures)

    def _add_distances(self, first_tick: int, truth: Floats, burns: Floats) -> None:
        # A command can change the spheres, but only between blocks.
        gauges = target_gauges(self.mission, first_tick * self._step_s)
        self._spheres.use([gauge for gauge in gauges if gauge.group[0] == "clearance_m"])
        self._settled.use([gauge for gauge in gauges if gauge.group[:2] in self._on_the_path])
        for minima in (self._pairs, self._spheres, self._settled):
            minima.add(first_tick, truth, burns)

    def min_separation_m(self, *, honest_only: bool = False) -> float | None:
        """Over all pairs, or over those of `Mission.judged`. None without a pair."""
        is_narrowed = honest_only and not all(self._scenario.faulty)
        least = self._pairs.least((0,)) if is_narrowed else self._pairs.least()
        return None if least is None else least.value_m

    def closest_approach(self) -> Approach | None:
        """Over the pairs with at least one member that has no fault."""
        if (least := self._pairs.least((0,), (1,))) is None:
            return None
        names, gauge = self._scenario.names, least.gauge
        return Approach(least.value_m, least.time_s, names[gauge.body], names[gauge.origin])

    def least_clearances(self) -> list[Minimum]:
        """Over the whole flight, for each spacecraft that had a sphere."""
        return list(self._spheres.minima.values())

    @property
    def uncertainty_m(self) -> float:
        """Of distances between ticks; 0 if they are good to a centimetre."""
        worst_m = max(one.uncertainty_m for one in (self._pairs, self._spheres, self._settled))
        return worst_m if worst_m > _NEGLIGIBLE_M else 0.0

    def results(self) -> tuple[list[SpacecraftResult], list[Verdict]]:
        assert self._last_rows is not None
        last = self.last_row
        final = self._measures(self._last_tick, self._last_rows[-1:])
        final["delta_v_m_s"] = last[None, :, DELTA_V_M_S]
        final["thrust_n"] = thrust_n(self._last_rows[[0, -1]], self._step_s)
        unknown = np.full((1, self._size), np.nan)
        spacecraft = [
            SpacecraftResult(
                name=craft.name,
                faulty=self._scenario.faulty[index],
                delta_v_m_s=float(last[index, DELTA_V_M_S]),
                start_error_m=_finite(self._start.get("error_m", unknown)[0, index]),
                final_error_m=_finite(final.get("error_m", unknown)[0, index]),
                peak_thrust_n=float(self._peak_thrust_n[index]),
                propellant_used_kg=craft.mass_kg - float(last[index, MASS_KG]),
            )
            for index, craft in enumerate(self._scenario.spacecraft)
        ]
        mission, end_s = self.mission, self._last_tick * self._step_s
        verdicts: list[Verdict] = []
        for limit in self._limits:
            read = functools.partial(self._reading, limit, final)
            verdicts += limit_verdicts(mission, limit, end_s, read)
        if (bound_m := self._scenario.requirements.min_separation_m) is not None:
            closest = self.closest_approach()
            verdicts.append(separation_verdict(mission, bound_m, closest, self.uncertainty_m))
        return spacecraft, verdicts

    def _measures(self, first_tick: int, truth: Floats) -> dict[str, Floats]:
        times_s = (first_tick + np.arange(len(truth), dtype=np.float64)) * self._step_s
        with np.errstate(all="ignore"):  # a spacecraft that has left its orbit has no error
            return self.mission.measures(times_s, truth[:, :, STATE])

    def _add_statistics(self, first_tick: int, measures: dict[str, Floats]) -> None:
        unsettled = max(
            0, self._scenario.tick_at(self._scenario.requirements.settle_s) - first_tick
        )
        for name in self._statistics.keys() & measures.keys():
            self._statistics[name].add(measures[name][unsettled:])

    def _reading(self, limit: Limit, final: dict[str, Floats], index: int) -> Reading | None:
        if limit.statistic == "final":
            return Reading(float(final[limit.measure][0, index]))
        if (limit.measure, limit.statistic) in self._on_the_path:
            if (least := self._settled.least((limit.measure, limit.statistic, index))) is None:
                return None
            sign = -1 if limit.statistic == "max" else 1
            return Reading(sign * least.value_m, least.time_s, self.uncertainty_m)
        statistics = self._statistics[limit.measure]
        return Reading(float(statistics[limit.statistic][index])) if statistics.count else None


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
