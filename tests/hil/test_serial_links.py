"""Flights over real ptys and sockets, with everything that a cable and a board can do wrong."""

import contextlib
import errno
import itertools
import os
import random
import socket
import threading

import pytest
import serial

import flockstep
from flockstep.errors import InputError, RunError
from flockstep.ground.recording.reader import Recording
from flockstep.hil.links.serial_port import SerialLink
from flockstep.hil.targets import open_fleet
from flockstep.onboard import frames
from flockstep.onboard.frames import Kind
from flockstep.onboard.node import Node
from tests.hil.stand_ins import (
    UnplugError,
    by_frame,
    c_board,
    on_pty,
    on_socket,
    paced_ports,
    python_board,
    wire,
)
from tests.processes import started
from tests.support import CODEC, cli, summary_of

SHORT = {"duration_s": 1000}


def fly(*paths, changes=SHORT, baud=3_000_000):
    on = [f"sc{n}=serial:{path}@{baud}" for n, path in enumerate(paths, 1)]
    flight = flockstep.run("swarm", changes=changes, on=on)
    assert flight.summary.output_digest == summary_of("swarm", changes).output_digest
    return flight


def greet(path, **options):
    with open_fleet([f"serial:{path}"], ["sc1"], **options):
        pass


def altering(alter):
    """A node whose replies pass through `alter(kind, sequence, payload)`."""
    node = Node()
    return by_frame(lambda data: frames.pack(*alter(*frames.unpack(node.reply(data)))))


def test_one_byte_in_ten_thousand_corrupted_changes_nothing(c_link):
    def noisy(board, chance):
        def spoil(data):
            return bytes(
                b if chance.random() > 1e-4 else b ^ chance.randrange(1, 256) for b in data
            )

        return lambda data: spoil(board(spoil(data)))

    with (
        on_pty(noisy(c_board(c_link), random.Random(1))) as first,
        on_pty(noisy(python_board(), random.Random(2))) as second,
    ):
        flight = fly(first, second, changes={"duration_s": 5000})
    link, board = flight.telemetry("link_health"), flight.telemetry("board_health")
    assert link["retries"][-2:].min() > 5
    assert board["bad_frames"][-2:].min() > 5
    assert link["bad_frames"][-2:].sum() > 0
    assert board["spacecraft"].tolist() == [0, 1] * 200
    assert board["time_s"][::2].tolist() == [25.0 * tick for tick in range(200)]


def test_a_board_that_resets_on_opening_and_prints_noise_is_greeted_again(c_link):
    board, noise = c_board(c_link), iter([b"", b"U-Boot\r\n\0\xff\0", b"ready> "])
    with on_pty(lambda data: board(data) if (text := next(noise, None)) is None else text) as path:
        assert fly(path).telemetry("link_health")["bad_frames"].max() == 0


def test_all_the_links_are_served_at_once():
    """Neither board answers a tick until the other has it too."""
    both = threading.Barrier(2)

    def waiting_for_the_other():
        node, seen = Node(), set()

        def reply(data):
            _, sequence, payload = frames.unpack(data)
            if payload.startswith(CODEC.encode("tick")[:2]) and sequence not in seen:
                seen.add(sequence)
                both.wait(timeout=30)
            return node.reply(data)

        return by_frame(reply)

    with on_pty(waiting_for_the_other()) as first, on_pty(waiting_for_the_other()) as second:
        fly(first, second)


def test_ports_whose_writes_block_are_written_together():
    with contextlib.ExitStack() as stack:
        writes = stack.enter_context(paced_ports())
        paths = [stack.enter_context(on_pty(python_board())) for _ in range(3)]
        fly(*paths, changes={"duration_s": 250}, baud=230_400)
    at_once = list(itertools.accumulate(change for _, change in writes))
    assert at_once.count(3) >= 5  # of ten ticks; configuration goes to one board at a time


def test_a_port_that_takes_no_bytes_neither_blocks_the_bench_nor_leaves_a_thread():
    master, slave = os.openpty()
    threads = set(threading.enumerate())
    with contextlib.closing(SerialLink(os.ttyname(slave))) as link:
        for _ in range(100):
            link.send(bytes(10_000))
        assert link.receive() == []
    assert set(threading.enumerate()) <= threads
    os.close(master)
    os.close(slave)


