"""The keys of a scenario file. docs/scenarios.md is generated from the descriptions here."""

from __future__ import annotations

import functools
import math
from decimal import Decimal
from typing import Annotated, Any, Literal

from msgspec import Meta, field

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.astro.bodies import BODIES, MAX_DEGREE, CentralBody, published_field
from flockstep.sim.astro.frames import flight_axes
from flockstep.sim.astro.time_scales import parse_instant
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.scenario.file_data import GravityData, OrbitData, SpaceWeatherData
from flockstep.sim.scenario.law_data import USER_LAW, LawData
from flockstep.sim.scenario.tables import (
    Angle,
    Area,
    FileName,
    Name,
    NotNegative,
    Offset,
    Positive,
    Table,
    Time,
    Vector,
    doc,
    overlaid,
)

FORMAT_VERSION = 1
MAX_SPACECRAFT = installed_dictionary().limits["spacecraft"]
MAX_TICKS = 100_000_000
MAX_DELAY_TICKS: int = installed_dictionary().limits["delay_ticks"]
MAX_NOZZLES = installed_dictionary().limits["nozzles"]
STANDARD_GRAVITY_M_S2 = 9.80665
_ON_BOARD_DEGREE: int = installed_dictionary().limits["gravity_degree"]


class Body(Table, frozen=True, dict=True):
    """The central body. Its own constants replace those of the named one."""

    name: Annotated[Literal["earth", "moon", "mars", "custom"], doc("A custom body needs `mu_m3_s2` and `radius_m`, or `gravity_file`.")] = "earth"
    degree: Annotated[Annotated[int, Meta(ge=0, le=MAX_DEGREE)] | None, doc("Of the truth's gravity; 0 is a point mass. Earth goes to 120, the Moon to 165 and Mars to 80. Default: 2, or all of `harmonics` or `gravity_file`.")] = None
    order: Annotated[Annotated[int, Meta(ge=0, le=MAX_DEGREE)] | None, doc("Up to the degree. Default: 0, which is the zonal terms, or all of `harmonics` or `gravity_file`.")] = None
    mu_m3_s2: Annotated[Annotated[float, Meta(ge=1, le=1e21)] | None, doc("Gravitational parameter.")] = None
    radius_m: Annotated[Annotated[float, Meta(ge=1, le=1e10)] | None, doc("Equatorial radius.")] = None
    rotation_rad_s: Annotated[Annotated[float, Meta(ge=-1, le=1)] | None, doc("About +z. With an `epoch`, only for a custom body.")] = None
    j2: Annotated[Annotated[float, Meta(ge=-0.25, le=0.25)] | None, doc("Unnormalised.")] = None
    harmonics: Annotated[tuple[tuple[int, int, float, float], ...] | None, doc("Rows of `[degree, order, C, S]`, fully normalised.")] = None
    gravity_file: Annotated[FileName | None, doc("Or a field in an ICGEM file, with its own `mu_m3_s2` and `radius_m`.")] = None
    gravity_data: GravityData | None = None

    @property
    def has_own_field(self) -> bool:
        return self.harmonics is not None or self.gravity_data is not None

    @functools.cached_property
    def whole_field(self) -> CentralBody:
        """The body before its field is cut to `degree` and `order`."""
        named = BODIES.get(self.name, CentralBody(0.0, 0.0, 0.0, ()))
        degree, order = self.degree or 2, self.order or 0
        if read := self.gravity_data:
            named = CentralBody(read.mu_m3_s2, read.radius_m, named.rotation_rad_s, read.harmonics)
        elif self.harmonics is None and named.harmonics and (degree > named.degree or order > named.order):
            named = published_field(self.name, max(degree, _ON_BOARD_DEGREE))
        harmonics = named.harmonics if self.harmonics is None else self.harmonics
        if self.j2 is not None:
            others = (row for row in harmonics if row[:2] != (2, 0))
            harmonics = ((2, 0, -self.j2 / math.sqrt(5.0), 0.0), *others)
        return CentralBody(
            self.mu_m3_s2 or named.mu_m3_s2,
            self.radius_m or named.radius_m,
            named.rotation_rad_s if self.rotation_rad_s is None else self.rotation_rad_s,
            harmonics,
        )

    @functools.cached_property
    def constants(self) -> CentralBody:
        whole = self.whole_field
        degree, order = (whole.degree, whole.order) if self.has_own_field else (2, 0)
        return whole.cut(degree if self.degree is None else self.degree, order if self.order is None else self.order)


