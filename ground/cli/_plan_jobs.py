"""The four jobs of `flockstep plan`: from their options to words, JSON and files."""

from __future__ import annotations

import argparse
import importlib
import json
import math
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import tomli_w

from flockstep.errors import InputError
from flockstep.ground import cli
from flockstep.ground.output.drafts import all_or_none, whole_file
from flockstep.ground.output.files import claim
from flockstep.ground.output.text import table
from flockstep.ground.planning import bounds, maps, reach, tours, verdicts
from flockstep.ground.planning.boundaries import (
    Boundary,
    corridors_in,
    nearest_in_words,
    spheres_in,
)
from flockstep.ground.planning.legs import RESOLUTION_M, Legs, leg_screen
from flockstep.sim.astro import clohessy_wiltshire as cw
from flockstep.sim.astro.bodies import BODIES
from flockstep.sim.astro.corridors import Cone, Corridors
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.mission import Sphere
from flockstep.sim.missions.waypoint_settings import MAX_CORRIDORS, MAX_SPHERES, Corridor
from flockstep.sim.missions.waypoints import SHORTEST_LEG_TICKS
from flockstep.sim.scenario.validation import convert

_PICTURE_TYPES = (".png", ".svg", ".pdf")
_AXES = ("radial", "along-track", "normal")
_FAN_LEGS = 12
_MIN_TIME_S = 0.001
_MAX_ORBITS = 32
_MARGIN_M = 10.0
_SCREENED_TIMES = 20_001  # several in each band of singular times, over the most orbits


@dataclass(frozen=True)
class _Result:
    lines: list[str]
    values: dict[str, Any]
    draw: Callable[[Any], Any]  # from the module `pictures`, which is slow to import, to a figure
    succeeded: bool = True
    scenario: dict[str, Any] | None = None


def carry_out(options: argparse.Namespace) -> int:
    picture, out = options.picture, getattr(options, "out", None)
    if picture and picture.suffix.lower() not in _PICTURE_TYPES:
        raise InputError(f"{picture}: a picture's name must end in {', '.join(_PICTURE_TYPES)}")
    if not 10_000 <= options.altitude_m <= 1e9:
        hint = ". That looks like kilometres" if 10 <= options.altitude_m < 10_000 else ""
        raise InputError(
            f"--altitude-m must be from 10000 to 1e9, not {options.altitude_m:g}{hint}"
        )
    with all_or_none():
        claim(filter(None, (picture, out)), None, overwrite=options.force)
        job = {"leg": _leg, "through": _through, "map": _map, "tour": _tour}[options.job]
        result = job(options, BODIES[options.body].mean_motion_rad_s(_orbit_radius_m(options)))
        if out and result.scenario:
            with whole_file(out) as file:
                tomli_w.dump(result.scenario, file)
            result.lines.append(f"Scenario in {out}")
        if picture:
            figure = result.draw(importlib.import_module("flockstep.ground.planning.pictures"))
            with whole_file(picture) as file:
                figure.savefig(file, format=picture.suffix[1:].lower(), dpi=110)
            result.lines.append(f"Picture in {picture}")
    print(json.dumps(result.values) if options.json else "\n".join(result.lines))
    return cli.SUCCESS if result.succeeded else cli.FAILED


def _leg(options: argparse.Namespace, rate_rad_s: float) -> _Result:
    ends_m, boundaries = np.array([options.from_m, options.to_m]), _boundaries(options)
    from_m, to_m = ends_m
    min_time_s, max_time_s = times_s = _times_s(options, rate_rad_s)
    is_single = min_time_s == max_time_s
    _refuse_singular(rate_rad_s, ends_m, times_s)
    when = f"in {max_time_s:g} s" if is_single else f"in any time from {_span(times_s)} s"
    title, lines, mark = f"The leg {when}", [], None
    values: dict[str, Any] = {"flight_times_s": times_s, "verdict": None, "witness": None}
    shown_s = np.linspace(min_time_s, max_time_s, _FAN_LEGS + 1)[-1 if is_single else 1 :]
    if boundaries:
        judged = verdicts.judge(rate_rad_s, from_m, to_m, times_s, boundaries)
        worst, title = judged.witness, f"{title} is {judged.verdict}"
        values |= asdict(judged)
        nearest = nearest_in_words(boundaries, np.array(worst.position_m))
        side = "on the wrong side of" if worst.clearance_m < 0 else "clear of"
        lines.append(
            f"Worst point found: {abs(worst.clearance_m):.3f} m {side} {nearest}, at "
            f"{_point(worst.position_m)} m, {worst.time_s:.1f} s into a flight of "
            f"{worst.flight_time_s:.1f} s"
        )
        shown_s, mark = np.union1d(shown_s, worst.flight_time_s), ("worst point", worst.position_m)

    radius_m = bounds.sphere_radius_m(rate_rad_s, from_m, to_m, max_time_s)
    values["sphere_radius_m"] = radius_m
    if radius_m is not None:
        lines.append(f"Sphere (Theorem 2): it stays within {radius_m:.1f} m of the target")
    legs = Legs.between(rate_rad_s, from_m, to_m, shown_s)
    if is_single:
        cone = bounds.cone_of(legs)
        impulses_m_s = tours.tour_through(rate_rad_s, ends_m, shown_s).impulses_m_s
        values |= {"cone": asdict(cone), "impulses_m_s": impulses_m_s.tolist()}
        lines += [
            f"Cone (Theorem 3): |cos| of its angle from the {_AXES[cone.axis]} axis is at most "
            f"{cone.cosine:.4f}",
            "From rest to rest: {:.4f} m/s, then {:.4f} m/s".format(*impulses_m_s),
        ]
        values["miss_m"] = miss_m = float(legs.misses_m[0])
        if miss_m >= RESOLUTION_M:
            lines.append(f"At this time {miss_m:.3f} m of miss is left to mid-course corrections")
    return _Result(
        [title, *lines],
        values,
        lambda pictures: pictures.paths_figure(title, legs, boundaries, ends_m, mark),
        values["verdict"] in ("safe", None),
    )


