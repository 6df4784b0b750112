"""A user's law's own measures, worked out from the truth as it flies."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from flockstep.hil.laws.failures import LawError, raised
from flockstep.hil.laws.interface import TrueStates
from flockstep.hil.laws.law import Measurer, UserLaw
from flockstep.sim.kernel.arrays import STATE, Floats
from flockstep.sim.missions.user import UserMission


class Measuring:
    """After a failure, which waits in `failure`, every measure is NaN."""

    def __init__(self, mission: UserMission, law: UserLaw) -> None:
        self._mission, self._law = mission, law
        self._measurer: Measurer | None = None
        self.failure: LawError | None = None

    def table(self, first_tick: int, truth: Floats) -> Floats:
        """Shaped (ticks, bodies, measures). The mission is told of it."""
        mission = self._mission
        table = np.full((*truth.shape[:2], len(mission.measure_names)), np.nan)
        if self.failure is None:
            try:
                table[:, : mission.fleet_size] = self._measure(first_tick, truth[..., STATE])
            except LawError as error:
                self.failure = error
        mission.note_measures(first_tick, table)
        return table

    def _measure(self, first_tick: int, states: Floats) -> Floats:
        mission, names = self._mission, self._mission.measure_names
        where = f"the measures of {mission.law.name} failed from tick {first_tick}"
        truth = self._true_states(first_tick, states)
        try:
            assert self._law.measurer_for is not None
            self._measurer = self._measurer or self._law.measurer_for(mission.settings)
            measures = self._measurer(truth)
        except (Exception, SystemExit) as error:
            raise raised(where, error) from error
        if not isinstance(measures, Mapping) or set(measures) != set(names):
            raise LawError(f"{where}: `measure` must return a dict of {', '.join(names)}")
        shape = len(states), mission.fleet_size
        for name, values in measures.items():
            is_real = isinstance(values, np.ndarray) and values.dtype.kind in "fiub"
            if not is_real or values.shape != shape:
                raise LawError(f"{where}: {name} must be an array of (times, spacecraft), {shape}")
        return np.stack([measures[name] for name in names], -1)

    def _true_states(self, first_tick: int, states: Floats) -> TrueStates:
        mission, size = self._mission, self._mission.fleet_size
        ticks = first_tick + np.arange(len(states), dtype=np.float64)
        times_s = ticks * (mission.scenario.step_ns / 1e9)
        with np.errstate(all="ignore"):  # a spacecraft that has left its orbit has no elements
            return TrueStates(
                times_s,
                states[:, :size, :3].copy(),
                states[:, :size, 3:].copy(),
                mission.orbit.relative_elements(times_s[:, None], states[:, :size]),
                mission.slot_errors_m(times_s, states),
                np.isin(np.arange(size), mission.judged),
            )
