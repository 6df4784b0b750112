"""A gravity field as the kernel's harmonics.c takes it."""

from __future__ import annotations

import functools

import numpy as np

from flockstep.sim.astro.bodies import CentralBody
from flockstep.sim.kernel.arrays import Floats


@functools.lru_cache(maxsize=4)
def field_terms(body: CentralBody) -> Floats:
    """For each order, a row for each degree from that order on.

    The kernel's Legendre functions are scaled to a leading coefficient of 1, which saves it a
    multiplication; the scale is in these factors instead. A row has the C and S factors of the
    sideways, outward and northward pulls, and then the recursion's own coefficient.
    """
    terms = body.coefficients
    columns, diagonal = [], 1.0
    for m in range(min(body.order + 1, body.degree) + 1):
        n = np.arange(m, body.degree + 1.0)[:, None]
        diagonal *= np.sqrt((2 * m + 1) / (2 * m) * (2 if m == 1 else 1)) if m else 1.0
        later = n[1:]
        growth = np.sqrt((2 * later + 1) * (2 * later - 1) / ((later - m) * (later + m)))
        scale = np.cumprod([diagonal, *growth[:, 0]])[:, None]
        own = scale * terms[m:, m]
        # The slope of a Legendre function is a multiple of the next order's.
        slope = np.sqrt((n - m + 1) * (n + m) / (2 if m == 1 else 1)) * (m > 0)
        recursion = (n * n - m * m) / (4 * n * n - 1)
        columns.append([m * own, (n + m + 1) * own, scale * slope * terms[m:, m - 1], recursion])
    return np.vstack([np.hstack(column) for column in columns])


def degree_strengths(body: CentralBody) -> Floats:
    """Each degree's RMS pull at the surface, over the point mass's."""
    n = np.arange(body.degree + 1)
    strengths: Floats = np.sqrt((n + 1) * (2 * n + 1)) * body.degree_amplitudes
    return strengths
