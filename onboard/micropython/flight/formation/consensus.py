"""From what the crosslink has delivered to a consensus that liars cannot move."""

from flight.formation.barycenter import Consensus, Opinions, find_consensus
from flight.formation.relative import Reference, Roe
from flight.history import History
from flight.state import State


def gather_opinions(
    state: State, history: History, reference: Reference, elements: Roe, aim: Roe
) -> Opinions:
    neighbours = state.run.neighbours
    offsets = {state.own: Roe()}
    for j in neighbours.heard:
        theirs = history.carry(Roe(*neighbours.of[j].said.values_m), neighbours.of[j].time_ns)
        if theirs:
            offsets[j] = reference.unwrap(reference.unwrap(theirs - elements) + aim)

    # Nobody follows a spacecraft that has lost its thrust, unless there is no one else to follow.
    weighted = state.voters()
    present = [j for j in weighted if j in offsets]
    unable = [j for j in offsets if j != state.own and not neighbours.of[j].said.can_thrust]
    # One that never had thrust still has a place. We go all the way to it, unless it may be lying.
    targets = [j for j in present if j != state.own and state.passive_mask >> j & 1]
    able = [j for j in present if j not in unable or j in targets]
    leaders = targets if state.usable_tolerance() == 0 else []
    voters = {j: state.weights[j] for j in leaders or able or present}
    adrift = [j for j in unable if j not in voters]
    return Opinions(
        state.own, offsets, voters, adrift, has_sole_leader=len(leaders or weighted) == 1
    )


def screen_neighbours(state: State, opinions: Opinions) -> Consensus:
    """Runs W-MSR on the opinions, and updates the dropped and the suspects."""
    consensus = find_consensus(opinions, state.usable_tolerance())
    state.run.neighbours.dropped = consensus.dropped
    if len(opinions.offsets) > 1:
        apart2_m2 = dict.fromkeys(state.run.neighbours.heard, 0.0)
        for j, offset in opinions.offsets.items():
            apart2_m2[j] = (offset - consensus.error).norm2()
        state.run.neighbours.watch(apart2_m2, state.run.time_ns)
    return consensus
