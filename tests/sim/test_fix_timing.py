"""Sparse, late and mis-clocked fixes, read from the packets that the flight computers would get."""

import numpy as np
import pytest

from flockstep import InputError
from flockstep.onboard.core import gather_packets
from flockstep.sim.environment.coasting import coast
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.world import World
from tests.support import CODEC

STEP_S, FINE_STEP_S, DURATION_S = 20.0, 0.5, 400.0
BURN_DELAY_S, BURN_S = 4.0, 9.5  # in each tick
LATE = {"fix_latency_s": 3.0, "fix_jitter_s": 50.0, "clock_error_s": 0.05}
AIR = {"density_kg_m3": 1e-11, "altitude_m": 400e3}
REAL = {
    "epoch": "2025-03-20T00:00:00",
    "body": {"degree": 20, "order": 20},
    "forces": {"sun": True, "moon": True, "radiation_pressure": True},
    "drag": {"model": "nrlmsise-00"},
}


def scenario_with(sensors, fleet_size=2, **changes):
    fleet = [
        {"name": f"s{n}", "slot": {"dlambda_m": 1e4 * n}, "drag_area_m2": 1.0}
        for n in range(fleet_size)
    ]
    return load_scenario(
        {
            "step_s": STEP_S,
            "duration_s": DURATION_S,
            "reference": {"a_m": 6.8e6, "e": 0.005, "i_deg": 60},
            "control": {"law": "none"},
            "thruster": {"isp_s": 60},
            "sensors": sensors,
            "spacecraft": fleet,
        }
        | changes
    )


def thrust_at(time_s, step_s):
    """The same burns at any tick, each in another direction."""
    number, into_s = divmod(time_s, STEP_S)
    delay_s = max(0.0, BURN_DELAY_S - into_s)
    duration_s = max(0.0, min(step_s, BURN_DELAY_S + BURN_S - into_s) - delay_s)
    force_n = [5 * np.cos(number), 5 * np.sin(number), 2.0]
    return CODEC.encode("thrust", force_n=force_n, duration_s=duration_s, delay_s=delay_s)


def fly(scenario, block_rows=1000):
    """The truth at each tick, and all that was sent to the flight computers."""
    world, size = World(mission_for(scenario)), len(scenario.spacecraft)
    truth, stream = [], b""
    while len(truth) < scenario.ticks:
        rows = world.begin_block(len(truth), block_rows)
        for row in range(rows):
            world.sense(row)
            thrust = thrust_at((len(truth) + row) * scenario.step_s, scenario.step_s)
            for index in range(size):
                world.outputs.put(row, index, thrust)
            world.act(row)
        truth.extend(world.truth[:rows, :size, :6].copy())
        stream += world.inputs.between(0, rows).data.tobytes()
    return np.array(truth), stream


def fixes_of(scenario, name="fix"):
    """Each one's spacecraft, time and state."""
    packets = gather_packets(fly(scenario)[1], CODEC, name)
    states = np.hstack([packets["position_m"], packets["velocity_m_s"]])
    return packets["spacecraft"], packets["time_ns"] / 1e9, states


def between_ticks(truth, spacecraft, times_s):
    """By Hermite's cubic, which is good to a micrometre over a fine tick."""
    ticks, u = np.divmod(times_s / FINE_STEP_S, 1)
    before, after = (truth[ticks.astype(int) + n, spacecraft] for n in (0, 1))
    mean_m_s, u = (after[:, :3] - before[:, :3]) / FINE_STEP_S, u[:, None]
    cubic = before[:, 3:] + after[:, 3:] - 2 * mean_m_s
    square = mean_m_s - before[:, 3:] - cubic
    position_m = before[:, :3] + FINE_STEP_S * u * (before[:, 3:] + u * (square + u * cubic))
    return position_m, before[:, 3:] + u * (2 * square + 3 * u * cubic)


@pytest.mark.parametrize("world", [{}, {"drag": AIR}, REAL], ids=["j2", "drag", "real"])
@pytest.mark.parametrize("sensors", [LATE, {"clock_error_s": 0.5}], ids=["late", "early"])
def test_a_fix_is_the_truth_at_its_stamp_through_burns(sensors, world):
    spacecraft, times_s, states = fixes_of(scenario_with(sensors, 4, **world))
    fine, _ = fly(scenario_with({}, 4, step_s=FINE_STEP_S, **world))
    flown = times_s >= 0
    position_m, velocity_m_s = between_ticks(fine, spacecraft[flown], times_s[flown])
    assert flown.sum() > 60
    assert states[flown, :3] == pytest.approx(position_m, abs=3e-4)
    assert states[flown, 3:] == pytest.approx(velocity_m_s, abs=3e-6)


