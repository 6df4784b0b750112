"""The core's integer least squares, against brute force and against the known answer."""

import itertools

import numpy as np
import pytest

from flockstep.onboard._core import ffi, lib


def resolve(floats, covariance):
    """None if the core finds it unsafe to fix them."""
    lower = np.linalg.cholesky(covariance[::-1, ::-1])[::-1, ::-1]
    factors = lower / np.diag(lower)
    np.fill_diagonal(factors, np.diag(lower) ** 2)
    packed = [factors[i, j] for j in range(len(floats)) for i in range(j + 1)]
    integers = ffi.new("float[]", len(floats))
    is_safe = lib.gnss_resolve_integers(list(floats), packed, len(floats), integers)
    return np.array(list(integers)) if is_safe else None


def carrier_covariance(random, count, position_cycles, phase_cycles):
    """Of double differences, when the position is known far worse than the phase."""
    directions = random.normal(size=(count + 1, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    geometry = directions[1:] - directions[0]
    return position_cycles**2 * geometry @ geometry.T + phase_cycles**2 * (np.eye(count) + 1)


@pytest.mark.parametrize("count", [1, 2, 4, 5])
def test_what_it_fixes_is_the_nearest_by_brute_force(count):
    random = np.random.default_rng(count)
    steps = np.array(list(itertools.product(range(-3, 4), repeat=count)))
    fixed = not_by_rounding = 0
    for _ in range(150):
        shear = np.eye(count) + np.triu(random.integers(-2, 3, (count, count)), 1)
        covariance = shear @ carrier_covariance(random, count, 0.03, 0.04) @ shear.T
        floats = random.multivariate_normal(random.integers(-500, 500, count), covariance)
        if (found := resolve(floats, covariance)) is not None:
            misses = np.rint(floats) + steps - floats
            best = np.einsum("ni,ij,nj->n", misses, np.linalg.inv(covariance), misses).argmin()
            assert np.array_equal(found, np.rint(floats) + steps[best])
            fixed += 1
            not_by_rounding += bool(steps[best].any())
    assert fixed > 75
    assert not_by_rounding > 0 or count < 4


@pytest.mark.parametrize("understated", [1, 3])
def test_it_all_but_never_fixes_wrongly_even_if_the_noise_is_understated(understated):
    random = np.random.default_rng(understated)
    right = wrong = 0
    for _ in range(1000):
        count = int(random.integers(5, 15))
        covariance = carrier_covariance(random, count, 10 ** random.uniform(-1, 0.7), 0.02)
        true = random.integers(-100, 100, count)
        floats = random.multivariate_normal(true, understated**2 * covariance)
        if (found := resolve(floats, covariance)) is not None:
            right += np.array_equal(found, true)
            wrong += not np.array_equal(found, true)
    assert right > (100 if understated == 1 else 0)
    assert wrong <= 1000 * (0.001 if understated == 1 else 0.01)


@pytest.mark.parametrize(
    ("floats", "sigma"), [([3.5], 0.01), ([3.3], 0.01), ([3.0], 0.5), ([np.nan], 0.01)]
)
def test_a_tie_a_misfit_a_vague_float_and_a_nan_are_not_fixed(floats, sigma):
    assert resolve(floats, np.array([[sigma**2]])) is None
