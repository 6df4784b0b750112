"""The tracks against the truth: their errors, and whether their covariance owns up to them."""

import math

import numpy as np
import pytest

import flockstep
from flockstep.ground.flight.runner import fly
from flockstep.onboard.codec import apid_of
from flockstep.sim.missions.loading import load_scenario
from tests.support import CODEC, DATA, MeddlingFleet, summary_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NOISE = {"position_noise_m": 1.5, "velocity_noise_m_s": 0.01}
PAIR = {
    "step_s": 10,
    "duration_s": 18000,
    "reference": {"a_m": 6928137, "e": 0.001, "i_deg": 97.6},
    "body": {"degree": 6},
    "control": {"navigation_filter": True, "keep_out_m": 0},
    "sensors": NOISE,
    "thruster": {"max_thrust_n": 0.2, "pointing_error_deg": 1, "scale_error": 0.02},
    "requirements": {"settle_s": 6000},
    "spacecraft": [
        {"name": "a"},
        {
            "name": "b",
            "weight": 0,
            "slot": {"dey_m": 400, "diy_m": 400},
            "start_offset": {"dlambda_m": 300, "dex_m": 100},
        },
    ],
}
AIR = {"density_kg_m3": 3e-12, "altitude_m": 400e3}
ONE_FIX_M = 1.5 * math.sqrt(6)  # the RMS error of the difference of two


def errors_of(flight, observer=1):
    """Of its track of the other: the times, and the errors and deviations on each RTN axis."""
    truth, track = flight.truth(), flight.telemetry("track")
    track = track[(track["spacecraft"] == observer) & (track["subject"] == 1 - observer)]
    rows = np.searchsorted(truth.time_s, track["time_s"])
    own_m, own_m_s = truth.position_m[rows, observer], truth.velocity_m_s[rows, observer]
    normal = np.cross(own_m, own_m_s)
    axes = np.stack([own_m, np.cross(normal, own_m), normal], 1)
    axes /= np.linalg.norm(axes, axis=2, keepdims=True)
    error_m = track["position_m"] - (truth.position_m[rows, 1 - observer] - own_m)
    return track["time_s"], np.einsum("tij,tj->ti", axes, error_m), track["sigma_m"]


def followers_of(changes, flights):
    """A thruster's error and a receiver's bias are drawn once a flight, so one flight says little."""
    summaries = [summary_of(PAIR, {**changes, "seed": seed}) for seed in range(flights)]
    assert not any({"fix_rejected", "fix_invalid", "fix_missing"} & {*s.events} for s in summaries)
    return [summary.spacecraft[1] for summary in summaries]


def assert_honest(followers):
    """Within a factor of two of their deviations, either way."""
    assert np.mean([craft.navigation_within_3_sigma for craft in followers]) > 0.95
    assert 0.25 < np.mean([craft.navigation_normalised_error for craft in followers]) < 4


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"crosslink": {"delay_s": 2560, "loss": 0.3}},
        {"sensors": NOISE | {"common_position_noise_m": 30, "common_velocity_noise_m_s": 0.1}},
        {"sensors": NOISE | {"fix_interval_s": 30, "fix_latency_s": 2, "clock_error_s": 0.05}},
        {"sensors": NOISE | {"fix_latency_s": 25, "fix_jitter_s": 5}},
        {"reference": {"a_m": 15e6, "e": 0.5, "i_deg": 63.4}},
    ],
    ids=["plain", "late broadcasts", "shared noise", "sparse fixes", "old fixes", "ellipse"],
)
def test_a_track_is_better_than_a_fix_and_knows_by_how_much(changes):
    followers = followers_of(changes, 4)
    assert np.mean([craft.navigation_rms_m for craft in followers]) < ONE_FIX_M
    assert_honest(followers)


def test_its_sigmas_allow_for_a_bias_that_no_averaging_removes():
    assert_honest(followers_of({"sensors.position_bias_m": 2}, 8))


@pytest.mark.parametrize("i_deg", [0, 0.5, 52, 179.5])
def test_a_neighbour_is_found_anywhere_round_the_orbit(i_deg):
    """Under a point mass, where the theory is exact, and with no noise."""
    far = {"name": "b", "slot": {"dlambda_m": 12e6, "dex_m": 3e3, "dix_m": 2e4, "diy_m": -3e4}}
    changes = {"reference.i_deg": i_deg, "body.degree": 0, "sensors": {}, "thruster": {}}
    changes |= {"spacecraft": [{"name": "a"}, far], "crosslink.relay": True}
    flight = flockstep.run(PAIR, changes=changes)
    assert np.abs(errors_of(flight)[1]).max() < 0.01


