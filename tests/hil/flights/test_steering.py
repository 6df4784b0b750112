"""The mean-element law with weak thrusters, large errors, poor receivers and poor crosslinks."""

import math

import numpy as np
import pytest

import flockstep
from tests.hil.flights import crosslinks, keeping, transfers
from tests.support import DATA, summary_of, warnings_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

POLICIES = ["feedback", "fuel-optimal"]
PLANNING = {"control.policy": "fuel-optimal"}


def case(name):
    return DATA / f"cases/{name}.toml"


def states_of(flight):
    truth = flight.truth()
    return truth.time_s, np.concatenate([truth.position_m, truth.velocity_m_s], -1)


def errors_m(flight):
    """Each spacecraft's elements less its slot's, by the truth, at each tick."""
    return flight._recording.mission._errors(*states_of(flight))[0]


def worst_error_m(summary):
    return max(craft.final_error_m for craft in summary.spacecraft)


@pytest.mark.parametrize(
    ("name", "changes", "max_error_m", "max_m_s"),
    [
        ("one-way-ring", {}, 0.1, 0.004),
        ("passive-target", {}, 0.5, 0.8),
        ("passive-target", PLANNING, 0.5, 0.22),
        ("planner-idle-delay", {}, 0.5, 0.013),
        ("planner-idle-baseline", {}, 3, 0.03),
        ("planner-in-noise", {}, 2, 0.04),
        ("planner-starts-late", {}, 0.5, 0.305),  # the optimum is 0.287
        ("low-thrust-deadline", {}, 0.5, 1.215),  # 1.207
        ("low-thrust-long-tick", {}, 0.5, 0.2),
        ("low-thrust-rephasing", {}, 0.5, 1.1),
        ("low-thrust-feedback", {}, 0.5, 0.16),
        ("dispenser", {}, 2, 3.9),
        ("dispenser", PLANNING, 4, 3.6),
        ("phasing", {}, 15, 14.5),
        ("phasing", PLANNING, 20, 12.5),
        ("phasing", {**PLANNING, "control.horizon_s": 864000}, 10, 3.2),
        ("wide-slots", {}, 10, 0.012),
    ],
)
def test_it_arrives_for_little(name, changes, max_error_m, max_m_s):
    summary = summary_of(case(name), changes)
    assert worst_error_m(summary) < max_error_m
    assert max(craft.delta_v_m_s for craft in summary.spacecraft) < max_m_s
    assert "plan_fallback" not in summary.events


def test_a_one_way_ring_converges_with_no_filter_too():
    unfiltered = {"control.navigation_filter": False}
    assert worst_error_m(summary_of(case("one-way-ring"), unfiltered)) < 0.1


def test_noise_that_is_left_unfiltered_is_warned_of():
    unfiltered = {"control": {"navigation_filter": False}}
    assert "will spend fuel on about" in warnings_of(case("planner-in-noise"), unfiltered)
    assert "will spend fuel" not in warnings_of(case("planner-in-noise"), {"control": {}})


def test_a_sparse_graph_with_a_long_delay_is_warned_of():
    assert "kilometres apart" in warnings_of(case("one-way-ring"), {"crosslink.delay_s": 3000})
    assert "kilometres apart" not in warnings_of(case("one-way-ring"), {"crosslink.delay_s": 300})


def test_the_largest_one_way_ring_converges():
    names = [f"s{n}" for n in range(32)]
    fleet = [{"name": name, "slot": {"dlambda_m": 500.0 * n}} for n, name in enumerate(names)]
    fleet[0]["start_offset"] = {"dlambda_m": 300, "da_m": 10, "dex_m": 100}
    links = list(zip(names, np.roll(names, 1).tolist(), strict=True))
    changes = {"spacecraft": fleet, "crosslink.links": links, "step_s": 60}
    assert worst_error_m(summary_of(case("one-way-ring"), changes)) < 2


