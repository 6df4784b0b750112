"""UTC and GCRF in all that the ground shows of a flight with an epoch."""

import csv
import json
import sys

import numpy as np
import pytest
from astropy import coordinates, units
from astropy.time import Time
from astropy.utils import iers
from mcap.reader import make_reader
from oem import OrbitEphemerisMessage

import flockstep
from flockstep.ground.flight.calendar import Calendar
from flockstep.ground.recording.reader import Recording
from flockstep.sim.astro.time_scales import parse_instant
from tests.ground.recordings import command, put_together, record, take_apart
from tests.support import DATA, ROOT, run

iers.conf.auto_download = False

EPOCH = "2016-12-31T23:59:40"  # so tick 2 is in a leap second
TIMES = [
    "2016-12-31T23:59:40.000",
    "2016-12-31T23:59:50.000",
    "2016-12-31T23:59:60.000",
    "2017-01-01T00:00:09.000",
    "2017-01-01T00:00:19.000",
]
STATE = [4.0e6, -3.0e6, 5.0e6, 4500.0, 6000.0, 0.0]
CLOCK_S = 1_167_264_000.1


def scenario(**keys):
    fleet = [
        {"name": "a", "position_m": STATE[:3], "velocity_m_s": STATE[3:]},
        {"name": "b", "hill_position_m": [0, 500, 0]},
    ]
    return {
        "epoch": EPOCH,
        "clock_start_s": CLOCK_S,
        "step_s": 10,
        "duration_s": 40,
        "control": {"law": "none"},
        "spacecraft": fleet,
        "command": [{"name": "noop", "at_s": 20}],
        "requirements": {"min_separation_m": 100},
        **keys,
    }


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    path = tmp_path_factory.mktemp("calendar") / "flight.mcap"
    return path, flockstep.run(scenario(), out=path)


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_a_typed_state_comes_back_in_gcrf_with_its_utc(flown, tmp_path, capsys):
    path, flight = flown
    assert command(capsys, "export", path, "--csv", tmp_path, "--oem", tmp_path)[0] == 0
    truth = flight.truth()
    states = np.hstack([truth.position_m[:, 0], truth.velocity_m_s[:, 0]])
    np.testing.assert_allclose(states[0], STATE, rtol=0, atol=1e-8)
    assert truth.utc.tolist() == TIMES

    rows = [row for row in table(tmp_path / "truth.csv") if row["spacecraft"] == "a"]
    assert list(rows[0])[-2:] == ["vz_m_s", "utc"]
    assert [row["utc"] for row in rows] == TIMES
    np.testing.assert_allclose(
        [[*map(float, [*row.values()][2:8])] for row in rows], states, atol=1e-8, rtol=0
    )
    assert [row["utc"] for row in table(tmp_path / "status.csv")[::2]] == TIMES[:-1]

    read = OrbitEphemerisMessage.open(tmp_path / "a.oem").states
    assert (read[0].center, read[0].frame, read[0].epoch.scale) == ("EARTH", "GCRF", "utc")
    elapsed_s = (Time([state.epoch for state in read]) - Time(EPOCH)).sec
    np.testing.assert_allclose(elapsed_s, truth.time_s, rtol=0, atol=1e-7)
    np.testing.assert_allclose([1000 * state.vector for state in read], states, rtol=0, atol=1e-8)
    assert "nominal" not in (tmp_path / "a.oem").read_text()


def test_the_header_gives_others_the_frame_of_the_raw_truth(flown):
    with flown[0].open("rb") as file:
        axes = np.array(json.loads(next(make_reader(file).iter_metadata()).metadata["flight_axes"]))
    raw_m = next(Recording(flown[0]).truth_blocks())[1][0, 0, :3]
    np.testing.assert_allclose(axes.T @ raw_m, STATE[:3], rtol=0, atol=1e-8)
    typed = coordinates.CartesianRepresentation(STATE[:3] * units.m)
    of_date = coordinates.GCRS(typed, obstime=EPOCH).transform_to(coordinates.TETE(obstime=EPOCH))
    np.testing.assert_allclose(raw_m, of_date.cartesian.xyz.value, rtol=0, atol=1e-3)


def test_the_decoded_mcap_is_in_unix_time(flown, tmp_path, capsys):
    command(capsys, "export", flown[0], "--mcap", tmp_path / "out.mcap")
    with (tmp_path / "out.mcap").open("rb") as file:
        found = list(make_reader(file).iter_messages("/a/truth"))
    new_year_s = 1_483_228_800
    assert [m.log_time for *_, m in found] == [
        (new_year_s + s) * 10**9 for s in (-20, -10, 0, 9, 19)
    ]
    schema, _, message = found[0]
    values = json.loads(message.data)
    assert list(values) == list(json.loads(schema.data)["properties"])
    assert (values["utc"], values["x_m"]) == (TIMES[0], pytest.approx(STATE[0], abs=1e-8))


