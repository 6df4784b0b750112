"""Passive safety by brute force: whole coasts from many instants of a flight, in mid-burn too.

It shares the truth's propagator with the one-run verdict, and none of its search.
"""

import itertools
import math

import numpy as np
from scipy.integrate import solve_ivp

import flockstep
from flockstep.sim.environment.pair_coasts import Coasts
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.scenario.model import Scenario

_IDLE_LOSSES = 24
_SPACING = 0.6  # of the least distance yet: between coasts, which a burn parts by 3 dv t
_MAX_LOSSES = 160  # for each pair
_REFINED, _ZOOMS, _ZOOM_POINTS = 3, 3, 6


def _coasted(scenario: Scenario, states: Floats) -> Floats:
    """For a tick, under J2. What that leaves out is the same for both of a pair."""
    body = scenario.body.constants

    def rates(_: float, flat: Floats) -> Floats:
        position_m, velocity_m_s = np.split(flat.reshape(-1, 6), 2, axis=1)
        radius_m = np.linalg.norm(position_m, axis=1, keepdims=True)
        oblate = 1.5 * body.j2 * (body.radius_m / radius_m) ** 2
        gain = 1 + oblate * (np.array([1, 1, 3]) - 5 * (position_m[:, 2:] / radius_m) ** 2)
        return np.hstack([velocity_m_s, -body.mu_m3_s2 * gain * position_m / radius_m**3]).ravel()

    flown = solve_ivp(rates, (0, scenario.step_s), states.ravel(), "DOP853", rtol=1e-12, atol=1e-9)
    return flown.y[:, -1].reshape(states.shape)


def swept_distance_m(flight: flockstep.Flight, scenario: Scenario) -> float:
    """An instant is a row of the truth, less the share of the last tick's burns that is unfired."""
    truth, size = flight.truth(), len(scenario.spacecraft)
    horizon_s, last = scenario.control.passive_safety_s or 0.0, len(truth.time_s) - 1
    coasts = Coasts(scenario, float(truth.time_s[-1]) + horizon_s + 1)
    states = np.concatenate([truth.position_m, truth.velocity_m_s], -1)[:, :size]
    sizes_m_s = np.diff(truth.delta_v_m_s[:, :size], axis=0)
    kicks = states[1:] - _coasted(scenario, states[:-1])

    def distance_m(pair: tuple[int, int], instant: float) -> float:
        row = min(math.ceil(instant), last)
        both = states[row, list(pair)] - (row - instant) * kicks[row - 1, list(pair)]
        return coasts.closest(pair, both, float(truth.time_s[row]), horizon_s)[0]

    least_m = math.inf
    idle = np.linspace(0, last, _IDLE_LOSSES).round()
    pairs = itertools.combinations(range(size), 2)
    for pair in (pair for pair in pairs if any(map(scenario.has_thruster, pair))):
        found = {instant: distance_m(pair, instant) for instant in idle}
        spent_m_s = np.r_[0, sizes_m_s[:, list(pair)].sum(1).cumsum()]
        losses = 3 * horizon_s * spent_m_s[-1] / (_SPACING * min(found.values()))
        shares = np.linspace(0, spent_m_s[-1], min(int(losses) + 2, _MAX_LOSSES))
        for instant in np.interp(shares, spent_m_s, np.arange(last + 1)):
            found[instant] = distance_m(pair, instant)
        for _ in range(_ZOOMS if min(found.values()) < 1.5 * least_m else 0):
            instants = sorted(found)
            for at in sorted(range(len(instants)), key=lambda at: found[instants[at]])[:_REFINED]:
                span = instants[max(at - 1, 0)], instants[min(at + 1, len(instants) - 1)]
                spent = np.linspace(*np.interp(span, np.arange(last + 1), spent_m_s), _ZOOM_POINTS)
                between = np.interp(spent, spent_m_s, np.arange(last + 1))
                for instant in (*between[1:-1], round(sum(span) / 2)):
                    found[instant] = distance_m(pair, instant)
        least_m = min(least_m, *found.values())
    return least_m
