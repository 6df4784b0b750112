"""A spacecraft's attitude control unit and fixed nozzles, with every default filled in."""

from __future__ import annotations

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.astro import quaternions
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.scenario.model import Scenario

# These stand for no limit: half a turn in 0.3 ms, and 10 m/s in 10 ms.
_ANY_RATE_RAD_S, _ANY_ACCELERATION_RAD_S2, _ANY_THRUST_M_S2 = 1e4, 1e8, 1e3
_TOLERANCE_DEG = 5.0
_LVLH = np.array([0.5, -0.5, -0.5, 0.5])  # x along the track, y against the normal, z down
_EQUAL_THRUST, _MIN_SINE = 0.9, 1e-3  # as in the core's survey of the nozzles


@dataclass(frozen=True)
class Vehicle:
    """Attitudes rotate body axes into the orbit frame. A steerable thruster has no nozzles."""

    max_rate_rad_s: float
    max_acceleration_rad_s2: float
    pointing_error_rad: float
    knowledge_error_rad: float
    tolerance_rad: float
    rest: Floats
    directions: Floats  # unit vectors, shaped (nozzles, 3)
    thrusts_n: Floats
    min_impulses_n_s: Floats

    def turn_time_s(self, angle_rad: float) -> float:
        rate_rad_s = min(self.max_rate_rad_s, math.sqrt(angle_rad * self.max_acceleration_rad_s2))
        return angle_rad / rate_rad_s + rate_rad_s / self.max_acceleration_rad_s2

    @functools.cached_property
    def must_turn(self) -> bool:
        """Whether its nozzles are too few to push every way."""
        gain = installed_dictionary().constants["max_slew_thrust_gain"]
        return len(self.directions) > 0 and gain * self._every_way_n < self._clusters_n.max()

    @property
    def slew_s(self) -> float:
        """The longest that a burn may have to wait."""
        return self.turn_time_s(math.pi) if self.must_turn else 0.0

    @property
    def assured_thrust_n(self) -> float:
        """What the nozzles have for a burn in any direction."""
        clusters_n = self._clusters_n
        strongest_n = clusters_n[clusters_n >= _EQUAL_THRUST * clusters_n.max()]
        return float(strongest_n.min()) if self.must_turn else self._every_way_n

    @property
    def _clusters_n(self) -> Floats:
        limit = installed_dictionary().constants["nozzle_cluster_cos"]
        together = self.directions @ self.directions.T > limit
        return np.asarray(np.linalg.norm(together * self.thrusts_n @ self.directions, axis=1))

    @property
    def _every_way_n(self) -> float:
        """All that they can give is a solid whose every face is parallel to two of them."""
        across = [np.cross(*pair) for pair in itertools.permutations(self.directions, 2)]
        normals = [v / length for v in across if (length := np.linalg.norm(v)) >= _MIN_SINE]
        if not normals:
            return 0.0
        cosines = np.maximum(np.array(normals) @ self.directions.T, 0.0)
        if cosines.max(axis=1).min() < installed_dictionary().constants["min_sharing_efficiency"]:
            return 0.0
        return float((cosines @ self.thrusts_n).min())


def vehicle_of(scenario: Scenario, index: int) -> Vehicle | None:
    """None for a point, which has no attitude."""
    if not scenario.has_attitude(index):
        return None
    craft, thruster = scenario.spacecraft[index], scenario.thruster_of(index)
    unit = scenario.attitude_of(index)
    given = () if craft.passive else thruster.directions or ()
    directions = np.array([np.divide(one, math.hypot(*one)) for one in given]).reshape(-1, 3)
    thrusts_n = (
        thruster.nozzle_thrust_n or thruster.max_thrust_n or _ANY_THRUST_M_S2 * craft.mass_kg
    )
    min_impulses_n_s = thruster.nozzle_min_impulse_n_s or thruster.min_impulse_n_s or 0.0
    return Vehicle(
        max_rate_rad_s=math.radians(unit.max_rate_deg_s or 0) or _ANY_RATE_RAD_S,
        max_acceleration_rad_s2=math.radians(unit.max_acceleration_deg_s2 or 0)
        or _ANY_ACCELERATION_RAD_S2,
        pointing_error_rad=math.radians(unit.pointing_error_deg or 0),
        knowledge_error_rad=math.radians(unit.knowledge_error_deg or 0),
        tolerance_rad=math.radians(unit.tolerance_deg or _TOLERANCE_DEG),
        rest=quaternions.compose(
            _LVLH, quaternions.from_yaw_pitch_roll(np.radians(unit.rest_deg or (0, 0, 0)))
        ),
        directions=directions,
        thrusts_n=np.resize(np.array(thrusts_n, np.float64), len(given)),
        min_impulses_n_s=np.resize(np.array(min_impulses_n_s, np.float64), len(given)),
    )


def yaw_pitch_roll_deg(attitudes: Floats) -> Floats:
    """As `attitude.rest_deg` has them."""
    from_lvlh = quaternions.compose(quaternions.inverse(_LVLH), attitudes)
    return np.degrees(quaternions.to_yaw_pitch_roll(from_lvlh))


def thrust_range_n(scenario: Scenario, index: int) -> tuple[float, float]:
    """What there is for a burn in any direction, and a bound on any force; or infinities."""
    thruster, vehicle = scenario.thruster_of(index), vehicle_of(scenario, index)
    is_limited = thruster.max_thrust_n or thruster.nozzle_thrust_n
    if vehicle is not None and len(vehicle.directions) and is_limited:
        return vehicle.assured_thrust_n, float(vehicle.thrusts_n.sum())
    return thruster.max_thrust_n or math.inf, thruster.max_thrust_n or math.inf


def resting_area_shares(scenario: Scenario, index: int) -> tuple[float, float]:
    """Of a box's greatest cross-section: along the track at rest, and the mean over all ways."""
    vehicle, faces_m2 = vehicle_of(scenario, index), scenario.spacecraft[index].face_areas_m2
    if vehicle is None or faces_m2 is None:
        return 1.0, 1.0
    ahead = quaternions.rotate(quaternions.inverse(vehicle.rest), np.array([0.0, 1.0, 0.0]))
    greatest_m2 = math.hypot(*faces_m2)
    return float(np.abs(ahead) @ faces_m2) / greatest_m2, sum(faces_m2) / 2 / greatest_m2


def aiming_error_rad(scenario: Scenario, index: int) -> float:
    """The standard deviation of a burn's direction about each axis, from every cause."""
    thruster, unit = scenario.thruster_of(index), scenario.attitude_of(index)
    errors_deg = [thruster.pointing_error_deg]
    if thruster.directions:
        errors_deg += [thruster.misalignment_deg, unit.pointing_error_deg, unit.knowledge_error_deg]
    return math.radians(math.hypot(*filter(None, errors_deg)))