class Reference(Table, frozen=True):
    """The formation's barycenter at the start, in mean elements about the body's equator. Where the spacecraft give their own states, the table is optional, and [keys that are left out come from those states](verdicts.md#the-reference)."""

    a_m: Annotated[Positive, doc("Semi-major axis. Needed if no spacecraft gives a state.")]
    e: Annotated[float, Meta(ge=0, le=0.95), doc("Eccentricity.")] = 0.0
    i_deg: Annotated[float, Meta(ge=0, le=180), doc("Inclination.")] = 0.0
    raan_deg: Annotated[Angle, doc("Right ascension of the ascending node.")] = 0.0
    argp_deg: Annotated[Angle, doc("Argument of periapsis.")] = 0.0
    mean_anomaly_deg: Annotated[Angle, doc("Mean anomaly.")] = 0.0
    osculating: Annotated[bool, doc("The elements are osculating instead.")] = False
    weight: Annotated[float, Meta(ge=0, le=1e6), doc("Above 0, this orbit as it would fly without drag has a vote, which is [station keeping](mean-element.md#station-keeping).")] = 0.0
    true_anomaly_deg: Annotated[Angle | None, doc("Instead of `mean_anomaly_deg`.")] = None
    nominal: Annotated[bool, doc("As it is flown, this orbit feels only J2. Station keeping then [fights the rest of gravity too](real-world.md#station-keeping), as at a geostationary slot.")] = False

    @property
    def angles_rad(self) -> tuple[float, ...]:
        angles = (self.i_deg, self.raan_deg, self.argp_deg, self.mean_anomaly_deg)
        return tuple(math.radians(math.fmod(angle, 360.0)) for angle in angles)


class Slot(Table, frozen=True):
    """An offset from the barycenter: relative elements times a, or classical differences."""

    da_m: Annotated[Offset, doc("Both kinds.")] = 0.0
    dlambda_m: Annotated[Offset, doc("Relative: along the track.")] = 0.0
    dex_m: Annotated[Offset, doc("Relative: eccentricity vector, along the node.")] = 0.0
    dey_m: Annotated[Offset, doc("Relative: a quarter turn further on.")] = 0.0
    dix_m: Annotated[Offset, doc("Relative: inclination.")] = 0.0
    diy_m: Annotated[Offset, doc("Relative: node, times sin i.")] = 0.0
    de: Annotated[float, Meta(ge=-1, le=1), doc("Classical.")] = 0.0
    di_deg: Annotated[float, Meta(ge=-90, le=90), doc("Classical.")] = 0.0
    draan_deg: Annotated[Angle, doc("Classical.")] = 0.0
    dargp_deg: Annotated[Angle, doc("Classical.")] = 0.0
    dmean_anomaly_deg: Annotated[Angle, doc("Classical.")] = 0.0

    @property
    def _relative(self) -> tuple[float, ...]:
        return (self.dlambda_m, self.dex_m, self.dey_m, self.dix_m, self.diy_m)

    @property
    def _classical(self) -> tuple[float, ...]:
        angles = (self.di_deg, self.draan_deg, self.dargp_deg, self.dmean_anomaly_deg)
        return (self.de, *map(math.radians, angles))

    @property
    def is_classical(self) -> bool:
        return any(self._classical)

    @property
    def values(self) -> tuple[float, ...]:
        """The six numbers of its kind, with angles in radians."""
        return (self.da_m, *(self._classical if self.is_classical else self._relative))

    def __post_init__(self) -> None:
        if self.is_classical and any(self._relative):
            raise ValueError(
                "mixes two kinds of slot: use relative elements (dlambda_m, dex_m, dey_m, dix_m, "
                "diy_m) or classical ones (de, di_deg, draan_deg, dargp_deg, dmean_anomaly_deg)"
            )


