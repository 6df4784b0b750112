"""Navigation by bearings and ranges, and the approach to a silent target."""

import numpy as np
import pytest

import flockstep
from benchmarks.navigation import approaches
from tests.sighted import EPOCH, approach
from tests.support import CODEC, ROOT, Bench, changed, events_in, summary_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
NOISY = {"position_noise_m": 2.0, "velocity_noise_m_s": 0.01}


def times_of(flight, name):
    events = flight.telemetry("event")
    is_it = (events["event"] == CODEC.dictionary.events[name].id) & (events["spacecraft"] == 0)
    return events["time_s"][is_it]


def ranges(flight):
    """At each of the chaser's `track` packets: the time, the true range, its error, and sigma."""
    truth, tracks = flight.truth(), flight.telemetry("track")
    tracks = tracks[(tracks["spacecraft"] == 0) & (tracks["subject"] == 1)]
    true_m = np.linalg.norm(truth.position_m[:, 1] - truth.position_m[:, 0], axis=1)
    true_m = np.interp(tracks["time_s"], truth.time_s, true_m)
    error_m = np.linalg.norm(tracks["position_m"], axis=1) - true_m
    return tracks["time_s"], true_m, error_m, np.linalg.norm(tracks["sigma_m"], axis=1)


def assert_arrived_honestly(summary):
    chaser = summary.spacecraft[0]
    assert not summary.hazards
    assert chaser.final_error_m < 50  # a tenth of the range
    assert chaser.navigation_within_3_sigma > 0.97


def test_debris_is_found_by_the_camera_and_handed_over_to_the_rangefinder():
    flight = flockstep.run("debris")
    times_s, true_m, error_m, sigma_m = ranges(flight)
    (handover_s,) = times_of(flight, "range_acquired")
    assert flight.summary.passed
    assert not flight.summary.concerns
    assert len(times_of(flight, "target_unseen")) >= 12  # once an orbit
    assert true_m[0] > 30e3 > 10 * sigma_m[0] / 1.1 > 20e3
    assert handover_s == pytest.approx(times_s[true_m < 500][0], abs=30)
    assert np.abs(error_m / sigma_m).max() < 4
    assert np.abs(error_m[times_s > handover_s + 100]).max() < 0.5  # one reading's noise


def test_with_no_burn_bearings_do_not_make_it_sure_of_the_range():
    """At 1 km the curvature is 0.07 m, so a filter that learns the range has made it up."""
    ratios = []
    for seed in range(12):
        values = approach(1000, control={"law": "none"}, duration_s=12_000, seed=seed)
        values["spacecraft"][0]["start_offset"] |= {"dey_m": 20, "diy_m": 20}
        _, _, error_m, sigma_m = ranges(flockstep.run(values))
        assert sigma_m[-1] > 0.1 * sigma_m[0]
        ratios.append(error_m[-1] / sigma_m[-1])
    assert 0.2 < np.mean(np.square(ratios)) < 2.7  # chi-squared over 12, to 1 in 1000


@pytest.mark.parametrize("policy", ["feedback", "fuel-optimal"])
def test_a_blind_chaser_stops_short_with_its_vectors_parallel(policy):
    blind = {"kind": "sensor-silent", "sensor": "relative", "spacecraft": "chaser"}
    values = approach(fault=[blind], control={"policy": policy})
    values["spacecraft"][1]["known_to"] = {"dlambda_m": 2000}
    flight = flockstep.run(values)
    _, true_m, _, sigma_m = ranges(flight)
    assert sigma_m.min() < true_m.min() < 15e3
    assert not len(times_of(flight, "standoff_ended"))
    chaser_m, debris_m = flight.truth().position_m[-300:].swapaxes(0, 1)
    pole = np.cross(debris_m, flight.truth().velocity_m_s[-300:, 1])
    normal_m = np.vecdot(chaser_m, pole) / np.linalg.norm(pole, axis=1)
    radial_m = np.linalg.norm(chaser_m, axis=1) - np.linalg.norm(debris_m, axis=1)
    assert np.hypot(radial_m, normal_m).min() > flight.summary.keep_out_m


@pytest.mark.parametrize(
    ("fault", "event"),
    [
        ({"kind": "sensor-stuck", "sensor": "relative"}, "relative_fix_stuck"),
        ({"kind": "sensor-wild", "sensor": "relative", "start_s": 0}, "relative_fix_rejected"),
        ({"kind": "sensor-wild", "sensor": "relative", "size_m": 10}, "standoff_ended"),
        ({"kind": "sensor-silent"}, "target_unseen"),
        ({"kind": "thruster-weak", "start_s": 0}, "standoff_ended"),
        ({"kind": "reset", "start_s": 40_000, "end_s": 40_020}, "was_reset"),
        ({"kind": "reboot", "start_s": 30_000, "end_s": 31_000}, "rebooted"),
    ],
)
def test_a_fault_leaves_navigation_honest(fault, event):
    fault = {"spacecraft": "chaser", "start_s": 3000, "end_s": 7000, **fault}
    flight = flockstep.run(approach(fault=[fault], epoch=EPOCH, thruster={"max_thrust_n": 1}))
    assert len(times_of(flight, event))
    assert_arrived_honestly(flight.summary)
    times_s, true_m, _, sigma_m = ranges(flight)
    assert (sigma_m < 0.1 * true_m)[times_s > 25_000].all()  # not the first orbit all over again


