"""The waypoints law in closed loop, in the nonlinear truth."""

import numpy as np
import pytest

import flockstep
from flockstep.errors import InputError
from flockstep.ground.flight.runner import scenario_warnings
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from tests.support import DATA, summary_of

TOUR = "control.waypoints.tour"
ONE_LAP = {f"{TOUR}[0].laps": 1, "duration_s": 3700.0}
CLEAR = {"measure": "clearance_m", "statistic": "min", "at_least": 0.0}


def events_of(flight):
    names = {event.id: name for name, event in installed_dictionary().events.items()}
    return [names[number] for number in flight.telemetry("event")["event"].tolist()]


def measured(summary, requirement):
    return next(v.measured for v in summary.requirements if v.requirement.startswith(requirement))


def leg(x_m, y_m, duration_s):
    return {"position_m": [x_m, y_m, 0.0], "duration_s": duration_s}


def test_circular_keeping_stays_in_its_ring_for_ten_laps():
    flight = flockstep.run("circular-keeping")
    seen_m = flight.telemetry("waypoints")["position_m"]
    turns = np.unwrap(np.arctan2(seen_m[:, 1], seen_m[:, 0])) / (2 * np.pi)
    assert flight.summary.passed
    assert turns[-1] - turns[0] == pytest.approx(-10, abs=0.01)
    assert 900 < measured(flight.summary, "min range_m") < 920
    assert events_of(flight) == ["started", *["leg_started"] * 20, "tour_finished"]


@pytest.mark.parametrize("seed", range(10))
def test_inspection_stays_outside_with_any_leg_times(seed):
    flight = flockstep.run("inspection", seed=seed)
    assert flight.summary.passed
    assert flight.summary.min_separation_m > 700
    assert events_of(flight) == ["started"] * 2 + ["leg_started"] * 9 + ["tour_finished"]


def test_leg_times_follow_the_seed():
    def times_s(seed):
        packets = mission_for(load_scenario("inspection", {"seed": seed})).configuration(0)
        return [fields["duration_s"] for name, fields in packets if name == "waypoint"]

    assert times_s(1) == times_s(1) != times_s(2)
    assert len(set(times_s(1))) > 5
    assert all(400 <= time_s <= 2600 and time_s % 5 == 0 for time_s in times_s(1))


def test_without_control_the_ring_is_left():
    summary = summary_of("circular-keeping", {**ONE_LAP, "control.law": "none"})
    assert measured(summary, "max range_m") > 10_000


def test_corrections_make_up_for_a_poor_thruster():
    weak = {
        f"{TOUR}[0].waypoints": [leg(0.0, -1000.0, 1500.0)],
        "duration_s": 1500.0,
        "fault": [{"kind": "thruster-weak", "spacecraft": "inspector", "fraction": 0.8}],
        "thruster.max_thrust_n": 100.0,
    }
    never = {"control.waypoints.correction_interval_s": 1e6}
    assert summary_of("inspection", weak).spacecraft[0].final_error_m < 10
    assert summary_of("inspection", weak | never).spacecraft[0].final_error_m > 200


def test_burns_of_minutes_still_pass_the_waypoints():
    flight = flockstep.run("inspection", changes={"thruster.max_thrust_n": 1.0})
    phases = flight.telemetry("waypoints")["phase"]
    assert flight.summary.passed
    assert (phases == installed_dictionary().enums["tour_phase"]["burning"]).sum() * 5 > 9 * 60
    assert events_of(flight).count("leg_started") == 9
    assert "thrust_saturated" not in events_of(flight)


def test_a_waypoint_beyond_the_thruster_is_skipped():
    tour = [leg(0.0, -2000.0, 100.0), leg(0.0, -1500.0, 2000.0)]
    changes = {
        f"{TOUR}[0].waypoints": tour,
        "spacecraft.inspector.hill_position_m": [0.0, -1000.0, 0.0],
        "thruster.max_thrust_n": 1.0,
        "duration_s": 2400.0,
    }
    flight = flockstep.run("inspection", changes=changes)
    assert events_of(flight)[2:] == ["leg_out_of_reach", "leg_started", "tour_finished"]
    assert flight.summary.passed


