"""Stored commands in whole flights, and what the ground makes of them."""

import datetime

import pytest

import flockstep
from benchmarks import commanding
from flockstep.errors import InputError
from flockstep.ground.flight.summary_text import describe
from flockstep.ground.view.timeline import Timeline
from flockstep.sim.missions.loading import load_scenario
from tests.hil.flights.test_user_commands import IN_PYTHON, ORDERS
from tests.hil.flights.test_user_law import PAIR
from tests.support import EXAMPLE, summary_of, warnings_of

SHORT = {"duration_s": 1000, "fault": [], "requirements": {}}
BURN = {"name": "burn", "to": ["a"], "arguments": {"delta_v_m_s": [0, 0.01, 0]}}
EPOCH = {"epoch": "2016-12-31T23:59:00"}  # a minute before a leap second


def stored(commands):
    return [{**one, "at_s": 0, "execute_s": one["at_s"]} for one in commands]


def missed(summary):
    return [(m.command, m.spacecraft, m.time_s, m.cause, m.reason) for m in summary.missed_commands]


@pytest.mark.parametrize("seed", [1, 4, 5, 16])
def test_a_random_mission_flies_as_if_each_command_came_at_its_time(seed, tmp_path):
    assert commanding.problems(seed, tmp_path, commanding.Counter()) == []


def test_the_longest_tour_is_stored_whole_or_not_at_all():
    tour = [{"position_m": [1000, 20 * n, 0], "duration_s": 300} for n in range(32)]
    spheres = [{"keep": "out", "radius_m": 100 + n} for n in range(8)]
    arguments = {"waypoints": tour, "spheres": spheres}
    upload = {"name": "upload_waypoints", "to": ["inspector"], "at_s": 402, "arguments": arguments}
    direct = summary_of("inspection", SHORT | {"command": [upload]})
    twice = summary_of("inspection", SHORT | {"command": stored([upload, upload | {"at_s": 700}])})
    assert direct.events["command_accepted"] == 42
    assert (twice.output_digest, twice.spacecraft) == (direct.output_digest, direct.spacecraft)
    assert missed(twice) == [("upload_waypoints", "inspector", 700, "not_stored", "queue_full")]


def test_a_users_law_gets_its_stored_commands():
    direct = flockstep.run(PAIR, law=IN_PYTHON, changes=ORDERS).summary
    with pytest.warns(UserWarning, match="law_push for 80 s was stored, and refused at its time"):
        flight = flockstep.run(PAIR, law=IN_PYTHON, changes={"command": stored(ORDERS["command"])})
    assert flight.summary.output_digest == direct.output_digest
    assert missed(flight.summary) == [("law_push", "a", 80, "refused", "out_of_range")]


def test_a_reboot_restores_what_has_run_and_loses_the_rest(tmp_path):
    hold, resume = ({"name": name, "to": ["a"]} for name in ("hold", "resume"))
    changes = SHORT | {
        "control.tolerated_faults": 0,
        "command": [hold | {"execute_s": 100}, resume | {"execute_s": 600}],
        "fault": [{"kind": "reboot", "spacecraft": "a", "start_s": 300, "end_s": 400}],
    }
    with pytest.warns(UserWarning, match="resume for 600 s was stored, and lost in a reboot of a"):
        flight = flockstep.run(EXAMPLE, changes=changes, out=tmp_path / "f.mcap")
    assert missed(flight.summary) == [("resume", "a", 600, "lost", None)]
    assert flight.summary.events["stored_commands_lost"] == 1
    assert flight.telemetry("rejoin_config")[["is_held", "lost_commands"]].tolist() == [(1, 1)]
    timeline = Timeline(tmp_path / "f.mcap")
    assert [(time_s, one.name) for time_s, one in timeline.mission.accepted] == [(100, "hold")]
    logged = [(one["name"], one["arguments"]) for one in timeline.state()["commands"]]
    assert logged == [("hold", "execute_s=100"), ("resume", "execute_s=600")]