def test_a_box_that_turns_has_the_drag_that_it_had_then():
    box = {"name": "box", "mass_kg": 4.0, "face_areas_m2": [0.01, 0.3, 0.3]}
    scenario = scenario_with(
        {"fix_latency_s": 3 * STEP_S + 1e-9},
        spacecraft=[box],
        drag=AIR,
        attitude={"max_rate_deg_s": 0.5},
        thruster={"directions": [[1, 0, 0]], "max_thrust_n": 0.1},
    )
    world = World(mission_for(scenario))
    turn = CODEC.encode("attitude_command", quaternion=[1.0, 0.0, 0.0, 0.0])
    rows = world.begin_block(0, scenario.ticks)
    for row in range(rows):
        world.sense(row)
        world.outputs.put(row, 0, turn)
        world.act(row)
    fixes = gather_packets(world.inputs.between(0, rows).data.tobytes(), CODEC, "fix")
    assert fixes["position_m"][3:] == pytest.approx(world.truth[: rows - 3, 0, :3], abs=2e-5)


def test_a_fix_from_before_the_start_is_on_the_coast_that_leads_to_it():
    scenario = scenario_with({"fix_latency_s": 70.0}, drag=AIR)
    spacecraft, times_s, states = fixes_of(scenario)
    start = fly(scenario)[0][0]
    assert times_s[:8].tolist() == [-70, -70, -50, -50, -30, -30, -10, -10]
    for index, time_s, state in zip(spacecraft[:8], times_s, states, strict=False):
        arrived = coast(scenario, int(index), state, round(-time_s * 1e9), 1)[0]
        assert arrived == pytest.approx(start[index], abs=1e-4)


def test_the_prior_reading_is_from_just_before_the_first_fix():
    scenario = scenario_with(LATE)
    _, times_s, states = fixes_of(scenario)
    _, prior_times_s, priors = fixes_of(scenario, "prior_reading")
    assert prior_times_s.tolist() == times_s[:2].tolist()
    moved_m = 0.1 * (priors[:, 3:] + states[:2, 3:]) / 2
    assert states[:2, :3] - priors[:, :3] == pytest.approx(moved_m, abs=1e-4)


@pytest.mark.parametrize(("interval_s", "ticks"), [(60.0, 3), (41.0, 3), (5.0, 1)])
def test_fixes_come_on_one_grid_of_whole_ticks(interval_s, ticks):
    _, times_s, _ = fixes_of(scenario_with({"fix_interval_s": interval_s}))
    assert times_s.tolist() == np.arange(0, DURATION_S, ticks * STEP_S).repeat(2).tolist()


def ages_s(sensors, seed=0):
    _, times_s, _ = fixes_of(scenario_with(sensors, 32, seed=seed))
    return np.arange(0, DURATION_S, STEP_S)[:, None] - times_s.reshape(-1, 32)


def test_jitter_is_even_and_drawn_for_each_fix():
    drawn = (ages_s({"fix_latency_s": 3.0, "fix_jitter_s": 2.0}) - 3.0) / 2.0
    assert np.quantile(drawn, [0, 0.25, 0.5, 1]) == pytest.approx([0, 0.25, 0.5, 1], abs=0.06)
    assert 0 <= drawn.min() < drawn.max() <= 1
    assert len(np.unique(drawn)) == drawn.size


def test_a_clocks_error_is_constant_and_of_either_sign():
    errors_s = np.hstack([ages_s({"clock_error_s": 0.05}, seed) for seed in range(8)])
    assert np.ptp(errors_s, axis=0).max() < 1e-9
    assert (errors_s.mean(), errors_s.std()) == pytest.approx((0, 0.05), abs=0.01)


def test_the_block_size_changes_nothing():
    scenario = scenario_with(LATE | {"fix_interval_s": 40.0, "position_noise_m": 1.0})
    assert fly(scenario)[1] == fly(scenario, block_rows=1)[1] == fly(scenario, block_rows=3)[1]


def test_errors_and_faults_act_on_a_late_fix_as_it_arrives():
    faults = [
        {"kind": f"sensor-{kind}", "spacecraft": "s0", "start_s": start_s, "end_s": start_s + 80}
        for kind, start_s in (("stuck", 80.0), ("wild", 200.0), ("silent", 320.0))
    ]
    sensors = LATE | {"fix_interval_s": 40.0}
    _, true_times_s, true = fixes_of(scenario_with(sensors, 1))
    _, times_s, states = fixes_of(scenario_with(sensors | {"position_bias_m": 1}, 1, fault=faults))
    assert times_s.tolist() == true_times_s[:8].tolist()
    assert (states[2:4] == states[1]).all()
    errors_m = np.linalg.norm(states[:, :3] - true[:8, :3], axis=1)
    assert errors_m[5:7].min() > 100
    assert errors_m[[1, 4, 7]] == pytest.approx(errors_m[0], abs=1e-6)
    assert 0.01 < errors_m[0] < 6


@pytest.mark.parametrize("key", ["fix_latency_s", "fix_jitter_s", "clock_error_s"])
def test_an_age_that_can_exceed_32_ticks_is_refused(key):
    most_s = 32 * STEP_S / (5 if key == "clock_error_s" else 1)
    assert len(fixes_of(scenario_with({key: most_s}))[0]) == 2 * DURATION_S / STEP_S
    with pytest.raises(InputError, match=rf"sensors\.{key}.*32 ticks"):
        scenario_with({key: most_s + 1})
