"""Orbit elements as the flight core computes them, and J2-invariant slots."""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from flockstep.errors import InputError
from flockstep.onboard._core import lib
from flockstep.onboard.theory.calling import Floats, doubles, six


@dataclass(frozen=True)
class Body:
    """A central body as far as J2. The defaults are Earth's, from EGM2008."""

    mu_m3_s2: float = 398600441500000.0
    radius_m: float = 6378136.3
    j2: float = 0.0010826261738522227


EARTH = Body()


@dataclass(frozen=True)
class _Elements:
    a_m: float
    e: float
    i_rad: float
    raan_rad: float
    argp_rad: float
    mean_anomaly_rad: float

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, astuple(self))):
            raise InputError(f"elements must be finite: {self}")
        if not (self.a_m > 0 and 0 <= self.e < 1):
            raise InputError(f"elements must be an ellipse, with a > 0 and 0 <= e < 1: {self}")

    def _for_core(self) -> Any:
        ex, ey = self.e * math.cos(self.argp_rad), self.e * math.sin(self.argp_rad)
        latitude_rad = self.argp_rad + self.mean_anomaly_rad
        return doubles([self.a_m, ex, ey, self.i_rad, self.raan_rad, latitude_rad])

    @classmethod
    def _by_core(cls, convert: Any, state: ArrayLike, body: Body) -> Self:
        result = np.empty(6)
        if not convert(doubles(astuple(body)), doubles(six(state, "a state")), doubles(result)):
            raise InputError("the state is not finite, is hyperbolic, or goes underground")
        a_m, ex, ey, i_rad, raan_rad, latitude_rad = result.tolist()
        argp_rad = math.atan2(ey, ex)
        anomaly_rad = math.remainder(latitude_rad - argp_rad, math.tau)
        return cls(a_m, math.hypot(ex, ey), i_rad, raan_rad, argp_rad, anomaly_rad)


@dataclass(frozen=True)
class OsculatingElements(_Elements):
    """The two-body ellipse through a state. An angle that is undefined is measured from +x or
    from the node; one that is nearly so may be anything, and the next angle makes up for it.
    """

    @classmethod
    def from_state(cls, state: ArrayLike, body: Body = EARTH) -> Self:
        """From an inertial position and velocity, in m and m/s."""
        return cls._by_core(lib.theory_osculating_of, state, body)

    def to_state(self, body: Body = EARTH) -> Floats:
        state = np.empty(6)
        lib.theory_state_of_osculating(doubles(astuple(body)), self._for_core(), doubles(state))
        return state


@dataclass(frozen=True)
class MeanElements(_Elements):
    """Elements with J2's short-period terms removed."""

    @classmethod
    def from_state(cls, state: ArrayLike, body: Body = EARTH) -> Self:
        """From an inertial position and velocity, in m and m/s."""
        return cls._by_core(lib.theory_mean_of, state, body)

    def to_state(self, body: Body = EARTH) -> Floats:
        state = np.empty(6)
        if not lib.theory_state_of_mean(doubles(astuple(body)), self._for_core(), doubles(state)):
            raise InputError(f"the orbit goes underground: {self}")
        return state


def _require_mean(elements: object) -> None:
    if not isinstance(elements, MeanElements):
        raise TypeError(f"MeanElements are needed here, not {type(elements).__name__}")


def coast(elements: MeanElements, duration_s: float, body: Body = EARTH) -> MeanElements:
    """The elements after moving at J2's secular rates. Angles are not wrapped."""
    _require_mean(elements)
    rates = np.empty(4)
    lib.theory_secular_rates(doubles(astuple(body)), elements._for_core(), doubles(rates))
    _, latitude_rad, raan_rad, argp_rad = (rates * duration_s).tolist()
    return MeanElements(
        elements.a_m,
        elements.e,
        elements.i_rad,
        elements.raan_rad + raan_rad,
        elements.argp_rad + argp_rad,
        elements.mean_anomaly_rad + latitude_rad - argp_rad,
    )


def j2_invariant_slot(
    barycenter: MeanElements, di_rad: float, body: Body = EARTH
) -> tuple[float, float]:
    """The `(da_m, de)` with which a slot inclined by `di_rad` keeps pace with the barycenter in
    node and in argument of latitude, to first order (Schaub and Alfriend's conditions).
    """
    _require_mean(barycenter)
    eta = math.sqrt(1 - barycenter.e**2)
    deta = -eta / 4 * math.tan(barycenter.i_rad) * di_rad
    if not 0 < eta + deta <= 1:
        raise InputError(
            "no eccentricity matches the node's drift for that inclination difference: "
            "near a polar orbit it must be small, and near a circular one of the other sign"
        )
    oblateness = body.j2 * (body.radius_m / barycenter.a_m) ** 2
    slope = oblateness * (4 + 3 * eta) * (1 + 5 * math.cos(barycenter.i_rad) ** 2) / (2 * eta**5)
    return barycenter.a_m * slope * deta, math.sqrt(1 - (eta + deta) ** 2) - barycenter.e
