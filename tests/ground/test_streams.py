"""A stream of packets for each spacecraft: in files, and live over UDP."""

import contextlib
import json
import re
import selectors
import socket
import threading
import time

import pytest

from flockstep.ground.live.feed import Feed
from flockstep.ground.recording.streams import Downlink, Streams
from flockstep.hil.uplinks import Uplink
from flockstep.onboard.codec import Traffic, split
from tests.ground.recordings import HOSTILE_NAMES, REBOOTS, VERSION_1, command, record, record_names
from tests.support import CODEC, EXAMPLE

TWO = 'spacecraft=[{name="a"}, {name="b", slot={dlambda_m=500.0, dex_m=200.0, dix_m=200.0}}]'
CHANGES = (TWO, "duration_s=400", "requirements={}", "fault=[]", "control.tolerated_faults=0")
PAIR = ("run", EXAMPLE, "--json", *(f"--set={change}" for change in CHANGES))


def bound_pair():
    """Two sockets on neighbouring ports of the loopback."""
    while True:
        pair = [socket.socket(type=socket.SOCK_DGRAM) for _ in range(2)]
        pair[0].bind(("127.0.0.1", 0))
        try:
            pair[1].bind(("127.0.0.1", pair[0].getsockname()[1] + 1))
        except (OSError, OverflowError):
            for one in pair:
                one.close()
        else:
            return pair


@contextlib.contextmanager
def receiving():
    """The first port, and the datagrams that come to each of the two."""
    pair, received, done = bound_pair(), ([], []), threading.Event()

    def receive():
        with selectors.DefaultSelector() as selector:
            for one, datagrams in zip(pair, received, strict=True):
                selector.register(one, selectors.EVENT_READ, datagrams)
            while (ready := selector.select(0.05)) or not done.is_set():
                for key, _ in ready:
                    key.data.append(key.fileobj.recv(65_536))

    thread = threading.Thread(target=receive)
    thread.start()
    with pair[0], pair[1]:
        try:
            yield pair[0].getsockname()[1], received
        finally:
            done.set()
            thread.join()


def ack(sequence, time_ns=0):
    fields = {"command_apid": 0x100, "command_sequence": 0, "reason": "accepted"}
    return CODEC.encode("ack", time_ns=time_ns, sequence=sequence, **fields)


