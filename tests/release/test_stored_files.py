"""All that users stored with a release opens whole."""

import csv
import json
import shutil

import numpy as np
import pytest

import flockstep
from flockstep.ground.recording.reader import Recording
from flockstep.ground.view.timeline import Timeline
from flockstep.onboard.compatibility import breaks
from flockstep.onboard.core import FlightComputer
from flockstep.onboard.dictionary import Dictionary
from flockstep.sim.missions.loading import load_scenario
from tests.ground.recordings import command, put_together, take_apart
from tests.release.pinned import (
    EXCHANGES,
    FIRST_RELEASE,
    NOT_REPLAYABLE,
    RECORDINGS,
    RELEASES,
    REPLAYABLE,
    STEERED_OTHERWISE,
    dictionary_of,
)
from tests.support import CODEC, DATA

CAMPAIGN = json.loads((FIRST_RELEASE / "campaign.json").read_text())
WHOLE_RECORDINGS = [path for path in RECORDINGS if path.stem != "thinned"]


def each_of(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}-{p.stem}")


def assert_holds(new, old):
    """All that was stored is there and unchanged. Tables may have gained keys."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_holds(new[key], value)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair)
    else:
        assert new == old


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_the_dictionary_has_only_grown_since(release):
    ours, theirs = CODEC.dictionary, dictionary_of(release)
    assert breaks(ours, theirs) == []
    for name, packet in theirs.packets.items():
        assert ours.packets[name].law in (packet.law, None)  # one law's may become every law's
    assert ours.packets["counters"].size_bytes == theirs.packets["counters"].size_bytes


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("apid = 0x141", "apid = 0x17e", "hold"),
        ('"heard_mask", type = "u32"', '"heard_mask", type = "u16"', "status"),
        ("min = 0.001, max = 100,", "min = 0.001, max = 10,", "set_gain"),
        ("held = 2", "held = 99", "mode.held"),
        ("id = 51,", "id = 191,", "event.detour"),
        ('"detour",', "", "counters"),
    ],
)
def test_a_change_that_breaks_a_release_is_named(old, new, name):
    changed = Dictionary(CODEC.dictionary.source.replace(old, new))
    assert name in breaks(changed, dictionary_of(FIRST_RELEASE))


def test_the_core_takes_the_released_packets_and_decides_much_the_same():
    """The inputs are those of the old flight, so only its first burns can be compared."""

    def named(name, answers):
        packets = [packet for answer in answers for packet in CODEC.decode_all(answer)]
        return [packet for packet in packets if packet.name == name]

    computer = FlightComputer()
    ours, theirs = [computer.step(sent) for sent, _ in EXCHANGES], [old for _, old in EXCHANGES]
    assert named("ack", ours) == named("ack", theirs) != []
    assert len(named("broadcast", ours)) == len(named("broadcast", theirs))
    new_n, old_n = ([p["force_n"] for p in named("thrust", each)] for each in (ours, theirs))
    assert np.abs(np.subtract(new_n, old_n)[:5]).max() < 0.01 * np.abs(old_n[:5]).max()


@pytest.mark.parametrize(
    "path",
    sorted(DATA.glob("release-*/scenarios/*.toml")),
    ids=lambda path: f"{path.parts[-3]}-{path.stem}",
)
def test_a_released_scenario_loads(path):
    assert load_scenario(path).name == path.stem


@each_of(REPLAYABLE)
def test_a_recording_replays_as_identical(path, capsys):
    status, out, _ = command(capsys, "replay", path, "--json")
    outcome, recording = json.loads(out), Recording(path)
    assert (status, outcome["difference"], outcome["warnings"]) == (0, None, [])
    assert outcome["ticks"] == recording.scenario.ticks
    assert outcome["bytes_compared"] == sum(map(len, recording.downlink()))


@each_of(STEERED_OTHERWISE)
def test_a_recording_configures_todays_law_which_then_steers_a_little_otherwise(path, capsys):
    """A packet that was refused would be the first difference."""
    status, out, err = command(capsys, "replay", path, "--json")
    difference = json.loads(out)["difference"]
    assert (status, err) == (1, "")
    assert difference["packet"] in ("thrust", "broadcast")
    assert difference["replayed"] == pytest.approx(difference["recorded"], rel=1e-3, abs=1e-3)
    assert "The core's source has changed" in command(capsys, "replay", path)[1]


@each_of(NOT_REPLAYABLE)
def test_replay_says_that_it_cannot_fly_the_first_releases_configuration(path, capsys):
    status, out, err = command(capsys, "replay", path)
    assert (status, err) == (1, "")
    assert "an earlier release, with less configuration than today's core needs" in out
    assert "damage" not in out


@each_of(WHOLE_RECORDINGS)
def test_a_recording_opens_in_every_tool(path, tmp_path, capsys):
    stored, flight = Recording(path).stored_summary, flockstep.load(path)
    assert_holds(flight.summary.to_json(), stored)
    assert_holds(json.loads(command(capsys, "inspect", path, "--json")[1]), stored)
    ticks, size = stored["ticks"], len(stored["spacecraft"])
    assert flight.truth().delta_v_m_s[-1].tolist() == [
        s["delta_v_m_s"] for s in stored["spacecraft"]
    ]
    silent_ticks = stored["events"].get("rebooted", 0)
    assert len(flight.telemetry("status")) == ticks * size - silent_ticks

    exports = [
        part
        for kind in ("csv", "oem", "mcap", "packets")
        for part in (f"--{kind}", tmp_path / kind)
    ]
    assert command(capsys, "export", path, *exports)[::2] == (0, "")
    assert len((tmp_path / "csv/measures.csv").read_text().splitlines()) == 1 + (ticks + 1) * size
    assert command(capsys, "report", path, "--out", tmp_path / "page.html")[::2] == (0, "")
    assert stored["output_digest"] in (tmp_path / "page.html").read_text()
    assert command(capsys, "dictionary", "--xtce", "--of", path)[0] == 0

    (tmp_path / "cut.mcap").write_bytes(put_together(take_apart(path)[:-1]))
    with pytest.warns(match="gap|damage|cut"):
        assert (
            flockstep.load(tmp_path / "cut.mcap").summary.output_digest == stored["output_digest"]
        )


def test_a_thinned_recording_opens_with_its_summary():
    path = DATA / "release-2/thinned.mcap"
    with pytest.warns(match="one tick in 4"):
        flight = flockstep.load(path)
    stored = Recording(path).stored_summary
    assert_holds(flight.summary.to_json(), stored | {"warnings": flight.summary.warnings})
    assert flight.truth().time_s.tolist() == [100.0 * n for n in range(7)]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_campaign_opens_with_its_results(release, tmp_path, monkeypatch, capsys):
    shutil.copytree(release / "campaign", tmp_path / "campaign")
    monkeypatch.chdir(tmp_path)
    status, out, _ = command(capsys, "inspect", "campaign", "--json")
    assert status == 0
    assert_holds(json.loads(out), json.loads((release / "campaign.json").read_text())["results"])


def test_its_events_and_commands_are_said_in_words(tmp_path, capsys):
    path = FIRST_RELEASE / "mean-element.mcap"
    listed = command(capsys, "inspect", path, "--events", "--spacecraft", "a")[1]
    for words in ("command set_gain", "reason out_of_range", "fraction allowed 0"):
        assert words in listed
    command(capsys, "export", path, "--csv", tmp_path)
    with (tmp_path / "ack.csv").open() as file:
        refused = [row for row in csv.DictReader(file) if row["reason"] != "accepted"]
    assert {(row["command_apid"], row["command"]) for row in refused} == {("326", "set_gain")}
    events = Timeline(path).layers(["events"])["events"]["events"]
    assert "command reset" in {event["meaning"] for event in events}

    (upload,) = Timeline(FIRST_RELEASE / "waypoints.mcap").state()["commands"]
    assert (upload["name"], upload["reasons"]) == ("upload_waypoints", ["accepted", None])


@pytest.fixture
def old_campaign(tmp_path, monkeypatch):
    for part in ("campaign", "scenarios"):
        shutil.copytree(FIRST_RELEASE / part, tmp_path / part)
    monkeypatch.chdir(tmp_path)
    return tmp_path / "campaign"


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_finished_campaign_opens_with_its_summary_and_report(old_campaign, capsys):
    before = files_in(old_campaign)
    (old_campaign / "scenarios/run-2.toml").unlink()
    status, out, err = command(capsys, "campaign", *CAMPAIGN["arguments"], "--json")
    assert (status, "was flown by flockstep 0.1.0 (core f708247c" in err) == (1, True)
    assert_holds(json.loads(out), CAMPAIGN["results"])
    assert "2 of 4 runs passed" in (old_campaign / "report.html").read_text()
    assert before.items() <= files_in(old_campaign).items()

    status, out, _ = command(capsys, "inspect", "campaign", "--json")
    assert status == 0
    assert_holds(json.loads(out), CAMPAIGN["results"])


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (("--runs", 3), "lacks 2 of these 6 runs, and none can be added: it was flown by"),
        (("--set", "step_s=20"), "a different scenario or --set, flown by flockstep 0.1.0"),
    ],
)
def test_no_run_is_added_to_it(old_campaign, capsys, more, words):
    before = files_in(old_campaign)
    status, _, err = command(capsys, "campaign", *CAMPAIGN["arguments"], *more)
    assert (status, words in err) == (2, True), err
    assert files_in(old_campaign) == before


def test_a_campaign_with_a_gap_shows_only_the_runs_before_it(old_campaign, capsys):
    lines = (old_campaign / "runs.jsonl").read_text().splitlines(keepends=True)
    (old_campaign / "runs.jsonl").write_text("".join(lines[:3] + lines[4:]))
    _, out, err = command(capsys, "inspect", "campaign")
    assert "1 of 2 runs passed" in out
    assert "gap after run 1" in err
    assert "has no runs.jsonl" in command(capsys, "inspect", "scenarios")[2]


def test_the_truth_is_read_by_the_columns_that_its_header_names(tmp_path):
    path = FIRST_RELEASE / "ring.mcap"
    parts, truth = take_apart(path), Recording(path).truth()
    names = [
        "spin_rad_s",
        "delta_v_m_s",
        "mass_kg",
        "vz_m_s",
        "vy_m_s",
        "vx_m_s",
        "z_m",
        "y_m",
        "x_m",
    ]
    parts[0][1][1]["truth_columns"] = json.dumps(names)
    for label, message in parts:
        if label.channel == 1:
            rows = np.frombuffer(bytes(message), "<f8", offset=16).reshape(-1, 8)
            message[16:] = np.pad(rows[:, ::-1], ((0, 0), (1, 0)), constant_values=7).tobytes()
    (tmp_path / "x.mcap").write_bytes(put_together(parts))
    np.testing.assert_equal(vars(Recording(tmp_path / "x.mcap").truth()), vars(truth))
    layers = [Timeline(each).layers(["track", "measures"]) for each in (path, tmp_path / "x.mcap")]
    assert layers[0] == layers[1]


@pytest.mark.parametrize(
    ("version", "key", "words"),
    [
        ("99.0.0", '"tides": true', "recorded by a later flockstep"),
        ("0.1.0", '"format": 99', "recorded by a later flockstep"),
        ("0.1.0", '"tides": true', "damaged header"),
    ],
)
def test_a_scenario_from_a_later_release_is_not_called_damage(
    tmp_path, capsys, version, key, words
):
    parts = take_apart(FIRST_RELEASE / "none.mcap")
    header = parts[0][1][1]
    header |= {"version": version, "scenario": f"{header['scenario'][:-1]}, {key}}}"}
    (tmp_path / "x.mcap").write_bytes(put_together(parts))
    status, _, err = command(capsys, "inspect", tmp_path / "x.mcap")
    assert (status, words in err) == (2, True), err
