"""The constraint law in closed loop, against the paper's figures and against trouble."""

import itertools
import math
import warnings

import numpy as np
import pytest

import flockstep
from flockstep.sim.scenario.loading import read_values
from tests.firmware_c.constraint_support import HOLD, between
from tests.support import summary_of

RHOMBUS = read_values("mars-rhombus")["control"]["constraint"]["hold"]
NO_BAUMGARTE = {"control.constraint.alpha_per_s": 0, "control.constraint.beta_per_s2": 0}


class Flown:
    def __init__(self, source, changes=None, duration_s=600):
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            flight = flockstep.run(source, changes={"duration_s": duration_s, **(changes or {})})
        self.warnings = flight.summary.warnings
        self.truth = flight.truth()
        self.events = set(flight.summary.events) - {"started", "command_accepted"}
        self.thrust_n = np.diff(self.truth.delta_v_m_s, axis=0) * self.truth.mass_kg[1:]
        self.settled_error_m = self.truth.error_m[-200:].max()

    def distance_m(self, first, second):
        apart_m = self.truth.position_m[:, first - 1] - self.truth.position_m[:, second - 1]
        return np.linalg.norm(apart_m, axis=1)


def test_the_pair_holds_a_micrometre_on_under_4_millinewtons():
    flown = Flown("mars-pair", duration_s=14084)
    assert np.abs(flown.distance_m(1, 2) - 1000).max() < 1e-6
    assert np.ptp(np.linalg.norm(flown.truth.position_m, axis=2), axis=1).max() < 1e-6
    assert 0.002 < flown.thrust_n.min() < flown.thrust_n.max() < 0.004
    assert not flown.events


def test_the_rhombus_holds_all_six_distances_on_the_papers_thrust():
    flown = Flown("mars-rhombus", duration_s=14084)
    for first, second in itertools.combinations((1, 2, 3, 4), 2):
        wanted_m = 1000 * math.sqrt(2) if second - first == 2 else 1000
        assert np.abs(flown.distance_m(first, second) - wanted_m).max() < 1e-6
    assert flown.thrust_n[:, [0, 2]].max() < 0.0065
    assert 0.555 < flown.thrust_n[:, [1, 3]].min() < flown.thrust_n[:, [1, 3]].max() < 0.572
    assert not flown.events


def test_the_pulsating_rhombus_follows_its_goal_between_corners():
    flown = Flown("mars-pulsating", duration_s=14084)
    time_s = flown.truth.time_s
    wanted_m = 1000 + 500 * np.abs(np.sin(math.tau * time_s / 7000))
    between_corners = time_s % 3500 >= 150
    for pair in [(1, 2), (2, 3), (3, 4), (1, 4)]:
        assert np.abs(flown.distance_m(*pair) - wanted_m)[between_corners].max() < 1e-6
    assert flown.truth.error_m[between_corners].max() < 1e-6
    # A corner turns each spacecraft's motion from the centre around, in two ticks.
    impulse_n_s = 1000 * 2 * (500 / math.sqrt(2)) * math.tau / 7000
    assert flown.thrust_n[3499:3501].sum(0) == pytest.approx(impulse_n_s, rel=0.005)


@pytest.mark.parametrize("name", ["mars-pair", "mars-rhombus", "mars-pulsating"])
def test_the_bundled_scenarios_meet_their_requirements(name):
    assert summary_of(name).passed


@pytest.mark.parametrize(
    ("changes", "least_m", "most_m"), [({"control.law": "none"}, 1, 100), (NO_BAUMGARTE, 1e-4, 1)]
)
def test_the_pair_drifts_without_control_and_without_baumgarte(changes, least_m, most_m):
    summary = summary_of("mars-pair", changes)
    assert least_m < summary.requirements[0].measured < most_m
    assert not summary.passed


def test_an_error_decays_as_baumgartes_equation_says():
    flown = Flown("mars-pair", {"step_s": 0.02, f"{HOLD}.0.value_m": 999.0}, duration_s=40)
    time_s, rate = flown.truth.time_s, math.sqrt(0.03 - 0.1**2)
    wanted_m = np.exp(-0.1 * time_s) * (np.cos(rate * time_s) + 0.1 / rate * np.sin(rate * time_s))
    assert np.abs(flown.distance_m(1, 2) - 999 - wanted_m).max() < 2e-3


def test_unequal_masses_push_equally_and_oppositely():
    flown = Flown("mars-pair", {HOLD: [between(1, 2, value_m=1001)], "spacecraft.sc2.mass_kg": 2})
    assert flown.thrust_n[:, 0] == pytest.approx(flown.thrust_n[:, 1], rel=1e-4, abs=1e-10)
    assert flown.settled_error_m < 1e-6


def test_the_others_hold_the_shape_around_a_passive_spacecraft():
    flown = Flown("mars-rhombus", {"spacecraft.sc1.passive": True, "thruster.isp_s": 60})
    assert not flown.thrust_n[:, 0].any()
    assert flown.settled_error_m < 1e-6


def test_the_other_takes_over_from_a_spacecraft_on_hold():
    flown = Flown("mars-pair", {"command": [{"name": "hold", "at_s": 100, "to": ["sc1"]}]})
    assert not flown.thrust_n[100:, 0].any()
    assert flown.settled_error_m < 1e-6


def test_a_radius_can_follow_a_sine_on_an_eccentric_earth_orbit():
    wave = between(1, 2, kind="radius", value_m=5, amplitude_m=20, period_s=2000)
    changes = {
        HOLD: [between(1, 2, value_m=1000), wave],
        "body": {"name": "earth", "degree": 4},
        "reference.a_m": 8e6,
        "reference.e": 0.1,
        "clock_start_s": 1e8,
    }
    flown = Flown("mars-pair", changes)
    radii_m = np.linalg.norm(flown.truth.position_m, axis=2)
    wanted_m = 5 + 20 * np.sin(math.tau * flown.truth.time_s / 2000)
    assert np.abs(radii_m[:, 0] - radii_m[:, 1] - wanted_m)[300:].max() < 2e-6


