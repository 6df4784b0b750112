"""The keys of a scenario file. docs/scenarios.md is generated from the descriptions here."""

import functools
import math
from decimal import Decimal
from typing import Annotated, Any, Literal

from msgspec import Meta, field
from msgspec.structs import force_setattr

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.astro.bodies import BODIES, MAX_DEGREE, CentralBody, published_field
from flockstep.sim.astro.frames import flight_axes
from flockstep.sim.astro.time_scales import parse_instant
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.scenario.criteria import Requirements
from flockstep.sim.scenario.file_data import GravityData, OrbitData, SpaceWeatherData
from flockstep.sim.scenario.hardware import (
    MAX_NOZZLES,
    Attitude,
    Crosslink,
    Gnss,
    Sensors,
    Thruster,
)
from flockstep.sim.scenario.law_data import USER_LAW, LawData
from flockstep.sim.scenario.operations import Command, GroundStation
from flockstep.sim.scenario.sightings import Camera, KnownTo, Rangefinder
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
MAX_SPACECRAFT = installed_dictionary().limits["swarm"]
MAX_TICKS = 100_000_000
MAX_DELAY_TICKS: int = installed_dictionary().limits["delay_ticks"]
MAX_FIX_AGE_TICKS: int = installed_dictionary().limits["fix_age_ticks"]
STANDARD_GRAVITY_M_S2 = 9.80665
_ON_BOARD_DEGREE: int = installed_dictionary().limits["gravity_degree"]


class Body(Table, frozen=True, dict=True):
    """The central body. Constants that you give replace those of the named body."""

    name: Annotated[Literal["earth", "moon", "mars", "custom"], doc("The body. A custom one needs `mu_m3_s2` and `radius_m`, or `gravity_file`.")] = "earth"
    degree: Annotated[Annotated[int, Meta(ge=0, le=MAX_DEGREE)] | None, doc("Degree of the simulated gravity field; 0 is a point mass. The built-in fields go to 120 for Earth, 165 for the Moon and 80 for Mars. Default: 2, or all of `harmonics` or `gravity_file`.")] = None
    order: Annotated[Annotated[int, Meta(ge=0, le=MAX_DEGREE)] | None, doc("Order of that field, up to its degree. Default: 0 (zonal terms only), or all of `harmonics` or `gravity_file`.")] = None
    mu_m3_s2: Annotated[Annotated[float, Meta(ge=1, le=1e21)] | None, doc("Gravitational parameter.")] = None
    radius_m: Annotated[Annotated[float, Meta(ge=1, le=1e10)] | None, doc("Equatorial radius.")] = None
    rotation_rad_s: Annotated[Annotated[float, Meta(ge=-1, le=1)] | None, doc("Rotation rate about +z. With an `epoch`, only a custom body may have it.")] = None
    j2: Annotated[Annotated[float, Meta(ge=-0.25, le=0.25)] | None, doc("J2, unnormalised.")] = None
    harmonics: Annotated[tuple[tuple[int, int, float, float], ...] | None, doc("Your own field, as rows of `[degree, order, C, S]`, fully normalised.")] = None
    gravity_file: Annotated[FileName | None, doc("Your own field, as an ICGEM file, which also gives `mu_m3_s2` and `radius_m`.")] = None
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
    """The orbit of the formation's barycenter at the start, in mean elements about the body's equator. If the spacecraft give their own states, the table is optional, and [keys that are left out are fitted to those states](verdicts.md#the-reference)."""

    a_m: Annotated[Positive, doc("Semi-major axis. Required if no spacecraft gives a state.")]
    e: Annotated[float, Meta(ge=0, le=0.95), doc("Eccentricity.")] = 0.0
    i_deg: Annotated[float, Meta(ge=0, le=180), doc("Inclination.")] = 0.0
    raan_deg: Annotated[Angle, doc("Right ascension of the ascending node.")] = 0.0
    argp_deg: Annotated[Angle, doc("Argument of periapsis.")] = 0.0
    mean_anomaly_deg: Annotated[Angle, doc("Mean anomaly.")] = 0.0
    osculating: Annotated[bool, doc("True if these elements are osculating, not mean.")] = False
    weight: Annotated[float, Meta(ge=0, le=1e6), doc("Above 0, the formation also holds this orbit against drag, which is [station keeping](mean-element.md#station-keeping). It is the orbit's weight in the barycenter.")] = 0.0
    true_anomaly_deg: Annotated[Angle | None, doc("True anomaly, in place of `mean_anomaly_deg`.")] = None
    nominal: Annotated[bool, doc("True to propagate this orbit with J2 alone. Station keeping then [corrects for the rest of gravity too](real-world.md#station-keeping), as at a geostationary slot.")] = False

    @property
    def angles_rad(self) -> tuple[float, ...]:
        angles = (self.i_deg, self.raan_deg, self.argp_deg, self.mean_anomaly_deg)
        return tuple(math.radians(math.fmod(angle, 360.0)) for angle in angles)