def test_inspect_shows_utc_and_selects_by_it(flown, capsys):
    path, flight = flown
    summary = json.loads(command(capsys, "inspect", path, "--json")[1])
    assert (summary["epoch"], summary["end_utc"]) == (EPOCH, TIMES[-1])
    closest = summary["closest_approach"]
    assert (Time(closest["utc"]) - Time(EPOCH)).sec == pytest.approx(closest["time_s"], abs=1e-3)
    assert summary["requirements"][0]["utc"] == closest["utc"]
    assert flight.summary.utc(20.25) == "2016-12-31T23:59:60.250"

    text = command(capsys, "inspect", path)[1]
    assert f"From {TIMES[0]} to {TIMES[-1]} UTC" in text
    assert text.count(f" s ({closest['utc'][:19]} UTC)") == 2
    assert f"20  {TIMES[2]}  a" in text  # the command's event
    span = ("--from", "2016-12-31T23:59:60", "--to", "2017-01-01T00:00:09", "--spacecraft", "a")
    lines = command(capsys, "inspect", path, "--channel", "truth.x_m", *span)[1].splitlines()
    assert [line.split()[:2] for line in lines] == [
        ["time_s", "utc"],
        ["20", TIMES[2]],
        ["30", TIMES[3]],
    ]
    status, _, err = command(capsys, "inspect", DATA / "recording-v1.mcap", "--events", *span[:2])
    assert (status, "has no epoch" in err) == (2, True)


def test_an_ephemeris_cannot_be_given_another_epoch(flown, tmp_path, capsys):
    export = ("export", flown[0], "--oem", tmp_path, "--epoch")
    status, _, err = command(capsys, *export, "2016-12-31T23:59:41")
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert f"its scenario's epoch, {EPOCH}" in err
    assert command(capsys, *export, "2017-01-01T00:59:40+01:00")[0] == 0


@pytest.mark.parametrize("epoch", [EPOCH, None])
def test_an_ephemeris_about_the_moon(tmp_path, capsys, epoch):
    state = [2e6, 0, 0, 0, 900.0, 1300.0]
    fleet = [{"name": "a", "position_m": state[:3], "velocity_m_s": state[3:]}]
    keys = scenario(epoch=epoch, body={"name": "moon"}, spacecraft=fleet, requirements={})
    flight = flockstep.run(keys, out=tmp_path / "x.mcap")
    command(capsys, "export", tmp_path / "x.mcap", "--oem", tmp_path, "--csv", tmp_path)
    first = OrbitEphemerisMessage.open(tmp_path / "a.oem").states[0]
    assert (first.center, first.frame) == ("MOON", "ICRF")
    np.testing.assert_allclose(1000 * first.vector, state, rtol=0, atol=1e-8)
    assert {
        "nominal" not in (tmp_path / "a.oem").read_text(),
        "utc" in table(tmp_path / "truth.csv")[0],
        "epoch" in flight.summary.to_json(),
        flight.truth().utc is not None,
    } == {bool(epoch)}


@pytest.mark.parametrize(
    ("key", "old", "new"),
    [
        ("scenario", EPOCH, "2016-12-32"),
        ("flight_axes", "[[0.9", "[[0.8"),
        ("flight_axes", "[[", "[[1,"),
    ],
)
def test_a_damaged_epoch_or_frame_is_refused(flown, tmp_path, capsys, key, old, new):
    parts = take_apart(flown[0])
    pairs = parts[0][1][1]
    pairs[key] = pairs[key].replace(old, new)
    (tmp_path / "x.mcap").write_bytes(put_together(parts))
    status, _, err = command(capsys, "inspect", tmp_path / "x.mcap")
    assert (status, "has a damaged header" in err) == (2, True)


def test_a_cut_recording_keeps_its_calendar(flown, tmp_path, capsys):
    (tmp_path / "x.mcap").write_bytes(put_together(take_apart(flown[0])[:-1]))
    assert (
        json.loads(command(capsys, "inspect", tmp_path / "x.mcap", "--json")[1])["epoch"] == EPOCH
    )


def test_times_stay_exact_in_a_long_flight():
    calendar = Calendar(parse_instant("2020-01-01T00:00:00.000001"), 100_000_001)
    ticks = np.array([864_000_000])
    assert calendar.texts(ticks * calendar.step_ns / 1e9) == ["2022-09-27T00:00:00.864001000"]


def test_a_flight_with_no_epoch_loads_no_calendar(tmp_path):
    script = (
        "import sys; from flockstep.ground.cli import main; "
        f"main(['export', {str(DATA / 'recording-v1.mcap')!r}, '--oem', {str(tmp_path)!r}]); "
        "print({'erfa', 'astropy_iers_data', 'pymsis', 'sgp4'} & set(sys.modules))"
    )
    assert run(sys.executable, "-c", script, cwd=ROOT).endswith("set()\n")


@pytest.mark.parametrize("clock_start_s", [1_766_188_800.1, 3.5e9])
def test_a_clock_at_unix_time_changes_no_burn(tmp_path, capsys, clock_start_s):
    changes = {
        "control.navigation_filter": True,
        "control.keep_out_m": 50,
        "sensors.position_noise_m": 1,
    }
    early = record(tmp_path / "early.mcap", changes)
    late = record(tmp_path / "late.mcap", changes | {"clock_start_s": clock_start_s})
    assert early.telemetry("thrust")["force_n"].any()
    for packet in ("thrust", "event", "status"):
        assert late.telemetry(packet).tobytes() == early.telemetry(packet).tobytes()
    first = next(filter(len, Recording(tmp_path / "late.mcap").packet_blocks("status")))
    assert first["time_ns"][0] == round(10 * clock_start_s) * 10**8
    assert command(capsys, "replay", tmp_path / "late.mcap")[0] == 0
