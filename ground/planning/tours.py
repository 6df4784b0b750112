"""The safe tour of least delta-v, and the scenario that flies it."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flockstep.errors import InputError, RunError
from flockstep.ground.planning.boundaries import (
    Boundary,
    corridors_in,
    nearest_in_words,
    point_clearance_m,
    spheres_in,
    with_margin,
)
from flockstep.ground.planning.legs import Legs, are_safe, leg_screen
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.waypoint_settings import MAX_WAYPOINTS
from flockstep.sim.scenario.model import FORMAT_VERSION

MAX_UNORDERED = 8
_INCLINATION_DEG = 51.6
_SPARE_TICKS = 2  # in which to stop

_Place = tuple[frozenset[int], int, int]  # the points visited, and the ends of the last leg


@dataclass(frozen=True)
class Tour:
    """From rest to rest. There is one impulse at each point, and one leg fewer than points."""

    points_m: Floats
    times_s: Floats
    impulses_m_s: Floats

    def legs(self, rate_rad_s: float) -> Legs:
        return Legs.between(rate_rad_s, self.points_m[:-1], self.points_m[1:], self.times_s)


@dataclass(frozen=True)
class _Progress:
    """For each safe time of the last leg: the least delta-v so far, and where it came from."""

    cost_m_s: Floats
    before: NDArray[np.intp]  # the point before that leg's start
    choice: NDArray[np.intp]  # and which of the earlier leg's safe times


def min_fuel_tour(
    rate_rad_s: float,
    points_m: Floats,
    times_s: Floats,
    boundaries: Sequence[Boundary],
    margin_m: float,
    *,
    any_order: bool = False,
) -> Tour:
    """The optimum over the given flight times, from the first point to the last.

    An impulse depends only on the two legs that it joins, so dynamic programming is exact.
    """
    last = len(points_m) - 1
    max_count = MAX_UNORDERED if any_order else MAX_WAYPOINTS
    if last > max_count:
        order = " in any order" if any_order else ""
        raise InputError(f"a tour{order} has at most {max_count} waypoints, not {last}")
    _check_points(points_m, boundaries, margin_m)
    screen = leg_screen(rate_rad_s)

    @functools.cache
    def safe_legs(start: int, end: int) -> tuple[Legs, Floats]:
        """With their velocities on arrival."""
        ends_m = points_m[start], points_m[end]
        is_singular = screen.are_singular(*ends_m, times_s)
        if is_singular.all() and not any_order:
            cause = screen.cause(*ends_m, float(times_s[0]))
            raise RunError(f"there is no tour: to waypoint {end}, {cause}")
        legs = Legs.between(rate_rad_s, *ends_m, times_s)[~is_singular]
        legs = legs[are_safe(legs, boundaries, margin_m)]
        return legs, legs.ends[:, 3:]

    def onward(visited: frozenset[int]) -> Iterator[int]:
        left = [point for point in range(1, last) if point not in visited] or [last]
        return iter(left if any_order else left[:1])

    # The start counts as a leg from point 0 to itself, which arrives at rest.
    origin = frozenset[int](), 0, 0
    stages = [{origin: _Progress(np.zeros(1), np.zeros(1, np.intp), np.zeros(1, np.intp))}]
    for number in range(1, last + 1):
        stage: dict[_Place, _Progress] = {}
        for (visited, before, here), progress in stages[-1].items():
            arriving_m_s = safe_legs(before, here)[1] if visited else np.zeros((1, 3))
            for point in onward(visited):
                leaving_m_s = safe_legs(here, point)[0].starts[:, 3:]
                if len(leaving_m_s):
                    place = visited | {point}, here, point
                    extended = _extend(progress, before, arriving_m_s, leaving_m_s)
                    stage[place] = _cheaper(stage.get(place, extended), extended)
        if not stage:
            which = "no order has" if any_order else f"the leg to waypoint {number} has no"
            what = "a safe flight time for every leg" if any_order else "safe flight time"
            raise RunError(f"there is no safe tour: {which} {what}")
        stages.append(stage)

    totals_m_s = {
        place: progress.cost_m_s + np.linalg.norm(safe_legs(*place[1:])[1], axis=-1)
        for place, progress in stages[-1].items()
    }
    place = min(totals_m_s, key=lambda place: float(totals_m_s[place].min()))
    choice, order_back, chosen_s = int(totals_m_s[place].argmin()), [], []
    for stage in reversed(stages[1:]):
        (visited, here, point), progress = place, stage[place]
        order_back.append(point)
        chosen_s.append(safe_legs(here, point)[0].times_s[choice])
        place = visited - {point}, int(progress.before[choice]), here
        choice = int(progress.choice[choice])
    return tour_through(rate_rad_s, points_m[[0, *order_back[::-1]]], np.array(chosen_s[::-1]))


def _check_points(points_m: Floats, boundaries: Sequence[Boundary], margin_m: float) -> None:
    for number, point_m in enumerate(points_m):
        if boundaries and point_clearance_m(with_margin(boundaries, margin_m), point_m) < 0:
            raise RunError(
                f"there is no safe tour: {f'waypoint {number}' if number else 'the start'} is on "
                f"the wrong side of {nearest_in_words(boundaries, point_m)}, or within "
                f"the margin of {margin_m:g} m"
            )


def tour_through(rate_rad_s: float, points_m: Floats, times_s: Floats) -> Tour:
    legs, rest = Legs.between(rate_rad_s, points_m[:-1], points_m[1:], times_s), np.zeros((1, 3))
    changes_m_s = np.vstack([legs.starts[:, 3:], rest]) - np.vstack([rest, legs.ends[:, 3:]])
    return Tour(points_m, times_s, np.linalg.norm(changes_m_s, axis=-1))


def _extend(
    progress: _Progress, before: int, arriving_m_s: Floats, leaving_m_s: Floats
) -> _Progress:
    squares = sum(np.subtract.outer(arriving_m_s[:, k], leaving_m_s[:, k]) ** 2 for k in range(3))
    costs_m_s = progress.cost_m_s[:, None] + np.sqrt(squares)
    return _Progress(costs_m_s.min(0), np.full(len(leaving_m_s), before), costs_m_s.argmin(0))


def _cheaper(one: _Progress, other: _Progress) -> _Progress:
    wins = other.cost_m_s < one.cost_m_s
    return _Progress(
        np.where(wins, other.cost_m_s, one.cost_m_s),
        np.where(wins, other.before, one.before),
        np.where(wins, other.choice, one.choice),
    )


def scenario_values(
    tour: Tour,
    body: str,
    a_m: float,
    step_s: float,
    boundaries: Sequence[Boundary],
    margin_m: float,
) -> dict[str, Any]:
    """A scenario's TOML values. The flight core is left half the margin for its own errors."""
    waypoints = [
        {"position_m": point_m, "duration_s": time_s}
        for point_m, time_s in zip(tour.points_m[1:].tolist(), tour.times_s.tolist(), strict=True)
    ]
    zones = [
        {"keep": "out" if s.keep_out else "in", "radius_m": s.radius_m, "centre_m": s.centre_m}
        for s in spheres_in(boundaries)
    ]
    cones = [
        {
            "axis": c.axis,
            "half_angle_deg": round(math.degrees(c.half_angle_rad), 9),
            "range_m": c.range_m,
        }
        for corridors in corridors_in(boundaries)
        for c in corridors.cones
    ]
    planned_m_s = float(tour.impulses_m_s.sum())
    size_m = float(np.linalg.norm(tour.points_m, axis=-1).max())
    stays_clear = {"measure": "clearance_m", "statistic": "min", "at_least": 0.0}
    return {
        "format": FORMAT_VERSION,
        "description": f"A planned tour of {len(waypoints)} legs, for {planned_m_s:.3g} m/s",
        "step_s": step_s,
        "duration_s": float(tour.times_s.sum()) + _SPARE_TICKS * step_s,
        "body": {"name": body},
        "reference": {"a_m": a_m, "i_deg": _INCLINATION_DEG},
        "control": {
            "law": "waypoints",
            "waypoints": {
                "margin_m": margin_m / 2,
                "correction_interval_s": 6 * step_s,
                "spheres": zones,
                **({"corridors": cones} if cones else {}),
                "tour": [{"spacecraft": "chaser", "waypoints": waypoints}],
            },
        },
        "requirements": {
            "max_error_m": float(math.ceil(5 + 0.02 * size_m)),
            "limit": [stays_clear] if zones else [],
        },
        "spacecraft": [{"name": "chaser", "hill_position_m": tour.points_m[0].tolist()}],
    }
