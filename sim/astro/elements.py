"""The truth's two-body conversions, written apart from the flight core's.

They work on equinoctial elements `(a, f, g, h, k, mean longitude)` in the last axis of an array.
These are singular only at an inclination of 180 degrees, so a retrograde orbit is first mirrored
in the x-z plane, which a zonal field does not notice.
"""

from __future__ import annotations

import math

import numpy as np

from flockstep.sim.kernel.arrays import Floats

_MIRROR = np.array([1.0, -1.0, 1.0, 1.0, -1.0, 1.0])
_KEPLER_ITERATIONS = 50


def wrap(angle_rad: Floats) -> Floats:
    """The same angles within [-pi, pi]."""
    return angle_rad - 2 * np.pi * np.round(angle_rad / (2 * np.pi))


def mean_anomaly_deg(true_anomaly_deg: float, e: float) -> float:
    true_rad = math.radians(math.fmod(true_anomaly_deg, 360.0))
    eccentric_rad = math.atan2(math.sqrt(1 - e * e) * math.sin(true_rad), e + math.cos(true_rad))
    return math.degrees(eccentric_rad - e * math.sin(eccentric_rad))


def from_classical(classical: Floats, retrograde: bool) -> Floats:
    """From `(a, e, i, raan, argp, mean anomaly)`."""
    a, e, i, raan, argp, anomaly = np.moveaxis(classical, -1, 0)
    if retrograde:
        i, raan = np.pi - i, -raan
    tan_half_i, periapsis = np.tan(i / 2), raan + argp
    f, g = e * np.cos(periapsis), e * np.sin(periapsis)
    return np.stack(
        [a, f, g, tan_half_i * np.cos(raan), tan_half_i * np.sin(raan), periapsis + anomaly], -1
    )


def to_classical(equinoctial: Floats, retrograde: bool) -> Floats:
    """The inverse of `from_classical`. The last three angles are within [0, 2 pi)."""
    a, f, g, h, k, mean_longitude = np.moveaxis(equinoctial, -1, 0)
    i, raan, periapsis = 2 * np.arctan(np.hypot(h, k)), np.arctan2(k, h), np.arctan2(g, f)
    angles = np.array([-raan if retrograde else raan, periapsis - raan, mean_longitude - periapsis])
    return np.stack([a, np.hypot(f, g), np.pi - i if retrograde else i, *angles % (2 * np.pi)], -1)


def conic(mu_m3_s2: float, state: Floats) -> tuple[Floats, Floats]:
    """The eccentricity and periapsis radius of inertial states, bound or not."""
    position, velocity = state[..., :3], state[..., 3:]
    with np.errstate(all="ignore"):
        p_m = np.sum(np.cross(position, velocity) ** 2, -1) / mu_m3_s2
        per_a = 2 / np.linalg.norm(position, axis=-1) - np.vecdot(velocity, velocity) / mu_m3_s2
        e = np.sqrt(np.abs(1 - p_m * per_a))
        return e, p_m / (1 + e)


def _plane_axes(h: Floats, k: Floats) -> tuple[Floats, Floats]:
    scale = (1 + h * h + k * k)[..., None]
    first = np.stack([1 + h * h - k * k, 2 * h * k, -2 * k], -1)
    second = np.stack([2 * h * k, 1 - h * h + k * k, 2 * h], -1)
    return first / scale, second / scale


def from_state(mu_m3_s2: float, state: Floats, retrograde: bool) -> tuple[Floats, Floats]:
    """The osculating elements of inertial states, and their true longitudes."""
    state = state * _MIRROR if retrograde else state
    position, velocity = state[..., :3], state[..., 3:]
    radius = np.linalg.norm(position, axis=-1)
    momentum = np.cross(position, velocity)
    lift = np.linalg.norm(momentum, axis=-1) + momentum[..., 2]
    h, k = -momentum[..., 1] / lift, momentum[..., 0] / lift
    first, second = _plane_axes(h, k)
    eccentricity = np.cross(velocity, momentum) / mu_m3_s2 - position / radius[..., None]
    f, g = np.vecdot(eccentricity, first), np.vecdot(eccentricity, second)
    a = 1 / (2 / radius - np.vecdot(velocity, velocity) / mu_m3_s2)

    true_longitude = np.arctan2(np.vecdot(position, second), np.vecdot(position, first))
    e, periapsis = np.hypot(f, g), np.arctan2(g, f)
    true_anomaly = true_longitude - periapsis
    eccentric = np.arctan2(np.sqrt(1 - e * e) * np.sin(true_anomaly), e + np.cos(true_anomaly))
    mean_longitude = periapsis + eccentric - e * np.sin(eccentric)
    return np.stack([a, f, g, h, k, mean_longitude], -1), true_longitude


def to_state(mu_m3_s2: float, elements: Floats, retrograde: bool) -> Floats:
    """The inertial states of osculating elements."""
    a, f, g, h, k, mean_longitude = np.moveaxis(elements, -1, 0)
    e, periapsis = np.hypot(f, g), np.arctan2(g, f)
    anomaly = wrap(mean_longitude - periapsis)
    eccentric = anomaly + 0.85 * e * np.sign(anomaly)  # Danby's start, good for every ellipse
    for _ in range(_KEPLER_ITERATIONS):
        step = (anomaly - eccentric + e * np.sin(eccentric)) / (1 - e * np.cos(eccentric))
        eccentric = eccentric + step
        if not np.any(np.abs(step) > 1e-10):
            break
    eta = np.sqrt(1 - e * e)
    turn = np.exp(1j * periapsis)
    position = turn * a * (np.cos(eccentric) - e + 1j * eta * np.sin(eccentric))
    speed = np.sqrt(mu_m3_s2 / a) / (1 - e * np.cos(eccentric))
    velocity = turn * speed * (1j * eta * np.cos(eccentric) - np.sin(eccentric))
    first, second = _plane_axes(h, k)
    parts = [z.real[..., None] * first + z.imag[..., None] * second for z in (position, velocity)]
    state: Floats = np.concatenate(parts, -1)
    return state * _MIRROR if retrograde else state
