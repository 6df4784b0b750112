"""The least delta-v for a transfer with bounded thrust, with none of flockstep's orbit code.

The flight is cut into short cells, each with one burn `u_k`. The convex program is

    minimise  sum |u_k|    with    sum G_k u_k = change,    |u_k| <= thrust * cell

where `G_k`, the effect at the deadline, comes from finite differences of J2's secular motion.
HiGHS solves it by Dantzig-Wolfe column generation, until weak duality bounds the error.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array

from tests.hil.flights.optimum import J2, MU, coast, displaced, state_of

EQUATORIAL_SIN_I = 0.02  # under this, relative elements use the chief's node
CELLS_PER_ORBIT, MIN_CELLS = 64, 1500
TIME_GROUPS, PHASE_GROUPS = 6, 8  # cells whose burns share a column
NUDGE_M_S = 1e-3
MISS_PENALTY = 1e3  # on a whitened miss, whose multipliers are near 1
MAX_ROUNDS = 300


@dataclass(frozen=True)
class Transfer:
    chief: tuple  # classical mean elements, as `coast` takes them
    start_m: tuple  # the deputy's relative elements
    slot_m: tuple
    duration_s: float
    thrust_m_s2: float
    j2: float = J2


@dataclass(frozen=True)
class Plan:
    burns_m_s: np.ndarray  # inertial, at the middle of each cell; mirrored if retrograde
    multipliers: np.ndarray
    lower_bound_m_s: float

    @property
    def delta_v_m_s(self):
        return float(np.linalg.norm(self.burns_m_s, axis=1).sum())


def equinoctial(classical):
    """a, the eccentricity and inclination vectors, and the mean longitude."""
    a, e, i, node, periapsis, anomaly = np.moveaxis(classical, -1, 0)
    apse, pole = e * np.exp(1j * (node + periapsis)), np.tan(i / 2) * np.exp(1j * node)
    return np.stack([a, apse.real, apse.imag, pole.real, pole.imag, node + periapsis + anomaly], -1)


def classical(equinoctial):
    a, f, g, h, k, longitude = np.moveaxis(equinoctial, -1, 0)
    apse, node = np.arctan2(g, f), np.arctan2(k, h)
    i = 2 * np.arctan(np.hypot(h, k))
    return np.stack([a, np.hypot(f, g), i, node, apse - node, longitude - apse], -1)


def elements_of(position, velocity):
    """Equinoctial, of a prograde two-body orbit."""
    radius = np.linalg.norm(position, axis=-1)
    a = 1 / (2 / radius - np.vecdot(velocity, velocity) / MU)
    x, y, z = np.moveaxis(momentum := np.cross(position, velocity), -1, 0)
    size = np.linalg.norm(momentum, axis=-1)
    pole = (1j * x - y) / (size + z)
    e_cos, e_sin = 1 - radius / a, np.vecdot(position, velocity) / np.sqrt(MU * a)
    e2, eta = e_cos**2 + e_sin**2, size / np.sqrt(MU * a)
    # The direction of the position, turned about the line of nodes into the equator.
    true_longitude = position[..., 0] + 1j * (position[..., 1] + pole * position[..., 2])
    true_longitude /= radius
    apse = true_longitude * (e_cos - e2 - 1j * eta * e_sin) * a / radius
    centre = 2 * np.arctan2(e_sin, 1 + eta - e_cos) + e_sin
    longitude = np.angle(true_longitude) - centre
    return np.stack([a, apse.real, apse.imag, pole.real, pole.imag, longitude], -1)


def deputy_of(chief, relative_m):
    """As `displaced`, but sound at the equator too."""
    a, e, i, node, periapsis, anomaly = chief
    if math.sin(i) >= EQUATORIAL_SIN_I:
        return displaced(chief, relative_m)
    da, dlambda, dex, dey, dix, diy = relative_m / a
    apse, pole = e * np.exp(1j * periapsis) + dex + 1j * dey, i + dix + 1j * diy
    angles = [node + np.angle(pole), np.angle(apse) - np.angle(pole)]
    anomaly += periapsis + dlambda - np.angle(apse)
    return np.array([a * (1 + da), abs(apse), abs(pole), *angles, anomaly])


def prograde(transfer):
    """The chief, start and slot; mirrored in a plane through the pole if retrograde."""
    chief, start_m, slot_m = np.array([transfer.chief, transfer.start_m, transfer.slot_m], float)
    if chief[2] > math.pi / 2:
        chief[2:4] = math.pi - chief[2], -chief[3]
        start_m[4:], slot_m[4:] = -start_m[4:], -slot_m[4:]
    return chief, start_m, slot_m


def difference(first, second):
    apart = first - second
    apart[..., 5] -= math.tau * np.round(apart[..., 5] / math.tau)
    return apart


def effects(arrivals, left_s, j2):
    """How burns change the elements at the deadline, on orbits that would coast to `arrivals`."""
    state = state_of(coast(classical(arrivals), -left_s, j2))

    def arrival(burn_m_s):
        after = elements_of(state[:, :3], state[:, 3:] + burn_m_s)
        return equinoctial(coast(classical(after), left_s, j2))

    slopes = [difference(arrival(burn), arrival(-burn)) for burn in NUDGE_M_S * np.eye(3)]
    return np.stack(slopes, -1) / (2 * NUDGE_M_S)


def dual_bound(lengths, gain, limit_m_s):
    """The best scale `s` for multipliers, and `s gain - limit sum max(0, s length - 1)`.

    No plan costs less. It is infinite if full thrust along the primer vector falls short.
    """
    lengths = np.sort(lengths)[::-1]
    on = np.searchsorted(limit_m_s * np.cumsum(lengths), gain)
    if on == len(lengths):
        return 1.0, math.inf
    scale = 1 / lengths[on]
    return scale, scale * gain - limit_m_s * (scale * lengths[:on] - 1).sum()


def solve_linearised(effect, change, limit_m_s, groups, gap, guess):
    """A plan within `gap` of the optimum, or None if there is none.

    A column is one group's burns: full thrust wherever some multipliers' primer vector is over 1.
    The master program mixes each group's columns, with weights that sum to at most 1.
    """
    cells, group_count = len(effect), groups.max() + 1
    flat = effect.transpose(1, 0, 2).reshape(6, -1)
    root = np.linalg.cholesky(flat @ flat.T / cells)
    flat, change = np.linalg.solve(root, flat), np.linalg.solve(root, change)
    unit_m_s = np.linalg.norm(change)  # HiGHS's tolerances are absolute
    change, limit = change / unit_m_s, limit_m_s / unit_m_s
    effect = np.ascontiguousarray(flat.reshape(6, cells, 3).transpose(1, 0, 2))

    def primer(multipliers):
        vectors = (multipliers @ flat).reshape(cells, 3)
        return vectors, np.sqrt(np.einsum("kj,kj->k", vectors, vectors))

    def full_thrust(multipliers):
        vectors, lengths = primer(multipliers)
        on = np.flatnonzero(lengths > 1)
        return on, limit * vectors[on] / lengths[on, None]

    tried, columns = [], np.empty((0, 9))  # a change, its cost, its group, its place in `tried`

    def add_columns(multipliers):
        on, burns = full_thrust(multipliers)
        changes = np.einsum("kij,kj->ik", effect[on], burns)
        sums = [np.bincount(groups[on], row, group_count) for row in (*changes, None)]
        labels = np.arange(group_count), np.full(group_count, len(tried))
        tried.append(multipliers)
        return np.vstack(
            [columns, np.column_stack([*sums[:6], limit * sums[6], *labels])[sums[6] > 0]]
        )

    best = latest = change if guess is None else root.T @ guess
    lower = 0.0
    for _ in range(MAX_ROUNDS):
        # The master's multipliers swing widely, so points nearer the best are priced too.
        for share in (1.0, 0.3, 0.05):
            trial = best + share * (latest - best)
            scale, bound = dual_bound(primer(trial)[1], trial @ change, limit)
            if bound > limit * cells:
                return None
            columns = add_columns(trial if share == 1 else trial * scale * (1 + gap))
            if bound > lower:
                best, lower = trial * scale, bound
        count, costs = len(columns), columns[:, 6]
        shares = csc_array(
            (1 / costs, (columns[:, 7], np.arange(count))), (group_count, count + 12)
        )
        master = linprog(
            np.r_[np.ones(count), np.full(12, MISS_PENALTY)],
            shares,
            np.ones(group_count),
            np.hstack([columns[:, :6].T / costs, np.eye(6), -np.eye(6)]),
            change,
            options={"presolve": False},
        )
        latest = master.eqlin.marginals
        if master.fun <= lower * (1 + gap) and master.x[count:].sum() < 1e-9:
            break
        # Columns that are far from entering only slow the master down.
        columns = columns[master.lower.marginals[:count] < max(0.02, master.fun / lower - 1)]
    else:
        raise ArithmeticError(f"the duality gap is still {master.fun / lower - 1:.2g}")

    burns_m_s, weights = np.zeros((cells, 3)), master.x[:count] / costs
    for number in np.unique(columns[weights > 0, 8]).astype(int):
        own = columns[:, 8] == number
        by_group = np.bincount(columns[own, 7].astype(int), weights[own], group_count)
        on, burns = full_thrust(tried[number])
        burns_m_s[on] += unit_m_s * by_group[groups[on], None] * burns
    return Plan(burns_m_s, np.linalg.solve(root.T, best), lower * unit_m_s)


def least_fuel_plan(transfer, refinement=1, gaps=(1e-2, 5e-4), may_thrust=None):
    """None if the deadline cannot be met. `may_thrust` says at which of some times there is thrust.

    There is one solution for each of `gaps`: the first is linearised about the chief, and each
    other about the path of the one before, which may be hundreds of kilometres away.
    """
    chief, start_m, slot_m = prograde(transfer)
    duration_s, j2 = transfer.duration_s, transfer.j2
    at_end = coast(chief, duration_s, j2)
    coasting = equinoctial(coast(deputy_of(chief, start_m), duration_s, j2))
    change = difference(equinoctial(deputy_of(at_end, slot_m)), coasting)

    orbits = duration_s * math.sqrt(MU / chief[0] ** 3) / math.tau
    cells = round(refinement * max(MIN_CELLS, CELLS_PER_ORBIT * orbits))
    elapsed = (np.arange(cells) + 0.5) / cells
    phases = (elapsed * orbits * PHASE_GROUPS).astype(int) % PHASE_GROUPS
    groups = (elapsed * TIME_GROUPS).astype(int) * PHASE_GROUPS + phases
    limit_m_s = transfer.thrust_m_s2 * duration_s / cells

    arrivals, guess = np.tile(equinoctial(at_end), (cells, 1)), None
    for gap in gaps:
        effect = effects(arrivals, duration_s * (1 - elapsed), j2)
        if may_thrust:
            effect *= may_thrust(duration_s * elapsed)[:, None, None]
        plan = solve_linearised(effect, change, limit_m_s, groups, gap, guess)
        if plan is None:
            return None
        steps = np.einsum("kij,kj->ki", effect, plan.burns_m_s)
        arrivals, guess = coasting + np.cumsum(steps, 0) - steps / 2, plan.multipliers
    return plan
