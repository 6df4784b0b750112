"""Passive safety, judged from one run, against brute force and Clohessy and Wiltshire."""

import math

import numpy as np
import pytest

from benchmarks import thrust_losses
from flockstep.errors import InputError
from flockstep.ground.campaign.outcome import fly_run
from flockstep.ground.flight.summary_text import describe
from flockstep.sim.environment.pair_coasts import least_coasting_distance_m
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scoring.concerns import concerns
from flockstep.sim.scoring.judge import Judge
from flockstep.sim.scoring.passive_safety import ThrustLosses
from tests.support import summary_of

A_M = 6_778_137.0
RATE_RAD_S = math.sqrt(3.986004418e14 / A_M**3)


def hop(fraction=0.45, **changes):
    """One radial burn, within one tick, from 1 km behind. A quarter of n times that would hit."""
    burn = {"delta_v_m_s": [-fraction * 1000 * RATE_RAD_S, 0, 0]}
    return {
        "step_s": 10,
        "duration_s": 100,
        "body": {"degree": 0},
        "reference": {"a_m": A_M, "i_deg": 51.6},
        "thruster": {"max_thrust_n": 20},
        "control": {"law": "none", "keep_out_m": 0},
        "requirements": {"passive_safety_m": 20},
        "spacecraft": [
            {"name": "target", "passive": True},
            {"name": "chaser", "mass_kg": 100, "slot": {"dlambda_m": -1000}},
        ],
        "command": [{"name": "burn", "at_s": 20, "to": ["chaser"], "arguments": burn}],
        **changes,
    }


def test_a_burn_that_sweeps_through_the_target_within_a_tick_is_found():
    summary = summary_of(hop())
    worst, (verdict,) = summary.passive_safety, summary.requirements
    assert (worst.spacecraft, worst.other_spacecraft) == ("chaser", "target")
    assert worst.time_s == pytest.approx(20 + 250 * RATE_RAD_S / 0.2, abs=0.02)
    assert worst.distance_m < 1
    assert not verdict.met
    assert not summary.passed
    assert (verdict.measured, verdict.time_s) == (worst.distance_m, worst.time_s)
    assert worst.horizon_s == pytest.approx(2 * math.tau / RATE_RAD_S)
    # Before the burn it rests, and after it the ellipse goes round the target.
    assert worst.distances_m[1] == pytest.approx(1000, rel=0.01)
    assert worst.distances_m[3] > 400
    assert "if chaser loses its thrust at 21 s" in describe(summary)


def test_a_hop_that_falls_short_is_safe_by_what_it_falls_short():
    summary = summary_of(hop(0.2))
    assert summary.passive_safety.distance_m == pytest.approx(200, abs=2)
    assert summary.passed


@pytest.mark.parametrize("seed", range(3))
def test_it_agrees_with_dead_thrusters(seed):
    verdict_m, ticks_m, named_m = thrust_losses.compare(thrust_losses.random_mission(seed, 12_000))
    assert verdict_m == pytest.approx(min(ticks_m, named_m), rel=0.05)


def test_the_blocks_change_nothing():
    values = thrust_losses.random_mission(5) | {"step_s": 5}
    _, truth = thrust_losses.flown(values)
    results = []
    for rows in (7, len(truth)):
        losses = ThrustLosses(mission_for(load_scenario(values)))
        for first in range(0, len(truth) - 1, rows):
            losses.add(first, truth[first : first + rows + 1], None)
        results.append(losses.result())
    assert results[0] == results[1]


@pytest.mark.parametrize(("keep_out_m", "is_broken"), [(250, True), (150, False)])
def test_a_promise_that_is_broken_is_a_concern(keep_out_m, is_broken):
    """The guard would refuse the hop, so it is flown without one, and judged as if with."""
    _, truth = thrust_losses.flown(hop(0.2))
    control = {"law": "none", "keep_out_m": keep_out_m, "passive_safety_s": 6000}
    judge = Judge(mission_for(load_scenario(hop(control=control, command=[]))))
    burns = np.zeros((len(truth) - 1, 2, 5))
    burns[2, 1, :4] = *(-20 * truth[2, 1, :3] / A_M), 1000 * RATE_RAD_S
    judge.add(0, truth, burns)
    found = concerns(judge, judge.results()[0], [])
    assert any("not passively safe: had chaser lost" in one for one in found) == is_broken


def test_it_is_judged_only_where_asked_and_only_with_a_thruster():
    assert "passive_safety" not in summary_of(hop(requirements={})).to_json()
    fleet = [craft | {"passive": True} for craft in hop()["spacecraft"]]
    (verdict,) = summary_of(hop(spacecraft=fleet, command=[])).requirements
    assert not verdict.met
    assert "no pair has a thruster" in verdict.reason


def test_a_horizon_too_long_to_judge_is_refused():
    with pytest.raises(InputError, match=r"passive_safety_s.*at most 3,5\d\d,\d+ s"):
        load_scenario(hop(control={"law": "none", "passive_safety_s": 1e9}))


def test_one_coast_follows_clohessy_and_wiltshire():
    fleet = [{"name": "a"}, {"name": "b", "slot": {"da_m": -30, "dlambda_m": -500}}]
    scenario = load_scenario(hop(spacecraft=fleet, command=[]))
    states = mission_for(scenario).start_states()
    for duration_s in (5000, 20_000):
        behind_m = max(0, 500 - 1.5 * 30 * RATE_RAD_S * duration_s)
        least_m = least_coasting_distance_m(scenario, (0, 1), states, duration_s)
        assert least_m == pytest.approx(np.hypot(30, behind_m), abs=0.05)


def test_a_campaign_carries_the_figure():
    assert fly_run(hop(0.2)).measures["min_passive_safety_m"] == pytest.approx(200, abs=2)