class Control(Table, frozen=True):
    """The flight software. A law with settings of its own has them in `[control.<law>]`."""

    law: Annotated[str, doc("`mean-element`, `ring`, `constraint`, `waypoints`, or `none` to drift. `--law` sets it to [your own](adding-a-law.md).")] = "mean-element"
    policy: Annotated[Literal["feedback", "fuel-optimal", "differential-drag"], doc("How the mean-element law chooses its burns, or [its attitude](differential-drag.md).")] = "feedback"
    tolerated_faults: Annotated[int, Meta(ge=0, le=15), doc("W-MSR's F.")] = 0
    gain: Annotated[float, Meta(ge=0.001, le=100), doc("Of the feedback policy, per radian of orbit.")] = 1.0
    deadband_m: Annotated[NotNegative, doc("The mean-element law leaves smaller errors alone.")] = 0.0
    horizon_s: Annotated[Annotated[float, Meta(gt=0, le=1e9)] | None, doc("The fuel-optimal policy reaches the slot at the end of each such period. Default: two orbits. Differential drag arrives once, by this time; by default as soon as it can.")] = None
    keep_out_m: Annotated[Annotated[float, Meta(ge=0, le=1e7)] | None, doc("[The guard](guard.md) keeps this far from each neighbour, under every law. Default: no keep-out.")] = None
    navigation_filter: Annotated[bool | None, doc("`true`: the mean-element law flies [its full loop](navigation.md), and reports a filtered orbit. `false`: feedback flies the basic loop. Default: the full loop where the scenario needs it.")] = None
    suspect_distance_m: Annotated[NotNegative, doc("A neighbour nearer than this to the consensus is never suspected.")] = 100.0
    suspect_after_s: Annotated[Time | None, doc("How long it must stay far off. Default: one orbit.")] = None
    min_altitude_m: Annotated[NotNegative | None, doc("No burn takes periapsis under this; 0 for no floor. Default: 100 km, or half the reference's periapsis altitude if that is less.")] = None
    assumed_density_kg_m3: Annotated[Annotated[float, Meta(gt=0, le=1e-6)] | None, doc("What differential drag expects round the orbit, until it has measured it. Default: the mean of `[drag]` at the start.")] = None
    tables: dict[str, dict[str, Any]] = field(default_factory=dict)  # each [control.<law>]


class Sensors(Table, frozen=True):
    """Gaussian errors, as a standard deviation on each axis. Noise is white unless it is called correlated."""

    position_noise_m: Annotated[NotNegative, doc("Each spacecraft's own.")] = 0.0
    velocity_noise_m_s: Annotated[NotNegative, doc("Each spacecraft's own.")] = 0.0
    position_bias_m: Annotated[NotNegative, doc("Drawn once for each spacecraft, and constant in its radial, along-track and normal axes.")] = 0.0
    velocity_bias_m_s: Annotated[NotNegative, doc("Likewise.")] = 0.0
    correlated_position_noise_m: Annotated[NotNegative, doc("Each spacecraft's own: first-order Gauss-Markov in inertial axes, and stationary from the start.")] = 0.0
    correlated_velocity_noise_m_s: Annotated[NotNegative, doc("Likewise, and independent of the position's.")] = 0.0
    correlation_time_s: Annotated[Time, doc("The time in which their correlation falls by e. Needed with either.")] = 0.0
    common_position_noise_m: Annotated[NotNegative, doc("The same for all at a tick.")] = 0.0
    common_velocity_noise_m_s: Annotated[NotNegative, doc("The same for all at a tick.")] = 0.0
    relative_position_noise_m: Annotated[NotNegative, doc("Of the relative sensor, for laws that use one.")] = 0.0
    relative_velocity_noise_m_s: Annotated[NotNegative, doc("Likewise.")] = 0.0
    accelerometer_noise_m_s: Annotated[NotNegative, doc("On the sensed delta-v of a tick.")] = 0.0
    relative_range_m: Annotated[NotNegative | None, doc("The relative sensor does not see a spacecraft that is further away. Default: no limit.")] = None


