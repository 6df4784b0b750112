"""Relative orbit elements in metres, counted from a reference orbit that follows the clock.

Every spacecraft computes the same reference from its configuration, so such elements can be sorted
and averaged across the formation. The reference is only an origin: nobody steers to it.
"""

from math import copysign, cos, pi, sin, sqrt

from flight.errors import Rejected
from flight.maths import turned, wrap
from flight.mean_elements import SecularRates
from flight.orbit import Body, Elements, OrbitPoint
from flight.packets import REASON_BAD_ORBIT, Configure
from flight.vec3 import Vec3

EQUATORIAL_SIN_I = 0.02


class Roe:
    """D'Amico's quasi-nonsingular relative elements, times the reference's `a`. Never changed."""

    def __init__(
        self,
        da: float = 0.0,
        dlambda: float = 0.0,
        dex: float = 0.0,
        dey: float = 0.0,
        dix: float = 0.0,
        diy: float = 0.0,
    ) -> None:
        self.m = (da, dlambda, dex, dey, dix, diy)

    def __add__(self, other: "Roe") -> "Roe":
        a, b = self.m, other.m
        return Roe(a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4], a[5] + b[5])

    def __sub__(self, other: "Roe") -> "Roe":
        a, b = self.m, other.m
        return Roe(a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4], a[5] - b[5])

    def __mul__(self, factor: float) -> "Roe":
        return Roe(*[value * factor for value in self.m])

    def dot(self, other: "Roe") -> float:
        a, b = self.m, other.m
        return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4] + a[5] * b[5]

    def norm2(self) -> float:
        return self.dot(self)


DA, DLAMBDA, DEX, DEY, DIX, DIY = range(6)  # indices of Roe.m


class RateSlopes:
    """How a secular rate, times a, changes with the relative elements."""

    def __init__(self, by_da_per_s: float, by_de_per_s: float, by_dix_per_s: float) -> None:
        self.by_da_per_s = by_da_per_s
        self.by_de_per_s = by_de_per_s  # of the reference's (ex, ey) dotted with (dex, dey)
        self.by_dix_per_s = by_dix_per_s