@pytest.mark.parametrize(
    "is_old", [False, True], ids=["with commands and reboots", "format 1, on a link"]
)
def test_the_streams_share_out_every_packet_and_no_key_repeats(tmp_path, capsys, is_old):
    path = VERSION_1 if is_old else tmp_path / "flight.mcap"
    if not is_old:
        assert record(path, {"fault": REBOOTS}).summary.events["rebooted"] >= 4
    arguments = ("export", path, "--packets", tmp_path / "all", "--streams", tmp_path / "each")
    status, out, err = command(capsys, *arguments)
    assert (status, err) == (0, "")
    everything = list(split((tmp_path / "all").read_bytes()))
    streams = [list(split((tmp_path / name).read_bytes())) for name in out.splitlines()[1:]]
    assert sum(map(len, streams)) == len(everything)
    for index, packets in enumerate(streams):
        assert packets == [packet for packet in everything if packet[14] == index]
        keys = {(packet[:4], int.from_bytes(packet[6:14]) // 10**6) for packet in packets}
        assert len(keys) == len(packets)


def test_a_count_that_begins_again_is_warned_of_only_if_its_time_does_too():
    streams, outputs = Streams(["a", "b"]), Traffic.allocate(2, 1, 64)
    outputs.put(0, 0, b"")
    outputs.put(0, 1, ack(1))
    for sent in (
        Uplink(0, 0, b"", ack(0)),
        Uplink(0, 1, b"", ack(0)),
        Downlink(outputs, b""),
        Uplink(5, 0, b"", ack(0, time_ns=5)),
        Uplink(5, 1, b"", ack(0) + ack(1) + ack(2)),
    ):
        list(streams.sort(sent))
    (warning,) = streams.warnings
    assert warning.startswith("2 packets of b repeat")


def test_the_feed_sends_the_streams_and_changes_nothing(tmp_path, capsys):
    alone = json.loads(command(capsys, *PAIR, "--out", tmp_path / "alone.mcap")[1])
    with receiving() as (port, received):
        status, out, err = command(capsys, *PAIR, "--out", tmp_path / "fed.mcap", "--udp", port)
    assert (status, "warning" in err) == (0, False)
    assert json.loads(out)["output_digest"] == alone["output_digest"]
    _, out, _ = command(capsys, "export", tmp_path / "alone.mcap", "--streams", tmp_path)
    for index, name in enumerate(out.splitlines()):
        assert received[index] == list(split((tmp_path / name).read_bytes()))
        assert re.search(rf"\b{len(received[index]):,} of \S+ to port {port + index}", err)


def test_the_feed_is_paced_and_holds_no_flight_back():
    warnings = []
    with receiving() as (port, received):
        began_s = time.monotonic()
        feed = Feed(["a", "b"], "127.0.0.1", port, 200.0, warnings.append)
        for _ in range(100):  # more than eight minutes' worth
            feed.add(Uplink(0, 1, b"", ack(0) * 1000))
        while not received[1]:
            assert not feed.drain()
        feed.close()
        elapsed_s = time.monotonic() - began_s
    assert feed.sent == [0, len(received[1])]
    assert len(received[1]) <= 3 + 200 * elapsed_s
    assert warnings[0] == "the UDP feed is incomplete: it was interrupted"


def test_a_closed_port_is_reported_and_the_flight_passes(tmp_path, capsys):
    first, second = bound_pair()
    with first, second:
        # A connected socket takes nothing from others, and keeps the port ours.
        second.connect(first.getsockname())
        port = first.getsockname()[1]
        status, _, err = command(capsys, *PAIR, "--out", tmp_path / "x.mcap", "--udp", port)
    assert status == 0
    assert re.findall(r"nothing listens on UDP port (\d+)", err) == [str(port + 1)]


def test_a_backlog_that_cannot_be_written_ends_only_the_feed(tmp_path, capsys, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("flockstep.ground.live.feed.pickle.dump", refuse)
    with receiving() as (port, _):
        status, _, err = command(capsys, *PAIR, "--out", tmp_path / "x.mcap", "--udp", port)
    assert status == 0
    assert "the UDP feed is incomplete: its backlog could not be written: No space" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--udp", "65535"], "the first can be at most 65534"),
        (["--udp", "a..b:9"], "cannot send to a..b"),
        (["--udp-rate", "5"], "needs --udp"),
    ],
)
def test_a_bad_feed_is_refused_before_the_flight(tmp_path, capsys, arguments, message):
    status, _, err = command(capsys, *PAIR, "--out", tmp_path / "x.mcap", *arguments)
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert message in err


def test_names_stay_text_in_the_yamcs_folder(tmp_path, capsys):
    names, folder = [*HOSTILE_NAMES, "${user.home}", "no", "_global"], tmp_path / "yamcs"
    record_names(tmp_path / "x.mcap", names)
    assert command(capsys, "export", tmp_path / "x.mcap", "--yamcs", folder)[0] == 0
    (folder / "staged").rename(folder / "incoming")
    listed = (folder / "etc/yamcs.yaml").read_text().partition("instances:\n")[2].splitlines()
    instances = [re.fullmatch(r'  - "([a-zA-Z0-9][\w-]*)"', line, re.ASCII)[1] for line in listed]
    assert len({name.casefold() for name in instances}) == len(names)
    for index, name in enumerate(instances):
        text = (folder / f"etc/yamcs.{name}.yaml").read_text()
        assert "Udp" not in text
        incoming = folder / re.search(r'incomingDir: "(.*)"', text)[1]
        assert (incoming / "packets.bin").read_bytes()[14] == index
