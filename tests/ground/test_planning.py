"""The planner against the paper's tables and figures, and against brute force."""

import itertools
import math

import numpy as np
import pytest

from flockstep.errors import InputError, RunError
from flockstep.ground.planning import bounds, maps, reach, tours
from flockstep.ground.planning.legs import Legs, clearance_of
from flockstep.ground.planning.verdicts import judge
from flockstep.sim.missions.mission import Sphere
from tests.hill_equations import (
    LONGEST_S,
    RATE_RAD_S,
    end_point_matrices,
    grazing_spheres,
    least_clearance_m,
    on_circle,
    path_m,
)

RING = [Sphere(900.0), Sphere(1100.0, keep_out=False)]
ALL_TIMES = (0.0, LONGEST_S)
X, Y = 0, 1
# Tables I and II by row: the leg; then the cone's axis, least range, extents and cosine.
SHORT_ARC = (Y, 900, (1000, 500, 0), 5 / 9)
WHOLE_RING = (X, 900, (1000, 1100, 0), 1)
ROWS = {
    1: ((0, 20, 200), SHORT_ARC),
    2: ((0, 340, 200), SHORT_ARC),
    3: ((0, 260, 1000), (Y, 500, (1000, 900, 0), 1)),
    4: ((0, 200, 1000), WHOLE_RING),
    5: ((0, 20, 200), SHORT_ARC),
    6: ((0, 340, 200), SHORT_ARC),
    7: ((20, 0, 200), SHORT_ARC),
    8: ((340, 0, 200), SHORT_ARC),
    9: ((0, 180, 1700), WHOLE_RING),
    10: ((180, 0, 1700), WHOLE_RING),
    **{11 + n: ((-90 * n, -90 * (n + 1), 1380), (X, 700, (1000, 1000, 0), 1)) for n in range(4)},
}


def leg_of(from_deg, to_deg, time_s):
    return Legs.between(RATE_RAD_S, on_circle(from_deg), on_circle(to_deg), time_s)


def least_range_m(*leg):
    return clearance_of(leg_of(*leg), [Sphere(0.0)]).found_m[0]


def test_legs_solve_hills_equations():
    random = np.random.default_rng(1)
    for time_s in (1.0, 300.0, 1400.0, LONGEST_S):
        ends_m = random.normal(0, 1000, (2, 3))
        ours_m = Legs.between(RATE_RAD_S, *ends_m, time_s).paths_m(1025)[0]
        np.testing.assert_allclose(ours_m, path_m(*ends_m, time_s), atol=1e-5)


def test_theorem_2_is_right_and_tight():
    for angle in np.linspace(0.01, 0.99, 99) * math.pi:
        gains = np.linalg.norm(end_point_matrices(angle / RATE_RAD_S, 7), 2, axis=(1, 2))
        assert gains.max() == pytest.approx(bounds.sigma(angle), rel=1e-9)


@pytest.mark.parametrize("row", ROWS)
def test_tables_1_and_2(row):
    (from_deg, to_deg, time_s), (axis, least_m, extents_m, cosine) = ROWS[row]
    ends_m = on_circle(from_deg), on_circle(to_deg)
    as_printed, at_400_km = (1.19, 1.236) if row in (9, 10) else (1, 1)
    for rate_rad_s, factor in ((0.0011, as_printed), (RATE_RAD_S, at_400_km)):
        radius_m = bounds.sphere_radius_m(rate_rad_s, *ends_m, time_s)
        assert radius_m == pytest.approx(factor * math.sqrt(2) * 1000, rel=1e-3)
    assert bounds.cone_cosine(np.eye(3)[axis], least_m, extents_m) == pytest.approx(cosine)

    points_m, cone = path_m(*ends_m, time_s), bounds.cone_of(leg_of(from_deg, to_deg, time_s))
    ranges_m = np.linalg.norm(points_m, axis=-1)
    assert ranges_m.max() <= radius_m
    assert (np.abs(points_m[:, cone.axis]) / ranges_m).max() <= cone.cosine <= cosine
    assert (ranges_m.min() >= least_m) == (row != 4)


