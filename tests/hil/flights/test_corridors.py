"""Approach corridors in flight: kept to, lost in time, regained, and judged between ticks."""

import math

import numpy as np
import pytest

from benchmarks.corridors import approach, findings, flown, with_trouble
from flockstep.errors import InputError
from flockstep.sim.astro import clohessy_wiltshire as cw
from flockstep.sim.missions.loading import load_scenario
from tests.hill_equations import RATE_RAD_S
from tests.support import summary_of, warnings_of

V_BAR = {"axis": [0, -1, 0], "half_angle_deg": 10, "range_m": 300}


def near(start_m, *legs, corridors=(V_BAR,), velocity_m_s=(0, 0, 0), **changes):
    waypoints = [{"position_m": point_m, "duration_s": time_s} for point_m, time_s in legs]
    tours = [{"spacecraft": "chaser", "waypoints": waypoints}] if legs else []
    chaser = {"name": "chaser", "hill_position_m": start_m, "hill_velocity_m_s": velocity_m_s}
    return {
        "step_s": 5,
        "duration_s": 2500,
        "body": {"degree": 0},
        "reference": {"a_m": 6778136.3, "i_deg": 51.6},
        "control": {
            "law": "waypoints",
            "keep_out_m": 15,
            "abort_on": [],
            "waypoints": {"target": "target", "corridors": list(corridors), "tour": tours},
        },
        "spacecraft": [chaser, {"name": "target", "passive": True}],
        **changes,
    }


@pytest.mark.parametrize("seed", range(8))
def test_a_healthy_approach_from_10_km_holds_at_30_m(seed):
    values = approach(seed)
    flight = flown(values)
    assert findings(flight, values) == ["at the hold"]
    assert flight.left_s == math.inf
    assert flight.summary.passed


@pytest.mark.parametrize("kind", ["thruster-dead", "sensor-silent", "hold", "burn"])
def test_the_loss_is_told_before_the_truth_leaves(kind):
    left = 0
    for seed in range(8):
        values = with_trouble(approach(seed), kind)
        values["control"]["abort_on"] = []
        values["duration_s"] = approach(seed)["duration_s"] + 1000
        flight = flown(values)
        if flight.left_s < math.inf:
            left += 1
            assert flight.first_s("corridor_lost") < flight.left_s
            assert flight.breaches
    assert left


def test_a_burn_that_leaves_within_its_own_tick_is_told_at_that_tick():
    burn = {"name": "burn", "at_s": 500, "to": ["chaser"], "arguments": {"delta_v_m_s": [3, 0, 0]}}
    flight = flown(near([0, -40, 0], ([0, -40, 0], 100), command=[burn], duration_s=600))
    assert (flight.first_s("corridor_lost"), flight.left_s) == (500, 505)


@pytest.mark.parametrize("seed", [5, 47, 124, 187, 348])
def test_an_abort_may_leave_and_a_resume_comes_back_through_the_mouth(seed):
    values = with_trouble(approach(seed), "abort")
    flight = flown(values)
    assert flight.first_s("aborted") < flight.left_s < math.inf
    assert findings(flight, values) == ["at the hold"]


def test_they_bind_again_after_a_resume():
    values = with_trouble(approach(5), "abort")
    burn = {"delta_v_m_s": [3, 0, 0]}
    at_s = values["duration_s"] - 200
    values["command"].append({"name": "burn", "at_s": at_s, "to": ["chaser"], "arguments": burn})
    values["control"]["abort_on"] = []
    (breach,) = (one for one in flown(values).summary.hazards if one.kind == "breach")
    assert breach.time_s > at_s


def test_an_evasion_keeps_to_the_corridor():
    crossing = cw.coast(RATE_RAD_S, np.array([1, -81, 2, 0.05, -0.02, 0.12]), -1000.0).tolist()
    intruder = {"name": "intruder", "passive": True, "hill_position_m": crossing[:3]}
    widest_deg = []
    for range_m in (300, 1):
        values = near([0, -80, 0], ([0, -80, 0], 100), corridors=[V_BAR | {"range_m": range_m}])
        values["spacecraft"].append(intruder | {"hill_velocity_m_s": crossing[3:]})
        flight = flown(values)
        x, y, z = flight.positions_m.T
        widest_deg.append(np.degrees(np.arctan2(np.hypot(x, z), -y)).max())
        assert "keep_out_guarded" in flight.summary.events
        assert not flight.summary.hazards
    assert widest_deg[0] < 10 < widest_deg[1]


