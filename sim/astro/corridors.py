"""Approach corridors: cones from a target, fixed in its orbit frame. All arrays broadcast."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.kernel.arrays import Floats

_SAME_AXIS_RAD: float = installed_dictionary().constants["same_corridor_axis_rad"]


@dataclass(frozen=True)
class Cone:
    """Within `range_m` of the target, stay in it."""

    axis: tuple[float, ...]  # a unit vector
    half_angle_rad: float  # at most a right angle
    range_m: float

    @classmethod
    def about(cls, axis: tuple[float, ...], half_angle_deg: float, range_m: float) -> Cone:
        length = math.hypot(*axis)
        return cls(tuple(part / length for part in axis), math.radians(half_angle_deg), range_m)

    def inside_m(self, points_m: Floats) -> Floats:
        """From its wall. That is concave, so along a segment it is least at an end."""
        along_m = np.vecdot(points_m, self.axis)
        aside_m = np.linalg.norm(np.cross(points_m, self.axis), axis=-1)
        sin, cos = math.sin(self.half_angle_rad), math.cos(self.half_angle_rad)
        inside_m: Floats = along_m * sin - aside_m * cos
        return inside_m


@dataclass(frozen=True)
class Corridors:
    """Cones that share an axis make a funnel, and each binds within its own range. Funnels are
    alternatives: within the longest range of all, a point must be in one of them.
    """

    cones: tuple[Cone, ...]
    margin_m: float = 0.0  # taken off every clearance

    @functools.cached_property
    def funnels(self) -> list[list[Cone]]:
        """The outermost cone of each has the longest range of all."""
        funnels: dict[int, list[Cone]] = {}
        firsts: list[int] = []
        for n, cone in enumerate(self.cones):
            near = (
                m for m in range(n) if math.dist(self.cones[m].axis, cone.axis) < _SAME_AXIS_RAD
            )
            firsts.append(next((firsts[m] for m in near), n))
            funnels.setdefault(firsts[n], []).append(cone)
        range_m = max(cone.range_m for cone in self.cones)
        return [
            [
                replace(one, range_m=range_m)
                if one.range_m == max(c.range_m for c in cones)
                else one
                for one in cones
            ]
            for cones in funnels.values()
        ]

    def clearance_m(self, points_m: Floats) -> Floats:
        """How far points are on the allowed side; negative on the other."""
        return self._clearance_m(np.linalg.norm(points_m, axis=-1), points_m)

    def chord_clearance_m(self, from_m: Floats, to_m: Floats) -> Floats:
        """No point of a segment has less. The shorter the segment, the tighter this is."""
        chord_m = to_m - from_m
        length_m2 = np.maximum(np.vecdot(chord_m, chord_m), np.finfo(float).tiny)
        share = np.clip(-np.vecdot(from_m, chord_m), 0, length_m2) / length_m2
        nearest_m = np.linalg.norm(from_m + share[..., None] * chord_m, axis=-1)
        return self._clearance_m(nearest_m, *np.broadcast_arrays(from_m, to_m))

    def _clearance_m(self, range_m: Floats, *points_m: Floats) -> Floats:
        def of_cone(cone: Cone) -> Floats:
            inside_m = np.min([cone.inside_m(one_m) for one_m in points_m], 0)
            return np.asarray(np.maximum(inside_m, range_m - cone.range_m))

        best_m: Floats = np.max([np.min([*map(of_cone, cones)], 0) for cones in self.funnels], 0)
        return best_m - self.margin_m

    def describe(self, point_m: Floats) -> str:
        """Where a point is, as a corridor's user would say it."""
        range_m = float(np.linalg.norm(point_m))
        cosine = max(float(np.dot(point_m, cone.axis)) for cone in self.cones) / (range_m or 1.0)
        off_deg = math.degrees(math.acos(min(1.0, max(-1.0, cosine))))
        return f"{range_m:,.1f} m from the target and {off_deg:.1f} deg off the axis"