def _refuse_singular(rate_rad_s: float, ends_m: Floats, times_s: tuple[float, float]) -> None:
    screen, (from_m, to_m) = leg_screen(rate_rad_s), ends_m
    tried_s = np.unique(np.linspace(*times_s, _SCREENED_TIMES).clip(_MIN_TIME_S))
    is_singular = screen.are_singular(from_m, to_m, tried_s)
    if is_singular.any() and len(tried_s) == 1:
        raise InputError(f"--time-s: {screen.cause(from_m, to_m, times_s[1])}")
    if is_singular.any():
        spans = ", ".join(map(_span, maps.windows(tried_s.round(), is_singular)))
        raise InputError(
            f"--time-s holds singular times, in which no sensible burn reaches the end: {spans} s"
        )


def _through(options: argparse.Namespace, rate_rad_s: float) -> _Result:
    points_m = np.array([options.from_m, options.to_m, options.via_m])
    from_m, to_m, via_m = points_m
    max_time_s = _max_time_s(options, rate_rad_s, _MIN_TIME_S)
    found = reach.passages(rate_rad_s, from_m, to_m, via_m, options.tolerance_m, max_time_s)
    is_reached = found[0].miss_m <= options.tolerance_m
    title = f"{_point(via_m)} m is {'reached' if is_reached else 'not reached by any leg found'}"
    lines = [
        f"A flight of {one.flight_time_s:.3f} s passes {one.miss_m:.3f} m from it, after "
        f"{one.reach_time_s:.3f} s"
        for one in found
    ]
    legs = Legs.between(rate_rad_s, from_m, to_m, [one.flight_time_s for one in found])
    return _Result(
        [title, *lines],
        {"reached": is_reached, "passages": [asdict(one) for one in found]},
        lambda pictures: pictures.paths_figure(title, legs, [], points_m[:2], ("via", via_m)),
        is_reached,
    )


def _map(options: argparse.Namespace, rate_rad_s: float) -> _Result:
    from_m, boundaries = np.array(options.from_m), _boundaries(options)
    radius_m = options.radius_m or float(np.linalg.norm(from_m))
    if not boundaries:
        raise InputError("a map needs a --keep-out, a --keep-in or a --corridor")
    if radius_m == 0:
        raise InputError("the start is at the target, so give the circle's --radius-m")
    max_time_s = _max_time_s(options, rate_rad_s, 2 * maps.round_step_s(rate_rad_s))
    found = maps.feasibility_map(rate_rad_s, from_m, radius_m, boundaries, max_time_s)
    # Staying put is no manoeuvre, and its times would hide the others.
    moves = np.linalg.norm(found.waypoints_m - from_m, axis=-1, keepdims=True) > 1e-6 * radius_m
    values: dict[str, Any] = {}
    rows: list[tuple[str, ...]] = [("", "safe waypoints, deg", "safe flight times, s")]
    for name, safe in (("outward", found.outward & moves), ("homeward", found.homeward & moves)):
        values[name] = {
            "angles_deg": maps.windows(found.angles_deg, safe.any(1)),
            "times_s": maps.windows(found.times_s, safe.any(0)),
        }
        rows.append((name, *(", ".join(map(_span, w)) or "none" for w in values[name].values())))
    step_s = found.times_s[1] - found.times_s[0]
    grid = f"Waypoints {radius_m:g} m from the target, at each degree and {step_s:g} s"
    return _Result([grid, *table(rows, "<<<")], values, lambda pictures: pictures.map_figure(found))


