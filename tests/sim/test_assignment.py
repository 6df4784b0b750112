"""`control.assign_slots`."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog

import flockstep
from flockstep.errors import InputError
from flockstep.ground.cli import main
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.deadlines import drifted, effects_of_burns
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.missions.transfer_cost import least_delta_v_m_s
from flockstep.sim.scenario.loading import to_values

ASSIGNED = {"control.assign_slots": True}


def scattered(count, seed=0, e=0.001):
    spread = {"da_m": 20, "dlambda_m": 3000, "dex_m": 800, "dey_m": 800, "dix_m": 800, "diy_m": 800}
    group = {"name": "sc", "count": count, "slot_step": {"dey_m": 300, "diy_m": 300}}
    return {
        "seed": seed,
        "step_s": 60,
        "duration_s": 12_000,
        "reference": {"a_m": 7e6 / (1 - e), "e": e, "i_deg": 60, "argp_deg": 40},
        "control": {"policy": "fuel-optimal"},
        "spacecraft": [group | {"start_at": {}, "start_spread": spread}],
    }


def orbit_of(e):
    orbit = mission_for(load_scenario(scattered(1, e=e))).orbit
    return orbit, 2 * math.tau / orbit.mean_motion_rad_s


def test_the_cost_is_the_textbooks_in_a_circular_orbit():
    orbit, horizon_s = orbit_of(0.0)
    costs_m_s = least_delta_v_m_s(orbit, 1000 * np.eye(6)[2:], horizon_s)
    assert costs_m_s / (1000 * orbit.mean_motion_rad_s) == pytest.approx([0.5, 0.5, 1, 1], rel=0.04)


@pytest.mark.parametrize("e", [0.001, 0.6])
def test_the_cost_is_that_of_a_linear_program(e):
    orbit, horizon_s = orbit_of(e)
    random = np.random.default_rng(1)
    directions = random.normal(size=(200, 30, 3))
    directions /= np.linalg.norm(directions, axis=-1, keepdims=True)
    effects = effects_of_burns(orbit, np.linspace(0, horizon_s, 200), horizon_s)
    for error_m in random.normal(size=(2, 6)) * [30, 3000, 500, 500, 500, 500]:
        change_m = drifted(orbit, orbit.to_perifocal(np.zeros(()), error_m), horizon_s)
        columns = (directions @ effects).reshape(-1, 6)
        least_m_s = linprog(np.ones(len(columns)), A_eq=columns.T, b_eq=change_m).fun
        assert least_delta_v_m_s(orbit, error_m, horizon_s) == pytest.approx(least_m_s, rel=0.05)


@pytest.mark.parametrize("seed", range(2))
def test_no_order_is_cheaper_and_no_start_moves(seed):
    listed, assigned = (load_scenario(scattered(6, seed), changes) for changes in ({}, ASSIGNED))
    before, after = mission_for(listed), mission_for(assigned)
    assert after.start_states() == pytest.approx(before.start_states(), abs=1e-6)

    orbit, horizon_s = orbit_of(0.001)
    starts_m = orbit.relative_elements(np.zeros(()), before.start_states())
    slots = [craft.slot for craft in listed.spacecraft]
    orders = list(itertools.permutations(range(6)))
    errors_m = starts_m - np.array([slot.values for slot in slots])[orders]
    totals_m_s = least_delta_v_m_s(
        orbit, errors_m - errors_m.mean(1, keepdims=True), horizon_s
    ).sum(1)
    assert [c.slot for c in assigned.spacecraft] == [slots[n] for n in orders[totals_m_s.argmin()]]
    found = assigned.assignment_data
    assert (found.delta_v_m_s, found.listed_delta_v_m_s) == pytest.approx(
        (totals_m_s.min(), totals_m_s[0])
    )


@pytest.mark.parametrize(
    "change", [{"spacecraft.sc1.passive": True}, {"spacecraft.sc1.silent": True}, {"spacecraft.sc1.weight": 5}, {"spacecraft.*.weight": 0, "spacecraft.sc1.weight": 1}]
)  # fmt: skip
def test_leaders_and_the_passive_keep_their_slots(change):
    assert load_scenario(scattered(6, 1), ASSIGNED).assignment_data.listed_for[0] != "sc1"
    listed_for = load_scenario(scattered(6, 1), ASSIGNED | change).assignment_data.listed_for
    assert listed_for[0] == "sc1"
    assert list(listed_for) != sorted(listed_for)


def test_a_stored_one_loads_unchanged_or_gives_the_slots_back():
    scenario = load_scenario(scattered(6), ASSIGNED)
    assert load_scenario(to_values(scenario)) == scenario
    undone, listed = (
        load_scenario(scenario, {"control.assign_slots": False}),
        load_scenario(scattered(6)),
    )
    assert [craft.slot for craft in undone.spacecraft] == [
        craft.slot for craft in listed.spacecraft
    ]
    assert undone.assignment_data is None


def test_equal_costs_move_nobody():
    scenario = load_scenario(scattered(5), ASSIGNED | {"spacecraft.sc.start_spread": {}})
    assert scenario.assignment_data.listed_for == scenario.names


@pytest.mark.parametrize("name", ["ring", "drag-flock", "inspection"])
def test_a_law_that_does_not_thrust_to_slots_refuses_it(name):
    with pytest.raises(InputError, match=r"assign_slots: the .* law does not thrust to each"):
        load_scenario(name, ASSIGNED)


def test_twelve_from_one_dispenser_spend_what_was_estimated(tmp_path, capsys):
    values = scattered(12) | {"reference": {"a_m": 6_878_137, "e": 0.001, "i_deg": 97.4}}
    values["spacecraft"][0]["slot"] = {"dey_m": -1650, "diy_m": -1650}
    listed = flockstep.run(values).summary
    assigned = flockstep.run(values, changes=ASSIGNED, out=tmp_path / "a.mcap").summary
    spent_m_s = [sum(c.delta_v_m_s for c in one.spacecraft) for one in (listed, assigned)]
    found = assigned.slot_assignment
    assert spent_m_s == pytest.approx([found.listed_delta_v_m_s, found.delta_v_m_s], rel=0.1)
    assert spent_m_s[1] < spent_m_s[0]
    assert flockstep.load(tmp_path / "a.mcap").summary.slot_assignment == found
    assert (
        main(["replay", str(tmp_path / "a.mcap")])
        == main(["inspect", str(tmp_path / "a.mcap")])
        == 0
    )
    assert f"sc1 has {found.slot_of['sc1']}'s" in capsys.readouterr().out
