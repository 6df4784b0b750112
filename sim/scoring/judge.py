"""Errors, delta-v, separations and requirements, all from the truth."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flockstep.sim.kernel.arrays import DELTA_V_M_S, MASS_KG, STATE, Bools, Floats
from flockstep.sim.missions.coast_horizon import judges_passive_safety
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.criteria import Limit
from flockstep.sim.scoring.corridors import CorridorBreaches
from flockstep.sim.scoring.distances import (
    Minimum,
    PathMinima,
    Separations,
    range_gauges,
    sphere_gauges,
)
from flockstep.sim.scoring.excuses import Excuses, explained_fuel_m_s, explains_final
from flockstep.sim.scoring.hazards import Hazard, lost_orbits, with_allowances
from flockstep.sim.scoring.history import History, Samples, measures_at
from flockstep.sim.scoring.intrusions import Intrusions
from flockstep.sim.scoring.orders import DroppedBurn, unflown_commands
from flockstep.sim.scoring.passive_safety import PassiveSafety, ThrustLosses
from flockstep.sim.scoring.progress import Progress
from flockstep.sim.scoring.requirements import (
    Approach,
    Reading,
    Verdict,
    limit_verdicts,
    passive_safety_verdict,
    separation_verdict,
)
from flockstep.sim.scoring.stints import ByStint, progress_of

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
    navigation_rms_m: float | None = None  # of its tracks' positions; these are None with no track
    navigation_within_3_sigma: float | None = None  # the share of their errors, by axis
    navigation_normalised_error: float | None = None  # the mean of squared error over variance


def thrust_n(truth: Floats, step_s: float) -> Floats:
    """The force of each tick, averaged over it: one row fewer than the truth."""
    mass_kg = (truth[1:, :, MASS_KG] + truth[:-1, :, MASS_KG]) / 2
    return np.diff(truth[:, :, DELTA_V_M_S], axis=0) * mass_kg / step_s


class _Statistics:
    """Of one measure for each spacecraft, in constant memory."""

    def __init__(self, size: int) -> None:
        self._counts, self._squares = np.zeros(size, np.int64), np.zeros(size)
        self._extremes = {"max": np.full(size, -np.inf), "min": np.full(size, np.inf)}

    def add(self, samples: Floats, is_counted: Bools | None = None) -> None:
        counted: Bools | bool = True if is_counted is None else is_counted
        for name, reduce, none in (("max", np.maximum, -np.inf), ("min", np.minimum, np.inf)):
            extreme = reduce.reduce(samples, where=counted, initial=none)
            reduce(self._extremes[name], extreme, out=self._extremes[name])
        self._counts += len(samples) if is_counted is None else is_counted.sum(0)
        self._squares += np.square(samples).sum(0, where=counted)

    def reading(self, statistic: str, index: int) -> Reading | None:
        if not self._counts[index]:
            return None
        if statistic == "rms":
            return Reading(math.sqrt(self._squares[index] / self._counts[index]))
        return Reading(float(self._extremes[statistic][index]))


class Judge:
    """Takes the truth block by block. A law's measures are costly, so they are worked out at every
    tick only if a requirement needs them.
    """

    def __init__(self, mission: Mission) -> None:
        self.mission, self._scenario = mission, mission.scenario
        self._size = size = mission.fleet_size
        self._step_s = self._scenario.step_ns / 1e9
        requirements = self._scenario.requirements
        self._limits = list(requirements.limits_by_key().values())
        kinds = {(limit.measure, limit.statistic) for limit in self._limits}
        self._on_the_path = kinds & _ON_THE_PATH if mission.target_body is not None else set()
        sampled = {measure for measure, kind in kinds - self._on_the_path if kind != "final"}
        self._statistics = {measure: _Statistics(size) for measure in sampled}
        self._unexcused = {measure: _Statistics(size) for measure in sampled}
        self._excuses = excuses = Excuses(mission)
        edges = [(one.start_tick, one.until_tick) for one in excuses.all]
        self._excuse_edges = sorted(set(itertools.chain(*edges)))
        outages = [(ticks.start, ticks.stop) for _, ticks in excuses.outages]
        self._history = History(mission, itertools.chain(*edges, *outages))
        self._pairs, self._spheres = Separations(mission), PathMinima(mission)
        self._settled = PathMinima(mission, from_s=requirements.settle_s)
        self._intrusions, self._corridors = Intrusions(mission), CorridorBreaches(mission)
        self._losses = ThrustLosses(mission) if judges_passive_safety(self._scenario) else None
        self._peak_thrust_n = np.zeros(size)
        self._last_rows: Floats | None = None

    def add(self, first_tick: int, truth: Floats, burns: Floats) -> None:
        """A block of the truth: the state before each of its ticks, and after the last. `burns`
        are as `PathMinima` takes them.
        """
        if self.mission.law_changes:
            times_s = (first_tick + np.arange(len(truth), dtype=np.float64)) * self._step_s
            self.mission.note_states(times_s, truth[..., STATE])
        if self._last_rows is None and self._statistics:
            self._add_statistics(first_tick, self._measures(first_tick, truth[:1]))
        last_tick, self._last_rows = first_tick + len(truth) - 1, truth[-2:].copy()
        self._history.add(first_tick, truth)
        cuts = [tick - first_tick for tick in self._excuse_edges if first_tick < tick < last_tick]
        for start, stop in itertools.pairwise([0, *cuts, len(truth) - 1]):
            self._add_distances(first_tick + start, truth[start : stop + 1], burns[start:stop])
        self._intrusions.add(first_tick, truth, burns, self.min_separation_m() or 0.0)
        self._corridors.add(first_tick, truth, burns)
        if self._losses:
            self._losses.add(first_tick, truth, burns)
        if len(truth) > 1:
            thrust = thrust_n(truth[:, : self._size], self._step_s)
            np.maximum(self._peak_thrust_n, thrust.max(0), out=self._peak_thrust_n)
            measures = {"thrust_n": thrust, "delta_v_m_s": truth[1:, : self._size, DELTA_V_M_S]}
            is_settled = last_tick >= self._scenario.tick_at(self._scenario.requirements.settle_s)
            if is_settled and not self._statistics.keys() <= measures.keys():
                measures |= self._measures(first_tick + 1, truth[1:])
            self._add_statistics(first_tick + 1, measures)

    def _add_distances(self, first_tick: int, truth: Floats, burns: Floats) -> None:
        """Commands change the spheres, and faults the excuses, only between such pieces."""
        ticks = np.array([first_tick + 1])
        is_excused = self._excuses.in_force(ticks, lasting_only=True)[0].tolist()
        self._pairs.excuse(is_excused)
        spheres = sphere_gauges(self.mission, first_tick * self._step_s)
        self._spheres.use(spheres)
        has_range = self.mission.has_measure("range_m", np.array([first_tick * self._step_s]))
        self._settled.use(
            [
                replace(gauge, group=(*gauge.group, is_excused[gauge.body]))
                for gauge in (*range_gauges(self.mission), *spheres)
                if gauge.group[:2] in self._on_the_path
                if has_range is None or has_range[0, gauge.body]
            ]
        )
        for minima in (self._pairs, self._spheres, self._settled):
            minima.add(first_tick, truth, burns)

    def _measures(self, first_tick: int, truth: Floats) -> dict[str, Floats]:
        return measures_at(self.mission, first_tick + np.arange(len(truth)), truth)

    def _add_statistics(self, first_tick: int, measures: dict[str, Floats]) -> None:
        settled_tick = max(first_tick, self._scenario.tick_at(self._scenario.requirements.settle_s))
        for name in self._statistics.keys() & measures.keys():
            samples = measures[name][settled_tick - first_tick :]
            ticks = settled_tick + np.arange(len(samples))
            counted = self.mission.has_measure(name, ticks.astype(np.float64) * self._step_s)
            self._statistics[name].add(samples, counted)
            if self._excuses.all:
                unexcused = ~self._excuses.in_force(ticks)
                self._unexcused[name].add(
                    samples, unexcused if counted is None else unexcused & counted
                )

    def min_separation_m(self, *, honest_only: bool = False) -> float | None:
        """Over all pairs, or over those of `Mission.judged`. None without a pair."""
        is_narrowed = honest_only and not all(self._scenario.faulty)
        least = self._pairs.least(("sound",)) if is_narrowed else self._pairs.least()
        return None if least is None else least.value_m

    def closest_approach(self) -> Approach | None:
        """Over all pairs, except while a lasting fault excuses both members."""
        if (least := self._pairs.least(("sound",), ("faulty",))) is None:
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

    # ---- Once the last block has been added ----

    @functools.cached_property
    def samples(self) -> Samples:
        return self._history.samples()

    @functools.cached_property
    def progress(self) -> Progress | ByStint:
        return progress_of(self.mission, self.samples, self._excuses)

    @functools.cached_property
    def passive_safety(self) -> PassiveSafety | None:
        return self._losses.result() if self._losses else None

    def hazards(self, dropped: Sequence[DroppedBurn] = ()) -> list[Hazard]:
        mission, samples = self.mission, self.samples
        found = itertools.chain(
            self._intrusions.hazards(),
            self._corridors.hazards(),
            unflown_commands(mission, samples, dropped),
            self.progress.hazards(),
            lost_orbits(mission, float(samples.times_s[-1]), samples.states[-1]),
        )
        return with_allowances(mission, found)

    def results(self) -> tuple[list[SpacecraftResult], list[Verdict]]:
        assert self._last_rows is not None
        last = self._last_rows[-1]
        errors_m = self.samples.measures.get("error_m", np.full((1, self._size), np.nan))
        spacecraft = [
            SpacecraftResult(
                name=craft.name,
                faulty=self._scenario.faulty[index],
                delta_v_m_s=float(last[index, DELTA_V_M_S]),
                start_error_m=_finite(errors_m[0, index]),
                final_error_m=_finite(errors_m[-1, index]),
                peak_thrust_n=float(self._peak_thrust_n[index]),
                propellant_used_kg=craft.mass_kg - float(last[index, MASS_KG]),
            )
            for index, craft in enumerate(self._scenario.spacecraft)
        ]
        mission, end_s = self.mission, float(self.samples.times_s[-1])
        verdicts: list[Verdict] = []
        for limit in self._limits:
            read = functools.partial(self._reading, limit)
            read_unexplained = functools.partial(self._unexplained_reading, limit)
            verdicts += limit_verdicts(mission, limit, end_s, read, read_unexplained)
        if (bound_m := self._scenario.requirements.min_separation_m) is not None:
            closest = self.closest_approach()
            verdicts.append(separation_verdict(mission, bound_m, closest, self.uncertainty_m))
        if (bound_m := self._scenario.requirements.passive_safety_m) is not None:
            verdicts.append(passive_safety_verdict(bound_m, self.passive_safety))
        return spacecraft, verdicts

    def _reading(self, limit: Limit, index: int) -> Reading | None:
        if limit.statistic == "final" and limit.measure == "thrust_n":
            assert self._last_rows is not None
            return Reading(float(thrust_n(self._last_rows[[0, -1]], self._step_s)[0, index]))
        if limit.statistic == "final":
            return Reading(float(self.samples.measures[limit.measure][-1, index]))
        if (limit.measure, limit.statistic) in self._on_the_path:
            return self._path_reading(limit, index, (False, True))
        return self._statistics[limit.measure].reading(limit.statistic, index)

    def _path_reading(self, limit: Limit, index: int, excused: Sequence[bool]) -> Reading | None:
        groups = [(limit.measure, limit.statistic, index, each) for each in excused]
        if (least := self._settled.least(*groups)) is None:
            return None
        sign = -1 if limit.statistic == "max" else 1
        return Reading(sign * least.value_m, least.time_s, self.uncertainty_m)

    def _unexplained_reading(
        self, limit: Limit, index: int, sign: int, bound: float
    ) -> Reading | None:
        """Of a spacecraft that misses a bound. None if its faults explain all of the miss."""
        reading, excuses = self._reading(limit, index), self._excuses.of(index)
        assert reading is not None
        if not excuses:
            return reading
        if limit.measure == "delta_v_m_s" and sign > 0:
            explained_m_s = explained_fuel_m_s(excuses, self.samples)
            return None if reading.value - explained_m_s <= bound else reading
        if limit.statistic == "final":
            is_explained = explains_final(excuses, self.samples, limit.measure, sign, bound)
            return None if is_explained else reading
        if (limit.measure, limit.statistic) in self._on_the_path:
            return self._path_reading(limit, index, (False,))
        return self._unexcused[limit.measure].reading(limit.statistic, index)


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
