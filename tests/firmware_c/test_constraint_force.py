"""One tick of the constraint law in the C core, against NumPy and against bad input."""

import itertools
import math

import numpy as np
import pytest

from flockstep.errors import InputError
from flockstep.onboard.core import FlightComputer
from flockstep.sim.astro.bodies import MARS
from flockstep.sim.missions.loading import load_scenario
from tests.firmware_c.constraint_support import (
    HOLD,
    answers,
    between,
    error_m,
    force_n,
    gravity_m_s2,
    sense,
    udwadia_kalaba,
)
from tests.support import CODEC, Bench, events_in


def random_formation(random, size, spread_m=1000.0):
    """Turning about the body's centre as one rigid piece, but for a little noise."""
    up, normal, _ = np.linalg.qr(random.standard_normal((3, 3)))[0]
    radius_m = random.uniform(3.8e6, 5e6)
    spin_rad_s = MARS.mean_motion_rad_s(radius_m) * (normal + random.uniform(-1, 1) * up)
    positions_m = radius_m * up + spread_m * random.standard_normal((size, 3))
    velocities_m_s = np.cross(spin_rad_s, positions_m) + random.normal(0, 1e-4, (size, 3))
    return np.hstack([positions_m, velocities_m_s])


def random_problem(random, count_of):
    size = int(random.integers(2, 9))
    states, time_s = random_formation(random, size), float(random.integers(0, 1e5))
    fleet = [
        {
            "name": f"sc{n + 1}",
            "mass_kg": 10 ** random.uniform(1, 3),
            "passive": bool(n > 0 and random.random() < 0.25),
        }
        for n in range(size)
    ]
    pairs = [
        (i + 1, j + 1)
        for i, j in itertools.permutations(range(size), 2)
        if not (fleet[i]["passive"] and fleet[j]["passive"])
    ]
    constraints = []
    for pair in random.choice(pairs, count_of(size)):
        one = between(*pair, kind="radius" if random.random() < 0.2 else "distance")
        if random.random() < 0.3:
            wave = str(random.choice(["sine", "rectified"]))
            one |= {"amplitude_m": random.uniform(-1, 1), "period_s": 7777.7, "wave": wave}
        one["value_m"] = float(error_m(one, states[:, :3], time_s) + random.normal(0, 1e-3))
        constraints.append(one)
    return constraints, fleet, states, time_s


def compare(constraints, fleet, states, time_s):
    """The matrix's rank and the events, once the forces agree. None if the rank is in doubt."""
    free_m_s2 = gravity_m_s2(states[:, :3], time_s)
    expected_n, singular = udwadia_kalaba(constraints, fleet, states, time_s, free_m_s2)
    if np.any((singular > 2e-7) & (singular < 0.03)):
        return None
    said = answers({"spacecraft": fleet, HOLD: constraints}, states, time_s)
    forces_n = np.array([force_n(answer) for answer in said])
    assert np.abs(forces_n - expected_n).max() < 3e-4 * np.abs(expected_n).max()
    assert not forces_n[[craft["passive"] for craft in fleet]].any()
    return np.sum(singular > 1e-5), events_in(said[0])


@pytest.mark.parametrize(
    ("count_of", "least_compared", "least_redundant"),
    [(lambda size: size, 30, 0), (lambda size: min(36, 6 * size), 20, 20)],
    ids=["few", "redundant"],
)
def test_the_force_is_numpys_pseudo_inverse(count_of, least_compared, least_redundant):
    random = np.random.default_rng(1)
    is_redundant = []
    for _ in range(40):
        problem = random_problem(random, count_of)
        if outcome := compare(*problem):
            is_redundant.append(outcome[0] < len(problem[0]))
    assert len(is_redundant) >= least_compared
    assert sum(is_redundant) >= least_redundant


def test_contradictory_constraints_give_least_squares_and_an_event():
    random = np.random.default_rng(2)
    compared = 0
    for _ in range(20):
        constraints, *rest = random_problem(random, lambda size: size - 1)
        constraints.append({**constraints[0], "value_m": constraints[0]["value_m"] + 0.1})
        if outcome := compare(constraints, *rest):
            assert outcome[1] == ["constraints_conflict"]
            compared += 1
    assert compared >= 15


