"""The mean-element law when a flight does not go as planned."""

import functools

import numpy as np
import pytest

import flockstep
from tests.hil.flights.test_steering import case, errors_m, worst_error_m
from tests.support import summary_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PAIR = case("fuel-optimal-hold-one")  # with unequal drag, and both have weight
HORIZON_S = 11108
SHORT = {"duration_s": 5 * HORIZON_S, "command": []}
SLOT = {"dey_m": 300, "diy_m": 300}


def fuel_m_s(summary):
    return sum(craft.delta_v_m_s for craft in summary.spacecraft)


def command(name, at_s, **arguments):
    return {"name": name, "at_s": at_s, "to": ["b"], "arguments": arguments}


def fault(kind, start_s, end_s=None, spacecraft="b"):
    lasting = {} if end_s is None else {"end_s": end_s}
    return {"fault": [{"kind": kind, "spacecraft": spacecraft, "start_s": start_s, **lasting}]}


@functools.cache
def calm():
    return summary_of(PAIR, SHORT)


INTERRUPTIONS = {
    "hold": {"command": [command("hold", 2400), command("resume", 3000)]},
    "hold for a tick": {"command": [command("hold", 2400), command("resume", 2430)]},
    "hold over a deadline": {"command": [command("hold", 10000), command("resume", 12000)]},
    "set_slot": {"command": [command("set_slot", 4000, subject="b", slot=SLOT)]},
    "reset": fault("reset", 7000),
    "reboot": fault("reboot", 9000, 9600),
    "outage": fault("sensor-silent", 10500, 11500),
    "blackout": fault("blackout", 10500, 13000),
}


@pytest.mark.parametrize("interruption", INTERRUPTIONS)
def test_an_interruption_of_one_spacecraft_heals(interruption):
    summary = summary_of(PAIR, SHORT | INTERRUPTIONS[interruption])
    assert fuel_m_s(summary) < 1.3 * fuel_m_s(calm()) + 2 * 0.020
    assert worst_error_m(summary) < worst_error_m(calm()) + 1


def test_one_that_postpones_its_deadline_arrives_late_and_is_not_chased():
    source = case("fuel-optimal-postponed-runaway")
    summary, unhurried = (summary_of(source, c) for c in ({}, {"control.horizon_s": 55540}))
    assert summary.events["deadline_postponed"] == 1
    assert "deadline_postponed" not in unhurried.events
    assert worst_error_m(summary) < 2
    assert fuel_m_s(summary) < 1.3 * fuel_m_s(unhurried) + 2 * 0.020


def test_a_new_slot_gets_a_whole_horizon():
    moved = {"subject": "b", "slot": SLOT | {"dlambda_m": 2000}}
    order = {"name": "set_slot", "at_s": 3990, "arguments": moved}
    summary = summary_of(PAIR, {"command": [order], "duration_s": 3990 + HORIZON_S})
    assert worst_error_m(summary) < 5
    assert fuel_m_s(summary) < 1.3 * 2 * 2000 / (3 * HORIZON_S)  # to start a drift, and stop it


def test_a_coarse_thruster_costs_the_planner_less_than_feedback():
    source = case("fuel-optimal-min-impulse")
    planned, fed_back = (summary_of(source, c) for c in ({}, {"control.policy": "feedback"}))
    assert fuel_m_s(planned) < fuel_m_s(fed_back)
    assert worst_error_m(planned) < 10 + 3 * 4.5  # the least burn is 4.5 m times the mean motion
    assert "deadline_missed" not in planned.events


def test_a_thruster_that_fires_only_whole_ticks_flies_a_plan():
    thruster = {"max_thrust_n": 0.05, "min_impulse_n_s": 0.5}
    deputy = summary_of("reconfigure", {"thruster": thruster}).spacecraft[1]
    assert deputy.final_error_m < 10 + 3 * 4.8
    assert deputy.delta_v_m_s < 1.1 * 0.888


@pytest.mark.parametrize("policy", ["feedback", "fuel-optimal"])
def test_a_target_that_reboosts_is_followed(policy):
    flight = flockstep.run(case("target-reboost"), changes={"control.policy": policy})
    assert np.linalg.norm(errors_m(flight)[:, 1], axis=1).max() < 2000
    assert flight.summary.spacecraft[1].delta_v_m_s < 2.5


TRANSFER = {"command": [], "duration_s": HORIZON_S, "spacecraft.a.weight": 1}
TRANSFER |= {"spacecraft.b.weight": 0, "spacecraft.b.start_offset": {"dlambda_m": 5000}}


def test_a_plan_is_flown_through_a_short_outage():
    """It hides the last burn, which stops a drift of 3 km in each orbit."""
    summary = summary_of(PAIR, TRANSFER | fault("sensor-silent", HORIZON_S - 1500, HORIZON_S))
    assert worst_error_m(summary) < 10


def test_a_plan_is_given_up_when_the_outage_has_left_too_much_unknown():
    changes = TRANSFER | fault("sensor-silent", 600, 9e5) | {"thruster.scale_error": 0.1}
    changes |= {"control.horizon_s": 9e4, "duration_s": 9e4, "step_s": 60, "control.abort_on": []}
    thrust = flockstep.run(PAIR, changes=changes).telemetry("thrust")
    assert 0 < thrust["time_s"][thrust["duration_s"] > 0].max() < 8e4


@pytest.mark.parametrize("seed", range(4))
def test_a_transfer_with_burn_errors_is_trimmed(seed):
    errors = {"max_thrust_n": 0.5, "scale_error": 0.05, "pointing_error_deg": 1.5}
    far = TRANSFER | {"spacecraft.b.start_offset": {"dlambda_m": 30000}, "seed": seed}
    deputy = summary_of(PAIR, far | {"thruster": errors}).spacecraft[1]
    assert deputy.final_error_m < 10
    assert deputy.delta_v_m_s < 1.2 * 2 * 30000 / (3 * HORIZON_S) + 0.020
