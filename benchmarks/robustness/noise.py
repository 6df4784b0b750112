"""Hovers and rings with perfect sensors, and with 0.5 m and 3 mm/s of relative noise.

Each spacecraft spends at most 1.5 times the fuel of perfect sensors plus 0.5 m/s a day.
"""

import math

import numpy as np

from benchmarks.robustness.missions import add_forces, add_minimum_impulse, features
from benchmarks.robustness.trial import Bound, Outcome, fly_all, watched_from
from benchmarks.safety import missions as plain
from benchmarks.safety.missions import Draw, Values
from tests.hil.flights.sweep import worst_error_m

GROUPS = ("waypoints", "ring")
FUEL_RATIO, ALLOWANCE_M_S_A_DAY, PASS_SHARE = 1.5, 0.5, 1.0
NOISE = {"relative_position_noise_m": 0.5, "relative_velocity_noise_m_s": 0.003}
_DAY_S, _TICKS = 86400, 6000
_THRUST_MARGIN = 5  # a hover that takes over a third of the thrust is rightly abandoned
_STRAY_M = 5.0  # ten of the noise's sigmas: fuel is not to be saved by drifting off


def _hover(draw: Draw) -> Values:
    """Half are on the target's track, where a hover costs next to nothing."""
    direction = draw.pick(np.array([0, draw.pick(-1, 1), 0]), draw.direction())
    position_m = list(draw.between(30, 300) * direction)
    holding_m_s2 = draw.rate_rad_s**2 * math.hypot(3 * position_m[0], position_m[2])
    draw.vehicle(max(1e-3, _THRUST_MARGIN * holding_m_s2), 2e-2, "one", "six")
    tour = {"spacecraft": "s1", "waypoints": [{"position_m": position_m, "duration_s": 500}]}
    settings = {"target": "s0", "tour": [tour], "tolerance_m": draw.pick(1.0, 3.0, 10.0)}
    draw.values["control"] = {"law": "waypoints", "waypoints": settings}
    return draw.finish([{"passive": True}, {"hill_position_m": position_m}], draw.count(5, 15), 0)


def _ring(draw: Draw) -> Values:
    """It starts on the ring, or the fuel to get there would hide what the noise costs."""
    values = plain.ring(draw)
    values["control"]["ring"]["start_spread_m"] = 0
    return values


def scenarios(seed: int) -> dict[str, Values]:
    draw = Draw(np.random.default_rng(seed), "plain")
    values = (_hover, _ring)[seed % len(GROUPS)](draw)
    values["duration_s"] = _TICKS * values["step_s"]
    add_forces(draw, values)
    add_minimum_impulse(draw, values, 3e-4)
    values = watched_from(values, 0.25)
    return {"perfect": values | {"sensors": {}}, "noisy": values | {"sensors": NOISE}}


def fly(seed: int) -> Outcome:
    both = scenarios(seed)
    summaries, values = fly_all(both), both["noisy"]
    perfect, noisy = summaries.values()
    days = values["duration_s"] / _DAY_S
    fuels = [
        Bound(
            "fuel",
            craft.delta_v_m_s / days,
            FUEL_RATIO * ideal.delta_v_m_s / days + ALLOWANCE_M_S_A_DAY,
            "m/s a day",
            f"perfect {ideal.delta_v_m_s / days:.3g}",
        )
        for ideal, craft in zip(perfect.spacecraft, noisy.spacecraft, strict=True)
    ]
    tolerance_m = values["control"].get("waypoints", {}).get("tolerance_m", 0.0)
    usual_m = worst_error_m(perfect)
    at_most_m, basis = (
        usual_m + tolerance_m + _STRAY_M,
        f"perfect {usual_m:.3g}, tolerance {tolerance_m:g}",
    )
    bounds = [
        max(fuels, key=lambda one: one.share),
        Bound("largest error", worst_error_m(noisy), at_most_m, "m", basis),
    ]
    return Outcome(GROUPS[seed % len(GROUPS)], features(values), bounds, summaries)


def other_targets(outcomes: list[Outcome]) -> dict[str, bool]:
    return {}
