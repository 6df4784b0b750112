"""Holzinger and McMahon's stability results, as corrected in docs/mean-element.md.

Opinions, errors and changes have one row of six elements for each spacecraft, in any one linear
metric. An error is the change that would put a spacecraft in its slot. Weights need not sum to 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flockstep.errors import InputError
from flockstep.onboard._core import lib
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.onboard.theory.calling import Floats, doubles, six

_MAX_SPACECRAFT = installed_dictionary().limits["spacecraft"]  # the size of the core's arrays


@dataclass(frozen=True)
class Sphere:
    """The admissible changes of one spacecraft: a ball with zero on its surface."""

    centre: Floats

    @property
    def radius(self) -> float:
        return float(np.linalg.norm(self.centre))

    def allowed_fraction(self, change: ArrayLike) -> float:
        """How much of a change, up to 1, stays inside. This is the flight core's gate."""
        return float(lib.theory_gate_fraction(doubles(self.centre), doubles(six(change, "change"))))


def _formation(rows: ArrayLike, weights: ArrayLike) -> tuple[Floats, Floats]:
    table, w = np.asarray(rows, np.float64), np.asarray(weights, np.float64)
    if w.ndim != 1 or table.shape != (len(w), 6) or len(w) > _MAX_SPACECRAFT:
        raise InputError(
            f"each of up to {_MAX_SPACECRAFT} spacecraft needs a weight and a row of 6 numbers; "
            f"the shapes are {w.shape} and {table.shape}"
        )
    if not (np.isfinite(w).all() and (w >= 0).all() and w.sum() > 0):
        raise InputError("weights must be finite and not negative, and one must be above 0")
    return table, w / w.sum()


def _gradient(errors: Floats, w: Floats) -> Floats:
    """The paper's b: how fast V falls with each spacecraft's change."""
    gradient: Floats = errors - np.outer(w, errors.sum(0))
    return gradient


def _curvature(w: Floats) -> Floats:
    """The symmetric part of the paper's A, without the 6-by-6 identity in each entry."""
    return np.eye(len(w)) - w[:, None] - w + len(w) * np.outer(w, w)


def _burners(burning: Sequence[int] | None, count: int) -> list[int]:
    chosen = range(count) if burning is None else sorted(set(burning))
    if not all(0 <= index < count for index in chosen):
        raise InputError(f"spacecraft are numbered from 0 to {count - 1}")
    return list(chosen)


def formation_errors(opinions: ArrayLike, weights: ArrayLike) -> Floats:
    """The barycenter minus each opinion, where an opinion is mean elements minus slot."""
    table, w = _formation(opinions, weights)
    return w @ table - table


def lyapunov(errors: ArrayLike) -> float:
    """V: half the sum of the squared errors."""
    return float(np.sum(np.square(errors)) / 2)


def lyapunov_change(errors: ArrayLike, weights: ArrayLike, changes: ArrayLike) -> float:
    """Lemma 1: V after these simultaneous changes, minus V before."""
    e, w = _formation(errors, weights)
    z, _ = _formation(changes, weights)
    return float(np.sum(z * (_curvature(w) @ z / 2 - _gradient(e, w))))


def best_changes(
    errors: ArrayLike, weights: ArrayLike, burning: Sequence[int] | None = None
) -> Floats:
    """Corollary 1, corrected: the changes of the `burning` spacecraft (default all) that minimise
    V. When all burn, a common shift changes nothing, and the smallest answer is given.
    """
    e, w = _formation(errors, weights)
    who = _burners(burning, len(w))
    changes = np.zeros_like(e)
    changes[who] = np.linalg.lstsq(_curvature(w)[np.ix_(who, who)], _gradient(e, w)[who], 1e-12)[0]
    return changes


def best_changes_with_still_barycenter(
    errors: ArrayLike, weights: ArrayLike, burning: Sequence[int] | None = None
) -> Floats:
    """Corollary 2, corrected: the same, among the changes that leave the barycenter where it is."""
    e, w = _formation(errors, weights)
    who = _burners(burning, len(w))
    changes = np.zeros_like(e)
    changes[who] = e[who]
    if w[who].any():
        changes[who] -= np.outer(w[who], w[who] @ e[who]) / (w[who] @ w[who])
    return changes


def best_single_change(errors: ArrayLike, weights: ArrayLike, index: int) -> Floats:
    """Corollary 3: the change that lowers V most when one spacecraft burns alone."""
    change: Floats = best_changes(errors, weights, [index])[index]
    return change


def single_burn_sphere(errors: ArrayLike, weights: ArrayLike, index: int) -> Sphere:
    """Corollary 4: the changes that do not raise V. Unsafe if another spacecraft burns too."""
    return Sphere(best_single_change(errors, weights, index))


def leader_follower_sphere(errors: ArrayLike, leader: int, index: int) -> Sphere:
    """Corollary 5: what is safe however many followers burn. The leader's is the point zero."""
    count = len(np.asarray(errors))
    return gate_sphere(errors, np.eye(count)[_burners([leader], count)[0]], index)


def gate_sphere(errors: ArrayLike, weights: ArrayLike, index: int) -> Sphere:
    """The flight core's gate for any weights: safe however many spacecraft burn at once."""
    e, w = _formation(errors, weights)
    (index,) = _burners([index], len(w))
    error, centre = np.empty(6), np.empty(6)
    lib.theory_consensus(doubles(-e), doubles(w), len(w), index, 0, doubles(error), doubles(centre))
    return Sphere(centre)


def wmsr_keep(values: ArrayLike, own: float, tolerated_faults: int) -> NDArray[np.bool_]:
    """Which of up to 32 neighbours' values the flight core's W-MSR keeps."""
    heard = np.asarray(values, np.float64)
    if heard.ndim != 1 or len(heard) > _MAX_SPACECRAFT or tolerated_faults < 0:
        raise InputError(f"W-MSR takes a list of up to {_MAX_SPACECRAFT} values, and F from 0")
    mask = lib.theory_wmsr_keep(doubles(heard), len(heard), own, tolerated_faults)
    return np.array([mask >> n & 1 for n in range(len(heard))], np.bool_)
