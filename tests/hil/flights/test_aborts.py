"""Modes, aborts and the rules that cause them."""

import numpy as np
import pytest

import flockstep
from benchmarks.operations import aborts, formations
from flockstep.errors import InputError
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.onboard.modes import mode_tables
from flockstep.sim.environment.pair_coasts import least_coasting_distance_m
from flockstep.sim.missions.loading import load_scenario
from tests.support import summary_of, warnings_of

DICTIONARY = installed_dictionary()
KEEP_OUT_M, DAY_S = 15.0, 86400.0
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def approach(*commands, **keys):
    """Along the track from 200 m to a hold at 30 m, on the relative sensor alone."""
    waypoints = [{"position_m": [0, -30, 0], "duration_s": 600}]
    tour = {"target": "target", "tour": [{"spacecraft": "chaser", "waypoints": waypoints}]}
    return {
        "step_s": 5,
        "duration_s": 4000,
        "reference": {"a_m": 6.9e6, "i_deg": 97},
        "control": {"law": "waypoints", "keep_out_m": KEEP_OUT_M, "waypoints": tour},
        "sensors": {"relative_position_noise_m": 0.1, "relative_velocity_noise_m_s": 0.001},
        "thruster": {"max_thrust_n": 5, "scale_error": 0.02, "pointing_error_deg": 1},
        "crosslink": {"links": []},
        "spacecraft": [
            {"name": "chaser", "hill_position_m": [0, -200, 0]},
            {"name": "target", "passive": True},
        ],
        "command": [{"name": name, "at_s": at_s} for name, at_s in commands],
    } | keys


def fault(kind, start_s, **keys):
    return [{"kind": kind, "spacecraft": "chaser", "start_s": start_s, **keys}]


def changes_of(flight):
    """The first spacecraft's modes in turn, each with the cause that its event gave."""
    status, events = flight.telemetry("status"), flight.telemetry("event")
    status = status[status["spacecraft"] == 0]
    changed = status[1:][np.diff(status["mode"].astype(int)) != 0]
    told = events[
        (events["spacecraft"] == 0) & (events["event"] == DICTIONARY.events["mode_changed"].id)
    ]
    assert told["time_s"].tolist() == changed["time_s"].tolist()
    return [
        (DICTIONARY.label("mode", int(mode)), DICTIONARY.label("mode_cause", int(cause)))
        for mode, cause in zip(changed["mode"], told["value"], strict=True)
    ]


def least_for_a_day_m(flight, values):
    truth = flight.truth()
    states = np.concatenate([truth.position_m[-1], truth.velocity_m_s[-1]], -1)[:2]
    end_s = float(truth.time_s[-1])
    return least_coasting_distance_m(load_scenario(values), (0, 1), states, DAY_S, end_s)


@pytest.mark.parametrize("at_s", [100, 550, 1500])
def test_an_abort_ends_on_an_orbit_that_is_safe_for_a_day(at_s):
    values = approach(("abort", at_s))
    flight = flockstep.run(values)
    assert changes_of(flight) == [("retreating", "abort_command"), ("safe", "retreat_finished")]
    assert flight.summary.passed
    assert not flight.summary.concerns
    assert least_for_a_day_m(flight, values) > KEEP_OUT_M


def test_a_retreat_from_a_hold_is_a_nudge_and_nothing_is_fired_after_it():
    status = flockstep.run(approach(("abort", 1500))).telemetry("status")
    after = status[(status["spacecraft"] == 0) & (status["time_s"] >= 1500)]
    causes = {DICTIONARY.label("burn_cause", int(cause)) for cause in after["burn_cause"]}
    assert causes <= {"none", "retreat"}
    assert after["delta_v_m_s"][-1] - after["delta_v_m_s"][0] < 0.02
    assert not after["burn_cause"][after["mode"] == DICTIONARY.enums["mode"]["safe"]].any()


def test_resume_gives_it_back_to_its_law():
    flight = flockstep.run(approach(("abort", 900), ("resume", 2000), duration_s=9000))
    assert changes_of(flight)[-1] == ("controlling", "resume_command")
    assert flight.summary.passed
    assert flight.summary.spacecraft[0].final_error_m < 3


def test_a_hold_stops_a_retreat_and_an_abort_ends_a_hold():
    flight = flockstep.run(approach(("hold", 700), ("abort", 800), ("hold", 1200)))
    assert [mode for mode, _ in changes_of(flight)] == ["held", "retreating", "safe", "held"]


@pytest.mark.parametrize("kind", ["reset", "reboot"])
def test_an_abort_outlasts_a_restart(kind):
    flight = flockstep.run(approach(("abort", 900), fault=fault(kind, 1500)))
    status = flight.telemetry("status")
    later = status[(status["spacecraft"] == 0) & (status["time_s"] >= 900)]
    assert later["is_aborted"].all()
    assert DICTIONARY.label("mode", int(later["mode"][-1])) == "safe"


