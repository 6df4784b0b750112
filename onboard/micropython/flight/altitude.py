"""This loop has no guard. It stops, by name, rather than fire a burn that the altitude floor might
forbid."""

from math import sqrt

from flight.errors import Refusal
from flight.orbit import Body, PolarState
from flight.vec3 import Vec3

J2_REACH = 8.0  # times J2 R: more than J2 can take from the osculating periapsis


def periapsis_m(body: Body, fix: PolarState, burn_rtn_m_s: Vec3) -> float:
    radial_m_s = fix.radial_speed_m_s + burn_rtn_m_s.x
    across_m2_s2 = (fix.momentum_m2_s / fix.radius_m + burn_rtn_m_s.y) ** 2 + burn_rtn_m_s.z**2
    p_m = fix.radius_m**2 * across_m2_s2 / body.mu_m3_s2
    per_a = 2.0 / fix.radius_m - (radial_m_s**2 + across_m2_s2) / body.mu_m3_s2
    return p_m / (1.0 + sqrt(max(0.0, 1.0 - p_m * per_a)))


def check_floor(body: Body, fix: PolarState, burn_m_s: Vec3, min_altitude_m: float) -> None:
    """`burn_m_s` is inertial."""
    lowest_m = body.radius_m * (1.0 + J2_REACH * abs(body.j2)) + min_altitude_m
    is_guarded = min_altitude_m > 0.0 and burn_m_s.norm() > 0.0
    if is_guarded and periapsis_m(body, fix, fix.axes.to_rtn(burn_m_s)) < lowest_m:
        raise Refusal(
            "the altitude guard is in the C core alone, and a burn nears its floor. "
            "Set control.min_altitude_m = 0 to fly without one"
        )
