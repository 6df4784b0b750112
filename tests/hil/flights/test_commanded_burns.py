"""The `burn` command, judged by the truth."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import flockstep
from flockstep.ground.cli import main
from flockstep.ground.recording.reader import Recording
from flockstep.ground.recording.summarising import _tally
from flockstep.sim.astro import hill
from flockstep.sim.missions.loading import load_scenario
from tests.hil.flights import long_burns
from tests.support import CODEC, DATA, summary_of

PAIR = {
    "step_s": 20.0,
    "duration_s": 600.0,
    "reference": {"a_m": 6778137.0, "i_deg": 51.6, "osculating": True},
    "control": {"law": "none"},
    "thruster": {"max_thrust_n": 0.5},  # 0.1 m/s in a tick
    "spacecraft": [
        {"name": "a", "hill_position_m": [0.0, -1000.0, 0.0]},
        {"name": "b", "hill_position_m": [0.0, 0.0, 0.0]},
    ],
}


def burn(*delta_v_m_s, at_s=0.0, to="a"):
    return {"name": "burn", "at_s": at_s, "to": [to], "arguments": {"delta_v_m_s": delta_v_m_s}}


def fly(*commands, source=PAIR, **changes):
    return flockstep.run(source, changes={"command": list(commands), **changes})


def values_of(flight, event):
    events = flight.telemetry("event")
    return events["value"][events["event"] == CODEC.dictionary.events[event].id].tolist()


def reason(name):
    return CODEC.dictionary.enums["reason"][name]


@pytest.mark.parametrize("thruster", [{}, {"max_thrust_n": 0.5, "min_impulse_n_s": 3.0}])
def test_it_is_fired_in_axes_that_turn_with_the_spacecraft(thruster):
    wanted_m_s = np.array([0.6, -0.9, 1.8]) * 2.01 / 2.1  # the last 0.01 is under the minimum
    flight = fly(burn(*wanted_m_s.tolist()), thruster=thruster)
    thrust, truth = flight.telemetry("thrust"), flight.truth()
    states = np.hstack([truth.position_m[:, 0], truth.velocity_m_s[:, 0]])
    thrust = thrust[thrust["spacecraft"] == 0]
    fired_m_s = np.zeros(3)
    for one, before, after in zip(thrust, states, states[1:], strict=False):
        middle = before + (after - before) * one["duration_s"] / 2 / PAIR["step_s"]
        fired_m_s += hill.axes(middle) @ one["force_n"] * one["duration_s"] / 100
    np.testing.assert_allclose(fired_m_s, wanted_m_s, atol=2e-5)
    assert values_of(flight, "burn_ended") == [pytest.approx(2.01)]
    assert flight.summary.spacecraft[0].delta_v_m_s == pytest.approx(2.01)
    assert not flight.summary.concerns


@pytest.mark.parametrize("step_s", [10, 300, 1800, 86400])
def test_a_burn_of_forty_hours_ends_in_one_place_at_any_tick(step_s):
    flight = flockstep.run(DATA / "cases/burn-long-tick.toml", changes={"step_s": step_s})
    assert math.dist(flight.truth().position_m[-1, 0], (4763070, 2566639, 4364729)) < 200
    assert values_of(flight, "burn_ended") == [pytest.approx(30)]


@pytest.mark.parametrize("seed", [3, 6, 7, 8, 17, 35])
def test_any_orbit_direction_and_vehicle_agrees_with_scipy(seed):
    outcome = long_burns.fly_seed(seed)
    assert outcome.passed, outcome


def test_the_least_separation_within_a_turning_burn_is_found(tmp_path):
    """In one long tick, against SciPy; and again from a recording that has lost its summary."""
    fleet = [
        {"name": "a", "mass_kg": long_burns.MASS_KG, "hill_position_m": [0, 0, 0]},
        {"name": "b", "hill_position_m": [250, 200, 30], "passive": True},
    ]
    values = long_burns.random_burn(7) | PAIR | {"spacecraft": fleet, "step_s": 1800}
    values |= {"duration_s": 1800, "command": [burn(0.3, 1.6, 0.1)]}
    values["thruster"] = {"max_thrust_n": 0.012, "isp_s": 60}
    values["control"] = {"law": "none", "keep_out_m": 0}
    flight = flockstep.run(values, out=tmp_path / "burn.mcap")
    truth = flight.truth()
    paths = [
        long_burns.burn_path(start, np.array([0.3, 1.6, 0.1]), 0.012, 60 * 9.80665, from_s, 1800)
        for start, from_s in zip(
            np.hstack([truth.position_m[0], truth.velocity_m_s[0]]), (0, 1800), strict=True
        )
    ]
    least = minimize_scalar(lambda t: math.dist(*(path(t)[:3] for path in paths)), bounds=(0, 1800))
    assert 100 < least.x < 1700
    assert flight.summary.min_separation_m == pytest.approx(least.fun, abs=5e-3)
    assert not any("reconstructed" in concern for concern in flight.summary.concerns)
    rebuilt = _tally(Recording(tmp_path / "burn.mcap"))
    assert rebuilt.min_separation_m == flight.summary.min_separation_m
    assert rebuilt.output_digest == flight.summary.output_digest


@pytest.mark.parametrize(
    ("source", "index"), [("ring", 0), ("mars-pair", 1), ("inspection", 0), ("swarm", 0)]
)
def test_every_law_gives_way_and_it_replays(tmp_path, source, index):
    name = load_scenario(source).names[index]
    changes = {"command": [burn(0.05, 0.0, 0.05, at_s=100.0, to=name)], "duration_s": 600.0}
    flight = flockstep.run(
        source, changes=changes | {"requirements": {}}, out=tmp_path / "burn.mcap"
    )
    assert values_of(flight, "burn_ended") == [pytest.approx(0.05 * 2**0.5)]
    assert main(["replay", str(tmp_path / "burn.mcap")]) == 0


@pytest.mark.parametrize("at_s", [300.0, 1200.0])
def test_a_leg_or_a_hover_is_taken_up_again(at_s):
    tour = {"spacecraft": "a", "waypoints": [{"position_m": [0, -500, 0], "duration_s": 1000}]}
    control = {"law": "waypoints", "waypoints": {"tour": [tour], "correction_interval_s": 1e4}}
    changes = {"control": control, "thruster": {"max_thrust_n": 2.0}}
    flight = fly(burn(0.5, 0, 0.5, at_s=at_s), duration_s=8000, **changes)
    assert values_of(flight, "burn_ended") == [pytest.approx(0.5**0.5)]
    assert flight.summary.spacecraft[0].final_error_m < 15


@pytest.mark.parametrize(
    ("name", "commands", "changes"),
    [
        ("is_held", [{"name": "hold"}, burn(0, 1, 0)], {}),
        ("is_passive", [burn(0, 1, 0)], {"spacecraft.a.passive": True}),
        ("below_min_impulse", [burn(0, 0, 0)], {}),
        ("below_min_impulse", [burn(0, 0.009, 0)], {"thruster.min_impulse_n_s": 1.0}),
        ("no_thrust", [burn(0, 1, 0)], {"thruster.isp_s": 100.0, "thruster.propellant_kg": 0.1}),
        ("out_of_range", [burn(0, 1e5, 0)], {}),
    ],
)
def test_a_refusal_has_its_reason_and_fires_nothing(name, commands, changes):
    summary = summary_of(PAIR, {"command": commands, **changes})
    assert f"command_rejected ({name})" in " ".join(summary.concerns)
    assert summary.spacecraft[0].delta_v_m_s == 0


@pytest.mark.parametrize(
    ("later", "fired_m_s"),
    [
        ([{"name": "hold", "at_s": 60.0}, {"name": "resume", "at_s": 100.0}], [0.3]),
        ([{"name": "reset", "at_s": 60.0}], [0.3]),
        ([burn(0.15, 0, 0, at_s=60.0)], [0.3, 0.15]),
    ],
)
def test_a_later_command_cancels_it_for_good(later, fired_m_s):
    flight = fly(burn(0, 1, 0), *later)
    assert values_of(flight, "burn_ended") == pytest.approx(fired_m_s, rel=1e-5)
    assert flight.summary.spacecraft[0].delta_v_m_s == pytest.approx(sum(fired_m_s), rel=1e-5)
    (concern,) = flight.summary.concerns
    assert "burn_cancelled" in concern


@pytest.mark.parametrize(
    ("fault", "why"),
    [
        ({"kind": "sensor-silent", "end_s": 400.0}, None),
        ({"kind": "thruster-dead"}, "no_thrust"),
    ],
)
def test_it_is_flown_through_an_outage_but_not_a_failure(fault, why):
    flight = fly(burn(0, 1, 0), fault=[{"spacecraft": "a", "start_s": 60.0, **fault}])
    assert values_of(flight, "burn_aborted") == ([reason(why)] if why else [])
    assert (f"burn_aborted ({why})" in " ".join(flight.summary.concerns)) == bool(why)
    assert flight.summary.spacecraft[0].delta_v_m_s == pytest.approx(0.3 if why else 1, rel=1e-5)


def test_it_is_given_up_if_there_has_been_no_fix_at_all():
    flight = fly(burn(0, 1, 0), fault=[{"spacecraft": "a", "kind": "sensor-silent"}])
    assert values_of(flight, "burn_aborted") == [reason("no_navigation")]
    assert flight.summary.spacecraft[0].delta_v_m_s == 0


def test_a_flight_that_ends_during_it_says_so():
    assert fly(burn(0, 9, 0)).summary.concerns == ["the flight ended during a commanded burn of a"]


def test_the_keep_out_blocks_it_and_the_neighbour_follows_it():
    hop = {"command": [burn(-0.283, 0, 0, at_s=100.0)], "duration_s": 3200.0}
    assert summary_of(PAIR, hop | {"control.keep_out_m": 0}).min_separation_m < 50
    guarded = summary_of(PAIR, hop | {"control.keep_out_m": 200.0})
    assert guarded.min_separation_m > 200
    assert "burn_blocked" in " ".join(guarded.concerns)
    assert not {"state_disbelieved", "neighbour_untracked"} & set(guarded.events)


def test_the_default_keep_out_blocks_it_too():
    guarded = summary_of(PAIR, {"command": [burn(-0.283, 0, 0, at_s=100.0)], "duration_s": 3200.0})
    assert guarded.min_separation_m > guarded.keep_out_m == 50


@pytest.mark.parametrize("seed", range(4))
def test_it_evades_later_if_noise_hid_where_the_burn_would_lead(seed):
    """A radial hop of 1,000 m ends on the neighbour, half an orbit on."""
    hop = {"command": [burn(-0.283, 0, 0, at_s=100.0)], "duration_s": 3600.0, "seed": seed}
    hop |= {"sensors": {"position_noise_m": 2, "velocity_noise_m_s": 0.01}, "thruster": {}}
    assert summary_of(PAIR, hop | {"control.keep_out_m": 0}).min_separation_m < 50
    assert summary_of(PAIR, hop).min_separation_m > 50


def test_the_default_keep_out_lets_a_burn_through_whose_first_part_alone_would_hit():
    """A fifth of the way through this retreat, the coast leads to the neighbour."""
    retreat = {"command": [burn(0.63, -0.284, 0, at_s=100.0)], "duration_s": 6000.0}
    retreat["thruster.max_thrust_n"] = 0.3
    retreat["step_s"] = 5.0
    default, unguarded, given = (
        summary_of(PAIR, retreat | {"control.keep_out_m": keep_out_m})
        for keep_out_m in (None, 0, 50)
    )
    assert "burn_blocked" in given.events
    assert default.output_digest == unguarded.output_digest
    assert default.passed


def test_the_altitude_floor_blocks_it():
    flight = fly(burn(0, -150, 0), thruster={}, duration_s=5600.0)
    radii_m = np.linalg.norm(flight.truth().position_m[:, 0], axis=-1)
    assert values_of(flight, "burn_blocked") == [150]
    assert 100e3 < radii_m.min() - 6378137 < 200e3  # unguarded, it would meet the ground