class Thruster(Table, frozen=True):
    """One thruster that can point anywhere at once or, with `directions`, [nozzles that are fixed in the body](vehicle.md). Limits and errors are then each nozzle's, and they share one tank."""

    max_thrust_n: Annotated[Positive | None, doc("Default: no limit.")] = None
    min_impulse_n_s: Annotated[NotNegative | None, doc("The smallest burn. Default: 0.")] = None
    isp_s: Annotated[Annotated[float, Meta(ge=1, le=1e6)] | None, doc("Specific impulse. Default: no propellant is used.")] = None
    propellant_kg: Annotated[NotNegative | None, doc("Part of `mass_kg`; needs `isp_s`. Default: 90% of it.")] = None
    scale_error: Annotated[Annotated[float, Meta(ge=0, le=0.3)] | None, doc("Standard deviation of a thrust error, as a fraction, drawn once for each spacecraft.")] = None
    pointing_error_deg: Annotated[Annotated[float, Meta(ge=0, le=30)] | None, doc("Standard deviation about each axis, drawn for each burn.")] = None
    directions: Annotated[Annotated[tuple[Vector, ...], Meta(min_length=1, max_length=MAX_NOZZLES)] | None, doc("Of each nozzle's force, in body axes, of any length. Default: steerable.")] = None
    nozzle_thrust_n: Annotated[Annotated[tuple[Positive, ...], Meta(max_length=MAX_NOZZLES)] | None, doc("One for each direction, in place of `max_thrust_n`.")] = None
    nozzle_min_impulse_n_s: Annotated[Annotated[tuple[NotNegative, ...], Meta(max_length=MAX_NOZZLES)] | None, doc("Likewise, in place of `min_impulse_n_s`.")] = None
    misalignment_deg: Annotated[Annotated[float, Meta(ge=0, le=30)] | None, doc("Standard deviation about each axis, drawn once for each nozzle.")] = None


class Attitude(Table, frozen=True):
    """[The attitude control unit](vehicle.md). Left out, a spacecraft points anywhere at once."""

    max_rate_deg_s: Annotated[Annotated[float, Meta(ge=1e-4, le=1e4)] | None, doc("Of a slew, relative to the orbit frame. Default: no limit.")] = None
    max_acceleration_deg_s2: Annotated[Annotated[float, Meta(ge=1e-7, le=1e6)] | None, doc("Likewise.")] = None
    rest_deg: Annotated[tuple[Angle, Angle, Angle] | None, doc("Yaw, pitch and roll at the start and between burns. Default: zeros, with body x along the track and z down.")] = None
    pointing_error_deg: Annotated[Annotated[float, Meta(ge=0, le=10)] | None, doc("Of its control: a standard deviation about each axis, drawn for each tick. The unit reports it.")] = None
    knowledge_error_deg: Annotated[Annotated[float, Meta(ge=0, le=10)] | None, doc("Likewise, of its estimate. The unit does not see it.")] = None
    tolerance_deg: Annotated[Annotated[float, Meta(ge=0.01, le=30)] | None, doc("A burn whose direction keeps changing may be fired this far from it. Default: 5.")] = None


class Crosslink(Table, frozen=True):
    """Who hears whom, and how well."""

    links: Annotated[tuple[tuple[str, str], ...] | None, doc("Directed `[sender, receiver]` pairs of names. Default: all.")] = None
    delay_s: Annotated[Time, doc("Rounded up to whole ticks: at least 1, at most 256.")] = 0.0
    loss: Annotated[float, Meta(ge=0, le=1), doc("The chance that one receiver misses one packet.")] = 0.0
    max_age_s: Annotated[Time | None, doc("Older broadcasts are dropped. Default: the delay and 10 ticks.")] = None
    authenticated: Annotated[bool, doc("Each broadcast must [prove its sender](authentication.md).")] = False