def test_the_largest_formation_loses_nothing_with_every_broadcast():
    fleet = [{"name": f"s{n}", "slot": {"dlambda_m": 500.0 * n}} for n in range(32)]
    changes = {"spacecraft": fleet, "crosslink": {}, "duration_s": 300}
    changes["control"] = {"keep_out_m": 100, "navigation_filter": True, "tolerated_faults": 5}
    flight = flockstep.run(case("one-way-ring"), changes=changes)
    assert flight.summary.events == {"started": 32}
    assert set(np.bitwise_count(flight.telemetry("status")["heard_mask"][-32:])) == {31}


@pytest.mark.parametrize("name", ["low-thrust-rephasing", "low-thrust-feedback", "dispenser"])
@pytest.mark.parametrize("policy", POLICIES)
def test_a_weak_thruster_does_not_overshoot(name, policy):
    changes = {"control.policy": policy, **({"duration_s": 6e5} if name == "dispenser" else {})}
    along_m = errors_m(flockstep.run(case(name), changes=changes))[:, 1, 1]
    furthest = np.abs(along_m).argmax()
    assert (along_m[furthest:] / along_m[furthest]).min() > -0.01


@pytest.mark.parametrize(
    ("name", "first_s"), [("planner-starts-late", 120), ("low-thrust-deadline", 210)]
)
def test_the_planner_starts_within_a_few_ticks(name, first_s):
    thrust = flockstep.run(case(name), changes={"duration_s": 6000}).telemetry("thrust")
    assert thrust["time_s"][thrust["duration_s"] > 0].min() <= first_s


@pytest.mark.parametrize(("thrust_n", "is_met"), [(0.0054, False), (0.0066, True)])
def test_the_load_check_and_the_flight_agree_on_a_deadline(thrust_n, is_met):
    source, changes = case("low-thrust-rephasing"), {"thruster.max_thrust_n": thrust_n}
    summary = summary_of(source, changes)
    assert ("that needs 0.006 N" not in warnings_of(source, changes)) == is_met
    assert ("deadline_postponed" not in " ".join(summary.concerns)) == is_met
    assert worst_error_m(summary) < 1


def test_a_horizon_that_ends_with_much_left_to_do_says_so():
    late = {"kind": "thruster-weak", "spacecraft": "b", "fraction": 0.4, "start_s": 11000}
    changes = {"fault": [late], "duration_s": 12000, "thruster.max_thrust_n": 0.01}
    assert "reported deadline_" in " ".join(
        summary_of(case("planner-starts-late"), changes).concerns
    )


def test_a_thruster_that_can_never_make_it_hands_over_and_says_so():
    changes = {"thruster.max_thrust_n": 1e-9, "duration_s": 6000}
    assert "plan_fallback" in " ".join(summary_of(case("low-thrust-rephasing"), changes).concerns)


def test_five_hundred_orbits_are_planned_as_one():
    duration_s = 500 * 5800
    changes = {"control.horizon_s": duration_s, "duration_s": duration_s, "step_s": 100}
    deputy = summary_of(case("low-thrust-long-tick"), changes).spacecraft[1]
    cancelling_m_s = 200 * math.tau / 5800 / 2  # its `da`; no plan can do with less
    assert cancelling_m_s < deputy.delta_v_m_s < 1.02 * cancelling_m_s
    assert deputy.final_error_m < 0.5


@pytest.mark.parametrize("policy", POLICIES)
def test_a_passive_target_is_followed_unless_it_could_be_trimmed(policy):
    fleet = [{"name": "target", "passive": True, "start_offset": {"dlambda_m": -300}}]
    fleet += [{"name": f"c{n}", "slot": {"dlambda_m": 500.0 * n}} for n in (1, 2, 3)]
    changes = {"spacecraft": fleet, "control.policy": policy, "duration_s": 58020}
    assert worst_error_m(summary_of(case("passive-target"), changes)) < 0.5
    screened = warnings_of(case("passive-target"), {**changes, "control.tolerated_faults": 1})
    assert "may take passive target for a liar" in screened


