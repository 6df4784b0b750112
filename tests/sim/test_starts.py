"""Starts from elements and as found, and the keys of the real world."""

import math

import numpy as np
import pytest
from astropy import coordinates, time, units

import flockstep
from flockstep.errors import InputError
from flockstep.sim.astro.bodies import EARTH
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.loading import read_values, to_values
from tests.support import EXAMPLE, warnings_of

ELEMENTS = {"a_m": 8e6, "e": 0.1, "i_deg": 120, "raan_deg": 40, "argp_deg": 70, "true_anomaly_deg": 200}  # fmt: skip
EPOCH = {"epoch": "2024-03-20T06:00:00"}
MSIS = {"drag": {"model": "nrlmsise-00"}}


def textbook_state(a_m, e, i_deg, raan_deg, argp_deg, true_anomaly_deg):
    i, raan, argp, f = np.radians([i_deg, raan_deg, argp_deg, true_anomaly_deg])
    node = np.array([np.cos(raan), np.sin(raan), 0])
    ahead = np.array([-np.sin(raan) * np.cos(i), np.cos(raan) * np.cos(i), np.sin(i)])
    p_m, u = a_m * (1 - e * e), argp + f
    position = p_m / (1 + e * np.cos(f)) * (np.cos(u) * node + np.sin(u) * ahead)
    velocity = (np.cos(u) + e * np.cos(argp)) * ahead - (np.sin(u) + e * np.sin(argp)) * node
    return np.array([*position, *math.sqrt(EARTH.mu_m3_s2 / p_m) * velocity])


def lone(**keys):
    return {"step_s": 10, "duration_s": 10, "spacecraft": [{"name": "a"}], **keys}


def starts_of(source, changes=None):
    return mission_for(load_scenario(source, changes)).start_states()


@pytest.mark.parametrize("i_deg", [0, 51.6, 120, 180])
def test_osculating_elements_give_their_textbook_state(i_deg):
    given = ELEMENTS | {"i_deg": i_deg}
    own = lone(spacecraft=[{"name": "a", "elements": given}])
    for scenario in (own, lone(reference=given | {"osculating": True})):
        assert starts_of(scenario)[0] == pytest.approx(textbook_state(**given), abs=1e-3)


@pytest.mark.parametrize("name", ["swarm", "ring-realistic", "circular-keeping", "mars-pair"])
def test_every_law_takes_an_osculating_reference(name):
    given = ELEMENTS | {"e": 0.0005}
    changes = {"reference": given | {"osculating": True}, "body": {}}
    mission = mission_for(load_scenario(name, changes))
    assert mission.reference_state() == pytest.approx(textbook_state(**given), abs=1e-3)


def test_elements_are_about_the_true_equator_and_states_come_back_in_gcrf():
    scenario = lone(spacecraft=[{"name": "a", "elements": ELEMENTS}], **EPOCH)
    when = time.Time(EPOCH["epoch"])
    of_date = coordinates.CartesianRepresentation(textbook_state(**ELEMENTS)[:3] * units.m)
    expected = coordinates.TETE(of_date, obstime=when).transform_to(coordinates.GCRS(obstime=when))
    position_m = flockstep.run(scenario).truth().position_m[0, 0]
    assert position_m == pytest.approx(expected.cartesian.xyz.value, abs=0.01)


@pytest.mark.parametrize("weights", [(1, 1, 1), (1, 0, 0)])
def test_as_found_keeps_the_geometry_and_stops_the_drift(weights):
    offsets = [{}, {"dlambda_m": 5e3, "dey_m": 400, "diy_m": 400, "da_m": 30}, {"dlambda_m": -9e3, "dix_m": 20, "da_m": -50}]  # fmt: skip
    placed = [{"name": f"s{n}", "start_offset": offset} for n, offset in enumerate(offsets)]
    states = starts_of(lone(reference={"a_m": 7e6, "i_deg": 97}, spacecraft=placed))
    fleet = [
        {"name": f"s{n}", "position_m": s[:3], "velocity_m_s": s[3:], "slot": "As-Found", "weight": weights[n]}
        for n, s in enumerate(states)
    ]  # fmt: skip
    scenario = lone(spacecraft=fleet, step_s=60, duration_s=60_000)
    slots_m = np.array([craft.slot.values for craft in load_scenario(scenario).spacecraft])
    assert np.average(slots_m, 0, weights) == pytest.approx(np.zeros(6), abs=1e-3)
    wanted_m = np.array([[0] * 6, [0, 5e3, 0, 400, 0, 400], [0, -9e3, 0, 0, 20, 0]])
    assert slots_m - slots_m[0] == pytest.approx(wanted_m, abs=0.5)
    assert max(craft.final_error_m for craft in flockstep.run(scenario).summary.spacecraft) < 3


def test_a_loaded_scenario_loads_as_itself():
    for name in ("train", "eccentric-pair"):
        assert load_scenario(to_values(scenario := load_scenario(name))) == scenario


