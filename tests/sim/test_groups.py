"""A `[[spacecraft]]` entry with a `count`."""

import json

import numpy as np
import pytest

from flockstep.errors import InputError
from flockstep.ground.cli import main
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.loading import to_values

GROUP = {
    "name": "sc",
    "count": 5,
    "mass_kg": 12,
    "slot": {"dlambda_m": 1000},
    "slot_step": {"dey_m": 200, "diy_m": 200},
    "row_length": 2,
    "row_step": {"dlambda_m": 500},
}
SPREAD = {"spacecraft.sc.start_spread": {"dlambda_m": 40, "dix_m": 10}}


def values(*fleet):
    reference = {"a_m": 7e6, "i_deg": 50}
    return {"step_s": 30, "duration_s": 90, "reference": reference, "spacecraft": list(fleet)}


def fleet_of(changes):
    return load_scenario(values({"name": "chief"}, GROUP), changes).spacecraft


def test_it_is_the_scenario_that_lists_them_all():
    places = [(1000, 0), (1000, 200), (1500, 0), (1500, 200), (2000, 0)]
    listed = [
        {"name": f"sc{n}", "mass_kg": 12, "slot": {"dlambda_m": along, "dey_m": out, "diy_m": out}}
        for n, (along, out) in enumerate(places, 1)
    ]
    assert load_scenario(values(GROUP)) == load_scenario(values(*listed))


def test_starts_fill_their_spread_and_follow_the_seed_but_not_the_count():
    def starts(changes):
        return np.array([craft.start_offset.values for craft in fleet_of(SPREAD | changes)[1:]])

    many = starts({"spacecraft.sc.count": 30})
    assert np.abs(many).max(0) == pytest.approx([0, 35, 0, 0, 8.75, 0], rel=1 / 7)
    assert (starts({}) == many[:5]).all()
    assert (starts({"seed": 7})[:, 1] != many[:5, 1]).all()


def test_start_at_gathers_them():
    changes = SPREAD | {"spacecraft.sc.start_at": {"dlambda_m": -300}}
    mission = mission_for(load_scenario(values(GROUP), changes))
    starts_m = mission.orbit.relative_elements(np.zeros(()), mission.start_states())
    assert (np.abs(starts_m - [0, -300, 0, 0, 0, 0]) < [0.1, 40, 0.1, 0.1, 10, 0.1]).all()


@pytest.mark.parametrize(
    ("changes", "masses"),
    [
        ({"spacecraft.sc.mass_kg": 3}, [100, 3, 3, 3, 3, 3]),
        ({"spacecraft.sc2.mass_kg": 3}, [100, 12, 3, 12, 12, 12]),
        ({"spacecraft[3].mass_kg": 3}, [100, 12, 12, 3, 12, 12]),
        ({"spacecraft.*.mass_kg": 3, "spacecraft.sc1.mass_kg": 4}, [3, 4, 3, 3, 3, 3]),
        ({"spacecraft.sc6.mass_kg": 3, "spacecraft.sc.count": 6}, [100, 12, 12, 12, 12, 12, 3]),
    ],
)
def test_a_change_names_the_group_or_its_members(changes, masses):
    assert [craft.mass_kg for craft in fleet_of(changes)] == masses


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"count": 10**9}, r"spacecraft\[1\].count: must be a whole number from 1 up to 250"),
        ({"count": 250}, "makes 251 spacecraft; the limit is 250"),
        ({"count": None}, r"spacecraft\[1\].count: is missing"),
        ({"row_step": None}, "must be given together"),
        ({"name": 4}, "name: must be text"),
        ({"slot": "as-found"}, "slot: must be a table"),
        ({"slot_step": {"dey": 1}}, "slot_step.dey: unknown key; did you mean 'dey_m'"),
        ({"slot_step": {"de": 1e-5}}, "mixes two kinds of slot"),
        ({"hill_position_m": [0, 1, 0]}, "would start them all at one point"),
    ],
)
def test_a_bad_group_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        load_scenario(values({"name": "chief"}, GROUP | change))


def test_what_is_stored_lists_them_all():
    stored = to_values(scenario := load_scenario(values(GROUP), SPREAD))
    assert len(stored["spacecraft"]) == 5
    assert load_scenario(stored) == scenario


def test_a_campaign_sweeps_the_count_and_varies_each_member(tmp_path, capsys):
    arguments = [
        "campaign",
        "swarm-200",
        "--runs",
        "2",
        "--workers",
        "1",
        "--out",
        str(tmp_path / "c"),
    ]
    for change in ("duration_s=60", "fault=[]", "requirements={}", "spacecraft.sc2.radius_m=2"):
        arguments += ["--set", change]
    arguments += [
        "--sweep",
        "spacecraft.sc.count=4,5",
        "--vary",
        "spacecraft.*.mass_kg=uniform(50,60)",
    ]
    assert main([*arguments, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)
    table = (tmp_path / "c" / "runs.csv").read_text()
    assert "spacecraft.sc5.mass_kg" in table