def test_low_latency_is_asked_for(monkeypatch):
    """A pty refuses it, so every other test shows that a refusal does no harm."""
    asked = []
    monkeypatch.setattr(serial.Serial, "set_low_latency_mode", lambda _, on: asked.append(on))
    with on_pty(python_board()) as path:
        greet(path)
    assert asked == [True]


@pytest.mark.filterwarnings("ignore::DeprecationWarning:serial")
def test_boards_behind_socket_and_rfc2217_urls_give_the_same_digest():
    with (
        serial.serial_for_url("loop://") as far_port,
        on_socket(python_board()) as plain,
        on_socket(python_board(), far_port) as telnet,
    ):
        fly(plain, telnet, baud=921_600)
        assert far_port.baudrate == 921_600


@pytest.mark.filterwarnings("ignore::DeprecationWarning:serial")
@pytest.mark.parametrize(("is_telnet", "words"), [(False, "was closed"), (True, "has gone")])
def test_a_server_that_hangs_up_is_named(is_telnet, words):
    with (
        serial.serial_for_url("loop://") as far_port,
        on_socket(lambda data: data and unplug(data), far_port if is_telnet else None) as url,
        pytest.raises(RunError, match=f"sc1 on serial:{url}: .*{words}"),
    ):
        greet(url)


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("socket://127.0.0.1:{}", "cannot be opened: .*refused"),
        ("rfc2217://127.0.0.1:{}", "cannot be opened: .*refused"),
        ("rfc2217://127.0.0.1:{}?colour=red", "cannot be opened: .*unknown option"),
        ("socket://127.0.0.1", "needs a host and a port"),
        ("rfc2217://127.0.0.1:99999", "needs a host and a port"),
        ("pigeon://loft", "protocol 'pigeon' not known"),
        ("loop://?logging=loudly", "cannot be opened"),
        ("hwgrep://(", "cannot be opened"),
    ],
)
def test_a_bad_url_is_named(url, words):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match=words):
            SerialLink(url.format(not_listening.getsockname()[1]))


def test_a_tick_with_a_silent_sensor_is_still_answered(c_link):
    fault = {"kind": "sensor-silent", "spacecraft": "sc1", "start_s": 100}
    with on_pty(c_board(c_link)) as path:
        assert fly(path, changes={**SHORT, "fault": [fault]}).summary.events["fix_missing"]


@pytest.mark.parametrize("payload", [b"\x01", bytes(5000)], ids=["short", "long"])
def test_an_answer_with_a_good_crc_and_a_wrong_size_is_counted_and_survived(payload):
    seen = set()

    def spoil_the_twentieth(kind, sequence, good):
        is_its_turn = len(seen) == 20 and sequence not in seen
        seen.add(sequence)
        return kind, sequence, payload if is_its_turn else good

    with on_pty(altering(spoil_the_twentieth)) as path:
        assert fly(path).telemetry("link_health")["bad_frames"][-1] == 1


def unplug(data):
    raise UnplugError


@pytest.mark.parametrize(
    ("mishap", "words"),
    [
        ("reboot", "it has restarted, or another bench has taken it. It was last started by its"),
        ("unplug", "was it unplugged?"),
        ("hang", "no answer for"),
    ],
)
def test_a_board_lost_in_flight_is_named_and_the_recording_is_whole(
    c_link, tmp_path, mishap, words
):
    rebooted = c_board(c_link, frames.StartCause.WATCHDOG)
    after = {"reboot": rebooted, "unplug": unplug, "hang": lambda data: b""}[mishap]
    before, replies, out = c_board(c_link), set(), tmp_path / "flight.mcap"

    def board(data):
        replies.add(reply := (before if len(replies) < 20 else after)(data))
        return reply

    with on_pty(board) as path:
        result = cli("run", "--on", f"sc3=serial:{path}", "--link-timeout", 3, "--out", out)
    assert result.returncode == 1
    assert f"error: sc3 on serial:{path}: " in result.stderr
    assert words in result.stderr
    recording = Recording(out)
    assert not recording.warnings
    assert 10 < len(recording.telemetry("board_health")) == len(recording.truth().time_s) - 1


