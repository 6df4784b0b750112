"""Brute force for legs, from the exponential of Hill's equations: none of our closed forms."""

import math

import numpy as np

from flockstep.sim.missions.mission import Sphere

RATE_RAD_S = math.sqrt(3.986004415e14 / 6778136.3**3)  # at 400 km
LONGEST_S = 0.99 * math.pi / RATE_RAD_S
# Up to four orbits: each half orbit, and the roots of tan(p / 2) = 3 p / 8.
SINGULAR_RAD = sorted([*(math.pi * np.arange(1, 9)), 8.83874284, 15.36426129, 21.74712361])
_HILL = np.zeros((6, 6))  # by the angle, not the time
_HILL[:3, 3:] = np.eye(3)
_HILL[3, 0], _HILL[3, 4], _HILL[4, 3], _HILL[5, 2] = 3, 2, -2, -1


def on_circle(angle_deg, radius_m=1000.0):
    angle = math.radians(angle_deg)
    return np.array([radius_m * math.cos(angle), radius_m * math.sin(angle), 0.0])


def _flows(angle, doublings):
    small = _HILL * angle / 2**doublings
    jump = sum(np.linalg.matrix_power(small, n) / math.factorial(n) for n in range(10))
    flows = np.eye(6)[None]
    for _ in range(doublings):
        flows, jump = np.concatenate([flows, flows @ jump]), jump @ jump
    return np.concatenate([flows, jump[None]])


def _inverse(steering, min_gain):
    return np.linalg.pinv(steering, min_gain / np.linalg.norm(steering, 2))


def nearest_reachable_m(from_m, to_m, angle):
    """The point nearest to `to_m` at which a coast from `from_m` can end, at a singular angle."""
    jump = _flows(angle, 8)[-1]
    rest_m, steering = jump[:3, :3] @ from_m, jump[:3, 3:]
    return rest_m + steering @ _inverse(steering, 1e-4) @ (to_m - rest_m)


def end_point_matrices(time_s, doublings=10):
    """[F1 F2] at 2 ** doublings + 1 even times: positions from the two ends of a leg.

    A long leg has no velocity in a direction with a gain under 0.0314.
    """
    flows = _flows(RATE_RAD_S * time_s, doublings)
    jump = flows[-1]
    second = flows[:, :3, 3:] @ _inverse(jump[:3, 3:], 0.0314 * (time_s > LONGEST_S))
    return np.concatenate([flows[:, :3, :3] - second @ jump[:3, :3], second], -1)


def path_m(from_m, to_m, time_s, doublings=10):
    return end_point_matrices(time_s, doublings) @ np.concatenate([from_m, to_m])


def long_leg(random):
    """Its ends and its time. Two in three are at or near a singular time that their ends allow."""
    ends_m, angle = random.normal(0, 1000, (2, 3)), random.uniform(math.pi, 8 * math.pi)
    if random.random() < 2 / 3:
        angle = random.choice(SINGULAR_RAD)
        ends_m[1] = nearest_reachable_m(*ends_m, angle)
        angle += random.choice([0, -1, 1]) * 10 ** random.uniform(-3, -1)
    return ends_m, angle / RATE_RAD_S


def least_clearance_m(points_m, spheres):
    return min(
        np.min((np.linalg.norm(points_m - s.centre_m, axis=-1) - s.radius_m) * (2 * s.keep_out - 1))
        for s in spheres
    )


def grazing_spheres(random, points_m, gap_m):
    """A keep-out near the points and a keep-in about them, one of which they clear by `gap_m`."""
    near_m = points_m[random.integers(len(points_m))] + random.normal(0, 300, 3)
    middle_m = random.normal(0, 300, 3)
    out_gap_m, in_gap_m = random.permutation([gap_m, abs(gap_m) + 20])
    inner_m = np.linalg.norm(points_m - near_m, axis=-1).min() - out_gap_m
    outer_m = np.linalg.norm(points_m - middle_m, axis=-1).max() + in_gap_m
    return [
        Sphere(max(inner_m, 1e-3), True, tuple(near_m)),
        Sphere(outer_m, False, tuple(middle_m)),
    ]
