"""Settings that are allowed, but would silently do nothing."""

import pytest

from flockstep.sim.missions import mission_for
from flockstep.sim.missions.cautions import cautions
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.loading import bundled

ONE_TICK = {"duration_s": 25, "fault": []}
RESET = {"kind": "reset", "spacecraft": "sc1"}


def cautions_of(name, changes=None):
    return cautions(mission_for(load_scenario(name, changes)))


@pytest.mark.parametrize("name", bundled())
def test_a_bundled_scenario_draws_none(name):
    assert cautions_of(name) == []


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("ring", {"control.deadband_m": 50}, "law is ring, which ignores control.deadband_m"),
        ("mars-pair", {"control.tolerated_faults": 1}, "ignores control.tolerated_faults"),
        ("swarm", {"control.ring.semi_major_m": 50}, "mean-element, which ignores control.ring"),
        ("swarm", {**ONE_TICK, "fault": [{**RESET, "start_s": 1}]}, "before fault[0].start_s"),
        ("swarm", {**ONE_TICK, "command": [{"name": "noop", "at_s": 25}] * 3}, "at_s and 2 more"),
        ("swarm", {**ONE_TICK, "requirements.settle_s": 26}, "25 s, before requirements.settle_s"),
        ("mars-pair", {"spacecraft": [{"name": "sc1"}, {"name": "sc2"}]}, "at the same point"),
        ("cubesat-pair", {"thruster.propellant_kg": 1e-5}, "propellant gives 0.00441 N s"),
    ],
)
def test_what_does_nothing_is_named(name, changes, words):
    (caution,) = cautions_of(name, changes)
    assert words in caution


def test_a_spacecraft_in_another_plane_is_named_unless_it_belongs_there():
    def pair(**other):
        return {"spacecraft": [{"name": "sc1"}, {"name": "sc2", **other}]}

    tilted = {"di_deg": 2, "dmean_anomaly_deg": 0.01}
    (caution,) = cautions_of("leader-follower", pair(start_offset=tilted))
    assert "sc1 and sc2 start in orbit planes 2 deg apart" in caution
    assert "about 255 m/s" in caution  # 2 sin(1 deg) of the 7.3 km/s along the track
    assert cautions_of("leader-follower", pair(slot=tilted)) == []
    assert cautions_of("leader-follower", pair(start_offset=tilted, passive=True, weight=0)) == []


def test_a_law_with_no_python_may_tolerate_faults():
    scenario = load_scenario("swarm")
    assert scenario.control.tolerated_faults
    assert cautions(Mission(scenario)) == []


def test_the_last_tick_is_in_time():
    changes = {"fault": [RESET], "command": [{"name": "noop"}], "requirements.settle_s": 25}
    assert cautions_of("swarm", {**ONE_TICK, **changes}) == []
