"""The weighted barycenter of the opinions that W-MSR keeps."""

from flight.formation.relative import Roe
from flight.wmsr import wmsr_keep


class Opinions:
    """Each spacecraft's opinion of the barycenter, minus ours."""

    def __init__(
        self,
        own: int,
        offsets: dict[int, Roe],
        voters: dict[int, float],
        adrift: list[int],
        has_sole_leader: bool,
    ) -> None:
        self.own = own
        self.offsets = offsets  # by spacecraft; ours is there, and is zero
        self.voters = voters  # the weights that count, which are above zero
        self.adrift = adrift  # known, but they cannot thrust, and so have no part in V
        self.has_sole_leader = has_sole_leader


class Consensus:
    def __init__(self, error: Roe, gate_centre: Roe, dropped: set[int]) -> None:
        self.error = error  # the change that would put us in our slot
        self.gate_centre = gate_centre  # of the sphere of changes that cannot raise V
        self.dropped = dropped  # those that were trimmed in any component


def screen(opinions: Opinions, k: int, tolerated_faults: int) -> dict[int, float]:
    """The offsets that are kept in component k.

    Voters and the rest are screened apart, so that a crowd of followers cannot shield a leader
    from being trimmed, nor push it out.
    """
    voters_m: dict[int, float] = {}
    others_m: dict[int, float] = {}
    for j, offset in opinions.offsets.items():
        if j in opinions.voters:
            voters_m[j] = offset.m[k]
        elif j not in opinions.adrift:
            others_m[j] = offset.m[k]
    return {
        j: group_m[j]
        for group_m in (voters_m, others_m)
        for j in wmsr_keep(group_m, 0.0, tolerated_faults)
    }


def find_consensus(opinions: Opinions, tolerated_faults: int) -> Consensus:
    """A component in which no voter is left has no error."""
    errors_m: list[float] = []
    slopes_m: list[float] = []  # b, which is how steeply V falls with our own change
    stiffness = 1.0  # L = N sum(w^2), the largest curvature of V
    dropped: set[int] = set()
    for k in range(6):
        kept_m = screen(opinions, k, tolerated_faults)
        dropped.update(
            [j for j in opinions.offsets if j not in kept_m and j not in opinions.adrift]
        )

        total = sum([weight for j, weight in opinions.voters.items() if j in kept_m])
        shares = {j: weight / total for j, weight in opinions.voters.items() if j in kept_m}
        error_m = sum([share * kept_m[j] for j, share in shares.items()])
        all_errors_m = len(kept_m) * error_m - sum(kept_m.values())
        errors_m.append(error_m)
        slopes_m.append(error_m - shares.get(opinions.own, 0.0) * all_errors_m)
        stiffness = max(stiffness, len(kept_m) * sum([share * share for share in shares.values()]))

    error = Roe(*errors_m)
    # With a sole leader, Corollary 5 allows the whole error; the leader's own is zero.
    gate_centre = error if opinions.has_sole_leader else Roe(*slopes_m) * (1.0 / stiffness)
    return Consensus(error, gate_centre, dropped)
