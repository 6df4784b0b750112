"""The two-body problem, for any bound orbit. J2 is in mean_elements.py."""

from math import atan2, cos, sin, sqrt

from flight.maths import hypot, wrap
from flight.vec3 import RtnAxes, Vec3

KEPLER_ITERATIONS = 12
KEPLER_LAST_STEP_RAD = 1e-8  # the error after a Newton step is about its square
KEPLER_LONGEST_STEP_RAD = 1.0
MAX_ECCENTRICITY = 0.999


class Body:
    def __init__(self, mu_m3_s2: float, radius_m: float, j2: float) -> None:
        self.mu_m3_s2, self.radius_m, self.j2 = mu_m3_s2, radius_m, j2


class Elements:
    """Nothing here depends on where periapsis is, so e = 0 is like any other orbit."""

    def __init__(
        self,
        a_m: float,
        ex: float,
        ey: float,
        i_rad: float,
        raan_rad: float,
        mean_arg_latitude_rad: float,
    ) -> None:
        self.a_m = a_m
        self.ex = ex  # the eccentricity vector, along the ascending node
        self.ey = ey  # and a quarter turn further on
        self.i_rad = i_rad
        self.raan_rad = raan_rad
        self.mean_arg_latitude_rad = (
            mean_arg_latitude_rad  # argument of periapsis plus mean anomaly
        )

    def eta2(self) -> float:
        """1 - e^2."""
        return 1.0 - (self.ex * self.ex + self.ey * self.ey)


class PolarState:
    """A state in the terms that the theory is written in. f is the true anomaly."""

    def __init__(
        self,
        body: Body,
        axes: RtnAxes,
        radius_m: float,
        radial_speed_m_s: float,
        momentum_m2_s: float,
    ) -> None:
        h_over_mu = momentum_m2_s / body.mu_m3_s2
        self.axes = axes
        self.radius_m = radius_m
        self.radial_speed_m_s = radial_speed_m_s
        self.momentum_m2_s = momentum_m2_s
        self.p_m = momentum_m2_s * h_over_mu
        self.e_cos_f = self.p_m / radius_m - 1.0
        self.e_sin_f = radial_speed_m_s * h_over_mu


def polar_from_state(body: Body, position_m: Vec3, velocity_m_s: Vec3) -> PolarState | None:
    """None unless the orbit is an ellipse whose periapsis clears the body."""
    radius_m = position_m.norm()
    momentum_m2_s = position_m.cross(velocity_m_s).norm()
    if not (radius_m > body.radius_m and momentum_m2_s > 0.0):
        return None
    axes = RtnAxes(position_m, velocity_m_s)
    polar = PolarState(body, axes, radius_m, axes.radial.dot(velocity_m_s), momentum_m2_s)
    e = hypot(polar.e_cos_f, polar.e_sin_f)
    return polar if e < MAX_ECCENTRICITY and polar.p_m > (1.0 + e) * body.radius_m else None


def equation_of_centre_rad(e_cos_f: float, e_sin_f: float, eta: float) -> float:
    """The equation of the centre: true anomaly minus mean anomaly."""
    true_minus_eccentric_rad = 2.0 * atan2(e_sin_f, 1.0 + eta + e_cos_f)
    return true_minus_eccentric_rad + eta * e_sin_f / (1.0 + e_cos_f)


def osculating_from_polar(polar: PolarState) -> Elements:
    """Near the equator the node is ill defined, but the angles counted from it make up for that."""
    axes, e_cos_f, e_sin_f = polar.axes, polar.e_cos_f, polar.e_sin_f
    eta2 = 1.0 - (e_cos_f * e_cos_f + e_sin_f * e_sin_f)
    sin_i = hypot(axes.normal.x, axes.normal.y)
    node = (
        Vec3(-axes.normal.y, axes.normal.x, 0.0).unit() if sin_i > 1e-100 else Vec3(1.0, 0.0, 0.0)
    )
    cos_u, sin_u = node.dot(axes.radial), -node.dot(axes.transverse)  # u is the true latitude
    return Elements(
        a_m=polar.p_m / eta2,
        ex=e_cos_f * cos_u + e_sin_f * sin_u,
        ey=e_cos_f * sin_u - e_sin_f * cos_u,
        i_rad=atan2(sin_i, axes.normal.z),
        raan_rad=atan2(node.y, node.x),
        mean_arg_latitude_rad=wrap(
            atan2(sin_u, cos_u) - equation_of_centre_rad(e_cos_f, e_sin_f, sqrt(eta2))
        ),
    )


def eccentric_latitude_rad(ex: float, ey: float, mean_rad: float) -> float:
    """Kepler's equation by Newton's method, with short steps so that it cannot cycle.

    If it runs out of iterations, which takes e above 0.99, the last iterate stands.
    """
    eccentric_rad = mean_rad
    for _ in range(KEPLER_ITERATIONS):
        c, s = cos(eccentric_rad), sin(eccentric_rad)
        step_rad = (mean_rad - eccentric_rad + ex * s - ey * c) / (1.0 - ex * c - ey * s)
        eccentric_rad += max(-KEPLER_LONGEST_STEP_RAD, min(KEPLER_LONGEST_STEP_RAD, step_rad))
        if abs(step_rad) <= KEPLER_LAST_STEP_RAD:
            break
    return eccentric_rad


class OrbitPoint:
    """Where a spacecraft is on its ellipse. u is the true latitude, and f the true anomaly."""

    def __init__(self, ex: float, ey: float, mean_arg_latitude_rad: float) -> None:
        eccentric_rad = eccentric_latitude_rad(ex, ey, wrap(mean_arg_latitude_rad))
        c, s = cos(eccentric_rad), sin(eccentric_rad)
        eta = sqrt(1.0 - (ex * ex + ey * ey))
        e_sin_e = ex * s - ey * c
        a_over_r = 1.0 / (1.0 - (ex * c + ey * s))
        squeeze = e_sin_e / (1.0 + eta)
        self.eta = eta
        self.cos_u = a_over_r * (c - ex + ey * squeeze)
        self.sin_u = a_over_r * (s - ey - ex * squeeze)
        self.e_cos_f = eta * eta * a_over_r - 1.0
        self.e_sin_f = eta * e_sin_e * a_over_r
