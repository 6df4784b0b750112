"""The least delta-v for a reconfiguration, with none of flockstep's orbit code.

The effect of a burn comes from finite differences of a plain two-body conversion, its drift from
the textbook J2 rates, and the optimum from SciPy's linear programming, with cutting planes.
"""

import numpy as np
from scipy.optimize import linprog

MU, RADIUS_M, J2 = 398600441500000.0, 6378136.3, 0.0010826261738522227


def coast(elements, duration_s, j2=J2):
    """Classical elements in the last axis: a, e, i, node, periapsis, mean anomaly."""
    a, e, i = np.moveaxis(elements[..., :3], -1, 0)
    n = np.sqrt(MU / a**3)
    k = 0.75 * n * j2 * (RADIUS_M / (a * (1 - e * e))) ** 2
    anomaly = n + k * np.sqrt(1 - e * e) * (3 * np.cos(i) ** 2 - 1)
    rates = np.stack(
        [0 * a, 0 * a, 0 * a, -2 * k * np.cos(i), k * (5 * np.cos(i) ** 2 - 1), anomaly], -1
    )
    return elements + rates * np.asarray(duration_s)[..., None]


def state_of(elements):
    a, e, i, node, periapsis, anomaly = np.moveaxis(elements, -1, 0)
    eccentric = anomaly + 0.85 * e * np.sign(np.sin(anomaly))
    for _ in range(12):
        eccentric -= (eccentric - e * np.sin(eccentric) - anomaly) / (1 - e * np.cos(eccentric))
    eta, turn = np.sqrt(1 - e * e), np.exp(1j * periapsis)
    position = turn * a * (np.cos(eccentric) - e + 1j * eta * np.sin(eccentric))
    velocity = (
        turn * np.sqrt(MU * a) / abs(position) * (1j * eta * np.cos(eccentric) - np.sin(eccentric))
    )
    parts = []
    for z in (position, velocity):
        flat = np.exp(1j * node) * (z.real + 1j * z.imag * np.cos(i))
        parts += [flat.real, flat.imag, z.imag * np.sin(i)]
    return np.stack(parts, -1)


def displaced(chief, relative_m):
    """The deputy that has these relative elements."""
    a, e, i, node, periapsis, anomaly = np.moveaxis(chief, -1, 0)
    da, dlambda, dex, dey, dix, diy = np.divide(relative_m, np.mean(a))
    vector = e * np.exp(1j * periapsis) + dex + 1j * dey
    latitude = periapsis + anomaly + dlambda - diy / np.tan(i)
    angles = [i + dix, node + diy / np.sin(i), np.angle(vector), latitude - np.angle(vector)]
    return np.stack([a * (1 + da), abs(vector), *angles], -1)


def relative_m(chief, deputy):
    a, e, i, _, periapsis, _ = np.moveaxis(chief, -1, 0)
    da, _, di, dnode, dperiapsis, danomaly = np.moveaxis(deputy - chief, -1, 0)
    vector = deputy[..., 1] * np.exp(1j * deputy[..., 4]) - e * np.exp(1j * periapsis)
    along = np.angle(np.exp(1j * (dperiapsis + danomaly + dnode * np.cos(i))))
    return np.stack(
        [da, a * along, a * vector.real, a * vector.imag, a * di, a * dnode * np.sin(i)], -1
    )


def least_delta_v_m_s(chief, start_m, slot_m, duration_s, instants=1500):
    times_s = np.linspace(0, duration_s, instants)
    chiefs, at_end = coast(np.tile(chief, (instants, 1)), times_s), coast(chief, duration_s)
    nudged = [[displaced(chiefs, sign * 10 * unit) for unit in np.eye(6)] for sign in (1, -1)]

    def slopes(of):
        return (
            np.stack([of(plus) - of(minus) for plus, minus in zip(*nudged, strict=True)], -1) / 20
        )

    carried = slopes(lambda deputy: relative_m(at_end, coast(deputy, duration_s - times_s)))
    effect = (carried @ np.linalg.inv(slopes(state_of)))[..., 3:] * np.sqrt(MU / chief[0] ** 3)
    wanted_m = slot_m - relative_m(at_end, coast(displaced(chief, start_m), duration_s))

    # The dual: the dearest multipliers at which no burn is worth more than it costs.
    cuts = np.concatenate([sign * effect[::25, :, axis] for sign in (1, -1) for axis in range(3)])
    while True:
        multipliers = linprog(-wanted_m, cuts, np.ones(len(cuts)), bounds=(-1e3, 1e3)).x
        primer = multipliers @ effect
        length = np.linalg.norm(primer, axis=1)
        if length.max() < 1.001:
            return multipliers @ wanted_m / length.max() * np.sqrt(MU / chief[0] ** 3)
        padded = np.pad(length, 1)
        peaks = (length > 1) & (length >= padded[:-2]) & (length >= padded[2:])
        cuts = np.vstack([cuts, np.vecdot(effect[peaks], (primer / length[:, None])[peaks, None])])
