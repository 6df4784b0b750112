"""The commands, with what only POSIX has taken away. It is no substitute for a run on Windows."""

import gc
import json
import os
import tempfile

import psutil
import pytest

import flockstep
from tests.ground.flying import printed_url, state_at, viewing
from tests.processes import eventually, interrupt, started
from tests.support import ROOT, cli, summary_of

pytestmark = pytest.mark.slow
NAME = "衛星"  # in no Western code page
SHORT = ("--set", "duration_s=250", "--set", "requirements={}")


@pytest.fixture(autouse=True)
def _without_posix(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests/without_posix"))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    monkeypatch.setenv("PYTHONWARNDEFAULTENCODING", "1")


def succeeds(*arguments):
    result = cli(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_a_flight_on_a_node_is_recorded_and_reported(tmp_path):
    flown = json.loads(succeeds("run", *SHORT, "--set", "name=con", "--on", "sc1=zmq", "--json"))
    assert flown["output_digest"] == summary_of("swarm", {"duration_s": 250}).output_digest
    assert flown["recording"] == "con-flight.mcap"  # con.mcap is the console
    succeeds("report", flown["recording"])
    assert (tmp_path / "con-flight.html").stat().st_size > 1e6


def test_a_live_flight_is_watched_and_commanded(tmp_path):
    with started("run", "--set", "duration_s=1e7", "--realtime", "100", "--view") as run:
        assert state_at(printed_url(run))["is_live"]
        assert list(tmp_path.glob("flockstep/flights/*.card"))
        assert "accepted" in succeeds("command", "noop")
        with viewing() as (_, url):
            assert eventually(lambda: state_at(url)["commands"])[0]["name"] == "noop"
        interrupt(run)
    assert not list(tmp_path.glob("flockstep/flights/*"))


def test_a_campaign_flies():
    assert "2 of 2 runs passed" in succeeds(
        "campaign", "swarm", *SHORT, "--runs", 2, "--workers", 1
    )


@pytest.mark.parametrize("target", ["micropython", "ipc://node"])
def test_what_cannot_work_says_so_in_one_line(target):
    result = cli("run", "--on", f"sc1={target}")
    (line,) = result.stderr.splitlines()
    assert (result.returncode, "this system" in line) == (2, True)


def test_a_name_outside_the_code_page_is_printed_to_a_pipe_in_utf_8(tmp_path, monkeypatch):
    changes = {"duration_s": 50, "spacecraft.sc1.name": NAME}
    flockstep.run(changes=changes, out=tmp_path / "x.mcap")
    for name, value in {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    assert NAME in succeeds("inspect", "x.mcap")


def test_a_temporary_recording_goes_where_an_open_file_cannot(tmp_path, monkeypatch):
    def unlink_unless_open(path, unlink=os.unlink, **options):
        if any(one.path.startswith(str(tmp_path)) for one in psutil.Process().open_files()):
            raise OSError(16, "the file is in use")
        unlink(path, **options)

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(os, "unlink", unlink_unless_open)
    flight = flockstep.run(changes={"duration_s": 50})
    assert (len(flight.truth().time_s), len(list(tmp_path.iterdir()))) == (3, 1)
    del flight
    gc.collect()
    assert not list(tmp_path.iterdir())
