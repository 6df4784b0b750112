"""Sequence counts, and values that are not finite, as the tools show them."""

import json
import math

import pytest
from mcap.reader import make_reader

import flockstep
from flockstep.ground.recording.event_values import EventValues
from flockstep.ground.recording.reader import Recording
from flockstep.ground.view.timeline import Timeline
from flockstep.onboard.codec import split
from flockstep.sim.missions.commands import uplinks as uplinks_of
from tests.ground.recordings import command, put_together, take_apart
from tests.support import CODEC

TOUR = [{"position_m": [1000.0, -100.0 * n, 0.0], "duration_s": 400.0} for n in range(1, 15)]
UPLOAD = {"name": "upload_waypoints", "to": ["inspector"], "arguments": {"waypoints": TOUR}}


@pytest.mark.parametrize("lead", [0, 16384 - 20], ids=["from the start", "across the wrap"])
def test_no_uplink_count_repeats_and_an_upload_is_still_one_command(tmp_path, monkeypatch, lead):
    usual = uplinks_of

    def later(*arguments, sequence=0, **options):
        return usual(*arguments, sequence=sequence + lead, **options)

    monkeypatch.setattr("flockstep.sim.missions.commands.uplinks", later)
    commands = [{**each, "at_s": 5.0} for each in (UPLOAD, UPLOAD, {"name": "noop"})]
    changes = {"duration_s": 15.0, "requirements": {}, "command": commands}
    flockstep.run("inspection", changes=changes, out=tmp_path / "x.mcap")

    uplinks = [each for each in Recording(tmp_path / "x.mcap").uplinks() if each.spacecraft == 0]
    counts = [packet.sequence for each in uplinks for packet in CODEC.decode_all(each.sent)]
    first = len(counts) - (2 * (len(TOUR) + 2) + 1)
    assert counts == [(n + lead * (n >= first)) % 16384 for n in range(len(counts))]
    listed = Timeline(tmp_path / "x.mcap").state()["commands"]
    assert [entry["name"] for entry in listed] == ["upload_waypoints", "upload_waypoints", "noop"]


@pytest.mark.parametrize(
    ("event", "value", "words"),
    [
        ("started", 0.0, ""),
        ("leg_started", 0.0, "waypoint 0"),
        ("neighbour_suspected", 5012.3, "distance 5,012 m"),
        ("neighbour_suspected", math.nan, "distance not finite"),
        ("command_rejected", 3.0, "reason wrong_spacecraft"),
        ("command_rejected", math.nan, "reason not finite"),
        ("unknown_packet", 2046.0, "packet 0x7fe"),
    ],
)
def test_an_event_says_what_its_value_is(event, value, words):
    assert EventValues(CODEC.dictionary).meaning(CODEC.dictionary.events[event].id, value) == words


def test_every_tool_shows_a_value_that_is_not_finite_as_such(whole, tmp_path, capsys):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    parts, path = take_apart(whole), tmp_path / "x.mcap"
    spoilt = {"status": {"delta_v_m_s": math.nan}, "event": {"value": math.nan}}
    messages = [content for label, content in parts if label.channel]
    for data in split(b"".join(Recording(whole).downlink(range(1)))):
        if (packet := CODEC.decode(data)).name in spoilt and packet.spacecraft == 0:
            header = {"time_ns": packet.time_ns, "sequence": packet.sequence}
            altered = CODEC.encode(
                packet.name, **header, **{**packet.fields, **spoilt[packet.name]}
            )
            for message in messages:
                message[:] = message.replace(data, altered)
    path.write_bytes(put_together(parts))

    first = ("--spacecraft", "a", "--to", 0)
    assert "nan" in command(capsys, "inspect", path, "--channel", "status", *first)[1].split()
    out = command(capsys, "inspect", path, "--channel", "status", *first, "--json")[1]
    assert json.loads(out, parse_constant=refuse)[0]["delta_v_m_s"] is None
    assert "not finite" in command(capsys, "inspect", path)[1]
    assert command(capsys, "export", path, "--csv", tmp_path, "--mcap", tmp_path / "d.mcap")[0] == 0
    assert ",nan," in (tmp_path / "status.csv").read_text().splitlines()[1]
    with (tmp_path / "d.mcap").open("rb") as file:
        *_, message = next(make_reader(file).iter_messages(["/a/status"]))
    assert json.loads(message.data, parse_constant=refuse)["delta_v_m_s"] is None
    timeline = Timeline(path)
    assert "not finite" in json.dumps(timeline.layers(timeline.layer_names), allow_nan=False)
