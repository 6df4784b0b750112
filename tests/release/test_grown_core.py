"""A core that is really built with a new event, a new field and a new packet."""

import ctypes
import functools
import os
import re
import shutil
import subprocess

import pytest

import flockstep
from flockstep.ground.recording.known_output import KnownOutput
from flockstep.ground.recording.reader import Recording
from flockstep.ground.recording.replay import dictionary_mismatch, replay
from flockstep.hil.fleet import InProcessFleet
from flockstep.onboard import frames
from flockstep.onboard.frames import Kind
from flockstep.onboard.generate import generated_files
from tests.ground.recordings import record
from tests.hil.stand_ins import c_board, frames_in, wire
from tests.release.pinned import EXCHANGES, GROWN, LAST_RELEASE, REPLAYABLE
from tests.support import CODEC, ROOT

pytestmark = pytest.mark.slow
# Each accepted command first raises the new event, and each status comes after the new packet.
ADDITIONS = {
    r"\w+\([^;{}]*FS_EVENT_COMMAND_ACCEPTED[^;]*;": lambda call: (
        call[0].replace("COMMAND_ACCEPTED", "OBEYED") + call[0]
    ),
    r"fs_write_status\(([^,]*),": lambda call: (
        f"fs_write_pulse({call[1]}, &(fs_pulse_packet){{7u}}); {call[0]}"
    ),
}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grown")
    core, link = (
        shutil.copytree(ROOT / part, folder / part)
        for part in ("firmware_c/core", "firmware_c/link")
    )
    for path in core.rglob("*.c"):
        for pattern, addition in ADDITIONS.items():
            path.write_text(re.sub(pattern, addition, path.read_text()))
    for name, text in generated_files(GROWN.dictionary).items():
        if name.startswith("firmware_c"):
            (folder / name).write_text(text)
    sources = [ROOT / "tests/hil/programs/host_port.c", *link.glob("*.c"), *core.rglob("*.c")]
    flags = [
        "-O0",
        "-shared",
        "-fPIC",
        "-ffp-contract=off",
        "-fno-math-errno",
        f"-I{core}",
        f"-I{link}",
    ]
    compiler = os.environ.get("CC", "cc").split()
    subprocess.run([*compiler, *flags, *sources, "-o", folder / "grown.so"], check=True)
    return ctypes.CDLL(str(folder / "grown.so"))


class Greeted:
    """A stand-in board after a hello, as a function from packets to packets."""

    def __init__(self, board, dictionary_hash):
        self._board, self._sequence = board, 0
        (welcome,) = frames_in(board(wire(Kind.HELLO, 0, frames.HELLO.pack(1, dictionary_hash))))
        assert frames.WELCOME.unpack_from(welcome.payload)[:2] == (1, dictionary_hash)

    def __call__(self, packets):
        self._sequence += 1
        (answer,) = frames_in(self._board(wire(Kind.EXCHANGE, self._sequence, packets)))
        return answer.payload[frames.HEALTH.size :]


class GrownFleet(InProcessFleet):
    def __init__(self, library, size):
        self._boards = [Greeted(c_board(library), GROWN.dictionary.hash) for _ in range(size)]

    def exchange(self, index, packets):
        return self._boards[index](packets)

    def wire(self, inputs, outputs):
        return functools.partial(self._tick, inputs, outputs)

    def _tick(self, inputs, outputs, row):
        for index in range(inputs.fleet_size):
            outputs.put(row, index, self.exchange(index, inputs.get(row, index)))


def replayed_on(library, path, kind=GrownFleet):
    recording = Recording(path)
    assert dictionary_mismatch(recording) is None
    return replay(recording, kind(library, len(recording.scenario.spacecraft)))


def test_it_says_more_and_counts_its_new_event_apart(library):
    board = Greeted(c_board(library), GROWN.dictionary.hash)
    packets = GROWN.decode_all(b"".join(board(sent) for sent, _ in EXCHANGES))
    named = {name: [p for p in packets if p.name == name] for name in GROWN.dictionary.packets}
    assert len(named["pulse"]) == len(named["status"]) == 24
    assert {packet["heat_k"] for packet in named["status"]} == {0}  # sent, since its default is 9
    counts = [packet["count"] for packet in named["event_count"] if packet["event"] == "obeyed"]
    assert counts == list(range(1, 10))
    assert [packet["event"] for packet in named["event"]].count("obeyed") == 9


@pytest.mark.parametrize("path", REPLAYABLE, ids=lambda path: path.stem)
def test_a_released_recording_replays_on_it_as_identical(library, grown_bench, path):
    outcome = replayed_on(library, path)
    assert (outcome.difference, outcome.stopped) == (None, None)
    assert outcome.bytes_compared == sum(map(len, Recording(path).downlink()))


def test_so_does_one_of_today(library, tmp_path, request):
    record(tmp_path / "today.mcap")
    request.getfixturevalue("grown_bench")
    assert replayed_on(library, tmp_path / "today.mcap").identical


def test_a_grown_core_that_decides_otherwise_is_still_caught(library, tmp_path, request):
    class Gentler(GrownFleet):
        def exchange(self, index, packets):
            first = GROWN.decode_all(packets)[0]
            if first.name == "set_gain" and first["gain"] == 0.5:
                header = {key: getattr(first, key) for key in ("time_ns", "spacecraft", "sequence")}
                packets = GROWN.encode("set_gain", **header, gain=0.4)
            return super().exchange(index, packets)

    scenario = Recording(LAST_RELEASE / "mean-element.mcap").scenario
    flockstep.run(scenario, out=tmp_path / "today.mcap")
    request.getfixturevalue("grown_bench")
    difference = replayed_on(library, tmp_path / "today.mcap", Gentler).difference
    assert (difference.tick, difference.spacecraft, difference.packet) == (6, "a", "thrust")


def test_the_known_output_closes_gaps_across_the_wrap_and_hides_no_damage():
    def event(codec, name, sequence):
        return codec.encode("event", sequence=sequence, event=name, subject=255, value=0)

    known = KnownOutput(GROWN, CODEC.dictionary)
    sent = event(GROWN, "obeyed", 16383) + event(GROWN, "started", 0) + event(GROWN, "started", 5)
    assert known.of_tick(0, sent) == event(CODEC, "started", 16383) + event(CODEC, "started", 4)
    pulse = GROWN.encode("pulse", level=1)
    for damaged in (pulse[:-1] + b"?", pulse[:-1], pulse[:3]):
        assert known.of_tick(0, pulse + damaged) == damaged

    configured = CODEC.encode("ack", command_apid=0x100, command_sequence=0, reason="accepted")
    restarted = configured + event(CODEC, "started", 0)
    assert known.of_uplink(0, restarted) == restarted
