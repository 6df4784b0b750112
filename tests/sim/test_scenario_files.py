"""Scenario files: as people save them, and as people get them wrong."""

import codecs
import math
import re

import numpy as np
import pytest

from flockstep import InputError
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.loading import bundled, to_values
from flockstep.sim.scenario.overrides import parse_assignment
from tests.support import DATA, EXAMPLE

TEXT = EXAMPLE.read_text()
INERTIAL = {"name": "c", "position_m": [7e6, 0, 0], "velocity_m_s": [0, 7600, 0]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"control.tolerated_fault": 1}, "control.tolerated_fault: unknown key; did you mean 'tolerated_faults'"),
        ({"contrl.law": "none"}, "contrl: unknown key; did you mean 'control'"),
        ({"spacecraft.b.slot.dex": 1}, "spacecraft[1].slot.dex: unknown key; did you mean 'dex_m'"),
        ({"control.law": "mean"}, "control.law: unknown law 'mean'; did you mean 'mean-element'"),
        ({"control.policy": 3}, "control.policy: unknown value 3; allowed: differential-drag, feedback, fuel-optimal"),
        ({"reference.inclination": 3}, "reference.inclination: unknown key; allowed: a_m, e, i_deg"),
        ({"reference.step_s": 3}, "There is such a key at the top, above every [table]"),
        ({"gain": 3}, "There is such a key under [control]"),
        ({"control.mass_kg": 3}, "There is such a key under [[spacecraft]]"),
        ({"command.0.at_s": 3}, "command.0.at_s: there is no list 'command' to change"),
        ({"step_s": "20"}, "not '20'; leave out the quotes"),
        ({"fault": "[{kind=reset}]"}, "Did the shell take the quotes?"),
        ({"spacecraft.b.name": ""}, "must be text of 1 to 64 characters"),
        ({"control": 3}, "control: must be a table, not 3"),
        ({"step_s": 0}, "step_s: must be a number from 0.001 up to 86400, not 0"),
        ({"step_s": "fast"}, "step_s: must be a number from 0.001 up to 86400, not 'fast'"),
        ({"step_s": True}, "step_s: must be a number from 0.001 up to 86400, not true"),
        ({"seed": 1.5}, "seed: must be a whole number from 0"),
        ({"seed": -1}, "seed: must be a whole number from 0 up to 9223372036854775807"),
        ({"format": 2}, "format: 2 is newer than 1; upgrade flockstep"),
        ({"reference": {}}, "reference.a_m: is missing; it must be a number above 0"),
        ({"reference.e": 1.2}, "reference.e: must be a number from 0 up to 0.95, not 1.2"),
        ({"reference.e": 0.5}, "reference.a_m: puts periapsis underground"),
        ({"reference.raan_deg": math.inf}, "reference.raan_deg: must be a number"),
        ({"reference.a_m": 7078.137}, "looks like kilometres"),
        ({"reference.a_m": 700e3}, "from the body's centre"),
        ({"body.radius_m": 6378.137}, "body.radius_m: is 6378.14. That looks like kilometres"),
        ({"body.mu_m3_s2": 398600.4}, "body.mu_m3_s2: is 398600. That looks like kilometres"),
        ({"drag": {"density_kg_m3": 1e-12, "altitude_m": 5e5, "scale_height_m": 60}}, "not 60. That looks like kilometres"),
        ({"drag": {"density_kg_m3": 1e-12, "altitude_m": 500}}, "looks like kilometres"),
        ({"spacecraft.c": {**INERTIAL, "position_m": [7000, 0, 0]}}, "looks like kilometres"),
        ({"spacecraft.c": {**INERTIAL, "velocity_m_s": [0, 7.6, 0]}}, "looks like kilometres"),
        ({"spacecraft.c": {**INERTIAL, "velocity_m_s": [0, 11e3, 0]}}, "spacecraft[2]: starts on a hyperbolic orbit"),
        ({"spacecraft.c": {**INERTIAL, "velocity_m_s": [0, 6e3, 0]}}, "spacecraft[2]: starts on an orbit that goes underground"),
        ({"spacecraft.c": {**INERTIAL, "position_m": [1, 2]}}, "position_m: must be a list of 3 values"),
        ({"spacecraft.c.position_m": [7e6, 0, 0]}, "must be given together"),
        ({"spacecraft.a": {**INERTIAL, "name": "a", "start_offset": {}}}, "give only one of"),
        ({"spacecraft.b.slot.de": 1e-4}, "spacecraft[1].slot: mixes two kinds of slot"),
        ({"spacecraft.b.slot.da_m": -1e6}, "spacecraft[1].slot: must be an ellipse that clears the body"),
        ({"spacecraft.b.name": "a"}, "spacecraft[1].name: 'a' is taken"),
        ({"spacecraft.b.name": "\x1b[2J"}, "printable"),
        ({"spacecraft.*.weight": 0}, "needs a weight above 0"),
        ({"spacecraft.z.mass_kg": 1}, "the list has no entry 'z'. Allowed: 0 to 3, *, a, b, c, d"),
        ({"spacecraft": [{"name": str(n)} for n in range(251)]}, "spacecraft: must be a list of 1 to 250 entries, not 251 entries"),
        ({"duration_s": 1e9, "step_s": 1}, "duration_s: is 1,000,000,000 ticks; at most 100,000,000"),
        ({"body.degree": 121}, "body.degree: must be from 0 to 120 for earth"),
        ({"body.order": 81, "body.name": "mars"}, "body.order: must be from 0 to 80 for mars"),
        ({"body.name": "custom"}, "body.mu_m3_s2: is missing"),
        ({"body.harmonics": [[2, 3, 0, 0]]}, "body.harmonics[0]: needs a degree"),
        ({"thruster.propellant_kg": 1}, "thruster.propellant_kg: needs isp_s"),
        ({"thruster": {"isp_s": 60, "propellant_kg": 100}}, "must be below the spacecraft's 100 kg"),
        ({"thruster": {"max_thrust_n": 0.1, "min_impulse_n_s": 9}}, "at most one tick of thrust, 2.5"),
        ({"crosslink.links": [["a", "x"]]}, "crosslink.links[0]: no spacecraft is called 'x'"),
        ({"crosslink.delay_s": 1e6}, "crosslink.delay_s: must be at most 256 ticks"),
        ({"crosslink.max_age_s": 1}, "must be at least the delay, 25 s"),
        ({"fault.0.spacecraft": "e"}, "fault[0].spacecraft: no spacecraft is called 'e'"),
        ({"fault.0.kind": "ofset"}, "fault[0].kind: unknown value 'ofset'; did you mean 'offset'"),
        ({"fault.0.offset": {"dlambda": 1}}, "fault[0].offset.dlambda: unknown key; did you mean 'dlambda_m'"),
        ({"fault.0.offset.da_m": "x"}, "fault[0].offset.da_m: must be a number, not 'x'"),
        ({"fault.0.fraction": 0.5}, "fault[0].fraction: is only for sensor-wild, thruster-weak"),
        ({"fault.0.end_s": 0}, "fault[0].end_s: must be after start_s"),
        ({"command": [{"name": "halt"}]}, "command[0].name: unknown command 'halt'"),
        ({"command": [{"name": "set_gain"}]}, "command[0].arguments.gain: is missing"),
        ({"command": [{"name": "set_gain", "arguments": {"gain": "x"}}]}, "gain must be f64"),
        ({"requirements.limit": [{"measure": "eror_m", "at_most": 1}]}, "did you mean 'error_m'"),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)  # fmt: skip
