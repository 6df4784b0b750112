"""The recording: what others read of it, and what survives a cut, damage or a crash."""

import json
import random
import re
import resource
import signal
import subprocess
import tracemalloc

import numpy as np
import pytest
from mcap.reader import NonSeekingReader, make_reader
from mcap.writer import Writer

import flockstep
from flockstep.errors import InputError
from flockstep.ground.flight.runner import fly
from flockstep.ground.recording import layout
from flockstep.ground.recording.framing import LABEL_BYTES
from flockstep.ground.recording.reader import Recording
from flockstep.ground.recording.summarising import summary_of
from flockstep.ground.recording.writer import RecordingWriter
from flockstep.hil.fleet import InProcessFleet
from flockstep.hil.lockstep import Block, LiveCommand
from flockstep.hil.uplinks import Uplink
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.operations import Command
from flockstep.sim.world import World
from tests.ground import fuzzing
from tests.ground.recordings import (
    STEP_S,
    TICKS,
    VERSION_1,
    command,
    flip,
    labels_of,
    put_together,
    record,
    take_apart,
)
from tests.processes import await_recording, started
from tests.support import CODEC, EXAMPLE, FLOCKSTEP, cli

SLOW_AND_ENDLESS = ("run", EXAMPLE, "--set", "duration_s=1e7", "--realtime", "2500")


def everything(recording):
    return {topic: list(map(bytes, recording.messages(topic))) for topic in layout.TOPICS}


@pytest.mark.parametrize("reader_of", [make_reader, NonSeekingReader])
def test_the_mcap_package_reads_the_same_messages(whole, reader_of):
    ours = everything(Recording(whole))
    with whole.open("rb") as file:
        theirs = {topic: [] for topic in layout.TOPICS}
        for _, channel, message in reader_of(file).iter_messages():
            theirs[channel.topic].append(message.data)
        file.seek(0)
        metadata = {record.name: record.metadata for record in reader_of(file).iter_metadata()}
    assert theirs == ours
    assert len(ours[layout.OUTPUTS]) > 5
    assert metadata["flockstep"]["format"] == "1"
    assert json.loads(metadata["flockstep.summary"]["summary"])["ticks"] == TICKS


def test_the_mcap_package_seeks_by_the_index(whole):
    with whole.open("rb") as file:
        reader = make_reader(file)
        summary = reader.get_summary()
        late = [m.data for _, _, m in reader.iter_messages(["/uplink"], starting_at=2500 * 10**9)]
    count = sum(map(len, everything(Recording(whole)).values()))
    assert summary.statistics.message_count == len(summary.chunk_indexes) == count
    assert [layout.unpack_uplink(memoryview(data)).tick for data in late] == [100] * 4


def test_a_recording_of_format_1_opens_whole(tmp_path, capsys):
    recording = Recording(VERSION_1)
    summary = summary_of(recording)
    assert (summary.ticks, summary.passed, recording.warnings) == (12, True, [])
    assert summary.output_digest == recording.stored_summary["output_digest"]
    position_m = recording.truth().position_m
    assert position_m.shape == (13, 4, 3)
    assert np.linalg.norm(position_m, axis=-1) == pytest.approx(7.078e6, rel=0.003)
    status = recording.telemetry("status")
    held = status[status["mode"] == recording.codec.dictionary.enums["mode"]["held"]]
    assert (held["time_s"].min(), set(held["spacecraft"]), len(status)) == (100, {1}, 48)
    assert len(recording.telemetry("counters")) >= 4
    assert len(recording.telemetry("link_health")) > 0

    (tmp_path / "cut.mcap").write_bytes(put_together(take_apart(VERSION_1)[:-1]))
    assert summary_of(Recording(tmp_path / "cut.mcap")).output_digest == summary.output_digest
    assert command(capsys, "export", VERSION_1, "--csv", tmp_path, "--oem", tmp_path)[0] == 0


def test_a_law_that_is_not_installed_is_still_decoded(whole, tmp_path):
    parts = take_apart(whole)
    header = parts[0][1][1]
    header["scenario"] = header["scenario"].replace("mean-element", "mine")
    header["dictionary"] = header["dictionary"].replace("mean-element", "mine")
    (tmp_path / "mine.mcap").write_bytes(put_together(parts))
    flight = flockstep.load(tmp_path / "mine.mcap")
    assert len(flight.telemetry("mean_element")) == 4 * TICKS
    assert np.isnan(flight.truth().error_m).all()


def test_load_gives_the_flight_that_run_gave(tmp_path):
    flown = record(tmp_path / "flight.mcap")
    loaded = flockstep.load(tmp_path / "flight.mcap")
    assert loaded.summary == flown.summary
    assert loaded.truth().error_m[-1].tolist() == pytest.approx(
        [craft.final_error_m for craft in flown.summary.spacecraft]
    )


