"""The reference orbit, the slots and the centre mean what the spacecraft's own keys say."""

import numpy as np
import pytest

import flockstep
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.loading import read_values, to_values
from flockstep.sim.scenario.model import Reference
from tests.support import DATA, summary_of, warnings_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DISAGREEING = DATA / "cases/states-disagree-with-reference.toml"
COINCIDING = DATA / "cases/slots-coincide.toml"
WEIGHTED = DATA / "cases/centre-ignores-weights.toml"
FLEET = [
    {"name": "a", "slot": {"dlambda_m": 900, "dey_m": 300}},
    {"name": "b", "slot": {"dix_m": 400, "diy_m": -250}, "weight": 3},
]


def starts_of(values):
    return mission_for(load_scenario(values)).start_states()


def as_states(reference):
    """A formation in its slots about a reference, with no reference and its states given."""
    values = {"step_s": 10, "duration_s": 10, "spacecraft": FLEET}
    starts = starts_of({**values, "reference": reference})
    states = [{"position_m": state[:3], "velocity_m_s": state[3:]} for state in starts]
    return {**values, "spacecraft": [a | b for a, b in zip(FLEET, states, strict=True)]}


def test_keys_left_out_come_from_the_states():
    flight = flockstep.run(DISAGREEING)
    truth = flight.truth()
    normals = np.cross(truth.position_m[-1], truth.velocity_m_s[-1])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    assert flight.summary.passed
    assert load_scenario(DISAGREEING).reference.i_deg == pytest.approx(80.4, abs=0.1)
    # The slot's 300 m of diy, as the angle between the two planes.
    assert np.linalg.norm(np.cross(*normals)) * 7380191 == pytest.approx(300, abs=5)
    assert "far from" not in warnings_of(DISAGREEING)


@pytest.mark.parametrize("e", [0, 0.3])
@pytest.mark.parametrize(
    ("i_deg", "raan_deg"), [(0, 0), (0.5, 70), (63.4, 200), (90, 10), (97.8, 310)]
)
@pytest.mark.parametrize(
    "given", [(), ("a_m",), ("e", "argp_deg"), ("mean_anomaly_deg", "raan_deg")]
)
def test_spacecraft_in_their_slots_have_no_error_whatever_is_left_out(e, i_deg, raan_deg, given):
    whole = {"a_m": 1e7, "e": e, "i_deg": i_deg, "raan_deg": raan_deg, "argp_deg": 250, "mean_anomaly_deg": 200}  # fmt: skip
    values = as_states(whole) | ({"reference": {key: whole[key] for key in given}} if given else {})
    mission = mission_for(load_scenario(values))
    assert mission.measures(np.zeros(1), mission.start_states()[None])["error_m"].max() < 0.1
    assert all(getattr(mission.scenario.reference, key) == whole[key] for key in given)


def test_one_state_places_the_rest():
    values = as_states({"a_m": 7e6, "e": 0.01, "i_deg": 98, "raan_deg": 40})
    partly = {**values, "spacecraft": [values["spacecraft"][0], FLEET[1]]}
    np.testing.assert_allclose(starts_of(partly), starts_of(values), rtol=0, atol=0.01)


def test_defaults_stand_where_they_place_a_spacecraft_or_fit_the_states():
    assert load_scenario(COINCIDING).reference == Reference(6878137)
    mixed = {"spacecraft.b": {"name": "b"}}
    assert load_scenario(DISAGREEING, mixed).reference == Reference(7380191)
    assert "far from the spacecraft's states" in warnings_of(DISAGREEING, mixed)


@pytest.mark.parametrize("law", ["mean-element", "none"])
def test_a_reference_that_is_given_whole_is_kept_with_a_warning(law):
    stored = to_values(load_scenario(DISAGREEING, {"control.law": law}))
    stored["reference"] = to_values(load_scenario(COINCIDING))["reference"]
    assert load_scenario(stored).reference == Reference(6878137)
    assert "i_deg = 80.4" in warnings_of(stored)


def test_with_no_states_a_reference_is_needed():
    with pytest.raises(flockstep.InputError, match=r"reference\.a_m: is missing.*position_m"):
        load_scenario({**read_values(WEIGHTED), "reference": {"i_deg": 5}})


def test_slots_that_coincide_draw_a_warning():
    assert "t and i coincide, so the law will drive them together" in warnings_of(COINCIDING)
    apart = {"spacecraft.i.slot": {"dlambda_m": 17}}
    assert "coincide" not in warnings_of(COINCIDING, apart)
    move = {"name": "set_slot", "at_s": 600, "arguments": {"subject": "i", "slot": {}}}
    assert "coincide from 600 s" in warnings_of(COINCIDING, {**apart, "command": [move]})
    swap = {**move, "arguments": {"subject": "t", "slot": {"dlambda_m": 17}}}
    assert "coincide" not in warnings_of(COINCIDING, {**apart, "command": [move, swap]})


@pytest.mark.parametrize(("weight", "share"), [(0, 1), (3, 0.25)])
def test_the_centre_respects_the_weights(weight, share):
    flight = flockstep.run(WEIGHTED, changes={"spacecraft.chaser.weight": weight, "duration_s": 10})
    chaser = flight.telemetry("measures")[1]
    position_m = [chaser[key] for key in ("radial_m", "along_track_m", "cross_track_m")]
    assert position_m == pytest.approx(share * np.array([10, -100, 5]), abs=0.01)


def test_the_centre_follows_a_commanded_weight():
    command = {"name": "set_weight", "at_s": 10, "arguments": {"subject": "chaser", "weight": 1}}
    flight = flockstep.run(WEIGHTED, changes={"command": [command], "duration_s": 20})
    along_m = flight.telemetry("measures")["along_track_m"][1::2]
    assert along_m == pytest.approx([-100, -50, -50], abs=0.1)


def test_a_drift_from_states_can_be_judged_with_no_reference():
    values = as_states({"a_m": 7e6, "i_deg": 98})
    assert summary_of(values, {"control.law": "none", "requirements.final_error_m": 1}).passed