def _tour(options: argparse.Namespace, rate_rad_s: float) -> _Result:
    boundaries, step_s = _boundaries(options), maps.round_step_s(rate_rad_s)
    if len(spheres_in(boundaries)) > MAX_SPHERES:
        raise InputError(f"the flight core holds at most {MAX_SPHERES} spheres")
    min_time_s, max_time_s = _times_s(options, rate_rad_s)
    min_s = SHORTEST_LEG_TICKS * step_s
    times_s = maps.flight_times_s(step_s, max(min_s, min_time_s), max_time_s)
    if not len(times_s):
        raise InputError(f"--time-s must allow a multiple of {step_s:g} s, from {min_s:g} s up")
    points_m = np.array([options.from_m, *options.to_m])
    margin_m = _margin_m(options, boundaries, points_m)
    tour = tours.min_fuel_tour(
        rate_rad_s, points_m, times_s, boundaries, margin_m, any_order=options.any_order
    )
    total_m_s = float(tour.impulses_m_s.sum())
    title = f"A safe tour for {total_m_s:.4f} m/s, in {tour.times_s.sum():g} s"
    rows = [("", "point, m", "leg, s", "impulse, m/s")]
    for n, point_m in enumerate(tour.points_m):
        leg_s = f"{tour.times_s[n - 1]:g}" if n else ""
        rows.append((str(n), _point(point_m), leg_s, f"{tour.impulses_m_s[n]:.4f}"))
    values = {"delta_v_m_s": total_m_s} | {key: part.tolist() for key, part in vars(tour).items()}
    legs = tour.legs(rate_rad_s)
    return _Result(
        [title, *table(rows, "><>>")],
        values,
        lambda pictures: pictures.paths_figure(title, legs, boundaries, tour.points_m),
        scenario=tours.scenario_values(
            tour, options.body, _orbit_radius_m(options), step_s, boundaries, margin_m
        ),
    )


def _orbit_radius_m(options: argparse.Namespace) -> float:
    return BODIES[options.body].radius_m + float(options.altitude_m)


def _margin_m(options: argparse.Namespace, boundaries: list[Boundary], points_m: Floats) -> float:
    """By default, at most half the room that any point has in a corridor."""
    if options.margin_m is not None:
        return float(options.margin_m)
    rooms_m = [float(one.clearance_m(points_m).min()) for one in corridors_in(boundaries)]
    return min([_MARGIN_M, *(float(f"{room_m / 2:.2g}") for room_m in rooms_m if room_m > 0)])


def _boundaries(options: argparse.Namespace) -> list[Boundary]:
    if len(options.corridor) > MAX_CORRIDORS:
        raise InputError(f"the flight core holds at most {MAX_CORRIDORS} corridors")
    cones = []
    for *axis, half_angle_deg, range_m in options.corridor:
        values = {"axis": axis, "half_angle_deg": half_angle_deg, "range_m": range_m}
        given = convert(values, Corridor, "--corridor")
        cones.append(Cone.about(given.axis, given.half_angle_deg, given.range_m))
    return [*_spheres(options), *([Corridors(tuple(cones))] if cones else [])]


def _spheres(options: argparse.Namespace) -> list[Sphere]:
    spheres = []
    for flag, given in (("--keep-out", options.keep_out), ("--keep-in", options.keep_in)):
        for radius_m, *centre_m in given:
            if len(centre_m) not in (0, 3) or radius_m <= 0:
                raise InputError(f"{flag} takes a radius above 0, and then X Y Z or nothing")
            x, y, z = centre_m or (0.0, 0.0, 0.0)
            spheres.append(Sphere(radius_m, flag == "--keep-out", (x, y, z)))
    return spheres


def _times_s(options: argparse.Namespace, rate_rad_s: float) -> tuple[float, float]:
    limit_s = _MAX_ORBITS * math.tau / rate_rad_s
    given_s = options.time_s or [0.0, cw.MAX_SHORT_LEG_RAD / rate_rad_s]
    min_time_s, max_time_s = given_s[0], given_s[-1]
    if len(given_s) > 2 or not (0 <= min_time_s <= max_time_s and max_time_s >= _MIN_TIME_S):
        raise InputError("--time-s takes one time above 0, or the least and then the most")
    if max_time_s > limit_s:
        raise InputError(f"--time-s must be at most {int(limit_s)} s, or {_MAX_ORBITS} orbits")
    return min_time_s, max_time_s


def _max_time_s(options: argparse.Namespace, rate_rad_s: float, least_s: float) -> float | None:
    given_s: float | None = options.max_time_s
    limit_s = _MAX_ORBITS * math.tau / rate_rad_s
    if given_s is not None and not least_s <= given_s <= limit_s:
        raise InputError(f"--max-time-s must be from {least_s:g} to {int(limit_s)} s")
    return given_s


def _point(point_m: Iterable[float]) -> str:
    return "(" + ", ".join(f"{value:z.1f}" for value in point_m) + ")"


def _span(window: tuple[float, float]) -> str:
    return " to ".join(f"{value:g}" for value in sorted(set(window)))
