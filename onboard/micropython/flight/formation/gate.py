"""The stability gate. If every spacecraft keeps its change of elements inside its own sphere,
which passes through zero, then V cannot rise, however many of them burn at once.
"""

from math import isfinite

from flight.formation.relative import Roe


def gate_fraction(centre: Roe, change: Roe) -> float:
    """The largest fraction of `change`, up to 1, that stays in the sphere about `centre`."""
    # |s z - c|^2 <= |c|^2 is s |z|^2 <= 2 z.c.
    reach, size2 = 2.0 * change.dot(centre), change.norm2()
    if not (isfinite(reach) and isfinite(size2)) or reach < 0.0:
        return 0.0
    return 1.0 if size2 <= reach else reach / size2
