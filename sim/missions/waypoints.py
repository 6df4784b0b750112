"""The waypoints law, from the ground: errors are from the planned path at its planned time."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from flockstep.onboard.codec import Packet
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.astro import clohessy_wiltshire as cw
from flockstep.sim.astro import hill
from flockstep.sim.astro.corridors import Cone, Corridors
from flockstep.sim.astro.singular_legs import LegScreen
from flockstep.sim.kernel.arrays import Bools, Floats
from flockstep.sim.missions import disturbances
from flockstep.sim.missions.mission import (
    LawChange,
    Mission,
    PacketValues,
    PlannedState,
    SlewLimit,
    Sphere,
)
from flockstep.sim.missions.sunlight import tour_warnings
from flockstep.sim.missions.timetable import Timetable
from flockstep.sim.missions.tour_burns import burn_states
from flockstep.sim.missions.waypoint_corridors import TightestPoint, needed_clearance_m
from flockstep.sim.missions.waypoint_settings import Settings, Tour, Upload, Zone
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.randomness import stream
from flockstep.sim.scenario.validation import BadKey, choose, convert
from flockstep.sim.scenario.vehicles import thrust_range_n

SHORTEST_LEG_TICKS: int = installed_dictionary().constants["min_leg_ticks"]
_KEY = "control.waypoints"
_SLEWS_IN_A_LEG = 3.0  # to its first burn, to a correction, and to the next leg's
_MIN_STRAY_M = 1.0
_MAX_DRAWS = 100  # of a random flight time, until it is not singular
_REFERENCE_POINT: int = installed_dictionary().constants["reference_point"]
_LONGEST_TICK_RAD: float = installed_dictionary().constants["max_waypoints_tick_rad"]
_MAX_HOVER_DUTY: float = installed_dictionary().constants["max_hover_duty"]
_JUMP_TIME_S: float = installed_dictionary().constants["jump_time_s"]


def _leg_starts_m(tour: Tour | Upload, index: int, start_m: Floats | None) -> Floats:
    """The points that the leg to a waypoint is known to start from, on any lap."""
    starts_m = [] if index or start_m is None else [start_m]
    if index or tour.laps > 1:
        starts_m.append(np.array(tour.waypoints[index - 1].position_m))
    return np.reshape(starts_m, (-1, 3))


def clearance_m(sphere: Sphere, positions_m: Floats) -> Floats:
    """How far points are on the allowed side of a sphere; negative on the other."""
    beyond_m: Floats = np.linalg.norm(positions_m - sphere.centre_m, axis=-1) - sphere.radius_m
    return beyond_m if sphere.keep_out else -beyond_m


class WaypointsMission(Mission):
    payload = "none"
    compound_commands = ("upload_waypoints",)
    followed_events = ("leg_started", "timetable_slipped")

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.settings = convert(scenario.control.tables.get("waypoints", {}), Settings, _KEY)
        target = self.settings.target
        self._target = None if target is None else self._index_of(target, f"{_KEY}.target")
        self.flies_reference = target is None
        self.target_body = self.fleet_size if self._target is None else self._target
        self.measure_names = ("error_m", "range_m")
        if self.settings.spheres:
            self.measure_names += ("clearance_m",)
        cones = [Cone.about(c.axis, c.half_angle_deg, c.range_m) for c in self.settings.corridors]
        self._corridors = Corridors(tuple(cones)) if cones else None
        self._staged: dict[int, Timetable] = {}
        self._events: list[dict[tuple[float, str], float]] = [{} for _ in scenario.spacecraft]

    def _index_of(self, name: str, key: str) -> int:
        return self.scenario.names.index(choose(key, name, self.scenario.names, "spacecraft"))

    @functools.cached_property
    def _tours(self) -> dict[int, tuple[str, Tour]]:
        """By spacecraft, each with its key."""
        tours: dict[int, tuple[str, Tour]] = {}
        for n, tour in enumerate(self.settings.tour):
            key = f"{_KEY}.tour[{n}]"
            index = self._index_of(tour.spacecraft, f"{key}.spacecraft")
            if index in tours or index == self._target:
                problem = "has a tour already" if index in tours else "is the target"
                raise BadKey(f"{key}.spacecraft", f"{tour.spacecraft!r} {problem}")
            tours[index] = key, tour
        return tours

    @property
    def tolerance_m(self) -> float:
        return self.settings.tolerance_m

    def tolerated_m(self, index: int) -> float:
        """One that cannot hover parks on a closed orbit, which is about four times as long as the
        hover was high.
        """
        if self.settings.idle == "drift":
            return math.inf
        radial_m, _, normal_m = end_m = self._plans[index][-1].end_m
        parking_m = 4 * abs(radial_m) + 2 * abs(normal_m)
        return self.tolerance_m + (0.0 if self._can_hover(index, end_m) else parking_m)

    def _hover_m_s2(self, point_m: Sequence[float]) -> float:
        """Holding still off the track takes thrust for ever."""
        radial_m, _, normal_m = point_m
        return self.orbit.mean_motion_rad_s**2 * math.hypot(3 * radial_m, normal_m)

    def _can_hover(self, index: int, point_m: Sequence[float]) -> bool:
        needed_n = self._hover_m_s2(point_m) * self.scenario.spacecraft[index].mass_kg
        return needed_n <= _MAX_HOVER_DUTY * thrust_range_n(self.scenario, index)[0]

    def upkeep_m_s2(self, index: int, since_s: float) -> float:
        """The orbit's curvature, eccentricity and J2 add to the linear model's share."""
        plan, orbit = self._plans[index][-1], self.orbit
        if since_s < plan.ends_s:
            return math.inf
        range_m = math.hypot(*plan.end_m)
        unmodelled_m = range_m * (4 * orbit.e + 6 * abs(self.body.j2) + 2 * range_m / orbit.a_m)
        drag_m_s2 = max(
            disturbances.drag_m_s2(self.scenario, orbit, n) for n in range(self.fleet_size)
        )
        return self._hover_m_s2(plan.end_m) + orbit.mean_motion_rad_s**2 * unmodelled_m + drag_m_s2

    def anchors(self) -> list[int]:
        return [] if self._target is None else [self._target]

    def check(self) -> None:
        longest_s = _LONGEST_TICK_RAD / self.orbit.mean_motion_rad_s
        if self.scenario.step_s > longest_s:
            raise BadKey("step_s", f"must be at most {longest_s:.0f} s for waypoints in this orbit")
        shortest_s = SHORTEST_LEG_TICKS * self.scenario.step_s
        for key, tour in self._tours.values():
            for n, waypoint in enumerate(tour.waypoints):
                if waypoint.duration_s < shortest_s:
                    raise BadKey(
                        f"{key}.waypoints[{n}].duration_s",
                        f"must be at least {SHORTEST_LEG_TICKS} ticks, {shortest_s:g} s",
                    )
        screen = LegScreen(self.orbit.mean_motion_rad_s)
        for index, (key, tour) in self._tours.items():
            for n, fields in self._plans[index][0].waypoints.items():
                leg = fields["position_m"], fields["duration_s"]
                for from_m in _leg_starts_m(tour, n, self._known_start_m(index)):
                    if screen.are_singular(from_m, *leg):
                        raise BadKey(f"{key}.waypoints[{n}].duration_s", screen.cause(from_m, *leg))
        if corridors := self._corridors:
            self._check_corridors(corridors)

    def _known_start_m(self, index: int) -> Floats | None:
        return self._starts[index, :3] if self.is_first else None

    def _check_corridors(self, corridors: Corridors) -> None:
        for index, (key, tour) in self._tours.items():
            points_m = {f"spacecraft[{index}]": self._starts[index, :3]} if self.is_first else {}
            points_m |= {
                f"{key}.waypoints[{n}].position_m": np.array(waypoint.position_m)
                for n, waypoint in enumerate(tour.waypoints)
            }
            for where, point_m in points_m.items():
                if corridors.clearance_m(point_m) < 0:
                    outside = "is outside the approach corridor"
                    raise BadKey(where, f"{outside}: it is {corridors.describe(point_m)}")
        for point in self._tightest_points(corridors):
            point.check(corridors, self.settings.margin_m)

    def _tightest_points(self, corridors: Corridors) -> Iterator[TightestPoint]:
        rate_rad_s = self.orbit.mean_motion_rad_s
        for index, (key, tour) in self._tours.items():
            for n, leg in self._plans[index][0].waypoints.items():
                for from_m in _leg_starts_m(tour, n, self._known_start_m(index)):
                    yield TightestPoint.of(
                        f"{key}.waypoints[{n}]", corridors, rate_rad_s, from_m, leg
                    )

    def warnings(self) -> list[str]:
        found = []
        for key, tour in self._tours.values():
            for n, waypoint in enumerate(tour.waypoints):
                where, point_m = f"{key}.waypoints[{n}]", np.array(waypoint.position_m)
                if abs(math.remainder(waypoint.duration_s / self.scenario.step_s, 1)) > 1e-6:
                    found.append(f"{where} is due between ticks, so its burn will be off the mark")
                if any(clearance_m(s, point_m) < self.settings.margin_m for s in self.spheres()):
                    found.append(f"{where} breaks a sphere or its margin; its leg will be refused")
        for index, (key, _) in self._tours.items():
            legs_s = [leg["duration_s"] for leg in self._plans[index][0].waypoints.values()]
            found += tour_warnings(self, index, key, np.cumsum([0.0, *legs_s]))
        if self.orbit.e > 0.01:
            found.append("reference.e is over 0.01, and waypoints assume a circular orbit")
        noise = self.scenario.sensors
        jitter_m = max(
            noise.relative_position_noise_m, noise.relative_velocity_noise_m_s * _JUMP_TIME_S
        )
        if 6 * jitter_m > self.settings.max_jump_m:
            found.append(f"{_KEY}.max_jump_m is small for the relative sensor's noise")
        if corridors := self._corridors:
            for point in self._tightest_points(corridors):
                found += point.warnings(corridors, needed_clearance_m(self.scenario, self.settings))
        return found + list(self._hover_warnings())

    def slew_limits(self, index: int) -> list[SlewLimit]:
        if index not in self._tours:
            return []
        key, tour = self._tours[index]
        limits = [
            SlewLimit(
                leg["duration_s"] / _SLEWS_IN_A_LEG,
                f"that {key}.waypoints[{n}].duration_s allows: the leg cannot be corrected, and "
                "may be skipped",
            )
            for n, leg in self._plans[index][0].waypoints.items()
        ]
        falling_m_s2 = self._hover_m_s2(tour.waypoints[-1].position_m)
        if self.settings.idle == "hover" and falling_m_s2 > 0:
            stray_m = max(self.settings.tolerance_m, _MIN_STRAY_M)
            hop_s = math.sqrt(8 * stray_m / falling_m_s2)
            limits.append(
                SlewLimit(
                    hop_s / installed_dictionary().constants["hop_slews"],
                    f"in which it could hover within {stray_m:g} m of the last waypoint of {key}",
                )
            )
        return limits

    def _hover_warnings(self) -> Iterator[str]:
        for index, (key, tour) in self._tours.items() if self.settings.idle == "hover" else ():
            if not self._can_hover(index, end_m := tour.waypoints[-1].position_m):
                needed_n = self._hover_m_s2(end_m) * self.scenario.spacecraft[index].mass_kg
                max_n, _ = thrust_range_n(self.scenario, index)
                yield (
                    f"{key}: hovering at its last waypoint needs {1000 * needed_n:.3g} mN, which "
                    f"is over {_MAX_HOVER_DUTY:.0%} of the thruster's {1000 * max_n:.3g} mN, "
                    f"so {tour.spacecraft} will park on a closed orbit instead"
                )

    def nearest_goals(self) -> tuple[str, float] | None:
        """Of where the tours end, and the target."""
        ends_m = {
            tour.spacecraft: tour.waypoints[-1].position_m for _, tour in self._tours.values()
        }
        if self._target is not None:
            ends_m[self.scenario.names[self._target]] = (0.0, 0.0, 0.0)
        pairs = [
            (f"{one} and {other}", math.dist(ends_m[one], ends_m[other]))
            for one, other in itertools.combinations(ends_m, 2)
        ]
        return min(pairs, key=lambda pair: pair[1], default=None)

    def intended_distances_m(self) -> list[float]:
        """Of every waypoint from the target, of the tours' ends from each other, and the radius of
        each keep-out sphere about the target, which a leg may graze.
        """
        zones = list(self.settings.spheres)
        tours: list[tuple[str | None, Tour | Upload]] = [
            (tour.spacecraft, tour) for _, tour in self._tours.values()
        ]
        for command in self.scenario.command:
            if command.packet_name == "upload_waypoints":
                upload = convert(dict(command.arguments), Upload, "command")
                tours += [(name, upload) for name in command.to or (None,) if upload.waypoints]
                zones += upload.spheres or ()
        ends_m = {(name, tour.waypoints[-1].position_m) for name, tour in tours}
        found_m = [
            math.dist(one_m, other_m)
            for (one, one_m), (other, other_m) in itertools.combinations(ends_m, 2)
            if one != other
        ]
        if self._target is not None:
            found_m += [math.hypot(*one.position_m) for _, tour in tours for one in tour.waypoints]
            found_m += [z.radius_m - math.hypot(*z.centre_m) for z in zones if z.keep == "out"]
        return found_m

    def planned_states(self) -> Iterator[PlannedState]:
        """A tour that `set_law` begins is followed from its first waypoint."""
        bodies = self.start_states()
        origin = self.frame_origin(np.zeros(1), bodies[None])[0]
        for index, (key, _) in self._tours.items() if self._target is not None else ():
            legs = [
                (leg["position_m"], leg["duration_s"])
                for leg in self._plans[index][0].waypoints.values()
            ]
            start, rate_rad_s = self._starts[index], self.orbit.mean_motion_rad_s
            for when, state in burn_states(rate_rad_s, start, legs, self.settings.idle == "hover"):
                if self.is_first or not when.endswith(("waypoint 0", "waypoint 1")):
                    states = bodies.copy()
                    states[index] = hill.to_inertial(origin, state)
                    yield PlannedState(f"{when} of {key}", states, [index], self._target)

    def max_relative_jump(self) -> tuple[float, float]:
        return self.settings.max_jump_m, self.settings.max_jump_m / _JUMP_TIME_S

    def configuration(self, index: int) -> list[PacketValues]:
        settings = self.settings
        tour = self._tours[index][1] if index in self._tours else Tour("", ())
        fields = {
            "target": _REFERENCE_POINT if self._target is None else self._target,
            "waypoint_count": len(tour.waypoints),
            "sphere_count": len(settings.spheres),
            "laps": tour.laps,
            "hovers": settings.idle == "hover",
            "margin_m": settings.margin_m,
            "correction_interval_s": settings.correction_interval_s,
            "tolerance_m": settings.tolerance_m,
        }
        pieces = self._pieces(tour, self._starts[index, :3], settings.spheres, f"leg times {index}")
        cones = self._corridors.cones if self._corridors else ()
        corridors = [("corridor", {"index": n, **asdict(cone)}) for n, cone in enumerate(cones)]
        return [("waypoints_config", fields | {"corridor_count": len(cones)}), *pieces, *corridors]

    def command(
        self, name: str, arguments: Mapping[str, Any], key: str
    ) -> list[PacketValues] | None:
        if name != "upload_waypoints":
            return None
        upload = convert(dict(arguments), Upload, key)
        spheres = upload.spheres or ()
        fields = {
            "waypoint_count": len(upload.waypoints),
            "sphere_count": len(spheres),
            "laps": upload.laps,
            "keeps_spheres": upload.spheres is None,
        }
        pieces = self._pieces(upload, None, spheres, "uploaded leg times")
        staged = [(f"stage_{kind}", values) for kind, values in pieces]
        return [("begin_waypoints", fields), *staged, ("commit_waypoints", {})]

    def _pieces(
        self, tour: Tour | Upload, start_m: Floats | None, spheres: Sequence[Zone], purpose: str
    ) -> Iterator[PacketValues]:
        random, step_s = stream(self.scenario.seed, purpose), self.scenario.step_s
        screen = LegScreen(self.orbit.mean_motion_rad_s)
        for n, waypoint in enumerate(tour.waypoints):
            time_s, starts_m = waypoint.duration_s, _leg_starts_m(tour, n, start_m)
            for _ in range(_MAX_DRAWS if waypoint.max_duration_s else 0):
                spare_ticks = int(((waypoint.max_duration_s or 0) - waypoint.duration_s) / step_s)
                time_s = waypoint.duration_s + step_s * int(random.integers(spare_ticks + 1))
                if not screen.are_singular(starts_m, waypoint.position_m, time_s).any():
                    break
            yield "waypoint", {"index": n, "position_m": waypoint.position_m, "duration_s": time_s}
        for n, zone in enumerate(spheres):
            shape = {"centre_m": zone.centre_m, "radius_m": zone.radius_m}
            yield "sphere", {"index": n, "keep_out": zone.keep == "out", **shape}

    @functools.cached_property
    def _starts(self) -> Floats:
        """Each body's state from the target."""
        states = self.start_states()[None]
        return hill.from_inertial(self.frame_origin(np.zeros(1), states), states[0])

    @functools.cached_property
    def _plans(self) -> list[list[Timetable]]:
        """For each spacecraft, in order of time."""
        plans = []
        for index in range(self.fleet_size):
            (_, settings), *pieces = self.configuration(index)
            plan = Timetable(0.0, settings["laps"], start=self._starts[index])
            for piece in pieces:
                plan.stage(*piece)
            plans.append([plan])
        return plans

    def move_goal(self, time_s: float, command: Packet) -> None:
        plans = self._plans[command.spacecraft]
        if command.name == "begin_waypoints":
            kept = dict(plans[-1].spheres) if command["keeps_spheres"] else {}
            self._staged[command.spacecraft] = Timetable(time_s, command["laps"], kept)
        elif plan := self._staged.get(command.spacecraft):
            plan.stage(command.name, command.fields)
            if command.name == "commit_waypoints":
                plan.since_s = time_s
                plans.append(self._staged.pop(command.spacecraft))
                self._follow_slips(command.spacecraft)

    def note_joined(self, time_s: float, index: int) -> None:
        plans = self._plans[index]
        plans.append(replace(plans[0], since_s=time_s, slips=[], command="set_law"))

    def note_start(self, change: LawChange, age_s: float, states: Floats) -> None:
        origin = self.frame_origin(np.zeros(1), states)
        seen = hill.from_inertial(origin, states[0])[change.spacecraft]
        for plan in self._plans[change.spacecraft]:
            if (plan.command, plan.since_s) == ("set_law", change.time_s):
                plan.start = cw.coast(self.orbit.mean_motion_rad_s, seen, np.array(age_s))
        self._follow_slips(change.spacecraft)

    def note_event(self, time_s: float, index: int, name: str, value: float) -> None:
        self._events[index][time_s, name] = value
        if name == "timetable_slipped":
            self._follow_slips(index)

    def _follow_slips(self, index: int) -> None:
        """Each upload starts from where the tour before it had come to."""
        plans, events = self._plans[index], sorted(self._events[index].items())
        half_tick_s = self.scenario.step_s / 2
        for plan, later in itertools.zip_longest(plans, plans[1:]):
            until_s = later.since_s if later else math.inf
            plan.follow(
                (time_s, name, value)
                for (time_s, name), value in events
                if plan.since_s <= time_s + half_tick_s < until_s
            )
            if later and later.command != "set_law":
                rate_rad_s = self.orbit.mean_motion_rad_s
                later.start[:3] = plan.positions_m(rate_rad_s, np.array([until_s]))[0]
        moves = [move for move in self.moves if move.spacecraft != index]
        moves += [plan.furthest_move(index) for plan in plans[1:] if plan.waypoints]
        self.moves[:] = sorted(moves, key=lambda move: move.since_s)

    def relative_sensor(self) -> Bools:
        sees = np.zeros((self.fleet_size, self.fleet_size + self.flies_reference), bool)
        sees[:, -1 if self._target is None else self._target] = True
        np.fill_diagonal(sees, False)
        return sees

    def frame_origin(self, times_s: Floats, states: Floats) -> Floats:
        return states[:, -1 if self._target is None else self._target]

    def spheres(self) -> list[Sphere]:
        return [
            Sphere(zone.radius_m, zone.keep == "out", zone.centre_m, self._target)
            for zone in self.settings.spheres
        ]

    def _plans_from(self, index: int, time_s: float) -> list[Timetable]:
        """The plan in force at a time, and those after it."""
        plans = self._plans[index]
        return plans[sum(plan.since_s <= time_s for plan in plans) - 1 :]

    def spheres_in_force(self, index: int, time_s: float) -> list[Sphere]:
        return list(self._plans_from(index, time_s)[0].spheres.values())

    def corridors_in_force(self, time_s: float) -> Corridors | None:
        return self._corridors

    def why_unmeasured(self, measure: str, index: int, since_s: float) -> str | None:
        name, plans = self.scenario.names[index], self._plans_from(index, since_s)
        if measure in self.measure_names and index == self._target:
            return f"{name} is the target, which {measure} is measured from"
        if measure == "error_m" and not any(plan.waypoints for plan in plans):
            return f"{name} has no tour"
        if measure == "clearance_m" and not any(plan.spheres for plan in plans):
            return f"{name} has no sphere to clear"
        return None

    def measures(self, times_s: Floats, states: Floats) -> dict[str, Floats]:
        actual_m, planned_m, min_clearance_m = self._against_plans(times_s, states)
        values = (np.linalg.norm(actual_m - planned_m, axis=-1), np.linalg.norm(actual_m, axis=-1))
        return dict(zip(self.measure_names, (*values, min_clearance_m), strict=False))

    def slot_positions_m(self, times_s: Floats, states: Floats) -> Floats:
        planned_m = self._against_plans(times_s, states)[1]
        at_rest = np.concatenate([planned_m, np.zeros_like(planned_m)], -1)
        return hill.to_inertial(self.frame_origin(times_s, states)[:, None], at_rest)[..., :3]

    def _against_plans(self, times_s: Floats, states: Floats) -> tuple[Floats, Floats, Floats]:
        """Actual and planned positions from the target, and the clearance of the nearest sphere.

        A spacecraft with no tour is where it should be.
        """
        origin = self.frame_origin(times_s, states)[:, None]
        actual_m = hill.from_inertial(origin, states[:, : self.fleet_size])[..., :3]
        planned_m, min_clearance_m = actual_m.copy(), np.full(actual_m.shape[:2], np.inf)
        for index, plans in enumerate(self._plans):
            in_force = np.searchsorted([plan.since_s for plan in plans], times_s, "right") - 1
            for number in set(in_force.tolist()):
                plan, rows = plans[number], (in_force == number, index)
                if plan.waypoints:
                    rate_rad_s = self.orbit.mean_motion_rad_s
                    planned_m[rows] = plan.positions_m(rate_rad_s, times_s[rows[0]])
                for sphere in plan.spheres.values():
                    min_clearance_m[rows] = np.minimum(
                        min_clearance_m[rows], clearance_m(sphere, actual_m[rows])
                    )
        return actual_m, planned_m, min_clearance_m


MISSION = WaypointsMission
