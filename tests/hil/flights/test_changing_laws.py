"""`set_law`: what carries on, what starts anew, and who is judged by which law."""

import numpy as np
import pytest

import flockstep
from flockstep.errors import InputError
from flockstep.ground.flight.runner import fly
from flockstep.ground.recording.reader import Recording
from flockstep.ground.view.outline import outline
from flockstep.ground.view.timeline import Timeline
from flockstep.hil.fleet import InProcessFleet
from flockstep.hil.lockstep import LiveCommand
from flockstep.onboard.core import FlightComputer
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.missions.standby import with_every_law_on_board
from flockstep.sim.scenario.operations import Command
from tests.support import CODEC, ROOT, Bench, changed, cli, summary_of, warnings_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LAWS = CODEC.dictionary.laws
TOUR = [
    {"position_m": [0, -200, 0], "duration_s": 2000},
    {"position_m": [0, -30, 0], "duration_s": 1500},
]
RING = {"semi_major_m": 500.0, "velocity_gain_per_s": 0.02}


def set_law(at_s, law, *to):
    return {"at_s": at_s, "name": "set_law", "arguments": {"law": law}, "to": to or None}


def rendezvous(*commands, **keys):
    slot = {"dlambda_m": -1000, "dey_m": 100, "diy_m": 100}
    tour = {"spacecraft": "chaser", "waypoints": TOUR}
    spheres = [{"keep": "out", "radius_m": 20}]
    return {
        "step_s": 10,
        "duration_s": 18_000,
        "reference": {"a_m": 6_978_137, "i_deg": 98},
        "control": {
            "policy": "fuel-optimal",
            "waypoints": {"target": "target", "spheres": spheres, "tour": [tour]},
        },
        "thruster": {"max_thrust_n": 1, "isp_s": 200},
        "spacecraft": [
            {"name": "target", "passive": True},
            {"name": "chaser", "weight": 0, "slot": slot, "start_offset": {"dlambda_m": -9000}},
        ],
        "command": list(commands),
        **keys,
    }


def of_chaser(flight, packet):
    packets = flight.telemetry(packet)
    return packets[packets["spacecraft"] == 1]


def range_m(flight, time_s):
    positions_m = flight.truth().position_m[round(time_s / 10)]
    return np.linalg.norm(positions_m[1] - positions_m[0])


@pytest.mark.parametrize("slot_at_s", [17_000, 18_010])
def test_from_far_range_to_a_hold_and_away_again(slot_at_s, tmp_path):
    away = {"subject": "chaser", "slot": {"dlambda_m": -3000, "dey_m": 200, "diy_m": 200}}
    limits = [{"measure": "range_m", "at_most": 1500}, {"measure": "clearance_m", "at_least": 5}]
    scenario = rendezvous(
        set_law(12_000, "waypoints"),
        {"at_s": slot_at_s, "name": "set_slot", "arguments": away},
        set_law(18_000, "mean-element"),
        duration_s=30_000,
        crosslink={"authenticated": True},
        requirements={"final_error_m": 5, "limit": limits},
    )
    flight = flockstep.run(scenario, out=tmp_path / "flight.mcap")
    summary = flight.summary
    assert summary.passed, summary
    assert not summary.concerns
    assert [(one.time_s, one.law) for one in summary.law_changes] == [
        (12_000, "waypoints"),
        (18_000, "mean-element"),
    ]
    assert range_m(flight, 14_000) == pytest.approx(200, abs=2)
    assert range_m(flight, 17_900) == pytest.approx(30, abs=2)
    assert range_m(flight, 30_000) == pytest.approx(3000, abs=450)

    status = of_chaser(flight, "status")
    is_touring = (status["time_s"] >= 12_000) & (status["time_s"] < 18_000)
    assert (status["law"] == np.where(is_touring, LAWS["waypoints"], LAWS["mean-element"])).all()
    assert status["delta_v_m_s"][-1] == pytest.approx(summary.spacecraft[1].delta_v_m_s, rel=1e-3)
    assert len(set(of_chaser(flight, "orbit_broadcast")["account"])) == 1
    assert not summary.events.keys() & {"broadcast_unauthentic", "broadcast_stale", "target_lost"}
    assert "Identical" in cli("replay", tmp_path / "flight.mcap").stdout


