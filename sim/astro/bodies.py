"""Central bodies and their gravity fields."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from flockstep.sim.kernel.arrays import Floats

MAX_DEGREE = 360
Harmonic = tuple[int, int, float, float]  # degree, order, and the fully normalised C and S


@dataclass(frozen=True)
class CentralBody:
    """Its pole is +z. With no epoch, its axes are the inertial ones at the start."""

    mu_m3_s2: float
    radius_m: float
    rotation_rad_s: float
    harmonics: tuple[Harmonic, ...]

    @functools.cached_property
    def j2(self) -> float:
        return -math.sqrt(5.0) * sum(c for n, m, c, _ in self.harmonics if (n, m) == (2, 0)) + 0.0

    @functools.cached_property
    def degree(self) -> int:
        return max((n for n, _, _, _ in self.harmonics), default=0)

    @functools.cached_property
    def order(self) -> int:
        return max((m for _, m, _, _ in self.harmonics), default=0)

    @functools.cached_property
    def harmonic_gain(self) -> float:
        """Above the surface, the harmonics' force and gradient are under this share of the rest."""
        n = np.arange(self.degree + 1)
        return float((n + 1) * (n + 2) * np.sqrt(2 * n + 1) @ self.degree_amplitudes)

    @functools.cached_property
    def coefficients(self) -> Floats:
        """C and S, by degree and order."""
        table = np.zeros((self.degree + 1, self.degree + 1, 2))
        rows = np.array(self.harmonics).reshape(-1, 4)
        table[rows[:, 0].astype(int), rows[:, 1].astype(int)] = rows[:, 2:]
        return table

    @functools.cached_property
    def degree_amplitudes(self) -> Floats:
        """The root sum square of each degree's coefficients."""
        amplitudes: Floats = np.sqrt(np.square(self.coefficients).sum((1, 2)))
        return amplitudes

    def cut(self, degree: int, order: int) -> CentralBody:
        kept = tuple(row for row in self.harmonics if row[0] <= degree and row[1] <= order)
        return replace(self, harmonics=kept)

    def mean_motion_rad_s(self, a_m: float) -> float:
        return math.sqrt(self.mu_m3_s2 / a_m**3)


def normalisation(degree: int, order: int) -> float:
    """What turns a fully normalised coefficient into an unnormalised one."""
    ratio = math.factorial(degree - order) / math.factorial(degree + order)
    return math.sqrt((2 if order else 1) * (2 * degree + 1) * ratio)


# The zonal terms of EGM2008, tide-free (Pavlis, Holmes, Kenyon and Factor, 2012).
EARTH = CentralBody(
    mu_m3_s2=398600441500000.0,
    radius_m=6378136.3,
    rotation_rad_s=7.292115e-5,
    harmonics=(
        (2, 0, -0.000484165143790815, 0.0),
        (3, 0, 9.57161207093473e-07, 0.0),
        (4, 0, 5.39965866638991e-07, 0.0),
        (5, 0, 6.86702913736681e-08, 0.0),
        (6, 0, -1.49953927978527e-07, 0.0),
    ),
)

# GM, radius, rate and zonal terms from Table 1 of Lam, Schutte and Udwadia. That paper does not
# give its other terms, so they are from the Goddard Mars Model 2B (Lemoine et al., 2001).
MARS = CentralBody(
    mu_m3_s2=42828380415705.75,
    radius_m=3397000.0,
    rotation_rad_s=7.08823595918567e-05,
    harmonics=(
        (2, 0, -0.000874554802878902, 0.0),
        (2, 1, 1.393844916678136e-10, 1.704428064232822e-10),
        (2, 2, -8.41775198078226e-05, 4.960534884141245e-05),
        (3, 0, -1.18743368538763e-05, 0.0),
        (3, 1, 3.905344231570072e-06, 2.513932403741342e-05),
        (3, 2, -1.58634110262654e-05, 8.485798715879213e-06),
        (3, 3, 3.533854114277403e-05, 2.51139842626228e-05),
        (4, 0, 5.11051771440998e-06, 0.0),
        (4, 1, 4.227157505470213e-06, 3.741321502722872e-06),
        (4, 2, -1.025388411027568e-06, -8.962295162918737e-06),
        (4, 3, 6.446128872891809e-06, -2.729779031323199e-07),
        (4, 4, 9.638433482404465e-08, -1.286136169433976e-05),
    ),
)

# LP165P's constants and J2 (Konopliv and others, 2001).
MOON = CentralBody(
    mu_m3_s2=4902801056000.0,
    radius_m=1738000.0,
    rotation_rad_s=2.6616995e-6,
    harmonics=((2, 0, -9.08901807506e-05, 0.0),),
)

BODIES = {"earth": EARTH, "moon": MOON, "mars": MARS}


@dataclass(frozen=True)
class PublishedField:
    """One of those in fields/, which a scenario flies when it asks for more than is above."""

    degree: int
    mu_m3_s2: float


PUBLISHED_FIELDS = {
    "earth": PublishedField(120, EARTH.mu_m3_s2),
    "moon": PublishedField(165, MOON.mu_m3_s2),
    "mars": PublishedField(80, 42828371901284.0),
}


@functools.lru_cache(maxsize=4)
def published_field(name: str, degree: int) -> CentralBody:
    """With every order, up to a degree."""
    field = PUBLISHED_FIELDS[name]
    terms = [(n, m) for n in range(2, min(degree, field.degree) + 1) for m in range(n + 1)]
    values = np.load(Path(__file__).parent / "fields" / f"{name}.npy")[: len(terms)].tolist()
    harmonics = tuple((n, m, c, s) for (n, m), (c, s) in zip(terms, values, strict=True))
    return replace(BODIES[name], mu_m3_s2=field.mu_m3_s2, harmonics=harmonics)
