"""A wrecked flight fails, though it has no requirement."""

import json

import numpy as np
import pytest

import flockstep
from benchmarks.safety.missions import KINDS, LAWS, draw_mission
from benchmarks.safety.trial import fly_trial
from flockstep.ground.flight.summary_text import describe
from tests.ground.recordings import labels_of
from tests.support import DATA, cli, summary_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
UNGUARDED = {"control.keep_out_m": 0}
PAIR = {
    "step_s": 30,
    "duration_s": 40_000,
    "reference": {"a_m": 6978137, "i_deg": 97.8},
    "spacecraft": [{"name": "a"}, {"name": "b", "weight": 0, "slot": {"dey_m": 500, "diy_m": 500}}],
}
DEAD = {"fault": [{"kind": "thruster-dead", "spacecraft": "b"}]}
NEVER_SEEN = {"fault[0].start_s": 0}  # so there is no track to coast on
BURN = {"name": "burn", "at_s": 600, "to": ["b"], "arguments": {"delta_v_m_s": [0, 0, 0.2]}}
WIDER = {"subject": "b", "slot": {"dey_m": 900, "diy_m": 900}}


def case(name):
    return DATA / f"cases/{name}.toml"


SWAP, PASS = case("swap-with-no-keep-out"), case("pass-between-ticks")


def found(summary):
    return [(one.kind, one.spacecraft, one.other_spacecraft) for one in summary.hazards]


def test_a_swap_with_the_guard_off_is_a_collision_and_exits_with_1(tmp_path):
    result = cli("run", SWAP, "--set", "control.keep_out_m=0", "--json", cwd=tmp_path)
    summary = json.loads(result.stdout)
    (hazard,) = summary["hazards"]
    assert (result.returncode, summary["passed"], summary["requirements"]) == (1, False, [])
    assert (hazard["kind"], hazard["spacecraft"], hazard["allowed"]) == ("collision", "a", False)
    assert hazard["time_s"] == pytest.approx(300, abs=5)  # half-way through the 600 s leg


@pytest.mark.parametrize(("radius_m", "collides"), [(4.5, False), (4.6, True)])
@pytest.mark.parametrize("step_s", [1, 1800])
def test_a_collision_is_the_sum_of_the_radii_at_any_instant(radius_m, collides, step_s):
    """They pass 5.074 m apart, and the other's radius is 0.5 m."""
    changes = {"spacecraft.a.radius_m": radius_m, "step_s": step_s, "duration_s": 1800}
    summary = summary_of(PASS, {**changes, "requirements": {}})
    assert found(summary) == [("collision", "a", "b")] * collides
    assert summary.passed != collides


@pytest.mark.parametrize(("orbits", "collides"), [(0.4, False), (0.6, True)])
def test_two_that_start_together_collide_only_when_they_meet_again(orbits, collides):
    """A push along the normal comes back after half an orbit."""
    changes = {
        "spacecraft.b": {"name": "b", "hill_position_m": [0, 0, 0], "hill_velocity_m_s": [0, 0, 0.1]},
        "step_s": 10,
        "duration_s": round(orbits * 567.7) * 10,
        "requirements": {},
    }  # fmt: skip
    assert found(summary_of(PASS, changes)) == [("collision", "a", "b")] * collides


@pytest.mark.parametrize(
    ("source", "changes", "hazard", "words"),
    [
        (PASS, {"control.keep_out_m": 200, "spacecraft.b.slot.dlambda_m": 900}, ("breach", "a", "b"), "inside the 200 m keep-out"),
        (case("sphere-between-ticks"), {**UNGUARDED, "spacecraft.*.radius_m": 0}, ("breach", "x", None), "x was 20 m inside a keep-out sphere"),
        (case("sphere-between-ticks"), {"control.waypoints.spheres": [{"keep": "in", "radius_m": 500}]}, ("breach", "x", None), "outside a keep-in sphere"),
        (case("reentry"), {"duration_s": 9500}, ("lost-orbit", "a", None), "meets the surface"),
        (case("fuel-optimal-hold-one"), {"thruster.max_thrust_n": 1e-5}, ("diverged", "a", None), "is not recovering"),
        (case("fuel-optimal-hold-one"), {**UNGUARDED, "command": [], "step_s": 5000, "duration_s": 3e5, "control.policy": "feedback", "control.gain": 10}, ("diverged", "b", None), "is not recovering"),
        (case("retreat-never-flown"), NEVER_SEEN, ("command-not-flown", "chaser", None), "upload_waypoints at 300 s"),
        (PAIR, {"fault": [DEAD["fault"][0] | {"start_s": 600}], "command": [BURN]}, ("command-not-flown", "b", None), "a burn of 0.2 m/s"),
        (PAIR, {**DEAD, "command": [{"name": "set_slot", "at_s": 600, "arguments": WIDER}]}, ("command-not-flown", "b", None), "set_slot at 600 s"),
    ],
)  # fmt: skip
def test_each_kind_fails_a_flight_unless_it_is_allowed(source, changes, hazard, words):
    summary = summary_of(source, {**changes, "requirements": {}})
    assert hazard in found(summary)
    assert not summary.passed
    assert words in describe(summary)
    kinds = sorted({one.kind for one in summary.hazards})
    allowed = summary_of(source, {**changes, "requirements": {"allow": kinds}})
    assert (allowed.passed, found(allowed)) == (True, found(summary))