class Slot(Table, frozen=True):
    """An offset from the barycenter, as [relative elements](frames-time-terms.md#relative-elements) in metres or as differences of classical elements. The two kinds cannot be mixed, but `da_m` belongs to both."""

    da_m: Annotated[Offset, doc("Difference in semi-major axis.")] = 0.0
    dlambda_m: Annotated[Offset, doc("Relative mean longitude: the mean along-track offset.")] = 0.0
    dex_m: Annotated[Offset, doc("Relative eccentricity vector, along the line of nodes.")] = 0.0
    dey_m: Annotated[Offset, doc("Relative eccentricity vector, 90° ahead of the node.")] = 0.0
    dix_m: Annotated[Offset, doc("Relative inclination vector: a times the difference in inclination.")] = 0.0
    diy_m: Annotated[Offset, doc("Relative inclination vector: a sin i times the difference in RAAN.")] = 0.0
    de: Annotated[float, Meta(ge=-1, le=1), doc("Classical: difference in eccentricity.")] = 0.0
    di_deg: Annotated[float, Meta(ge=-90, le=90), doc("Classical: difference in inclination.")] = 0.0
    draan_deg: Annotated[Angle, doc("Classical: difference in RAAN.")] = 0.0
    dargp_deg: Annotated[Angle, doc("Classical: difference in argument of periapsis.")] = 0.0
    dmean_anomaly_deg: Annotated[Angle, doc("Classical: difference in mean anomaly.")] = 0.0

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

    law: Annotated[str, doc("`mean-element`, `differential-drag`, `ring`, `constraint`, `waypoints`, or `none` to drift. `--law` sets it to [your own](adding-a-law.md).")] = "mean-element"
    policy: Annotated[Literal["feedback", "fuel-optimal", "differential-drag"], doc("How the mean-element law corrects errors: by feedback, by [planned burns](fuel-optimal.md), or by [differential drag](differential-drag.md).")] = "feedback"
    tolerated_faults: Annotated[int, Meta(ge=0, le=15), doc("F: the number of lying spacecraft that [W-MSR](mean-element.md#w-msr) must withstand.")] = 0
    gain: Annotated[float, Meta(ge=0.001, le=100), doc("Gain of the feedback policy, per radian of orbit.")] = 1.0
    deadband_m: Annotated[NotNegative, doc("The mean-element law does not correct errors smaller than this.")] = 0.0
    horizon_s: Annotated[Annotated[float, Meta(gt=0, le=1e9)] | None, doc("The fuel-optimal policy reaches the slot at the end of each such period. Default: two orbits. Differential drag arrives once, by this time; by default as soon as it can.")] = None
    keep_out_m: Annotated[Annotated[float, Meta(ge=0, le=1e7)] | None, doc("The distance that [the guard](guard.md) keeps from each neighbour, under every law; 0 turns it off. Default: [chosen from the scenario's geometry](guard.md#the-default-keep-out).")] = None
    passive_safety_s: Annotated[Annotated[float, Meta(gt=0, le=1e9)] | None, doc("Any one spacecraft may lose its thrust at any instant, and still [stay outside the keep-out](passive-safety.md) for this long. Default: not enforced.")] = None
    abort_on: Annotated[tuple[str, ...] | None, doc("The [rules](modes.md#rules) that abort: any of `navigation-uncertain`, `corridor-lost`, `thruster-failing` and `passive-safety-lost`. Default: all.")] = None
    navigation_filter: Annotated[bool | None, doc("`true`: the law gets [filtered estimates](navigation.md). `false`: it gets the readings as they came. Default: filtered where the noise calls for it.")] = None
    suspect_distance_m: Annotated[NotNegative, doc("A neighbour whose opinion is within this distance of the consensus is never reported as a suspect.")] = 100.0
    suspect_after_s: Annotated[Time | None, doc("How long a neighbour must disagree before it is reported as a suspect. Default: one orbit.")] = None
    min_altitude_m: Annotated[NotNegative | None, doc("No burn may lower periapsis below this altitude; 0 for no limit. Default: 100 km, or half the reference's periapsis altitude if that is less.")] = None
    assumed_density_kg_m3: Annotated[Annotated[float, Meta(gt=0, le=1e-6)] | None, doc("The orbit-averaged density that differential drag assumes until it has measured the drag. Default: the mean of `[drag]` at the start.")] = None
    assign_slots: Annotated[bool, doc("True to [give the listed slots](swarms.md) to whichever spacecraft need the least delta-v in all.")] = False
    chosen_keep_out_m: NotNegative | None = None  # set at load, where `keep_out_m` is left out
    standby_laws: tuple[str, ...] | None = None  # set for a flight that takes live commands
    tables: dict[str, dict[str, Any]] = field(default_factory=dict)  # each [control.<law>]


