"""Biased and correlated fixes, read from the packets that the flight computers would get."""

import math

import numpy as np
import pytest

from flockstep import InputError
from flockstep.onboard.core import gather_packets
from flockstep.sim.astro import hill
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.world import World
from tests.support import CODEC

STEP_S, FLEET_SIZE = 20.0, 32
SIGMAS = np.array([3.0] * 3 + [0.02] * 3)
BIASED = {"position_bias_m": 3.0, "velocity_bias_m_s": 0.02}
CORRELATED = {
    "correlated_position_noise_m": 3.0,
    "correlated_velocity_noise_m_s": 0.02,
    "correlation_time_s": 5 * STEP_S,
}


def scenario_with(sensors, ticks=1, seed=0):
    fleet = [{"name": f"s{n}", "slot": {"dlambda_m": 1e5 * n}} for n in range(FLEET_SIZE)]
    return {
        "seed": seed,
        "step_s": STEP_S,
        "duration_s": ticks * STEP_S,
        "reference": {"a_m": 7e6, "e": 0.02, "i_deg": 60},
        "control": {"law": "none"},
        "sensors": sensors,
        "spacecraft": fleet,
    }


def readings(sensors, ticks=1, seed=0, block_rows=1000):
    """The truth and the fixes, by tick and spacecraft, and the prior readings."""
    world = World(mission_for(load_scenario(scenario_with(sensors, ticks, seed))))
    truth, stream = [], b""
    while len(truth) < ticks:
        rows = world.begin_block(len(truth), block_rows)
        for row in range(rows):
            world.sense(row)
            world.act(row)
        truth.extend(world.truth[:rows, :FLEET_SIZE, :6].copy())
        stream += world.inputs.between(0, rows).data.tobytes()
    fixes, prior = (
        np.hstack([packets["position_m"], packets["velocity_m_s"]])
        for packets in (gather_packets(stream, CODEC, name) for name in ("fix", "prior_reading"))
    )
    return np.array(truth), fixes.reshape(ticks, FLEET_SIZE, 6), prior


def errors(sensors, **options):
    truth, fixes, _ = readings(sensors, **options)
    return (fixes - truth) / SIGMAS


def test_a_bias_is_constant_in_the_orbits_axes():
    truth, fixes, _ = readings(BIASED, ticks=150)
    error = (fixes - truth) / SIGMAS
    turned = np.einsum("tsij,tspj->tspi", hill.axes(truth), error.reshape(150, -1, 2, 3))
    assert np.ptp(turned, axis=0).max() < 1e-6
    assert np.ptp(error, axis=0).mean() > 0.5


@pytest.mark.parametrize("sensors", [BIASED, CORRELATED])
def test_the_first_fix_has_the_whole_error_with_each_axis_independent(sensors):
    first = np.concatenate([errors(sensors, seed=seed)[0] for seed in range(12)])
    assert np.abs(first.mean(0)).max() < 0.2
    assert np.cov(first.T) == pytest.approx(np.eye(6), abs=0.25)


def test_correlated_noise_keeps_its_size_and_forgets_at_its_correlation_time():
    error = errors(CORRELATED, ticks=600)
    for lag in (0, 1, 5, 15):
        covariance = (error[lag:] * error[: len(error) - lag]).mean((0, 1))
        assert covariance == pytest.approx([math.exp(-lag / 5)] * 6, abs=0.08)
    assert abs((error[:, 1:] * error[:, :-1]).mean()) < 0.03  # between spacecraft


def test_the_block_size_changes_nothing():
    sensors = BIASED | CORRELATED | {"position_noise_m": 1.0}
    assert np.array_equal(errors(sensors, ticks=20), errors(sensors, ticks=20, block_rows=3))


def test_the_errors_add_and_leave_each_others_draws_alone():
    white = {"position_noise_m": 1.0, "common_velocity_noise_m_s": 0.01}
    apart = sum(errors(sensors, ticks=5) for sensors in (white, BIASED, CORRELATED))
    assert errors(white | BIASED | CORRELATED, ticks=5) == pytest.approx(apart, abs=1e-6)


def test_the_prior_reading_shares_the_first_fixs_errors():
    truth, fixes, prior = readings(BIASED | CORRELATED)
    assert prior - readings({})[2] == pytest.approx(fixes[0] - truth[0], abs=1e-6)


@pytest.mark.parametrize("key", ["correlated_position_noise_m", "correlated_velocity_noise_m_s"])
def test_correlated_noise_needs_its_time(key):
    with pytest.raises(InputError, match=rf"sensors\.correlation_time_s.*{key}"):
        load_scenario(scenario_with({key: 1.0}))
