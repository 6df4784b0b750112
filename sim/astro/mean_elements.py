"""The truth's J2 mean elements, by another method than the flight core's.

The core differentiates a generating function. Here Gauss's equations are integrated round the
orbit instead: in true longitude their J2 terms are trigonometric polynomials, which a small FFT
integrates exactly. Arrays are as in `elements`.
"""

from __future__ import annotations

import numpy as np

from flockstep.sim.astro import elements
from flockstep.sim.astro.bodies import CentralBody
from flockstep.sim.kernel.arrays import Floats

_HARMONICS = np.arange(1, 6)
_NODES_RAD = np.arange(12) * (2 * np.pi / 12)
_INVERSE_ITERATIONS = 7


def _rates_per_radian(body: CentralBody, osculating: Floats) -> Floats:
    """d(f, g, h, k, mean longitude)/d(true longitude) at the nodes, in the last two axes."""
    a, f, g, h, k, _ = np.moveaxis(osculating[..., None], -2, 0)
    cos, sin = np.cos(_NODES_RAD), np.sin(_NODES_RAD)
    eta = np.sqrt(1 - f * f - g * g)
    w = 1 + f * cos + g * sin
    s2 = 1 + h * h + k * k
    lift = h * sin - k * cos
    height = 2 * lift / s2  # the sine of the latitude
    strength = -1.5 * body.j2 * (body.radius_m / (a * eta * eta)) ** 2 * w
    radial = strength * w * (1 - 3 * height * height)
    # These two are divided by w.
    transverse = 4 * strength * height * (h * cos + k * sin) / s2
    normal = 2 * strength * height * (2 - s2) / s2
    # The ripple in `a`, which follows the potential, changes the mean motion.
    from_a = eta * radial / w
    in_plane = ((w + 1) * (f * sin - g * cos) * transverse - (w - 1) * radial) / (1 + eta)
    rates = [
        radial * sin + ((w + 1) * cos + f) * transverse - lift * g * normal,
        -radial * cos + ((w + 1) * sin + g) * transverse + lift * f * normal,
        s2 * cos * normal / 2,
        s2 * sin * normal / 2,
        in_plane - 2 * eta * radial / w + lift * normal + from_a,
    ]
    return np.stack(rates, -2)


def _short_period(body: CentralBody, osculating: Floats, true_longitude: Floats) -> Floats:
    spectrum = np.fft.rfft(_rates_per_radian(body, osculating)) / len(_NODES_RAD)
    eccentricity = (osculating[..., 1] + 1j * osculating[..., 2])[..., None]
    eta = np.sqrt(1 - np.abs(eccentricity) ** 2)
    time_average = (1 + _HARMONICS * eta) * (-eccentricity / (1 + eta)) ** _HARMONICS
    waves = (np.exp(1j * _HARMONICS * true_longitude[..., None]) - time_average) / (1j * _HARMONICS)
    periodic = 2 * np.sum(spectrum[..., _HARMONICS] * waves[..., None, :], -1).real
    centre = elements.wrap(true_longitude - osculating[..., 5])
    ripple: Floats = periodic + spectrum[..., 0].real * centre[..., None]
    return ripple


def from_state(body: CentralBody, state: Floats, retrograde: bool) -> Floats:
    """Mean elements of inertial states. `a` comes from the energy, which J2 conserves."""
    osculating, true_longitude = elements.from_state(body.mu_m3_s2, state, retrograde)
    mean = osculating.copy()
    mean[..., 1:] -= _short_period(body, osculating, true_longitude)

    _, f, g, h, k, _ = np.moveaxis(mean, -1, 0)
    radius = np.linalg.norm(state[..., :3], axis=-1)
    oblateness = body.j2 * body.radius_m**2
    here = oblateness * (3 * (state[..., 2] / radius) ** 2 - 1) / radius**3
    sin2_i = 4 * (h * h + k * k) / (1 + h * h + k * k) ** 2
    average = oblateness * (1.5 * sin2_i - 1) / (1 - f * f - g * g) ** 1.5
    for _ in range(4):
        mean[..., 0] = 1 / (1 / osculating[..., 0] - here + average / mean[..., 0] ** 3)
    return mean


def to_state(body: CentralBody, mean: Floats, retrograde: bool) -> Floats:
    """The inertial states whose mean elements these are."""
    osculating = mean.copy()
    for _ in range(_INVERSE_ITERATIONS):
        state = elements.to_state(body.mu_m3_s2, osculating, retrograde)
        miss = mean - from_state(body, state, retrograde)
        miss[..., 5] = elements.wrap(miss[..., 5])
        osculating += miss
    return elements.to_state(body.mu_m3_s2, osculating, retrograde)