class AssignmentData(Table, frozen=True):
    """What `control.assign_slots` did at load. Each delta-v is an estimate of the fleet's total."""

    listed_for: tuple[Name, ...]  # for each spacecraft, the one whose slot it has
    delta_v_m_s: NotNegative
    listed_delta_v_m_s: NotNegative


class Drag(Table, frozen=True):
    """An atmosphere that rotates with the body."""

    density_kg_m3: Annotated[Annotated[float, Meta(gt=0, le=1e-6)] | None, doc("`exponential`: the density at `altitude_m`. Required for that model.")] = None
    altitude_m: Annotated[NotNegative | None, doc("`exponential`: the altitude of that density, above the equatorial radius or, with an `epoch`, Earth's ellipsoid. Required for that model.")] = None
    scale_height_m: Annotated[float, Meta(ge=1000, le=1e9), doc("`exponential`: the scale height.")] = 60_000.0
    model: Annotated[Literal["exponential", "nrlmsise-00"], doc("The density model. NRLMSISE-00 is for Earth, and needs an `epoch`.")] = "exponential"
    f107: Annotated[Annotated[float, Meta(ge=50, le=500)] | None, doc("`nrlmsise-00`: the daily F10.7 solar flux, in solar flux units. Default: `f107_mean`, or 150.")] = None
    f107_mean: Annotated[Annotated[float, Meta(ge=50, le=300)] | None, doc("`nrlmsise-00`: the 81-day mean of F10.7. Default: `f107`.")] = None
    ap: Annotated[Annotated[float, Meta(ge=0, le=400)] | None, doc("`nrlmsise-00`: the daily geomagnetic index Ap. Default: 15.")] = None
    space_weather: Annotated[FileName | None, doc("CelesTrak's space-weather file, such as `SW-All.csv`, in place of those three indices.")] = None
    space_weather_data: SpaceWeatherData | None = None


class Forces(Table, frozen=True):
    """[Other forces](real-world.md#forces). They need an `epoch`."""

    sun: Annotated[bool, doc("The Sun's gravity.")] = False
    moon: Annotated[bool, doc("The Moon's gravity or, about the Moon, the Earth's.")] = False
    radiation_pressure: Annotated[bool, doc("Solar radiation pressure, with the central body's umbra and penumbra.")] = False


