"""Where a tour should have a spacecraft at each time, with the slips that it has reported."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from flockstep.sim.astro import clohessy_wiltshire as cw
from flockstep.sim.astro.singular_legs import LegScreen
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.mission import Move, Sphere


class Slip(NamedTuple):
    """From `time_s` on the tour runs `total_s` late. Until that has caught up with `waits_at_s`
    from the tour's start, it stands still there: at the start of a leg that had not begun.
    """

    time_s: float
    total_s: float
    waits_at_s: float


@dataclass
class Timetable:
    """A tour as one flight computer holds it, from one time on."""

    since_s: float
    laps: int
    spheres: dict[int, Sphere] = field(default_factory=dict)
    waypoints: dict[int, Mapping[str, Any]] = field(default_factory=dict)
    start: Floats = field(default_factory=lambda: np.zeros(6))
    slips: list[Slip] = field(default_factory=list)
    command: str = "upload_waypoints"  # that began it

    def stage(self, name: str, fields: Mapping[str, Any]) -> None:
        if name.endswith("waypoint"):
            self.waypoints[fields["index"]] = fields
        elif name.endswith("sphere"):
            sphere = Sphere(fields["radius_m"], bool(fields["keep_out"]), fields["centre_m"])
            self.spheres[fields["index"]] = sphere

    @property
    def end_m(self) -> Sequence[float]:
        return self.waypoints[max(self.waypoints)]["position_m"] if self.waypoints else (0, 0, 0)

    @property
    def _dues_s(self) -> Floats:
        """Of each waypoint, from the start of a lap."""
        return np.cumsum([fields["duration_s"] for _, fields in sorted(self.waypoints.items())])

    @property
    def ends_s(self) -> float:
        return self._when_s(self.laps * float(self._dues_s[-1])) if self.waypoints else self.since_s

    def follow(self, events: Iterable[tuple[float, str, float]]) -> None:
        """Take the times, names and values of all its `leg_started` and `timetable_slipped`."""
        self.slips = []
        dues_s, count = self._dues_s, len(self.waypoints)
        leg, began_s, delay_s = -1, -math.inf, 0.0
        for time_s, name, value in events if count else ():
            if name == "leg_started":
                leg, began_s = leg + 1 + (int(value) - leg - 1) % count, time_s
                continue
            lap, waypoint = divmod(max(leg, 0), count)
            due_s = float(lap * dues_s[-1] + dues_s[waypoint])
            start_s = due_s - self.waypoints[waypoint]["duration_s"]
            reached_s = min(float(self._elapsed_s(np.array(time_s))), due_s)
            delay_s += value
            self.slips.append(Slip(time_s, delay_s, start_s if began_s == time_s else reached_s))

    def _elapsed_s(self, times_s: Floats) -> Floats:
        """How far the tour as written has come."""
        elapsed_s = times_s - self.since_s
        for slip in self.slips:
            later_s = np.maximum(times_s - self.since_s - slip.total_s, slip.waits_at_s)
            elapsed_s = np.where(times_s >= slip.time_s, later_s, elapsed_s)
        return elapsed_s

    def _when_s(self, elapsed_s: float) -> float:
        delays_s = [slip.total_s for slip in self.slips if slip.waits_at_s <= elapsed_s]
        return self.since_s + elapsed_s + max(delays_s, default=0.0)

    def furthest_move(self, index: int) -> Move:
        """To the waypoint that is furthest from the start."""
        in_order = [fields for _, fields in sorted(self.waypoints.items())]
        distances_m = [math.dist(fields["position_m"], self.start[:3]) for fields in in_order]
        furthest, dues_s = int(np.argmax(distances_m)), self._dues_s
        due_s = self._when_s(float(dues_s[furthest]))
        stays = furthest + 1 == len(in_order)
        until_s = math.inf if stays else self._when_s(float(dues_s[furthest : furthest + 2].mean()))
        return Move(index, self.command, self.since_s, due_s, max(distances_m), until_s)

    def positions_m(self, rate_rad_s: float, times_s: Floats) -> Floats:
        """On the legs, then at the last waypoint. With no waypoints, on a coast."""
        elapsed_s = self._elapsed_s(times_s)
        if not self.waypoints:
            return cw.coast(rate_rad_s, self.start, elapsed_s)[:, :3]
        in_order = [fields for _, fields in sorted(self.waypoints.items())]
        points_m = np.array([fields["position_m"] for fields in in_order], float)
        durations_s = np.array([fields["duration_s"] for fields in in_order])
        starts_s = np.cumsum(durations_s) - durations_s
        lap, in_lap_s = np.divmod(elapsed_s, durations_s.sum())
        leg = np.searchsorted(starts_s, in_lap_s, "right") - 1
        from_m = np.where(((lap == 0) & (leg == 0))[:, None], self.start[:3], points_m[leg - 1])
        leaving = cw.departure(rate_rad_s, from_m, points_m[leg], durations_s[leg])
        on_leg_m = cw.coast(rate_rad_s, leaving, in_lap_s - starts_s[leg])[:, :3]
        is_singular = LegScreen(rate_rad_s).are_singular(from_m, points_m[leg], durations_s[leg])
        is_on_leg = (lap < self.laps) & ~is_singular
        return np.where(is_on_leg[:, None], on_leg_m, points_m[np.where(lap < self.laps, leg, -1)])
