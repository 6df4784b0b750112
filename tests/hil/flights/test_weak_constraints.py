"""The constraint law with too little thrust or agility, and the verdicts on its flights."""

import re
import tomllib

import numpy as np
import pytest

from flockstep.errors import InputError
from flockstep.sim.missions.loading import load_scenario
from tests.hil.flights import sweep, weak_constraints
from tests.hil.flights.weak_constraints import fly, fly_against_drift
from tests.support import DATA, summary_of

PAIR = tomllib.loads((DATA / "cases/constraint-runaway.toml").read_text())
FOUR_ORBITS = PAIR | {"step_s": 5, "duration_s": 22700}
HOLD = "control.constraint.hold"


def test_a_pair_that_starts_on_its_constraint_holds_it():
    flight = fly(PAIR)
    assert flight.truth().error_m.max() < 1e-3  # it would drift by 4 m
    assert flight.summary.passed
    assert not flight.summary.concerns
    assert set(flight.summary.events) == {"started"}


@pytest.mark.parametrize("thrust_n", [1e-5, 3e-4, 1e-3, 1.2e-3, 1.5e-3, 3e-3, 0.03, 1])
def test_no_thrust_is_worse_than_none(thrust_n):
    """J2 strains this pair with a few tenths of a millinewton, and a tumble with 0.4 N."""
    outcome = fly_against_drift(FOUR_ORBITS | {"thruster": {"max_thrust_n": thrust_n}})
    assert outcome.worst_m < outcome.adrift_m
    assert outcome.last_m < outcome.last_adrift_m


@pytest.mark.parametrize("seed", range(10))
def test_a_random_mission_does_no_worse_than_drifting(seed):
    outcome = weak_constraints.fly_seed(seed)
    assert outcome.passed, str(outcome)


def test_a_released_shape_is_reported_and_is_held_once_it_is_near():
    flight = fly(FOUR_ORBITS, {"thruster.max_thrust_n": 0.01, f"{HOLD}.0.value_m": 1200})
    is_released = flight.telemetry("constraint")["is_released"]
    assert is_released.any()
    assert not is_released[-1]
    assert "shape_released" in flight.summary.events
    assert flight.truth().error_m[-1].max() < 1e-3


@pytest.mark.parametrize("seed", [29, 195])
def test_a_minimum_impulse_too_coarse_to_help_does_no_harm(seed):
    """One pulse along the track moves these further in an orbit than they drift in four."""
    outcome = weak_constraints.fly_seed(seed)
    assert outcome.passed, str(outcome)


@pytest.mark.parametrize("kind", ["thruster-dead", "thruster-weak", "reboot", "sensor-silent"])
def test_weak_thrusters_ride_out_a_fault(kind):
    fault = {"kind": kind, "spacecraft": "a", "start_s": 3000, "end_s": 5000}
    flight = fly(FOUR_ORBITS, {"thruster.max_thrust_n": 0.005, "fault": [fault]})
    assert flight.truth().error_m.max() < 0.01


def test_a_vehicle_that_slews_too_slowly_is_refused_with_gains_that_hold():
    slow = sweep.with_nozzles(FOUR_ORBITS | {"thruster": {"max_thrust_n": 5}}, "one")
    with pytest.raises(InputError, match=r"a must slew to burn.*190 s") as refusal:
        load_scenario(slow)
    advised = re.findall(r"(alpha_per_s|beta_per_s2) to ([\d.e-]+)", str(refusal.value))
    flight = fly(slow, {f"control.constraint.{key}": float(value) for key, value in advised})
    assert not flight.summary.warnings
    assert flight.truth().error_m.max() < fly(slow, {"control.law": "none"}).truth().error_m.max()


def test_a_vehicle_too_slow_for_the_orbit_is_refused_at_any_gains():
    changes = {
        "attitude.max_rate_deg_s": 0.2,
        "control.constraint.alpha_per_s": 0,
        "control.constraint.beta_per_s2": 0,
    }
    with pytest.raises(InputError, match="this orbit allows"):
        load_scenario(sweep.with_nozzles(PAIR, "one"), changes)


@pytest.mark.parametrize("name", ["mars-pair", "mars-rhombus", "mars-pulsating"])
def test_the_thrust_that_holds_a_shape_is_no_concern(name):
    summary = summary_of(name)
    assert not summary.hazards
    assert not summary.concerns


def test_thrust_that_chases_noise_is_a_concern():
    summary = summary_of("mars-pair", {"sensors.relative_position_noise_m": 1.0})
    assert "no progress" in " ".join(summary.concerns)


def test_a_shape_that_is_lost_fails_as_diverged():
    """A pair at rest, one above the other, parts by 38 times that height in each orbit."""
    changes = {"thruster.max_thrust_n": 1e-4, "spacecraft.a.hill_position_m": [50, 499, 0]}
    summary = summary_of(FOUR_ORBITS, changes)
    assert {hazard.kind for hazard in summary.hazards} == {"diverged"}
    assert not summary.passed


@pytest.mark.parametrize("kind", ["reset", "reboot"])
def test_one_that_restarts_takes_the_released_shape_from_its_neighbour(kind):
    changes = {"thruster.max_thrust_n": 0.01, f"{HOLD}.0.value_m": 1200}
    calm = fly(FOUR_ORBITS, changes).telemetry("constraint")
    at_s = float(np.median(calm["time_s"][calm["is_released"] == 1]))
    fault = {"kind": kind, "spacecraft": "a", "start_s": at_s}
    seen = fly(FOUR_ORBITS, changes | {"fault": [fault]}).telemetry("constraint")
    step_s = np.diff(np.unique(seen["time_s"])).min()
    a, b = (seen[(seen["spacecraft"] == n) & (seen["time_s"] > at_s + 4 * step_s)] for n in (0, 1))
    assert a["is_released"][0]
    assert (a["is_released"] == b["is_released"]).all()