def test_after_a_refusal_it_hovers_where_it_is():
    tour = [leg(0.0, -1000.0, 1000.0), leg(1000.0, 0.0, 1400.0), leg(0.0, -1000.0, 1000.0)]
    flight = flockstep.run("inspection", changes={f"{TOUR}[0].waypoints": tour, "duration_s": 6000})
    seen = flight.telemetry("waypoints")
    assert events_of(flight)[2:] == ["leg_started", "leg_unsafe"]
    assert np.abs(seen["position_m"][seen["time_s"] > 1000] - [0, -1000, 0]).max() < 30


FAULTS = {
    "reset in a coast": {"kind": "reset", "start_s": 1200.0},
    "reset at a waypoint": {"kind": "reset", "start_s": 1700.0},
    "silence": {"kind": "sensor-silent", "start_s": 300.0, "end_s": 1500.0},
    "silence at a waypoint": {"kind": "sensor-silent", "start_s": 1600.0, "end_s": 1720.0},
    "stuck fix": {"kind": "sensor-stuck", "start_s": 300.0, "end_s": 1500.0},
    "wild fixes": {"kind": "sensor-wild", "fraction": 0.1},
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_lap_survives(fault):
    changes = {**ONE_LAP, "fault": [{"spacecraft": "chaser", **FAULTS[fault]}]}
    summary = summary_of("circular-keeping", changes)
    assert summary.spacecraft[0].final_error_m < 10
    assert summary.spacecraft[0].delta_v_m_s < 10
    assert measured(summary, "min range_m") > 900


def test_after_a_long_hold_it_does_not_dash():
    changes = {
        f"{TOUR}[0].waypoints": [leg(0.0, -2000.0, 1000.0), leg(0.0, -1500.0, 1000.0)],
        "spacecraft.inspector.hill_position_m": [0.0, -1000.0, 0.0],
        "thruster.max_thrust_n": 1000.0,
        "duration_s": 3200.0,
    }
    calm = summary_of("inspection", changes)
    held = {"command": [{"name": "hold"}, {"name": "resume", "at_s": 950.0}]}
    flight = flockstep.run("inspection", changes=changes | held)
    assert flight.summary.passed
    assert (flight.summary.events["leg_started"], flight.summary.events["timetable_slipped"]) == (
        2,
        1,
    )
    assert_about_as_cheap(flight.summary, calm, 0)


def assert_about_as_cheap(summary, calm, index, tolerance_m=10.0):
    ours, theirs = summary.spacecraft[index], calm.spacecraft[index]
    assert ours.delta_v_m_s <= 1.3 * theirs.delta_v_m_s + 0.02
    assert ours.final_error_m <= max(theirs.final_error_m, tolerance_m)
    assert not summary.hazards


PAUSED = DATA / "cases/waypoints-catch-up-fuel.toml"


def test_two_pauses_slip_the_timetable_and_cost_little():
    summary = summary_of(PAUSED)
    assert "timetable_slipped" in " ".join(summary.concerns)
    assert_about_as_cheap(summary, summary_of(PAUSED, {"fault": [], "command": []}), 1, 1.0)


def pause(kind, start_s, end_s):
    if kind == "hold":
        return {"command": [{"name": "hold", "at_s": start_s}, {"name": "resume", "at_s": end_s}]}
    return {
        "fault": [{"kind": kind, "spacecraft": "inspector", "start_s": start_s, "end_s": end_s}]
    }


THERE_AND_BACK = {
    f"{TOUR}[0].waypoints": [leg(-300.0, -1300.0, 1200.0), leg(0.0, -900.0, 1500.0)],
    "spacecraft.inspector.hill_position_m": [0.0, -1000.0, 0.0],
    "duration_s": 10_000.0,
}


@pytest.mark.parametrize("start_s", [0.0, 700.0, 1100.0, 2600.0])
@pytest.mark.parametrize("kind", ["hold", "reboot", "sensor-silent"])
def test_a_pause_anywhere_in_a_tour_costs_little(kind, start_s):
    summary = summary_of("inspection", THERE_AND_BACK | pause(kind, start_s, start_s + 300))
    assert (summary.events["leg_started"], summary.events["tour_finished"]) == (2, 1)
    assert_about_as_cheap(summary, summary_of("inspection", THERE_AND_BACK), 0)


def test_the_error_is_from_the_slipped_timetable_also_after_a_reboot(tmp_path):
    changes = THERE_AND_BACK | pause("hold", 0.0, 1500.0) | pause("reboot", 2000.0, 2100.0)
    flight = flockstep.run("inspection", changes=changes | {"sensors": {}}, out=tmp_path / "a.mcap")
    truth = flockstep.load(tmp_path / "a.mcap").truth()
    assert flight.summary.events["timetable_slipped"] == 1
    assert truth.error_m[truth.time_s < 1500, 0].max() > 300
    assert truth.error_m[truth.time_s > 2700, 0].max() < 30


def test_a_late_chaser_picks_a_time_that_misses_one_that_has_arrived():
    """The second was to have passed under the point before the first came to it."""
    tours = [
        {"spacecraft": "first", "waypoints": [leg(0.0, -500.0, 1300.0)]},
        {"spacecraft": "second", "waypoints": [leg(0.0, -300.0, 400.0)]},
    ]
    changes = {
        "spacecraft": [
            {"name": "first", "hill_position_m": [0, -500, 300]},
            {"name": "second", "hill_position_m": [0, -700, 0]},
            {"name": "client", "passive": True},
        ],
        "control.waypoints": {"target": "client", "tour": tours},
        "control.keep_out_m": 60,
        "command": [
            {"name": "hold", "to": ["second"]},
            {"name": "resume", "at_s": 1600, "to": ["second"]},
        ],
        "requirements": {"min_separation_m": 60},
        "duration_s": 12_000,
    }
    summary = summary_of("inspection", changes)
    assert summary.passed
    assert summary.events["tour_finished"] == 2
    assert "keep_out_guarded" not in summary.events


NOISY_HOVER = DATA / "cases/hover-in-noise.toml"


@pytest.mark.parametrize("tolerance_m", [1.0, 10.0])
def test_a_hover_in_noise_keeps_its_tolerance_for_little_fuel(tolerance_m):
    changes = {
        "control.waypoints.tolerance_m": tolerance_m,
        "duration_s": 21_600,
        "requirements": {"settle_s": 1000, "max_error_m": tolerance_m},
    }
    noisy = summary_of(NOISY_HOVER, changes | {"sensors.relative_velocity_noise_m_s": 0.003})
    perfect = summary_of(NOISY_HOVER, changes | {"sensors": {}})
    assert noisy.passed
    assert noisy.spacecraft[0].delta_v_m_s < 1.5 * perfect.spacecraft[0].delta_v_m_s + 0.5 / 4


BLIND = DATA / "cases/retreat-never-flown.toml"


def test_a_retreat_is_flown_on_the_coasted_track():
    summary = summary_of(BLIND)
    assert summary.passed
    assert summary.events["leg_started"] == 2
    assert summary.spacecraft[0].final_error_m < 50


@pytest.mark.parametrize("sees_again", [False, True])
def test_an_approach_waits_for_a_track_that_is_certain_enough(sees_again):
    changes = {
        "control.waypoints.tour": [],
        "sensors": {"relative_position_noise_m": 2.0, "relative_velocity_noise_m_s": 0.02},
        "control.abort_on": [],
        "fault[0].start_s": 20,
        "command[0].arguments.waypoints": [leg(0.0, -30.0, 2000.0)],
    }
    flight = flockstep.run(
        BLIND, changes=changes | ({"fault[0].end_s": 1000} if sees_again else {})
    )
    events = flight.telemetry("event")
    started_s = events["time_s"][events["event"] == installed_dictionary().events["leg_started"].id]
    assert len(started_s) == sees_again
    assert all(started_s >= 1000)
    assert (flight.summary.spacecraft[0].final_error_m < 5) == sees_again


@pytest.mark.parametrize(("spheres", "is_accepted"), [(None, False), ([200.0], True)])
def test_the_yardstick_follows_an_upload_only_if_it_is_accepted(spheres, is_accepted):
    arguments = {"waypoints": [leg(0.0, -1000.0, 1000.0), leg(0.0, -300.0, 1500.0)]}
    if spheres:
        arguments["spheres"] = [{"keep": "out", "radius_m": radius_m} for radius_m in spheres]
    changes = {
        **ONE_LAP,
        "command": [{"name": "upload_waypoints", "at_s": 400.0, "arguments": arguments}],
        "requirements": {"max_error_m": 5.0, "limit": [CLEAR]},
    }
    flight = flockstep.run("circular-keeping", changes=changes)
    last_m = flight.telemetry("waypoints")["position_m"][-1]
    assert flight.summary.passed
    assert ("command_rejected" not in events_of(flight)) == is_accepted
    np.testing.assert_allclose(last_m, [0, -300, 0] if is_accepted else [1000, 0, 0], atol=5)


@pytest.mark.parametrize("i_deg", [0.0, 63.435, 98.0, 180.0])
def test_any_inclination(i_deg):
    assert summary_of("circular-keeping", {**ONE_LAP, "reference.i_deg": i_deg}).passed


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"control.waypoints.target": "clint"}, "did you mean 'client'"),
        ({f"{TOUR}[0].spacecraft": "client"}, "is the target"),
        ({f"{TOUR}[0].waypoints": [leg(0.0, 900.0, 100.0)] * 33}, "1 to 32 entries"),
        ({f"{TOUR}[0].waypoints": [leg(0.0, 900.0, 7.0)]}, "at least 2 ticks"),
        ({f"{TOUR}[0].waypoints[0].max_duration_s": 10.0}, "at least duration_s"),
        (
            {f"{TOUR}[0].waypoints": [leg(0.0, 900.0, 100.0), leg(500.0, 900.0, 5555.0)]},
            r"waypoints\[1\].duration_s: .* singular: .* 500.0 m .* in the orbit's plane",
        ),
        ({"step_s": 600.0}, "step_s: must be at most 442 s"),
        ({"command": [{"name": "upload_waypoints"}]}, "waypoints: is missing"),
    ],
)
def test_bad_settings_are_named(changes, words):
    with pytest.raises(InputError, match=words):
        load_scenario("inspection", changes)