@pytest.mark.parametrize(("degree", "order"), [(0, 0), (2, 0), (2, 2), (3, 1), (4, 0), (4, 4)])
def test_on_board_gravity_is_the_potentials_slope(degree, order):
    """Far apart, so that leaving out any one degree or order shows in the force."""
    random = np.random.default_rng(3)
    fleet = [{"name": f"sc{n}", "mass_kg": 100.0} for n in (1, 2)]
    model = {"control.constraint.gravity_degree": degree, "control.constraint.gravity_order": order}
    over_the_pole = np.array([[0, 0, 3.8e6, 3400, 0, 0], [1e5, 0, 3.8e6, 3400, 0, -3400 / 38]])
    for states in [over_the_pole, *(random_formation(random, 2, 5e4) for _ in range(5))]:
        time_s = float(random.integers(0, 1e5))
        hold = [between(1, 2, value_m=float(np.linalg.norm(states[0, :3] - states[1, :3])))]
        free_m_s2 = gravity_m_s2(states[:, :3], time_s, degree, order)
        expected_n = udwadia_kalaba(hold, fleet, states, time_s, free_m_s2)[0][0]
        said = answers({"spacecraft": fleet, HOLD: hold, **model}, states, time_s)
        assert np.linalg.norm(force_n(said[0])) == pytest.approx(
            np.linalg.norm(expected_n), abs=1e-5
        )


@pytest.fixture
def rhombus():
    bench = Bench("mars-rhombus", index=1)
    return bench, bench.mission.start_states()


def coasted(states, time_s):
    """Near enough to free flight for a few seconds."""
    free_m_s2 = gravity_m_s2(states[:, :3], 0.0)
    rates = np.hstack([states[:, 3:] + free_m_s2 * time_s / 2, free_m_s2])
    return states + rates * time_s


def test_an_unseen_spacecrafts_constraints_are_left_out(rhombus):
    bench, states = rhombus
    answer = sense(bench, states, unseen=[3])
    assert [(e["event"], e["subject"]) for e in answer["event"]] == [("member_unseen", 3)]
    assert answer["constraint"][0]["constraints_used"] == 5
    assert 0 < np.linalg.norm(force_n(answer)) < 1


@pytest.mark.parametrize("column", [0, 4])
@pytest.mark.parametrize("wrong", [math.nan, math.inf, 1e300, -3.7e6, 5000.0])
def test_a_wild_relative_fix_never_becomes_thrust(rhombus, column, wrong):
    bench, states = rhombus
    sense(bench, states)
    wild = coasted(states, 1.0)
    wild[3, column] += wrong
    answer = sense(bench, wild)
    assert {"fix_invalid", "relative_fix_rejected"} & {*events_in(answer)}
    assert answer["constraint"][0]["constraints_used"] == 8  # on the coasted track
    assert np.linalg.norm(force_n(answer)) < 1
    sense(bench, coasted(states, 2.0))
    assert sense(bench, coasted(states, 3.0))["constraint"][0]["constraints_used"] == 8


def test_two_spacecraft_at_one_point_fire_nothing():
    bench = Bench("mars-rhombus", {"control.keep_out_m": 0}, index=1)
    states = bench.mission.start_states()
    states[0] = states[1]
    answer = sense(bench, states)
    assert "demand_invalid" in events_in(answer)
    assert not force_n(answer).any()
    assert math.isnan(answer["constraint"][0]["force_n"])


def test_a_tick_with_no_fix_is_answered_with_no_thrust(rhombus):
    bench, _ = rhombus
    answer = bench.send(bench.next_tick())
    assert answer["status"][0]["mode"] == "no_navigation"
    assert not force_n(answer).any()


@pytest.mark.parametrize(("gain", "scale"), [(0.5, 0.25), (2, 4), (100, 25)])
def test_set_gain_scales_the_bandwidth_as_far_as_is_stable(gain, scale):
    bench = Bench("mars-pair", {f"{HOLD}.0.value_m": 1010.0})
    assert bench.command("set_gain", gain=gain) == "accepted"
    pull_n = np.linalg.norm(force_n(sense(bench, bench.mission.start_states())))
    assert pull_n == pytest.approx(500 * 0.03 * 10 * scale, rel=1e-3)


