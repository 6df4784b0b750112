"""States between the rows of an ephemeris, and a little beyond its ends.

Between two rows the path is the Hermite polynomial through their positions and velocities and those
of two more rows, which is of degree 7.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from flockstep.sim.astro.time_scales import SECOND_NS, Instants, after
from flockstep.sim.kernel.arrays import Floats

# Which rows are used, from an interval's first: centred, or all on one side of it.
_STENCILS = np.array([-1, -2, 0])
_STENCIL_ROWS = 4
_ONE_SIDED_PENALTY = 10.0
_DIFFERENCE_ROWS = 9
_TWO_BODY_STEPS = 32


@dataclass(frozen=True)
class Arc:
    """Rows with no break between them, to be used from `start` to `stop`."""

    instants: Instants
    states: Floats
    start: int
    stop: int
    velocity_errors_m_s: Floats | None = None  # where velocities come from positions
    is_consistent: bool = True  # if not, a lone row whose velocity its neighbours contradict


def arc_states(arc: Arc, mu_m3_s2: float, instants: Instants) -> Floats:
    states = _interpolated(arc, np.clip(instants, arc.instants[0], arc.instants[-1]))
    for edge, outside in ((0, instants < arc.instants[0]), (-1, instants > arc.instants[-1])):
        if outside.any():
            states[outside] = _extrapolated(arc, mu_m3_s2, edge, instants[outside])
    return states


def interpolation_error_m(arc: Arc, first: int, last: int) -> float:
    """An estimate of the largest from one instant to another: the change that a fifth row makes."""
    first, last = max(first, arc.start), min(last, arc.stop)
    intervals = np.flatnonzero((arc.instants[:-1] < last) & (arc.instants[1:] > first))
    if first > last or not len(intervals):
        return 0.0
    count = len(arc.instants)
    steps_s = np.diff(arc.instants)[intervals] / SECOND_NS
    if count <= _STENCIL_ROWS:  # the remainder on a circle, and on J2's ripple at twice its rate
        radii_m, speeds_m_s = np.linalg.norm(arc.states[intervals].reshape(-1, 2, 3), axis=-1).T
        nodes = math.prod(n - 0.5 for n in range(count)) ** 2 / math.factorial(2 * count)
        angles_rad = steps_s * speeds_m_s / radii_m
        return float(np.max(radii_m * angles_rad ** (2 * count)) * nodes * (1 + 1e-3 * 4**count))
    starts = _stencil_starts(arc, intervals)
    middle_m = _evaluated(*_hermite(arc, intervals, starts, _STENCIL_ROWS), steps_s / 2)[:, :3]
    changes_m = []
    for wider in (starts - 1, starts):
        polynomial = _hermite(arc, intervals, np.clip(wider, 0, count - 5), 5)
        changes_m.append(
            np.linalg.norm(_evaluated(*polynomial, steps_s / 2)[:, :3] - middle_m, axis=1)
        )
    return float(np.min(changes_m, axis=0).max())


def velocities_of(instants: Instants, positions_m: Floats) -> tuple[Floats, Floats]:
    """The slope at each row of Lagrange's polynomial on nine rows, and an estimate of its error."""
    rows = np.arange(len(instants))
    count = min(_DIFFERENCE_ROWS, len(rows))
    stencils = _nearest_first(rows, np.clip(rows - count // 2, 0, len(rows) - count), count)
    nodes_s = (instants[stencils] - instants[rows]) / SECOND_NS
    terms = positions_m[stencils]
    _divide_differences(nodes_s, terms, 1)
    last_term_m_s = np.linalg.norm(terms[-1], axis=1) * np.abs(np.prod(nodes_s[1:-1], axis=0))
    return _evaluated(nodes_s, terms, np.zeros(len(rows)))[:, 3:], last_term_m_s


def _interpolated(arc: Arc, instants: Instants) -> Floats:
    if len(arc.instants) == 1:
        return np.repeat(arc.states, len(instants), axis=0)
    before = np.minimum(np.searchsorted(arc.instants, instants, "right"), len(arc.instants) - 1) - 1
    intervals, which = np.unique(before, return_inverse=True)
    count = min(_STENCIL_ROWS, len(arc.instants))
    nodes_s, terms = _hermite(arc, intervals, _stencil_starts(arc, intervals), count)
    times_s = (instants - arc.instants[before]) / SECOND_NS
    return _evaluated(nodes_s.take(which, 1), terms.take(which, 1), times_s)


def _stencil_starts(arc: Arc, intervals: Instants) -> Instants:
    """The centred rows, unless those to one side are far smoother.

    So a burn, or a pair of rows very close in time, does not spoil the intervals beside it.
    """
    count = min(_STENCIL_ROWS, len(arc.instants))
    starts = np.clip(intervals + _STENCILS[:, None], 0, len(arc.instants) - count)
    halves_s = (arc.instants[intervals + 1] - arc.instants[intervals]) / (2 * SECOND_NS)
    roughness = []
    for start in starts:
        nodes_s, terms = _hermite(arc, intervals, start, count)
        roughness.append(np.linalg.norm(terms[-1], axis=1) * np.prod(halves_s - nodes_s, axis=0))
    roughness[0] /= _ONE_SIDED_PENALTY
    chosen: Instants = starts[np.argmin(roughness, axis=0), np.arange(len(intervals))]
    return chosen


def _nearest_first(rows: Instants, starts: Instants, count: int) -> Instants:
    """Stencils as columns. Newton's form is then exact at each of `rows`, and rounds least."""
    stencils = starts + np.arange(count)[:, None]
    return np.take_along_axis(stencils, np.argsort(np.abs(stencils - rows - 0.25), axis=0), 0)


def _hermite(arc: Arc, intervals: Instants, starts: Instants, count: int) -> tuple[Floats, Floats]:
    """Newton's form for each interval: the doubled nodes, from its start, and the coefficients."""
    stencils = _nearest_first(intervals, starts, count)
    times_s = (arc.instants[stencils] - arc.instants[intervals]) / SECOND_NS
    positions_m, velocities_m_s = np.split(arc.states[stencils], 2, axis=-1)
    terms = np.repeat(positions_m, 2, axis=0)
    terms[1::2] = velocities_m_s
    terms[2::2] = np.diff(positions_m, axis=0) / np.diff(times_s, axis=0)[..., None]
    nodes_s = np.repeat(times_s, 2, axis=0)
    _divide_differences(nodes_s, terms, 2)
    return nodes_s, terms


def _divide_differences(nodes_s: Floats, terms: Floats, first_order: int) -> None:
    for order in range(first_order, len(terms)):
        spans_s = nodes_s[order:] - nodes_s[:-order]
        terms[order:] = (terms[order:] - terms[order - 1 : -1]) / spans_s[..., None]


def _evaluated(nodes_s: Floats, terms: Floats, times_s: Floats) -> Floats:
    position_m, velocity_m_s = terms[-1], np.zeros_like(terms[-1])
    for node_s, term in zip(nodes_s[-2::-1], terms[-2::-1], strict=True):
        since_s = (times_s - node_s)[:, None]
        velocity_m_s = velocity_m_s * since_s + position_m
        position_m = position_m * since_s + term
    return np.hstack([position_m, velocity_m_s])


def _extrapolated(arc: Arc, mu_m3_s2: float, edge: int, instants: Instants) -> Floats:
    """The two-body orbit of the end row, with the path's departure from it carried on as a cubic.

    The polynomial itself would magnify the rounding of closely spaced rows without bound.
    """
    origin, state = int(arc.instants[edge]), arc.states[edge]
    times_s = (instants - origin) / SECOND_NS
    states = _two_body(mu_m3_s2, state, times_s)
    step_s = min(40.0, float(arc.instants[-1] - arc.instants[0]) / (3 * SECOND_NS))
    if step_s >= 10:
        powers = np.arange(1, 4)
        inside_s = (step_s if edge == 0 else -step_s) * powers.astype(np.float64)
        departures = _interpolated(arc, after(origin, inside_s)) - _two_body(
            mu_m3_s2, state, inside_s
        )
        cubic = np.linalg.solve(inside_s[:, None] ** powers, departures[:, 3:])
        states[:, 3:] += times_s[:, None] ** powers @ cubic
        states[:, :3] += times_s[:, None] ** (powers + 1) / (powers + 1) @ cubic
    return states


def _two_body(mu_m3_s2: float, state: Floats, times_s: Floats) -> Floats:
    """By Runge-Kutta steps, which unlike elements suit any conic."""

    def rates(states: Floats) -> Floats:
        radii_m = np.linalg.norm(states[:, :3], axis=1, keepdims=True)
        return np.hstack([states[:, 3:], -mu_m3_s2 * states[:, :3] / radii_m**3])

    states, step_s = np.tile(state, (len(times_s), 1)), times_s[:, None] / _TWO_BODY_STEPS
    for _ in range(_TWO_BODY_STEPS):
        a = rates(states)
        b = rates(states + step_s / 2 * a)
        c = rates(states + step_s / 2 * b)
        states = states + step_s / 6 * (a + 2 * b + 2 * c + rates(states + step_s * c))
    return states
