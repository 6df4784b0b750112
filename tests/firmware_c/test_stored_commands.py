"""The on-board queue, packet by packet."""

import random

import pytest

from flockstep.onboard.codec import resealed
from tests.support import CODEC, EXAMPLE, Bench, events_in

LIMITS, PART_BYTES = CODEC.dictionary.limits, 96
STEP_NS = 25_000_000_000


def parts(bench, whole):
    return [
        bench.packet(
            "store_command",
            size_bytes=len(whole),
            offset_bytes=at,
            part=whole[at : at + PART_BYTES].ljust(PART_BYTES, b"\0"),
        )
        for at in range(0, len(whole), PART_BYTES)
    ]


def store(bench, whole):
    """The first refusal, if there is one."""
    reasons = [bench.send(part)["ack"][0]["reason"] for part in parts(bench, whole)]
    return next((reason for reason in reasons if reason != "accepted"), "accepted")


def values(answer, event):
    return [packet["value"] for packet in answer.get("event", []) if packet["event"] == event]


def tick(bench):
    return bench.send(bench.next_tick())


@pytest.fixture
def bench():
    made = Bench()
    tick(made)
    return made


@pytest.mark.parametrize("seed", range(4))
def test_the_queue_behaves_as_a_sorted_list(bench, seed):
    draw, model, reasons = random.Random(seed), [], set()
    for sequence in range(500):
        if draw.random() < 0.8:
            due_ns = bench.time_ns + draw.randint(-2, 80) * STEP_NS // 2
            name = draw.choice(["hold", "resume", "noop"])
            whole = bench.packet(name, time_ns=due_ns, sequence=sequence)
            whole *= draw.choice([1, 1, 1, 9 * (seed % 2) + 1])
            used = sum(entry[3] for entry in model)
            is_full = len(model) == 32 or used + len(whole) > LIMITS["stored_bytes"]
            wanted = "queue_full" if is_full else "accepted"
            wanted = "time_has_passed" if due_ns <= bench.time_ns else wanted
            assert store(bench, whole) == wanted
            reasons.add(wanted)
            if wanted == "accepted":
                model = sorted([*model, (due_ns, sequence, name, len(whole))])
            continue
        answer = tick(bench)
        due = [CODEC.dictionary.packets[e[2]].apid for e in model if e[0] <= bench.time_ns]
        model = model[len(due) :]
        assert values(answer, "command_accepted") == due
        assert sum(values(answer, "stored_commands_run")) == len(due)
        if model:
            (row,) = answer["stored_command"]
            assert (row["execute_ns"], row["command_sequence"]) == model[row["place"]][:2]
            assert row["count"] == len(model)
            assert row["free_bytes"] == LIMITS["stored_bytes"] - sum(e[3] for e in model)
    assert reasons == {"accepted", "queue_full", "time_has_passed"}


def test_the_listing_takes_turns_and_says_once_that_it_is_empty(bench):
    assert "stored_command" not in tick(bench)
    for ticks in (90, 70, 80):
        store(bench, bench.packet("noop", time_ns=ticks * STEP_NS))
    rows = [tick(bench)["stored_command"][0] for _ in range(4)]
    assert [row["execute_ns"] // STEP_NS for row in rows] == [70, 80, 90, 70]
    assert values(bench.send(bench.packet("clear_stored")), "stored_commands_cleared") == [3]
    assert tick(bench)["stored_command"][0]["count"] == 0
    assert "stored_command" not in tick(bench)


def test_what_is_not_whole_packets_for_us_is_never_stored(bench):
    burn = bench.packet("burn", time_ns=STEP_NS, delta_v_m_s=[0, 1, 0])
    flipped = burn[:20] + bytes([burn[20] ^ 1]) + burn[21:]
    for whole, reason in [
        (flipped, "inconsistent"),
        (burn + burn[:-1], "inconsistent"),
        (burn + bench.packet("noop", time_ns=2 * STEP_NS), "inconsistent"),
        (bench.packet("hold", time_ns=STEP_NS, spacecraft=1), "wrong_spacecraft"),
        (resealed(bench.configuration[0][:6] + burn[6:15]), "unsupported"),
        (resealed(parts(bench, burn)[0][:6] + burn[6:15]), "unsupported"),
        (burn[:16], "out_of_range"),
    ]:
        assert store(bench, whole) == reason
    first, second, third = parts(bench, 5 * burn)
    answers = [bench.send(part)["ack"][0]["reason"] for part in (first, third, second)]
    assert answers == ["accepted", "no_upload", "no_upload"]
    assert "stored_commands_run" not in events_in(tick(bench))


def test_an_upload_outlasts_a_command_that_runs_between_its_parts(bench):
    store(bench, bench.packet("noop", time_ns=STEP_NS))
    first, second = parts(bench, 7 * bench.packet("hold", time_ns=2 * STEP_NS))
    bench.send(first)
    tick(bench)
    assert "command_stored" in events_in(bench.send(second))
    assert tick(bench)["status"][0]["mode"] == "held"


def test_a_command_stops_at_its_first_refused_packet(bench):
    bad = bench.packet("set_gain", time_ns=STEP_NS, gain=0.0)
    store(bench, bench.packet("noop", time_ns=STEP_NS))
    store(bench, bad + bench.packet("hold", time_ns=STEP_NS))
    store(bench, bench.packet("tick", time_ns=STEP_NS))
    answer = tick(bench)
    assert values(answer, "stored_commands_refused") == [0b110]
    assert answer["status"][0]["mode"] != "held"


def test_a_stored_reset_keeps_the_rest_and_a_stored_clear_drops_it(bench):
    for name, ticks in (("reset", 1), ("hold", 1), ("clear_stored", 2), ("resume", 2)):
        store(bench, bench.packet(name, time_ns=ticks * STEP_NS))
    assert values(tick(bench), "stored_commands_kept") == [3]
    answer = tick(bench)
    assert values(answer, "stored_commands_cleared") == [1]
    assert answer["status"][0]["mode"] == "held"
    assert answer["stored_command"][0]["free_bytes"] == LIMITS["stored_bytes"]


def test_a_full_queue_runs_in_one_tick_and_is_reported_in_the_tightest_answer():
    fleet = [{"name": f"s{n}", "slot": {"dlambda_m": 1000.0 * n}} for n in range(32)]
    bench = Bench(EXAMPLE, {"spacecraft": fleet, "fault": [], "crosslink.authenticated": True})
    for n in range(32):
        assert store(bench, bench.packet("set_gain", time_ns=0, gain=n % 2)) == "accepted"
    answer = tick(bench)
    assert values(answer, "stored_commands_run") == [32]
    assert values(answer, "stored_commands_refused") == [0x55555555]
    assert len(answer["broadcast_tag"]) == 31
    assert {"thrust", "status"} <= answer.keys()
