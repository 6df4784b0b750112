"""Our own recent disturbance, with which a neighbour's late opinion is brought to the present.

The disturbance is what our elements have done that our burns and J2 do not explain. Most of it is
gravity ripple: tens of metres, but alike across a formation. So whatever has moved our elements
since a broadcast has moved the sender's too. Elements here are perifocal, unless they are passed in
or returned.
"""

from array import array

from flight.formation.relative import DA, Reference, Roe
from flight.maths import seconds

MAX_TICKS = 260


class History:
    def __init__(self, reference: Reference, step_ns: int, max_age_ns: int) -> None:
        self._reference, self._step_ns = reference, step_ns
        self._size = min(MAX_TICKS, max_age_ns // step_ns + 2)
        # Newest first. The numbers are in arrays, since as objects they take three times the heap.
        self._past: list[tuple[int, array[float]]] = []
        self.elements = self.disturbance = Roe()  # at the newest; the first has its burn in it
        self.spent_m_s = 0.0
        self.account = 0  # tells these sums from those before a reset

    def extend(self, time_ns: int, elements: Roe) -> None:
        """Call at each fix."""
        reference = self._reference
        if self._past:
            elapsed_s = seconds(time_ns - self._past[0][0])
            expected = reference.drifted(self.elements, elapsed_s)
            expected += reference.curvature(expected.m[DA], elapsed_s)
            step = reference.unwrap(elements - reference.from_perifocal(expected))
            self.disturbance = reference.drifted(self.disturbance, elapsed_s)
            self.disturbance += reference.to_perifocal(step)
        else:
            self.account = time_ns >> 20 & 0xFFFF
        self.elements = reference.to_perifocal(elements)
        self._past.insert(0, (time_ns, array("d", self.disturbance.m)))
        if len(self._past) > self._size:
            self._past.pop()

    def carry(self, opinion: Roe, then_ns: int) -> Roe | None:
        """A neighbour's opinion of that time, as it is now. None if we had no fix then."""
        reference, now_ns = self._reference, self._past[0][0]
        age_s = seconds(now_ns - then_ns)
        for time_ns, disturbance_m in self._past:
            if 2 * abs(time_ns - then_ns) < self._step_ns:
                carried = reference.drifted(reference.to_perifocal(opinion, age_s), age_s)
                carried -= reference.drifted(Roe(*disturbance_m), seconds(now_ns - time_ns))
                carried += self.disturbance + reference.curvature(opinion.m[DA], age_s)
                return reference.from_perifocal(carried)
        return None