@pytest.mark.slow
def test_all_before_a_cut_opens_with_a_warning(whole, tmp_path):
    data, original, path = whole.read_bytes(), everything(Recording(whole)), tmp_path / "cut.mcap"
    labels = labels_of(whole)
    header_end = labels[0][0] + labels[0][1].body_bytes
    blocks = [
        (at + label.body_bytes, label.first_tick + label.ticks)
        for at, label in labels_of(whole, layout.OUTPUTS)
    ]
    chance = random.Random(1)
    cuts = {
        *range(100),
        *(end + shift for end, _ in blocks for shift in (-1, 0, 1, LABEL_BYTES)),
        *chance.sample(range(len(data)), 60),
        *(header_end - 1, header_end, len(data) - 1),
    }
    for cut in cuts:
        path.write_bytes(data[:cut])
        if cut < header_end:
            with pytest.raises(InputError, match=r"not a flockstep recording|within its header"):
                Recording(path)
            continue
        recording = Recording(path)
        ticks = max((ticks for end, ticks in blocks if end <= cut), default=0)
        assert summary_of(recording).ticks == ticks
        assert len(recording.truth().time_s) == (ticks + 1 if ticks else 0)
        assert recording.warnings == [
            f"the recording was cut short; the {ticks} ticks before the cut are read"
        ]
        for topic, messages in everything(recording).items():
            assert messages == original[topic][: len(messages)]


