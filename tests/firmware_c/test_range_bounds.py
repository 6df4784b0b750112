"""The bounds by which the guard passes over a neighbour, against integrated orbits.

python -m tests.firmware_c.test_range_bounds SEED COUNT
"""

import sys
from dataclasses import astuple
from typing import NamedTuple

import numpy as np
import pytest

from flockstep import theory
from flockstep.onboard._core import ffi, lib

BODIES = {"earth": theory.Body(), "mars": theory.Body(4.282837e13, 3396200.0, 1.96e-3)}
STEPS = 600
KICK_M_S = 1e-4


def rates(body, states):
    position_m = states[..., :3]
    radius_m = np.linalg.norm(position_m, axis=-1, keepdims=True)
    oblate = 1.5 * body.j2 * (body.radius_m / radius_m) ** 2
    pull = 1 + oblate * ([1, 1, 3] - 5 * (position_m[..., 2:] / radius_m) ** 2)
    return np.concatenate([states[..., 3:], -body.mu_m3_s2 * pull * position_m / radius_m**3], -1)


def path(body, states, duration_s):
    """By Runge and Kutta, with each case's own step."""
    h, points = duration_s[:, None] / STEPS, [states]
    for _ in range(STEPS):
        a = rates(body, states)
        b = rates(body, states + h / 2 * a)
        c = rates(body, states + h / 2 * b)
        states = states + h / 6 * (a + 2 * b + 2 * c + rates(body, states + h * c))
        points.append(states)
    return np.array(points)


def draw_orbits(body, chance):
    """The reference's elements, and our state near it."""
    e = chance.choice([0, 0.001, 0.05, chance.uniform(0, 0.7)])
    a_m = body.radius_m * chance.choice([1.07, 1.2, 5]) / (1 - e)
    i_rad = chance.choice([0, 0.015, 0.03, np.pi - 0.03, np.pi, *chance.uniform(0, np.pi, 5)])
    reference = [a_m, e, i_rad, *chance.uniform(-np.pi, np.pi, 3)]
    lead_rad = chance.choice([0, chance.uniform(-3, 3)])
    state = theory.MeanElements(*reference[:5], reference[5] + lead_rad).to_state(body)
    scale = 10 ** chance.uniform(-7, -3) * np.repeat([a_m, np.sqrt(body.mu_m3_s2 / a_m)], 3)
    return reference, state + (1 - e) ** 2 * scale * chance.normal(size=6)


class Cases(NamedTuple):
    floor_m: np.ndarray
    farthest_m: np.ndarray
    leverage_s: np.ndarray
    least_m: np.ndarray  # these three are as flown
    most_m: np.ndarray
    moved_s: np.ndarray


def fly_cases(body, seed, count):
    """Each neighbour is flown back from a pass, most of which are near for the orbit's size."""
    chance = np.random.default_rng(seed)
    references, own = map(
        np.array, zip(*(draw_orbits(body, chance) for _ in range(count)), strict=True)
    )
    rate_rad_s = np.sqrt(body.mu_m3_s2 / references[:, 0] ** 3)
    ahead_s = 10 ** chance.uniform(-1.3, 0.9, count) / rate_rad_s
    pass_s = ahead_s * chance.uniform(-0.1, 1.1, count)
    size_m = 10 ** chance.uniform(1, 4.7, (count, 1))
    offset = chance.normal(size=(count, 6)) * chance.choice([1, 1, 0.01], (count, 6)) * size_m
    offset[:, :3] *= 10 ** chance.uniform(-2, 0.5, (count, 1))
    offset[:, 3:] *= rate_rad_s[:, None]
    other = path(body, path(body, own, pass_s)[-1] + offset, -pass_s)[-1]
    kicked = own + KICK_M_S * np.eye(6)[3:, None]

    flown_m = path(body, np.array([own, other, *kicked]), ahead_s)[..., :3]
    apart_m = flown_m[:, 1] - flown_m[:, 0]
    chords_m = np.diff(apart_m, axis=0)
    share = np.clip(-(apart_m[:-1] * chords_m).sum(-1) / (chords_m**2).sum(-1), 0, 1)
    least_m = np.linalg.norm(apart_m[:-1] + share[..., None] * chords_m, axis=-1).min(0)
    by_burn_s = (flown_m[::20, 2:] - flown_m[::20, :1]).transpose(0, 2, 1, 3) / KICK_M_S
    moved_s = np.linalg.norm(by_burn_s, 2, (2, 3)).max(0)

    bounds, found = np.full((count, 3), np.nan), ffi.new("float[3]")
    for n in range(count):
        given = (astuple(body), references[n], own[n], other[n])
        if lib.theory_range_bounds(*map(list, given), ahead_s[n], found):
            bounds[n] = list(found)
    columns = [*bounds.T, least_m, np.linalg.norm(apart_m, axis=-1).max(0), moved_s]
    return Cases(*(column[~np.isnan(bounds[:, 0])] for column in columns))


@pytest.fixture(scope="module", params=BODIES)
def cases(request):
    return fly_cases(BODIES[request.param], 1, 400)


def test_no_neighbour_comes_under_the_floor(cases):
    assert (cases.floor_m <= cases.least_m).all()


def test_the_floor_is_near_the_range_of_a_neighbour_that_keeps_its_distance(cases):
    is_steady = (cases.least_m > cases.farthest_m / 8) & (cases.farthest_m < 20_000)
    assert is_steady.sum() > 20
    assert np.median(cases.floor_m[is_steady] / cases.least_m[is_steady]) > 0.8


def test_no_neighbour_goes_beyond_the_reach_of_its_elements(cases):
    is_used = cases.floor_m > 0
    assert (cases.most_m <= cases.farthest_m)[is_used].all()


def test_no_burn_has_more_leverage(cases):
    assert (cases.moved_s <= cases.leverage_s).all()


if __name__ == "__main__":
    for name, body in BODIES.items():
        seed, count = map(int, sys.argv[1:])
        parts = [fly_cases(body, seed + n, 1000) for n in range(count // 1000)]
        flown = Cases(*map(np.concatenate, zip(*parts, strict=True)))
        is_used = flown.floor_m > 0
        print(
            f"{name}: {is_used.sum()} of {len(is_used)} have a floor. At most, "
            f"floor / range is {(flown.floor_m / flown.least_m).max():.4f}, "
            f"range / farthest {(flown.most_m / flown.farthest_m)[is_used].max():.4f}, "
            f"and leverage / its bound {(flown.moved_s / flown.leverage_s).max():.4f}"
        )
