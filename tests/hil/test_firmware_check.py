"""`flockstep firmware check`, on stand-ins. test_emulated_boards.py has it on the firmware."""

import pytest

from flockstep.ground.cli import main
from flockstep.hil.firmware.check import CASES
from flockstep.onboard import frames
from flockstep.onboard.codec import split
from flockstep.onboard.frames import Kind
from flockstep.onboard.node import Node
from tests.hil.stand_ins import by_frame, on_pty, on_socket
from tests.support import CODEC, changed


def rewriting(rewrite):
    """A node whose every output packet passes through `rewrite(packet, data)`."""
    node = Node()

    def reply(request):
        kind, sequence, payload = frames.unpack(node.reply(request))
        if kind == Kind.ANSWER:
            health, packets = payload[: frames.HEALTH.size], payload[frames.HEALTH.size :]
            payload = health + b"".join(rewrite(CODEC.decode(p), p) for p in split(packets))
        return frames.pack(kind, sequence, payload)

    return by_frame(reply)


def test_a_right_board_passes_having_flown_every_law_and_policy_to_some_effect(capsys):
    node, flights = Node(), []

    def reply(request):
        answer = node.reply(request)
        kind, _, sent = frames.unpack(request)
        if kind == Kind.HELLO:
            flights.append([])
        else:
            given = frames.unpack(answer).payload[frames.HEALTH.size :]
            flights[-1] += CODEC.decode_all(sent + given)
        return answer

    with on_pty(by_frame(reply)) as path:
        assert main(["firmware", "check", f"{path}@921600"]) == 0
    assert capsys.readouterr().out.count("same bits") == len(CASES) + 1
    for flight in filter(None, flights):  # a hello may have been repeated
        assert any(p.name == "drag" or (p.name == "thrust" and p["duration_s"]) for p in flight)
    packets, enums = [p for flight in flights for p in flight], CODEC.dictionary.enums
    laws = {p["law"] for p in packets if p.name == "configure"}
    assert laws == set(enums["law"]) - {"none", "user", "differential-drag"}  # a policy selects it
    assert {p["policy"] for p in packets if p.name == "mean_element_config"} == set(enums["policy"])
    assert "keep_out_guarded" in {p["event"] for p in packets if p.name == "event"}


def test_one_wrong_sign_and_a_missing_or_cut_packet_fail_and_are_named(capsys):
    def spoil(packet, data):
        if packet.name == "ring" and packet.time_ns == 14 * 10**9:
            return changed(data, height_m=-packet["height_m"])
        if packet.name == "drag":
            return data[:-1]
        return b"" if packet.name == "constraint" else data

    with on_socket(rewriting(spoil)) as url:
        assert main(["firmware", "check", url]) == 1
    out, errors = capsys.readouterr()
    assert "DIFFERS at tick 7, ring.height_m is " in out
    assert "in place of `constraint`" in out
    assert "its answer is malformed" in out
    assert out.count("same bits") == len(CASES) - 3
    assert f"differs from this computer in 3 of {len(CASES)} flights" in errors


def test_a_board_that_restarts_fails(capsys):
    node, requests = Node(), set()

    def reply(request):
        requests.add(request)
        return (node if len(requests) < 10 else Node()).reply(request)

    with on_pty(by_frame(reply)) as path:
        assert main(["firmware", "check", path]) == 1
    assert f"the board on serial:{path}: it has restarted" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("port", "words"),
    [
        ("no-such-port", "the serial port no-such-port does not exist"),
        ("port@fast", "is not serial:PORT[@BAUD]"),
        ("cffi", "cffi is what a board is compared with"),
    ],
)
def test_what_is_no_board_is_named(capsys, port, words):
    assert main(["firmware", "check", port]) == 2
    assert words in capsys.readouterr().err
