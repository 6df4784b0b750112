"""Sharing an impulse among nozzles, against SciPy's linear programs."""

import numpy as np

from tests.firmware_c.allocation import allocate, errors, unit


def test_random_and_degenerate_layouts_give_the_most_for_the_least():
    assert np.max([errors(seed) for seed in range(240)]) < 1e-4


def test_nearly_flat_layouts_never_push_the_wrong_way():
    random = np.random.default_rng(1)
    for thickness in 10 ** random.uniform(-7, -2, 300):
        directions = unit(random.normal(size=(12, 3)) * [1, 1, thickness])
        demand = unit(random.normal(size=3) * [1, 1, random.choice([thickness, 1])])
        share, impulses = allocate(directions, np.full(12, 20), np.ones(12), demand)
        assert np.linalg.norm(impulses @ directions - share * demand) <= 2e-3 * share
