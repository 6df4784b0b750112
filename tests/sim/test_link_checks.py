"""The backbone and the load's checks of the crosslink, against brute force and geometry."""

import itertools

import numpy as np
import pytest

from flockstep.errors import InputError
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.backbone import backbone
from flockstep.sim.missions.graph import is_robust
from flockstep.sim.missions.link_checks import consensus_warnings, links_are_accepted
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.missions.reach import in_reach
from tests.support import EXAMPLE


def mission_of(slots, tolerated, **crosslink):
    fleet = [{"name": f"s{n}", "slot": slot} for n, slot in enumerate(slots)]
    changes = {"spacecraft": fleet, "crosslink": crosslink, "fault": []}
    return mission_for(load_scenario(EXAMPLE, changes | {"control.tolerated_faults": tolerated}))


def string(size, spacing_m=1000):
    return [{"dlambda_m": n * spacing_m} for n in range(size)]


@pytest.mark.parametrize("seed", range(6))
def test_an_accepted_backbone_outlasts_any_liars(seed):
    """Without any F of them, the rest must be (F + 1)-robust."""
    random, tolerated = np.random.default_rng(seed), seed % 3
    places_m = np.cumsum(random.uniform(700, 1000, 12)).tolist()
    mission = mission_of(
        [{"dlambda_m": x} for x in random.permutation(places_m).tolist()],
        tolerated,
        range_m=1100 * max(1, 3 * tolerated),
        max_neighbours=8,
    )
    assert links_are_accepted(mission)
    hears = np.array([np.isin(range(12), kept) for kept in backbone(mission)]) & ~np.eye(
        12, dtype=bool
    )
    assert hears.sum(1).max() <= 8 - 2
    assert in_reach(mission.scenario, mission.start_states()[:, :3])[hears].all()
    for honest in map(list, itertools.combinations(range(12), 12 - tolerated)):
        assert is_robust(hears[honest][:, honest], tolerated + 1)


def test_the_checks_allow_for_the_range():
    def warned(slots, tolerated, **crosslink):
        return " | ".join(consensus_warnings(mission_of(slots, tolerated, **crosslink)))

    assert warned(string(6), 0, range_m=1100) == ""
    assert "not 1-robust within crosslink.range_m" in warned(string(6), 0, range_m=900)
    assert "not 3-robust within" in warned(string(6), 1, range_m=2200)
    assert warned(string(30), 1, range_m=4400) == ""  # too many for the exact test
    helix = [{}, {"dey_m": 1000, "diy_m": 1000}]  # 1 to 2.2 km apart
    assert "could not decide" in warned(helix, 0, range_m=1500)
    assert warned(helix, 0, range_m=2400) == ""
    assert "no 4 voters" in warned(string(40), 1, range_m=2200, max_neighbours=8)
    parted = [*string(39), {"dlambda_m": 1e5}]
    assert "s39 may not always hear 3" in warned(parted, 1, range_m=5000, max_neighbours=8)
    assert "max_neighbours to 5" in warned(string(40), 1, max_neighbours=4)


def test_the_checks_allow_for_the_limb():
    opposite = string(2, 2e7)
    assert "above the body's limb" in consensus_warnings(mission_of(opposite, 0))[0]
    assert not consensus_warnings(mission_of(opposite, 0, relay=True))


def test_a_table_too_small_to_outvote_the_liars_is_refused():
    with pytest.raises(InputError, match=r"max_neighbours.*at least 5"):
        mission_of(string(40), 2, max_neighbours=4)