class Drag(Table, frozen=True):
    """An atmosphere that turns with the body."""

    density_kg_m3: Annotated[Annotated[float, Meta(gt=0, le=1e-6)] | None, doc("`exponential` needs it: at `altitude_m`.")] = None
    altitude_m: Annotated[NotNegative | None, doc("And this: above the equatorial radius or, with an `epoch`, Earth's ellipsoid.")] = None
    scale_height_m: Annotated[float, Meta(ge=1000, le=1e9), doc("`exponential`: the rise over which density falls by e.")] = 60_000.0
    model: Annotated[Literal["exponential", "nrlmsise-00"], doc("NRLMSISE-00 is Earth's, and needs an `epoch`.")] = "exponential"
    f107: Annotated[Annotated[float, Meta(ge=50, le=500)] | None, doc("`nrlmsise-00`: the daily solar flux at 10.7 cm, in its usual units. Default: `f107_mean`, or 150.")] = None
    f107_mean: Annotated[Annotated[float, Meta(ge=50, le=300)] | None, doc("Its mean over 81 days. Default: `f107`.")] = None
    ap: Annotated[Annotated[float, Meta(ge=0, le=400)] | None, doc("The daily geomagnetic index. Default: 15.")] = None
    space_weather: Annotated[FileName | None, doc("Instead of those three: CelesTrak's space-weather file, such as `SW-All.csv`.")] = None
    space_weather_data: SpaceWeatherData | None = None


class Forces(Table, frozen=True):
    """[Other forces](real-world.md#forces). They need an `epoch`."""

    sun: Annotated[bool, doc("The Sun's gravity.")] = False
    moon: Annotated[bool, doc("The Moon's gravity or, about the Moon, the Earth's.")] = False
    radiation_pressure: Annotated[bool, doc("Sunlight's push, with the central body's umbra and penumbra.")] = False


class Elements(Table, frozen=True):
    """Osculating elements, about the body's equator."""

    a_m: Annotated[Positive, doc("Semi-major axis.")]
    e: Annotated[float, Meta(ge=0, le=0.95), doc("Eccentricity.")] = 0.0
    i_deg: Annotated[float, Meta(ge=0, le=180), doc("Inclination.")] = 0.0
    raan_deg: Annotated[Angle, doc("Right ascension of the ascending node.")] = 0.0
    argp_deg: Annotated[Angle, doc("Argument of periapsis.")] = 0.0
    true_anomaly_deg: Annotated[Angle | None, doc("True anomaly. Default: 0.")] = None
    mean_anomaly_deg: Annotated[Angle | None, doc("Or mean anomaly.")] = None


