"""What a scenario or an upload says of tours, spheres and corridors."""

from typing import Annotated, Literal

from msgspec import Meta

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.scenario.tables import Table, doc

MAX_WAYPOINTS = installed_dictionary().limits["waypoints"]
MAX_SPHERES = installed_dictionary().limits["spheres"]
MAX_CORRIDORS = installed_dictionary().limits["corridors"]
MIN_HALF_ANGLE_DEG, MAX_HALF_ANGLE_DEG = 0.1, 90.0

Coordinate = Annotated[float, Meta(ge=-1e6, le=1e6)]
Point = tuple[Coordinate, Coordinate, Coordinate]
Length = Annotated[float, Meta(ge=0, le=1e6)]
Duration = Annotated[float, Meta(ge=0.001, le=1e9)]
Laps = Annotated[int, Meta(ge=1, le=65535)]


class Waypoint(Table, frozen=True):
    """A point to pass through, and the leg that ends there."""

    position_m: Annotated[Point, doc("From the target: radial, along-track, normal.")]
    duration_s: Annotated[Duration, doc("The leg's flight time.")]
    max_duration_s: Annotated[
        Duration | None,
        doc("Makes the flight time random: from `duration_s` up to this, in whole ticks."),
    ] = None

    def __post_init__(self) -> None:
        if self.max_duration_s is not None and self.max_duration_s < self.duration_s:
            raise ValueError("max_duration_s must be at least duration_s")


class Zone(Table, frozen=True):
    """A sphere that the path must stay out of, or in."""

    keep: Annotated[Literal["out", "in"], doc("Which side is allowed.")]
    radius_m: Annotated[float, Meta(gt=0, le=1e7), doc("Its radius.")]
    centre_m: Annotated[Point, doc("From the target.")] = (0.0, 0.0, 0.0)


class Corridor(Table, frozen=True):
    """An [approach corridor](waypoints.md#approach-corridors): a cone from the target."""

    axis: Annotated[Point, doc("From the target: radial, along-track, normal. Of any length.")]
    half_angle_deg: Annotated[
        float, Meta(ge=MIN_HALF_ANGLE_DEG, le=MAX_HALF_ANGLE_DEG), doc("From the axis to the cone.")
    ]
    range_m: Annotated[
        float, Meta(ge=0.01, le=1e6), doc("Within this range of the target, stay in the cone.")
    ]

    def __post_init__(self) -> None:
        if not any(self.axis):
            raise ValueError("axis must not be zero")


class Tour(Table, frozen=True):
    """One spacecraft's waypoints. The first leg starts from wherever it is."""

    spacecraft: Annotated[str, doc("The name of the spacecraft that flies it.")]
    waypoints: Annotated[
        tuple[Waypoint, ...],
        Meta(min_length=1, max_length=MAX_WAYPOINTS),
        doc("The waypoints, in order."),
    ]
    laps: Annotated[Laps, doc("How many times they are flown.")] = 1


class Settings(Table, frozen=True):
    """Settings of the waypoints law."""

    tour: Annotated[tuple[Tour, ...], doc("The tours. A spacecraft without one drifts.")] = ()
    spheres: Annotated[
        tuple[Zone, ...],
        Meta(max_length=MAX_SPHERES),
        doc("Keep-out and keep-in spheres, for every tour."),
    ] = ()
    corridors: Annotated[
        tuple[Corridor, ...],
        Meta(max_length=MAX_CORRIDORS),
        doc("Approach corridors, for every tour."),
    ] = ()
    target: Annotated[
        str | None, doc("The spacecraft at the frame's origin. Default: the reference point.")
    ] = None
    margin_m: Annotated[
        Length, doc("By how much a new leg must clear each sphere and corridor.")
    ] = 0.0
    correction_interval_s: Annotated[Duration, doc("The time between mid-course corrections.")] = (
        60.0
    )
    tolerance_m: Annotated[Length, doc("A smaller miss, or stray of a hover, is allowed.")] = 1.0
    max_jump_m: Annotated[
        Length, doc("A reading that jumps by more, or by a hundredth of it in m/s, is rejected.")
    ] = 100.0
    idle: Annotated[
        Literal["hover", "drift"], doc("What to do after the last leg, or a refused one.")
    ] = "hover"


class Upload(Table, frozen=True):
    """The arguments of `upload_waypoints`. Its limits are for the flight computer to enforce."""

    waypoints: Annotated[tuple[Waypoint, ...], Meta(max_length=255)]
    laps: Laps = 1
    spheres: Annotated[tuple[Zone, ...], Meta(max_length=255)] | None = None
