"""The tracks that flight computers report, against the truth (docs/verdicts.md#navigation)."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.astro import hill
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.faults import timed_faults
from flockstep.sim.scenario.model import LieKind
from flockstep.sim.scoring.judge import SpacecraftResult

_REFERENCE_POINT = installed_dictionary().constants["reference_point"]
_MIN_SIGMA_M = 1e-6  # so that a perfect sensor's rounding is no error


class TrackErrors:
    """Sums for each observer, in constant memory."""

    def __init__(self, mission: Mission) -> None:
        self._scenario, self._size = mission.scenario, mission.fleet_size
        self._settled_tick = self._scenario.tick_at(self._scenario.requirements.settle_s)
        self._bodies = np.full(_REFERENCE_POINT + 1, -1)  # by a track's subject
        self._bodies[: self._size] = range(self._size)
        if mission.flies_reference:
            self._bodies[_REFERENCE_POINT] = self._size
        self._false_spans = _false_spans(mission)
        self._counts, self._squares_m2, self._within, self._normalised = np.zeros((4, self._size))

    def add(self, first_tick: int, truth: Floats, tracks: NDArray[np.void]) -> None:
        """A block of the truth, and the `track` packets of its ticks."""
        ticks = (tracks["time_ns"] - self._scenario.clock_start_ns) // self._scenario.step_ns
        observers, bodies = tracks["spacecraft"].astype(np.intp), self._bodies[tracks["subject"]]
        is_scored = (ticks >= max(first_tick, self._settled_tick)) & (bodies >= 0)
        is_scored &= (ticks < first_tick + len(truth)) & (observers < self._size)
        for body, span in self._false_spans:
            is_scored &= (bodies != body) | (ticks < span.start) | (ticks >= span.stop)
        scored = np.flatnonzero(is_scored)
        rows, observers = ticks[scored] - first_tick, observers[scored]

        own = truth[rows, observers, :6]
        missed_m = tracks["position_m"][scored] - (truth[rows, bodies[scored], :3] - own[:, :3])
        with np.errstate(all="ignore"):  # a vertical fall has no axes
            errors_m = np.einsum("nij,nj->ni", hill.axes(own), missed_m)
            ratios = np.square(errors_m / np.maximum(tracks["sigma_m"][scored], _MIN_SIGMA_M))
        normalised = np.einsum("ni->n", ratios)
        is_finite = np.isfinite(normalised)
        for sums, values in (
            (self._counts, np.ones(len(rows))),
            (self._squares_m2, np.einsum("ni,ni->n", errors_m, errors_m)),
            (self._within, (ratios <= 9) @ np.ones(3)),
            (self._normalised, normalised),
        ):
            # One at a time, so that rounding does not depend on where a block ends.
            np.add.at(sums, observers, np.where(is_finite, values, 0.0))

    def scored(self, index: int, result: SpacecraftResult) -> SpacecraftResult:
        if not (count := float(self._counts[index])):
            return result
        return replace(
            result,
            navigation_rms_m=math.sqrt(self._squares_m2[index] / count),
            navigation_within_3_sigma=float(self._within[index]) / (3 * count),
            navigation_normalised_error=float(self._normalised[index]) / (3 * count),
        )


def _false_spans(mission: Mission) -> list[tuple[int, range]]:
    """Each spacecraft under whose name lies are told, and when. A track takes up to an orbit to
    forget them.
    """
    scenario, spans = mission.scenario, []
    if scenario.reference is None:  # and so there are no tracks
        return []
    orbit_ticks = scenario.tick_at(math.tau / mission.orbit.mean_motion_rad_s)
    for timed in timed_faults(scenario):
        fault = timed.fault
        names: tuple[str | None, ...] = (fault.spacecraft,) * (fault.kind in get_args(LieKind))
        if fault.kind == "impersonate" and not scenario.crosslink.authenticated:
            names = fault.group or ()
        span = range(timed.ticks.start, timed.ticks.stop + scenario.delay_ticks + orbit_ticks)
        spans += [(scenario.names.index(name), span) for name in names]
    return spans