class Spacecraft(Table, frozen=True):
    """One member of the formation. It starts in its slot unless told otherwise."""

    name: Annotated[Name, doc("Unique.")]
    mass_kg: Annotated[float, Meta(ge=0.001, le=1e9), doc("With propellant.")] = 100.0
    weight: Annotated[float, Meta(ge=0, le=1e6), doc("In the barycenter. One spacecraft with weight and the rest at 0 is leader and followers.")] = 1.0
    slot: Annotated[Slot, doc('Where it belongs. `"as-found"` keeps the geometry that it starts with, less any drift.')] = Slot()
    start_offset: Annotated[Slot | None, doc("Where it starts, from its slot.")] = None
    position_m: Annotated[Vector | None, doc("Or an inertial state, which with an `epoch` is in GCRF,")] = None
    velocity_m_s: Annotated[Vector | None, doc("with this.")] = None
    hill_position_m: Annotated[Vector | None, doc("Or a state in the reference's turning frame (radial, along-track, normal),")] = None
    hill_velocity_m_s: Annotated[Vector | None, doc("with this; default at rest.")] = None
    elements: Annotated[Elements | None, doc("Or osculating elements.")] = None
    orbit_file: Annotated[FileName | None, doc("Or [a TLE, OMM, OPM, OEM or SP3 file](orbit-files.md), relative to the scenario file.")] = None
    object: Annotated[str | None, doc("A name or catalogue number, where that file has several.")] = None
    follow_ephemeris: Annotated[bool, doc("It stays on that file's path for the whole flight, whatever the forces. It must be `passive`.")] = False
    passive: Annotated[bool, doc("It never thrusts.")] = False
    thruster: Annotated[Thruster | None, doc("Replaces keys of `[thruster]` for this spacecraft.")] = None
    ballistic_coefficient_kg_m2: Annotated[Annotated[float, Meta(ge=0.01, le=1e9)] | None, doc("Mass over drag coefficient and area. `[drag]` needs it, or `drag_area_m2`.")] = None
    drag_area_m2: Annotated[Annotated[float, Meta(gt=0, le=1e6)] | None, doc("Its cross-section to the air,")] = None
    drag_coefficient: Annotated[float, Meta(gt=0, le=10), doc("with this.")] = 2.2
    radiation_area_m2: Annotated[Annotated[float, Meta(ge=0, le=1e6)] | None, doc("Its cross-section to the Sun. Default: `drag_area_m2`.")] = None
    reflectivity: Annotated[float, Meta(ge=0, le=3), doc("The coefficient of radiation pressure: 1 absorbs all, and 2 is a mirror.")] = 1.3
    face_areas_m2: Annotated[tuple[Area, Area, Area] | None, doc("Or a box, by its faces normal to body x, y and z: both areas then follow the attitude.")] = None
    attitude: Annotated[Attitude | None, doc("Replaces keys of `[attitude]` for this spacecraft.")] = None
    orbit_data: OrbitData | None = None

    @property
    def gives_state(self) -> bool:
        """It has an orbit of its own, and is not placed by the reference."""
        return any(start is not None for start in (self.position_m, self.elements, self.orbit_data))

    @property
    def effective_drag_area_m2(self) -> float:
        """Times the drag coefficient; 0 if it has none. Of a box, the greatest."""
        if self.ballistic_coefficient_kg_m2:
            return self.mass_kg / self.ballistic_coefficient_kg_m2
        return self.drag_coefficient * (self.drag_area_m2 or math.hypot(*self.face_areas_m2 or ()))

    @property
    def effective_radiation_area_m2(self) -> float:
        """Times the reflectivity; 0 if it has none. Of a box, the greatest."""
        area_m2 = self.drag_area_m2 if self.radiation_area_m2 is None else self.radiation_area_m2
        return self.reflectivity * (area_m2 or math.hypot(*self.face_areas_m2 or ()))


LieKind = Literal["constant", "offset", "drifting", "random", "stealthy", "two-faced", "non-finite"]
FailureKind = Literal[
    "sensor-silent",
    "sensor-stuck",
    "sensor-wild",
    "thruster-weak",
    "thruster-dead",
    "tank-empty",
    "blackout",
    "partition",
    "replay",
    "reset",
    "reboot",
]


class Fault(Table, frozen=True):
    """Something that goes wrong, from `start_s` until `end_s`."""

    kind: Annotated[Literal[LieKind, FailureKind, "impersonate"], doc("See the table of faults.")]
    spacecraft: Annotated[str | None, doc("Whose fault it is.")] = None
    start_s: Annotated[Time, doc("From the first tick at or after this.")] = 0.0
    end_s: Annotated[Time | None, doc("Default: the end, or for `reboot` one tick later.")] = None
    offset: Annotated[dict[str, float] | None, doc("The size of a lie, in the keys of the law's broadcast: for the mean-element law, those of a relative slot.")] = None
    over_s: Annotated[Positive | None, doc("`drifting`: the time to drift by `offset` (default 3600). `replay`: the age of the packets (default 20 ticks).")] = None
    fraction: Annotated[Annotated[float, Meta(ge=0, le=1)] | None, doc("`thruster-weak`: the thrust left (default 0.5). `sensor-wild`: the share of wild fixes (default 1).")] = None
    size_m: Annotated[Positive | None, doc("`sensor-wild`: the standard deviation (default 10,000), and a thousandth of it in m/s.")] = None
    group: Annotated[tuple[str, ...] | None, doc("`partition`: the spacecraft cut off from the rest. `impersonate`: the names that it takes.")] = None
    sensor: Annotated[Literal["fix", "relative"] | None, doc("Which sensor is silent, stuck or wild. Default: the fix, but `sensor-silent` takes both.")] = None
    nozzle: Annotated[Annotated[int, Meta(ge=0, lt=MAX_NOZZLES)] | None, doc("`thruster-weak`, `thruster-dead`: which of `thruster.directions`, from 0. Default: all.")] = None