def test_a_user_s_law_on_elements_hears_a_silent_target():
    assert_arrived_honestly(
        flockstep.run(approach(3000, step_s=60), law=ROOT / "examples/lqr").summary
    )


def test_a_tour_ends_at_a_silent_target_in_the_dark():
    points = [(-1000, 4000), (-200, 2000), (-30, 1500)]
    waypoints = [{"position_m": [0, y_m, 0], "duration_s": time_s} for y_m, time_s in points]
    settings = {"target": "debris", "tour": [{"spacecraft": "chaser", "waypoints": waypoints}]}
    control = {"law": "waypoints", "keep_out_m": 10, "waypoints": settings}
    summary = summary_of(
        approach(5000, control=control, rangefinder={}, epoch=EPOCH, duration_s=15_000)
    )
    assert_arrived_honestly(summary)
    assert summary.spacecraft[0].final_error_m < 2  # twice the tolerance


def test_the_guard_keeps_clear_of_a_silent_bystander():
    def least_m(keep_out_m):
        values = approach(2000, -1000, control={"keep_out_m": keep_out_m, "gain": 0.3})
        values["spacecraft"][0]["start_offset"] = {"dlambda_m": -1300}
        values["spacecraft"][1] |= {"weight": 0}
        values["spacecraft"].append({"name": "leader", "slot": {"dlambda_m": 3000}})
        return summary_of(values).min_separation_m

    assert least_m(0) < 200 <= least_m(200)


def test_a_camera_sharpens_a_neighbour_that_is_heard_and_holds_it_through_a_blackout():
    def rms_m(camera, faults):
        values = approach(600, sensors=NOISY, camera=camera, fault=faults, duration_s=20_000)
        values["spacecraft"][1] = {"name": "leader"}
        chaser = summary_of(values, {"requirements.settle_s": 3000}).spacecraft[0]
        assert chaser.navigation_within_3_sigma > 0.97
        return chaser.navigation_rms_m

    for faults in ([], [{"kind": "blackout", "start_s": 2000}]):
        assert rms_m({}, faults) < 0.7 * rms_m(None, faults)


@pytest.mark.parametrize("seed", range(7000, 7005))
def test_a_random_approach_under_each_law(seed):
    outcome = approaches.fly(seed)
    assert outcome.passed, str(outcome)


def test_the_core_refuses_what_it_cannot_follow():
    bench = Bench(approach())
    by_name = {CODEC.decode(packet).name: packet for packet in bench.configuration}

    def reason(*packets):
        bench.send(by_name["configure"])
        return bench.send(*packets)["ack"][-1]["reason"]

    camera = by_name["camera_config"]
    assert reason(changed(camera, followed_mask=3)) == "unknown_member"
    assert reason(changed(camera, followed_mask=6)) == "unknown_member"
    assert reason(changed(camera, followed_mask=0)) == "inconsistent"
    assert reason(camera, changed(by_name["known_orbit"], subject=0)) == "unknown_member"
    assert reason(camera, changed(by_name["known_orbit"], at_ns=10**9)) == "out_of_range"
    rest = [packet for packet in bench.configuration[1:] if packet != by_name["known_orbit"]]
    assert reason(*rest) == "incomplete"


@pytest.mark.parametrize(
    ("name", "fields", "event"),
    [
        ("bearing", {"subject": 1, "direction": [0, 0, 0]}, "fix_invalid"),
        ("bearing", {"subject": 0, "direction": [0, 1, 0]}, "fix_invalid"),
        ("range", {"subject": 9, "range_m": 100}, "fix_invalid"),
        ("range", {"subject": 1, "range_m": 100, "time_ns": 5}, "fix_invalid"),
        (
            "broadcast",
            {"spacecraft": 1, "has_values": 1, "can_thrust": 1, "values_m": [0] * 6},
            "broadcast_invalid",
        ),
    ],
)
def test_a_bad_reading_or_a_broadcast_in_a_silent_name_is_refused(name, fields, event):
    bench = Bench(approach())
    tick, fix = bench.next_tick(), bench.fix(bench.mission.start_states()[0])
    assert event in events_in(bench.send(tick, fix, bench.packet(name, **fields)))