def test_eight_spacecraft_hold_a_cube_by_all_28_distances():
    corners_m = list(itertools.product((-100.0, 100.0), repeat=3))
    fleet = [
        {"name": f"sc{n + 1}", "mass_kg": 10.0 * (n + 1), "hill_position_m": corner_m}
        for n, corner_m in enumerate(corners_m)
    ]
    hold = [
        between(i + 1, j + 1, value_m=1.01 * math.dist(corners_m[i], corners_m[j]))
        for i, j in itertools.combinations(range(8), 2)
    ]
    flown = Flown("mars-pair", {"spacecraft": fleet, HOLD: hold})
    assert flown.settled_error_m < 1e-6
    assert not flown.events


def test_a_redundant_diagonal_changes_nothing_even_under_noise():
    noise = {"sensors.relative_position_noise_m": 0.01, "sensors.position_noise_m": 1}
    redundant = {HOLD: [*RHOMBUS, between(2, 4, value_m=1000 * math.sqrt(2))]}
    plain, braced = (Flown("mars-rhombus", noise | changes) for changes in ({}, redundant))
    assert braced.thrust_n == pytest.approx(plain.thrust_n, abs=1e-3)
    assert not braced.events


def test_two_values_for_one_distance_are_reported_and_split():
    flown = Flown("mars-pair", {HOLD: [between(1, 2, value_m=1000), between(2, 1, value_m=1010)]})
    assert flown.events == {"constraints_conflict"}
    assert flown.distance_m(1, 2)[-1] == pytest.approx(1005, abs=0.01)


def test_a_diagonal_that_does_not_fit_is_reported_and_costs_little():
    flown = Flown("mars-rhombus", {HOLD: [*RHOMBUS, between(2, 4, value_m=1400)]})
    assert flown.events == {"constraints_conflict"}
    assert flown.settled_error_m < 5
    assert flown.thrust_n[-200:].max() < 0.6


@pytest.mark.parametrize(("span_m", "events"), [(2000, set()), (2003, {"constraints_conflict"})])
def test_three_in_a_line_need_no_great_force(span_m, events):
    fleet = [{"name": f"sc{n}", "hill_position_m": [0, 1000 * (n - 2), 0]} for n in (1, 2, 3)]
    hold = [between(1, 2, value_m=1000), between(2, 3, value_m=1000), between(1, 3, value_m=span_m)]
    flown = Flown("mars-pair", {"spacecraft": fleet, HOLD: hold})
    assert flown.events == events
    assert ["hold[2] cannot be met" in text for text in flown.warnings] == [True] * len(events)
    assert flown.settled_error_m == pytest.approx((span_m - 2000) / 3, rel=0.01, abs=1e-6)
    assert flown.thrust_n[-200:].max() < 0.1


@pytest.mark.parametrize("seed", range(12))
def test_any_list_of_distances_comes_to_rest(seed):
    """Most of these shapes cannot exist, and all start far from their goals."""
    random = np.random.default_rng(seed)
    size = int(random.integers(3, 7))
    fleet = [
        {"name": f"sc{n + 1}", "hill_position_m": random.normal(0, 600, 3).tolist()}
        for n in range(size)
    ]
    pairs = itertools.combinations(range(1, size + 1), 2)
    hold = [between(*pair, value_m=random.uniform(500, 2500)) for pair in pairs]
    flown = Flown("mars-pair", {"spacecraft": fleet, HOLD: hold, "reference.a_m": 6e6}, 1500)
    assert flown.settled_error_m < 1e-5 or "constraints_conflict" in flown.events
    assert flown.settled_error_m < 2000
    assert flown.thrust_n[-200:].mean() < 0.01 * flown.thrust_n.max()


def test_saturation_is_reported_and_does_no_worse_than_drifting():
    changes = {"thruster.max_thrust_n": 0.5, "control.keep_out_m": 0, "step_s": 4}
    flown, adrift = (
        Flown("mars-rhombus", changes | {"control.law": law}, 14084)
        for law in ("constraint", "none")
    )
    assert flown.events == {"shape_released"}
    assert 0 < flown.thrust_n.max() <= 0.5
    assert 1 < flown.truth.error_m.max() < adrift.truth.error_m.max()


@pytest.mark.parametrize(
    ("kind", "event"),
    [
        ("sensor-silent", "fix_missing"),
        ("sensor-stuck", "fix_stuck"),
        ("sensor-wild", "fix_rejected"),
        ("reset", "was_reset"),
        ("blackout", "neighbour_lost"),
    ],
)
def test_a_fault_is_named_and_ridden_out(kind, event):
    fault = {"kind": kind, "spacecraft": "sc1", "start_s": 100, "end_s": 200}
    flown = Flown("mars-pair", {"fault": [fault]})
    assert event in flown.events
    assert flown.thrust_n.max() < 0.01
    assert flown.settled_error_m < 1e-6


def test_noise_is_not_taken_for_a_wild_fix():
    flown = Flown("mars-pair", {"sensors.position_noise_m": 100})
    assert not flown.events


def test_a_spacecraft_in_no_constraint_is_warned_of():
    flown = Flown("mars-rhombus", {HOLD: RHOMBUS[:2]}, duration_s=300)
    assert flown.warnings == ["sc4 is in no constraint, so it drifts"]
    assert not flown.thrust_n[:, 3].any()
