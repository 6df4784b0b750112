"""The paper's results, each against V computed from its definition."""

import math
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

from flockstep import InputError, theory
from flockstep.sim.missions.loading import load_scenario

SEEDS = range(40)
RADIUS_M = theory.Body().radius_m
DESIGN = theory.MeanElements(RADIUS_M + 500e3, 0.05, *np.radians([28, 45, 30, 150]))


def formation(seed):
    random = np.random.default_rng(seed)
    size = random.integers(2, 12)
    weights = random.dirichlet(np.full(size, random.choice([0.1, 1, 10])))
    weights[1:][random.random(size - 1) < 0.2] = 0
    weights[0] += 1e-3
    return random, random.normal(size=(size, 6)), weights / weights.sum()


def v_of(opinions, weights):
    return 0.5 * np.sum((opinions - np.average(opinions, 0, weights)) ** 2)


def inside(random, sphere, depth):
    direction = random.normal(size=6)
    return sphere.centre + depth * sphere.radius * direction / np.linalg.norm(direction)


def least_v(opinions, weights, basis):
    """By least squares on the errors themselves, over changes in the span of `basis`."""
    to_errors = np.eye(len(weights)) - weights
    amounts = np.linalg.lstsq(to_errors @ basis, -to_errors @ opinions, 1e-9)[0]
    return v_of(opinions + basis @ amounts, weights)


