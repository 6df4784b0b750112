"""`flockstep run` and `flockstep scenarios`, as real processes."""

import csv
import json
import os
import pty
import subprocess
import sys
import termios

import numpy as np
import pytest

import flockstep
from flockstep.ground.recording.reader import Recording
from tests.processes import await_recording, interrupt, started
from tests.support import EXAMPLE, FLOCKSTEP, cli

SHORT = ("--set", "duration_s=500")


def test_the_default_flight_passes_and_names_the_liars(tmp_path):
    result = cli("run", cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    accused = [line.split()[0] for line in result.stdout.splitlines() if "suspected" in line]
    assert accused == ["sc4", "sc10"]
    assert (tmp_path / "swarm.mcap").exists()


def test_json_csv_and_python_tell_the_same_flight(tmp_path):
    result = cli("run", EXAMPLE, *SHORT, "--seed", 5, "--json", "--out", "a.mcap", cwd=tmp_path)
    summary = json.loads(result.stdout)
    assert "not 3-robust" in result.stderr
    with pytest.warns(UserWarning, match="not 3-robust"):
        flight = flockstep.run(EXAMPLE, changes={"duration_s": 500}, seed=5)
    assert (summary["ticks"], summary["output_digest"]) == (20, flight.summary.output_digest)
    assert [craft["faulty"] for craft in summary["spacecraft"]] == [False, False, False, True]
    assert summary["spacecraft"][0]["final_error_m"] == pytest.approx(flight.truth().error_m[-1, 0])

    assert cli("export", "a.mcap", "--csv", "tables", cwd=tmp_path).returncode == 0
    with (tmp_path / "tables/truth.csv").open(encoding="utf-8-sig") as file:
        heading, *rows = csv.reader(file)
    assert ",".join(heading) == "time_s,spacecraft,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s"
    assert (rows[0][:2], rows[-1][:2]) == (["0.0", "a"], ["500.0", "d"])
    position_m = np.array([row[2:5] for row in rows], float).reshape(21, 4, 3)
    assert np.array_equal(position_m, flight.truth().position_m)
    apart_m = np.linalg.norm(position_m[:, :, None] - position_m[:, None], axis=-1)
    assert summary["min_separation_m"] == pytest.approx(apart_m[apart_m > 0].min(), rel=1e-3)


def test_a_missed_requirement_is_status_1(tmp_path):
    result = cli("run", *SHORT, cwd=tmp_path)
    assert result.returncode == 1
    assert "MISSED  final error_m <= 5" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((EXAMPLE, "--set", "reference.e=2"), f"{EXAMPLE}: reference.e: must be a number from 0"),
        (("--set", "nonsense"), "is not KEY=VALUE"),
        (("--seed", "-1"), "seed: must be"),
        (("--realtime", "swarm"), "a scenario goes before --realtime"),
        (("missing.toml",), "missing.toml: no such file"),
        (("--out", "nowhere/a.mcap"), "cannot be written"),
    ],
)
def test_bad_input_is_status_2_and_leaves_no_file(tmp_path, arguments, message):
    result = cli("run", *arguments, cwd=tmp_path)
    assert (result.returncode, result.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert message in result.stderr


def test_a_recording_is_overwritten_only_when_asked(tmp_path):
    precious = tmp_path / "swarm.mcap"
    precious.write_text("precious")
    refusal = cli("run", *SHORT, "--out", precious)
    assert (refusal.returncode, "--force" in refusal.stderr) == (2, True)
    assert "swarm-2.mcap" in cli("run", *SHORT, cwd=tmp_path).stdout
    with pytest.raises(flockstep.InputError, match="already exists"):
        flockstep.run(out=precious)
    assert precious.read_text() == "precious"
    cli("run", *SHORT, "--out", precious, "--force")
    assert Recording(precious).stored_summary["ticks"] == 20


def test_force_does_not_record_over_the_scenario(tmp_path):
    (tmp_path / "mine.toml").write_text(EXAMPLE.read_text())
    result = cli("run", "mine.toml", "--out", tmp_path / "mine.toml", "--force", cwd=tmp_path)
    assert (result.returncode, "is the scenario itself" in result.stderr) == (2, True)
    assert (tmp_path / "mine.toml").read_text() == EXAMPLE.read_text()


def test_a_refused_command_shows_in_the_summary(tmp_path):
    command = 'command=[{name="set_gain", to=["sc1"], arguments={gain=-4}}]'
    result = cli("run", *SHORT, "--set", command, cwd=tmp_path)
    (line,) = (line for line in result.stdout.splitlines() if line.startswith("Events"))
    assert "command_rejected (1)" in line
    assert "started" not in line


def test_an_export_is_whole_although_nobody_reads_its_list(tmp_path):
    cli("run", *SHORT, cwd=tmp_path)
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-u", *FLOCKSTEP[1:], "export", "swarm.mcap", "--csv", "tables"]
    subprocess.run([*command, "--packets", "last.bin"], cwd=tmp_path, stdout=writing)
    os.close(writing)
    assert (tmp_path / "last.bin").stat().st_size > 0


def test_no_arguments_list_the_commands():
    result = cli()
    assert (result.returncode, "fly a scenario" in result.stderr) == (2, True)


def test_a_scenarios_name_cannot_lead_out_of_the_folder(tmp_path):
    cli("run", *SHORT, "--set", "name=../../x y", cwd=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["x_y.mcap"]


def test_ctrl_c_leaves_a_whole_recording(tmp_path):
    path = tmp_path / "a.mcap"
    with started("run", "--set", "duration_s=1e9", "--out", path, "--json") as process:
        await_recording(process, path, 1e6)
        summary = json.loads(interrupt(process)[0])
    assert (process.returncode, summary["stopped"]) == (130, "interrupted")
    recording = Recording(path)
    assert len(recording.truth().time_s) == summary["ticks"] + 1
    assert len(recording.telemetry("thrust")) == summary["ticks"] * 10


def test_a_terminal_gets_a_progress_bar(tmp_path):
    terminal, device = pty.openpty()
    termios.tcsetwinsize(device, (24, 80))
    subprocess.run(
        [*FLOCKSTEP, "run"], cwd=tmp_path, stderr=device, capture_output=False, check=True
    )
    assert b"/2400" in os.read(terminal, 4096)
    os.close(device)
    os.close(terminal)


def test_a_printed_scenario_flies_as_the_bundled_one(tmp_path):
    assert "leader-follower" in cli("scenarios").stdout
    (tmp_path / "mine.toml").write_text(cli("scenarios", "swarm").stdout)
    flights = [cli("run", name, *SHORT, "--json", cwd=tmp_path) for name in ("mine.toml", "swarm")]
    assert len({json.loads(flight.stdout)["output_digest"] for flight in flights}) == 1
    assert cli("scenarios", "swram").returncode == 2


def test_help_loads_nothing_heavy():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", *FLOCKSTEP[1:], "--help"],
        capture_output=True,
        text=True,
    )
    assert "run" in result.stdout
    assert not {"numpy", "zmq", "msgspec"} & set(result.stderr.split())