class Elements(Table, frozen=True):
    """Osculating elements, about the body's equator."""

    a_m: Annotated[Positive, doc("Semi-major axis.")]
    e: Annotated[float, Meta(ge=0, le=0.95), doc("Eccentricity.")] = 0.0
    i_deg: Annotated[float, Meta(ge=0, le=180), doc("Inclination.")] = 0.0
    raan_deg: Annotated[Angle, doc("Right ascension of the ascending node.")] = 0.0
    argp_deg: Annotated[Angle, doc("Argument of periapsis.")] = 0.0
    true_anomaly_deg: Annotated[Angle | None, doc("True anomaly. Default: 0.")] = None
    mean_anomaly_deg: Annotated[Angle | None, doc("Mean anomaly, in place of `true_anomaly_deg`.")] = None


class Spacecraft(Table, frozen=True):
    """One member of the formation. It starts in its slot, unless it has one of `start_offset`, `position_m`, `hill_position_m`, `elements` and `orbit_file`."""

    name: Annotated[Name, doc("A unique name.")]
    mass_kg: Annotated[float, Meta(ge=0.001, le=1e9), doc("Wet mass at the start.")] = 100.0
    radius_m: Annotated[float, Meta(ge=0, le=1e4), doc("The radius of a sphere that encloses it. Two that touch have [collided](verdicts.md#hazards).")] = 0.5
    weight: Annotated[float, Meta(ge=0, le=1e6), doc("Its weight in the barycenter. The more weight it has, the less it moves. For a leader and followers, give the followers 0.")] = 1.0
    slot: Annotated[Slot, doc("Its assigned offset from the barycenter. The text [`\"as-found\"`](orbit-files.md#slots) keeps the offset that it starts with, without drift. Default: at the barycenter.")] = Slot()
    start_offset: Annotated[Slot | None, doc("Its offset from its slot at the start, with the keys of a slot.")] = None
    position_m: Annotated[Vector | None, doc("Its inertial position at the start. With an `epoch`, this is in GCRF.")] = None
    velocity_m_s: Annotated[Vector | None, doc("The inertial velocity that goes with `position_m`.")] = None
    hill_position_m: Annotated[Vector | None, doc("Its position at the start in the reference's Hill frame: radial, along-track, normal.")] = None
    hill_velocity_m_s: Annotated[Vector | None, doc("Its velocity in that rotating frame. Default: at rest.")] = None
    elements: Annotated[Elements | None, doc("Its osculating elements at the start.")] = None
    orbit_file: Annotated[FileName | None, doc("[A TLE, OMM, OPM, OEM or SP3 file](orbit-files.md) that gives its start. The path is relative to the scenario file.")] = None
    object: Annotated[str | None, doc("Its name or catalogue number in that file, if the file has several objects.")] = None
    follow_ephemeris: Annotated[bool, doc("True to keep it on that file's path for the whole flight, whatever the forces. It must be `passive`.")] = False
    passive: Annotated[bool, doc("True if it never thrusts.")] = False
    thruster: Annotated[Thruster | None, doc("Replaces keys of `[thruster]` for this spacecraft.")] = None
    ballistic_coefficient_kg_m2: Annotated[Annotated[float, Meta(ge=0.01, le=1e9)] | None, doc("Mass divided by drag coefficient and area. `[drag]` needs this, `drag_area_m2` or `face_areas_m2`.")] = None
    drag_area_m2: Annotated[Annotated[float, Meta(gt=0, le=1e6)] | None, doc("Its cross-section for drag.")] = None
    drag_coefficient: Annotated[float, Meta(gt=0, le=10), doc("The drag coefficient that goes with `drag_area_m2` or `face_areas_m2`.")] = 2.2
    radiation_area_m2: Annotated[Annotated[float, Meta(ge=0, le=1e6)] | None, doc("Its cross-section for radiation pressure. Default: `drag_area_m2`.")] = None
    reflectivity: Annotated[float, Meta(ge=0, le=3), doc("The coefficient of radiation pressure: 1 absorbs all, and 2 is a mirror.")] = 1.3
    face_areas_m2: Annotated[tuple[Area, Area, Area] | None, doc("The areas of a box's faces normal to body x, y and z, in place of both cross-sections, which then depend on the attitude. It needs `[attitude]`.")] = None
    attitude: Annotated[Attitude | None, doc("Replaces keys of `[attitude]` for this spacecraft.")] = None
    carrier_partners: Annotated[tuple[str, ...] | None, doc("With `[gnss]`, up to two neighbours whose [carrier phase](gnss.md#partners) it differences with its own. Default: the two that matter most to it.")] = None
    orbit_data: OrbitData | None = None
    silent: Annotated[bool, doc("True if it is [not cooperative](camera.md#silent-spacecraft): it is `passive`, and broadcasts nothing. With `[camera]` or `[rangefinder]`, only those see it. At most four may be.")] = False
    known_to: Annotated[KnownTo | None, doc("How well the others are given a silent one's orbit. Default: [a TLE's usual errors](camera.md#silent-spacecraft) if it comes from a TLE or an OMM's SGP4 elements, or else exactly.")] = None

    def __post_init__(self) -> None:
        if self.silent:
            force_setattr(self, "passive", True)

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
    """A fault that is injected from `start_s` until `end_s`."""

    kind: Annotated[Literal[LieKind, FailureKind, "impersonate"], doc("One of the kinds in the table below.")]
    spacecraft: Annotated[str | None, doc("The name of the faulty spacecraft.")] = None
    start_s: Annotated[Time, doc("It begins at the first tick at or after this time.")] = 0.0
    end_s: Annotated[Time | None, doc("When it ends. Default: the end of the flight, or for `reboot` one tick after it begins.")] = None
    offset: Annotated[dict[str, float] | None, doc("The error in a false broadcast, in the keys of the law's broadcast. For the mean-element law, those are `da_m` to `diy_m`.")] = None
    over_s: Annotated[Positive | None, doc("`drifting`: the time to drift by `offset` (default 3600). `replay`: the age of the packets (default 20 ticks).")] = None
    fraction: Annotated[Annotated[float, Meta(ge=0, le=1)] | None, doc("`thruster-weak`: the fraction of thrust left (default 0.5). `sensor-wild`: the fraction of fixes that are outliers (default 1).")] = None
    size_m: Annotated[Positive | None, doc("`sensor-wild`: the standard deviation of an outlier's position (default 10,000). That of its velocity is a thousandth of this, in m/s. With `[gnss]`, that of a spoilt code.")] = None
    group: Annotated[tuple[str, ...] | None, doc("`partition`: the spacecraft that are cut off from the rest. `impersonate`: the spacecraft that are impersonated.")] = None
    sensor: Annotated[Literal["fix", "relative", "gnss"] | None, doc("Which sensor is silent, stuck or wild; `relative` covers the camera and the rangefinder too. Default: the fix, or for `sensor-silent` both. With `[gnss]`, the fix is the receiver. On a lie, `gnss` [forges only its raw measurements](faults.md#gnss).")] = None
    nozzle: Annotated[Annotated[int, Meta(ge=0, lt=MAX_NOZZLES)] | None, doc("`thruster-weak`, `thruster-dead`: which of `thruster.directions`, from 0. Default: all.")] = None


