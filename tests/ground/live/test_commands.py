"""Commands from the command line and from scenarios: answered on board, recorded and replayed."""

import json
import os

import msgspec
import numpy as np
import pytest
import zmq

import flockstep
from flockstep.errors import InputError, RunError
from flockstep.ground.cli import main
from flockstep.ground.live import registry
from flockstep.ground.live.catalogue import command_forms
from flockstep.ground.live.client import send_command
from flockstep.ground.recording.reader import Recording
from flockstep.ground.view.timeline import Timeline
from tests.ground.flying import flying
from tests.processes import eventually, interrupt
from tests.support import CODEC, cli

ANSWERS = [
    ("noop", 10, "accepted"),
    ("hold --to sc1 --to SC2", 2, "accepted"),
    ("resume --to sc1", 1, "accepted"),
    ("set-slot subject=sc3 slot.dlambda_m=4000", 10, "accepted"),
    ("set_slot subject=sc3 slot.da_m=-7e6", 10, "bad_orbit"),
    ("set_weight subject=sc4 weight=0", 10, "accepted"),
    ("set_weight subject=sc4 weight=-1", 10, "out_of_range"),
    ("set_tolerated_faults tolerated_faults=3", 10, "accepted"),
    ("set_tolerated_faults tolerated_faults=5", 10, "too_many"),
    ("set_gain gain=0.5", 10, "accepted"),
    ("set_gain gain=nan", 10, "out_of_range"),
    ("burn delta_v_m_s=[0,0.01,0] --to sc1", 1, "accepted"),
    ("burn delta_v_m_s=[0,0.01,0] --to sc2", 1, "is_held"),
    ("exclude subject=sc10", 9, "accepted"),
    ("exclude --to sc1 subject=sc1", 1, "unknown_member"),
]
MISTAKES = [
    ("hlod", "did you mean 'hold'"),
    ("hold --to sc99", "unknown spacecraft 'sc99'"),
    ("set_gain", "gain: is missing"),
    ("burn delta_v_m_s=0.1", "delta_v_m_s must be"),
    ("set_gain 2", "is not KEY=VALUE"),
    ("set_gain gain=high", "gain must be f64"),
    ("set_gain gain=1979-05-27", "gain must be f64"),
    ("set_tolerated_faults tolerated_faults=300", "must be u8"),
    ("exclude subject=4", "unknown spacecraft '4'"),
    ("set_slot subject=sc1 slot=3", "must be a table"),
    ("hold --file missing.toml", "missing.toml: cannot be read"),
]


def command(capsys, line):
    status = main(["command", *line.split()])
    return status, *capsys.readouterr()


def test_live_commands_are_answered_on_board_recorded_and_replayed(tmp_path, capsys):
    out = tmp_path / "live.mcap"
    with flying(out, "--listen") as (run, _):
        for line, complaint in MISTAKES:
            status, _, stderr = command(capsys, line)
            assert (status, complaint in stderr) == (2, True), stderr
        times_s = []
        for line, addressees, reason in ANSWERS:
            status, stdout, _ = command(capsys, f"{line} --json")
            assert list(json.loads(stdout)["reasons"].values()) == [reason] * addressees, line
            assert status == (reason != "accepted")
            times_s.append(json.loads(stdout)["time_s"])
        assert "rejected (out of range) by sc5" in command(capsys, "set_gain gain=0 --to sc5")[1]
        eventually(lambda: Recording(out).log.ticks * 25 > times_s[-1] + 100)
        interrupt(run)

    logged = Timeline(out).state()["commands"][:-1]
    assert [entry["tick"] * 25 for entry in logged] == times_s
    assert [{*filter(None, entry["reasons"])} for entry in logged] == [{a[2]} for a in ANSWERS]
    recording = Recording(out)
    last = recording.telemetry("status")[-10:]
    assert [recording.codec.dictionary.label("mode", mode) for mode in last["mode"][:3]] == [
        "controlling",
        "held",
        "controlling",
    ]
    assert not (last["heard_mask"] >> 9 & 1).any()
    assert recording.truth().error_m[-1, 2] > 2000
    assert cli("replay", out).returncode == 0


def test_timed_commands_take_effect_at_their_ticks_and_replay(tmp_path):
    commands = [
        {"name": "hold", "at_s": 500, "to": ["sc1"]},
        {"name": "set_gain", "at_s": 510, "arguments": {"gain": 1000}},
        {"name": "resume", "at_s": 1000},
    ]
    out = tmp_path / "timed.mcap"
    flight = flockstep.run(changes={"duration_s": 1500, "command": commands}, out=out)
    burns_m_s = np.diff(flight.truth().delta_v_m_s, axis=0)
    assert np.flatnonzero(burns_m_s[2:, 0] == 0).tolist() == list(range(18, 38))
    assert burns_m_s[20:40, 1].all()
    assert flight.summary.events["command_rejected"] == 10
    assert [entry["tick"] for entry in Timeline(out).state()["commands"]] == [20, 21, 40]
    assert cli("replay", out, "--on", "sc1=zmq").returncode == 0


