"""A bench that has grown, with a board that has the released dictionary."""

import contextlib

import pytest

import flockstep
from flockstep.errors import InputError
from flockstep.ground.recording.reader import Recording
from flockstep.ground.recording.replay import replay
from flockstep.hil import lockstep, uplinks
from flockstep.hil.fleet import InProcessFleet
from flockstep.hil.targets import open_fleet
from flockstep.onboard import frames
from flockstep.onboard.codec import split
from flockstep.onboard.frames import Kind
from flockstep.onboard.node import Node
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.model import Command
from tests.ground.recordings import record
from tests.hil.stand_ins import by_frame, on_pty
from tests.release.pinned import GROWN, RELEASE, RELEASED, RELEASED_HASH

pytestmark = pytest.mark.filterwarnings("ignore:.* is of an earlier release")
SOLO = {
    "step_s": 25.0,
    "duration_s": 100.0,
    "reference": {"a_m": 7e6, "i_deg": 50.0},
    "control": {"law": "mean-element"},
    "spacecraft": [{"name": "a"}],
    "command": [{"name": "set_gain", "at_s": 50.0, "arguments": {"gain": 2.0}}],
}


@contextlib.contextmanager
def released_board():
    """Its target, and all that it is sent. As the release's does, it takes only its own hash."""
    node, received = Node(), []

    def reply(data):
        kind, sequence, payload = frames.unpack(data)
        if kind == Kind.EXCHANGE:
            received.extend(split(payload))
        if kind != Kind.HELLO or frames.HELLO.unpack(payload) == (1, RELEASED_HASH):
            return node.reply(data)
        welcome = node.reply(frames.pack(kind, sequence, frames.HELLO.pack(1, RELEASED_HASH)))
        node.reply(frames.pack(kind, sequence, frames.HELLO.pack(1, 0)))  # it is not greeted
        return welcome

    with on_pty(by_frame(reply)) as path:
        yield f"a=serial:{path}", received


def also_configure(monkeypatch, name):
    usual = uplinks.encoded

    def packets(values, index, *timing):
        *before, start = usual(values, index, *timing)
        return [*before, GROWN.encode(name, spacecraft=index, level=1), start]

    monkeypatch.setattr(uplinks, "encoded", packets)


def test_it_is_sent_only_what_it_knows(grown_bench, monkeypatch):
    also_configure(monkeypatch, "hint")
    with released_board() as (target, received), pytest.warns(match="flies without .*`hint`"):
        flight = flockstep.run(SOLO, on=target)
    assert "set_gain" in {RELEASED.decode(data).name for data in received}
    assert flight.summary.events["command_accepted"] == 1
    assert flight.telemetry("status")["heat_k"].tolist() == [9] * 4


def test_all_that_it_lacks_is_named_before_anything_is_sent(grown_bench, monkeypatch):
    also_configure(monkeypatch, "fence")
    commands = [
        {"name": "set_gain", "at_s": 50.0, "arguments": {"gain": 2.0, "ramp_s": 3.0}},
        {"name": "wave", "at_s": 50.0, "arguments": {"level": 1}},
    ]
    lacks = "a's .* needs: the `fence` packet, the `set_gain.ramp_s` field, the `wave` packet. Inst"
    with released_board() as (target, received), pytest.raises(InputError, match=lacks):
        flockstep.run(SOLO, changes={"command": commands}, on=target)
    assert received == []


def test_a_live_command_that_it_lacks_fails_and_the_flight_goes_on(grown_bench):
    reasons = []

    def reply(sent):
        reasons.extend(reason for _, reason in uplinks.outcomes(sent[0], GROWN))

    waiting = [
        lockstep.LiveCommand(Command("set_gain", arguments={"gain": 1, "ramp_s": 3}), reply),
        lockstep.LiveCommand(Command("wave", arguments={"level": 1}), reply),
    ]
    with released_board() as (target, _), open_fleet([target], ["a"]) as fleet:
        mission = mission_for(load_scenario(SOLO))
        *_, last = lockstep.fly(
            mission, fleet, live_commands=lambda: [waiting.pop()] if waiting else []
        )
    assert reasons == ["unanswered", "wrong_length"]
    assert last.first_tick + last.ticks == 4


def test_a_flight_with_it_is_the_same_and_replays_here_and_there(tmp_path):
    short = {"duration_s": 600.0, "command": [{"name": "hold", "at_s": 500.0}]}
    here = record(tmp_path / "here.mcap", short)
    with released_board() as (target, received):
        mixed = record(tmp_path / "mixed.mcap", short, on=target)
        assert mixed.summary.output_digest == here.summary.output_digest
        assert {"broadcast", "hold"} <= {RELEASED.decode(data).name for data in received}
        assert replay(Recording(tmp_path / "mixed.mcap"), InProcessFleet(4)).identical

        def replayed_there(path):
            with open_fleet([target], Recording(path).scenario.names) as fleet:
                return replay(Recording(path), fleet)

        assert replayed_there(tmp_path / "mixed.mcap").identical
        assert replayed_there(RELEASE / "mean-element.mcap").identical
        with pytest.raises(InputError, match=r"earlier release than the recording's.*event_count"):
            replayed_there(tmp_path / "here.mcap")
