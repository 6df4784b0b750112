"""Legs of half an orbit and longer, in the nonlinear truth."""

import numpy as np
import pytest

import flockstep
from flockstep.sim.astro import hill
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from tests.hil.flights import long_legs
from tests.support import DATA

HOP = DATA / "cases/half-orbit-hop.toml"
WAYPOINTS = "control.waypoints.tour[0].waypoints"


def burns_m_s(flight):
    """The chaser's, at each tick, in the target's axes."""
    thrust, truth = flight.telemetry("thrust"), flight.truth()
    thrust = thrust[thrust["spacecraft"] == 0]
    axes = hill.axes(np.hstack([truth.position_m[:-1, 1], truth.velocity_m_s[:-1, 1]]))
    return np.einsum("tij,tj,t->ti", axes, thrust["force_n"], thrust["duration_s"] / 100)


def test_the_half_orbit_hop_is_two_radial_burns():
    flight = flockstep.run(HOP)
    fired_m_s = burns_m_s(flight)
    np.testing.assert_allclose(fired_m_s[[0, 2777]], [[-0.226, 0, 0]] * 2, atol=0.005)
    assert flight.summary.spacecraft[0].delta_v_m_s < 1.1 * 2 * 0.226
    assert flight.summary.spacecraft[0].final_error_m < 1
    assert not flight.summary.concerns


@pytest.mark.parametrize("duration_s", [5555, 16660])
def test_corrections_stay_small_through_every_singular_time_to_go(duration_s):
    """The 8 m across the plane cannot be steered at the start, and is made up on the way."""
    changes = {
        WAYPOINTS: [{"position_m": [0, -200, 8], "duration_s": duration_s}],
        "control.waypoints.correction_interval_s": 10,
        "step_s": 5,
        "duration_s": duration_s,
    }
    flight = flockstep.run(HOP, changes=changes)
    sizes_m_s = np.linalg.norm(burns_m_s(flight), axis=-1)
    assert sizes_m_s[0] == pytest.approx(800 / 3 / duration_s, rel=0.02)
    assert sizes_m_s[1:].max() < 2.1 * 8 * 0.00113  # twice the least that makes up 8 m
    assert flight.summary.spacecraft[0].final_error_m < 1.5


def test_a_random_flight_time_is_never_a_singular_one():
    leg = {"position_m": [0, -200, 300], "duration_s": 2700, "max_duration_s": 2850}
    for seed in range(10):
        mission = mission_for(load_scenario(HOP, {WAYPOINTS: [leg], "seed": seed}))
        assert abs(dict(mission.configuration(0))["waypoint"]["duration_s"] - 2777) > 27


@pytest.mark.slow
def test_random_tours_arrive_or_are_refused_and_never_cross():
    outcomes = [long_legs.fly(seed) for seed in range(1000, 1030)]
    arrived = [one for one in outcomes if one.ending == "arrived"]
    assert len(arrived) >= 10
    assert all(one.clearance_m > 0 for one in outcomes)
    assert all(one.ending != "leg_unsafe" for one in outcomes if one.spare_m > 50)
    assert np.median([one.miss_m for one in arrived]) < 1
    assert all(one.delta_v_m_s < 1.25 * one.planned_m_s + 0.2 for one in arrived)
