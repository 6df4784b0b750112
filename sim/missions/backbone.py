"""The links that each spacecraft of a large formation keeps for the sake of consensus.

A seed of 3F + 1 voters all hear each other, and every other spacecraft hears 2F + 1 voters that
joined before it. Whichever F are then taken away, the rest are (F + 1)-robust, which is what W-MSR
needs against liars of any kind (LeBlanc, Zhang, Koutsoukos and Sundaram, 2013).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flockstep.sim.kernel.arrays import Bools, Floats
from flockstep.sim.missions.graph import hearing, usable_tolerance
from flockstep.sim.missions.mission import Mission
from flockstep.sim.missions.reach import distances_m2, reach_of

FREE_PLACES = 2  # of each table, for whoever is closing in
_MIDDLE_SHARE = 0.3
UNREACHED = 1000  # deeper than any


class Growth(NamedTuple):
    depths: NDArray[np.int_]  # in hops from the seed
    lasting: Bools  # `[receiver, sender]`: the links from voters that always hold
    apart_m2: Floats


def seed_size(tolerated: int) -> int:
    return 3 * tolerated + 1


def places_needed(tolerated: int) -> int:
    return max(seed_size(tolerated) - 1, 2 * tolerated + 1)


def backbone(mission: Mission) -> list[list[int]]:
    """For each spacecraft, the voters that it should always hear: the shallowest, then the nearest.

    One of the seed has itself among them too.
    """
    tolerated, most = usable_tolerance(mission.scenario), mission.scenario.crosslink.max_neighbours
    depths, lasting, apart_m2 = grow_backbone(mission)
    kept = []
    for index, heard in enumerate(map(np.flatnonzero, lasting)):
        count = seed_size(tolerated) - 1 if depths[index] == 0 else 2 * tolerated + 1
        best = heard[np.lexsort((apart_m2[index, heard], depths[heard]))]
        kept.append(best[: min(count, most - 1)].tolist() + [index] * bool(depths[index] == 0))
    return kept


def grow_backbone(mission: Mission) -> Growth:
    """From a passive voter, since it cannot follow. Or else from the one near the middle that
    starts nearest its slot, since the rest will take their places from it.
    """
    scenario, reach = mission.scenario, reach_of(mission)
    tolerated, voters = usable_tolerance(scenario), np.array(scenario.weights) > 0
    lasting = hearing(scenario) & reach.always & voters
    apart_m2 = np.max([distances_m2(states[:, :3]) for states in reach.stages[:2]], 0)
    can_follow = np.array([not craft.passive for craft in scenario.spacecraft])
    reaches_m2 = np.maximum(apart_m2.max(1), np.quantile(apart_m2.max(1), _MIDDLE_SHARE))
    order = np.lexsort((_start_errors_m(mission), reaches_m2, can_follow))
    centres = [n for n in order.tolist() if voters[n]]
    depths = grow(lasting, apart_m2, centres, seed_size(tolerated), 2 * tolerated + 1)
    return Growth(depths, lasting, apart_m2)


def _start_errors_m(mission: Mission) -> Floats:
    if mission.scenario.control.law != "mean-element":
        return np.zeros(mission.fleet_size)
    errors_m: Floats = mission.measures(np.zeros(1), mission.start_states()[None])["error_m"][0]
    return errors_m


def grow(
    hears: Bools, apart: Floats, centres: list[int], size: int, needed: int
) -> NDArray[np.int_]:
    """Each node's depth from the first seed that reaches all, or else from that which reaches most.

    A seed is a clique of that size about one of the centres. A node joins when it hears `needed`.
    """
    mutual, best = hears & hears.T, np.full(len(hears), UNREACHED)
    covered: list[Bools] = []
    for centre in centres:
        seed = _clique(mutual, apart[centre], centre, size)
        if len(seed) < size or any(reached[seed].all() for reached in covered):
            continue  # it could reach no more than an earlier one
        depths, heard = np.full(len(hears), UNREACHED), np.zeros(len(hears), int)
        layer, depth = np.array(seed), 0
        while len(layer):
            depths[layer] = depth
            heard += hears[:, layer].sum(1)
            layer, depth = np.flatnonzero((heard >= needed) & (depths == UNREACHED)), depth + 1
        covered.append(depths < UNREACHED)
        if covered[-1].all():
            return depths
        best = depths if covered[-1].sum() > (best < UNREACHED).sum() else best
    return best


def _clique(mutual: Bools, apart: Floats, centre: int, size: int) -> list[int]:
    """Greedily, nearest first. It may fall short."""
    members, common = [centre], mutual[centre].copy()
    while len(members) < size and common.any():
        members.append(int(np.where(common, apart, np.inf).argmin()))
        common &= mutual[members[-1]]
    return members
