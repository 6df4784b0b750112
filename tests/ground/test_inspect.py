import json

import pytest

from tests.ground.recordings import (
    HOSTILE_NAMES,
    STEP_S,
    TICKS,
    command,
    labels_of,
    record,
    record_names,
)


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    path = tmp_path_factory.mktemp("inspect") / "flight.mcap"
    return path, record(path, {"requirements.final_error_m": 1e-9})


def as_json(capsys, *arguments):
    status, out, _ = command(capsys, "inspect", *arguments, "--json")
    assert status == 0
    return json.loads(out)


def test_the_json_is_that_of_run_with_or_without_a_stored_summary(tmp_path, capsys):
    path = tmp_path / "swarm.mcap"
    _, out, _ = command(capsys, "run", "--set", "duration_s=8000", "--out", path, "--json")
    ran = json.loads(out)
    assert ran["suspected_by"]
    assert as_json(capsys, path) == ran

    path.write_bytes(path.read_bytes()[: labels_of(path)[-1][0]])
    again = as_json(capsys, path)
    assert again["wall_s"] > 0
    assert "cut short" in again["warnings"].pop()
    assert again | {"wall_s": ran["wall_s"]} == ran


def test_a_cut_flight_is_summarised_as_a_shorter_one(flown, tmp_path, capsys):
    offset, label = labels_of(flown[0], "/outputs")[-2]
    (tmp_path / "cut.mcap").write_bytes(flown[0].read_bytes()[:offset])
    shorter = {"duration_s": label.first_tick * STEP_S}
    expected = record(tmp_path / "short.mcap", shorter).summary.to_json()
    cut = as_json(capsys, tmp_path / "cut.mcap")
    for key in ("ticks", "output_digest", "min_separation_m", "spacecraft"):
        assert cut[key] == expected[key]
    assert cut["stopped"] == "the recording ends before the flight does"


def test_the_summary_has_requirements_and_events(flown, capsys):
    status, out, _ = command(capsys, "inspect", flown[0])
    lines = [line.split() for line in out.splitlines()]
    assert status == 0
    assert ["MISSED", "final", "error_m"] in [line[:3] for line in lines]
    assert ["command_accepted", "info", "14", "500", "a", "-", "command", "hold"] in lines


def test_a_channel_by_spacecraft_and_time(flown, capsys):
    window = ("--spacecraft", "a", "--from", 475, "--to", 500)
    _, out, _ = command(capsys, "inspect", flown[0], "--channel", "status.mode,heard_mask", *window)
    assert [line.split() for line in out.splitlines()] == [
        ["time_s", "spacecraft", "mode", "heard_mask"],
        ["475", "a", "controlling", "b,c,d"],
        ["500", "a", "held", "b,c,d"],
    ]


@pytest.mark.parametrize("channel", ["truth", "fix", "counters", "event", "set_gain"])
def test_a_range_gives_the_rows_that_filtering_everything_gives(flown, capsys, channel):
    every = as_json(capsys, flown[0], "--channel", channel)
    assert every
    for first_s, last_s in ((0, 0), (500, 500), (490, 1500), (1475, 1475), (3000, 1e30)):
        chosen = ("--spacecraft", "a", "--spacecraft", "c", "--from", first_s, "--to", last_s)
        assert as_json(capsys, flown[0], "--channel", channel, *chosen) == [
            row for row in every if first_s <= row["time_s"] <= last_s and row["spacecraft"] in "ac"
        ]


def test_a_summary_is_not_passed_off_as_narrowed(flown, capsys):
    assert "not the summary" in command(capsys, "inspect", flown[0], "--to", 100)[2]
    assert not command(capsys, "inspect", flown[0], "--to", 100, "--events")[2]


def test_the_measures_end_at_the_summarys_figures(flown, capsys):
    path, flight = flown
    last = as_json(capsys, path, "--channel", "measures", "--from", TICKS * STEP_S)
    for row, craft in zip(last, flight.summary.spacecraft, strict=True):
        assert row["error_m"] == pytest.approx(craft.final_error_m)
        assert row["delta_v_m_s"] == craft.delta_v_m_s
    assert last[2]["along_track_m"] - last[3]["along_track_m"] == pytest.approx(4000, abs=100)


def test_python_has_the_same_measures(flown, capsys):
    path, flight = flown
    table = flight.telemetry("measures")
    listed = as_json(capsys, path, "--channel", "measures")
    assert table.dtype.names == tuple(listed[0])
    assert table.tolist() == [
        tuple({**row, "spacecraft": "abcd".index(row["spacecraft"])}.values()) for row in listed
    ]


def test_every_listed_channel_can_be_shown(flown, capsys):
    listed = as_json(capsys, flown[0], "--channels")
    units = {entry["channel"]: entry["unit"] for entry in listed}
    assert (units["thrust.force_n"], units["truth.vx_m_s"]) == ("N", "m/s")
    for name in {channel.split(".")[0] for channel in units}:
        assert command(capsys, "inspect", flown[0], "--channel", name, "--to", 0)[0] == 0


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--channel", "statsu"], 2, "status"),
        (["--channel", "along_track_m"], 2, "did you mean 'measures.along_track_m'"),
        (["--channel", "status.mod"], 2, "unknown field of status"),
        (["--events", "--spacecraft", "e"], 2, "unknown spacecraft"),
        (["--from", "9", "--to", "1"], 2, "no later than"),
        (["--from", "nan"], 2, "must be numbers"),
        (["--channel", "truth", "--from", "inf"], 0, "runs from 0 to 3000 s"),
    ],
)
def test_a_wrong_choice_is_explained(flown, capsys, arguments, status, message):
    got, out, err = command(capsys, "inspect", flown[0], *arguments)
    assert (got, out) == (status, "")
    assert message in err


def test_hostile_names_are_shown_as_they_are(tmp_path, capsys):
    path = tmp_path / "flight.mcap"
    record_names(path, HOSTILE_NAMES)
    _, out, _ = command(capsys, "inspect", path, "--channel", "status")
    for name in HOSTILE_NAMES:
        assert name in out
        events = as_json(capsys, path, "--events", f"--spacecraft={name}")
        assert {event["spacecraft"] for event in events} == {name}
