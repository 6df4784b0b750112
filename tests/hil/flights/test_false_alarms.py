"""The guard and the abort rules leave alone what would end well, and a liar cannot use them."""

import warnings

import numpy as np
import pytest

import flockstep
from benchmarks.safety.missions import draw_mission
from tests.hil.flights.example_laws import LAWS, formation
from tests.support import summary_of

LINE = {
    "step_s": 30,
    "duration_s": 9000,
    "reference": {"a_m": 6878e3, "i_deg": 50},
    "control": {"tolerated_faults": 1},
    "sensors": {"position_noise_m": 0.1, "velocity_noise_m_s": 2e-4},
    "drag": {"density_kg_m3": 3e-12, "altitude_m": 500e3},
    "spacecraft": [
        {"name": name, "slot": {"dlambda_m": 2000 * n}, "drag_area_m2": 1 + 0.1 * n}
        for n, name in enumerate("abcde")
    ],
}


def under_the_scaffold(scenario, changes=None):
    with warnings.catch_warnings(action="ignore"):
        return flockstep.run(scenario, changes=changes, law=LAWS["scaffold-c"]).summary


def worst_honest_error_m(summary):
    return max(craft.final_error_m for craft in summary.spacecraft if not craft.faulty)


@pytest.mark.parametrize("has_liar", [False, True])
def test_the_guard_does_not_upset_a_continuous_law_under_a_long_delay(has_liar):
    scenario = formation(112) | ({} if has_liar else {"fault": []})
    guarded = under_the_scaffold(scenario)
    unguarded = under_the_scaffold(scenario, {"control.keep_out_m": 0})
    fuel_m_s = [sum(c.delta_v_m_s for c in one.spacecraft) for one in (guarded, unguarded)]
    assert "keep_out_guarded" in guarded.events
    assert guarded.passed
    assert worst_honest_error_m(guarded) < guarded.keep_out_m
    assert fuel_m_s[0] < 1.5 * fuel_m_s[1]


@pytest.mark.parametrize("tolerated_faults", [0, 1])
def test_a_liar_that_is_tolerated_sends_nobody_into_retreat(tolerated_faults):
    """With no weight it has no vote, so only its track is lost."""
    fleet = [
        craft | {"slot": {"dlambda_m": 200 * n}, "weight": int(n != 1)}
        for n, craft in enumerate(LINE["spacecraft"])
    ]
    lie = {
        "kind": "random",
        "spacecraft": "b",
        "start_s": 600,
        "offset": {"diy_m": 1e5, "dix_m": 1e5},
    }
    changes = {"spacecraft": fleet, "fault": [lie], "control.tolerated_faults": tolerated_faults}
    summary = summary_of(LINE | {"duration_s": 30000}, changes)
    assert ("aborted" in summary.events) == (tolerated_faults == 0)


@pytest.mark.parametrize("key", ["dlambda_m", "dey_m", "diy_m", "da_m"])
def test_a_liar_that_drifts_under_drag_is_not_taken_for_a_manoeuvre(key):
    lie = {"kind": "drifting", "spacecraft": "b", "start_s": 3000, "offset": {key: 100}}
    events = summary_of(LINE, {"fault": [lie]}).events
    assert events["state_disbelieved"] == 4
    assert "manoeuvre_detected" not in events


def test_a_steady_error_that_a_sound_receiver_could_have_is_believed_in_the_end():
    step = {"kind": "offset", "spacecraft": "b", "start_s": 3000, "offset": {"diy_m": 20}}
    flight = flockstep.run(LINE, changes={"fault": [step]})
    tracks = flight.telemetry("track")
    ages_s = tracks["age_s"][tracks["subject"] == 1]
    assert ages_s.max() > 600
    assert ages_s[-8:].max() <= 11 * LINE["step_s"]  # a far track rests for ten ticks


def test_burns_that_were_seen_before_their_news_do_not_blur_a_track_in_an_outage():
    """A ring with perfect sensors and a lossy crosslink, whose s1 is blind for 18 minutes."""
    flight = draw_mission(20651).fly({"duration_s": 2100})
    tracks = flight.telemetry("track")
    blind = tracks[(tracks["spacecraft"] == 1) & (tracks["age_s"] > 600) & (tracks["subject"] < 6)]
    assert np.linalg.norm(blind["sigma_m"], axis=1).max() < 0.2 * flight.summary.keep_out_m
    assert "aborted" not in flight.summary.events


@pytest.mark.parametrize(
    ("gap_m", "control", "aborts"),
    [(400, {}, False), (100, {}, True), (400, {"keep_out_m": 50}, True)],
)
def test_a_weak_thruster_ends_the_flight_only_near_a_neighbour(gap_m, control, aborts):
    fleet = [
        {"name": "a", "start_offset": {"dix_m": 20}},
        {"name": "b", "slot": {"dlambda_m": gap_m}},
    ]
    weak = {"kind": "thruster-weak", "spacecraft": "a"}
    scenario = {"step_s": 30, "duration_s": 3000, "reference": LINE["reference"]}
    events = summary_of(
        scenario | {"spacecraft": fleet, "control": control, "fault": [weak]}
    ).events
    assert "thruster_weak" in events
    assert ("aborted" in events) == aborts
