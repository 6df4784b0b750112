"""NRLMSISE-00 (Picone and others, 2002), by pymsis."""

from __future__ import annotations

from typing import Any

import numpy as np

from flockstep.sim.kernel.arrays import Floats

_DAY_S = 86_400


def densities_kg_m3(date: np.datetime64, places: Floats, indices: Floats) -> Floats:
    """At longitudes and latitudes in deg and heights in km, given the flux, its mean, and Ap.

    Every index is given, since pymsis would download any that was not.
    """
    import pymsis

    count = places.shape[1]
    flux, mean_flux, ap = indices
    given = np.full(count, flux), np.full(count, mean_flux), np.full((count, 7), ap)
    densities: Floats = pymsis.calculate(np.full(count, date), *places, *given, version=0)[:, 0]
    return densities


class Sampler:
    """The same, for a row of a table of dates and indices.

    For a few places, pymsis takes five times as long to arrange its arguments as its Fortran takes
    to answer. So that routine is called directly, once it has been seen to give the same answer,
    and for as long as nobody has changed its options.
    """

    def __init__(self, dates: Any, indices: Floats) -> None:
        self._dates, self._indices = dates, indices
        days = (dates.astype("M8[D]") - dates.astype("M8[Y]")).astype(np.float64) + 1
        times = np.column_stack([days, dates.astype(np.int64) % _DAY_S])
        self._rows = np.hstack([times, np.zeros((len(dates), 3)), indices[:, [0, 1, *[2] * 7]]])
        self._inputs = np.zeros((0, self._rows.shape[1]), np.float32)
        self._arguments: list[Any] = []
        self._library: Any = None
        self._options: object = None

    def densities_kg_m3(self, row: int, places: Floats) -> Floats:
        if self._library is not None and self._library._last_used_options is self._options:
            return self._direct_kg_m3(row, places)
        densities = densities_kg_m3(self._dates[row], places, self._indices[row])
        try:
            from pymsis import msis00f

            self._library, self._options = msis00f, msis00f._last_used_options
            is_same = np.array_equal(self._direct_kg_m3(row, places), densities)
        except (ImportError, AttributeError, TypeError, ValueError, IndexError):
            is_same = False
        self._library = self._library if is_same else None
        return densities

    def _direct_kg_m3(self, row: int, places: Floats) -> Floats:
        if len(self._inputs) != places.shape[1]:
            self._inputs = np.zeros((places.shape[1], self._rows.shape[1]), np.float32, order="F")
            self._arguments = [*self._inputs.T[:7], self._inputs[:, 7:]]
        self._inputs[:] = self._rows[row]
        self._inputs[:, 2:5] = places.T
        densities: Floats = self._library.pymsiscalc(*self._arguments)[:, 0]
        return densities
