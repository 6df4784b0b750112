"""The truth's attitude, nozzles and faces, against SciPy and closed forms."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

import flockstep
from flockstep import InputError
from flockstep.sim.astro import hill
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.vehicles import yaw_pitch_roll_deg
from tests.sim.slews import LONE, errors, rotation_of, scripted_truth

AGILITY = {"max_rate_deg_s": 1.0, "max_acceleration_deg_s2": 0.1}
LVLH = Rotation.from_matrix(np.transpose([[0, 1, 0], [0, 0, -1], [-1, 0, 0]]))
FACES_M2 = np.array([0.01, 0.03, 0.2])
BOX = [{"name": "a", "mass_kg": 10.0, "face_areas_m2": FACES_M2.tolist()}]
MU_M3_S2, RADIUS_M, SPIN_RAD_S = 3.986004415e14, 6378136.3, 7.292115e-5


@pytest.mark.parametrize("seed", [0, 1, 1188])
def test_slews_match_an_independent_integration_and_keep_their_limits(seed):
    miss_deg, rate, acceleration = errors(seed)
    assert miss_deg < 0.01
    assert 0.5 < rate < 1 + 1e-6
    assert acceleration < 1.01


def test_rest_is_yaw_pitch_and_roll_from_the_local_vertical():
    angles_deg = [40, -25, 130]
    values = {"step_s": 10, "duration_s": 10, "attitude": {"rest_deg": angles_deg}}
    attitude = flockstep.run(LONE | values).truth().attitude[-1, 0]
    expected = LVLH * Rotation.from_euler("ZYX", angles_deg, degrees=True)
    assert (rotation_of(attitude) * expected.inv()).magnitude() < 1e-6
    assert yaw_pitch_roll_deg(attitude) == pytest.approx(angles_deg, abs=1e-4)


def test_the_unit_reports_its_pointing_error_and_not_its_knowledge_error():
    unit = {"pointing_error_deg": 0.3, "knowledge_error_deg": 0.4}
    flight = flockstep.run(LONE | {"step_s": 1, "duration_s": 2000, "attitude": unit})
    reported_deg = np.degrees(flight.telemetry("pointing")["error_rad"])
    true_deg = flight.truth().pointing_error_deg
    assert math.sqrt(np.mean(reported_deg**2) / 3) == pytest.approx(0.3, rel=0.05)
    assert math.sqrt(np.mean(true_deg**2) / 3) == pytest.approx(0.5, rel=0.05)


def test_thrust_and_drag_follow_a_slew_as_scipy_has_them():
    """A quarter turn in yaw takes 100 s. Two nozzles fire once it is over, for a whole long tick."""
    turned = LVLH * Rotation.from_euler("Z", 90, degrees=True)
    values = {
        "step_s": 300,
        "duration_s": 900,
        "body": {"degree": 0},
        "drag": {"density_kg_m3": 1e-11, "altitude_m": 400e3},
        "attitude": AGILITY,
        "thruster": {"directions": [[1, 0, 0], [0, 3, 4]], "nozzle_thrust_n": [0.1, 0.2]},
        "spacecraft": BOX,
    }

    def script(tick):
        return {
            "attitude_command": {"quaternion": turned.as_quat(scalar_first=True)},
            "thrust": {"force_n": [0, 0, 0], "duration_s": 300.0 * (tick == 1)},
            "nozzle_firing": {"on_time_s": [300, 75] + [0] * 14},
        }

    def slope(t, y):
        yaw_deg = np.select(
            [t < 10, t < 90, t < 100], [t * t / 20, t - 5, 90 - (100 - t) ** 2 / 20], 90
        )
        axes = hill.axes(y).T @ (LVLH * Rotation.from_euler("Z", yaw_deg, degrees=True)).as_matrix()
        wind, radius_m = y[3:] - np.cross([0, 0, SPIN_RAD_S], y[:3]), np.linalg.norm(y[:3])
        density = 1e-11 * math.exp((RADIUS_M + 400e3 - radius_m) / 60e3)
        force_n = -0.5 * density * 2.2 * (FACES_M2 @ np.abs(wind @ axes)) * wind
        force_n += axes @ [0.1, 0.03, 0.04] * (300 <= t < 600)
        return np.append(y[3:], force_n / 10 - MU_M3_S2 * y[:3] / radius_m**3)

    truth = scripted_truth(values, script)
    state = truth[0, :6]
    for span_s in ((0, 100), (100, 300 - 1e-9), (300, 600 - 1e-9), (600, 900)):
        state = solve_ivp(slope, span_s, state, "DOP853", rtol=1e-12, atol=1e-9).y[:, -1]
    assert np.linalg.norm(truth[-1, :3] - state[:3]) < 0.02  # the slew's tick has its mean area
    assert truth[-1, 7] == pytest.approx((0.1 * 300 + 0.2 * 75) / 10)


@pytest.mark.parametrize("force", ["drag", "sunlight"])
def test_with_an_epoch_a_box_feels_what_a_sphere_of_its_cross_section_does(force):
    """The Sun is along +x at the equinox, and this orbit's normal points at it."""
    values = LONE | {
        "epoch": "2024-03-20T03:06:00",
        "step_s": 60,
        "duration_s": 1200,
        "body": {"degree": 0},
        "reference": {"a_m": 6.8e6, "i_deg": 90 if force == "sunlight" else 0, "raan_deg": 90},
        **({"drag": {"model": "nrlmsise-00"}} if force == "drag" else {}),
        "forces": {"radiation_pressure": force == "sunlight"},
    }

    def end_m(craft, **more):
        return flockstep.run(values | {"spacecraft": craft, **more}).truth().position_m[-1, 0]

    def sphere_m(area_m2):
        return end_m([{"name": "a", "mass_kg": 10.0, "drag_area_m2": area_m2}])

    broadside_deg = [0, 90, 0] if force == "drag" else [0, 0, 90]
    box_m = end_m(BOX, attitude={"rest_deg": broadside_deg})
    effect_m = np.linalg.norm(sphere_m(0.2) - sphere_m(1e-9))
    assert np.linalg.norm(box_m - sphere_m(0.2)) < 0.01 * effect_m
    assert np.linalg.norm(end_m(BOX, attitude={}) - box_m) > 0.8 * effect_m


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"thruster.directions": [[1, 0, 0], [0, 0, 0]]}, r"thruster\.directions\[1\]"),
        ({"thruster.directions": []}, r"thruster\.directions"),
        ({"thruster.directions": [[1, 0, 0]] * 17}, r"thruster\.directions"),
        ({"spacecraft.1.thruster": {"directions": [[0, 0, 0]]}}, r"spacecraft\[1\]\.thruster\.dir"),
        ({"thruster.nozzle_thrust_n": [1, 1]}, r"thruster\.nozzle_thrust_n: has 2"),
        ({"thruster.nozzle_thrust_n": [1e-4]}, r"thruster\.min_impulse_n_s.*nozzle 0"),
        ({"thruster.nozzle_thrust_n": [1e-13]}, r"thruster\.nozzle_thrust_n"),
        ({"thruster": {"misalignment_deg": 1}}, r"misalignment_deg: needs thruster\.directions"),
        ({"attitude.max_rate_deg_s": 0}, r"attitude\.max_rate_deg_s"),
        ({"spacecraft.0.face_areas_m2": [0, 0, 0]}, r"spacecraft\[0\]\.face_areas_m2"),
        ({"spacecraft.0.drag_area_m2": 1}, r"face_areas_m2: cannot be given with drag_area_m2"),
        ({"fault": [{"kind": "thruster-dead", "spacecraft": "lead", "nozzle": 1}]}, r"\.nozzle"),
        ({"fault": [{"kind": "tank-empty", "spacecraft": "lead", "nozzle": 0}]}, r"\.nozzle"),
    ],
)
def test_a_layout_that_cannot_work_is_refused_by_its_key(changes, key):
    with pytest.raises(InputError, match=key):
        load_scenario("cubesat-pair", changes)


def test_faces_need_an_attitude_and_a_nozzles_fault_needs_nozzles():
    with pytest.raises(InputError, match=r"spacecraft\[0\]\.face_areas_m2: needs \[attitude\]"):
        load_scenario("reconfigure", {"spacecraft.0.face_areas_m2": [1, 1, 1]})
    fault = {"kind": "thruster-weak", "spacecraft": "chief", "nozzle": 0}
    with pytest.raises(InputError, match=r"fault\[0\]\.nozzle: chief has no thruster\.directions"):
        load_scenario("reconfigure", {"fault": [fault]})
