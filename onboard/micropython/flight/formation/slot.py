"""A spacecraft's slot: where it belongs, as an offset from the barycenter."""

from math import atan2

from flight.errors import Rejected
from flight.formation.relative import DA, DEX, DEY, Reference, Roe
from flight.maths import hypot, turned, wrap
from flight.orbit import Body, Elements
from flight.packets import REASON_BAD_ORBIT, SLOT_KIND_CLASSICAL

MIN_E_FOR_OWN_PERIAPSIS = 2e-4
MIN_E_OVER_OFFSET = 10.0
MAX_ECCENTRICITY = 0.99


def eccentricity_at(origin: Elements, offset: Roe) -> tuple[float, float]:
    return origin.ex + offset.m[DEX] / origin.a_m, origin.ey + offset.m[DEY] / origin.a_m


class RelativeSlot:
    """Fixed relative elements."""

    turns = False

    def __init__(self, reference: Reference, values: tuple[float, ...]) -> None:
        self.fixed = Roe(*values)
        self.e = hypot(*eccentricity_at(reference.at_epoch, self.fixed))

    def offset(self, reference: Reference, occupant: Roe) -> Roe:
        return self.fixed


class ClassicalSlot:
    """Fixed differences of classical elements, so its eccentricity vector turns with periapsis."""

    turns = True

    def __init__(self, reference: Reference, values: tuple[float, ...]) -> None:
        da_m, de, di_rad, draan_rad, dargp_rad, danomaly_rad = values
        draan_rad = wrap(draan_rad)
        dlambda_rad = dargp_rad + danomaly_rad
        if reference.is_equatorial:
            dargp_rad += reference.sense * draan_rad
            dlambda_rad += reference.sense * draan_rad
        else:
            dlambda_rad += reference.cos_i * draan_rad
        dix, diy = reference.plane_offset(reference.at_epoch.i_rad + di_rad, draan_rad)
        self.fixed = Roe(da=da_m) + Roe(dlambda=wrap(dlambda_rad), dix=dix, diy=diy) * reference.a_m
        self.de, self.dargp_rad = de, dargp_rad
        self.e = abs(reference.e + de)

        # Too near a circle, a spacecraft cannot tell where periapsis is, and takes the reference's.
        size = hypot(*self._eccentricity_offset(reference.e))
        min_e = max(MIN_E_FOR_OWN_PERIAPSIS, MIN_E_OVER_OFFSET * size)
        self.follows_own_periapsis = reference.e > min_e

    def _eccentricity_offset(self, e: float) -> tuple[float, float]:
        """Along and across the barycenter's periapsis, when its eccentricity is `e`."""
        along, across = turned(e + self.de, 0.0, self.dargp_rad)
        return along - e, across

    def offset(self, reference: Reference, occupant: Roe) -> Roe:
        """The offset now, for the spacecraft whose elements are `occupant`."""
        barycenter_e, periapsis_rad = reference.e, reference.argp_rad
        ex, ey = eccentricity_at(reference.now, occupant)
        if self.follows_own_periapsis and hypot(ex, ey) > 0.0:
            barycenter_e, periapsis_rad = hypot(ex, ey) - self.de, atan2(ey, ex) - self.dargp_rad
        along, across = self._eccentricity_offset(barycenter_e)
        dex, dey = turned(along, across, periapsis_rad)
        return self.fixed + Roe(dex=dex, dey=dey) * reference.a_m


def slot_of(
    reference: Reference, body: Body, kind: int, values: tuple[float, ...]
) -> RelativeSlot | ClassicalSlot:
    """Rejects one that is no orbit that clears the body."""
    slot = (ClassicalSlot if kind == SLOT_KIND_CLASSICAL else RelativeSlot)(reference, values)
    periapsis_m = (reference.a_m + slot.fixed.m[DA]) * (1.0 - slot.e)
    if not (slot.e < MAX_ECCENTRICITY and periapsis_m > body.radius_m):
        raise Rejected(REASON_BAD_ORBIT)
    return slot
