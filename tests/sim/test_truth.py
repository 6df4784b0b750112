"""The truth against Orekit, the rocket equation and SciPy."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import flockstep
from flockstep.sim.astro.bodies import BODIES, EARTH
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.world import World
from tests.support import CODEC, EXAMPLE, reference_data, summary_of

CASES = reference_data("propagation")["cases"]
FIELDS = {
    "earth_two_body": {"name": "earth", "degree": 0},
    "earth_j2": {"name": "earth", "degree": 2},
    "earth_j2_j6": {"name": "earth", "degree": 6},
    "mars_4x4": {"name": "mars", "degree": 4, "order": 4},
}
START = CASES[0]["state0"]


def drifting(state, **keys):
    craft = {
        "name": "a",
        "position_m": state[:3],
        "velocity_m_s": state[3:],
        **keys.pop("craft", {}),
    }
    return {"control": {"law": "none"}, "spacecraft": [craft], **keys}


def burn(scenario, force_n, duration_s):
    """The truth's last row, when each tick commands the same burn."""
    world = World(mission_for(load_scenario(scenario)))
    rows = world.begin_block(0, world.scenario.ticks)
    for row in range(rows):
        world.sense(row)
        world.outputs.put(row, 0, CODEC.encode("thrust", force_n=force_n, duration_s=duration_s))
        world.act(row)
    return world.truth[rows, 0]


@pytest.mark.parametrize("step_s", [1.0, 10.0, 60.0, 3600.0, 86400.0])
@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_within_a_centimetre_of_orekit_after_a_day(case, step_s):
    scenario = drifting(case["state0"], step_s=step_s, duration_s=86400, body=FIELDS[case["body"]])
    truth = flockstep.run(scenario).truth()
    for time_s, state in zip(case["t"], case["states"], strict=True):
        if time_s % step_s == 0:
            row = int(time_s / step_s)
            assert np.linalg.norm(truth.position_m[row, 0] - state[:3]) < 0.01
            assert np.linalg.norm(truth.velocity_m_s[row, 0] - state[3:]) < 1e-5


@pytest.mark.parametrize("name", ["earth", "mars"])
def test_the_bodies_have_the_published_constants(name):
    published, body = reference_data("gravity")[name], BODIES[name]
    assert (body.mu_m3_s2, body.radius_m) == (published["mu"], published["radius"])
    assert [list(row) for row in body.harmonics] == published["nmCS"]


def test_a_scenarios_own_constants_fly_as_the_named_body_does():
    case, mars = CASES[-1], reference_data("gravity")["mars"]
    body = {"name": "custom", "mu_m3_s2": mars["mu"], "radius_m": mars["radius"],
            "rotation_rad_s": mars["rotation_rate"], "harmonics": mars["nmCS"]}  # fmt: skip
    truth = flockstep.run(drifting(case["state0"], step_s=600, duration_s=86400, body=body)).truth()
    assert np.linalg.norm(truth.position_m[-1, 0] - case["states"][-1][:3]) < 0.01


def test_a_finite_burn_with_mass_flow_and_drag_matches_scipy():
    force_n, exhaust_m_s, area_m2 = np.array([30.0, -40.0, 0.0]), 100 * 9.80665, 100 / 50

    def rates(_, y, is_burning):
        r, wind = np.linalg.norm(y[:3]), y[3:6] - np.cross([0, 0, EARTH.rotation_rad_s], y[:3])
        density = 1e-10 * math.exp((EARTH.radius_m + 500e3 - r) / 60e3)
        force = is_burning * force_n - 0.5 * density * area_m2 * np.linalg.norm(wind) * wind
        gravity = -EARTH.mu_m3_s2 * y[:3] / r**3
        return [*y[3:6], *(gravity + force / y[6]), -is_burning * 50 / exhaust_m_s]

    expected = [*START, 100.0]
    for is_burning, span_s in [(True, 70), (False, 130)] * 3:
        solution = solve_ivp(rates, (0, span_s), expected, "DOP853", args=(is_burning,), rtol=1e-13)
        expected = solution.y[:, -1]
    scenario = drifting(
        START, step_s=200, duration_s=600, body={"degree": 0}, thruster={"isp_s": 100},
        drag={"density_kg_m3": 1e-10, "altitude_m": 500e3}, craft={"ballistic_coefficient_kg_m2": 50},
    )  # fmt: skip
    last = burn(scenario, force_n, 70)
    assert last[:7] == pytest.approx(expected, abs=1e-3)
    assert last[7] == pytest.approx(exhaust_m_s * math.log(100 / expected[6]))


@pytest.mark.parametrize(
    ("thruster", "delta_v_m_s"),
    [
        ({}, 0.5),
        ({"max_thrust_n": 1}, 0.1),
        ({"min_impulse_n_s": 51}, 0),
        ({"isp_s": 100, "propellant_kg": 0.01}, 980.665 * math.log(100 / 99.99)),
    ],
)
def test_the_thruster_keeps_its_own_limits_whatever_it_is_told(thruster, delta_v_m_s):
    scenario = drifting(START, step_s=10, duration_s=10, thruster=thruster)
    assert burn(scenario, [5, 0, 0], 10)[7] == pytest.approx(delta_v_m_s)


def test_thrust_errors_have_the_stated_spread():
    errors = {"scale_error": 0.05, "pointing_error_deg": 2}
    scenario = drifting(START, step_s=0.01, duration_s=0.01, thruster=errors)
    coasted = burn(scenario, [0, 0, 0], 0)[3:6]
    kicks = [burn({**scenario, "seed": n}, [1e4, 0, 0], 0.01)[3:6] - coasted for n in range(200)]
    assert np.std(kicks, 0) == pytest.approx([0.05, math.radians(2), math.radians(2)], rel=0.2)


def test_sensor_noise_has_its_own_and_its_common_part():
    noise = {"position_noise_m": 3, "common_position_noise_m": 4, "velocity_noise_m_s": 0.01}
    flight = flockstep.run(EXAMPLE, changes={"sensors": noise, "control.law": "none"})
    fixes, truth = flight.telemetry("fix"), flight.truth()
    position_m = fixes["position_m"].reshape(-1, 4, 3) - truth.position_m[:-1]
    velocity_m_s = fixes["velocity_m_s"].reshape(-1, 4, 3) - truth.velocity_m_s[:-1]
    assert position_m.std() == pytest.approx(5, rel=0.03)
    assert (position_m[:, 0] - position_m[:, 1]).std() == pytest.approx(3 * 2**0.5, rel=0.03)
    assert velocity_m_s.std() == pytest.approx(0.01, rel=0.03)


def test_reentry_stops_the_run_by_name():
    air = {"density_kg_m3": 1e-6, "altitude_m": 600e3}
    scenario = drifting(
        START, step_s=10, duration_s=9000, drag=air, craft={"ballistic_coefficient_kg_m2": 1e3}
    )
    assert summary_of(scenario).stopped.startswith("a hit the surface")
