"""The core through its only interface: what it does with good packets and with bad ones."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flockstep.onboard.codec import split, with_crc
from flockstep.onboard.core import FlightComputer
from tests.support import CODEC, Bench, changed, events_in

SLOT = {"slot_kind": "relative", "slot": [0, 100, 0, 0, 0, 0]}


def resized(packet, by):
    body = packet[:-2] + bytes(by) if by > 0 else packet[: by - 2]
    return with_crc(body[:4] + (len(body) - 5).to_bytes(2) + body[6:])


def tick(bench, *, heard_m=None, age_ticks=1):
    """One tick in the slot, hearing the same from each neighbour."""
    opening = bench.next_tick()
    time_s = np.array((bench.time_ns - bench.scenario.clock_start_ns) / 1e9)
    state = bench.mission.orbit.states(time_s, np.array(bench.scenario.spacecraft[0].slot.values))
    then_ns = bench.time_ns - age_ticks * bench.scenario.step_ns
    broadcasts = [
        bench.packet(
            "broadcast", time_ns=then_ns, spacecraft=n, has_values=1, can_thrust=1, values_m=heard_m
        )
        for n in (() if heard_m is None else (1, 2, 3))
    ]
    return bench.send(opening, bench.fix(state), *broadcasts)


def fires(answer):
    return answer["thrust"][0]["duration_s"] > 0


FAR_M = [0, 1000, 0, 0, 0, 0]


@pytest.fixture
def bench():
    bench = Bench()
    tick(bench)
    return bench


def test_a_tick_gives_one_command_one_broadcast_and_telemetry(bench):
    answer = tick(bench, heard_m=FAR_M)
    assert [len(answer[n]) for n in ("thrust", "broadcast", "status", "mean_element")] == [1] * 4
    assert fires(answer)
    assert (answer["thrust"][0].time_ns, answer["thrust"][0].sequence) == (bench.time_ns, 1)
    status = answer["status"][0]
    assert (status["mode"], status["heard_mask"]) == ("controlling", 0b1110)
    assert status["dropped_mask"] == 0b0010


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf, 1e300])
def test_a_broadcast_that_is_not_finite_never_becomes_thrust(bad):
    bench = Bench(changes={"control.tolerated_faults": 0})
    tick(bench)
    answer = tick(bench, heard_m=[0, bad, 0, 0, 0, 0])
    assert not fires(answer)
    assert answer["counters"][0]["broadcast_invalid"] == 3


def test_a_repeating_event_is_sent_once_and_counted_always(bench):
    answers = [tick(bench, heard_m=[math.nan] * 6) for _ in range(200)]
    assert sum(events_in(answer).count("broadcast_invalid") for answer in answers) == 3
    assert answers[-1]["counters"][0]["broadcast_invalid"] == 600
    for _ in range(130):
        tick(bench)
    assert "broadcast_invalid" in events_in(tick(bench, heard_m=[math.nan] * 6))


@pytest.mark.parametrize(
    ("age_ticks", "event"), [(50, "broadcast_stale"), (-1, "broadcast_invalid")]
)
def test_a_broadcast_from_the_wrong_time_is_dropped(bench, age_ticks, event):
    answer = tick(bench, heard_m=FAR_M, age_ticks=age_ticks)
    assert event in events_in(answer)
    assert answer["status"][0]["heard_mask"] == 0


def test_a_silent_neighbour_is_lost_and_regained(bench):
    tick(bench, heard_m=[0] * 6)
    answers = [tick(bench) for _ in range(12)]
    assert [n for n, answer in enumerate(answers) if "neighbour_lost" in events_in(answer)] == [10]
    assert answers[-1]["status"][0]["heard_mask"] == 0
    assert events_in(tick(bench, heard_m=[0] * 6)).count("neighbour_regained") == 3


@pytest.mark.parametrize(
    "state", [[math.nan] * 6, [7e6, 0, 0, 0, 2e4, 0], [1e6, 0, 0, 0, 7e3, 0], [1e200] * 6, None]
)
def test_without_a_good_fix_the_tick_is_answered_with_no_thrust(bench, state):
    tick(bench, heard_m=FAR_M)
    answer = bench.send(bench.next_tick(), b"" if state is None else bench.fix(state))
    assert not fires(answer)
    assert answer["status"][0]["mode"] == "no_navigation"
    assert events_in(answer) == ["fix_missing" if state is None else "fix_invalid", "mode_changed"]


def test_a_tick_takes_effect_once(bench):
    answer = bench.send(bench.packet("tick"))
    assert "thrust" not in answer
    assert events_in(answer) == ["bad_tick"]


@pytest.mark.parametrize("by", [-8, 3])
def test_a_good_crc_on_the_wrong_length_is_counted_and_survived(bench, by):
    answer = bench.send(bench.next_tick(), resized(bench.fix([7e6] * 6), by))
    assert answer["counters"][0]["bad_length"] == 1
    assert (
        bench.send(resized(bench.packet("set_gain", gain=2), by))["ack"][0]["reason"]
        == "wrong_length"
    )


def test_a_packet_that_the_core_does_not_take_is_reported(bench):
    answer = bench.send(bench.packet("thrust", force_n=[0, 0, 0], duration_s=0))
    assert events_in(answer) == ["unknown_packet"]


def test_after_a_corrupt_byte_at_any_offset_the_next_packet_is_read(bench):
    noop = bench.packet("noop")
    for offset in range(len(noop)):
        corrupt = noop[:offset] + bytes([noop[offset] ^ 0x41]) + noop[offset + 1 :]
        answer = bench.send(corrupt, noop)
        assert len(answer["ack"]) == 1
        assert answer["counters"][0]["bad_packet"] == offset + 1


def test_a_flood_cannot_crowd_out_the_ticks_command(bench):
    answer = bench.send(bench.next_tick(), bench.packet("noop") * 230)
    assert len(answer["thrust"]) == len(answer["status"]) == 1
    assert answer["counters"][0]["output_overflow"] == 1


@given(st.binary(max_size=5000))
def test_noise_is_never_answered_with_thrust(noise):
    names = {packet.name for packet in CODEC.decode_all(FlightComputer().step(noise))}
    assert names <= {"event", "counters"}


@pytest.mark.parametrize(
    ("name", "fields", "reason"),
    [
        ("noop", {}, "accepted"),
        ("noop", {"spacecraft": 2}, "wrong_spacecraft"),
        ("start", {}, "already_started"),
        ("set_gain", {"gain": 2}, "accepted"),
        ("set_gain", {"gain": math.nan}, "out_of_range"),
        ("set_weight", {"subject": 1, "weight": 0}, "accepted"),
        ("set_weight", {"subject": 1, "weight": -1}, "out_of_range"),
        ("set_weight", {"subject": 4, "weight": 1}, "unknown_member"),
        ("set_tolerated_faults", {"tolerated_faults": 0}, "accepted"),
        ("set_tolerated_faults", {"tolerated_faults": 2}, "too_many"),
        ("set_tolerated_faults", {"tolerated_faults": 99}, "out_of_range"),
        ("exclude", {"subject": 0, "excluded": 1}, "unknown_member"),
        ("exclude", {"subject": 1, "excluded": 2}, "out_of_range"),
        ("set_slot", {"subject": 1, **SLOT}, "accepted"),
        ("set_slot", {"subject": 9, **SLOT}, "unknown_member"),
        ("set_slot", {"subject": 0, **SLOT, "slot_kind": 7}, "out_of_range"),
        ("set_slot", {"subject": 0, **SLOT, "slot": [-1e6, 0, 0, 0, 0, 0]}, "bad_orbit"),
    ],
)
def test_a_command_is_acknowledged_with_its_reason(bench, name, fields, reason):
    answer = bench.send(bench.packet(name, sequence=77, **fields))
    assert (answer["ack"][0]["reason"], answer["ack"][0]["command_sequence"]) == (reason, 77)
    assert events_in(answer) == ["command_accepted" if reason == "accepted" else "command_rejected"]


def test_one_spacecraft_must_keep_its_weight(bench):
    reasons = [bench.command("set_weight", subject=n, weight=0) for n in range(4)]
    assert reasons == ["accepted"] * 3 + ["no_weight"]


def test_hold_resume_and_exclude_take_effect(bench):
    bench.command("hold")
    held = tick(bench, heard_m=FAR_M)
    assert (fires(held), held["broadcast"][0]["can_thrust"]) == (False, 0)
    bench.command("resume")
    bench.command("exclude", subject=2, excluded=1)
    resumed = tick(bench, heard_m=FAR_M)
    assert (fires(resumed), resumed["status"][0]["heard_mask"]) == (True, 0b1010)


def test_a_law_refuses_the_packets_of_another():
    bench = Bench(changes={"control.law": "none"})
    assert bench.command("set_slot", subject=0, **SLOT) == "not_for_this_law"


@pytest.mark.parametrize(
    ("name", "fields", "reason"),
    [
        ("configure", {"formation_size": 33}, "out_of_range"),
        ("configure", {"law": 99}, "out_of_range"),
        ("configure", {"time_ns": -1}, "out_of_range"),
        ("configure", {"spacecraft": 4}, "unknown_member"),
        ("configure", {"reference_a_m": 6e6}, "bad_orbit"),
        ("configure", {"reference_angles_rad": [math.inf, 0, 0, 0]}, "out_of_range"),
        ("configure", None, "not_configured"),
        ("thruster_config", {"propellant_kg": 100}, "inconsistent"),
        ("thruster_config", {"mass_kg": 0}, "out_of_range"),
        ("thruster_config", None, "incomplete"),
        ("member", {"weight": 0}, "no_weight"),
        ("member", {"weight": math.nan}, "out_of_range"),
        ("member", {"subject": 4}, "unknown_member"),
        ("member", {"subject": 0}, "incomplete"),
        ("mean_element_config", {"gain": 0}, "out_of_range"),
        ("mean_element_config", None, "incomplete"),
    ],
)
def test_a_bad_configuration_never_starts(bench, name, fields, reason):
    packets = [
        packet
        if CODEC.decode(packet).name != name
        else changed(packet, **fields)
        if fields
        else b""
        for packet in split(b"".join(bench.configuration))
    ]
    bench.computer = FlightComputer()
    reasons = [ack["reason"] for ack in bench.send(*packets)["ack"] if ack["reason"] != "accepted"]
    assert reasons[0] == reason
    assert "thrust" not in bench.send(bench.next_tick())
    assert bench.command("noop") in ("not_configured", "not_started")
