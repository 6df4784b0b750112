"""How far apart the legs of nearly equal flight times can be, between the same two points."""

from __future__ import annotations

import math

import numpy as np

from flockstep.ground.planning.bounds import sigma
from flockstep.ground.planning.legs import Legs
from flockstep.sim.astro import clohessy_wiltshire as cw
from flockstep.sim.kernel.arrays import Floats

_SCAN_RAD = 0.01  # no band of singular times is this narrow
_BISECTIONS = 36
_MAX_GAIN_SLOPE = 7.1  # per radian: the greatest norm of Fvv, which is the derivative of Frv


def smooth_ranges_s(rate_rad_s: float, min_time_s: float, max_time_s: float) -> Floats:
    """The range, cut where a direction starts or stops being steered, since the path jumps there.

    Each row is a first and a last time. The gaps between rows are of rounding's size.
    """
    count = math.ceil(rate_rad_s * (max_time_s - min_time_s) / _SCAN_RAD) + 1
    times_s = np.linspace(min_time_s, max_time_s, count)
    steered = cw.are_steered(rate_rad_s * np.maximum(times_s, 1e-3))
    cell, direction = np.nonzero(steered[:-1] != steered[1:])
    before_s, after_s = times_s[cell], times_s[cell + 1]
    for _ in range(_BISECTIONS):
        middle_s = (before_s + after_s) / 2
        in_middle = cw.are_steered(rate_rad_s * middle_s)[np.arange(len(cell)), direction]
        is_before = in_middle == steered[cell, direction]
        before_s = np.where(is_before, middle_s, before_s)
        after_s = np.where(is_before, after_s, middle_s)
    return np.stack([np.r_[min_time_s, np.sort(after_s)], np.r_[np.sort(before_s), max_time_s]], -1)


def spread_m(legs: Legs, to_m: Floats, widths_s: Floats) -> Floats:
    """How far from each leg are those up to a width shorter, within one smooth range.

    Stopped early, a leg is short of its end by at most its speed times the time cut off. The
    shorter leg differs from it by the leg from 0 to that shortfall. Below half an orbit Theorem 2
    bounds that; beyond, it is at most the shortfall times the norm of Frv over the least gain.
    """
    angle, width = legs.rate_rad_s * legs.times_s, legs.rate_rad_s * widths_s
    velocity_m_s, gained_m_s = legs.ends[:, 3:], legs.max_acceleration_m_s2 * widths_s / 2

    def shortfall_m(axes: slice) -> Floats:
        speed_m_s: Floats = np.linalg.norm(velocity_m_s[:, axes], axis=-1)
        return (speed_m_s + gained_m_s) * widths_s

    steers_weak, steers_normal = cw.are_steered(angle).T
    slopes = np.array([_MAX_GAIN_SLOPE, 1.0])
    weak_gain, normal_gain = np.maximum(cw.gains(angle) - slopes * width[:, None], cw.MIN_GAIN).T
    # Both as changes of the departure velocity, over the orbit's rate.
    in_plane_m = np.where(
        steers_weak,
        shortfall_m(slice(2)) / weak_gain,
        _unsteered_slope_m(legs, to_m, width) * width,
    )
    normal_m = steers_normal * shortfall_m(slice(2, 3)) / normal_gain
    beyond_m = np.hypot((3 * angle + 6) * in_plane_m, normal_m)
    return np.where(angle <= cw.MAX_SHORT_LEG_RAD, sigma(angle) * shortfall_m(slice(3)), beyond_m)


def _unsteered_slope_m(legs: Legs, to_m: Floats, width: Floats) -> Floats:
    """By the angle, of a departure velocity that steers the strong direction alone.

    That velocity is the miss from rest over the strong gain. The miss changes by under 13 |x| a
    radian, and the gain and its two singular vectors each by about `_MAX_GAIN_SLOPE`.
    """
    angle, radial_m = legs.rate_rad_s * legs.times_s, np.abs(legs.starts[:, 0])
    strong_gain = np.maximum(3 * (angle - width) - 4, 1.0)
    miss_m = np.linalg.norm(to_m[:2] - legs.starts[:, :2], axis=-1) + (12 + 6 * angle) * radial_m
    slope_m: Floats = 13 * radial_m / strong_gain + 3.1 * _MAX_GAIN_SLOPE * miss_m / strong_gain**2
    return slope_m
