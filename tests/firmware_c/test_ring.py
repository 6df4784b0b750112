"""The ring paper's scalar example, and the ring law packet by packet."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from flockstep import theory
from flockstep.onboard.core import FlightComputer
from tests.support import Bench, events_in


def four_agents(tolerated_faults, *, first_lies):
    """Section II.D: each takes the mean of its own value and those that the core's filter keeps."""
    values = np.array([1.0, 2.0, 3.0, 4.0])
    for _ in range(200):
        values = np.array(
            [values[theory.wmsr_keep(values, own, tolerated_faults)].mean() for own in values]
        )
        if first_lies:
            values[0] = 1.0
    return values


def test_four_honest_agents_agree_on_their_mean():
    assert four_agents(0, first_lies=False) == pytest.approx(2.5)


def test_a_constant_liar_captures_them():
    assert four_agents(0, first_lies=True) == pytest.approx(1.0)


def test_the_filter_rescues_them():
    honest = four_agents(1, first_lies=True)[1:]
    assert np.ptp(honest) < 1e-12
    assert 2 <= honest[0] <= 4


class RingBench(Bench):
    """The first spacecraft of `ring`, which flies beside the centre under the force that it asks for."""

    def __init__(self, phase_law="consensus", **changes):
        settings = {f"control.ring.{key}": value for key, value in changes.items()}
        super().__init__("ring", {"control.ring.phase_law": phase_law, **settings}, primed=False)
        self.own, self.centre = self.mission.start_states()[[0, -1]]
        self.thrust_m_s2 = np.zeros(3)

    def flown(self, state, thrust_m_s2):
        def rate(_, at):
            gravity_m_s2 = -self.mission.body.mu_m3_s2 * at[:3] / np.linalg.norm(at[:3]) ** 3
            return [*at[3:], *(gravity_m_s2 + thrust_m_s2)]

        return solve_ivp(rate, (0, self.scenario.step_s), state, rtol=1e-12, atol=1e-9).y[:, -1]

    def tick(self, *, sees=True, own_error=0.0, seen_error=0.0, heard=()):
        said = [
            self.packet("broadcast", spacecraft=n + 1, has_values=1, can_thrust=1, values_m=values)
            for n, values in enumerate(heard)
        ]
        self.own, self.centre = self.flown(self.own, self.thrust_m_s2), self.flown(self.centre, 0.0)
        packets = [self.next_tick(), self.fix(self.own + own_error), *said]
        seen = self.centre - self.own + seen_error
        if sees:
            fields = {"subject": 255, "position_m": seen[:3], "velocity_m_s": seen[3:]}
            packets.append(self.packet("relative_fix", **fields))
        answer = self.send(*packets)
        self.thrust_m_s2 = np.divide(
            answer["thrust"][0]["force_n"], self.scenario.spacecraft[0].mass_kg
        )
        return answer


FORMED = {"start_about": "place", "start_spread_m": 100, "start_spread_m_s": 0.1}


def thrusts(answer):
    return any(answer["thrust"][0]["force_n"])


def test_thrust_waits_for_a_second_reading_of_the_centre_also_after_a_reset():
    bench = RingBench()
    assert [thrusts(bench.tick()) for _ in range(2)] == [False, True]
    assert bench.command("reset") == "accepted"
    assert [thrusts(bench.tick()) for _ in range(2)] == [False, True]


@pytest.mark.parametrize(
    ("trouble", "event"),
    [
        ({"sees": False}, "centre_missing"),
        ({"seen_error": 1e300}, "centre_jumped"),
        ({"seen_error": np.array([1e6, 0, 0, 0, 0, 0])}, "centre_jumped"),
        ({"seen_error": np.array([0, 0, 2000, 0, 0, 0])}, "centre_jumped"),
        ({"own_error": np.array([2000, 0, 0, 0, 0, 0])}, "fix_rejected"),
        ({"own_error": np.array([-1e6, 0, 0, 0, 0, 0])}, "fix_invalid"),
    ],
)
@pytest.mark.parametrize("start", [{}, FORMED], ids=["violent", "formed"])
def test_bad_navigation_never_becomes_thrust(trouble, event, start):
    """It flies on the coasted track, as if the reading had been sound. At 1 km/s, it may wait."""
    bench, sound = RingBench(**start), RingBench(**start)
    for one in (bench, sound) * 4:
        one.tick()
    assert event in events_in(bench.tick(**trouble))
    sound.tick()
    apart_m_s2 = np.linalg.norm(bench.thrust_m_s2 - sound.thrust_m_s2)
    waits = not start and not bench.thrust_m_s2.any()
    assert waits or apart_m_s2 < 1e-3 * np.linalg.norm(sound.thrust_m_s2)


@pytest.mark.parametrize("phase_law", ["consensus", "paper"])
@settings(max_examples=25)
@given(st.lists(st.lists(st.floats(-1e13, 1e13), min_size=6, max_size=6), max_size=2))
def test_two_voices_alone_move_nothing(phase_law, heard):
    told, alone = RingBench(phase_law), RingBench(phase_law)
    for bench in (told, alone) * 2:
        bench.tick()
    force_n = told.tick(heard=heard)["thrust"][0]["force_n"]
    assert force_n == pytest.approx(alone.tick()["thrust"][0]["force_n"], rel=1e-12)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"normal": [0, 0, 0]}, "bad_ring_axes"),
        ({"major_axis": [0, 1, 0.01]}, "bad_ring_axes"),
        ({"semi_minor_m": 6001.0}, "bad_ring_axes"),
        ({"major_axis": [3, 4, 0.001]}, "accepted"),
    ],
)
def test_the_core_checks_the_ring_itself(change, reason):
    bench = Bench("ring")
    bench.time_ns, bench.computer = 0, FlightComputer()
    bench.send(*bench.configuration[:-3])
    (_, config), (_, pattern) = bench.mission.configuration(0)
    assert bench.command("ring_config", **{**config, **change}) == reason
    assert bench.command("start") == "incomplete"
    assert bench.command("ring_pattern", **pattern) == "accepted"
    assert bench.command("start") == ("accepted" if reason == "accepted" else "incomplete")