def test_damage_in_a_block_is_reported_in_ticks_and_the_rest_is_read(whole, tmp_path, capsys):
    offset, label = labels_of(whole, layout.TRUTH)[3]
    path = flip(whole, offset + label.body_bytes // 2, tmp_path / "damaged.mcap")
    last = label.first_tick + label.ticks - 1
    status, _, err = command(capsys, "inspect", path)
    assert status == 0
    assert f"ticks {label.first_tick} to {last} are incomplete" in err
    with pytest.warns(UserWarning, match="gap"):
        times_s = flockstep.load(path).truth().time_s
    missing = set(range(TICKS + 1)) - set((times_s / STEP_S).astype(int).tolist())
    assert missing == set(range(label.first_tick + 1, last + 1))


@pytest.mark.parametrize("kind", ["overwritten", "deleted", "inserted"])
def test_whatever_damage_takes_lies_within_a_reported_gap(whole, tmp_path, kind):
    data, original, path = whole.read_bytes(), everything(Recording(whole)), tmp_path / "x.mcap"
    labels, chance = labels_of(whole), random.Random(kind)
    for _ in range(25):
        offset, label = chance.choice(labels[1:-1])
        at = offset + chance.choice((-20, label.body_bytes // 2))
        length = min(chance.choice((1, 200, 20_000)), labels[-1][0] - LABEL_BYTES - at)
        noise = bytes(byte ^ 0x55 for byte in data[at : at + length])
        rest = data[at:] if kind == "inserted" else data[at + length :]
        path.write_bytes(data[:at] + (b"" if kind == "deleted" else noise) + rest)
        recording = Recording(path)
        recording.log.verify()
        gaps = {t for gap in recording.log.gaps for t in range(gap.first_tick, gap.last_tick + 1)}
        assert gaps
        for topic, read in everything(recording).items():
            assert set(read) <= set(original[topic])
            for (start, one), message in zip(labels_of(whole, topic), original[topic], strict=True):
                if message not in read:
                    assert set(range(one.first_tick, one.first_tick + max(1, one.ticks))) <= gaps
                    assert start - LABEL_BYTES <= at + length
                    assert at < start + one.body_bytes


def test_a_damaged_summary_is_worked_out_again(whole, tmp_path):
    recording = Recording(flip(whole, labels_of(whole)[-1][0] + 200, tmp_path / "x.mcap"))
    assert summary_of(recording).spacecraft == summary_of(Recording(whole)).spacecraft
    assert recording.warnings == ["the stored summary is damaged"]


def test_a_changed_digit_of_the_scenario_is_not_believed(whole, tmp_path):
    (tmp_path / "x.mcap").write_bytes(whole.read_bytes().replace(b'"seed": 1', b'"seed": 7', 1))
    with pytest.raises(InputError, match="damaged header"):
        Recording(tmp_path / "x.mcap")


def test_each_block_is_on_disk_before_a_watcher_sees_it(tmp_path):
    path, seen = tmp_path / "flight.mcap", []

    def look(step_result):
        if isinstance(step_result, Block):
            seen.append((step_result.first_tick + step_result.ticks, Recording(path).log.ticks))

    fly(load_scenario(EXAMPLE, {"duration_s": 60000}), InProcessFleet(4), out=path, watchers=[look])
    assert len(seen) > 2
    assert all(flown == on_disk for flown, on_disk in seen)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_a_flight_that_is_stopped_leaves_a_recording_that_replays(tmp_path, number, capsys):
    path = tmp_path / "flight.mcap"
    with started(*SLOW_AND_ENDLESS, "--out", path) as run:
        await_recording(run, path, 300_000)  # past the header, which holds the dictionary
        ticks_before = Recording(path).log.ticks
        run.send_signal(number)
        run.communicate(timeout=60)
    status, out, err = command(capsys, "inspect", path, "--json")
    summary = json.loads(out)
    assert (status, summary["passed"]) == (0, False)
    assert summary["ticks"] >= ticks_before > 0
    assert ("cut short" in err) == (number == signal.SIGKILL)
    assert (summary["stopped"] == "interrupted") == (number == signal.SIGINT)
    status, out, _ = command(capsys, "replay", path, "--json")
    assert (status, json.loads(out)["ticks"]) == (0, summary["ticks"])


def test_a_live_command_is_recorded_before_its_sender_is_answered(tmp_path):
    path, answered = tmp_path / "flight.mcap", []

    def interrupt(dispatch):
        answered.extend(dispatch.uplinks)
        raise KeyboardInterrupt

    looks = iter([[], [LiveCommand(Command("noop"), interrupt)]])
    fly(load_scenario(EXAMPLE), InProcessFleet(4), out=path, live_commands=lambda: next(looks))
    assert list(Recording(path).uplinks())[-4:] == answered != []


def test_python_is_told_of_its_own_argument_when_a_recording_is_in_the_way(tmp_path):
    path = tmp_path / "kept.mcap"
    path.write_text("mine")
    with pytest.raises(InputError, match="pass overwrite=True"):
        record(path)
    assert path.read_text() == "mine"
    assert record(path, overwrite=True).summary.ticks == TICKS


def test_python_never_records_over_the_scenario(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(EXAMPLE.read_text())
    with pytest.raises(InputError, match="is the scenario itself"):
        flockstep.run(path, out=path, overwrite=True)
    assert path.read_text() == EXAMPLE.read_text()


def test_a_full_disk_is_named_and_what_came_before_opens(tmp_path):
    path, room = tmp_path / "flight.mcap", 150_000
    result = subprocess.run(
        [*FLOCKSTEP, "run", EXAMPLE, "--out", path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1
    assert re.search(r"error: .*could not be written further: File too large", result.stderr)
    assert "Traceback" not in result.stderr
    result = cli("inspect", path, "--json")
    assert json.loads(result.stdout)["ticks"] > 0
    assert "cut short" in result.stderr


def test_memory_does_not_grow_with_the_number_of_messages(tmp_path, monkeypatch):
    monkeypatch.setattr("flockstep.ground.recording.writer._INDEX_MEMORY_BYTES", 10_000)
    path, count = tmp_path / "long.mcap", 3000
    writer = RecordingWriter(path, load_scenario(EXAMPLE))
    tracemalloc.start()
    try:
        for _ in range(count):
            writer.add_uplink(Uplink(0, 0, b"", b""), b"")
        writer.finish({})
        writer.close()
        writing_bytes = tracemalloc.get_traced_memory()[1]
        log = Recording(path).log
        opened_bytes = tracemalloc.get_traced_memory()[0]
        tracemalloc.reset_peak()
        assert sum(1 for _ in log.read([layout.UPLINK])) == count
        reading_bytes = tracemalloc.get_traced_memory()[1] - opened_bytes
    finally:
        tracemalloc.stop()
    assert max(writing_bytes, reading_bytes) < 200_000
    with path.open("rb") as file:
        assert len(make_reader(file).get_summary().chunk_indexes) == count


def other_mcap(path, metadata):
    with path.open("wb") as file:
        writer = Writer(file)
        writer.start()
        writer.add_metadata(*metadata)
        writer.finish()


@pytest.mark.parametrize("verb", [["inspect"], ["replay"], ["export", "--csv", "tables"]])
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: None, "cannot be read: No such file"),
        (lambda path: path.mkdir(), "it is not a file"),
        (lambda path: path.touch(), "it is empty"),
        (lambda path: path.write_text("step_s = 25.0\n"), "it is not an MCAP file"),
        (lambda path: other_mcap(path, ("robot", {})), "an MCAP file, but not a flockstep"),
        (lambda path: other_mcap(path, ("flockstep", {"format": "3"})), "format 3, and this"),
    ],
)
def test_what_is_no_recording_gets_a_clear_message(tmp_path, capsys, verb, make, message):
    make(tmp_path / "file")
    status, out, err = command(capsys, *verb, tmp_path / "file")
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.slow
def test_mutated_recordings_are_read_or_clearly_refused(tmp_path):
    original = fuzzing.record_original(tmp_path / "original.mcap")
    statuses = {s for seed in range(40) for s in fuzzing.try_seed(seed, original, tmp_path)}
    assert statuses == {0, 1, 2}


def test_a_full_block_of_the_longest_inputs_is_read(tmp_path):
    scenario = load_scenario(EXAMPLE)
    world = World(mission_for(scenario))
    edges, size = world.inputs.edges, world.inputs.fleet_size
    edges[:] = np.arange(len(edges)) * CODEC.dictionary.limits["input_bytes"]
    inputs = world.inputs.first(world.max_rows)
    assert (inputs.ticks * size, 2 * len(inputs.data)) == (4096, len(world.inputs.data))
    writer = RecordingWriter(tmp_path / "x.mcap", scenario)
    outputs = world.outputs.first(inputs.ticks)
    writer.add_block(Block(0, world.truth, inputs, outputs, world.acted_on, b""), b"")
    writer.close()
    ((_, read),) = Recording(tmp_path / "x.mcap").traffic(layout.INPUTS)
    assert len(read.data) == len(inputs.data)
