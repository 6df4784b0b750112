"""A user's law's own commands: declared, sent, checked on board, recorded and replayed."""

import json
import math

import pytest

import flockstep
from flockstep.ground.cli import main
from flockstep.ground.recording.reader import Recording
from flockstep.ground.view.outline import outline
from flockstep.ground.view.timeline import Timeline
from flockstep.hil.laws.law import load_law, with_law
from flockstep.laws import Guidance, Law
from flockstep.onboard.codec import resealed
from tests.ground.flying import flying
from tests.hil.flights.test_user_law import PAIR
from tests.processes import eventually, interrupt
from tests.support import NEEDS_EMULATOR, ROOT, Bench

IN_PYTHON, IN_C = (ROOT / f"tests/data/laws/pusher-{name}" for name in ("python", "c"))
PUSH = {"burn_m_s": [0, 1e-3, 0], "times": 2, "is_inertial": False, "subject": "b"}
ORDERS = {
    "command": [
        {"name": "law_push", "at_s": 50, "to": ["a"], "arguments": PUSH},
        {"name": "law_push", "at_s": 80, "to": ["a"], "arguments": PUSH | {"times": 6}},
        {"name": "law_stop", "at_s": 100},
        {"name": "law_push", "at_s": 200, "to": ["b"], "arguments": PUSH | {"is_inertial": True}},
    ]
}


def test_commands_are_flown_or_refused_and_replay_with_or_without_the_law(tmp_path, capsys):
    out = tmp_path / "pushed.mcap"
    flight = flockstep.run(PAIR, law=IN_PYTHON, changes=ORDERS, out=out)
    spent_m_s = [craft.delta_v_m_s for craft in flight.summary.spacecraft]
    assert spent_m_s == pytest.approx([5 * 2e-3, 10 * 2e-3])
    assert flight.summary.events["command_rejected"] == 1
    said = flight.telemetry("law_telemetry")["said"][::2]
    assert said[:, 0].nonzero()[0].tolist() == [5]
    assert said[4:6, 1].tolist() == [0, 1]
    assert flight.telemetry("law_push")["times"].tolist() == [2, 6, 2]
    for law in ([], ["--law", str(IN_PYTHON)]):
        assert main(["replay", str(out), *law]) == 0
    assert main(["export", str(out), "--csv", str(tmp_path / "tables")]) == 0

    forms = {form["name"]: form for form in outline(Timeline(out))["commands"]}
    kinds = [argument["kind"] for argument in forms["law_push"]["arguments"]]
    assert kinds == ["value", "number", "flag", "spacecraft"]
    assert forms["law_stop"]["doc"] == "Ends the pushing."


@pytest.mark.parametrize("kind", ["reset", "reboot"])
def test_a_command_stays_in_force_and_is_new_only_once(kind):
    fault = {"kind": kind, "spacecraft": "a", "start_s": 100}
    fault |= {"end_s": 120} if kind == "reboot" else {}
    changes = {"command": ORDERS["command"][:2], "fault": [fault]}
    flight = flockstep.run(PAIR, law=IN_PYTHON, changes=changes)
    guidance, said = flight.telemetry("guidance"), flight.telemetry("law_telemetry")["said"]
    assert guidance["delta_v_rtn_m_s"][-2].tolist() == [0, 2e-3, 0]
    assert said[:, 0].sum() == 1


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({}, "accepted"),
        ({"burn_m_s": [0.01, -0.01, 0], "times": 5}, "accepted"),
        ({"burn_m_s": [0, 0, 0.011]}, "out_of_range"),
        ({"burn_m_s": [math.nan, 0, 0]}, "out_of_range"),
        ({"times": 0}, "out_of_range"),
        ({"times": 2**40}, "out_of_range"),
        ({"is_inertial": 2}, "out_of_range"),
        ({"subject": 2}, "out_of_range"),
    ],
)
def test_a_core_without_the_law_checks_each_argument(fields, reason):
    bench = Bench(PAIR, with_law(load_law(IN_PYTHON), {}))
    packet = bench.mission.codec.encode("law_push", **PUSH | {"subject": 1} | fields)
    assert bench.send(packet)["ack"][0]["reason"] == reason
    for wrong in (packet[:-3], packet[:-2] + b"\0"):
        assert bench.send(resealed(wrong))["ack"][0]["reason"] == "wrong_length"
    undeclared = resealed(packet[:1] + b"\x62" + packet[2:-2])
    assert bench.send(undeclared)["ack"][0]["reason"] == "not_for_this_law"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ({"name": "push"}, "did you mean 'law_push'"),
        ({"name": "law_push"}, "burn_m_s: is missing"),
        ({"name": "law_push", "arguments": PUSH | {"times": 1.5}}, "times must be i64"),
        ({"name": "law_push", "arguments": PUSH | {"subject": "c"}}, "unknown spacecraft"),
    ],
)
def test_a_mistyped_command_is_refused_at_load(command, cause):
    with pytest.raises(flockstep.InputError, match=cause):
        flockstep.run(PAIR, law=IN_PYTHON, changes={"command": [command]})


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"x": {"type": "text"}}, "go.arguments.x.type"),
        ({"x": {"min": 2, "max": 1}}, "no value lies between"),
        ({"x": {"count": 33}}, "33 values, and at most 32"),
        ({"is_new": ""}, "that name is taken"),
        ({"subject": {"count": 2}}, "is a spacecraft"),
        (["x"], "must be a table"),
    ],
)
def test_a_wrong_declaration_is_refused(arguments, cause):
    class Wrong(Law):
        commands = {"go": {"arguments": arguments}}  # noqa: RUF012

        def guide(self, view):
            return Guidance()

    with pytest.raises(flockstep.InputError, match=cause):
        load_law(Wrong)


@pytest.mark.slow
@pytest.mark.usefixtures("own_firmware_cache")
@pytest.mark.parametrize("on", [(), pytest.param("a=qemu", marks=NEEDS_EMULATOR)])
def test_both_languages_give_the_same_bits_here_and_on_a_board(on):
    outage = {"kind": "sensor-silent", "spacecraft": "a", "start_s": 70, "end_s": 90}
    changes = ORDERS | {"fault": [outage], "sensors.relative_position_noise_m": 0.5}
    digests = {
        flockstep.run(PAIR, law=law, changes=changes, on=where).summary.output_digest
        for law, where in ((IN_PYTHON, ()), (IN_PYTHON, on), (IN_C, on))
    }
    assert len(digests) == 1


@pytest.mark.slow
def test_a_live_flight_lists_its_laws_commands_and_takes_them(tmp_path, capsys):
    out = tmp_path / "live.mcap"
    line = ["command", "--flight", str(out)]
    push = [*line, "law_push", "burn_m_s=[0,0,5e-3]", "is_inertial=false", "subject=sc2", "--json"]
    with flying(out, "swarm", "--law", IN_PYTHON, "--listen") as (run, _):
        assert main([*push, "times=1", "--to", "sc1"]) == 0
        answer = json.loads(capsys.readouterr().out)
        assert main([*push, "times=9", "--to", "sc1"]) == 1
        assert "out_of_range" in capsys.readouterr().out
        eventually(lambda: Recording(out).log.ticks * 25 > answer["time_s"] + 100)
        assert main(line) == 0
        assert "law_push burn_m_s= times=" in capsys.readouterr().out
        interrupt(run)
    assert flockstep.load(out).summary.spacecraft[0].delta_v_m_s > 0
    assert main(["replay", str(out)]) == 0