def test_each_way_to_miss_is_in_the_summary():
    commands = [BURN | {"at_s": 200, "execute_s": 100}, BURN | {"execute_s": 5000}]
    summary = summary_of(EXAMPLE, SHORT | {"command": commands})
    assert missed(summary) == [
        ("burn", "a", 100, "not_stored", "time_has_passed"),
        ("burn", "a", 5000, "not_due", None),
    ]
    assert "burn for 100 s could not be stored by a (time has passed)" in describe(summary)
    assert not summary.hazards
    warned = warnings_of(EXAMPLE, SHORT | {"command": commands})
    assert "command[0] is sent after the time to execute it" in warned
    assert "before command[1].execute_s" in warned


def test_what_the_operator_clears_is_not_missed():
    commands = [BURN | {"execute_s": 500}, {"name": "clear_stored", "at_s": 100}]
    summary = summary_of(EXAMPLE, SHORT | {"command": commands})
    assert summary.output_digest == summary_of(EXAMPLE, SHORT).output_digest
    assert not summary.missed_commands


def test_a_stored_burn_is_judged_from_its_own_time():
    dead = [{"kind": "thruster-dead", "spacecraft": "a", "start_s": 0}]
    changes = {"control.law": "none", "fault": dead, "command": [BURN | {"execute_s": 490}]}
    (hazard,) = summary_of(EXAMPLE, SHORT | changes).hazards
    assert (hazard.kind, hazard.time_s) == ("command-not-flown", 500)


def test_slots_are_checked_as_they_will_be_when_the_commands_run():
    def exchange(first_s, second_s):
        slots = {"a": {"dey_m": -300, "diy_m": -300}, "b": {"dey_m": 300, "diy_m": 300}}
        commands = [
            {"name": "set_slot", "arguments": {"subject": name, "slot": slots[name]}, **times}
            for name, times in zip(slots, (first_s, second_s), strict=True)
        ]
        return load_scenario(EXAMPLE, SHORT | {"control.keep_out_m": 50, "command": commands})

    exchange({"execute_s": 500}, {"at_s": 100, "execute_s": 500})
    with pytest.raises(InputError, match="leaves slots inside"):
        exchange({"execute_s": 500}, {"execute_s": 600})


@pytest.mark.parametrize("key", ["at_utc", "execute_utc"])
@pytest.mark.parametrize(
    "utc", ["2017-01-01T00:00:40", datetime.datetime.fromisoformat("2017-01-01T01:00:40+01:00")]
)
def test_utc_counts_the_leap_second(key, utc):
    changes = SHORT | EPOCH | {"duration_s": 200}
    in_utc = summary_of(EXAMPLE, changes | {"command": [BURN | {key: utc}]})
    digests = [
        summary_of(EXAMPLE, changes | {"command": [BURN | {"at_s": at_s}]}).output_digest
        for at_s in (100, 101)
    ]
    assert digests.index(in_utc.output_digest) == 1


@pytest.mark.parametrize(
    ("changes", "keys", "complaint"),
    [
        ({}, {"at_utc": "2017-01-01T00:00:00"}, r"command\[0\].at_utc: needs .* an epoch"),
        ({}, {"execute_utc": "2017-01-01T00:00:00"}, "without one, give execute_s"),
        (EPOCH, {"at_s": 0, "at_utc": "2017-01-01T00:00:00"}, "only one of at_s and at_utc"),
        (EPOCH, {"execute_s": 1, "execute_utc": "2017-01-01T00:00:00"}, "only one of execute_s"),
        (EPOCH, {"at_utc": "2016-12-31T23:58:59"}, "is before the epoch"),
        (EPOCH, {"execute_utc": "2150-01-01T00:00:00"}, "s after the epoch"),
        (EPOCH, {"execute_utc": "noon"}, "is not a time like"),
        ({}, {"execute_s": -1}, "execute_s"),
        ({}, {"name": "store_command"}, "unknown command"),
    ],
)
def test_a_bad_time_is_refused_at_load(changes, keys, complaint):
    with pytest.raises(InputError, match=complaint):
        load_scenario(EXAMPLE, changes | {"command": [{"name": "noop", **keys}]})
