"""A flight computer that loses everything, by a scenario's fault or by itself, and rejoins."""

import socket

import numpy as np
import pytest

import flockstep
from flockstep.errors import RunError
from flockstep.ground.flight.runner import fly
from flockstep.ground.recording.reader import Recording
from flockstep.ground.recording.replay import replay
from flockstep.hil.firmware import emulator
from flockstep.hil.fleet import InProcessFleet
from flockstep.hil.lockstep import Block
from flockstep.hil.targets import open_fleet
from flockstep.onboard import frames
from flockstep.onboard.codec import split
from flockstep.onboard.node import Node
from flockstep.sim.missions.loading import load_scenario
from tests.hil.flights import reboots
from tests.hil.micropython.interpreter import NEEDS_MICROPYTHON
from tests.hil.stand_ins import by_frame, on_pty
from tests.support import CODEC, NEEDS_EMULATOR, cli, summary_of

STEP_S = 25.0
CONTROLLING, HELD = (CODEC.dictionary.enums["mode"][name] for name in ("controlling", "held"))
SHORT = {"duration_s": 200 * STEP_S, "requirements": {}, "fault": []}


def reboot(name, start_s, end_s=None):
    return {"kind": "reboot", "spacecraft": name, "start_s": start_s, "end_s": end_s}


def of(flight, packet, index=0):
    rows = flight.telemetry(packet)
    return rows[rows["spacecraft"] == index]


def replays(path):
    recording = Recording(path)
    return replay(recording, InProcessFleet(len(recording.scenario.names))).identical


def test_it_is_silent_then_rejoins_with_the_propellant_that_it_had(tmp_path):
    out = tmp_path / "flight.mcap"
    flight = flockstep.run("swarm", changes={"fault": [reboot("sc1", 2000, 3000)]}, out=out)
    status = of(flight, "status")
    gap = np.flatnonzero(np.diff(status["time_s"]) > STEP_S)
    before, after = status[gap[0]], status[gap[0] + 1]
    assert (len(gap), before["time_s"], after["time_s"]) == (1, 1975, 3000)
    assert before["propellant_kg"] == after["propellant_kg"] < 5.0
    assert before["delta_v_m_s"] == after["delta_v_m_s"] > 0.01
    craft = flight.summary.spacecraft[0]
    assert status["delta_v_m_s"][-1] == pytest.approx(craft.delta_v_m_s, rel=1e-4)
    assert craft.final_error_m < 5.0
    assert of(flight, "counters")["started"].max() == 1  # even its counts were lost
    assert "sc1 reported rebooted (simulated) at 3,000 s" in " ".join(flight.summary.concerns)
    assert replays(out)
    for command in (["inspect"], ["report"], ["export", "--csv", "tables"]):
        assert cli(*command, out, cwd=tmp_path).returncode == 0


def command(name, at_s=100.0, **arguments):
    return {"name": name, "at_s": at_s, "arguments": arguments}


@pytest.mark.parametrize("on", ["cffi", pytest.param("micropython", marks=NEEDS_MICROPYTHON)])
@pytest.mark.parametrize(
    "commands",
    [
        [command("hold")],
        [command("hold"), command("resume", 200)],
        [command("set_gain", gain=0.3), command("set_gain", 200, gain=1e9)],
        [command("exclude", subject="sc2"), command("exclude", subject="sc4"), command("exclude", 200, subject="sc2", excluded=False)],
        [command("set_slot", subject="sc1", slot={"dey_m": -1600.0, "diy_m": -1600.0})],
        [command("set_weight", subject="sc5", weight=9.0), command("set_tolerated_faults", tolerated_faults=0)],
    ],
    ids=lambda commands: commands[-1]["name"],
)  # fmt: skip
def test_the_commands_in_force_are_those_that_a_reset_keeps(commands, on):
    """The reset, after a tick without sensors, is the same flight from a core that kept its own."""
    changes = {**SHORT, "duration_s": 1500, "command": commands, "crosslink.loss": 0}
    silent = {"kind": "sensor-silent", "spacecraft": "sc1", "start_s": 475, "end_s": 525}
    reset = {"kind": "reset", "spacecraft": "sc1", "start_s": 525}
    kept = flockstep.run("swarm", changes={**changes, "fault": [silent, reset]})
    sent = flockstep.run(
        "swarm", changes={**changes, "fault": [silent, reboot("sc1", 500)]}, on=f"sc1={on}"
    )
    for field in ("mode", "heard_mask", "dropped_mask"):
        assert of(sent, "status")[field][-30:].tolist() == of(kept, "status")[field][-30:].tolist()
    assert sent.summary.spacecraft[0].delta_v_m_s == pytest.approx(
        kept.summary.spacecraft[0].delta_v_m_s, rel=1e-6
    )


