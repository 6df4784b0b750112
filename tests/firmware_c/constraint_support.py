"""Constraint problems for the flight core, and their answers by other means."""

import math

import numpy as np
from scipy.special import lpmv

from flockstep.sim.astro.bodies import MARS
from tests.support import Bench

HOLD = "control.constraint.hold"


def between(first, second, **keys):
    return {"between": [f"sc{first}", f"sc{second}"], **keys}


def sense(bench, states, unseen=()):
    """One tick, with what perfect sensors would say."""
    tick, own = bench.next_tick(), states[bench.index]
    others = [
        bench.packet("relative_fix", subject=n, position_m=apart[:3], velocity_m_s=apart[3:])
        for n, apart in enumerate(states - own)
        if n != bench.index and n not in unseen
    ]
    return bench.send(tick, bench.fix(own), *others)


def force_n(answer):
    return np.array(answer["thrust"][0]["force_n"])


def answers(changes, states, time_s=0.0):
    """Every spacecraft's answer to one tick, which is so short that holding the thrust is moot."""
    scenario = Bench("mars-pair", {"step_s": 0.001, **changes}).scenario
    benches = [Bench(scenario, index=n) for n in range(len(states))]
    for bench in benches:
        bench.time_ns += round(time_s * 1e9)
    return [sense(bench, states) for bench in benches]


def gravity_m_s2(positions_m, time_s, degree=4, order=4):
    """The point mass, and differences of the rest of the potential in latitude and longitude."""

    def potential(points_m):
        radius_m = np.linalg.norm(points_m, axis=-1)
        longitude = np.arctan2(points_m[..., 1], points_m[..., 0]) - MARS.rotation_rad_s * time_s
        total = np.zeros_like(radius_m)
        for n, m, c, s in MARS.harmonics:
            if n <= degree and m <= order:
                norm = (2 - (m == 0)) * (2 * n + 1) * math.factorial(n - m) / math.factorial(n + m)
                legendre = (-1) ** m * math.sqrt(norm) * lpmv(m, n, points_m[..., 2] / radius_m)
                wave = c * np.cos(m * longitude) + s * np.sin(m * longitude)
                total += (MARS.radius_m / radius_m) ** n * legendre * wave
        return MARS.mu_m3_s2 / radius_m * total

    steps_m = 50.0 * np.eye(3)
    slope = potential(positions_m[:, None] + steps_m) - potential(positions_m[:, None] - steps_m)
    radii_m = np.linalg.norm(positions_m, axis=1, keepdims=True)
    return slope / 100.0 - MARS.mu_m3_s2 * positions_m / radii_m**3


def error_m(constraint, positions_m, time_s):
    """Analytic in its arguments, so that it can be differentiated in the complex plane."""
    first, second = (positions_m[int(name[2:]) - 1] for name in constraint["between"])
    if constraint.get("kind") == "radius":
        actual_m = np.sqrt(first @ first) - np.sqrt(second @ second)
    else:
        actual_m = np.sqrt((first - second) @ (first - second))
    sine = np.sin(math.tau * time_s / constraint.get("period_s", 1e9))
    if constraint.get("wave") == "rectified":
        sine *= np.sign(sine.real)
    return actual_m - constraint.get("value_m", 0.0) - constraint.get("amplitude_m", 0.0) * sine


def udwadia_kalaba(constraints, fleet, states, time_s, free_m_s2):
    """The forces M^(1/2) (A M^(-1/2))^+ (b - A a), and that matrix's singular values.

    No derivative is taken by hand: A is by complex steps, and the rates are Cauchy's integrals.
    """
    x, v = states[:, :3], states[:, 3:]
    reach_s = 4.0
    circle_s = reach_s * np.exp(2j * np.pi * np.arange(12) / 12)
    nudges = 1e-20j * np.eye(x.size).reshape(-1, *x.shape)
    rows, demands = [], []
    for one in constraints:
        path = [error_m(one, x + v * t + free_m_s2 * t**2 / 2, time_s + t) for t in circle_s]
        error, rate, half_acceleration = np.fft.fft(path)[:3].real / 12 / reach_s ** np.arange(3)
        rows.append([error_m(one, x + nudge, time_s).imag * 1e20 for nudge in nudges])
        demands.append(-2 * half_acceleration - 0.2 * rate - 0.03 * error)
    root_mass = np.repeat([craft["mass_kg"] ** 0.5 for craft in fleet], 3)
    thrusts = np.repeat([not craft.get("passive") for craft in fleet], 3)
    matrix = np.array(rows) * thrusts / root_mass
    lengths = np.linalg.norm(matrix, axis=1)
    matrix /= lengths[:, None]
    forces_n = root_mass * (np.linalg.pinv(matrix, rcond=1e-5) @ (demands / lengths))
    return forces_n.reshape(-1, 3), np.linalg.svd(matrix, compute_uv=False)