class Reference:
    def __init__(self, body: Body, config: Configure) -> None:
        a_m, e = config.reference_a_m, config.reference_e
        i_rad, raan_rad, argp_rad, anomaly_rad = config.reference_angles_rad
        if a_m * (1.0 - e) <= body.radius_m or not 0.0 <= i_rad <= pi:
            raise Rejected(REASON_BAD_ORBIT)
        ex, ey = turned(e, 0.0, argp_rad)
        self.a_m, self.e = a_m, e
        self.at_epoch = self.now = Elements(a_m, ex, ey, i_rad, raan_rad, argp_rad + anomaly_rad)
        self.argp_at_epoch_rad = self.argp_rad = argp_rad  # it has a direction even when e is 0
        self.rates = SecularRates(body, self.at_epoch)
        self.cos_i, self.sin_i = cos(i_rad), sin(i_rad)

        # Near the equator a spacecraft's own node means nothing, and the reference's stands in.
        self.is_equatorial = self.sin_i < EQUATORIAL_SIN_I
        self.sense = copysign(1.0, self.cos_i)  # -1 if retrograde
        self.equator_rad = 0.0 if self.cos_i > 0.0 else pi
        self.cot_i = 0.0 if self.is_equatorial else self.cos_i / self.sin_i
        self.dlambda_drift, self.diy_drift, self.argp_drift = self._drift_slopes()

    def _drift_slopes(self) -> tuple[RateSlopes, RateSlopes, RateSlopes]:
        n, k = self.rates.mean_motion_rad_s, self.rates.scale_rad_s
        c, s = self.cos_i, self.sin_i
        eta2 = self.at_epoch.eta2()
        eta = sqrt(eta2)
        latitude_term = k * (3.0 * c * c - 1.0)
        node_term = -2.0 * k * c * s
        argp_term = k * (5.0 * c * c - 1.0)
        if self.is_equatorial:  # periapsis is counted from the reference's node, so ours adds
            argp_term -= 2.0 * k * c * c
        return (
            RateSlopes(
                -1.5 * n - 3.5 * (1.0 + eta) * latitude_term,
                (4.0 + 3.0 * eta) * latitude_term / eta2,
                -(8.0 + 6.0 * eta) * k * c * s,
            ),
            RateSlopes(-3.5 * node_term, 4.0 * node_term / eta2, 2.0 * k * s * s),
            RateSlopes(-3.5 * argp_term, 4.0 * argp_term / eta2, -10.0 * k * c * s),
        )

    def advance(self, since_epoch_s: float) -> None:
        first, rates = self.at_epoch, self.rates
        self.argp_rad = self.argp_at_epoch_rad + rates.argp_rad_s * since_epoch_s
        ex, ey = turned(self.e, 0.0, self.argp_rad)
        raan_rad = wrap(first.raan_rad + rates.raan_rad_s * since_epoch_s)
        mean_arg_latitude_rad = wrap(
            first.mean_arg_latitude_rad + rates.mean_arg_latitude_rad_s * since_epoch_s
        )
        self.now = Elements(first.a_m, ex, ey, first.i_rad, raan_rad, mean_arg_latitude_rad)

    def from_our_node(self, mean: Elements) -> tuple[float, float, float]:
        """An orbit's ex, ey and latitude. Near the equator, from the reference's node."""
        if not self.is_equatorial:
            return mean.ex, mean.ey, mean.mean_arg_latitude_rad
        shift_rad = self.sense * wrap(mean.raan_rad - self.now.raan_rad)
        ex, ey = turned(mean.ex, mean.ey, shift_rad)
        return ex, ey, mean.mean_arg_latitude_rad + shift_rad

    def plane_offset(self, i_rad: float, node_rad: float) -> tuple[float, float]:
        """(dix, diy) over a, of a plane of inclination i whose node is this far beyond ours."""
        if not self.is_equatorial:
            return i_rad - self.now.i_rad, self.sin_i * node_rad
        x, y = turned(i_rad - self.equator_rad, 0.0, self.sense * node_rad)
        return x - (self.now.i_rad - self.equator_rad), y

    def roe_of(self, mean: Elements) -> Roe:
        a_m, origin = self.a_m, self.now
        node_rad = wrap(mean.raan_rad - origin.raan_rad)
        ex, ey, mean_arg_latitude_rad = self.from_our_node(mean)
        dlambda_rad = mean_arg_latitude_rad - origin.mean_arg_latitude_rad
        if not self.is_equatorial:
            dlambda_rad += self.cos_i * node_rad
        dix, diy = self.plane_offset(mean.i_rad, node_rad)
        angles = Roe(0.0, wrap(dlambda_rad), ex - origin.ex, ey - origin.ey, dix, diy)
        return Roe(da=mean.a_m - a_m) + angles * a_m

    def unwrap(self, difference: Roe) -> Roe:
        """A difference of two `Roe`, the short way round."""
        half_lap_m = pi * self.a_m
        if not self.is_equatorial and abs(difference.m[DIY]) > half_lap_m * self.sin_i:
            revolution_m = copysign(2.0 * half_lap_m, difference.m[DIY])
            difference -= Roe(dlambda=self.cos_i, diy=self.sin_i) * revolution_m
        da, dlambda, dex, dey, dix, diy = difference.m
        if abs(dlambda) > half_lap_m:
            return Roe(da, self.a_m * wrap(dlambda / self.a_m), dex, dey, dix, diy)
        return difference

    def drift_m_s(self, slopes: RateSlopes, offset: Roe) -> float:
        """The secular rate, times a, that an offset from the reference adds."""
        da, _, dex, dey, dix, _ = offset.m
        de = self.now.ex * dex + self.now.ey * dey
        return slopes.by_da_per_s * da + slopes.by_de_per_s * de + slopes.by_dix_per_s * dix

    # Perifocal elements have the eccentricity vector along and across periapsis, less the part
    # that is only the node moving under it. J2 moves them along straight lines.

    def to_perifocal(self, roe: Roe, age_s: float = 0.0) -> Roe:
        da, dlambda, dex, dey, dix, diy = roe.m
        along, across = turned(dex, dey, self.rates.argp_rad_s * age_s - self.argp_rad)
        return Roe(da, dlambda, along, across + self.e * self.cot_i * diy, dix, diy)

    def from_perifocal(self, roe: Roe) -> Roe:
        da, dlambda, along, across, dix, diy = roe.m
        dex, dey = turned(along, across - self.e * self.cot_i * diy, self.argp_rad)
        return Roe(da, dlambda, dex, dey, dix, diy)

    def drifted(self, perifocal: Roe, duration_s: float) -> Roe:
        da, _, along, _, dix, _ = perifocal.m
        dlambda, argp, diy = [
            duration_s
            * (s.by_da_per_s * da + s.by_de_per_s * self.e * along + s.by_dix_per_s * dix)
            for s in (self.dlambda_drift, self.argp_drift, self.diy_drift)
        ]
        return perifocal + Roe(0.0, dlambda, 0.0, self.e * (argp + self.cot_i * diy), 0.0, diy)

    def curvature(self, da_m: float, duration_s: float) -> Roe:
        """What that leaves out along the track, as the mean motion is not linear in `a`."""
        x, angle_rad = da_m / self.a_m, self.rates.mean_motion_rad_s * duration_s
        return Roe(0.0, angle_rad * da_m * x * (1.875 - x * (2.1875 - 2.4609375 * x)))


