"""How the Earth is turned: the IERS 2010 conventions, with the IERS's measured corrections."""

from __future__ import annotations

import datetime
import functools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from flockstep.sim.astro import time_scales
from flockstep.sim.astro.time_scales import DAY_NS, ORIGIN_MJD, SECOND_NS, Instants
from flockstep.sim.kernel.arrays import Floats

_ARCSECOND_RAD = np.pi / 648_000
_NOMINAL_RATE_RAD_S = 7.292115146706979e-5
# Of finals2000A.all: the date, then Bulletin A's x, y, UT1 - UTC, dX and dY, then Bulletin B's.
_MJD = slice(7, 15)
_RAPID = (slice(18, 27), slice(37, 46), slice(58, 68), slice(97, 106), slice(116, 125))
_FINAL = (slice(134, 144), slice(144, 154), slice(154, 165), slice(165, 175), slice(175, 185))
_TO_SI = np.array([_ARCSECOND_RAD, _ARCSECOND_RAD, 1, _ARCSECOND_RAD / 1e3, _ARCSECOND_RAD / 1e3])


@dataclass(frozen=True)
class EarthOrientation:
    """ITRF = `polar_motion` Rz(`angle_rad`) `precession` GCRF, at each of some instants."""

    precession: Floats  # with nutation
    angle_rad: Floats
    rate_rad_s: Floats
    polar_motion: Floats


def earth_orientation(instants: Instants) -> EarthOrientation:
    import erfa

    (xp, yp, ut1_minus_tai_s, dx, dy), rates = _corrections(instants)
    tt = time_scales.julian_dates(instants)
    x, y, s = _celestial_pole(instants)
    day, fraction = time_scales.julian_dates(instants, "TAI")
    return EarthOrientation(
        erfa.c2ixys(x + dx, y + dy, s),
        erfa.era00(day, fraction + ut1_minus_tai_s / 86_400),
        _NOMINAL_RATE_RAD_S * (1 + rates[2]),
        erfa.pom00(xp, yp, erfa.sp00(*tt)),
    )


def ut1_dates(instants: Instants) -> tuple[Floats, Floats]:
    """Julian dates in two parts."""
    day, fraction = time_scales.julian_dates(instants, "TAI")
    return day, fraction + _corrections(instants)[0][2] / 86_400


def data_warnings(first: int, last: int, *, uses_orientation: bool) -> list[str]:
    """What is assumed where the time from one instant to another is beyond the packaged data."""
    first_day, last_day = time_scales.utc_days(np.array([first, last]))[0].tolist()
    expires, warnings = time_scales.leap_seconds().expires, []
    update = "A newer astropy-iers-data package has more"
    if _date(last_day) > expires:
        warnings.append(f"leap seconds are known until {expires}; none is assumed later. {update}")
    if uses_orientation:
        start, lines = _finals()
        if first_day < start or last_day >= start + len(lines):
            warnings.append(
                f"Earth's orientation is known from {_date(start)} to "
                f"{_date(start + len(lines) - 1)}; beyond that the nearest day's pole and "
                f"UT1 - UTC are assumed, which can misplace the ground by up to 1 km. {update}"
            )
    return warnings


def _date(day: int) -> datetime.date:
    return datetime.date(2000, 1, 1) + datetime.timedelta(day)


def _celestial_pole(instants: Instants) -> Floats:
    """X, Y and s. The series is slow, and its fastest terms take days, so it is interpolated."""
    import erfa

    return _interpolated(
        instants,
        DAY_NS // 4,
        lambda knots: np.transpose(erfa.xys06a(*time_scales.julian_dates(knots * (DAY_NS // 4)))),
    )[0]


def _corrections(instants: Instants) -> tuple[Floats, Floats]:
    """The pole's x and y, UT1 - TAI, dX and dY; and their rates. Each leads its array."""
    start, lines = _finals()

    def of_days(days: Instants) -> Floats:
        known = np.clip(days, start, start + len(lines) - 1).tolist()
        table = _TO_SI * [_values(lines[day - start]) for day in known]
        table[:, 2] -= [time_scales.leap_seconds().offset_ns(day) / 1e9 for day in days.tolist()]
        return np.asarray(table)

    day, of_day_ns = time_scales.utc_days(instants)
    return _interpolated(day * DAY_NS + of_day_ns, DAY_NS, of_days)


def _values(line: bytes) -> list[float]:
    both = zip(_FINAL, _RAPID, strict=True)
    return [float(line[final].strip() or line[rapid].strip() or 0) for final, rapid in both]


@functools.cache
def _finals() -> tuple[int, list[bytes]]:
    """The first day, and one line for each day that is measured or predicted."""
    import astropy_iers_data

    lines = Path(astropy_iers_data.IERS_A_FILE).read_bytes().splitlines()
    while not lines[-1][_RAPID[2]].strip():
        lines.pop()
    return int(float(lines[0][_MJD])) - ORIGIN_MJD, lines


def _interpolated(
    times_ns: Instants, step_ns: int, rows_at: Callable[[Instants], Floats]
) -> tuple[Floats, Floats]:
    """Cubics through the four nearest multiples of a step: values, and rates in each second."""
    before, into_ns = np.divmod(times_ns, step_ns)
    knots, places = np.unique(before[..., None] + np.arange(-1, 3), return_inverse=True)
    a, b, c, d = np.moveaxis(rows_at(knots)[places.reshape(*before.shape, 4)], (-2, -1), (0, 1))
    u = into_ns / step_ns
    linear, square, cube = c - b / 2 - a / 3 - d / 6, (a + c) / 2 - b, (d - a) / 6 + (b - c) / 2
    rates = (linear + u * (2 * square + 3 * u * cube)) * SECOND_NS / step_ns
    return b + u * (linear + u * (square + u * cube)), rates
