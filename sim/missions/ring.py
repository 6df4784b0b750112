"""The ring law, from the ground: errors are about the ring that fits the honest spacecraft best."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.astro import hill
from flockstep.sim.kernel.arrays import Bools, Floats
from flockstep.sim.missions.disturbances import drag_m_s2
from flockstep.sim.missions.mission import Mission, PacketValues, PlannedState, SlewLimit
from flockstep.sim.missions.sunlight import steady_thrust_warnings
from flockstep.sim.scenario.hardware import MAX_NEIGHBOURS
from flockstep.sim.scenario.model import Scenario, Slot
from flockstep.sim.scenario.randomness import stream
from flockstep.sim.scenario.tables import Angle, NotNegative, Table, Vector, doc
from flockstep.sim.scenario.validation import BadKey, convert
from flockstep.sim.scenario.vehicles import thrust_range_n

_KEY = "control.ring"
_MAX_SLEW_RAD = 1.0  # of the ring's phase
_GAINS = ("plane_gain_per_s", "radius_gain_per_s", "phase_gain_per_s", "velocity_gain_per_s")
_THRUST_MARGIN = 3.0  # measured: see docs/ring.md
# The flight software's own limits.
_LARGEST_SKEW: float = installed_dictionary().constants["max_ring_skew"]
_LARGEST_STEP_FRACTION: float = installed_dictionary().constants["max_ring_step_fraction"]
_FARTHEST_FRACTION: float = installed_dictionary().constants["max_ring_range_fraction"]

_Length = Annotated[float, Meta(ge=0.1, le=1e6)]
_Gain = Annotated[float, Meta(ge=1e-9, le=100)]


class Settings(Table, frozen=True):
    """The ring, about the reference point. Directions are radial, along-track and cross-track."""

    semi_major_m: Annotated[_Length, doc("The ellipse's semi-major axis.")] = 6000.0
    semi_minor_m: Annotated[
        _Length | None, doc("Its semi-minor axis. Default: half of `semi_major_m`.")
    ] = None
    normal: Annotated[Vector, doc("The normal to the ring's plane.")] = (0.0, 0.0, 1.0)
    major_axis: Annotated[Vector, doc("The major axis's direction, perpendicular to `normal`.")] = (
        0.0,
        1.0,
        0.0,
    )
    rate_rad_s: Annotated[
        Annotated[float, Meta(ge=-1, le=1)] | None,
        doc("Rotation rate about `normal`. Default: minus the reference's mean motion."),
    ] = None
    phases_deg: Annotated[
        tuple[Angle, ...] | None,
        doc("Each spacecraft's phase, right-handed about `normal`. Default: evenly spread."),
    ] = None
    phase_law: Annotated[
        Literal["consensus", "paper"],
        doc("How the spacing is reached. `paper` stalls from some starts."),
    ] = "consensus"
    plane_gain_per_s: Annotated[
        _Gain, doc("Gain on the distance from the plane: the paper's k1.")
    ] = 0.01
    radius_gain_per_s: Annotated[_Gain, doc("Gain on the radius error: k2.")] = 0.01
    phase_gain_per_s: Annotated[_Gain, doc("Gain on the phase error: k3.")] = 0.01
    velocity_gain_per_s: Annotated[_Gain, doc("Gain on the velocity error: k4.")] = 0.03
    start_about: Annotated[
        Literal["place", "centre"],
        doc("Where one with no given state starts: its place on the ring, or the centre."),
    ] = "place"
    start_spread_m: Annotated[
        NotNegative, doc("That start's position is uniform within this on each axis.")
    ] = 0.0
    start_spread_m_s: Annotated[
        NotNegative, doc("Its velocity is uniform within this on each axis.")
    ] = 0.0


class RingMission(Mission):
    """A phase is an angle on the circle that the ellipse is stretched to."""

    broadcast_keys = ("radial_m", "along_track_m", "cross_track_m")
    measure_names = ("error_m", "ellipse_error_m", "spacing_error_deg")
    flies_reference = True
    allows_low_periapsis = True
    uses_consensus = True

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.settings = ring = convert(scenario.control.tables.get("ring", {}), Settings, _KEY)
        self._normal = _direction(ring.normal, "normal")
        major = _direction(ring.major_axis, "major_axis")
        if abs(major @ self._normal) >= _LARGEST_SKEW:
            apart_deg = math.degrees(math.acos(np.clip(major @ self._normal, -1, 1)))
            raise BadKey(
                f"{_KEY}.major_axis", f"must be perpendicular to normal, not at {apart_deg:.4g} deg"
            )
        self._minor = _direction(tuple(np.cross(self._normal, major)), "major_axis")
        self._major = np.cross(self._minor, self._normal)
        self._semi_minor_m = ring.semi_minor_m or ring.semi_major_m / 2
        even_deg = np.arange(self.fleet_size) * 360 / self.fleet_size
        phases_deg = even_deg if ring.phases_deg is None else np.array(ring.phases_deg)
        self._phases_rad = np.radians(phases_deg % 360)

    @property
    def _rate_rad_s(self) -> float:
        given = self.settings.rate_rad_s
        return -self.orbit.mean_motion_rad_s if given is None else given

    def check(self) -> None:
        ring, reference = self.settings, self.scenario.reference
        if reference is None:
            raise BadKey("reference", "is missing; it is the ring's centre")
        if self._semi_minor_m > ring.semi_major_m:
            raise BadKey(
                f"{_KEY}.semi_minor_m", f"must be at most semi_major_m, {ring.semi_major_m:g}"
            )
        max_m = _FARTHEST_FRACTION / 2 * reference.a_m * (1 - reference.e)
        for key in ("semi_major_m", "start_spread_m"):
            if getattr(ring, key) > max_m:
                raise BadKey(f"{_KEY}.{key}", f"must be at most {max_m:.0f} in this orbit")
        if len(self._phases_rad) != self.fleet_size:
            raise BadKey(
                f"{_KEY}.phases_deg",
                f"has {len(self._phases_rad)} entries for {self.fleet_size} spacecraft",
            )
        for n, craft in enumerate(self.scenario.spacecraft):
            for key in ("slot", "start_offset"):
                if getattr(craft, key) not in (None, Slot()):
                    raise BadKey(
                        f"spacecraft[{n}].{key}",
                        f"is not for the ring: use {_KEY}.phases_deg, and hill_position_m to start",
                    )
        super().check()

    def warnings(self) -> list[str]:
        max_per_s = _LARGEST_STEP_FRACTION / self.scenario.step_s
        warnings = [
            f"{_KEY}.{gain} is too high for step_s, so {max_per_s:g} will be used"
            for gain in _GAINS
            if getattr(self.settings, gain) > max_per_s
        ]
        if len(set(self._phases_rad.tolist())) < self.fleet_size:
            warnings.append(
                f"{_KEY}.phases_deg gives two spacecraft the same place, so the law will drive "
                "them together"
            )
        return warnings + self._thrust_warnings() + steady_thrust_warnings(self, "ring")

    def slew_limits(self, index: int) -> list[SlewLimit]:
        turning_s = _MAX_SLEW_RAD / max(abs(self._rate_rad_s), 1e-12)
        return [
            *(SlewLimit.of_gain(f"{_KEY}.{gain}", getattr(self.settings, gain)) for gain in _GAINS),
            SlewLimit(turning_s, "that the ring's rate allows: thrust cannot turn with the ring"),
        ]

    def upkeep_m_s2(self, index: int, since_s: float) -> float:
        """Beside the linear model's, it takes thrust to cancel J2, eccentricity and drag."""
        orbit = self.orbit
        unmodelled = (
            6 * orbit.e + 6 * abs(self.body.j2) + 2 * self.settings.semi_major_m / orbit.a_m
        )
        tide_m_s2 = orbit.mean_motion_rad_s**2 * self.settings.semi_major_m
        return self._steady_m_s2 + unmodelled * tide_m_s2 + drag_m_s2(self.scenario, orbit, index)

    @property
    def _steady_m_s2(self) -> float:
        """The most that staying on the ring takes, in the linear model."""
        rate_rad_s, half_turn = (
            self.orbit.mean_motion_rad_s,
            self._on_ring(np.linspace(0, math.pi, 19)),
        )
        x, _, z, vx, vy, _ = half_turn.T
        coasting_m_s2 = rate_rad_s * np.stack(
            [3 * rate_rad_s * x + 2 * vy, -2 * vx, -rate_rad_s * z], -1
        )
        return float(
            np.linalg.norm(self._rate_rad_s**2 * half_turn[:, :3] + coasting_m_s2, axis=1).max()
        )

    def _thrust_warnings(self) -> list[str]:
        """Feedback linearisation has to overpower the orbit, on the ring and on the way to it."""
        mean_motion_rad_s = self.orbit.mean_motion_rad_s
        starts = self._relative(self.start_states()[None])[0]
        off_ring_m = self._size_m(starts - self._on_ring(self._phases_of(starts)))
        needed_m_s2 = self._steady_m_s2 + _THRUST_MARGIN * mean_motion_rad_s**2 * off_ring_m
        needed_n = needed_m_s2 * [craft.mass_kg for craft in self.scenario.spacecraft]
        max_n = [thrust_range_n(self.scenario, n)[0] for n in range(self.fleet_size)]
        worst = int(np.argmax(needed_n / max_n))
        if needed_n[worst] <= max_n[worst]:
            return []
        return [
            f"{self.scenario.names[worst]} may run away from the ring: from its start it needs "
            f"about {needed_n[worst]:.3g} N, and max_thrust_n is {max_n[worst]:g}"
        ]

    def nearest_goals(self) -> tuple[str, float] | None:
        turns_rad = np.linspace(0, math.pi, 37)[:, None]
        places_m = self._on_ring(turns_rad + self._phases_rad)[..., :3]
        apart_m = np.linalg.norm(places_m[:, :, None] - places_m[:, None], axis=-1).min(0)
        np.fill_diagonal(apart_m, np.inf)
        i, j = np.unravel_index(apart_m.argmin(), apart_m.shape)
        return f"{self.scenario.names[i]} and {self.scenario.names[j]}", float(apart_m[i, j])

    def planned_states(self) -> Iterator[PlannedState]:
        for turned_deg in range(0, 360, 15):
            places = self._on_ring(self._phases_rad + math.radians(turned_deg))
            states = hill.to_inertial(self.reference_state(), places)
            yield PlannedState(
                f"with the ring turned by {turned_deg} deg", states, range(self.fleet_size)
            )

    def configuration(self, index: int) -> list[PacketValues]:
        ring = self.settings
        config = {
            "phase_law": ring.phase_law,
            "normal": self._normal.tolist(),
            "major_axis": self._major.tolist(),
            "semi_major_m": ring.semi_major_m,
            "semi_minor_m": self._semi_minor_m,
            "rate_rad_s": self._rate_rad_s,
            **{gain: getattr(ring, gain) for gain in _GAINS},
        }
        phases_rad = np.pad(self._phases_rad, (0, MAX_NEIGHBOURS + 1 - self.fleet_size))
        return [("ring_config", config), ("ring_pattern", {"phases_rad": phases_rad.tolist()})]

    def relative_sensor(self) -> Bools:
        sees = np.zeros((self.fleet_size, self.fleet_size + 1), bool)
        sees[:, -1] = True
        return sees

    def default_starts(self) -> Floats:
        ring = self.settings
        spread = np.repeat([ring.start_spread_m, ring.start_spread_m_s], 3)
        random = stream(self.scenario.seed, "ring starts")
        starts = spread * random.uniform(-1, 1, (self.fleet_size, 6))
        if ring.start_about == "place":
            starts += self._on_ring(self._phases_rad)
        return hill.to_inertial(self.reference_state(), starts)

    def measures(self, times_s: Floats, states: Floats) -> dict[str, Floats]:
        relative = self._relative(states)
        phases_rad = self._phases_of(relative)
        places_rad = self._places_rad(phases_rad)
        off_ellipse_m = (relative - self._on_ring(phases_rad))[..., :3]
        ahead_rad = phases_rad - places_rad
        apart_rad = np.angle(np.exp(1j * (ahead_rad[..., None] - ahead_rad[:, None, self.judged])))
        return {
            "error_m": self._size_m(relative - self._on_ring(places_rad)),
            "ellipse_error_m": np.linalg.norm(off_ellipse_m, axis=-1),
            "spacing_error_deg": np.degrees(np.abs(apart_rad).max(-1)),
        }

    def why_unmeasured(self, measure: str, index: int, since_s: float) -> str | None:
        if measure == "spacing_error_deg" and self.judged == [index]:
            return f"{self.scenario.names[index]} has no sound neighbour to be spaced from"
        return None

    def slot_positions_m(self, times_s: Floats, states: Floats) -> Floats:
        places = self._on_ring(self._places_rad(self._phases_of(self._relative(states))))
        return hill.to_inertial(states[:, -1:], places)[..., :3]

    def _relative(self, states: Floats) -> Floats:
        """In the centre's turning frame, which J2 also rolls about its radial axis."""
        centre = states[:, -1:]
        relative = hill.from_inertial(centre, states[:, :-1])
        radial_z, _, normal_z = np.moveaxis(hill.axes(centre)[..., 2], -1, 0)
        radius_m = np.linalg.norm(centre[..., :3], axis=-1)
        momentum_m2_s = np.linalg.norm(np.cross(centre[..., :3], centre[..., 3:6]), axis=-1)
        oblateness = 3 * self.body.j2 * self.body.mu_m3_s2 * self.body.radius_m**2
        roll_rad_s = -oblateness * radial_z * normal_z / (radius_m**3 * momentum_m2_s)
        relative[..., 3:] -= roll_rad_s[..., None] * np.cross([1, 0, 0], relative[..., :3])
        return relative

    def _size_m(self, miss: Floats) -> Floats:
        """Velocity counts too, over the mean motion: a ring that has stopped turning is wrong."""
        size_m: Floats = np.linalg.norm(
            miss / np.repeat([1, self.orbit.mean_motion_rad_s], 3), axis=-1
        )
        return size_m

    def _phases_of(self, relative: Floats) -> Floats:
        along = relative[..., :3] @ self._major / self.settings.semi_major_m
        phases_rad: Floats = np.arctan2(relative[..., :3] @ self._minor / self._semi_minor_m, along)
        return phases_rad

    def _places_rad(self, phases_rad: Floats) -> Floats:
        """The pattern, turned to fit the honest spacecraft. The paper's law knows only distances,
        so under it the pattern's mirror image is as good.
        """
        senses = [1, -1] if self.settings.phase_law == "paper" else [1]
        patterns_rad = np.outer(senses, self._phases_rad)
        fits = np.exp(1j * (phases_rad[:, None] - patterns_rad))[..., self.judged].sum(-1)
        best = np.abs(fits).argmax(1)
        places_rad: Floats = patterns_rad[best] + np.angle(
            np.take_along_axis(fits, best[:, None], 1)
        )
        return places_rad

    def _on_ring(self, phases_rad: Floats) -> Floats:
        """The states in the turning frame of points that circle the ring."""
        major_m = self.settings.semi_major_m * self._major
        minor_m = self._semi_minor_m * self._minor
        cos, sin = np.cos(phases_rad)[..., None], np.sin(phases_rad)[..., None]
        velocity_m_s = self._rate_rad_s * (cos * minor_m - sin * major_m)
        return np.concatenate([cos * major_m + sin * minor_m, velocity_m_s], -1)


def _direction(vector: tuple[float, ...], key: str) -> Floats:
    length = math.hypot(*vector)
    if not 0 < length < math.inf:
        raise BadKey(f"{_KEY}.{key}", "must have a length above 0")
    return np.array([part / length for part in vector])


MISSION = RingMission