@pytest.mark.parametrize("every", [1, 7])
def test_a_recording_measures_the_first_leg_from_where_it_began(every, tmp_path):
    path = tmp_path / "flight.mcap"
    flockstep.run(rendezvous(set_law(12_000, "waypoints")), out=path, record_every=every)
    measures = of_chaser(flockstep.load(path), "measures")
    is_touring = measures["time_s"] >= 12_000
    assert measures["error_m"][is_touring].max() < 15  # of a leg of 1 km, with a finite burn
    assert np.isnan(measures["range_m"][~is_touring]).all()
    assert np.isnan(measures["radial_error_m"][is_touring]).all()
    timeline = Timeline(path)
    assert timeline.layers(timeline.layer_names).keys() > {
        "packet.waypoints",
        "packet.mean_element",
    }
    assert "upload_waypoints" in [form["name"] for form in outline(timeline)["commands"]]


def test_a_limit_on_a_measure_that_the_last_law_lacks_is_not_met():
    limit = {"measure": "radial_error_m", "statistic": "final", "at_most": 1e9}
    scenario = rendezvous(set_law(12_000, "waypoints"), requirements={"limit": [limit]})
    (verdict,) = summary_of(scenario).requirements
    assert not verdict.met
    assert "flies waypoints, which has no radial_error_m" in verdict.reason


@pytest.mark.parametrize(("leaves_s", "hazards"), [(2000, 0), (40_000, 1)])
def test_an_unflown_move_is_a_hazard_only_if_its_law_had_time_for_it(leaves_s, hazards):
    away = {"subject": "chaser", "slot": {"dlambda_m": -3000}}
    scenario = rendezvous(
        {"at_s": 1000, "name": "set_slot", "arguments": away},
        set_law(leaves_s, "none"),
        duration_s=41_000,
        fault=[{"kind": "thruster-dead", "spacecraft": "chaser"}],
    )
    del scenario["spacecraft"][1]["start_offset"]
    assert [one.kind for one in summary_of(scenario).hazards] == ["command-not-flown"] * hazards


def test_a_hold_outlasts_the_change():
    commands = [{"at_s": 11_900, "name": "hold"}, {"at_s": 13_000, "name": "resume"}]
    flight = flockstep.run(rendezvous(*commands, set_law(12_000, "waypoints")))
    status = of_chaser(flight, "status")
    assert np.ptp(status["delta_v_m_s"][1190:1300]) == 0
    assert range_m(flight, 18_000) == pytest.approx(30, abs=2)


@pytest.mark.parametrize("reboot_s", [6_000, 12_010, 13_000, 17_000])
def test_a_reboot_comes_back_under_the_law_in_force(reboot_s):
    reboot = {"kind": "reboot", "spacecraft": "chaser", "start_s": reboot_s}
    flight = flockstep.run(rendezvous(set_law(12_000, "waypoints"), fault=[reboot]))
    status = of_chaser(flight, "status")
    assert ((status["law"] == LAWS["waypoints"]) == (status["time_s"] >= 12_000)).all()
    assert range_m(flight, 18_000) == pytest.approx(30, abs=2)
    assert flight.summary.passed


def test_after_an_upload_and_a_reboot_the_stored_tour_is_still_the_first():
    elsewhere = {"waypoints": [{"position_m": [0, -500, 0], "duration_s": 2000}]}
    scenario = rendezvous(
        set_law(12_000, "waypoints"),
        {"at_s": 12_000, "name": "upload_waypoints", "to": ["chaser"], "arguments": elsewhere},
        set_law(15_000, "none"),
        set_law(15_100, "waypoints"),
        fault=[{"kind": "reboot", "spacecraft": "chaser", "start_s": 13_000}],
        duration_s=19_000,
    )
    flight = flockstep.run(scenario)
    assert range_m(flight, 14_900) == pytest.approx(500, abs=2)
    assert range_m(flight, 19_000) == pytest.approx(30, abs=2)


@pytest.mark.parametrize("first", ["mean-element", "constraint"])
def test_one_that_leaves_does_not_drag_the_others(first):
    """The ring's payload is a position, which as elements would be an error of kilometres."""
    fleet = [{"name": name, "slot": {"dlambda_m": 1000 * n}} for n, name in enumerate("abc", 2)]
    hold = [{"between": list(pair), "value_m": 1000} for pair in ("ab", "bc")]
    constraint = {"alpha_per_s": 0.01, "beta_per_s2": 3e-5, "hold": hold}
    ring = {**RING, "normal": [1, 0, 0], "major_axis": [0, 0, 1]}
    scenario = {
        "step_s": 10,
        "duration_s": 6000,
        "body": {"degree": 0},
        "reference": {"a_m": 6_978_137, "i_deg": 98},
        "control": {"law": first, "keep_out_m": 0, "ring": ring, "constraint": constraint},
        "spacecraft": fleet,
        "command": [set_law(500, "ring", "c")],
    }
    a, b, c = summary_of(scenario).spacecraft
    assert c.delta_v_m_s > 5
    undisturbed = summary_of(scenario, {"command": []}).spacecraft
    assert max(a.delta_v_m_s, b.delta_v_m_s) < 0.01 + max(one.delta_v_m_s for one in undisturbed)
    assert max(a.final_error_m, b.final_error_m, c.final_error_m) < 1