class Command(Table, frozen=True):
    """A telecommand, sent just before the first tick at or after `at_s`."""

    name: Annotated[str, doc("One of the [commands](dashboard.md#commands).")]
    at_s: Annotated[Time, doc("When.")] = 0.0
    to: Annotated[tuple[str, ...] | None, doc("Who gets it. Default: every spacecraft.")] = None
    arguments: Annotated[dict[str, Any], doc("Its fields, with a name for `subject` and a slot table for `slot`.")] = field(default_factory=dict)

    @property
    def packet_name(self) -> str:
        return self.name.casefold().replace("-", "_")


class Limit(Table, frozen=True):
    """A bound on a statistic of one measure, for each spacecraft."""

    measure: Annotated[str, doc("`delta_v_m_s`, `thrust_n` (averaged over a tick), `error_m`, or another of the law's. The mean-element law has `radial_error_m`, `along_track_error_m` and `cross_track_error_m`.")]
    statistic: Annotated[Literal["final", "max", "min", "rms"], doc("Taken from `settle_s` on.")] = "max"
    at_most: Annotated[float | None, doc("The upper bound.")] = None
    at_least: Annotated[float | None, doc("The lower bound.")] = None
    spacecraft: Annotated[tuple[str, ...] | None, doc("Default: all without a fault.")] = None


class Requirements(Table, frozen=True):
    """What the run is judged by. They apply to each spacecraft without a fault, and one with [nothing to judge](verdicts.md#nothing-to-judge) is not met."""

    final_error_m: Annotated[NotNegative | None, doc("At most, at the end.")] = None
    max_error_m: Annotated[NotNegative | None, doc("At most, from `settle_s` on.")] = None
    delta_v_m_s: Annotated[NotNegative | None, doc("At most.")] = None
    min_separation_m: Annotated[NotNegative | None, doc("At least, at every instant of the run, for each pair in which one or both have no fault.")] = None
    settle_s: Annotated[Time, doc("Statistics leave out the time before this.")] = 0.0
    limit: Annotated[tuple[Limit, ...], doc("Any other bounds.")] = ()

    def limits_by_key(self) -> dict[str, Limit]:
        """The bounds on each spacecraft, by the key that states each."""
        short = {
            "final_error_m": Limit("error_m", "final", self.final_error_m),
            "max_error_m": Limit("error_m", "max", self.max_error_m),
            "delta_v_m_s": Limit("delta_v_m_s", "final", self.delta_v_m_s),
        }
        limits = {key: limit for key, limit in short.items() if limit.at_most is not None}
        limits |= {f"limit[{n}]": limit for n, limit in enumerate(self.limit)}
        return {f"requirements.{key}": limit for key, limit in limits.items()}