@pytest.mark.parametrize(
    ("waypoint", "words"),
    [
        (leg(0.0, 520.0, 100.0), "margin"),
        (leg(0.0, 900.0, 102.0), "between ticks"),
    ],
)
def test_doomed_legs_are_warned_of(waypoint, words):
    scenario = load_scenario("inspection", {f"{TOUR}[0].waypoints": [waypoint]})
    (warning,) = mission_for(scenario).warnings()
    assert words in warning


HOVER = DATA / "cases/hover-runs-away.toml"


@pytest.mark.filterwarnings("ignore:.*hovering")
@pytest.mark.parametrize("max_thrust_n", [0.004, 0.01, 0.025])
def test_a_hover_that_thrust_cannot_hold_becomes_a_closed_orbit(max_thrust_n):
    changes = {"thruster.max_thrust_n": max_thrust_n, "duration_s": 60000}
    assert "needs 11.5 mN" in " ".join(scenario_warnings(load_scenario(HOVER, changes)))
    flight = flockstep.run(HOVER, changes=changes)
    assert flight.summary.events["hover_abandoned"] == 1
    assert "hover_abandoned" in " ".join(flight.summary.concerns)
    measures = flight.telemetry("measures")
    assert measures["clearance_m"][measures["spacecraft"] == 1].min() > 0
    assert flight.summary.spacecraft[1].delta_v_m_s < 0.5


def test_a_hover_that_thrust_can_just_hold_is_held():
    changes = {"thruster.max_thrust_n": 0.035, "duration_s": 20000}
    assert scenario_warnings(load_scenario(HOVER, changes)) == []
    assert summary_of(HOVER, changes).spacecraft[1].final_error_m < 1


def test_a_pause_that_leaves_it_inside_a_sphere_is_made_good():
    """The hold lets it overshoot its stop, and coast into the keep-out."""
    changes = {
        f"{TOUR}[0].waypoints": [leg(0.0, -600.0, 400.0)],
        "spacecraft.inspector.hill_position_m": [0.0, -1500.0, 0.0],
        "duration_s": 12_000.0,
    }
    summary = summary_of("inspection", changes | pause("hold", 300.0, 500.0))
    assert [hazard.kind for hazard in summary.hazards] == ["breach"]
    assert summary.spacecraft[0].final_error_m < 10
    assert summary.events["tour_finished"] == 1