def test_station_keeping_and_waypoints_share_the_reference_point():
    scenario = rendezvous(set_law(12_000, "waypoints"), set_law(16_000, "mean-element"))
    del scenario["spacecraft"][0], scenario["control"]["waypoints"]["target"]
    summary = summary_of(scenario, {"reference.weight": 1, "duration_s": 28_000})
    assert summary.spacecraft[0].final_error_m < 5
    assert summary.events["tour_finished"] == 1
    assert "station_unknown" not in summary.events


@pytest.mark.parametrize(("first", "then"), [("same-period", "none"), ("none", "same-period")])
def test_to_and_from_a_users_law(first, then):
    scenario = rendezvous(set_law(100, then), duration_s=3000, control={"law": first})
    scenario["spacecraft"][1]["start_offset"] = {"da_m": 100}
    scenario["spacecraft"][0]["passive"] = False
    scenario["fault"] = [{"kind": "reboot", "spacecraft": "chaser", "start_s": 500}]
    flight = flockstep.run(scenario, law=ROOT / "examples/same-period-python")
    guided_s = of_chaser(flight, "guidance")["time_s"]
    assert (guided_s >= 100).all() if first == "none" else guided_s.max() == 90
    assert (flight.summary.spacecraft[1].final_error_m < 5) == (first == "none")


def test_from_thrust_to_differential_drag():
    changes = {"control.law": "mean-element", "control.policy": "feedback", "duration_s": 20_000}
    changes |= {"thruster.max_thrust_n": 0.001, "command": [set_law(6000, "differential-drag")]}
    flight = flockstep.run("drag-flock", changes=changes)
    status = flight.telemetry("status")
    assert set(status["law"][status["time_s"] >= 6000]) == {LAWS["differential-drag"]}
    assert flight.telemetry("drag")["time_s"].min() < 6200


def fly_live(scenario, path, commands):
    """Each command is sent when the flight has come to its tick."""
    scenario, flown, reasons = with_every_law_on_board(load_scenario(scenario)), [0], []

    def due():
        ready = [one for one in commands if (one.at_s or 0) <= flown[0] * scenario.step_s]
        commands[:] = commands[len(ready) :]
        return [LiveCommand(one, reasons.append) for one in ready]

    def watch(result):
        flown[0] = getattr(result, "first_tick", flown[0])

    fleet = InProcessFleet(len(scenario.spacecraft))
    return fly(scenario, fleet, out=path, live_commands=due, watchers=[watch])


def test_a_live_change_finds_its_law_on_board_and_its_sensor_on(tmp_path):
    noops = [{"at_s": at_s, "name": "noop"} for at_s in range(11_000, 13_000, 100)]
    command = Command("set_law", 12_000, arguments={"law": "waypoints"})
    summary = fly_live(rendezvous(*noops), tmp_path / "flight.mcap", [command])
    assert [one.law for one in summary.law_changes] == ["waypoints"]
    assert range_m(flockstep.load(tmp_path / "flight.mcap"), 18_000) == pytest.approx(30, abs=2)
    assert Recording(tmp_path / "flight.mcap").truth().error_m[-1, 1] < 2


@pytest.mark.parametrize("name", ["inspection", "mars-pair", "ring", "reconfigure"])
def test_standby_laws_and_a_refusal_change_nothing(name):
    scenario = load_scenario(name, {"duration_s": 600, "command": []})
    absent = "ring" if name != "ring" else "waypoints"
    live = fly_live(scenario, None, [Command("set_law", 0, arguments={"law": absent})])
    assert live.events["command_rejected"] == len(scenario.spacecraft)
    assert live.output_digest == summary_of(scenario).output_digest


