"""The benchmarks' missions load, can be written to files, and are judged by their bounds."""

import subprocess
import sys
from dataclasses import replace

import pytest

from benchmarks.robustness import interruptions, late_fixes, noise
from flockstep.sim.missions.loading import load_scenario
from tests.support import ROOT


@pytest.mark.parametrize("benchmark", [interruptions, late_fixes, noise])
def test_a_seeds_two_flights_differ_only_in_what_is_tried(benchmark):
    for seed in range(len(benchmark.GROUPS)):
        first, second = benchmark.scenarios(seed).values()
        differing = {key for key in first | second if first.get(key) != second.get(key)}
        assert differing - {"requirements"} in ({"sensors"}, {"fault"}, {"command"})
        assert load_scenario(first).ticks == load_scenario(second).ticks


def test_a_calm_flight_is_measured_from_the_same_barycenter_and_is_calm():
    """In this pair a fault of 41 s changes nothing, but for whose error is whose."""
    calm, interrupted = interruptions.fly(6420).summaries.values()
    assert "fix_missing" not in calm.events
    assert "neighbour_lost" not in calm.events
    for one, other in zip(calm.spacecraft, interrupted.spacecraft, strict=True):
        assert one.final_error_m == pytest.approx(other.final_error_m, abs=0.1)


def test_a_written_scenario_is_the_one_that_is_flown(tmp_path):
    arguments = ["interruptions", "0", "1", "--only", "ring", "--write", tmp_path]
    subprocess.run(
        [sys.executable, "-m", "benchmarks.robustness", *arguments], cwd=ROOT, check=True
    )
    name = "interruptions-3-interrupted"
    drawn = interruptions.scenarios(3)["interrupted"] | {"name": name}
    assert load_scenario(tmp_path / f"{name}.toml") == load_scenario(drawn)


def test_a_seed_fails_if_it_is_over_any_bound():
    outcome = interruptions.fly(4)
    assert outcome.passed
    for bound in outcome.bounds:
        assert not replace(outcome, bounds=[replace(bound, value=1.01 * bound.at_most)]).passed
