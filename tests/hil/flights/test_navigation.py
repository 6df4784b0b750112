"""The one test for wild and stuck readings, under every law."""

import numpy as np
import pytest

import flockstep
from flockstep.ground.flight.runner import fly
from flockstep.onboard.codec import apid_of
from flockstep.sim.missions.loading import load_scenario
from tests.support import CODEC, MeddlingFleet, changed, summary_of

SHORT = {
    "swarm": {"duration_s": 2500, "thruster": {}},
    "ring-realistic": {"duration_s": 1500, "thruster": {}},
    "mars-pair": {"duration_s": 300},
    "inspection": {"duration_s": 1000, "thruster": {}},
}
APIDS = {name: packet.apid for name, packet in CODEC.dictionary.packets.items()}


def spent_m_s(summary):
    return np.array([craft.delta_v_m_s for craft in summary.spacecraft])


def test_a_wild_first_fix_leaves_nothing_behind():
    fault = {"kind": "sensor-wild", "spacecraft": "sc2", "end_s": 25}
    summary = summary_of("swarm", {"thruster": {}, "fault": [fault]})
    assert summary.spacecraft[1].delta_v_m_s == pytest.approx(0.18, abs=0.01)


@pytest.mark.parametrize("sensor", ["fix", "relative"])
def test_a_wild_first_reading_is_never_steered_by(sensor):
    fault = {"kind": "sensor-wild", "spacecraft": "sc2", "end_s": 1, "sensor": sensor}
    summary = summary_of("mars-pair", {"fault": [fault], "duration_s": 600})
    assert max(craft.peak_thrust_n for craft in summary.spacecraft) < 0.004


@pytest.mark.parametrize("name", SHORT)
@pytest.mark.parametrize("sensor", ["fix", "relative"])
@pytest.mark.parametrize("kind", ["sensor-wild", "sensor-stuck"])
@pytest.mark.parametrize("when", ["start", "reset", "flight"])
def test_a_bad_sensor_costs_no_fuel(name, sensor, kind, when):
    if (name, sensor) == ("swarm", "relative"):
        with pytest.raises(flockstep.InputError, match=r"fault\[0\].sensor: this law has no rel"):
            load_scenario(name, {"fault": [{"kind": kind, "spacecraft": "sc1", "sensor": sensor}]})
        return
    scenario = load_scenario(name)
    start_s = 0 if when == "start" else 20 * scenario.step_s
    during = {"spacecraft": scenario.names[0], "start_s": start_s}
    others = [{"kind": "reset", **during}] if when == "reset" else []
    during |= {"end_s": start_s + 5 * scenario.step_s, "sensor": sensor}
    bad, silent = (
        summary_of(name, {**SHORT[name], "fault": [{"kind": one, **during}, *others]})
        for one in (kind, "sensor-silent")
    )
    assert np.all(spent_m_s(bad) <= 1.1 * spent_m_s(silent) + 1e-4)


@pytest.mark.parametrize("name", SHORT)
def test_a_restart_forgets_all_that_came_of_the_discredited_fixes(name):
    """The first ten fixes agree with each other, but are of an orbit 2 km away. Thrust is held until
    well after, so the flight must then be that of a spacecraft that heard nothing before.
    """
    step_s = load_scenario(name).step_s
    commands = [{"name": "hold"}, {"name": "resume", "at_s": 12 * step_s}]
    changes = {**SHORT[name], "fault": [], "command": commands, "sensors": {}, "crosslink": {}}
    scenario = load_scenario(name, changes)

    def flown(is_misled):
        def meddle(receiver, packet):
            if receiver != 0 or apid_of(packet) not in (APIDS["fix"], APIDS["prior_reading"]):
                return packet
            said = CODEC.decode(packet)
            if said.time_ns >= 10 * scenario.step_ns or said.fields.get("subject", 0) != 0:
                return packet
            turn = np.array([[1, -3e-4, 0], [3e-4, 1, 0], [0, 0, 1]]) @ np.diag(
                [1 - 4.5e-8] * 2 + [1]
            )
            wrong = {key: turn @ said[key] for key in ("position_m", "velocity_m_s")}
            return changed(packet, **wrong) if is_misled else None

        return fly(scenario, MeddlingFleet(len(scenario.names), meddle))

    misled, silent = flown(True), flown(False)
    assert misled.events["navigation_restarted"] == 1
    assert spent_m_s(misled)[0] == pytest.approx(spent_m_s(silent)[0], rel=0.05)


@pytest.mark.parametrize("name", SHORT)
def test_a_sensor_that_is_slower_than_the_tick_is_used(name):
    scenario = load_scenario(name, {**SHORT[name], "fault": []})

    def every_third(receiver, packet):
        is_fix = receiver == 0 and apid_of(packet) == APIDS["fix"]
        return None if is_fix and CODEC.decode(packet).sequence % 3 else packet

    summary = fly(scenario, MeddlingFleet(len(scenario.names), every_third))
    assert "fix_rejected" not in summary.events
    assert spent_m_s(summary)[0] > 0


@pytest.mark.parametrize("step_s", [0.001, 600, 7000, 86400])
@pytest.mark.parametrize("orbit", [{}, {"reference.a_m": 24400e3, "reference.e": 0.7}])
def test_sound_fixes_are_trusted_at_any_tick(step_s, orbit):
    changes = {"step_s": step_s, "duration_s": 12 * step_s, "fault": [], "thruster": {}, **orbit}
    assert not {"fix_rejected", "fix_stuck"} & summary_of("swarm", changes).events.keys()