def test_a_command_to_one_that_is_down_is_refused_and_reported(tmp_path):
    out = tmp_path / "flight.mcap"
    changes = {**SHORT, "fault": [reboot("sc1", 500, 1000)], "command": [command("hold", 750)]}
    flight = flockstep.run("swarm", changes=changes, out=out)
    assert "sc1 reported command_rejected (not_started)" in " ".join(flight.summary.concerns)
    assert [of(flight, "status", n)["mode"][-1] for n in (0, 1)] == [CONTROLLING, HELD]
    assert replays(out)


UPLOAD = command("upload_waypoints", 3000, waypoints=[{"position_m": [0, 900, 0], "duration_s": 1500}, {"position_m": [0, 700, 0], "duration_s": 900}])  # fmt: skip


@pytest.mark.parametrize(
    ("down_s", "commands"),
    [((0, 20), []), ((700, 760), []), ((4000, None), []), ((3000, 3100), []), ((3050, 3100), [UPLOAD]), ((6000, 6100), [UPLOAD])],
)  # fmt: skip
def test_a_tour_goes_on_from_where_it_was(down_s, commands):
    changes = {"command": [{**one, "to": ["inspector"]} for one in commands]}
    undisturbed = flockstep.run("inspection", changes=changes)
    flight = flockstep.run(
        "inspection", changes={**changes, "fault": [reboot("inspector", *down_s)]}
    )
    ours, theirs = flight.telemetry("waypoints"), undisturbed.telemetry("waypoints")
    assert ours["position_m"][-1] == pytest.approx(theirs["position_m"][-1], abs=5)
    assert flight.summary.events["leg_started"] == undisturbed.summary.events["leg_started"]
    assert ours["lap"][-1] == theirs["lap"][-1]


@pytest.mark.parametrize("share", [0.1, 0.4])
def test_a_transfer_keeps_its_deadline_and_its_fuel(share):
    plain = summary_of("reconfigure")
    start_s = share * plain.duration_s
    faults = [reboot(craft.name, start_s, start_s + 120) for craft in plain.spacecraft]
    deputy = summary_of("reconfigure", {"fault": faults}).spacecraft[1]
    assert deputy.final_error_m < 2.0
    assert deputy.delta_v_m_s < 1.02 * plain.spacecraft[1].delta_v_m_s


@pytest.mark.parametrize("law", reboots.LAWS)
@pytest.mark.slow
def test_random_missions_arrive_after_reboots_and_ignore_an_impersonator(law):
    outcome = reboots.fly(law, 1)
    assert outcome.passed, outcome
    assert outcome.fuel_ratio < 1.1


def board_that_resets(*, at, cause=frames.StartCause.WATCHDOG):
    """It loses everything as an exchange arrives that has one of these packets at such a time."""
    nodes = [Node()]

    def reply(request):
        kind, sequence, payload = frames.unpack(request)
        if kind == frames.Kind.EXCHANGE and payload:
            first = CODEC.decode(next(split(payload)))
            if (moment := (first.name, first.time_ns / 1e9)) in at:
                at.remove(moment)
                nodes.append(Node())
                return frames.pack(frames.Kind.STRANGER, sequence, frames.START.pack(cause, 0, 0))
        return nodes[-1].reply(request)

    return by_frame(reply)


