"""The crosslink's graph, and whether it is robust enough for W-MSR."""

from __future__ import annotations

import numpy as np

from flockstep.sim.kernel.arrays import Bools
from flockstep.sim.scenario.model import Scenario

_MAX_NODES_TO_ENUMERATE = 20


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
    return _by_enumeration(hears, r) if size <= _MAX_NODES_TO_ENUMERATE else None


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


def consensus_warnings(scenario: Scenario) -> list[str]:
    """Where the graph or the weights fall short of what `tolerated_faults` promises."""
    hears = knowing(scenario)
    hears[scenario.silent] = ~np.eye(len(hears), dtype=bool)[scenario.silent]  # it asks no vote
    voters = np.array(scenario.weights) > 0
    asked = scenario.control.tolerated_faults
    usable = min(asked, (int(voters.sum()) - 1) // 2)
    warnings = []
    if usable < asked:
        warnings.append(
            f"tolerating {asked} liars takes a {2 * asked + 1}-robust graph, and {voters.sum()} "
            f"spacecraft with weight are not {2 * asked + 1}-robust: W-MSR will use F = {usable}"
        )
    r = 2 * usable + 1
    verdict = is_robust(hears[voters][:, voters], r)
    if scenario.keeps_station and usable == 0:
        verdict = True  # each voter hears the reference orbit
    if verdict is None:
        warnings.append(
            f"could not decide whether the crosslink is {r}-robust, which F = {usable} needs: "
            f"the exact test stops at {_MAX_NODES_TO_ENUMERATE} spacecraft"
        )
    elif not verdict:
        warnings.append(
            f"the crosslink is not {r}-robust, so with F = {usable} agreement is not guaranteed"
        )
    passive = [craft.name for craft in scenario.spacecraft if craft.passive and craft.weight > 0]
    if scenario.control.policy == "differential-drag":
        passive = []  # they steer all the same
    if passive and usable > 0:
        warnings.append(
            f"with F = {usable}, W-MSR may take passive {passive[0]} for a liar and leave it "
            "behind; to follow it, give the others weight = 0"
        )
    elif len(passive) + scenario.keeps_station > 1:
        other = passive[1] if passive[1:] else "the reference orbit"
        warnings.append(
            f"passive {passive[0]} and {other} both have weight, and neither can move: the rest "
            "will spend fuel to stay between them. Give one weight = 0"
        )
    for name, is_voter, heard in zip(scenario.names, voters, hears[:, voters].sum(1), strict=True):
        if not is_voter and heard < r:
            warnings.append(
                f"{name} has no weight and hears {heard} spacecraft that do; it needs {r}"
            )
    return warnings
