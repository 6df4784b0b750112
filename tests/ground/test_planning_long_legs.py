"""The planner's legs of half an orbit and longer, against brute force."""

import numpy as np

from flockstep.ground.planning import maps
from flockstep.ground.planning.legs import Legs
from flockstep.ground.planning.spreads import smooth_ranges_s, spread_m
from flockstep.ground.planning.verdicts import judge
from flockstep.sim.astro import clohessy_wiltshire as cw
from flockstep.sim.missions.mission import Sphere
from tests.hill_equations import RATE_RAD_S, grazing_spheres, least_clearance_m, long_leg, path_m


def test_paths_and_verdicts_for_one_time():
    random = np.random.default_rng(1)
    verdicts = []
    for _ in range(60):
        ends_m, time_s = long_leg(random)
        points_m, leg = path_m(*ends_m, time_s, 12), Legs.between(RATE_RAD_S, *ends_m, time_s)
        np.testing.assert_allclose(leg.paths_m(len(points_m))[0], points_m, atol=1e-3)
        np.testing.assert_allclose(
            leg.misses_m, np.linalg.norm(points_m[-1] - ends_m[1]), atol=1e-3
        )
        spheres = grazing_spheres(random, points_m, random.choice([-0.01, 5.0]))
        verdicts.append(judge(RATE_RAD_S, *ends_m, (time_s, time_s), spheres).verdict)
        assert verdicts[-1] != ("unsafe" if least_clearance_m(points_m, spheres) > 0 else "safe")
    assert min(verdicts.count("safe"), verdicts.count("unsafe")) > 20


def test_no_shorter_leg_is_further_off_than_the_spread():
    random = np.random.default_rng(2)
    for _ in range(100):
        ends_m, time_s = long_leg(random)
        first_s = smooth_ranges_s(RATE_RAD_S, time_s - 10 ** random.uniform(-1, 2), time_s)[-1, 0]
        legs = Legs.between(RATE_RAD_S, *ends_m, [first_s, time_s])
        one, other = cw.coast(RATE_RAD_S, legs.starts[:, None], np.linspace(0, first_s, 300))
        bound_m = spread_m(legs[1:], ends_m[1], np.array([time_s - first_s]))
        assert np.linalg.norm((one - other)[:, :3], axis=-1).max() <= bound_m


def test_a_small_sphere_cannot_hide_in_a_range_that_spans_singular_times():
    ends_m = np.array([[0.0, -1000, 0], [0, -200, 0]])
    for time_s in (2776.3, 4000.7, 5541.1, 5600.9):
        speck = Sphere(0.05, centre_m=tuple(path_m(*ends_m, time_s)[400]))
        assert judge(RATE_RAD_S, *ends_m, (2000, 6000), [speck]).verdict == "unsafe"


def test_a_map_holds_only_legs_that_arrive_and_are_clear(monkeypatch):
    monkeypatch.setattr(maps, "_MAX_TIMES", 40)
    from_m, spheres = np.array([0.0, -1000, 100]), [Sphere(600.0)]
    found = maps.feasibility_map(RATE_RAD_S, from_m, 1000.0, spheres, 9000.0)
    cells = np.argwhere(found.outward & (found.times_s > 2700))
    for angle, time in np.random.default_rng(3).choice(cells, 60):
        points_m = path_m(from_m, found.waypoints_m[angle], found.times_s[time])
        assert least_clearance_m(points_m, spheres) > 0
        assert np.linalg.norm(points_m[-1] - found.waypoints_m[angle]) < 3
    assert not found.outward[:, np.abs(found.times_s - 2777) < 27].any()
    assert (np.abs(found.times_s - 2777) < 27).any()
