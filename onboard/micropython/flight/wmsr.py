"""W-MSR, the weighted mean-subsequence-reduced screen."""

from math import isfinite


def wmsr_keep(values: dict[int, float], own: float, tolerated_faults: int) -> list[int]:
    """Whose values are left when the F furthest above our own, and the F furthest below, are gone.

    With at most F liars, every value that is kept lies within the range of the honest ones.
    """
    finite = [(value, j) for j, value in values.items() if isfinite(value)]
    above = sorted([(-value, j) for value, j in finite if value > own])
    below = sorted([(value, j) for value, j in finite if value < own])
    trimmed = [j for _, j in above[:tolerated_faults] + below[:tolerated_faults]]
    return [j for _, j in finite if j not in trimmed]
