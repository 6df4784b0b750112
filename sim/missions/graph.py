"""The crosslink's graph, and whether it is robust enough for W-MSR."""

from __future__ import annotations

import numpy as np

from flockstep.sim.kernel.arrays import Bools
from flockstep.sim.scenario.model import Scenario

MAX_NODES_TO_ENUMERATE = 20


def hearing(scenario: Scenario) -> Bools:
    """`hears[receiver, sender]`."""
    names = scenario.names
    hears = ~np.eye(len(names), dtype=bool) & (scenario.crosslink.links is None)
    for sender, receiver in scenario.crosslink.links or ():
        hears[names.index(receiver), names.index(sender)] = True
    hears[scenario.silent] = hears[:, scenario.silent] = False
    return hears


def knowing(scenario: Scenario) -> Bools:
    """The same, and each silent spacecraft as well: its track stands for its broadcasts."""
    knows = hearing(scenario)
    knows[:, scenario.silent] = True
    knows[scenario.silent] = False
    return knows


def is_robust(hears: Bools, r: int) -> bool | None:
    """Whether, of any two disjoint sets, one has a member that hears `r` nodes outside it.

    The question is coNP-complete, so for a large graph that simple bounds do not settle, the
    answer is None.
    """
    size = len(hears)
    if size == 1:
        return r <= 1
    if r > (size + 1) // 2:
        return False
    in_degrees = hears.sum(1)
    if in_degrees.min() >= size // 2 + r - 1:
        return True
    if r == 1:
        return bool(roots(hears).any())
    if in_degrees.min() < r:
        return False
    return _by_enumeration(hears, r) if size <= MAX_NODES_TO_ENUMERATE else None


def roots(hears: Bools) -> Bools:
    """The nodes whose word reaches all the others, directly or not."""
    reached = hears | np.eye(len(hears), dtype=bool)
    for _ in range(len(hears).bit_length()):
        reached = reached @ reached
    return np.asarray(reached.all(0))


def _by_enumeration(hears: Bools, r: int) -> bool:
    size = len(hears)
    sets = np.arange(1 << size, dtype=np.uint32)
    is_closed = sets != 0  # no member hears r outsiders
    for node, heard in enumerate(hears @ (1 << np.arange(size))):
        is_closed &= (sets >> node & 1 == 0) | (np.bitwise_count(np.uint32(heard) & ~sets) < r)
    holds_closed = is_closed.copy()
    for node in range(size):
        halves = holds_closed.reshape(-1, 2, 1 << node)
        halves[:, 1] |= halves[:, 0]
    return not np.any(is_closed & holds_closed[::-1])  # reversed, each set meets its complement


def usable_tolerance(scenario: Scenario) -> int:
    """W-MSR's F, lowered to what the spacecraft with weight can outvote."""
    voters = int(np.count_nonzero(scenario.weights))
    return min(scenario.control.tolerated_faults, (voters - 1) // 2)
