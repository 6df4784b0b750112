import itertools
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from flockstep.errors import InputError
from flockstep.ground.campaign.outcome import fly_run
from flockstep.ground.campaign.plan import Plan
from flockstep.ground.campaign.random_faults import DEFAULT_KINDS, KINDS, draw_faults
from flockstep.ground.campaign.variations import parse_dispersion, parse_sweep
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.faults import timed_faults
from flockstep.sim.scenario.loading import bundled, from_values, to_values
from tests.support import summary_of


def plan(vary=(), sweep=(), kinds=(), changes=None, seed=1):
    values = to_values(load_scenario("swarm", changes))
    return Plan(seed, values, (*map(parse_dispersion, vary),), (*map(parse_sweep, sweep),), kinds)


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("=normal(80, 5)", stats.norm(80, 5)),
        ("+=normal(0,5)", stats.norm(100, 5)),
        (" *= uniform(0.5, 2)", stats.uniform(50, 150)),
        ("=log-uniform(10, 1e3)", stats.loguniform(10, 1000)),
    ],
)
def test_each_match_of_a_star_gets_its_own_draw_from_the_distribution(text, law):
    campaign = plan([f"spacecraft.*.mass_kg{text}"])
    draws = [campaign.draw(run) for run in range(100)]
    masses = np.array([[craft["mass_kg"] for craft in d.values["spacecraft"]] for d in draws])
    assert len(np.unique(masses)) == masses.size
    assert stats.kstest(masses.ravel(), law.cdf).pvalue > 0.01
    assert draws[0].drawn == {f"spacecraft.sc{n + 1}.mass_kg": masses[0, n] for n in range(10)}


def test_relative_draws_start_from_swept_inherited_and_default_values():
    campaign = plan(
        ["spacecraft.sc2.thruster.max_thrust_n*=choice(2)", "control.gain+=choice(0.5)"],
        ["thruster.max_thrust_n=1,3"],
    )
    scenario = load_scenario(campaign.draw(1).values)
    assert [scenario.thruster_of(n).max_thrust_n for n in (0, 1)] == [3, 6]
    assert scenario.control.gain == 1.5


def test_stars_reach_into_vectors():
    changes = {"spacecraft": [{"name": "a.b", "hill_position_m": [1, 2, 3]}], "fault": []}
    for text, expected in (("*=choice(5)", [5, 5, 5]), ("**=choice(5)", [5, 10, 15])):
        draw = plan([f"spacecraft[*].hill_position_m.{text}"], changes=changes).draw(0)
        assert draw.values["spacecraft"][0]["hill_position_m"] == expected


def test_a_draw_depends_on_the_seed_and_run_but_not_on_other_dispersions():
    loss, gain = "crosslink.loss=uniform(0,1)", "control.gain=uniform(0,1)"
    both = plan([gain, loss]).draw(3).drawn
    assert both["crosslink.loss"] != both["control.gain"]
    assert plan([loss]).draw(3).drawn == {"crosslink.loss": both["crosslink.loss"]}
    seeds = {plan(seed=seed).draw(run).values["seed"] for seed in range(4) for run in range(4)}
    assert len(seeds) == 16


def test_sweeps_make_a_grid_whose_points_share_their_draws():
    sweeps = ["control.gain=linspace(0.1, 0.5, 3)", "control.law=none, mean-element"]
    campaign = plan(["crosslink.loss=uniform(0,1)"], sweeps)
    draws = [campaign.draw(run).values for run in range(12)]
    grid = list(itertools.product([0.1, 0.3, 0.5], ["none", "mean-element"]))
    assert [(d["control"]["gain"], d["control"]["law"]) for d in draws] == 2 * grid
    assert list(Counter((d["seed"], d["crosslink"]["loss"]) for d in draws).values()) == [6, 6]


