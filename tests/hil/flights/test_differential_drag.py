"""Phasing by drag alone."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog

import flockstep
from flockstep.errors import InputError
from flockstep.onboard.core import FlightComputer
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.configuration import configuration_values, encoded
from flockstep.sim.missions.differential_drag import two_phase_time_s
from flockstep.sim.missions.loading import load_scenario
from tests.hil.flights import drag_phasing
from tests.hil.flights.drag_phasing import DAY_S
from tests.support import CODEC, warnings_of

NAMES = [f"s{n}" for n in range(5)]
FACES_M2 = [0.01, 0.03, 0.2]
FLOCK = {
    "step_s": 400,
    "duration_s": 5 * DAY_S,
    "reference": {"a_m": 6828e3, "i_deg": 90},
    "control": {"policy": "differential-drag"},
    "attitude": {"max_rate_deg_s": 1},
    "drag": {"density_kg_m3": 4e-12, "altitude_m": 450e3},
    "spacecraft": [
        {"name": name, "mass_kg": 5, "face_areas_m2": FACES_M2, "passive": True,
         "slot": {"dlambda_m": 101e3 * n}, "start_offset": {"dlambda_m": -100e3 * n}}
        for n, name in enumerate(NAMES)
    ],
}  # fmt: skip
AUTHORITY_M_S2 = 1.5 * 4e-12 * 3.986e14 / 6828e3 * 2.2 * (math.hypot(*FACES_M2) - 0.01) / 5
LEAST_S = 2 * math.sqrt(400e3 / AUTHORITY_M_S2)
POLICY, DRAG = "mean_element_config", "drag_config"
LIAR = {"control.tolerated_faults": 1}
RING = {"crosslink.links": [[NAMES[n - 1], NAMES[n]] for n in range(5)]}


def flown(changes):
    scenario = load_scenario(FLOCK, changes)
    return drag_phasing.outcome_of(scenario, LEAST_S)


def test_the_two_phase_time_is_the_least_that_a_linear_program_finds():
    def can_close(ahead_m, drift_m_s, time_s, steps=200):
        left_s = time_s * (np.arange(steps) + 0.5) / steps
        rows = time_s / steps * np.array([left_s, np.ones(steps)])
        needed = [-ahead_m - drift_m_s * time_s, -drift_m_s]
        return linprog(np.zeros(steps), A_eq=rows, b_eq=needed, bounds=(-1, 1)).success

    for ahead_m, drift_m_s in np.random.default_rng(1).normal(size=(8, 2)):
        time_s = two_phase_time_s(ahead_m, drift_m_s, 1.0)
        assert time_s == pytest.approx(drag_phasing.least_time_s([ahead_m, 0], [drift_m_s, 0], 1.0))
        assert can_close(ahead_m, drift_m_s, 1.005 * time_s)
        assert not can_close(ahead_m, drift_m_s, 0.995 * time_s)


@pytest.mark.parametrize("assumed", [0.5, 1, 2])
def test_it_arrives_in_about_the_least_time_and_then_flies_the_least_drag(assumed):
    outcome = flown({"control.assumed_density_kg_m3": assumed * 4e-12, "duration_s": 5.5 * DAY_S})
    assert 0.95 < outcome.ratio < 1.1
    assert outcome.held_m < 100
    assert outcome.held_level < 0.01


@pytest.mark.parametrize("kind", drag_phasing.LIES)
def test_a_liar_neither_stops_it_nor_keeps_the_drag_high(kind):
    lie = {"dlambda_m": 3e6, "da_m": -2e3, "dey_m": 3e6, "dix_m": 1, "diy_m": -1}
    fault = {"kind": kind, "spacecraft": "s2", "offset": lie}
    outcome = flown(LIAR | {"fault": [fault], "duration_s": 6 * DAY_S})
    assert outcome.passed, outcome.ratio
    assert outcome.held_level < 0.15


def test_without_w_msr_the_same_liar_does_stop_it():
    fault = {"kind": "offset", "spacecraft": "s2", "offset": {"dlambda_m": 3e6}}
    assert not flown({"fault": [fault]}).passed


def test_only_the_liar_is_suspected():
    fault = {"kind": "offset", "spacecraft": "s2", "offset": {"dlambda_m": 3e6}}
    summary = flockstep.run(FLOCK, changes=LIAR | {"fault": [fault]}).summary
    assert summary.suspected_by == {"s2": ["s0", "s1", "s3", "s4"]}


def test_with_time_to_spare_it_gives_up_little_altitude():
    """One pulse of drag and a coast need a pulse t with t (T - t) = spread / authority."""
    horizon_s = 3 * LEAST_S
    flight = flockstep.run(FLOCK, changes={"control.horizon_s": horizon_s, "duration_s": horizon_s})
    pulse_s = (horizon_s - math.sqrt(horizon_s**2 - LEAST_S**2)) / 2
    assert max(craft.final_error_m for craft in flight.summary.spacecraft) < 100
    assert 1 < flight.telemetry("drag")["level"].mean() * horizon_s / pulse_s < 1.3


@pytest.mark.parametrize(
    ("changes", "ratio"),
    [
        (RING, 1.3),
        ({"spacecraft.*.weight": 0, "spacecraft.0.weight": 1}, 1.5),
        (LIAR | {"command": [{"name": "reset", "at_s": DAY_S, "to": ["s0"]}]}, 1.1),
        ({"fault": [{"kind": "sensor-silent", "spacecraft": "s2", "start_s": 4e4, "end_s": 5e4}]}, 1.1),
        (LIAR | {"command": [{"name": "reset", "at_s": 1.5 * DAY_S}]}, 1.3),
        ({"sensors.fix_interval_s": 1200, "sensors.fix_latency_s": 2}, 1.1),
    ],
    ids=["one-way-ring", "leader", "reset", "no-fix", "all-reset", "sparse-fixes"],
)  # fmt: skip
def test_it_copes(changes, ratio):
    assert flown(changes).ratio < ratio


@pytest.mark.parametrize("upset", ["reset", "reboot", "missed-command"])
def test_one_spacecraft_that_is_upset_keeps_to_the_formations_horizon(upset):
    """Had it lost the horizon, it would hurry, at several times the cost in altitude."""
    slot = {"subject": "s4", "slot": {"dlambda_m": 504e3}}
    move = {"name": "set_slot", "at_s": 4 * DAY_S, "arguments": slot}
    calm = {"spacecraft.*.start_offset.dlambda_m": 0, "control.horizon_s": 4 * DAY_S,
            "duration_s": 8 * DAY_S, "command": [move]}  # fmt: skip
    reboot = {"kind": "reboot", "spacecraft": "s4", "start_s": 5 * DAY_S, "end_s": 5 * DAY_S + 900}
    changes = {
        "reset": {"command": [move, {"name": "reset", "at_s": 5 * DAY_S, "to": ["s4"]}]},
        "reboot": {"fault": [reboot]},
        "missed-command": {"command": [move | {"to": NAMES[1:]}]},
    }[upset]
    one, other = (flockstep.run(FLOCK, changes=each) for each in (calm, calm | changes))
    assert max(craft.final_error_m for craft in other.summary.spacecraft) < 100
    assert other.telemetry("drag")["level"].mean() < 1.3 * one.telemetry("drag")["level"].mean()


@pytest.mark.filterwarnings("ignore:not all hear all")
def test_one_that_restarts_on_its_way_takes_up_the_others_target():
    def target_m(changes):
        drag = flockstep.run(FLOCK, changes=RING | changes).telemetry("drag")
        return drag["error_m"][(drag["spacecraft"] == 2) & (drag["time_s"] > 1.1 * DAY_S)][0]

    reset = {"command": [{"name": "reset", "at_s": DAY_S, "to": ["s0"]}]}
    assert target_m(reset) == pytest.approx(target_m({}), abs=drag_phasing.HOLD_M)


@pytest.mark.parametrize("kind", ["reset", "reboot"])
def test_one_that_restarts_in_its_slot_stays_there(kind):
    """Were it to steer by the drift of its first fix, it would go hundreds of metres off."""
    fault = {"kind": kind, "spacecraft": "s2", "start_s": 2 * DAY_S}
    fault |= {"end_s": 2 * DAY_S + 900} if kind == "reboot" else {}
    fleet = [craft | {"slot": {"dlambda_m": 2e3 * n}, "start_offset": {}} for n, craft in enumerate(FLOCK["spacecraft"])]  # fmt: skip
    changes = {"drag.density_kg_m3": 5e-13, "duration_s": 3 * DAY_S, "fault": [fault]}
    assert flockstep.run(FLOCK | {"spacecraft": fleet}, changes=changes).truth().error_m.max() < 100


def test_a_slot_most_of_an_orbit_ahead_is_reached_the_short_way():
    slot = {"subject": "s4", "slot": {"dlambda_m": 404e3 + math.tau * 6828e3 + 30e3}}
    command = {"name": "set_slot", "at_s": 3 * DAY_S, "arguments": slot}
    assert 3 * DAY_S < flown({"command": [command]}).arrived_s < 4 * DAY_S


@pytest.mark.parametrize("links", [{}, RING], ids=["all", "ring"])
def test_a_restart_does_not_lose_count_of_the_revolutions(links):
    """Sinking, the formation has by then gained more than an orbit on its reference."""
    reset = {"name": "reset", "at_s": 4.5 * DAY_S, "to": ["s0"]}
    changes = {"command": [reset], "duration_s": 6 * DAY_S, "spacecraft.*.start_offset.da_m": -80e3,
               "drag.altitude_m": 370e3, **links}  # fmt: skip
    assert flown(changes).arrived_s < 4 * DAY_S


def test_it_may_be_named_as_a_law():
    assert load_scenario(FLOCK | {"control": {"law": "differential-drag"}}) == load_scenario(FLOCK)


@pytest.mark.parametrize(
    ("law", "names", "policy", "reasons"),
    [
        ("mean-element", [POLICY, DRAG], "differential_drag", {"accepted"}),
        ("mean-element", [DRAG, POLICY], "differential_drag", {"accepted"}),
        ("differential-drag", [DRAG], "differential_drag", {"accepted"}),
        ("mean-element", [POLICY], "differential_drag", {"accepted", "incomplete"}),
        ("mean-element", [DRAG, POLICY], "feedback", {"accepted", "inconsistent"}),
    ],
)
def test_packets_choose_it_as_a_law_or_as_a_policy(law, names, policy, reasons):
    values = configuration_values(mission_for(load_scenario(FLOCK)), 0)
    fields = dict(values)
    fields["configure"]["law"], fields[POLICY]["policy"] = law, policy
    values = [one for one in values if one[0] not in (POLICY, DRAG)]
    values[-1:-1] = [(name, fields[name]) for name in names]
    answer = CODEC.decode_all(FlightComputer().step(b"".join(encoded(values, 0, 0))))
    assert {packet["reason"] for packet in answer if packet.name == "ack"} == reasons


def test_the_attitude_gives_the_area_that_was_asked_for():
    flight = flockstep.run(FLOCK, changes={"spacecraft.*.face_areas_m2": [0.2, 0.01, 0.03]})
    w, x, y, z = flight.telemetry("attitude_command")["quaternion"].astype(float).T
    ahead = np.abs([2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)])
    assert [0.2, 0.01, 0.03] @ ahead == pytest.approx(flight.telemetry("drag")["area_m2"], abs=1e-6)


@pytest.mark.filterwarnings("ignore")
def test_under_the_altitude_floor_it_flies_the_least_drag_and_says_so():
    changes = {"control.min_altitude_m": 455e3, "duration_s": 4000}
    flight = flockstep.run(FLOCK, changes=changes)
    assert "drag_withheld" in " ".join(flight.summary.concerns)
    assert not flight.telemetry("drag")["area_m2"].any()


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"duration_s": DAY_S}, "the flight ends first: drag needs about 2.9"),
        ({"control.horizon_s": DAY_S}, "and control.horizon_s is 1"),
        ({"drag.density_kg_m3": 1e-10, "spacecraft.4.slot.dlambda_m": 2e7, "spacecraft.4.start_offset.dlambda_m": -2e7, "control.min_altitude_m": 440e3}, "down to the altitude floor first"),
        ({"spacecraft.1.slot.diy_m": 500, "spacecraft.1.start_offset.diy_m": -500}, "from which they start 500 m off"),
        ({"spacecraft.1.slot.da_m": 50}, "cannot hold a slot's da_m"),
        ({"control.gain": 2}, "ignores control.gain"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)  # fmt: skip
def test_what_drag_cannot_do_is_said_at_load(changes, warning):
    assert warning in warnings_of(FLOCK, changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"drag": None}, r"needs a \[drag\] table"),
        ({"spacecraft.1": {"name": "x", "drag_area_m2": 1}}, r"spacecraft\[1\].face_areas_m2: is needed"),
        ({"spacecraft.3.mass_kg": 0.1}, r"spacecraft\[3\].face_areas_m2: give at least as much drag"),
        ({"reference.weight": 1}, "drag cannot hold an altitude"),
        ({"reference.a_m": 2e7}, "next to no air"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)  # fmt: skip
def test_what_cannot_work_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        load_scenario(FLOCK | {key: None for key in changes if changes[key] is None},
                      {key: value for key, value in changes.items() if value is not None})  # fmt: skip


@pytest.mark.parametrize(("seed", "liars"), [(1002, False), (1003, True)])
def test_a_sample_of_random_phasings(seed, liars):
    outcome = drag_phasing.fly_phasing(seed, liars)
    assert outcome.passed, str(outcome)