class BurnEffect:
    """The change in the elements for each m/s along each axis, in seconds: the columns of B."""

    def __init__(self, radial: Roe, transverse: Roe, normal: Roe) -> None:
        self.radial, self.transverse, self.normal = radial, transverse, normal

    def of_burn(self, rtn_m_s: Vec3) -> Roe:
        return self.radial * rtn_m_s.x + self.transverse * rtn_m_s.y + self.normal * rtn_m_s.z

    def along_columns(self, roe: Roe) -> Vec3:
        return Vec3(self.radial.dot(roe), self.transverse.dot(roe), self.normal.dot(roe))


def burn_effect_at(reference: Reference, mean: Elements, ahead_s: float = 0.0) -> BurnEffect:
    """Gauss's equations."""
    anomaly_rad_s = reference.rates.mean_arg_latitude_rad_s - reference.rates.argp_rad_s
    ex, ey, mean_arg_latitude_rad = reference.from_our_node(mean)
    point = OrbitPoint(ex, ey, mean_arg_latitude_rad + anomaly_rad_s * ahead_s)
    eta, cos_u, sin_u = point.eta, point.cos_u, point.sin_u
    p_s = eta / reference.rates.mean_motion_rad_s  # a p / h
    r_s = p_s / (1.0 + point.e_cos_f)  # a r / h
    size_s = 2.0 * p_s / (eta * eta)  # 2 a^2 / h
    node_s = r_s * sin_u * reference.cot_i
    return BurnEffect(
        radial=Roe(
            da=size_s * point.e_sin_f,
            dlambda=-p_s * point.e_cos_f / (1.0 + eta) - 2.0 * r_s * eta,
            dex=p_s * sin_u,
            dey=-p_s * cos_u,
        ),
        transverse=Roe(
            da=size_s * (1.0 + point.e_cos_f),
            dlambda=(p_s + r_s) * point.e_sin_f / (1.0 + eta),
            dex=(p_s + r_s) * cos_u + r_s * ex,
            dey=(p_s + r_s) * sin_u + r_s * ey,
        ),
        normal=Roe(dex=node_s * ey, dey=-node_s * ex, dix=r_s * cos_u, diy=r_s * sin_u),
    )
