"""The yardstick for transfers is itself right."""

import math
from dataclasses import replace

import numpy as np
import pytest

from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from tests.hil.flights import bounded_optimum as bounded
from tests.hil.flights import optimum, transfers
from tests.hil.flights.bounded_optimum import Transfer, least_fuel_plan
from tests.hil.flights.sweep import period_s

POLAR = (6978137.0, 0.0, math.radians(97.8), 0.0, 0.0, 0.0)
ORBIT_S = period_s({"a_m": POLAR[0]})
HELIX_M = (0, 3000, 0, 300, 0, 300)
DROPPED_HIGH = Transfer(
    chief=(6778137.0, 0.001, math.radians(51.6), 0.0, 0.0, 0.0),
    start_m=(2000, -1000, 0, 0, 0, 0),
    slot_m=(0, -1000, 0, 0, 0, 0),
    duration_s=432_000,
    thrust_m_s2=0.0005 / 12,
)


def to_helix(da_m, dlambda_m, orbits, thrust_m_s2):
    start_m = (da_m, HELIX_M[1] + dlambda_m, *HELIX_M[2:])
    return Transfer(POLAR, start_m, HELIX_M, orbits * ORBIT_S, thrust_m_s2, j2=0.0)


@pytest.mark.parametrize(
    ("transfer", "known_m_s", "rounding_m_s"),
    [
        (to_helix(0, 5000, 2.01, 5e-3), 0.29, 0.005),
        (DROPPED_HIGH, 1.2, 0.05),
        (to_helix(200, 0, 10, 1e-5), 0.135, 0.001),
        (to_helix(0, 30_000, 4, 1e-4), 1.14, 0.005),
        (to_helix(200, 0, 50, 1e-6), 0.19, 0.005),
    ],
)
def test_it_agrees_with_optima_found_from_the_dual(transfer, known_m_s, rounding_m_s):
    assert least_fuel_plan(transfer).delta_v_m_s == pytest.approx(known_m_s, abs=rounding_m_s)


def test_a_plane_change_costs_what_the_closed_form_says_until_it_is_infeasible():
    """Arcs of half-angle x about both nodes turn the plane by sin(x) / x of their delta-v."""
    orbits, thrust_m_s2, rate_rad_s = 3, 1e-5, math.tau / ORBIT_S
    max_m = 4 * orbits * thrust_m_s2 / rate_rad_s**2

    def plan_for(dix_m):
        start_m = (0, 0, 0, 0, dix_m, 0)
        return least_fuel_plan(
            Transfer(POLAR, start_m, (0,) * 6, orbits * ORBIT_S, thrust_m_s2, 0.0)
        )

    for half_angle_rad in (0.2, 0.8, 1.3):
        expected_m_s = 4 * orbits * thrust_m_s2 * half_angle_rad / rate_rad_s
        plan = plan_for(max_m * math.sin(half_angle_rad))
        assert plan.delta_v_m_s == pytest.approx(expected_m_s, rel=1e-3)
    assert plan_for(1.01 * max_m) is None


def test_a_strong_thruster_costs_what_impulses_do():
    chief, start_m = (7e6, 0.01, 1.0, 0.3, 0.5, 2.0), (80, -900, 200, -100, 150, 60)
    impulsive_m_s = optimum.least_delta_v_m_s(*map(np.array, (chief, start_m, HELIX_M)), 2e4)
    plan = least_fuel_plan(Transfer(chief, start_m, HELIX_M, 2e4, 1.0))
    assert plan.delta_v_m_s == pytest.approx(impulsive_m_s, rel=2e-3)


@pytest.mark.parametrize("seed", range(6))
def test_the_gap_is_closed_and_a_finer_solution_is_no_cheaper(seed):
    _, transfer, least_m_s = transfers.draw_transfer(seed)
    plan = least_fuel_plan(transfer)
    limit_m_s = transfer.thrust_m_s2 * transfer.duration_s / len(plan.burns_m_s)
    assert np.linalg.norm(plan.burns_m_s, axis=1).max() <= limit_m_s * (1 + 1e-6)
    assert plan.lower_bound_m_s <= least_m_s <= 1.001 * plan.lower_bound_m_s
    assert least_m_s < 0.5 * transfer.thrust_m_s2 * transfer.duration_s
    finer = least_fuel_plan(transfer, refinement=3, gaps=(1e-2, 1e-3, 1e-4))
    assert least_m_s == pytest.approx(finer.delta_v_m_s, rel=1e-3)


def miss_m(transfer, plan):
    """After the burns are made one by one, with nothing linearised."""
    chief, start_m, slot_m = bounded.prograde(transfer)
    deputy, now_s = bounded.deputy_of(chief, start_m), 0.0
    for cell in np.flatnonzero(plan.burns_m_s.any(1)):
        time_s = (cell + 0.5) * transfer.duration_s / len(plan.burns_m_s)
        state = optimum.state_of(optimum.coast(deputy, time_s - now_s))
        after = bounded.elements_of(state[:3], state[3:] + plan.burns_m_s[cell])
        deputy, now_s = bounded.classical(after), time_s
    deputy = optimum.coast(deputy, transfer.duration_s - now_s)
    slot = bounded.deputy_of(optimum.coast(chief, transfer.duration_s), slot_m)
    apart = bounded.difference(bounded.equinoctial(deputy), bounded.equinoctial(slot))
    return np.linalg.norm(apart * (1, *[chief[0]] * 5))


def test_relinearising_makes_the_plan_arrive_after_a_long_drift():
    """Coasting, this deputy would end 1,470 km behind."""
    assert miss_m(DROPPED_HIGH, least_fuel_plan(DROPPED_HIGH, gaps=(5e-4,))) > 100
    assert miss_m(DROPPED_HIGH, least_fuel_plan(DROPPED_HIGH)) < 10


@pytest.mark.parametrize("i_deg", [0, 0.7, 1.5, 63, 98, 178.5, 179.3, 180])
def test_its_slot_is_the_one_that_the_truth_judges(i_deg):
    scenario, transfer, _ = transfers.draw_transfer(2)
    orbit = mission_for(load_scenario(scenario, {"reference.i_deg": i_deg})).orbit
    chief, _, slot_m = bounded.prograde(replace(transfer, chief=tuple(orbit.classical)))
    ours = bounded.equinoctial(bounded.deputy_of(optimum.coast(chief, 1e5), slot_m))
    truths = orbit.mean_elements(np.array(1e5), np.array(transfer.slot_m))
    assert np.abs(bounded.difference(ours, truths) * (1, *[chief[0]] * 5)).max() < 0.01


def test_the_cache_is_used_for_the_same_problem_only(tmp_path):
    transfer = to_helix(0, 5000, 2, 5e-3)
    assert transfers.least_delta_v_m_s(transfer, tmp_path) == transfers.least_delta_v_m_s(transfer)
    (entry,) = tmp_path.iterdir()
    entry.write_text("7.0")
    assert transfers.least_delta_v_m_s(transfer, tmp_path) == 7.0
    assert transfers.least_delta_v_m_s(replace(transfer, thrust_m_s2=4e-3), tmp_path) < 1