def first_refusal(packets):
    computer = FlightComputer()
    for packet in packets:
        fields = {"time_ns": 0, "spacecraft": 0, **packet[1]}
        answer = CODEC.decode_all(computer.step(CODEC.encode(packet[0], **fields)))
        if (reason := next(p for p in answer if p.name == "ack")["reason"]) != "accepted":
            return reason
    return None


def pair_configuration():
    return [(p.name, dict(p.fields)) for p in map(CODEC.decode, Bench("mars-pair").configuration)]


@pytest.mark.parametrize(
    ("name", "fields", "reason"),
    [
        ("constraint_config", {}, None),
        ("constraint_config", {"alpha_per_s": 1.1}, "unstable_gains"),
        ("constraint_config", {"beta_per_s2": 0.21}, "unstable_gains"),
        ("constraint_config", {"alpha_per_s": math.nan}, "out_of_range"),
        ("constraint_config", {"constraint_count": 3}, "incomplete"),
        ("constraint_config", {"constraint_count": 1}, "inconsistent"),
        ("constraint_config", {"constraint_count": 37}, "out_of_range"),
        ("constraint_config", {"masses_kg": [1000] + [0] * 7}, "incomplete"),
        ("constraint_config", {"passive_mask": 1}, "inconsistent"),
        ("constraint_entry", {"index": 36}, "out_of_range"),
        ("constraint_entry", {"second": 2}, "unknown_member"),
        ("constraint_entry", {"second": 0}, "bad_constraint"),
        ("constraint_entry", {"value_m": 0}, "bad_constraint"),
        ("constraint_entry", {"amplitude_m": 1000, "period_s": 100}, "bad_constraint"),
        ("constraint_entry", {"amplitude_m": 1, "period_s": 7}, "bad_constraint"),
        ("gravity_config", {"degree": 5}, "out_of_range"),
        ("gravity_config", None, "incomplete"),
    ],
)
def test_the_core_checks_its_configuration(name, fields, reason):
    packets = [
        (one, given | (fields if one == name else {}))
        for one, given in pair_configuration()
        if one != name or fields is not None
    ]
    assert first_refusal(packets) == reason


def test_the_core_refuses_a_constraint_between_passive_spacecraft():
    packets = pair_configuration()
    dict(packets)["thruster_config"]["fitted"] = 0
    dict(packets)["constraint_config"]["passive_mask"] = 3
    assert first_refusal(packets) == "bad_constraint"


def test_the_core_refuses_nine_spacecraft():
    *packets, start = pair_configuration()
    dict(packets)["configure"]["formation_size"] = 9
    members = [("member", dict(packets)["member"] | {"subject": n}) for n in range(9)]
    assert first_refusal([*packets, *members, start]) == "too_many"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"spacecraft": [{"name": f"sc{n}"} for n in range(9)]}, "at most 8, not 9"),
        ({"control.constraint": {}}, "control.constraint.hold: is missing"),
        ({HOLD: [between(1, 2, value_m=1)] * 37}, "1 to 36 entries"),
        ({HOLD: [between(1, 3, value_m=1)]}, r"hold\[0\].between: unknown spacecraft 'sc3'"),
        ({HOLD: [between(1, 1, value_m=1)]}, "two different spacecraft"),
        ({HOLD: [between(1, 2)]}, "must stay above 0"),
        ({HOLD: [between(1, 2, value_m=1, amplitude_m=2, period_s=99)]}, "not reach -1"),
        ({HOLD: [between(1, 2, value_m=3, amplitude_m=2)]}, "period_s: .* at least 8 s"),
        ({"spacecraft.*.passive": True}, "both are passive"),
        ({"step_s": 10}, "alpha_per_s: must be at most 0.1 "),
        ({"control.constraint.alpha_per_s": 0}, "beta_per_s2: must be at most 0 "),
        ({"control.constraint.gravity_degree": 5}, "gravity_degree: must be .* up to 4"),
    ],
)
def test_a_bad_scenario_names_its_key(changes, message):
    with pytest.raises(InputError, match=message):
        load_scenario("mars-pair", changes)