def test_a_toml_date_time_is_an_epoch(tmp_path):
    (path := tmp_path / "s.toml").write_text(
        "epoch = 2024-03-20T08:00:00+02:00\n" + EXAMPLE.read_text()
    )
    assert load_scenario(path).start == load_scenario(EXAMPLE, EPOCH).start


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"epoch": "yesterday"}, "epoch: 'yesterday' is not a time like"),
        ({"epoch": "2199-12-30T23:00", "duration_s": 1e5}, "duration_s: takes the flight beyond the year 2199"),
        ({"forces.sun": True}, "forces.sun: needs an epoch"),
        (MSIS, "drag.model: nrlmsise-00 needs an epoch"),
        (EPOCH | MSIS, "ballistic_coefficient_kg_m2: is missing; [drag] needs it, or drag_area_m2"),
        (EPOCH | MSIS | {"body.name": "mars"}, "nrlmsise-00 is Earth's air"),
        (EPOCH | MSIS | {"drag.altitude_m": 4e5}, 'drag.altitude_m: is only for model = "exponential"'),
        (EPOCH | MSIS | {"drag.f107": 400, "drag.f107_mean": 70}, "within a factor of 3"),
        ({"drag.f107": 150}, 'drag.f107: is only for model = "nrlmsise-00"'),
        ({"drag.altitude_m": 4e5}, "drag.density_kg_m3: is missing"),
        (EPOCH | {"forces.radiation_pressure": True}, "radiation_area_m2: is missing"),
        (EPOCH | {"forces.moon": True, "body": {"name": "mars"}}, "forces.moon: is Earth's Moon"),
        (EPOCH | {"forces.sun": True, "body": {"name": "custom", "mu_m3_s2": 4e14, "radius_m": 6e6}}, "not for a custom body"),
        (EPOCH | {"body.rotation_rad_s": 0}, "body.rotation_rad_s: cannot be given with an epoch"),
        ({"spacecraft.0.drag_area_m2": 1, "spacecraft.0.ballistic_coefficient_kg_m2": 9}, "give only one of drag_area_m2"),
        ({"spacecraft.0": {"name": "a", "elements": {"a_m": 7000}}}, "elements.a_m: puts periapsis underground"),
        ({"spacecraft.0": {"name": "a", "elements": ELEMENTS | {"mean_anomaly_deg": 0}}}, "give only one of true_anomaly_deg"),
        ({"reference.true_anomaly_deg": 5, "reference.mean_anomaly_deg": 5}, "give only one of true_anomaly_deg"),
        ({"spacecraft.0.slot": "as-is"}, "unknown kind of slot 'as-is'"),
        ({"spacecraft.0.slot": "as-found", "spacecraft.0.start_offset": {"da_m": 1}}, "needs a start of its own"),
        ({"spacecraft.0.slot": "as-found", "spacecraft.0.slot.dey_m": 1}, "set spacecraft.0.slot={dey_m=...}"),
        ({"fault": {"kind": "reset"}}, "double the brackets"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)  # fmt: skip
def test_keys_that_cannot_work_are_named(changes, message):
    with pytest.raises(InputError) as refusal:
        load_scenario(EXAMPLE, changes)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "changes", "warning"),
    [
        (EXAMPLE, {"body": {"degree": 20}}, "only zonal terms are flown"),
        (EXAMPLE, {"body": {"order": 20}}, "body.degree is left out, so it is 2"),
        (EXAMPLE, {"epoch": "2150-01-01", "control.law": "none"}, "UT1 - UTC are assumed"),
        ("colocation", {"reference.nominal": False}, "leaves out holding a longitude"),
        ("lunar-pair", {"reference.nominal": True, "reference.weight": 1}, "will spend fuel on about"),
    ],
)  # fmt: skip
def test_what_the_truth_assumes_is_said(name, changes, warning):
    assert warning in warnings_of(read_values(name), changes)


def pair_210_km_apart(**first):
    orbit = {"a_m": 6.9e6, "e": 0.001, "i_deg": 97}
    ahead = {"name": "b", "elements": orbit | {"mean_anomaly_deg": 1.75}, "slot": "as-found"}
    fleet = [{"name": "a", "elements": orbit, **first}, ahead]
    return {"step_s": 30, "duration_s": 60, "spacecraft": fleet}


def test_a_slot_that_the_found_ones_would_cancel_is_refused():
    with pytest.raises(InputError, match=r"spacecraft\[0\].slot: would not move a"):
        load_scenario(pair_210_km_apart(slot={"dlambda_m": 500}))
    follower, leader = load_scenario(
        pair_210_km_apart(slot={"dlambda_m": 500}, weight=0)
    ).spacecraft
    assert follower.slot.dlambda_m - leader.slot.dlambda_m == pytest.approx(500)


def test_the_reference_is_at_a_chief_from_which_the_slots_are_found():
    scenario = load_scenario(pair_210_km_apart())
    assert scenario.spacecraft[1].slot.dlambda_m == pytest.approx(210e3, rel=0.01)
    assert "[reference] is far" not in warnings_of(pair_210_km_apart(), {})