def test_nothing_goes_up_without_the_token_and_nonsense_harms_nothing(tmp_path):
    out = tmp_path / "live.mcap"
    with flying(out, "--listen") as (run, card), zmq.Context() as context:
        assert card.path.stat().st_mode & 0o077 == 0
        assert all(end.startswith("tcp://127.0.0.1:") for end in (card.commands, card.telemetry))
        with pytest.raises(InputError, match="token"):
            send_command(msgspec.structs.replace(card, token="guess"), "hold", [], {})
        token = card.token.encode()
        bodies = (b"\xff", b"[]", b"[" * 100_000, b'{"name": 1}', b'{"name": "hold", "x": 1}')
        with context.socket(zmq.DEALER) as socket:
            socket.linger, socket.rcvtimeo = 0, 90_000
            socket.connect(card.commands)
            for frames in ([b""], [token], [token, b"{}", b"{}"], *([token, b] for b in bodies)):
                socket.send_multipart(frames)
                assert "error" in socket.recv_json()
        send_command(card, "noop", [], {})
        interrupt(run)
    assert [entry["name"] for entry in Timeline(out).state()["commands"]] == ["noop"]


def test_a_flight_is_chosen_by_its_recording_and_a_killed_one_is_not_offered(tmp_path, capsys):
    first, second = tmp_path / "a.mcap", tmp_path / "b.mcap"
    with flying(first, "--listen") as (run, card), flying(second, "--listen"):
        status, _, stderr = command(capsys, "noop")
        assert (status, "a.mcap" in stderr, "b.mcap" in stderr) == (2, True, True)
        assert command(capsys, f"noop --flight {first}")[0] == 0
        run.kill()
        run.wait()
        with pytest.raises(RunError, match="ended before it answered"):
            send_command(card, "noop", [], {})
        assert command(capsys, "noop")[0] == 0
    status, _, stderr = command(capsys, "noop")
    assert (status, "no flight is listening" in stderr) == (2, True)


def test_a_registry_that_others_can_read_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    (tmp_path / f"flockstep-{os.getuid()}").mkdir()
    (tmp_path / f"flockstep-{os.getuid()}").chmod(0o755)
    with pytest.raises(RunError, match="yours alone"):
        registry.find_flight(None, "")


def test_the_commands_are_listed_as_they_are_given(capsys):
    listing = command(capsys, "")[1]
    assert "set_weight subject= weight=\n" in listing
    assert "upload_waypoints --file TOML\n" in listing
    assert "stage_waypoint" not in listing


def test_waypoints_are_uploaded_from_a_file_whole_or_not_at_all(tmp_path, capsys):
    out, tour = tmp_path / "live.mcap", tmp_path / "tour.toml"
    upload = f"upload-waypoints --file {tour} --to inspector"
    with flying(out, "inspection", "--listen") as (run, _):
        tour.write_text("waypoints = [{ position_m = [0, 10, 0], duration_s = 900 }]")
        status, stdout, _ = command(capsys, upload)
        assert (status, "rejected (waypoint forbidden) by inspector" in stdout) == (1, True)
        form = next(form for form in command_forms(CODEC.dictionary) if form.example_toml)
        tour.write_text(form.example_toml * 20)
        assert command(capsys, upload)[0] == 0
        interrupt(run)
    logged = [(entry["name"], entry["reasons"][0]) for entry in Timeline(out).state()["commands"]]
    assert logged == [("upload_waypoints", "waypoint_forbidden"), ("upload_waypoints", "accepted")]
    assert cli("replay", out).returncode == 0


def test_live_commands_are_stored_or_wait_for_a_contact(tmp_path, capsys):
    """One spacecraft hangs over the station, and the other over the far side of the Earth."""
    scenario, out = tmp_path / "apart.toml", tmp_path / "live.mcap"
    scenario.write_text(
        """
        step_s = 10
        duration_s = 10
        epoch = 2024-03-20T12:07:00  # when Greenwich faces +x
        control = { law = "none" }
        ground_station = [{ name = "home", latitude_deg = 0, longitude_deg = 0 }]
        spacecraft = [
            { name = "near", position_m = [42164e3, 0, 0], velocity_m_s = [0, 3074.7, 0] },
            { name = "far", position_m = [-42164e3, 0, 0], velocity_m_s = [0, -3074.7, 0] },
        ]
        """
    )
    with flying(out, scenario, "--listen", "--json") as (run, _):
        status, stdout, _ = command(capsys, "noop --execute 2024-06-20T12:07:00 --json")
        receipt = json.loads(stdout)
        assert (status, receipt["execute_s"]) == (0, 92 * 86_400)
        assert receipt["reasons"] == {"near": "accepted", "far": "awaiting_contact"}
        status, stdout, _ = command(capsys, "hold --execute 0 --to near")
        assert (status, "rejected (time has passed) by near" in stdout) == (1, True)
        assert "is not a time like" in command(capsys, "hold --execute soon")[2]
        now_s = json.loads(command(capsys, "noop --to near --json")[1])["time_s"]
        assert "stored by near" in command(capsys, f"hold --to near --execute {now_s + 2000}")[1]
        eventually(lambda: Recording(out).log.ticks * 10 > now_s + 2000)
        interrupt(run)
    recording = Recording(out)
    assert [(t, one.name) for t, one in recording.mission.accepted][-1] == (now_s + 2000, "hold")
    missed = [(m["spacecraft"], m["cause"]) for m in recording.stored_summary["missed_commands"]]
    assert missed == [("near", "not_stored"), ("near", "not_due"), ("far", "no_contact")]