@pytest.mark.parametrize(
    ("parse", "text", "message"),
    [
        (parse_dispersion, "a=5", "not KEY=DISTRIBUTION"),
        (parse_dispersion, "a=norml(1,2)", "did you mean 'normal'"),
        (parse_dispersion, "a=normal(1)", "MEAN, SIGMA"),
        (parse_dispersion, "a=normal(1,-1)", "SIGMA from 0"),
        (parse_dispersion, "a=uniform(2,1)", "LOW up to HIGH"),
        (parse_dispersion, "a=uniform(-1e308,1e308)", "LOW up to HIGH"),
        (parse_dispersion, "a=log-uniform(0,1)", "LOW above 0"),
        (parse_dispersion, "a=normal(nan,1)", "finite"),
        (parse_dispersion, "a=choice()", "empty"),
        (parse_dispersion, "a+=choice(x,y)", "needs numbers"),
        (parse_sweep, "a", "not KEY=A,B"),
        (parse_sweep, "a=1,,2", "empty"),
        (parse_sweep, "a=1,1", "twice"),
        (parse_sweep, "a=12:00:00", "finite"),
        (parse_sweep, "a=linspace(1,2,0.5)", "COUNT"),
    ],
)
def test_bad_text_is_explained(parse, text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


@pytest.mark.parametrize("tolerated", [1, 2, 4, 15])
def test_never_more_than_f_are_faulty_at_any_tick(tolerated):
    scenario = load_scenario("swarm", {"control.tolerated_faults": tolerated, "duration_s": 5000})
    random, kinds, peaks = np.random.default_rng(tolerated), set(), set()
    for _ in range(150):
        faults = draw_faults(scenario, KINDS, random)
        drawn = from_values({**to_values(scenario), "fault": faults})
        faulty = np.zeros((scenario.ticks, 10), bool)
        for timed in timed_faults(drawn):
            assert len(timed.ticks) > 0
            for name in [timed.fault.spacecraft] if timed.fault.spacecraft else timed.fault.group:
                end = None if timed.fault.kind == "tank-empty" else timed.ticks.stop
                faulty[timed.ticks.start : end, scenario.names.index(name)] = True
            kinds.add(timed.fault.kind)
        peaks.add(faulty.sum(1).max())
        assert sum(drawn.faulty) <= min(9, max(5, tolerated))
    assert (min(peaks), max(peaks)) == (1, min(tolerated, 9))
    assert kinds == set(KINDS)


@pytest.mark.parametrize("name", [name for name in bundled() if load_scenario(name).names[1:]])
def test_every_kind_is_valid_under_each_bundled_law(name):
    fewer = {"spacecraft.sc.count": 50} if name == "swarm-200" else {}  # it is loaded for each kind
    scenario = load_scenario(name, {"control.tolerated_faults": 1, **fewer})
    random = np.random.default_rng(0)
    for kind in KINDS:
        faults = draw_faults(scenario, [kind], random)
        assert {f.kind for f in load_scenario(scenario, {"fault": faults}).fault} == {kind}


def test_random_faults_replace_the_scenarios_own_and_are_flown():
    draw = plan(kinds=("thruster-dead",), changes={"duration_s": 2500}).draw(0)
    assert {fault["kind"] for fault in draw.values["fault"]} == {"thruster-dead"}
    with_faults, without = fly_run(draw.values), fly_run({**draw.values, "fault": []})
    assert with_faults.output_digest != without.output_digest


def test_the_first_of_the_thousand_faulty_flights_pass_and_count_their_faulty_spacecraft():
    """The campaign of docs/faults.md."""
    vary = [
        "spacecraft.*.mass_kg*=normal(1, 0.05)",
        "spacecraft.*.start_offset.dlambda_m+=normal(0, 50)",
        "crosslink.loss=uniform(0, 0.1)",
    ]
    campaign, have_faults = plan(vary, kinds=DEFAULT_KINDS), []
    for run in range(3):
        values = campaign.draw(run).values
        outcome, fleet = fly_run(values), summary_of(values).spacecraft
        worst = max(fleet, key=lambda craft: craft.final_error_m)
        assert outcome.status == "passed"
        assert outcome.measures["worst_final_error_m"] == worst.final_error_m
        assert outcome.measures["worst_delta_v_m_s"] == max(craft.delta_v_m_s for craft in fleet)
        have_faults.append(worst.faulty)
    assert any(have_faults)
