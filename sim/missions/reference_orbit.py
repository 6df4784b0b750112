"""The truth's relative orbit elements and slots, in metres from the reference orbit.

The last axis is `(da, dlambda, dex, dey, dix, diy)`. docs/mean-element.md defines them.
"""

from __future__ import annotations

import cmath
import math

import numpy as np

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.astro import elements, mean_elements
from flockstep.sim.astro.bodies import CentralBody
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.scenario.model import Reference, Slot

_EQUATORIAL_SIN_I: float = installed_dictionary().constants["equatorial_sin_i"]
_MIN_E_FOR_OWN_PERIAPSIS: float = installed_dictionary().constants["min_e_for_own_periapsis"]
_MIN_E_OVER_OFFSET: float = installed_dictionary().constants["min_e_over_offset"]


class ReferenceOrbit:
    """The scenario's reference, moving at its secular rates.

    Inside, a retrograde orbit is its mirror image, which flips the signs of dix and diy.
    """

    def __init__(self, body: CentralBody, reference: Reference) -> None:
        self.body = body
        self.retrograde = reference.i_deg > 90
        self.classical = np.array([reference.a_m, reference.e, *reference.angles_rad])
        self.a_m, self.e = reference.a_m, reference.e
        self._sense = -1.0 if self.retrograde else 1.0
        i, raan, self._argp, anomaly = reference.angles_rad
        self._i = math.pi - i if self.retrograde else i
        self._raan, self._mean_arg_latitude = self._sense * raan, self._argp + anomaly
        self._is_equatorial = math.sin(self._i) < _EQUATORIAL_SIN_I

        self.mean_motion_rad_s = body.mean_motion_rad_s(self.a_m)
        eta2, cos_i = 1 - self.e**2, math.cos(self._i)
        rate = 0.75 * self.mean_motion_rad_s * body.j2 * (body.radius_m / (self.a_m * eta2)) ** 2
        self._raan_rad_s = -2 * rate * cos_i
        self._argp_rad_s = rate * (5 * cos_i**2 - 1)
        anomaly_rad_s = self.mean_motion_rad_s + rate * math.sqrt(eta2) * (3 * cos_i**2 - 1)
        self._mean_arg_latitude_rad_s = self._argp_rad_s + anomaly_rad_s

    @property
    def equatorial_node(self) -> tuple[float, float] | None:
        """If all elements count from the reference's node: where it starts, and its rate."""
        node = self._sense * self._raan, self._sense * self._raan_rad_s
        return node if self._is_equatorial else None

    def _angles(self, times_s: Floats) -> tuple[Floats, Floats, Floats]:
        return (
            self._raan + self._raan_rad_s * times_s,
            self._argp + self._argp_rad_s * times_s,
            self._mean_arg_latitude + self._mean_arg_latitude_rad_s * times_s,
        )

    def relative_elements(self, times_s: Floats, states: Floats) -> Floats:
        """Of inertial states. `times_s` broadcasts against all but their last axis."""
        mean = mean_elements.from_state(self.body, states, self.retrograde)
        a, f, g, h, k, longitude = np.moveaxis(mean, -1, 0)
        raan, argp, mean_arg_latitude = self._angles(times_s)
        i = 2 * np.arctan(np.hypot(h, k))
        node = elements.wrap(np.arctan2(k, h) - raan)
        along = longitude - raan - mean_arg_latitude
        eccentricity = (f + 1j * g) * np.exp(-1j * raan)
        if self._is_equatorial:
            inclination_vector = i * np.exp(1j * node) - self._i
        else:
            inclination_vector = i - self._i + 1j * math.sin(self._i) * node
            along = along - (1 - math.cos(self._i)) * node
            eccentricity = eccentricity * np.exp(-1j * node)
        eccentricity = eccentricity - self.e * np.exp(1j * argp)
        inclination_vector = self._sense * inclination_vector
        angles = [
            elements.wrap(along),
            eccentricity.real,
            eccentricity.imag,
            inclination_vector.real,
            inclination_vector.imag,
        ]
        return np.stack([a - self.a_m, *(self.a_m * angle for angle in angles)], -1)

    def mean_elements(self, times_s: Floats, relative_m: Floats) -> Floats:
        """The equinoctial mean elements that have these relative elements."""
        da, along, dex, dey, dix, diy = np.moveaxis(relative_m / self.a_m, -1, 0)
        raan, argp, mean_arg_latitude = self._angles(times_s)
        eccentricity = self.e * np.exp(1j * argp) + dex + 1j * dey
        inclination_vector = self._sense * (dix + 1j * diy)
        if self._is_equatorial:
            i, node = np.abs(inclination_vector + self._i), np.angle(inclination_vector + self._i)
        else:
            i, node = self._i + inclination_vector.real, inclination_vector.imag / math.sin(self._i)
            along = along + (1 - math.cos(self._i)) * node
            eccentricity = eccentricity * np.exp(1j * node)
        eccentricity = eccentricity * np.exp(1j * raan)
        pole = np.tan(i / 2) * np.exp(1j * (raan + node))
        parts = [eccentricity.real, eccentricity.imag, pole.real, pole.imag]
        return np.stack([self.a_m * (1 + da), *parts, raan + mean_arg_latitude + along], -1)

    def to_perifocal(self, times_s: Floats, relative_m: Floats) -> Floats:
        """With the eccentricity vector along and across periapsis, as `navigation` has it."""
        turned = (relative_m[..., 2] + 1j * relative_m[..., 3]) * np.exp(
            -1j * self._angles(times_s)[1]
        )
        cot_i = 0.0 if self._is_equatorial else 1 / math.tan(self.classical[2])
        perifocal_m = relative_m.copy()
        perifocal_m[..., 2] = turned.real
        perifocal_m[..., 3] = turned.imag + self.e * cot_i * relative_m[..., 5]
        return perifocal_m

    def states(self, times_s: Floats, relative_m: Floats) -> Floats:
        """The inverse of `relative_elements`."""
        mean = self.mean_elements(times_s, relative_m)
        return mean_elements.to_state(self.body, mean, self.retrograde)

    def slot_offset_m(self, slot: Slot, times_s: Floats, barycenter_m: Floats) -> Floats:
        """The slot as relative elements, about a barycenter that has the given ones."""
        if not slot.is_classical:
            return np.broadcast_to(np.array(slot.values), barycenter_m.shape)
        da_m, de, di, draan, dargp, danomaly = slot.values
        di, draan = self._sense * di, self._sense * math.remainder(draan, math.tau)
        if self._is_equatorial:
            inclination_vector = (self._i + di) * cmath.exp(1j * draan) - self._i
            dargp += draan
            along = dargp + danomaly
        else:
            inclination_vector = complex(di, math.sin(self._i) * draan)
            along = dargp + danomaly + math.cos(self._i) * draan

        periapsis = np.exp(1j * self._angles(times_s)[1])
        e: Floats | float = self.e
        e_offset = abs((self.e + de) * cmath.exp(1j * dargp) - self.e)
        if self.e > max(_MIN_E_FOR_OWN_PERIAPSIS, _MIN_E_OVER_OFFSET * e_offset):
            own = self.e * periapsis + (barycenter_m[..., 2] + 1j * barycenter_m[..., 3]) / self.a_m
            e, periapsis = np.abs(own), np.exp(1j * np.angle(own))
        eccentricity = self.a_m * ((e + de) * cmath.exp(1j * dargp) - e) * periapsis

        offset = np.empty(barycenter_m.shape)
        offset[..., 0], offset[..., 1] = da_m, self.a_m * math.remainder(along, math.tau)
        offset[..., 2], offset[..., 3] = eccentricity.real, eccentricity.imag
        offset[..., 4:] = (
            self._sense * self.a_m * np.array([inclination_vector.real, inclination_vector.imag])
        )
        return offset

    def unwrap(self, difference_m: Floats) -> Floats:
        """A difference of relative elements, the short way round."""
        short = difference_m.copy()
        if not self._is_equatorial:
            revolution_m = math.tau * self.a_m
            revolutions = np.round(short[..., 5] / (revolution_m * math.sin(self._i)))
            short[..., 5] -= revolutions * revolution_m * math.sin(self._i)
            short[..., 1] -= revolutions * revolution_m * math.cos(self._i) * self._sense
        short[..., 1] = self.a_m * elements.wrap(short[..., 1] / self.a_m)
        return short
