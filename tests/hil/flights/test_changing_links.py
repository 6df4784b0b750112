"""Links that come and go: what is normal, what is not, and what too few voters can do."""

import math

import pytest

from flockstep.ground.flight.runner import scenario_warnings
from flockstep.sim.missions.loading import load_scenario
from tests.hil.flights import changing_links
from tests.support import summary_of

A_M = 7078137.0
RATE_RAD_S = math.sqrt(3.986004415e14 / A_M**3)
ORBIT_S = math.tau / RATE_RAD_S
ALARMS = {"neighbour_untracked", "neighbour_lost", "aborted", "keep_out_guarded"}


def formation(fleet, crosslink, orbits, step_s=30.0, **more):
    return {
        "step_s": step_s,
        "duration_s": step_s * round(orbits * ORBIT_S / step_s),
        "reference": {"a_m": A_M, "i_deg": 98.0},
        "control": {"keep_out_m": 50},
        "sensors": {"position_noise_m": 1.0, "velocity_noise_m_s": 0.003},
        "crosslink": crosslink,
        "spacecraft": [{"name": f"s{n}"} | craft for n, craft in enumerate(fleet)],
    } | more


def string(size, spacing_m):
    return [{"slot": {"dlambda_m": n * spacing_m}} for n in range(size)]


@pytest.mark.parametrize("reboots", [False, True])
def test_a_neighbour_that_comes_and_goes_raises_no_alarm(reboots):
    """They are 1 to 2.2 km apart, and start out of range."""
    fleet = [{}, {"slot": {"dey_m": 1000, "diy_m": 1000}}, {"slot": {"dlambda_m": 9000}}]
    faults = [{"kind": "reboot", "spacecraft": "s2", "start_s": 3000}] * reboots
    summary = summary_of(formation(fleet, {"range_m": 1500}, 3, fault=faults))
    assert summary.events["neighbour_out_of_reach"] >= 2 * 5  # each, twice in an orbit
    assert not ALARMS & summary.events.keys()


def test_one_that_falls_silent_nearby_is_still_missed():
    fault = {"kind": "blackout", "spacecraft": "s1", "start_s": 600}
    noisy = {"position_noise_m": 10.0, "velocity_noise_m_s": 0.03}
    values = formation(string(2, 300), {"range_m": 1500}, 4, fault=[fault], sensors=noisy)
    events = summary_of(values).events
    assert events["neighbour_lost"] == 2
    assert "neighbour_out_of_reach" not in events
    assert {"neighbour_untracked", "aborted"} & events.keys()


def test_one_that_is_in_range_and_never_heard_is_missed():
    fault = {"kind": "blackout", "spacecraft": "s1"}
    summary = summary_of(formation(string(3, 1000), {"range_m": 1500}, 0.3, fault=[fault]))
    assert summary.events["neighbour_untracked"] == 4  # not between the two ends


@pytest.mark.parametrize("relay", [False, True])
def test_one_that_drifts_behind_the_limb_is_let_go(relay):
    limb_m = 2 * A_M * math.acos(6378136.3 * (1 + 1 / 64) / A_M)
    far = {
        "passive": True,
        "weight": 0,
        "slot": {"dlambda_m": limb_m - 1e5},
        "start_offset": {"da_m": -1e4},
    }
    summary = summary_of(formation([{}, far], {"relay": relay}, 2))
    assert summary.events.get("neighbour_out_of_reach", 0) == (not relay)
    assert not {"neighbour_untracked", "aborted", "keep_out_guarded"} & summary.events.keys()


@pytest.mark.parametrize(("range_m", "is_safe"), [(1500, True), (150, False)])
def test_one_that_comes_into_range_fast_is_guarded_or_the_load_warns(range_m, is_safe):
    """It crosses our orbit plane, through us, at 5 m/s."""
    crossing = {
        "passive": True,
        "weight": 0,
        "slot": {"dlambda_m": 500},
        "start_offset": {"dlambda_m": -500, "diy_m": 5 / RATE_RAD_S},
    }
    values = formation([{}, crossing], {"range_m": range_m}, 0.4, 10.0)
    values["thruster"] = {"max_thrust_n": 2.0}
    warnings = scenario_warnings(load_scenario(values))
    assert any("too short for the guard" in warning for warning in warnings) != is_safe
    assert (summary_of(values).min_separation_m >= 50) == is_safe


def test_with_too_few_voters_a_spacecraft_says_so_and_does_not_follow_a_liar():
    """The last of the string hears only the liar."""
    lie = {"kind": "offset", "spacecraft": "s3", "offset": {"dlambda_m": 300}}
    values = formation(string(5, 1000), {"range_m": 1500}, 2, fault=[lie], sensors={})
    values["control"]["tolerated_faults"] = 1
    summary = summary_of(values)
    assert summary.events["too_few_voters"] == 5
    assert any("heard too few voters" in concern for concern in summary.concerns)
    assert summary.spacecraft[4].final_error_m < 3


def test_a_short_lack_of_voters_is_no_concern():
    fault = {"kind": "blackout", "spacecraft": "s0", "start_s": 600, "end_s": 1500}
    values = formation(string(5, 1000), {}, 1, fault=[fault])
    values["control"]["tolerated_faults"] = 1
    summary = summary_of(values)
    assert summary.events["too_few_voters"] == summary.events["enough_voters"] == 1
    assert not any("voters" in concern for concern in summary.concerns)


@pytest.mark.parametrize("seed", range(5))
def test_random_missions_on_changing_links(seed):
    outcome = changing_links.fly("healthy", seed)
    assert outcome is None or outcome.passed, outcome