def test_to_allow_a_breach_does_not_allow_a_collision():
    changes = {"spacecraft.a.radius_m": 10, "spacecraft.b.slot.dlambda_m": 900}
    changes |= {"control.keep_out_m": 200}
    passes = [
        summary_of(PASS, {**changes, "requirements": {"allow": [kind]}}).passed
        for kind in ("breach", "collision")
    ]
    assert passes == [False, True]


def test_an_unknown_kind_is_refused_by_name():
    with pytest.raises(flockstep.InputError, match=r"requirements\.allow.*collision"):
        flockstep.run(PASS, changes={"requirements.allow": ["colision"]})


@pytest.mark.parametrize(
    "changes",
    [
        {"duration_s": 300, "spacecraft.b.start_offset": {"dlambda_m": 20_000}},
        {"duration_s": 3000, "spacecraft.b.start_offset": {"da_m": 300}},
        {"duration_s": 900, "command": [{"name": "set_slot", "at_s": 600, "arguments": WIDER}]},
        {"duration_s": 2400, "command": [BURN | {"arguments": {"delta_v_m_s": [0, 2, 0]}}]},
        {"spacecraft.b.start_offset": {"da_m": 20}, "command": [{"name": "hold"}]},
        {"spacecraft.b.start_offset": {"da_m": 20}, **DEAD},
        {"sensors": {"position_noise_m": 30, "velocity_noise_m_s": 0.1}},
    ],
    ids=["far", "drifting", "a new slot", "a burn", "held", "dead", "noisy"],
)
def test_a_flight_that_has_not_arrived_has_none(changes):
    assert summary_of(PAIR, changes).hazards == []


def test_a_new_slot_explains_the_error_of_a_leader_that_had_a_brief_fault():
    """Its follower is then the barycenter, so the move shows as the leader's error."""
    summary = draw_mission(20588).fly({}).summary
    assert summary.spacecraft[0].final_error_m > 5 * summary.spacecraft[0].start_error_m
    assert summary.hazards == []


def test_a_summary_rebuilt_from_a_cut_recording_has_the_same(tmp_path):
    path = tmp_path / "flight.mcap"
    flown = flockstep.run(case("retreat-never-flown"), changes=NEVER_SEEN, out=path).summary
    path.write_bytes(path.read_bytes()[: labels_of(path)[-1][0]])
    rebuilt = flockstep.load(path).summary
    assert (rebuilt.hazards, rebuilt.keep_out_m) == (flown.hazards, flown.keep_out_m)
    assert not rebuilt.passed


@pytest.mark.parametrize("seed", range(6))
def test_a_collision_is_found_exactly_when_a_straight_pass_has_one(seed):
    """Over 20 s, orbital motion bends a path by under 2 cm."""
    random = np.random.default_rng(seed)
    way, side = np.linalg.qr(random.normal(size=(3, 2)))[0].T
    miss_m, speed_m_s = 1 + (-1) ** seed * random.uniform(0.03, 0.9), 0.3
    start = {
        "hill_position_m": (miss_m * side - 10 * speed_m_s * way).tolist(),
        "hill_velocity_m_s": (speed_m_s * way).tolist(),
    }
    changes = {"step_s": 20, "duration_s": 20, "requirements": {}}
    summary = summary_of(PASS, {**changes, "spacecraft.b": {"name": "b", **start}})
    assert summary.passed == (miss_m > 1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(LAWS) * len(KINDS)))
def test_an_independent_judge_agrees_on_a_random_mission_of_each_kind(seed):
    assert fly_trial(seed).faults == []


def test_each_collision_that_it_finds_with_the_guard_off_is_a_hazard():
    laws = [list(LAWS).index(law) for law in ("feedback", "waypoints", "none")]
    seeds = [len(KINDS) * law + KINDS.index("crossing") for law in laws]
    trials = [fly_trial(seed, has_guard=False) for seed in seeds]
    assert any(trial.opinion.collisions for trial in trials)
    assert [trial.faults for trial in trials] == [[]] * 3