@pytest.mark.parametrize("seed", range(12))
def test_a_breach_between_ticks_is_found_to_the_centimetre(seed):
    """A drifter cuts the edge of the range, or just misses it, between ticks that are both clear."""
    random = np.random.default_rng(seed)
    depth_m, speed_m_s = random.choice([-1, 1]) * random.uniform(0.05, 2), random.uniform(1, 5)
    nearest = np.array([0, 300 - depth_m, 0, 0, 0, speed_m_s])
    start = cw.coast(RATE_RAD_S, nearest, -random.uniform(110, 190)).tolist()
    values = near(start[:3], velocity_m_s=start[3:], step_s=100, duration_s=300)
    breaches = summary_of(values).hazards
    dense = flown(values | {"step_s": 0.25})
    true_depth_m = 300 - np.linalg.norm(dense.positions_m, axis=-1).min()
    assert bool(breaches) == (true_depth_m > 0) == (depth_m > 0)
    for breach in breaches:
        assert float(breach.description.split()[2]) == pytest.approx(true_depth_m, abs=0.01)


@pytest.mark.parametrize(
    ("start_m", "leg", "settings", "error"),
    [
        ([0, -200, 0], ([0, -40, 0], 2000), {}, r"waypoints\[0\].*leaves the approach corridor by"),
        ([0, -400, 0], ([0, 400, 0], 100), {}, "leaves the approach corridor"),
        ([0, -200, 0], ([20, -40, 0], 200), {}, r"position_m.*44.7 m .* 26.6 deg off the axis"),
        ([0, 200, 0], ([0, -40, 0], 200), {}, r"spacecraft\[0\].*outside the approach corridor"),
        (
            [0, -200, 0],
            ([0, -40, 0], 200),
            {"margin_m": 8},
            r"by 6\.\d+ m, which is less than margin_m",
        ),
        ([0, -200, 0], ([0, -40, 0], 200), {"corridors": [V_BAR] * 5}, "corridors"),
        ([0, -200, 0], ([0, -40, 0], 200), {"corridors": [V_BAR | {"axis": [0, 0, 0]}]}, "zero"),
    ],
)
def test_a_tour_that_leaves_is_refused_at_load(start_m, leg, settings, error):
    values = near(start_m, leg)
    values["control"]["waypoints"] |= settings
    with pytest.raises(InputError, match=error):
        load_scenario(values)


def test_a_corridor_too_narrow_for_the_noise_is_warned_of():
    values = near([0, -200, 0], ([0, -40, 0], 200))
    assert "corridor" not in warnings_of(values, {"sensors.relative_position_noise_m": 0.5})
    assert "may lose it" in warnings_of(values, {"sensors.relative_position_noise_m": 2})


@pytest.mark.parametrize(
    ("point_m", "is_allowed"),
    [
        ([-50, 0, 0], True),  # another axis is an alternative,
        ([-200, 0, 0], True),  # from the longest range on
        ([60, -200, 0], True),  # in the wide part of the funnel
        ([27, -90, 0], False),  # at that angle in the narrow part
        ([0, 200, 0], False),
        ([0, 310, 0], True),
    ],
)
def test_the_core_and_the_ground_agree_on_several_corridors(point_m, is_allowed):
    wide, narrow = V_BAR | {"half_angle_deg": 20}, V_BAR | {"range_m": 100, "axis": [0, -5, 0]}
    corridors = [wide, {"axis": [-1, 0, 0], "half_angle_deg": 10, "range_m": 100}, narrow]
    waypoints = [{"position_m": point_m, "duration_s": 500}]
    upload = {"name": "upload_waypoints", "at_s": 5, "to": ["chaser"]}
    command = [upload | {"arguments": {"waypoints": waypoints}}]
    summary = summary_of(near([0, -500, 0], corridors=corridors, command=command, duration_s=10))
    assert ("command_rejected" not in summary.events) == is_allowed
    if is_allowed:
        load_scenario(near(point_m, (point_m, 50), corridors=corridors))
    else:
        with pytest.raises(InputError, match="outside the approach corridor"):
            load_scenario(near(point_m, (point_m, 50), corridors=corridors))
