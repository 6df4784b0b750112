"""What a path must keep to: spheres, and approach corridors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flockstep.sim.astro.corridors import Corridors
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.mission import Sphere
from flockstep.sim.missions.waypoints import clearance_m

Boundary = Sphere | Corridors


def spheres_in(boundaries: Sequence[Boundary]) -> list[Sphere]:
    return [one for one in boundaries if isinstance(one, Sphere)]


def corridors_in(boundaries: Sequence[Boundary]) -> list[Corridors]:
    return [one for one in boundaries if isinstance(one, Corridors)]


def point_clearance_m(boundaries: Sequence[Boundary], points_m: Floats) -> Floats:
    each_m = [clearance_m(sphere, points_m) for sphere in spheres_in(boundaries)]
    each_m += [corridors.clearance_m(points_m) for corridors in corridors_in(boundaries)]
    min_m: Floats = np.min(each_m, 0)
    return min_m


def chord_clearance_m(boundaries: Sequence[Boundary], from_m: Floats, to_m: Floats) -> Floats:
    """No point of these straight segments has less. Of a sphere it is exact: the least is at an
    end, or where its centre is nearest.
    """
    chord_m = to_m - from_m
    length_m2 = np.maximum(np.vecdot(chord_m, chord_m), np.finfo(float).tiny)
    candidates = [one.chord_clearance_m(from_m, to_m) for one in corridors_in(boundaries)]
    for sphere in spheres_in(boundaries):
        along_m2 = np.clip(np.vecdot(sphere.centre_m - from_m, chord_m), 0, length_m2)
        nearest_m = from_m + (along_m2 / length_m2)[..., None] * chord_m
        points = [nearest_m] if sphere.keep_out else [from_m, to_m]
        candidates += [clearance_m(sphere, point_m) for point_m in points]
    min_m: Floats = np.min(candidates, 0)
    return min_m


def with_margin(boundaries: Sequence[Boundary], margin_m: float) -> list[Boundary]:
    return [
        replace(one, margin_m=one.margin_m + margin_m)
        if isinstance(one, Corridors)
        else replace(one, radius_m=one.radius_m + (margin_m if one.keep_out else -margin_m))
        for one in boundaries
    ]


def nearest_in_words(boundaries: Sequence[Boundary], point_m: Floats) -> str:
    nearest = min(boundaries, key=lambda one: float(point_clearance_m([one], point_m)))
    return "a sphere" if isinstance(nearest, Sphere) else "a corridor's wall"