@pytest.mark.parametrize("seed", SEEDS)
def test_lemma_1_is_v_after_minus_v_before(seed):
    random, opinions, weights = formation(seed)
    changes = random.normal(size=opinions.shape) * (random.random((len(weights), 1)) < 0.7)
    errors = theory.formation_errors(opinions, weights)
    assert theory.lyapunov(errors) == pytest.approx(v_of(opinions, weights))
    assert theory.lyapunov_change(errors, weights, changes) == pytest.approx(
        v_of(opinions + changes, weights) - v_of(opinions, weights), abs=1e-11
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_corollaries_1_and_2_reach_the_minimum(seed):
    random, opinions, weights = formation(seed)
    burning = random.permutation(len(weights))[: random.integers(1, len(weights) + 1)].tolist()
    errors = theory.formation_errors(opinions, weights)
    basis = np.eye(len(weights))[:, burning]

    free = theory.best_changes(errors, weights, burning)
    assert not np.delete(free, burning, 0).any()
    assert v_of(opinions + free, weights) == pytest.approx(
        least_v(opinions, weights, basis), abs=1e-9
    )

    still = theory.best_changes_with_still_barycenter(errors, weights, burning)
    still_basis = basis @ linalg.null_space(weights[None, burning])
    assert weights @ still == pytest.approx(0, abs=1e-12)
    assert v_of(opinions + still, weights) == pytest.approx(
        least_v(opinions, weights, still_basis), abs=1e-9
    )


def test_when_all_burn_corollary_1_gives_the_smallest_changes_that_zero_v():
    _, opinions, weights = formation(3)
    changes = theory.best_changes(theory.formation_errors(opinions, weights), weights)
    assert changes == pytest.approx(opinions.mean(0) - opinions)


@pytest.mark.parametrize("seed", SEEDS)
def test_corollaries_3_and_4_hold_for_one_burn(seed):
    random, opinions, weights = formation(seed)
    errors, w = theory.formation_errors(opinions, weights), weights[0]
    equation_13 = (errors[0] - w * errors.sum(0)) / (1 - 2 * w + len(weights) * w * w)
    assert theory.best_single_change(errors, weights, 0) == pytest.approx(equation_13)
    for depth, sign in ((0.99, -1), (1.01, 1)):
        moved = opinions.copy()
        moved[0] += inside(random, theory.single_burn_sphere(errors, weights, 0), depth)
        assert np.sign(v_of(moved, weights) - v_of(opinions, weights)) == sign


def test_corollary_4_is_unsafe_when_all_use_it_at_once():
    rises = 0
    for seed in SEEDS:
        random, opinions, weights = formation(seed)
        errors = theory.formation_errors(opinions, weights)
        spheres = [theory.single_burn_sphere(errors, weights, i) for i in range(len(weights))]
        moved = opinions + [inside(random, sphere, 0.999) for sphere in spheres]
        rises += v_of(moved, weights) > v_of(opinions, weights)
    assert rises > len(SEEDS) / 4


@given(
    weights=st.lists(st.just(0.0) | st.floats(1e-6, 1), min_size=1, max_size=32).filter(any),
    seed=st.integers(0, 2**32),
)
def test_no_set_of_gated_burns_raises_v(weights, seed):
    random = np.random.default_rng(seed)
    opinions = random.normal(size=(len(weights), 6))
    errors = theory.formation_errors(opinions, weights)
    spheres = [theory.gate_sphere(errors, weights, i) for i in range(len(weights))]
    common = random.normal(size=6)
    for wanted in (
        100 * random.normal(size=opinions.shape),
        100 * errors,
        100 * np.outer(np.array(weights) - np.mean(weights), common),  # where V curves most
    ):
        gated = [s.allowed_fraction(z) * z for s, z in zip(spheres, wanted, strict=True)]
        assert v_of(opinions + gated, weights) <= v_of(opinions, weights) * (1 + 1e-12) + 1e-24


@pytest.mark.parametrize("seed", SEEDS)
def test_the_gate_is_the_sphere_about_b_over_l(seed):
    _, opinions, weights = formation(seed)
    weights = (weights + 0.01) / (weights + 0.01).sum()
    errors = theory.formation_errors(opinions, weights)
    centre = (errors[1] - weights[1] * errors.sum(0)) / (len(weights) * weights @ weights)
    sphere = theory.gate_sphere(errors, weights, 1)
    assert sphere.centre == pytest.approx(centre)
    fractions = [sphere.allowed_fraction(k * centre) for k in (1.9, 4, -1, math.nan)]
    assert fractions == pytest.approx([1, 0.5, 0, 0])


@pytest.mark.parametrize("seed", range(16))
def test_figure_1(seed):
    """Random admissible changes every 25 s, with a in Earth radii and secular J2 between them."""
    random = np.random.default_rng(seed)
    units = np.array([RADIUS_M, 1, 1, 1, 1, 1])
    slots = np.array([c.slot.values for c in load_scenario("leader-follower").spacecraft]) / units
    states = np.array(astuple(DESIGN)) / units + slots + random.normal(0, 1e-3, (3, 6))
    weights, history = [1, 0, 0], []
    for _ in range(60):
        errors = theory.formation_errors(states - slots, weights)
        spheres = [theory.leader_follower_sphere(errors, 0, i) for i in range(3)]
        changes = [inside(random, sphere, random.random()) for sphere in spheres]
        states += changes
        history.append(v_of(states - slots, weights))
        assert not changes[0].any()
        assert history[-1] <= theory.lyapunov(errors)
        coasted = [theory.coast(theory.MeanElements(*state * units), 25.0) for state in states]
        states = np.array([astuple(elements) for elements in coasted]) / units
    assert history[0] > 1e-9
    assert max(history[-10:]) < 1e-14


@pytest.mark.parametrize(
    ("di_deg", "da_m", "de"), [(0.01, -2.558, 4.607e-4), (1e-4, -0.0256, 4.628e-6)]
)
def test_slot_design_gives_table_1(di_deg, da_m, de):
    designed = theory.j2_invariant_slot(DESIGN, math.radians(di_deg))
    assert designed == pytest.approx((da_m, de), rel=1e-3)


def test_a_designed_slot_keeps_pace_with_the_barycenter():
    def drift_rad(da_m, de):
        slot = theory.MeanElements(*np.add(astuple(DESIGN), [da_m, de, 1e-4, 0, 0, 0]))
        apart = np.subtract(*(astuple(theory.coast(one, 86400.0)) for one in (slot, DESIGN)))
        return np.abs([apart[3], apart[4] + apart[5]])

    assert np.all(drift_rad(*theory.j2_invariant_slot(DESIGN, 1e-4)) < 0.02 * drift_rad(0, 0))


@pytest.mark.parametrize("weights", [[0, 0], [1, -1], [1, math.nan], [1, 1, 1]])
def test_bad_weights_are_refused(weights):
    with pytest.raises(InputError, match="weight"):
        theory.gate_sphere(np.zeros((2, 6)), weights, 0)
