"""The summary says when a flight went badly, though no requirement asks."""

import dataclasses

import msgspec
import numpy as np
import pytest

from flockstep.ground.flight.event_concerns import EventLog
from flockstep.ground.flight.summary import Summary
from flockstep.ground.flight.summary_text import describe
from flockstep.onboard.dictionary import Dictionary, installed_dictionary
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.loading import bundled
from tests.support import DATA, summary_of

PAIR = {
    "step_s": 30,
    "duration_s": 12_000,
    "reference": {"a_m": 6978137, "i_deg": 97.8},
    "spacecraft": [
        {"name": "a"},
        {"name": "b", "weight": 0, "slot": {"dey_m": 500, "diy_m": 500}, "start_offset": {"dix_m": 300}},
    ],
}  # fmt: skip
PASS, SPHERE = (DATA / f"cases/{name}-between-ticks.toml" for name in ("pass", "sphere"))
HOLD = {"command": [{"name": "hold"}]}


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(n, marks=[pytest.mark.slow] * (n in ("drag-flock", "swarm-200")))
        for n in bundled()
    ],
)
def test_a_bundled_scenario_has_none(name):
    """But `drag-flock` ends as a ring in which each hears two, who cannot outvote a liar."""
    summary = summary_of(name)
    assert summary.passed
    expected = [True] if name == "drag-flock" else []
    assert ["heard too few voters" in concern for concern in summary.concerns] == expected


@pytest.mark.parametrize(
    ("source", "changes", "words"),
    [
        (PAIR, {**HOLD, "spacecraft.b.start_offset": {"da_m": 20}}, "b's error grew from 20 m to 3"),
        (PAIR, HOLD, "b did not arrive: its error was 300 m at the start and 300 m at the end"),
        ("mars-pair", {"thruster.max_thrust_n": 1e-6, "duration_s": 600}, "needs more thrust than there is"),
        (PAIR, {"thruster": {"isp_s": 60, "propellant_kg": 0.01}}, "b ran out of propellant"),
        (PAIR, {"fault": [{"kind": "thruster-dead", "spacecraft": "b"}]}, "b reported thruster_failed at"),
        (PAIR, {"command": [{"name": "set_gain", "at_s": 60, "arguments": {"gain": 1e9}}]}, "a, b reported command_rejected (out_of_range) 2 times from 60 s. A command"),
        (PASS, {}, "a and b came within 5.07 m of each other at 90 s"),
        (PASS, {"spacecraft.b.hill_position_m": [60, 0, -900]}, "a and b came within 60"),
        (PASS, {"spacecraft.b.slot.dlambda_m": 3000, "control.keep_out_m": 2000, "duration_s": 180}, "inside the 2,000 m keep-out"),
        (SPHERE, {"spacecraft.x.passive": True, "spacecraft.*.radius_m": 0, "control.keep_out_m": 0}, "x was 20 m inside a keep-out sphere of radius 20 m at 90 s"),
        (PAIR, {"spacecraft.b.start_offset": {"da_m": 20}, "duration_s": 120_000, "command": [{"name": "hold"}, {"name": "resume", "at_s": 60_000}]}, "b strayed"),
        (DATA / "cases/hover-in-noise.toml", {"duration_s": 10_000, "control.navigation_filter": False, "control.waypoints.tolerance_m": 0}, "with no progress"),
    ],
)  # fmt: skip
def test_what_went_badly_is_said_and_fails_nothing(source, changes, words):
    summary = summary_of(source, {**changes, "requirements": {}})
    assert summary.passed
    assert words in " ".join(summary.to_json()["concerns"])
    assert words in describe(summary)


@pytest.mark.parametrize(
    "changes",
    [
        {"duration_s": 30_000},
        {"control.law": "none"},
        {"control.deadband_m": 400},
        {**HOLD, "requirements.final_error_m": 400},
    ],
)
def test_an_error_that_was_asked_for_is_none(changes):
    assert summary_of(PAIR, changes).concerns == []


def test_the_dictionary_says_which_events_are_errors():
    added = """[events]
fire = { id = 250, severity = "error", doc = "It burns. The value is 1.5 times its heat." }
smoke = { id = 251, severity = "warning", doc = "It smokes." }"""
    dictionary = Dictionary(installed_dictionary().source.replace("\n[events]", f"\n{added}"))
    log = EventLog(mission_for(load_scenario(PAIR)), dictionary)
    dtype = [("event", "u1"), ("time_ns", "i8"), ("spacecraft", "u1"), ("value", "f8")]
    log.add_events(np.array([(251, 0, 0, 0), (250, 30e9, 1, 0)], dtype))
    assert log.concerns(10) == ["b reported fire at 30 s. It burns."]


def test_a_summary_stored_without_the_later_keys_opens():
    summary = summary_of(PASS)
    stored = summary.to_json()
    del stored["concerns"], stored["closest_approach"]
    for key in ("other_spacecraft", "time_s", "reason"):
        del stored["requirements"][0][key]
    opened = msgspec.convert(stored, Summary)
    assert (
        dataclasses.astuple(opened.requirements[0])[:4]
        == dataclasses.astuple(summary.requirements[0])[:4]
    )
    assert "Least separation 5.074 m\n" in describe(opened)