def test_a_board_that_resets_by_itself_is_the_same_flight_as_the_fault(tmp_path):
    out = tmp_path / "flight.mcap"
    changes = {**SHORT, "crosslink.authenticated": True, "control.keep_out_m": 50}
    with on_pty(board_that_resets(at=[("tick", 1000), ("tick", 1025), ("tick", 3000)])) as path:
        flight = flockstep.run(
            "swarm", changes=changes, on=f"sc1=serial:{path}", rejoin=True, out=out
        )
    faults = [reboot("sc1", start_s) for start_s in (1000, 1025, 3000)]
    simulated = summary_of("swarm", {**changes, "fault": faults})
    assert flight.summary.output_digest == simulated.output_digest
    assert "sc1 reported rebooted (watchdog) 3 times from 1,025 s" in " ".join(
        flight.summary.concerns
    )
    assert len(flight.truth().time_s) == 201
    assert replays(out)


def test_a_command_that_meets_a_reset_is_sent_again(tmp_path):
    out = tmp_path / "flight.mcap"
    changes = {**SHORT, "duration_s": 500, "command": [command("hold")]}
    with on_pty(board_that_resets(at=[("hold", 100)])) as path:
        flight = flockstep.run(
            "swarm", changes=changes, on=f"sc1=serial:{path}", rejoin=True, out=out
        )
    assert of(flight, "status")["mode"][-1] == HELD
    assert replays(out)


@pytest.mark.parametrize(
    ("rejoin", "problem"),
    [(False, "its watchdog. With --rejoin"), (True, "3 times with no tick between")],
)
def test_the_run_stops_unless_asked_or_if_it_keeps_resetting(tmp_path, rejoin, problem):
    out = tmp_path / "flight.mcap"
    board = board_that_resets(at=[("tick", n * STEP_S) for n in range(10, 20)])
    with on_pty(board) as path, pytest.raises(RunError, match=problem):
        flockstep.run("swarm", changes=SHORT, on=f"sc1=serial:{path}", rejoin=rejoin, out=out)
    assert replays(out)


@pytest.mark.filterwarnings("ignore:control.law is mine")
def test_a_python_law_rejoins_behind_a_board_that_resets(tmp_path):
    assert cli("new-law", "mine", "--language", "python", cwd=tmp_path).returncode == 0
    law, out = tmp_path / "mine", tmp_path / "flight.mcap"
    with on_pty(board_that_resets(at=[("tick", 250)])) as path:
        on = f"sc1=serial:{path}"
        flight = flockstep.run(
            "swarm", changes={**SHORT, "duration_s": 750}, law=law, on=on, rejoin=True, out=out
        )
    assert flight.summary.events["rebooted"] == 1
    assert "Identical" in cli("replay", out, "--law", law).stdout


@NEEDS_EMULATOR[0]
@NEEDS_EMULATOR[1]
@pytest.mark.usefixtures("own_firmware_cache")
def test_the_real_firmware_rejoins_after_the_emulator_resets_its_processor(monkeypatch):
    scenario = load_scenario("leader-follower")
    scenario = load_scenario(scenario, {"duration_s": 12 * scenario.step_s, "requirements": {}})
    name, reset_ticks = scenario.names[1], []
    with socket.create_server(("127.0.0.1", 0)) as listener:
        monitor, usual = f"tcp:127.0.0.1:{listener.getsockname()[1]}", emulator._command
        monkeypatch.setattr(emulator, "_command", lambda *a: [*usual(*a), "-qmp", monitor])

        def reset_once(step):
            if isinstance(step, Block) and step.first_tick and not reset_ticks:
                reset_ticks.append(step.first_tick + step.ticks)
                with listener.accept()[0] as line, line.makefile() as replies:
                    line.sendall(b'{"execute": "qmp_capabilities"} {"execute": "system_reset"}')
                    assert any('"RESET"' in reply for reply in replies)

        with open_fleet([f"{name}=qemu-uart"], scenario.names) as fleet:
            summary = fly(scenario, fleet, rejoin=True, watchers=[reset_once])
    simulated = summary_of(scenario, {"fault": [reboot(name, reset_ticks[0] * scenario.step_s)]})
    assert summary.events["rebooted"] == 1
    assert summary.output_digest == simulated.output_digest