class Scenario(Table, frozen=True):
    """These keys go at the top of the file, above every `[table]`."""

    step_s: Annotated[float, Meta(ge=0.001, le=86400), doc("The tick: the period of the flight software. The truth chooses its own integration steps.")]
    duration_s: Annotated[float, Meta(gt=0, le=1e9), doc("The length of the flight. It is rounded up to whole ticks.")]
    spacecraft: Annotated[tuple[Spacecraft, ...], Meta(min_length=1, max_length=MAX_SPACECRAFT), doc("The formation.")]
    name: Annotated[Name, doc("The flight's name. Default for a file: the file's name.")] = "scenario"
    description: Annotated[str, Meta(max_length=1000), doc("One line on what it shows.")] = ""
    format: Annotated[int, Meta(ge=1), doc("The version of this file format.")] = FORMAT_VERSION
    seed: Annotated[int, Meta(ge=0, le=2**63 - 1), doc("The seed of all noise and random faults.")] = 0
    epoch: Annotated[str | None, doc("The start in UTC, as text or a TOML date-time. [The real forces](real-world.md) need it. Default with orbit files: the latest of their epochs.")] = None
    clock_start_s: Annotated[float, Meta(ge=0, le=3.5e9), doc("What the flight computers' clock reads at the start, such as GPS or Unix time.")] = 0.0
    body: Body = Body()
    forces: Forces = Forces()
    reference: Reference | None = None
    control: Control = field(default_factory=Control)
    sensors: Sensors = Sensors()
    gnss: Gnss | None = None
    camera: Camera | None = None
    rangefinder: Rangefinder | None = None
    thruster: Thruster = Thruster()
    attitude: Attitude | None = None
    crosslink: Crosslink = Crosslink()
    drag: Drag | None = None
    fault: Annotated[tuple[Fault, ...], Meta(max_length=1000)] = ()
    command: Annotated[tuple[Command, ...], Meta(max_length=10_000)] = ()
    ground_station: Annotated[tuple[GroundStation, ...], Meta(max_length=64)] = ()
    requirements: Requirements = Requirements()
    law_data: LawData | None = None
    assignment_data: AssignmentData | None = None

    @property
    def has_open_tables(self) -> bool:
        """Whether the formation is larger than a neighbour table, whose members then change."""
        return len(self.spacecraft) > self.crosslink.max_neighbours + 1

    @property
    def user_law(self) -> LawData | None:
        """What a user's law has declared, if that is a law that is flown."""
        name = self.law_data and self.law_data.name
        is_flown = name and (name == self.control.law or name in self.scheduled_laws)
        return self.law_data if is_flown else None

    @property
    def scheduled_laws(self) -> tuple[str, ...]:
        """Those that the scenario's `set_law` commands name."""
        return tuple(dict.fromkeys(filter(None, (command.law for command in self.command))))

    @property
    def has_law(self) -> bool:
        """It is not a drift from start to end."""
        return any(law != "none" for law in (self.control.law, *self.scheduled_laws))

    @property
    def core_law(self) -> str:
        """The law, as the dictionary and the flight computers know it."""
        return USER_LAW if self.law_data and self.law_data.name == self.control.law else self.control.law

    @property
    def keep_out_m(self) -> float:
        """The keep-out in force; 0 for none."""
        given_m = self.control.keep_out_m
        return self.control.chosen_keep_out_m or 0.0 if given_m is None else given_m

    @property
    def has_sightings(self) -> bool:
        return self.camera is not None or self.rangefinder is not None

    @property
    def silent(self) -> list[int]:
        return [index for index, craft in enumerate(self.spacecraft) if craft.silent]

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

    @property
    def fix_interval_ticks(self) -> int:
        return max(1, self.tick_at(self.sensors.fix_interval_s or 0.0))

    @property
    def senses_neighbours(self) -> bool:
        """Whether a law's relative sensor reports spacecraft. With GNSS, only if a key is set."""
        sensors = self.sensors
        has_noise = sensors.relative_position_noise_m or sensors.relative_velocity_noise_m_s
        return self.gnss is None or bool(has_noise) or sensors.relative_range_m is not None

    def tick_at(self, time_s: float) -> int:
        """The first tick at or after a time. A millionth of a tick is put down to rounding."""
        return math.ceil(time_s / self.step_s - 1e-6)

    def thruster_of(self, index: int) -> Thruster:
        """A spacecraft's thruster: its own keys, then those of `[thruster]`."""
        return overlaid(self.thruster, self.spacecraft[index].thruster)

    def has_thruster(self, index: int) -> bool:
        """Under differential drag, it has one only if the scenario gives it some key of one."""
        flies_by_drag = self.control.law == "mean-element" and self.control.policy == "differential-drag"
        return not self.spacecraft[index].passive and not (flies_by_drag and self.thruster_of(index) == Thruster())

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