def test_a_law_that_cannot_start_is_refused_with_its_reason():
    bench = Bench(rendezvous(set_law(100, "waypoints")), index=1)
    assert bench.command("set_law", law="ring") == "law_not_on_board"
    names = [CODEC.decode(packet).name for packet in bench.configuration]
    del bench.configuration[names.index("waypoint")]
    opening = names.index("waypoints_config") - 2
    for is_required, at_start in ((1, "incomplete"), (0, "accepted")):
        bench.computer = FlightComputer()
        bench.configuration[opening] = changed(
            bench.configuration[opening], is_required=is_required
        )
        acks = [bench.send(packet)["ack"][0]["reason"] for packet in bench.configuration]
        assert acks[-1] == at_start
    assert bench.command("set_law", law="waypoints") == "incomplete"
    assert bench.send(bench.next_tick())["status"][0]["law"] == "mean-element"


def test_the_store_refuses_what_it_has_no_room_for():
    bench = Bench(rendezvous(set_law(100, "waypoints")), index=1)
    bench.computer = FlightComputer()
    for packet in bench.configuration[:-1]:
        bench.send(packet)
    reasons = [bench.send(bench.configuration[-2])["ack"][0]["reason"] for _ in range(100)]
    assert (reasons[0], reasons[-1]) == ("accepted", "too_many")


def test_too_many_settings_are_refused_at_load():
    laws = ("waypoints", "constraint", "ring")
    scenario = rendezvous(*(set_law(100, law) for law in laws))
    scenario["control"]["waypoints"]["tour"][0]["waypoints"] = TOUR * 16
    hold = [{"between": ["target", "chaser"], "value_m": 100}] * 36
    constraint = {"alpha_per_s": 0.01, "beta_per_s2": 3e-5, "hold": hold}
    scenario["control"] |= {"ring": RING, "constraint": constraint}
    with pytest.raises(InputError, match="which has 4,096 B"):
        load_scenario(scenario)


@pytest.mark.parametrize(
    ("law", "changes", "message"),
    [
        ("waypoint", {}, "did you mean 'waypoints'"),
        ("ring", {}, r"needs its settings in \[control.ring\]"),
        (3.5, {}, "law must be"),
        ("waypoints", {"step_s": 600}, "at most 462 s for waypoints"),
        ("differential-drag", {}, r"needs a \[drag\] table"),
    ],
)
def test_every_law_is_checked_at_load(law, changes, message):
    with pytest.raises(InputError, match=message):
        load_scenario(rendezvous(set_law(100, law)), changes)


def test_the_default_keep_out_suits_the_nearest_law():
    assert load_scenario(rendezvous()).keep_out_m > 30
    assert load_scenario(rendezvous(set_law(100, "waypoints"))).keep_out_m < 20


def test_a_schedule_that_cannot_work_is_warned_of():
    upload = {"name": "upload_waypoints", "to": ["chaser"], "arguments": {"waypoints": TOUR}}
    said = warnings_of(
        rendezvous(upload, set_law(100, "waypoints"), set_law(200, "mean-element", "chaser"))
    )
    assert "chaser will refuse command[0]" in said
    assert "from 200 s, no spacecraft that has weight flies mean-element" in said
    assert "ignores" not in said


def test_a_corridor_and_an_abort_belong_to_their_own_spans():
    away = {"subject": "chaser", "slot": {"dlambda_m": 500, "dey_m": 100, "diy_m": 100}}
    scenario = rendezvous(
        set_law(12_000, "waypoints"),
        set_law(17_000, "mean-element"),
        {"at_s": 17_000, "name": "set_slot", "arguments": away},
        duration_s=29_000,
    )
    corridor = {"axis": [0, -1, 0], "half_angle_deg": 45, "range_m": 150}
    scenario["control"]["waypoints"]["corridors"] = [corridor]
    summary = summary_of(scenario)
    assert summary.events["tour_finished"] == 1
    assert summary.passed, summary.hazards

    scenario["command"].append({"at_s": 15_000, "name": "abort", "to": ["chaser"]})
    status = of_chaser(flockstep.run(scenario), "status")
    assert status["mode"][-1] == CODEC.dictionary.enums["mode"]["safe"]
    assert np.ptp(status["delta_v_m_s"][1690:]) == 0


def test_a_stored_change_is_the_one_that_is_sent_at_its_time(tmp_path):
    stored = {**set_law(100, "waypoints"), "execute_s": 12_000}
    flight = flockstep.run(rendezvous(stored), out=tmp_path / "flight.mcap")
    sent = summary_of(rendezvous(set_law(12_000, "waypoints")))
    assert (flight.summary.output_digest, flight.summary.law_changes) == (
        sent.output_digest,
        sent.law_changes,
    )
    assert flight.summary.spacecraft == sent.spacecraft
    assert flockstep.load(tmp_path / "flight.mcap").truth().error_m[1200:, 1].max() < 15