def test_corrections_to_the_tables():
    assert math.pi / 2 / 0.0011 == pytest.approx(1428, abs=0.5)
    assert math.pi / 2 / RATE_RAD_S == pytest.approx(1388, abs=0.5)
    assert least_range_m(0, 200, 1000) == pytest.approx(730, abs=5)
    assert bounds.cone_of(leg_of(0, 20, 200)).cosine == pytest.approx(0.361, abs=5e-4)


def test_figures_4_and_6():
    found = maps.feasibility_map(RATE_RAD_S, on_circle(0), 1000.0, RING)
    assert maps.windows(found.angles_deg, found.outward.any(1)) == [(0, 51), (173, 359)]
    assert maps.windows(found.times_s, found.homeward.any(0)) == [(10, 730), (1560, 1860)]


def test_safe_extremes_do_not_make_the_times_between_safe():
    assert least_range_m(0, 90, 0.01) == pytest.approx(707, abs=0.5)
    assert least_range_m(0, 90, math.pi / RATE_RAD_S - 1) == pytest.approx(472, abs=0.5)
    assert least_range_m(0, 90, 1406) == pytest.approx(8, abs=0.5)

    judged = judge(RATE_RAD_S, on_circle(0), on_circle(90), ALL_TIMES, [Sphere(400.0)])
    witness = judged.witness
    assert judged.verdict == "unsafe"
    again_m = path_m(on_circle(0), on_circle(90), witness.flight_time_s, 14)
    there_m = again_m[round(witness.time_s / witness.flight_time_s * 2**14)]
    np.testing.assert_allclose(witness.position_m, there_m, atol=0.2)
    assert np.linalg.norm(there_m) < 10


@pytest.mark.parametrize("from_deg", [0, 270, 180, 90])
def test_the_papers_tour_is_safe_for_every_flight_time(from_deg):
    ends_m = on_circle(from_deg), on_circle(from_deg - 90)
    assert judge(RATE_RAD_S, *ends_m, ALL_TIMES, [Sphere(707.0)]).verdict == "safe"
    assert judge(RATE_RAD_S, *ends_m, ALL_TIMES, [Sphere(708.0)]).verdict == "unsafe"


def test_a_path_that_touches_a_sphere_is_undecided():
    ends_m = np.array([1000.0, 0, 0]), np.array([1500.0, 0, 0])
    assert judge(RATE_RAD_S, *ends_m, (100, 100), [Sphere(1000.0)]).verdict == "undecided"


@pytest.mark.slow
def test_verdicts_for_one_time_agree_with_brute_force():
    random = np.random.default_rng(2)
    for _ in range(400):
        ends_m, time_s = random.normal(0, 1000, (2, 3)), random.uniform(5, LONGEST_S)
        points_m = path_m(*ends_m, time_s, 13)
        gap_m = random.choice([-1, 1]) * 10 ** random.uniform(-1.5, 1.5)
        spheres = grazing_spheres(random, points_m, gap_m)
        verdict = judge(RATE_RAD_S, *ends_m, (time_s, time_s), spheres).verdict
        assert verdict == ("safe" if least_clearance_m(points_m, spheres) > 0 else "unsafe")


@pytest.mark.slow
def test_verdicts_for_a_range_of_times_agree_with_brute_force():
    random = np.random.default_rng(3)
    times_s = np.linspace(0, LONGEST_S, 1201)
    matrices = np.array([end_point_matrices(max(time_s, 0.01), 8) for time_s in times_s])
    verdicts = []
    for _ in range(40):
        ends_m = random.normal(0, 1000, (2, 3))
        first, last = np.sort(random.choice(1201, 2, replace=False)) * [random.integers(2), 1]
        points_m = (matrices[first : last + 1] @ ends_m.ravel()).reshape(-1, 3)
        spheres = grazing_spheres(random, points_m, random.choice([-0.05, 3.0]))
        judged = judge(RATE_RAD_S, *ends_m, (times_s[first], times_s[last]), spheres)
        verdicts.append(judged.verdict)
        if judged.verdict == "safe":
            assert least_clearance_m(points_m, spheres) >= 0
        elif judged.verdict == "unsafe":
            again_m = path_m(*ends_m, judged.witness.flight_time_s, 15)
            assert least_clearance_m(again_m, spheres) < 0.001
    assert min(verdicts.count("safe"), verdicts.count("unsafe")) >= 15


