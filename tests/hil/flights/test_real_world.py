"""The laws under the real forces."""

import numpy as np
import pytest

import flockstep
from flockstep.ground.flight.runner import fly
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.loading import read_values
from tests.hil.flights import real_world
from tests.hil.flights.sweep import POLICIES
from tests.support import CODEC, MeddlingFleet, summary_of

STATION = {
    "epoch": "2024-06-01T03:00:00",
    "step_s": 60,
    "duration_s": 2 * 86400,
    "body": {"degree": 20, "order": 20},
    "forces": {"sun": True, "moon": True, "radiation_pressure": True},
    "drag": {"model": "nrlmsise-00"},
    "reference": {"a_m": 6878e3, "i_deg": 97.4, "weight": 1},
    "sensors": real_world.NOISE,
    "spacecraft": [{"name": "a", "drag_area_m2": 1}],
}


def in_the_real_world(name):
    values = read_values(name)
    values |= {key: STATION[key] for key in ("epoch", "body", "forces", "drag")}
    for n, craft in enumerate(values["spacecraft"]):
        craft.pop("ballistic_coefficient_kg_m2", None)
        craft["drag_area_m2"] = craft.get("mass_kg", 100) * 0.005 * (1 + 0.02 * n)
    return values


@pytest.mark.parametrize("name", ["swarm", "reconfigure", "ring-realistic", "circular-keeping"])
def test_an_ideal_scenario_still_meets_its_requirements(name):
    summary = summary_of(in_the_real_world(name))
    assert (summary.passed, summary.concerns) == (True, [])


def test_the_constraint_laws_own_field_turns_with_the_real_mars():
    """With the on-board meridian left at zero, the error is hundreds of times this."""
    assert summary_of("mars-pair", {"epoch": "2024-06-01T03:00:00"}).passed


@pytest.mark.parametrize("policy", POLICIES)
def test_station_is_kept_through_the_gravity_ripple(policy):
    (kept,) = summary_of(STATION, {"control.policy": policy}).spacecraft
    (adrift,) = summary_of(STATION, {"control.law": "none"}).spacecraft
    drag_m_s = adrift.final_error_m / (1.5 * STATION["duration_s"])  # it runs ahead by 3 a t^2 / 2
    assert kept.final_error_m < 6
    assert drag_m_s < kept.delta_v_m_s < 1.45 * drag_m_s


def test_without_its_ephemeris_station_keeping_says_so_and_does_not_burn():
    def drop(_, packet):
        return None if CODEC.decode(packet).name == "station_state" else packet

    summary = fly(load_scenario(STATION, {"duration_s": 1200}), MeddlingFleet(1, drop))
    assert "station_unknown" in " ".join(summary.concerns)
    assert summary.spacecraft[0].delta_v_m_s == 0


def test_a_geostationary_slot_costs_what_the_drift_of_its_inclination_says():
    changes = {"spacecraft": [{"name": "a", "mass_kg": 2500, "radiation_area_m2": 80}],
               "duration_s": 365 * 86400, "step_s": 1800, "requirements": {}}  # fmt: skip
    kept = flockstep.run("colocation", changes=changes)
    adrift = flockstep.run("colocation", changes=changes | {"control.law": "none"}).truth()
    pole = np.cross(adrift.position_m[[0, -1], 0], adrift.velocity_m_s[[0, -1], 0])
    drift_rad = np.linalg.norm(np.diff(pole / np.linalg.norm(pole, axis=1, keepdims=True), axis=0))
    assert np.degrees(drift_rad) == pytest.approx(
        0.95, abs=0.02
    )  # Soop (1994), at a major standstill
    assert kept.summary.spacecraft[0].delta_v_m_s / (3075 * drift_rad) == pytest.approx(
        1.44, abs=0.02
    )
    assert kept.truth().error_m.max() < 20e3


def test_the_guard_allows_for_a_client_whose_path_the_forces_do_not_explain():
    """SGP4 has none of the tesseral ripple that moves the chaser."""
    client = {"name": "client", "orbit_file": "bundled:train.tle", "object": "TRAIN 1",
              "passive": True, "follow_ephemeris": True}  # fmt: skip
    chaser = {"name": "chaser", "weight": 0, "hill_position_m": [0, -700, 0], "slot": {"dlambda_m": 700}}  # fmt: skip
    scenario = {"step_s": 30, "duration_s": 30_000, "body": STATION["body"], "thruster": {"max_thrust_n": 0.5},
                "control": {"keep_out_m": 250}, "spacecraft": [client, chaser]}  # fmt: skip
    summary = summary_of(scenario)
    assert summary.min_separation_m > 250
    assert "state_disbelieved" not in summary.events


@pytest.mark.parametrize("seed", [1002, 1005, 1006])
@pytest.mark.slow
def test_a_sample_of_random_formations(seed):
    outcome = real_world.fly_real(seed, POLICIES[seed % 2])
    assert outcome.passed, str(outcome)
