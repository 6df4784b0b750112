"""Feedback for an error that is too large for the linear law, or for the thruster.

It sets up a drift that it can still stop in time, and fires only where on the orbit a burn does
most good.
"""

from math import sqrt

from flight.formation.relative import DLAMBDA, BurnEffect, Reference, Roe
from flight.state import State
from flight.vec3 import ZERO, Vec3

LINEAR_REACH = 0.2  # of the largest drift: the linear law's errors are smaller
LINEAR_THRUST_RAD = 3.0  # and are within what the thruster does in this time

# A drift is stopped gently, as the cost of a transfer grows with the root of the braking.
BRAKING_SHARE = 0.03  # of the thrust
BRAKING_PER_RAD = 0.004  # of the largest drift, if that is less
APPROACH_RAD = 6.0  # the time constant of the last stretch

RATE_PER_RAD = 0.5  # at a gain of 1
MAX_FRACTION = 0.5
MIN_YIELD = 0.7  # of the best
FADE_PER_RAD = 0.04
# The metric of delta-v, which leaves the place along the track to the drift.
WEIGHTS = (1.0, 0.0, 1.0, 1.0, 4.0, 4.0)


class Limits:
    def __init__(self, state: State, reference: Reference, gain: float) -> None:
        n_rad_s = reference.rates.mean_motion_rad_s
        self.max_drift_m, self.gain = state.max_drift_m, gain
        self.tick_rad = n_rad_s * state.step_s
        self.min_delta_v_m_s = state.thruster.min_delta_v_m_s()
        self.max_delta_v_m_s = state.thruster.max_delta_v_m_s()
        self.thrust_m_per_rad = self.max_delta_v_m_s / (self.tick_rad * n_rad_s)


def needs_drift_orbit(limits: Limits, ahead: Roe, deadband_m: float) -> bool:
    """`ahead` is the error in the feedback policy's metric."""
    thrust_reach_m = LINEAR_THRUST_RAD * limits.thrust_m_per_rad / limits.gain
    reach_m = deadband_m + min(LINEAR_REACH * limits.max_drift_m, thrust_reach_m)
    return limits.max_drift_m > 0.0 and ahead.norm2() > reach_m * reach_m


def drift_m(limits: Limits, gap_m: float) -> float:
    """The `da` at which to close a gap along the track. It drifts 1.5 times that in a radian."""
    max_m = limits.gain * limits.max_drift_m
    braking_m_per_rad = min(
        BRAKING_SHARE * limits.thrust_m_per_rad, BRAKING_PER_RAD * limits.gain * max_m
    )
    stoppable_m = sqrt(8.0 / 3.0 * braking_m_per_rad * abs(gap_m))
    size_m = min(max_m, abs(gap_m) / (1.5 * APPROACH_RAD), stoppable_m)
    return -size_m if gap_m < 0.0 else size_m


def weigh(a: Roe, b: Roe) -> float:
    return sum([weight * a.m[k] * b.m[k] for k, weight in enumerate(WEIGHTS)])


class DriftOrbit:
    def __init__(self) -> None:
        self.best_yield = 0.0  # of a burn, over about the last orbit
        self.owed_m_s = ZERO  # below the minimum impulse

    def burn_m_s(self, limits: Limits, effect: BurnEffect, ahead: Roe) -> Vec3:
        """Radial, transverse and normal. `effect` and `ahead` are in the policy's metric."""
        wanted = ahead - Roe(da=drift_m(limits, ahead.m[DLAMBDA]))
        columns = (effect.radial, effect.transverse, effect.normal)
        steepest = Vec3(*[weigh(column, wanted) for column in columns])
        slope2 = steepest.dot(steepest)
        if not slope2 > 0.0:
            return ZERO
        burn_yield = sqrt(slope2 / weigh(wanted, wanted))
        self.best_yield = max(burn_yield, self.best_yield * (1.0 - FADE_PER_RAD * limits.tick_rad))
        owed_m_s, self.owed_m_s = self.owed_m_s, ZERO
        if burn_yield < MIN_YIELD * self.best_yield:
            return ZERO

        # A share of the burn along `steepest` that would leave the least error.
        change = effect.of_burn(steepest)
        fraction = min(MAX_FRACTION, RATE_PER_RAD * limits.gain * limits.tick_rad)
        burn_m_s = owed_m_s + steepest * (fraction * slope2 / weigh(change, change))
        if burn_m_s.norm() <= limits.min_delta_v_m_s:
            self.owed_m_s = burn_m_s
            return ZERO
        return burn_m_s * min(1.0, 0.99999 * limits.max_delta_v_m_s / burn_m_s.norm())