def test_a_small_sphere_cannot_hide_between_sampled_flight_times():
    ends_m = on_circle(0), on_circle(90)
    for time_s in (3.3, 777.7, 2001.1):
        speck = Sphere(0.05, centre_m=tuple(path_m(*ends_m, time_s)[400]))
        assert judge(RATE_RAD_S, *ends_m, ALL_TIMES, [speck]).verdict == "unsafe"


def test_a_third_point_gives_back_its_flight_time_and_reach_time():
    random = np.random.default_rng(4)
    for number in range(12):
        ends_m = random.normal(0, 1000, (2, 3)) * [1, 1, number % 2]
        time_s, sample = random.uniform(50, LONGEST_S), random.integers(50, 975)
        found = reach.passages(RATE_RAD_S, *ends_m, path_m(*ends_m, time_s)[sample], 1.0)
        wanted = pytest.approx((time_s, time_s * sample / 1024), abs=0.01)
        assert [(one.flight_time_s, one.reach_time_s) for one in found] == [wanted]


def test_theorem_1_has_exceptions():
    above_m = np.array([0, 0, 100.0])
    found = reach.passages(RATE_RAD_S, above_m, -above_m, np.zeros(3), 0.001)
    assert len(found) > 1
    assert all(one.reach_time_s == pytest.approx(one.flight_time_s / 2, abs=0.1) for one in found)


def test_a_third_point_off_the_surface_or_at_an_end():
    ends_m = on_circle(0), on_circle(90)
    (nearest,) = reach.passages(RATE_RAD_S, *ends_m, np.array([0, 0, 50.0]), 1.0)
    assert nearest.miss_m == pytest.approx(50)
    with pytest.raises(InputError, match="every flight time"):
        reach.passages(RATE_RAD_S, *ends_m, ends_m[1], 1.0)


@pytest.mark.parametrize("any_order", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_tour_is_the_best_of_all_safe_ones(seed, any_order):
    points_m = np.random.default_rng(seed).normal(0, 1, (5, 3)) * [1, 1, 0.3]
    points_m *= 1000 / np.linalg.norm(points_m, axis=-1, keepdims=True)
    times_s, spheres = np.array([400.0, 1100.0, 1800.0, 2500.0]), [Sphere(300.0)]
    is_safe = {
        (a, b, time_s): least_clearance_m(path_m(*points_m[[a, b]], time_s), spheres) > 10
        for a, b in itertools.permutations(range(5), 2)
        for time_s in times_s
    }
    orders = itertools.permutations((1, 2, 3)) if any_order else [(1, 2, 3)]
    best_m_s = min(
        tours.tour_through(RATE_RAD_S, points_m[[0, *order, 4]], np.array(each)).impulses_m_s.sum()
        for order in orders
        for each in itertools.product(times_s, repeat=4)
        if all(is_safe[leg] for leg in zip((0, *order), (*order, 4), each, strict=True))
    )
    tour = tours.min_fuel_tour(RATE_RAD_S, points_m, times_s, spheres, 10.0, any_order=any_order)
    assert tour.impulses_m_s.sum() == pytest.approx(best_m_s, rel=1e-12)


def test_no_safe_tour_names_the_leg():
    points_m = np.array([on_circle(0), on_circle(20), on_circle(120)])
    with pytest.raises(RunError, match="waypoint 2"):
        tours.min_fuel_tour(RATE_RAD_S, points_m, maps.flight_times_s(10, *ALL_TIMES), RING, 0)
