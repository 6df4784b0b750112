"""The constants of IS-GPS-200, and GPS time."""

from __future__ import annotations

import datetime

import numpy as np

from flockstep.sim.astro.time_scales import SECOND_NS, Instants, instant_of
from flockstep.sim.kernel.arrays import Floats

LIGHT_M_S = 299_792_458.0
EARTH_RATE_RAD_S = 7.2921151467e-5
MU_M3_S2 = 3.986005e14
FREQUENCIES_HZ = np.array([1575.42e6, 1227.60e6])
PRNS = 33  # the length of an array that a PRN indexes; 0 is no satellite
WEEK_NS = 604_800 * SECOND_NS
ORIGIN = instant_of(datetime.date(1980, 1, 6), 0, "GPS")


def gps_dates(instants: Instants) -> np.ndarray:
    dates: np.ndarray = np.datetime64("1980-01-06", "ns") + (instants - ORIGIN)
    return dates


def gps_texts(instants: Instants) -> list[str]:
    """ISO 8601, all with the fewest decimals that are exact."""
    for unit, unit_ns in (("s", SECOND_NS), ("ms", 10**6), ("us", 10**3), ("ns", 1)):
        if not (instants % unit_ns).any():
            return list(map(str, gps_dates(instants).astype(f"M8[{unit}]").astype(str)))
    raise AssertionError


def span_text(first: int, last: int) -> str:
    return " to ".join(gps_texts(np.array([first, last]) // SECOND_NS * SECOND_NS))


def nearest(ordered: Instants, instants: Instants) -> Instants:
    """The index in `ordered` of what is nearest to each instant."""
    return np.searchsorted(ordered[:-1] + np.diff(ordered) // 2, instants, side="right")


def turned(vectors: Floats, elapsed_s: Floats) -> Floats:
    """From Earth-fixed axes to the inertial ones that they were `elapsed_s` before."""
    angle_rad = EARTH_RATE_RAD_S * elapsed_s
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.stack([cos * x - sin * y, sin * x + cos * y, z], axis=-1)