@pytest.mark.parametrize("delay_ticks", [1, 256])
def test_the_filter_knows_the_neighbour_far_better_than_a_fix_does(delay_ticks):
    """Held, so that the telemetry's error is the estimate itself. One fix is 26 m off."""
    changes = {
        "control": {"navigation_filter": True},
        "body.degree": 6,
        "sensors": {"position_noise_m": 1.5, "velocity_noise_m_s": 0.01},
        "crosslink.delay_s": 30 * delay_ticks,
        "spacecraft.b.start_offset": {},
        "command": [{"name": "hold", "to": ["b"]}],
    }
    flight = flockstep.run(case("planner-in-noise"), changes=changes)
    seen = flight.telemetry("mean_element")
    wrong_m = (seen["error_m"][seen["spacecraft"] == 1] + errors_m(flight)[:-1, 1])[1000:]
    spread_m = wrong_m.std(0)  # the mean is feedback's lead
    print(spread_m)
    assert spread_m[0] < 0.02
    assert spread_m.max() < 0.4


STATION = {
    "step_s": 30,
    "duration_s": 2 * 86400,
    "reference": {"a_m": 6878137, "e": 0.001, "i_deg": 51.6, "weight": 1},
    "drag": {"density_kg_m3": 1e-12, "altitude_m": 5e5, "scale_height_m": 6e4},
    "sensors": {"position_noise_m": 2, "velocity_noise_m_s": 0.015},
    "thruster": {"max_thrust_n": 0.05},
    "spacecraft": [{"name": "a", "ballistic_coefficient_kg_m2": 100}],
}


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("degree", [2, 6])
def test_station_is_kept_for_about_what_drag_takes(policy, degree):
    changes = {"control.policy": policy, "body.degree": degree}
    (kept,) = summary_of(STATION, changes).spacecraft
    (adrift,) = summary_of(STATION, {**changes, "control.law": "none"}).spacecraft
    drag_m_s = adrift.final_error_m / (1.5 * STATION["duration_s"])  # it runs ahead by 3 a t^2 / 2
    print(kept.final_error_m, kept.delta_v_m_s / drag_m_s)
    assert kept.final_error_m < 4
    assert 0.95 * drag_m_s < kept.delta_v_m_s < 1.3 * drag_m_s


@pytest.mark.parametrize("weights", [(1, 1), (1, 0), (0, 0)])
def test_a_whole_formation_keeps_station_and_its_shape(weights):
    other = {"name": "b", "ballistic_coefficient_kg_m2": 90, "slot": {"dey_m": 300, "diy_m": 300}}
    pair = zip([*STATION["spacecraft"], other], weights, strict=True)
    flight = flockstep.run(STATION, changes={"spacecraft": [{**c, "weight": w} for c, w in pair]})
    assert worst_error_m(flight.summary) < 6
    times_s, states = states_of(flight)
    relative_m = flight._recording.mission.orbit.relative_elements(times_s[:, None], states)
    apart_m = np.diff(relative_m, axis=1)[1000:, 0]
    assert np.sqrt(np.square(apart_m - [0, 0, 0, 300, 0, 300]).sum(-1).mean()) < 4


@pytest.mark.slow
def test_a_sample_of_random_transfers():
    outcomes = [transfers.fly_transfer(seed) for seed in range(2000, 2030)]
    assert [str(outcome) for outcome in outcomes if not outcome.passed] == []
    excess = np.array([outcome.ratio for outcome in outcomes]) - 1
    assert np.median(excess) == pytest.approx(0.0055, abs=0.001)  # the README's 500 give 0.006
    assert excess.mean() == pytest.approx(0.009, abs=0.002)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("real_errors", [False, True])
def test_a_sample_of_random_keeping(policy, real_errors):
    outcome = keeping.fly_keeping(2000 + real_errors, policy, real_errors)
    assert outcome.passed, str(outcome)


@pytest.mark.parametrize("seed", range(2002, 2008))
@pytest.mark.slow
def test_a_sample_of_random_crosslinks(seed):
    outcome = crosslinks.fly_crosslink(seed)
    assert outcome.passed, str(outcome)
