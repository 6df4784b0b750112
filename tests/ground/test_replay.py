import json
import math

import pytest

from flockstep.errors import RunError
from flockstep.ground.recording import layout
from flockstep.ground.recording.reader import Recording
from flockstep.ground.recording.replay import first_difference, replay
from flockstep.hil.fleet import InProcessFleet
from flockstep.onboard.codec import split
from tests.ground.recordings import (
    TICKS,
    command,
    flip,
    labels_of,
    put_together,
    record,
    take_apart,
)
from tests.support import CODEC, NEEDS_EMULATOR


def replayed(capsys, path, *arguments):
    status, out, _ = command(capsys, "replay", path, "--json", *arguments)
    outcome = json.loads(out)
    assert status == (0 if outcome["identical"] else 1)
    return outcome


def test_every_tick_and_uplink_is_compared(whole, capsys):
    recording = Recording(whole)
    outcome = replayed(capsys, whole)
    assert (outcome["identical"], outcome["ticks"], outcome["warnings"]) == (True, TICKS, [])
    assert outcome["uplinks"] == len(list(recording.uplinks()))
    assert outcome["bytes_compared"] == sum(map(len, recording.downlink()))


@pytest.mark.usefixtures("own_firmware_cache")
@pytest.mark.parametrize("target", ["zmq", pytest.param("qemu", marks=NEEDS_EMULATOR)])
def test_a_flight_replays_on_another_target_and_back(whole, tmp_path, capsys, target):
    there = replayed(capsys, whole, "--on", f"a={target}")
    record(tmp_path / "remote.mcap", on=f"a={target}")
    back = replayed(capsys, tmp_path / "remote.mcap")
    assert there == back
    assert (back["identical"], back["ticks"]) == (True, TICKS)


def test_one_bit_is_named_by_tick_spacecraft_and_field(whole, tmp_path, capsys):
    tick, parts = 97, take_apart(whole)
    label, message = next(
        (label, message)
        for label, message in parts
        if label.channel == layout.CHANNELS[layout.OUTPUTS]
        and label.first_tick + label.ticks > tick
    )
    row = layout.unpack_traffic(memoryview(bytes(message)))[1].get(tick - label.first_tick, 2)
    data = next(data for data in split(row) if CODEC.decode(data).name == "broadcast")
    packet = CODEC.decode(data)
    values = list(packet["values_m"])
    values[4] = math.nextafter(values[4], math.inf)
    header = {"time_ns": packet.time_ns, "spacecraft": 2, "sequence": packet.sequence}
    altered = CODEC.encode("broadcast", **header, **{**packet.fields, "values_m": values})
    message[:] = message.replace(data, altered)
    (tmp_path / "x.mcap").write_bytes(put_together(parts))

    outcome = replayed(capsys, tmp_path / "x.mcap")
    assert outcome["ticks"] == tick
    assert outcome["difference"] == {
        "tick": tick,
        "time_s": 2425.0,
        "spacecraft": "c",
        "in_uplink": False,
        "packet": "broadcast",
        "field": "values_m[4]",
        "recorded": values[4],
        "replayed": packet["values_m"][4],
    }
    _, out, _ = command(capsys, "replay", tmp_path / "x.mcap")
    assert out.splitlines()[:3] == [
        "Differs at tick 97 (2425 s): c, broadcast.values_m[4]",
        f"  recorded  {values[4]!r}",
        f"  replayed  {packet['values_m'][4]!r}",
    ]


def test_a_core_that_answers_a_command_otherwise_is_caught_there(whole):
    class RefusesEveryGain(InProcessFleet):
        def exchange(self, index, packets):
            sent = CODEC.decode_all(packets)[0]
            if sent.name == "set_gain":
                packets = CODEC.encode(
                    "set_gain", spacecraft=index, sequence=sent.sequence, gain=-1
                )
            return super().exchange(index, packets)

    difference = replay(Recording(whole), RefusesEveryGain(4)).difference
    assert (difference.tick, difference.spacecraft, difference.in_uplink) == (60, "a", True)


THRUST = CODEC.encode("thrust", force_n=(0, 0, 0), duration_s=0.0)
EVENT = CODEC.encode("event", event="started", subject=255, value=0)


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (CODEC.encode("thrust", force_n=(0, 0, 0), duration_s=-0.0), ("duration_s", 0.0, -0.0)),
        (CODEC.encode("thrust", sequence=3, force_n=(0, 0, 0), duration_s=0), ("sequence", 0, 3)),
        (EVENT + THRUST, (None, "thrust", "event")),
        (THRUST + EVENT, (None, "(none)", "event")),
        (b"", (None, "thrust", "(none)")),
        (THRUST[:-1], (None, "thrust", "(malformed)")),
    ],
)
def test_every_kind_of_difference_has_a_name(other, expected):
    assert repr(first_difference(THRUST, CODEC, other, CODEC)[1:]) == repr(expected)


def test_comparing_nothing_is_a_failure(whole, tmp_path, capsys):
    (tmp_path / "x.mcap").write_bytes(whole.read_bytes()[: labels_of(whole, layout.OUTPUTS)[0][0]])
    outcome = replayed(capsys, tmp_path / "x.mcap")
    assert (outcome["identical"], outcome["ticks"]) == (False, 0)
    assert "nothing to compare" in outcome["stopped"]


@pytest.mark.parametrize("shift", [-10, 60], ids=["label", "chunk"])
@pytest.mark.parametrize("topic", [layout.INPUTS, layout.OUTPUTS, layout.UPLINK])
def test_a_gap_ends_the_replay_as_a_failure(whole, tmp_path, capsys, topic, shift):
    offset, label = labels_of(whole, topic)[-1]
    outcome = replayed(capsys, flip(whole, offset + shift, tmp_path / "x.mcap"))
    assert (outcome["difference"], outcome["ticks"]) == (None, label.first_tick)
    assert f"gap at tick {label.first_tick}" in outcome["stopped"]


def test_a_lost_flight_computer_is_a_failure(whole):
    class Lost(InProcessFleet):
        def housekeeping(self):
            raise RunError("b is lost")

    assert replay(Recording(whole), Lost(4)).to_json()["stopped"] == "b is lost"


def test_another_dictionary_is_named_with_both_hashes(whole, tmp_path, capsys):
    parts = take_apart(whole)
    parts[0][1][1]["dictionary"] += (
        '[packets.extra]\napid = 0x7F0\nrole = "telemetry"\ndoc = ""\nfields = []\n'
    )
    (tmp_path / "x.mcap").write_bytes(put_together(parts))
    status, _, err = command(capsys, "replay", tmp_path / "x.mcap")
    theirs = Recording(tmp_path / "x.mcap").codec.dictionary.hash
    assert status == 0
    assert f"({theirs:08x}) is not the installed one ({CODEC.dictionary.hash:08x})" in err
    assert "They differ in extra;" in err
