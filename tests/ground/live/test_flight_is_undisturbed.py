"""No viewer, however slow or dead, holds up or alters a flight, and none outlives it."""

import contextlib
import json
import os
import pty
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
import zmq

from flockstep.ground.flight.runner import fly
from flockstep.ground.live.station import Station
from flockstep.ground.recording import layout
from flockstep.ground.recording.reader import Recording
from flockstep.hil.fleet import InProcessFleet
from flockstep.sim.missions.loading import load_scenario
from tests.ground.flying import flying, printed_url, state_at, viewing
from tests.processes import eventually, interrupt, started
from tests.support import cli, summary_of

pytestmark = pytest.mark.slow


def is_served(url):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", urlsplit(url).port)) == 0


def test_a_subscriber_that_never_reads_only_misses_messages(tmp_path):
    changes, out = {"duration_s": 400_000}, tmp_path / "flight.mcap"
    scenario = load_scenario("swarm", changes)
    with contextlib.ExitStack() as stack:
        station = Station(scenario, out, stack)
        stalled = stack.enter_context(stack.enter_context(zmq.Context()).socket(zmq.SUB))
        stalled.rcvhwm, stalled.rcvbuf, stalled.linger = 1, 4096, 0
        stalled.subscribe(b"")
        stalled.connect(station.card.telemetry)
        assert station._telemetry.poll(90_000)
        summary = fly(
            scenario,
            InProcessFleet(10),
            out=out,
            watchers=[station.publish],
            live_commands=station.commands,
        )
        heard = []
        while stalled.poll(500 if heard else 90_000):
            heard.append(stalled.recv_multipart())
    assert summary.output_digest == summary_of("swarm", changes).output_digest
    recording = Recording(out)
    recorded = {topic: set(map(bytes, recording.messages(topic))) for topic in layout.TOPICS}
    assert all(message in recorded[topic.decode()] for topic, _, message in heard)
    assert 0 < len(heard) < sum(map(len, recorded.values()))


def test_the_flight_goes_on_while_its_viewer_is_frozen_and_after_it_is_killed(tmp_path):
    out = tmp_path / "live.mcap"
    with flying(out, "--listen", "--json") as (run, _), viewing() as (viewer, url):
        joined_at = state_at(url)["flown_ticks"]
        eventually(lambda: state_at(url)["flown_ticks"] > joined_at)
        for mishap in (signal.SIGSTOP, signal.SIGKILL):
            viewer.send_signal(mishap)
            goal = Recording(out).log.ticks + 20
            eventually(lambda goal=goal: Recording(out).log.ticks > goal)
        summary = json.loads(interrupt(run)[0])
    alone = summary_of("swarm", {"duration_s": summary["duration_s"]})
    assert summary["output_digest"] == alone.output_digest


def test_a_script_that_asks_for_the_view_finishes_with_the_same_flight(tmp_path):
    result = cli("run", "--view", "--json", cwd=tmp_path)
    assert result.returncode == 0
    assert json.loads(result.stdout)["output_digest"] == summary_of("swarm").output_digest
    assert "flockstep view swarm.mcap" in result.stderr
    assert not is_served(result.stderr.split()[1])


def test_at_a_terminal_the_dashboard_stays_after_the_summary_until_ctrl_c(tmp_path, monkeypatch):
    monkeypatch.setenv("BROWSER", "true")
    ours, theirs = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with started("run", "--view", cwd=tmp_path, **streams) as run, os.fdopen(ours) as terminal:
        os.close(theirs)
        assert any("Output digest" in line for line in terminal)
        url = next(line for line in terminal if "stays at" in line).split()[4]
        assert eventually(lambda: state_at(url)["summary"])["passed"]
        run.send_signal(signal.SIGINT)
        assert run.wait(90) == 0
    assert not is_served(url)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_the_dashboard_does_not_outlive_the_run(tmp_path, ending):
    with flying(tmp_path / "live.mcap", "--view") as (run, _):
        url = printed_url(run)
        assert state_at(url)["is_live"]
        run.send_signal(ending)
        run.wait(90)
        eventually(lambda: not is_served(url))


def test_a_run_that_asks_for_no_viewer_loads_nothing_for_one(tmp_path):
    code = "import sys; from flockstep.ground.cli import main; main(['run']); print(*sys.modules)"
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    modules = result.stdout.split()
    assert "flockstep.ground.flight.runner" in modules
    assert not [
        m
        for m in modules
        if m.startswith(("zmq", "flockstep.ground.live", "flockstep.ground.view"))
    ]
