"""Errors, delta-v, separations and requirements, all from the truth."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from flockstep.sim._kernel import lib
from flockstep.sim.kernel.arrays import DELTA_V_M_S, MASS_KG, STATE, Floats, pointer
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.model import Limit, Requirements

COMMON_MEASURES = ("delta_v_m_s", "thrust_n")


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


@dataclass(frozen=True)
class Verdict:
    """One requirement, with the spacecraft that came closest to missing it or missed it most."""

    requirement: str
    measured: float | None
    spacecraft: str | None
    met: bool


def limits_of(requirements: Requirements) -> Iterator[tuple[str, Limit]]:
    """The bounds on each spacecraft, with the key that states each."""
    if (bound := requirements.final_error_m) is not None:
        yield "requirements.final_error_m", Limit("error_m", "final", bound)
    if (bound := requirements.max_error_m) is not None:
        yield "requirements.max_error_m", Limit("error_m", "max", bound)
    if (bound := requirements.delta_v_m_s) is not None:
        yield "requirements.delta_v_m_s", Limit("delta_v_m_s", "final", bound)
    for n, limit in enumerate(requirements.limit):
        yield f"requirements.limit[{n}]", limit


def thrust_n(truth: Floats, step_s: float) -> Floats:
    """The force of each tick, averaged over it: one row fewer than the truth."""
    mass_kg = (truth[1:, :, MASS_KG] + truth[:-1, :, MASS_KG]) / 2
    return np.diff(truth[:, :, DELTA_V_M_S], axis=0) * mass_kg / step_s


def closest_approaches_m(truth: Floats, fleet_size: int, step_s: float) -> Floats:
    """Each pair's least distance, also between ticks, above the diagonal; elsewhere infinity."""
    closest_m = np.full((fleet_size, fleet_size), np.inf)
    truth = np.ascontiguousarray(truth)
    lib.closest_approaches(pointer(truth), *truth.shape[:2], fleet_size, step_s, pointer(closest_m))
    return closest_m


class _Statistics:
    """Of one measure for each spacecraft, in constant memory. NaN until there is a sample."""

    def __init__(self, size: int) -> None:
        self._count = 0
        self._squares = np.zeros(size)
        self._values = {name: np.full(size, np.nan) for name in ("max", "min", "rms")}

    def add(self, samples: Floats) -> None:
        if len(samples):
            for name, reduce in (("max", np.maximum), ("min", np.minimum)):
                extreme = reduce.reduce(samples)
                self._values[name] = reduce(self._values[name], extreme) if self._count else extreme
            self._count += len(samples)
            self._squares += np.square(samples).sum(0)
            self._values["rms"] = np.sqrt(self._squares / self._count)

    def __getitem__(self, statistic: str) -> Floats:
        return self._values[statistic]


class Judge:
    """Takes the truth block by block. A law's measures are costly, so between the first and last
    tick they are worked out only if a requirement needs them.
    """

    def __init__(self, mission: Mission) -> None:
        self._mission, self._scenario = mission, mission.scenario
        self._size = size = mission.fleet_size
        self._step_s = self._scenario.step_ns / 1e9
        self._limits = [limit for _, limit in limits_of(self._scenario.requirements)]
        self._statistics = {
            limit.measure: _Statistics(size) for limit in self._limits if limit.statistic != "final"
        }
        self._closest_m = np.full((size, size), np.inf)
        self._peak_thrust_n = np.zeros(size)
        self._start: dict[str, Floats] = {}
        self._last_tick = 0
        self._last_rows: Floats | None = None

    def add(self, first_tick: int, truth: Floats) -> None:
        """A block of the truth: the state before each of its ticks, and after the last."""
        if self._last_rows is None:
            self._start = self._measures(first_tick, truth[:1])
            self._add_statistics(first_tick, self._start)
        self._last_tick, self._last_rows = first_tick + len(truth) - 1, truth[-2:].copy()
        closest_m = closest_approaches_m(truth, self._size, self._step_s)
        np.minimum(self._closest_m, closest_m, out=self._closest_m)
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

    def min_separation_m(self, *, honest_only: bool = False) -> float | None:
        """None without a pair."""
        who = self._mission.judged if honest_only else list(range(self._size))
        return _finite(self._closest_m[np.ix_(who, who)].min())

    def results(self) -> tuple[list[SpacecraftResult], list[Verdict]]:
        assert self._last_rows is not None
        last = self._last_rows[-1]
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
        verdicts = [verdict for limit in self._limits for verdict in self._verdicts(limit, final)]
        if (bound := self._scenario.requirements.min_separation_m) is not None:
            least_m = self.min_separation_m(honest_only=True)
            is_met = least_m is None or least_m >= bound
            verdicts.append(Verdict(f"min separation_m >= {bound:g}", least_m, None, is_met))
        return spacecraft, verdicts

    def _measures(self, first_tick: int, truth: Floats) -> dict[str, Floats]:
        times_s = (first_tick + np.arange(len(truth), dtype=np.float64)) * self._step_s
        with np.errstate(all="ignore"):  # a spacecraft that has left its orbit has no error
            return self._mission.measures(times_s, truth[:, :, STATE])

    def _add_statistics(self, first_tick: int, measures: dict[str, Floats]) -> None:
        unsettled = max(
            0, self._scenario.tick_at(self._scenario.requirements.settle_s) - first_tick
        )
        for name in self._statistics.keys() & measures.keys():
            self._statistics[name].add(measures[name][unsettled:])

    def _verdicts(self, limit: Limit, final: dict[str, Floats]) -> Iterator[Verdict]:
        names = self._scenario.names
        who = [names.index(name) for name in limit.spacecraft or ()] or self._mission.judged
        if limit.statistic == "final":
            values = final[limit.measure][0, who]
        else:
            values = self._statistics[limit.measure][limit.statistic][who]
        scope = f" for {', '.join(limit.spacecraft)}" if limit.spacecraft else ""
        for relation, sign, bound in (("<=", 1, limit.at_most), (">=", -1, limit.at_least)):
            if bound is not None:
                worst = int(np.argmax(sign * values))  # the first NaN, if there is one
                yield Verdict(
                    f"{limit.statistic} {limit.measure} {relation} {bound:g}{scope}",
                    _finite(values[worst]),
                    names[who[worst]],
                    bool(sign * values[worst] <= sign * bound),
                )


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