def test_a_port_too_slow_for_real_time_is_refused_with_the_rate_needed(tmp_path):
    arguments = ("run", "--set", "duration_s=250", "--realtime", 250, "--json")
    result = cli(*arguments, "--on", f"sc1=serial:{tmp_path}/port@9600", cwd=tmp_path)
    assert result.returncode == 2
    assert not list(tmp_path.iterdir())
    needed_baud = int(result.stderr.split("needs ")[1].split()[0])

    node, carried = Node(), []

    def measuring(data):
        reply = node.reply(data)
        carried.append(len(frames.to_wire(data) + frames.to_wire(reply)))
        return reply

    with on_pty(by_frame(measuring)) as path:
        fly(path, changes={"duration_s": 250})
    assert needed_baud == pytest.approx(max(carried[-9:]) * 10 / 0.1, rel=0.01)


def welcoming(**changed):
    def alter(kind, sequence, payload):
        ours = dict(
            zip(("version", "hash", "build"), frames.WELCOME.unpack_from(payload), strict=True)
        )
        identity = frames.WELCOME.pack(*{**ours, **changed}.values())
        return kind, sequence, identity + payload[len(identity) :]

    return altering(alter)


@pytest.mark.parametrize(
    ("board", "words"),
    [
        (welcoming(hash=0xABCD), f"dictionary 0000abcd.* {CODEC.dictionary.hash:08x}"),
        (welcoming(version=2), "link version 2, not 1"),
        (altering(lambda k, n, p: (Kind.REFUSAL, n, b"no\x1b[2J")), r"refuses: no\?\[2J"),
    ],
)
def test_firmware_that_does_not_match_is_refused(board, words):
    with on_pty(board) as path, pytest.raises(InputError, match=f"sc1 on .*{words}"):
        fly(path)


def test_another_build_of_the_core_is_a_warning():
    with on_pty(welcoming(build=0xF00D)) as path, pytest.warns(match="build 0000f00d"):
        greet(path)


def test_an_answer_that_is_no_packets_is_named():
    board = altering(lambda k, n, p: (k, n, p[:-1]))
    with on_pty(board) as path, pytest.raises(RunError, match=r"sc1 on .* malformed answer"):
        fly(path)


@pytest.mark.parametrize("board", [lambda data: b"", lambda data: data], ids=["dead", "echo"])
def test_a_port_with_no_board_says_what_to_check(board):
    with on_pty(board) as path, pytest.raises(RunError, match=r"no reply to the hello.*baud rate"):
        greet(path, timeout_s=0.2)


def test_a_port_that_is_missing_busy_or_forbidden_says_which(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"does not exist\. Ports found: "):
        SerialLink(str(tmp_path / "ttyUSB9"))
    (tmp_path / "file").write_text("kept")
    with pytest.raises(InputError, match="cannot be used as one"):
        SerialLink(str(tmp_path / "file"))
    with on_pty(python_board()) as path:
        with serial.Serial(path, exclusive=True), pytest.raises(InputError, match="is busy"):
            SerialLink(path)

        def forbid(*arguments):  # permissions would not stop root, and CI may be root
            raise PermissionError(errno.EACCES, "Permission denied")

        with monkeypatch.context() as patch:
            patch.setattr(os, "open", forbid)
            with pytest.raises(InputError, match=r"forbidden.*dialout.*Ports found: "):
                SerialLink(path)


def test_the_node_command_answers_on_a_serial_port():
    master, slave = os.openpty()
    with started("node", f"serial:{os.ttyname(slave)}") as node:
        try:
            assert node.stdout.readline().startswith("Listening")
            os.write(master, wire(Kind.HELLO, 4, frames.HELLO.pack(1, CODEC.dictionary.hash)))
            deframer = frames.Deframer()
            while not (replies := deframer.feed(os.read(master, 100))):
                pass
            assert frames.unpack(replies[0])[:2] == (Kind.WELCOME, 4)
        finally:
            os.close(master)
            os.close(slave)
        assert node.wait(60) == 1
        assert "unplugged" in node.stderr.read()
