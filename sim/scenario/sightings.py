"""The keys of a scenario for a camera, a rangefinder, and what is known of a silent spacecraft."""

from __future__ import annotations

import math
from typing import Annotated

from msgspec import Meta

from flockstep.sim.scenario.tables import Table, Vector, doc

_Range = Annotated[float, Meta(gt=0, le=1e8)]
_Sigma = Annotated[float, Meta(ge=0, le=1e6)]


class Camera(Table, frozen=True):
    """A [camera](camera.md) on each spacecraft that is not silent. At each tick it gives the bearings of up to four neighbours: the silent ones, and then the nearest at the start. It cannot see through the central body."""

    noise_arcsec: Annotated[float, Meta(ge=0, le=7200), doc("White noise on a bearing: a standard deviation about each axis.")] = 40.0
    sun_exclusion_deg: Annotated[float, Meta(ge=0, le=180), doc("It is blind within this angle of the Sun, and to a target in shadow. With no `epoch` there is no Sun, and neither applies.")] = 30.0
    max_range_m: Annotated[_Range, doc("It sees nothing further off.")] = 50_000.0
    limb_exclusion_deg: Annotated[Annotated[float, Meta(ge=0, le=90)] | None, doc("It is blind to a target that has the central body behind it, or is within this angle of the limb. Default: it sees such a target.")] = None
    field_of_view_deg: Annotated[Annotated[float, Meta(gt=0, le=360)] | None, doc("The whole angle of the cone that it sees, on a spacecraft that has an attitude. Default: it sees all round.")] = None
    boresight: Annotated[Vector, doc("The axis of that cone, in body axes.")] = (1.0, 0.0, 0.0)
    points_at_target: Annotated[bool, doc("With a field of view: between burns, turn the boresight to the nearest target. `false` keeps the rest attitude.")] = True

    @property
    def noise_rad(self) -> float:
        return math.radians(self.noise_arcsec / 3600)

    @property
    def unit_boresight(self) -> list[float]:
        return [part / math.hypot(*self.boresight) for part in self.boresight]


class Rangefinder(Table, frozen=True):
    """A [rangefinder](camera.md#the-rangefinder) on each spacecraft that is not silent, for the same neighbours as the camera. It needs no light, and no pointing."""

    noise_m: Annotated[float, Meta(ge=0, le=1e4), doc("White noise on a range: a standard deviation.")] = 0.1
    noise_fraction: Annotated[float, Meta(ge=0, le=0.1), doc("More of it, as a share of the range.")] = 0.001
    max_range_m: Annotated[_Range, doc("It sees nothing further off.")] = 500.0


class KnownTo(Table, frozen=True):
    """Standard deviations of the orbit that the others are given for a silent spacecraft, as [relative elements](frames-time-terms.md#relative-elements) at the start. The error is drawn from the seed."""

    da_m: Annotated[_Sigma, doc("Semi-major axis.")] = 0.0
    dlambda_m: Annotated[_Sigma, doc("Mean longitude: along the track.")] = 0.0
    dex_m: Annotated[_Sigma, doc("Eccentricity vector, along the line of nodes.")] = 0.0
    dey_m: Annotated[_Sigma, doc("Eccentricity vector, 90° ahead of the node.")] = 0.0
    dix_m: Annotated[_Sigma, doc("Inclination vector: inclination.")] = 0.0
    diy_m: Annotated[_Sigma, doc("Inclination vector: node.")] = 0.0
