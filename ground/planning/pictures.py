"""Legs and maps, drawn. In pictures of paths, radial is up."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from flockstep.ground.planning.boundaries import Boundary, corridors_in, spheres_in
from flockstep.ground.planning.legs import Legs
from flockstep.ground.planning.maps import FeasibilityMap
from flockstep.sim.astro.corridors import Corridors
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.mission import Sphere

_BLUE, _RED, _GREEN, _GREY = "#1f6fb2", "#c0392b", "#2e8b57", "#e4e4e4"
_AMBER = "#c77700"
_SAMPLES = 200  # for each half orbit
_GRID = 601  # across a corridor's range
_CLOSE_RANGES = 1.3
_AXIS_NAMES = ("radial (m)", "along-track (m)", "normal (m)")


def paths_figure(
    title: str,
    legs: Legs,
    boundaries: Sequence[Boundary],
    points_m: Floats,
    mark: tuple[str, Sequence[float]] | None = None,
) -> Figure:
    """With a second view, along the track, if anything leaves the plane. Points are numbered.
    Corridors that are small beside the path get a close-up.
    """
    samples = _SAMPLES * math.ceil(legs.rate_rad_s * legs.times_s.max() / math.pi)
    paths_m = legs.paths_m(samples)
    spheres = spheres_in(boundaries)
    cones = [cone for corridors in corridors_in(boundaries) for cone in corridors.cones]
    normals = [sphere.centre_m[2] for sphere in spheres] + [cone.axis[2] for cone in cones]
    views = [(1, 0, 0.0), (2, 0, 0.0)] if paths_m[..., 2].any() or any(normals) else [(1, 0, 0.0)]
    close_m = _CLOSE_RANGES * max((cone.range_m for cone in cones), default=math.inf)
    views += [(1, 0, close_m)] * bool(np.ptp(paths_m, (0, 1)).max() > 3 * close_m)
    figure = Figure((6.5 * len(views), 6), layout="constrained")
    figure.suptitle(title)
    for axes, (across, up, half_width_m) in zip(
        figure.subplots(1, len(views), squeeze=False)[0], views, strict=True
    ):
        _draw_spheres(axes, spheres, across, up)
        for corridors in corridors_in(boundaries):
            _draw_corridors(axes, corridors, across, up)
        for path_m in paths_m[..., [across, up]]:
            axes.plot(*path_m.T, color=_BLUE, linewidth=1.2)
            tail, head = path_m[samples // 2 - 1 : samples // 2 + 1]
            axes.annotate("", head, tail, arrowprops={"arrowstyle": "-|>", "color": _BLUE})
        axes.plot(0, 0, "k+", label="target")
        axes.plot(points_m[:, across], points_m[:, up], "ko", markersize=5)
        numbers: dict[tuple[float, float], list[str]] = {}
        for number, point_m in enumerate(points_m):
            numbers.setdefault((point_m[across], point_m[up]), []).append(str(number))
        for place, names in numbers.items():
            axes.annotate(", ".join(names), place, (6, 6), textcoords="offset points")
        if mark is not None:
            axes.plot(mark[1][across], mark[1][up], "x", color=_RED, markersize=9, label=mark[0])
        axes.set(xlabel=_AXIS_NAMES[across], ylabel=_AXIS_NAMES[up])
        axes.set_aspect("equal", adjustable="box" if half_width_m else "datalim")
        if half_width_m:
            axes.set(xlim=(-half_width_m, half_width_m), ylim=(-half_width_m, half_width_m))
        axes.grid(color=_GREY)
        axes.set_axisbelow(True)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    once_each = dict(zip(labels, handles, strict=True))
    figure.legend(once_each.values(), once_each, loc="outside lower center", ncols=4, frameon=False)
    return figure


def _draw_spheres(axes: Axes, spheres: Sequence[Sphere], across: int, up: int) -> None:
    for sphere in spheres:
        circle = Circle((sphere.centre_m[across], sphere.centre_m[up]), sphere.radius_m)
        if sphere.keep_out:
            circle.set(facecolor=(_RED, 0.12), edgecolor=_RED, label="keep-out")
        else:
            circle.set(fill=False, edgecolor=_GREEN, linestyle="--", label="keep-in")
        axes.add_patch(circle)


def _draw_corridors(axes: Axes, corridors: Corridors, across: int, up: int) -> None:
    """What they forbid, in the picture's plane through the target."""
    edge_m = 1.01 * max(cone.range_m for cone in corridors.cones)
    steps_m, points_m = np.linspace(-edge_m, edge_m, _GRID), np.zeros((_GRID, _GRID, 3))
    points_m[..., across], points_m[..., up] = np.meshgrid(steps_m, steps_m)
    clearances_m = corridors.clearance_m(points_m)
    if clearances_m.min() < 0:
        axes.use_sticky_edges = False  # or they would end at the shading's edges
        axes.contourf(steps_m, steps_m, clearances_m, [-2 * edge_m, 0], colors=_AMBER, alpha=0.15)
        axes.contour(steps_m, steps_m, clearances_m, [0], colors=_AMBER, linewidths=1)
    axes.fill([], [], facecolor=(_AMBER, 0.15), edgecolor=_AMBER, label="outside the corridor")


def map_figure(found: FeasibilityMap) -> Figure:
    figure = Figure((11, 5), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    colours = ListedColormap([_GREY, "white", _BLUE])
    titles = ("Out to the waypoint", "Then back to the start")
    for axes, safe, title in zip(panels, (found.outward, found.homeward), titles, strict=True):
        shades = safe.astype(int) + safe.any(1, keepdims=True)
        axes.pcolormesh(
            found.times_s, found.angles_deg, shades, cmap=colours, vmin=0, vmax=2, rasterized=True
        )
        axes.set(title=title, xlabel="flight time (s)", yticks=np.arange(0, 361, 45))
    panels[0].set_ylabel("waypoint's angle, from radial towards along-track (deg)")
    figure.supxlabel(
        "Blue: proved safe. Grey: none of these flight times is safe.", fontsize="medium"
    )
    return figure