RULES = {
    "navigation_uncertain": fault("sensor-silent", 400, sensor="relative"),
    "thruster_failing": fault("thruster-weak", 400, fraction=0.4),
}


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_aborts_unless_it_is_off(rule):
    values = approach(fault=RULES[rule])
    flight = flockstep.run(values)
    assert ("retreating", rule) in changes_of(flight)
    assert not flight.summary.hazards
    assert least_for_a_day_m(flight, values) > KEEP_OUT_M
    assert any(f"aborted ({rule})" in concern for concern in flight.summary.concerns)
    events = summary_of(values, {"control.abort_on": ["corridor-lost"]}).events
    assert rule in events
    assert "aborted" not in events


def test_resume_accepts_a_weak_thruster():
    values = approach(("resume", 1500), fault=RULES["thruster_failing"], duration_s=9000)
    summary = summary_of(values)
    assert summary.events["aborted"] == 1
    assert summary.spacecraft[0].final_error_m < 3


def test_far_from_its_neighbour_a_weak_thruster_flies_on():
    far = {"control.waypoints.tour[0].waypoints[0].position_m": [0, -400, 0]}
    assert "aborted" not in summary_of(approach(fault=RULES["thruster_failing"]), far).events


def test_a_retreat_may_leave_a_keep_in_sphere_and_not_enter_a_keep_out():
    spheres = [{"keep": "in", "radius_m": 250}, {"keep": "out", "radius_m": 24}]
    changes = {"control.waypoints.spheres": spheres, "control.waypoints.margin_m": 1}
    flight = flockstep.run(approach(("abort", 300), duration_s=20000), changes=changes)
    ranges_m = np.linalg.norm(np.diff(flight.truth().position_m[:, :2], axis=1), axis=-1)
    assert ranges_m.max() > 250
    assert ranges_m.min() > 24
    assert not flight.summary.hazards


def test_with_no_keep_out_an_abort_says_what_it_cannot_do():
    changes = {"control.keep_out_m": 0}
    assert "may fly no retreat" in warnings_of(approach(("abort", 900)), changes)
    assert "retreat_unsure" in summary_of(approach(("abort", 900)), changes).events


def test_a_stored_abort_is_the_same_as_one_sent_at_that_time():
    stored = approach() | {"command": [{"name": "abort", "at_s": 100, "execute_s": 900}]}
    assert summary_of(stored).output_digest == summary_of(approach(("abort", 900))).output_digest


def test_an_unknown_rule_is_refused():
    with pytest.raises(InputError, match=r"control\.abort_on.*corridor-lost"):
        load_scenario(approach(), {"control.abort_on": ["coridor-lost"]})


def test_the_tables_name_every_mode_and_cause():
    tables = mode_tables()
    assert {*tables.modes, *tables.inhibits, "unconfigured"} == {*DICTIONARY.enums["mode"]}
    causes = {one.cause for one in tables.transitions}
    causes |= {cause for one in tables.inhibits.values() for cause in (one.begins, one.ends)}
    assert causes - {None} == {*DICTIONARY.enums["mode_cause"]}


@pytest.mark.parametrize("seed", range(len(aborts.TROUBLES)))
def test_random_approaches_come_to_no_harm(seed):
    outcome = aborts.fly(seed)
    assert outcome.passed, outcome


@pytest.mark.parametrize("seed", [3, 28, 120])
def test_a_whole_ring_or_line_aborts_at_once(seed):
    outcome = formations.fly(seed)
    assert outcome.passed, outcome
    assert outcome.retreat_m_s < 0.5


def test_with_no_fix_since_a_restart_it_says_that_it_cannot_retreat():
    faults = fault("sensor-silent", 800, sensor="fix") + fault("reset", 900)
    events = summary_of(approach(("abort", 950), fault=faults)).events
    assert events["retreat_unsure"] == events["neighbour_untracked"] == 1


def test_one_of_a_pair_that_aborts_leaves_the_other_no_command_to_answer_for():
    slot = {"subject": "b", "slot": {"dey_m": 500, "diy_m": 500}}
    values = {
        "step_s": 30,
        "duration_s": 30000,
        "reference": {"a_m": 6.9e6, "i_deg": 97},
        "spacecraft": [{"name": "a"}, {"name": "b", "slot": {"dey_m": 200, "diy_m": 200}}],
        "command": [
            {"name": "set_slot", "at_s": 600, "arguments": slot},
            {"name": "abort", "at_s": 700, "to": ["b"]},
        ],
    }
    assert not summary_of(values).hazards


def test_a_reboot_in_a_corridor_with_a_dead_sensor_aborts():
    corridors = [{"axis": [0, -1, 0], "half_angle_deg": 25, "range_m": 300}]
    faults = fault("sensor-silent", 300, sensor="relative") + fault("reboot", 320)
    events = summary_of(approach(fault=faults), {"control.waypoints.corridors": corridors}).events
    assert events["corridor_lost"] == events["aborted"] == events["retreat_unsure"] == 1
