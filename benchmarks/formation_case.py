"""The work that both sides of the speed benchmark do: followers start half-way to their slots."""

import math

MU_M3_S2 = 3.986004415e14
STEP_S = 1.0
CHIEF = (7.2e6, 0.05, *map(math.radians, (48, 20, 30, 40)))  # a, e, i, node, periapsis, anomaly


def slot_of(index, size):
    """Differences of those elements."""
    cos, sin = math.cos(math.tau * index / size), math.sin(math.tau * index / size)
    return (0.0, 1e-4 * cos, 1e-4 * sin, 1e-4 * cos, 0.0, 1e-4 * index)


def ticks_in(orbits):
    return int(orbits * math.tau * math.sqrt(CHIEF[0] ** 3 / MU_M3_S2) / STEP_S)
