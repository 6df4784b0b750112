"""A GPS satellite's orbit and clock between the epochs of SP3 files."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flockstep.ground.gnss.gps import LIGHT_M_S, turned
from flockstep.sim.astro.time_scales import SECOND_NS, Instants
from flockstep.sim.files.orbits.sp3 import Table
from flockstep.sim.kernel.arrays import Floats

NODES = 10  # good to millimetres at the usual 15 minutes
_MAX_STEP_NS = 1800 * SECOND_NS


class PreciseOrbit:
    """It reaches one step past its last epoch, since a day's file stops a step before midnight."""

    def __init__(self, tables: Sequence[Table]) -> None:
        instants, positions_m, clocks_s, manoeuvres, jumps = map(
            np.concatenate, zip(*tables, strict=True)
        )
        # Where files overlap, an epoch that has a clock is taken before one that has none.
        known = np.flatnonzero(np.isfinite(positions_m[:, 0]))
        known = known[np.argsort(np.isnan(clocks_s[known]), kind="stable")]
        self.instants, firsts = np.unique(instants[known], return_index=True)
        rows = known[firsts]
        self._positions_m, self._clocks_s = positions_m[rows], clocks_s[rows]
        self.is_usable = len(rows) >= NODES
        if not self.is_usable:
            return
        steps_ns = np.diff(self.instants)
        longest_ns = max(np.median(np.diff(t.instants)) for t in tables if len(t.instants) > 1)
        # Each step lies in a run of epochs with no gap and no manoeuvre, and is fitted within it.
        is_break = (steps_ns > min(1.5 * longest_ns, _MAX_STEP_NS)) | (manoeuvres[rows][1:] > 0)
        runs = np.concatenate([[0], np.cumsum(is_break)])
        first, end = (np.searchsorted(runs, runs[:-1], side) for side in ("left", "right"))
        self._windows = np.clip(np.arange(len(steps_ns)) - (NODES // 2 - 1), first, end - NODES)
        self._rates = np.diff(self._clocks_s) / steps_ns
        self._rates[jumps[rows][1:] > 0] = np.nan
        self._is_sound = ~is_break & (end - first >= NODES) & np.isfinite(self._rates)
        self.span = int(self.instants[0]) - SECOND_NS, int(self.instants[-1] + steps_ns[-1])

    def pieces(self, instants: Instants) -> Instants:
        """The step between two epochs that serves each instant, or -1."""
        steps = np.searchsorted(self.instants[1:-1], instants, side="right")
        is_within = (instants >= self.span[0]) & (instants <= self.span[1])
        return np.where(is_within & self._is_sound[steps], steps, -1)

    def issues(self, pieces: Instants) -> Instants:
        return np.zeros_like(pieces)

    def states(self, pieces: Instants, instants: Instants) -> tuple[Floats, Floats, Floats]:
        # The fit is in inertial axes, in which the path is smoother.
        starts, which = np.unique(self._windows[pieces], return_inverse=True)
        nodes = starts[:, None] + np.arange(NODES)
        half_ns = (self.instants[nodes[:, -1]] - self.instants[starts]) // 2
        middles, half_s = self.instants[starts] + half_ns, half_ns / SECOND_NS
        nodes_s = (self.instants[nodes] - middles[:, None]) / SECOND_NS
        powers = (nodes_s / half_s[:, None])[..., None] ** np.arange(NODES)
        coefficients = np.linalg.solve(powers, turned(self._positions_m[nodes], nodes_s))
        elapsed_s = (instants - middles[which]) / SECOND_NS
        x = (elapsed_s / half_s[which])[:, None]
        position_m, slope_m = np.zeros((2, len(instants), 3))
        for power in reversed(range(NODES)):
            slope_m = slope_m * x + position_m
            position_m = position_m * x + coefficients[which, power]
        velocity_m_s = slope_m / half_s[which, None]
        clock_s = self._clocks_s[pieces] + self._rates[pieces] * (instants - self.instants[pieces])
        relativity_m = -2 * np.vecdot(position_m, velocity_m_s) / LIGHT_M_S
        return (
            turned(position_m, -elapsed_s),
            turned(velocity_m_s, -elapsed_s),
            LIGHT_M_S * clock_s + relativity_m,
        )