def test_a_bad_scenario_is_refused_with_the_file_the_key_and_what_is_allowed(changes, message):
    with pytest.raises(InputError) as refusal:
        load_scenario(EXAMPLE, changes)
    assert str(refusal.value).startswith(f"{EXAMPLE}: ")
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("utf-32"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        f"# 98° für später\n{TEXT}".encode("cp1252"),
        re.sub(r"(\d)\.0\b", r"\1", TEXT).encode(),
        TEXT.replace("seed = 1", "seed = 1.0").encode(),
        TEXT.replace('"earth"', '"Earth"').replace('"mean-element"', '"Mean-Element"').encode(),
    ],
    ids=range(11),
)
def test_a_file_as_people_save_it_is_the_same_scenario(tmp_path, data):
    path = tmp_path / "mes scénarios" / "vol d'essai.toml"
    path.parent.mkdir()
    path.write_bytes(data)
    assert load_scenario(path) == load_scenario(EXAMPLE)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            TEXT.replace('"example"', '"café"').encode("cp1252"),
            "'caf.' has a letter that is not UTF-8",
        ),
        ("step_s =\N{NO-BREAK SPACE}1".encode("cp1252"), "line 1.*save the file as UTF-8"),
        (b"step_s = = 1", "is not valid TOML.*line 1"),
        ("seed = 1\r\nstep_s =\N{NO-BREAK SPACE}1".encode(), r"line 2.*'step_s =\\xa01'"),
        (b"a = " + b"[" * 5000, "more than 8 deep"),
        (b"a" + b".a" * 20 + b" = 1", "more than 8 deep"),
        (b"a" + b".a" * 400_000 + b" = 1", "more than 8 deep"),
        (b"#" * (2 << 20), "larger than the limit"),
        (b"\x89MCAP0\r\n", "is a recording"),
        (b"", "step_s: is missing"),
    ],
    ids=range(10),
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, data, message):
    (tmp_path / "bad.toml").write_bytes(data)
    with pytest.raises(InputError, match=message):
        load_scenario(tmp_path / "bad.toml")


def test_a_name_that_is_nothing_suggests_the_nearest_scenario():
    with pytest.raises(InputError, match="no such file or bundled scenario; did you mean 'swarm'"):
        load_scenario("swram")


def test_a_name_without_its_suffix_suggests_the_file(tmp_path):
    (tmp_path / "trio.toml").touch()
    with pytest.raises(InputError, match=r"did you mean '.*trio\.toml'"):
        load_scenario(tmp_path / "trio")


@pytest.mark.parametrize("name", bundled())
def test_a_bundled_scenario_is_judged_and_survives_being_stored(name):
    scenario = load_scenario(name)
    assert (scenario.name, bool(scenario.description)) == (name, True)
    assert scenario.requirements != type(scenario.requirements)()
    assert load_scenario(to_values(scenario)) == scenario


def test_format_1_still_opens_whole():
    scenario = load_scenario(DATA / "scenario-format-1.toml")
    assert (scenario.format, scenario.names, scenario.ticks) == (1, ("one", "two", "three"), 60)
    assert (len(scenario.fault), len(scenario.command)) == (3, 2)
    assert scenario.thruster_of(1).max_thrust_n == 0.5


@pytest.mark.parametrize(
    ("text", "value"),
    [("k=0", 0), ("k = 1e3", 1e3), ("k=-.5", -0.5), ("k=mars", "mars"), ("k={a=[1]}", {"a": [1]})],
)
def test_a_value_on_the_command_line_is_toml_or_else_text(text, value):
    assert parse_assignment(text) == ("k", value)


def test_numpy_values_are_numbers_like_any_other():
    changes = {"seed": np.int64(3), "spacecraft.c.hill_position_m": np.array([1.0, 2.0, 3.0])}
    scenario = load_scenario(EXAMPLE, changes)
    assert (scenario.seed, scenario.spacecraft[2].hill_position_m) == (3, (1, 2, 3))
