"""Angles and time.

The C core has its own trigonometry, so that its bits are the same everywhere. This loop uses the
interpreter's, and agrees with the C to rounding.
"""

import struct
from math import atan2, cos, pi, sin, sqrt


def has_double_precision() -> bool:
    """Whether the least double above 1 is still above 1 when it comes out of a packet."""
    return struct.unpack(">d", b"\x3f\xf0\x00\x00\x00\x00\x00\x01")[0] > 1.0


def wrap(angle_rad: float) -> float:
    """The same angle within [-pi, pi]."""
    return angle_rad if abs(angle_rad) <= pi else atan2(sin(angle_rad), cos(angle_rad))


def turned(x: float, y: float, angle_rad: float) -> tuple[float, float]:
    """A plane vector, turned anticlockwise."""
    c, s = cos(angle_rad), sin(angle_rad)
    return x * c - y * s, x * s + y * c


def hypot(x: float, y: float) -> float:
    return sqrt(x * x + y * y)


def seconds(duration_ns: int) -> float:
    return duration_ns * 1e-9
