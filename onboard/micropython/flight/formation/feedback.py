"""The feedback policy: a small step towards the slot at every tick, in the direction that a burn
can reach, saved up until it is worth firing.
"""

from math import sqrt

from flight.formation.relative import DEX, DEY, BurnEffect, Reference, Roe
from flight.vec3 import Vec3

LAG_RAD = 2.1  # at a gain of 1, the e and i vectors settle with this time constant


def look_ahead(reference: Reference, roe: Roe) -> Roe:
    """Into the policy's metric.

    The along-track element is taken as it will be three radians of orbit later: otherwise an error
    in `a` drifts on unopposed. The eccentricity vector loses the part that is only the node moving
    under it, which would swamp the rest in an eccentric orbit of low inclination.
    """
    da, dlambda, dex, dey, dix, diy = roe.m
    origin, node_m = reference.now, reference.cot_i * diy
    return Roe(da, dlambda - 4.5 * da, dex - origin.ey * node_m, dey + origin.ex * node_m, dix, diy)


def feedback_lead(reference: Reference, slot: Roe, slot_turns: bool, gain: float) -> Roe:
    """Where feedback must aim, to hold a slot against its own drift under J2."""
    # Hold the `da` at which the slot does not drift along the track. Any other would cost radial
    # thrust for ever, and leave 4.5 times the difference as along-track error.
    along = reference.dlambda_drift
    slot -= Roe(da=reference.drift_m_s(along, slot) / along.by_da_per_s)

    # The other drifts must be fought. Proportional feedback lags them, so aim as far upstream.
    turn_rad_s = 0.0 if slot_turns else reference.rates.argp_rad_s
    shear_m_s = reference.drift_m_s(reference.argp_drift, slot)
    drift_per_s = Roe(
        dex=-(turn_rad_s * slot.m[DEY] + shear_m_s * reference.now.ey),
        dey=turn_rad_s * slot.m[DEX] + shear_m_s * reference.now.ex,
        diy=reference.drift_m_s(reference.diy_drift, slot),
    )
    return slot - drift_per_s * (LAG_RAD / (gain * reference.rates.mean_motion_rad_s))


def nearest_burn_m_s(effect: BurnEffect, change: Roe) -> Vec3:
    """Least squares on Gauss's equations: (B'B) burn = B' change, by Cramer's rule.

    The columns are independent at every point of every orbit, so this never divides by zero.
    """
    r = effect.along_columns(effect.radial)
    t = effect.along_columns(effect.transverse)
    n = effect.along_columns(effect.normal)
    b = effect.along_columns(change)
    scaled = Vec3(t.cross(n).dot(b), n.cross(r).dot(b), r.cross(t).dot(b))
    return scaled * (1.0 / r.dot(t.cross(n)))


class Feedback:
    def __init__(self) -> None:
        self.owed = Roe()  # steps decided on and not yet fired, in the policy's metric

    def burn_m_s(self, effect: BurnEffect, error: Roe, fraction: float, deadband_m: float) -> Vec3:
        """The burn that best pays what is owed after this tick's step of `fraction` of the error.

        It is radial, transverse and normal. `effect` and `error` are in the policy's metric.
        """
        # The deadband is soft, so that the demand does not jump at its edge.
        size_m = sqrt(error.norm2())
        beyond = error * (1.0 - deadband_m / size_m if size_m > deadband_m else 0.0)
        # Counting what is owed as done keeps it from ever growing past the error.
        self.owed += effect.of_burn(nearest_burn_m_s(effect, beyond - self.owed) * fraction)
        return nearest_burn_m_s(effect, self.owed)
