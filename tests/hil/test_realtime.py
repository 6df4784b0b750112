"""Pacing, on a clock that the test turns."""

import json
from types import SimpleNamespace

import pytest

from flockstep.ground.flight.runner import fly
from flockstep.hil import lockstep, realtime
from flockstep.hil.fleet import InProcessFleet
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.operations import Command
from tests.support import cli, summary_of

SHORT = {"duration_s": 1000}


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now_s=100.0, perf_counter=lockstep.time.perf_counter)
    clock.monotonic = lambda: clock.now_s
    clock.sleep = lambda wait_s: setattr(clock, "now_s", clock.now_s + wait_s)
    monkeypatch.setattr(realtime, "time", clock)
    monkeypatch.setattr(lockstep, "time", clock)
    return clock


def test_a_slow_tick_is_counted_and_the_schedule_does_not_slip(clock):
    pacer, began_s = realtime.WallClock(1.0), []
    for takes_s in (0.25, 2.5, 0.25, 0.25, 0.25, 1.5):
        pacer.begin_tick()
        began_s.append(clock.now_s - 100)
        clock.sleep(takes_s)
        pacer.end_tick()
    assert began_s == [0, 1, 3.5, 3.75, 4, 5]
    assert pacer.timing() == realtime.Timing(1.0, 2.25 / 6, 1.5, missed_deadlines=3)


def test_a_paced_flight_keeps_each_tick_at_once_and_takes_commands_while_it_waits(clock):
    blocks, answered_s = [], []
    command = lockstep.LiveCommand(Command("noop"), lambda _: answered_s.append(clock.now_s))
    summary = fly(
        load_scenario("swarm", SHORT),
        InProcessFleet(10),
        pacer=realtime.WallClock(25.0),
        watchers=[lambda each: isinstance(each, lockstep.Block) and blocks.append(each.ticks)],
        live_commands=lambda: [command] if clock.now_s > 110 and not answered_s else [],
    )
    assert blocks == [1] * 40
    assert clock.now_s == pytest.approx(100 + 39 * 25)
    assert answered_s == [pytest.approx(110, abs=0.1)]
    assert summary.output_digest == summary_of("swarm", SHORT).output_digest


def test_the_command_line_reports_the_timing(tmp_path):
    result = cli("run", "--set", "duration_s=250", "--realtime", 1e12, "--json", cwd=tmp_path)
    timing = json.loads(result.stdout)["realtime"]
    assert (timing["period_s"], timing["missed_deadlines"]) == (25e-12, 10)
    assert cli("run", "--realtime", "0", cwd=tmp_path).returncode == 2
