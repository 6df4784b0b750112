"""Our own recent opinions, with which a neighbour's late one is brought to the present.

Mean elements ripple by tens of metres under what first-order J2 leaves out, but alike across a
formation. Comparing a neighbour's opinion with ours of the same instant cancels the ripple;
propagating it to the present would not.
"""

from array import array

from flight.formation.relative import DA, Reference, Roe
from flight.maths import seconds

HISTORY_TICKS = 32


class Entry:
    """Its numbers are in an array, since as objects they take three times the heap."""

    def __init__(self, time_ns: int, opinion: Roe, burnt: Roe) -> None:
        self.time_ns = time_ns
        self._values_m = array("d", opinion.m + burnt.m)

    def opinion(self) -> Roe:
        """As broadcast: after that tick's burn."""
        return Roe(*self._values_m[:6])

    def burnt(self) -> Roe:
        """The sum of our burns until then."""
        return Roe(*self._values_m[6:])


class History:
    def __init__(self) -> None:
        self.entries: list[Entry] = []  # newest first

    def add(self, time_ns: int, opinion: Roe, burn: Roe) -> None:
        burnt = self.entries[0].burnt() + burn if self.entries else burn
        self.entries.insert(0, Entry(time_ns, opinion, burnt))
        if len(self.entries) > HISTORY_TICKS:
            self.entries.pop()

    def entry_at(self, time_ns: int) -> Entry:
        """The newest that is no later than `time_ns`; failing that, the oldest."""
        for entry in self.entries:
            if entry.time_ns <= time_ns:
                return entry
        return self.entries[-1]

    def compare(self, reference: Reference, theirs: Roe, then_ns: int, now_ns: int) -> Roe:
        """A neighbour's opinion of time `then_ns` minus ours, as it is at `now_ns`."""
        newest, ours = self.entries[0], self.entry_at(then_ns)
        our_opinion = coasted(reference, ours.opinion(), then_ns - ours.time_ns)
        offset = reference.unwrap(theirs - our_opinion)
        if ours is not newest:
            offset -= newest.burnt() - ours.burnt()
        return coasted(reference, offset, now_ns - then_ns)


def coasted(reference: Reference, roe: Roe, duration_ns: int) -> Roe:
    """Over a few ticks, only the drift along the track counts."""
    if duration_ns == 0:
        return roe
    return roe + Roe(0.0, reference.dlambda_drift.by_da_per_s * roe.m[DA] * seconds(duration_ns))