@pytest.mark.parametrize("who", ["a", "b"])
def test_it_coasts_through_an_outage_and_says_so(who):
    outage = {"kind": "sensor-silent", "spacecraft": who, "start_s": 3000, "end_s": 9000}
    time_s, error_m, sigma_m = errors_of(flockstep.run(PAIR, changes={"fault": [outage]}))
    before, late = (time_s > 2500) & (time_s < 3000), (time_s > 8500) & (time_s < 9000)
    assert sigma_m[late, 1].min() > 3 * sigma_m[before, 1].max()
    assert np.abs(error_m / sigma_m)[time_s > 3000].max() < 4.5


def test_it_estimates_differential_drag():
    """Against the change in the true semi-major axes, with no law."""
    craft = [{"name": "a", "drag_area_m2": 1}, {"name": "b", "drag_area_m2": 2, "slot": {"dey_m": 400}}]  # fmt: skip
    changes = {"spacecraft": craft, "control.law": "none", "reference.a_m": 6778137}
    flight = flockstep.run(PAIR, changes=changes | {"drag": AIR, "duration_s": 40000})
    truth, orbit = flight.truth(), flight._recording.mission.orbit
    states = np.concatenate([truth.position_m, truth.velocity_m_s], -1)
    da_m = orbit.relative_elements(truth.time_s[:, None], states)[..., 0]
    rate_m_s = np.polyfit(truth.time_s, da_m[:, 0] - da_m[:, 1], 1)[0]
    track = flight.telemetry("track")
    estimate_m_s2 = track["drag_m_s2"][track["spacecraft"] == 1][-1]
    assert estimate_m_s2 == pytest.approx(-rate_m_s * orbit.mean_motion_rad_s / 2, rel=0.1)


@pytest.mark.parametrize("sensors", [{}, NOISE])
def test_it_follows_a_target_that_burns_without_saying_so(sensors):
    """1.6 m/s in 14 minutes. Left as a coast, the track would be 4 km off within the hour."""
    flight = flockstep.run(DATA / "cases/target-reboost.toml", changes={"sensors": sensors})
    assert flight.summary.events["manoeuvre_detected"] >= 1
    assert flight.summary.spacecraft[1].navigation_within_3_sigma > 0.95
    assert flight.summary.spacecraft[1].navigation_rms_m < ONE_FIX_M


@pytest.mark.parametrize("sensor", ["fix", "crosslink", "relative"])
def test_each_sensors_innovations_are_as_large_as_they_say(sensor):
    hover = {"target": "a", "tour": [{"spacecraft": "b", "waypoints": [{"position_m": [0, -300, 0], "duration_s": 900}]}]}  # fmt: skip
    changes = {"body.degree": 0}
    if sensor == "relative":
        changes |= {
            "control": {"law": "waypoints", "waypoints": hover},
            "spacecraft": [{"name": "a", "passive": True}, {"name": "b", "hill_position_m": [0, -200, 0]}],
            "sensors": {"relative_position_noise_m": 0.5, "relative_velocity_noise_m_s": 0.003},
        }  # fmt: skip
    said = flockstep.run(PAIR, changes=changes).telemetry("innovation")
    said = said[said["sensor"] == CODEC.dictionary.enums["sensor"][sensor]]
    assert len(said) > 1000
    assert said["is_fused"].all()
    for value, sigma in (
        ("position_m", "position_sigma_m"),
        ("velocity_m_s", "velocity_sigma_m_s"),
    ):
        assert np.square(said[value] / said[sigma]).mean(0) == pytest.approx([1] * 3, rel=0.15)


@pytest.mark.parametrize("latency_s", [1e-6, 0.05, 300])
def test_a_fix_is_used_at_the_instant_that_it_measured(latency_s):
    """50 ms of orbit is 375 m. What is left is the burns' errors within the fix's age."""
    changes = {"sensors": {}, "thruster": {}, "body.degree": 2, "control": {}}
    prompt = summary_of(PAIR, changes).spacecraft[1]
    late = summary_of(PAIR, changes | {"sensors": {"fix_latency_s": latency_s}}).spacecraft[1]
    assert late.delta_v_m_s == pytest.approx(prompt.delta_v_m_s, rel=0.01)
    assert late.final_error_m == pytest.approx(prompt.final_error_m, abs=0.1)


def test_fixes_of_different_ticks_are_paired():
    """Each receiver gives one in three ticks, and never at the same tick as the other."""
    scenario = load_scenario(PAIR)

    def every_third(receiver, packet):
        if apid_of(packet) == CODEC.dictionary.packets["navigation_config"].apid:
            said = CODEC.decode(packet)
            fields = {**said.fields, "fix_interval_s": 30}
            return CODEC.encode(said.name, time_ns=said.time_ns, spacecraft=receiver, **fields)
        is_fix = apid_of(packet) == CODEC.dictionary.packets["fix"].apid
        return None if is_fix and CODEC.decode(packet).sequence % 3 != receiver else packet

    follower = fly(scenario, MeddlingFleet(2, every_third)).spacecraft[1]
    assert follower.navigation_rms_m < 0.5 * ONE_FIX_M
    assert follower.navigation_within_3_sigma > 0.95