class Scenario(Table, frozen=True):
    """A whole flight."""

    step_s: Annotated[float, Meta(ge=0.001, le=86400), doc("The flight software's tick. The truth takes its own steps.")]
    duration_s: Annotated[float, Meta(gt=0, le=1e9), doc("Rounded up to whole ticks, of which there may be 100 million.")]
    spacecraft: Annotated[tuple[Spacecraft, ...], Meta(min_length=1, max_length=MAX_SPACECRAFT), doc("The formation.")]
    name: Annotated[Name, doc("Default: the file's.")] = "scenario"
    description: Annotated[str, Meta(max_length=1000), doc("One line on what it shows.")] = ""
    format: Annotated[int, Meta(ge=1), doc("The version of this file format.")] = FORMAT_VERSION
    seed: Annotated[int, Meta(ge=0, le=2**63 - 1), doc("Of all noise and random faults.")] = 0
    epoch: Annotated[str | None, doc("The start in UTC, as text or a TOML date-time. It puts the flight in [the real world](real-world.md). Default with orbit files: the first instant that suits them all.")] = None
    clock_start_s: Annotated[float, Meta(ge=0, le=3.5e9), doc("What the flight computers' clock reads at the start, such as GPS or Unix time.")] = 0.0
    body: Body = Body()
    forces: Forces = Forces()
    reference: Reference | None = None
    control: Control = field(default_factory=Control)
    sensors: Sensors = Sensors()
    thruster: Thruster = Thruster()
    attitude: Attitude | None = None
    crosslink: Crosslink = Crosslink()
    drag: Drag | None = None
    fault: Annotated[tuple[Fault, ...], Meta(max_length=1000)] = ()
    command: Annotated[tuple[Command, ...], Meta(max_length=10_000)] = ()
    requirements: Requirements = Requirements()
    law_data: LawData | None = None

    @property
    def user_law(self) -> LawData | None:
        """What a user's law has declared, if that is the law that is flown."""
        return self.law_data if self.law_data and self.law_data.name == self.control.law else None

    @property
    def core_law(self) -> str:
        """The law, as the dictionary and the flight computers know it."""
        return USER_LAW if self.user_law else self.control.law

    @property
    def keeps_station(self) -> bool:
        return self.reference is not None and self.reference.weight > 0

    @property
    def weights(self) -> tuple[float, ...]:
        """As flown. If only the reference orbit has weight, all follow it as equals."""
        weights = tuple(craft.weight for craft in self.spacecraft)
        if any(weights) or self.reference is None:
            return weights
        return tuple(0.0 if craft.passive else self.reference.weight for craft in self.spacecraft)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(craft.name for craft in self.spacecraft)

    @property
    def faulty(self) -> tuple[bool, ...]:
        named = {fault.spacecraft for fault in self.fault}
        return tuple(name in named for name in self.names)

    @property
    def step_ns(self) -> int:
        return nanoseconds(self.step_s)

    @property
    def clock_start_ns(self) -> int:
        return round(Decimal(repr(self.clock_start_s)) * 10**9)  # as typed: a product would round

    @property
    def start(self) -> int | None:
        """The epoch, as an instant of `time_scales`."""
        return None if self.epoch is None else parse_instant(self.epoch)

    @property
    def flight_axes(self) -> Floats:
        """The matrix from the frame of users' states to the one that is flown and recorded."""
        return flight_axes(self.body.name, self.start)

    @property
    def flown_ns(self) -> int:
        return self.ticks * self.step_ns

    @property
    def ticks(self) -> int:
        return max(1, self.tick_at(self.duration_s))

    @property
    def delay_ticks(self) -> int:
        return max(1, self.tick_at(self.crosslink.delay_s))

    def tick_at(self, time_s: float) -> int:
        """The first tick at or after a time. A millionth of a tick is put down to rounding."""
        return math.ceil(time_s / self.step_s - 1e-6)

    def thruster_of(self, index: int) -> Thruster:
        """A spacecraft's thruster: its own keys, then those of `[thruster]`."""
        return overlaid(self.thruster, self.spacecraft[index].thruster)

    def attitude_of(self, index: int) -> Attitude:
        """Likewise."""
        return overlaid(self.attitude or Attitude(), self.spacecraft[index].attitude)

    def has_attitude(self, index: int) -> bool:
        """Fixed nozzles give it one even with no table, which then turns at once."""
        craft = self.spacecraft[index]
        return self.attitude is not None or craft.attitude is not None or (not craft.passive and self.thruster_of(index).directions is not None)

    @property
    def has_attitudes(self) -> bool:
        return any(map(self.has_attitude, range(len(self.spacecraft))))

    def propellant_kg(self, index: int) -> float:
        thruster = self.thruster_of(index)
        if thruster.isp_s is None:
            return 0.0
        given = thruster.propellant_kg
        return 0.9 * self.spacecraft[index].mass_kg if given is None else given


def nanoseconds(seconds: float) -> int:
    return round(seconds * 1e9)
