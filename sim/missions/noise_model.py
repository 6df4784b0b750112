"""What the flight software is told to expect of its sensors, its thruster and its theory.

These are the figures that a mission's analysts would upload: data-sheet noise, and the size of the
forces that first-order J2 leaves out. None of them is a draw of the truth's.
"""

from __future__ import annotations

import math
from typing import Any

from msgspec.structs import replace

from flockstep.sim.missions import disturbances
from flockstep.sim.missions.reference_orbit import ReferenceOrbit
from flockstep.sim.scenario.hardware import Gnss, Sensors
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.vehicles import aiming_error_rad, thrust_range_n

# The limits on a reading's jump are loose, so that a sound sensor never meets them.
_JUMP_SIGMAS = 10.0  # of one reading on one axis: seven of the difference of two
_MIN_JUMP_M, _MIN_JUMP_M_S = 1.0, 0.002
_FORCE_MARGIN = 3.0
_MIN_UNMODELLED = 1e-5  # of gravity
_DRAG_MARGIN = 30.0  # a spacecraft may sink by a few scale heights
_THRUST_SIGMAS = 6.0
_CALIBRATION_SIGMAS = 100.0
_CALIBRATED_ERROR = 0.005
_CALIBRATED_SHARE = 0.4  # of the scale error: the first burn has it all, and the others none

MAX_UNFILTERED_M = 1.0  # beyond the deadband
_MAX_CORRELATION_RAD = 1.5  # an error that lasts longer is turned round by the orbit
_GNSS_ERROR_TIME_S = 300.0
_SAME_DRAG = 0.03  # of the drag: what is left between equals, from their different heights


def fix_errors(scenario: Scenario) -> Sensors:
    """`[sensors]`, with the errors of the fixes that the flight software makes from `[gnss]`."""
    if (gnss := scenario.gnss) is None:
        return scenario.sensors
    position_m, velocity_m_s = gnss_fix_sigmas(gnss)
    return replace(
        scenario.sensors,
        correlated_position_noise_m=position_m,
        correlated_velocity_noise_m_s=velocity_m_s,
        correlation_time_s=_GNSS_ERROR_TIME_S,
    )


def gnss_fix_sigmas(gnss: Gnss) -> tuple[float, float]:
    """In m and m/s, on one axis, for the part that another receiver does not share."""
    code_m = math.hypot(gnss.code_noise_m, gnss.code_multipath_m)
    position_m = 0.2 + code_m + 0.3 * gnss.ephemeris_error_m
    return position_m, position_m / _GNSS_ERROR_TIME_S


def navigation_fields(scenario: Scenario, orbit: ReferenceOrbit) -> list[dict[str, Any]]:
    """Of each spacecraft's `navigation_config` packet."""
    shared = _shared_fields(scenario, orbit)
    unequal_m_s2 = disturbances.unequal_push_m_s2(scenario, orbit)
    station_m_s2 = disturbances.station_push_m_s2(scenario, orbit)
    return [
        {
            **shared,
            "neighbour_thrust_m_s2": thrust_m_s2,
            "push_m_s2": (
                unequal_m_s2,
                station_m_s2,
                disturbances.steady_push_m_s2(scenario, orbit, index),
            ),
        }
        for index, thrust_m_s2 in enumerate(_neighbour_thrusts_m_s2(scenario, orbit))
    ]


def _shared_fields(scenario: Scenario, orbit: ReferenceOrbit) -> dict[str, Any]:
    return {
        **_limits(scenario, orbit),
        **_sensor_noise(scenario, orbit),
        **_process_noise(scenario, orbit),
        "filters": filters(scenario, orbit),
        "fix_interval_s": scenario.fix_interval_ticks * scenario.step_s,
        "has_nominal_station": disturbances.holds_nominal_station(scenario),
    }


def filters(scenario: Scenario, orbit: ReferenceOrbit) -> bool:
    """Whether the law gets filtered estimates, and not the readings as they came."""
    control, sensors = scenario.control, scenario.sensors
    if control.law == "mean-element" and control.policy == "differential-drag":
        return False  # its loop has a compensator, and the tracks are filtered in any case
    if control.law == "mean-element" and (control.policy != "feedback" or scenario.keeps_station):
        return True  # they need the estimate of drag
    if control.law == "mean-element" and scenario.silent:
        return True  # a silent spacecraft has no reading to pass through
    if control.navigation_filter is not None:
        return control.navigation_filter
    if control.law == "constraint":
        return False  # a filter's lag would cost it its precision
    if scenario.gnss or sensors.relative_position_noise_m or sensors.relative_velocity_noise_m_s:
        return True
    steers_by_fixes = control.law == "mean-element" or scenario.user_law is not None
    delay_rad = (scenario.delay_ticks - 1) * scenario.step_s * orbit.mean_motion_rad_s
    error_m = unshared_error_m(scenario, orbit) * max(1.0, 2 * delay_rad)
    return steers_by_fixes and error_m > MAX_UNFILTERED_M + control.deadband_m


def _neighbour_thrusts_m_s2(scenario: Scenario, orbit: ReferenceOrbit) -> list[float]:
    """For each spacecraft, the most that any other has; 0 for no limit."""
    fleet = scenario.spacecraft
    drag_m_s2 = max(disturbances.drag_m_s2(scenario, orbit, n) for n in range(len(fleet)))
    thrusts_m_s2 = {
        n: _max_thrust_m_s2(scenario, n) if scenario.has_thruster(n) else _DRAG_MARGIN * drag_m_s2
        for n, craft in enumerate(fleet)
        if not craft.passive
    }
    strongest = sorted(thrusts_m_s2, key=thrusts_m_s2.__getitem__)[-2:]
    others_m_s2 = (
        max((thrusts_m_s2[n] for n in strongest if n != index), default=math.inf)
        for index in range(len(fleet))
    )
    return [most_m_s2 if math.isfinite(most_m_s2) else 0.0 for most_m_s2 in others_m_s2]


def _limits(scenario: Scenario, orbit: ReferenceOrbit) -> dict[str, float]:
    sensors, fleet = fix_errors(scenario), scenario.spacecraft
    own_m, own_m_s = own_errors(sensors)
    fix_m = math.hypot(own_m, sensors.common_position_noise_m)
    fix_m_s = math.hypot(own_m_s, sensors.common_velocity_noise_m_s)
    gravity_m_s2 = orbit.body.mu_m3_s2 / (orbit.a_m * (1 - orbit.e)) ** 2
    drag_m_s2 = max(disturbances.drag_m_s2(scenario, orbit, n) for n in range(len(fleet)))
    sunlight_m_s2 = max(disturbances.sunlight_m_s2(scenario, n) for n in range(len(fleet)))
    return {
        "max_fix_jump_m": _MIN_JUMP_M + _JUMP_SIGMAS * (fix_m + fix_m_s * sensors.max_fix_age_s),
        "max_fix_jump_m_s": _MIN_JUMP_M_S + _JUMP_SIGMAS * fix_m_s,
        "max_relative_jump_m": _MIN_JUMP_M + _JUMP_SIGMAS * sensors.relative_position_noise_m,
        "max_relative_jump_m_s": _MIN_JUMP_M_S + _JUMP_SIGMAS * sensors.relative_velocity_noise_m_s,
        "unmodelled_m_s2": _DRAG_MARGIN * drag_m_s2
        + _FORCE_MARGIN * sunlight_m_s2
        + gravity_m_s2
        * (
            _MIN_UNMODELLED + _FORCE_MARGIN * disturbances.beyond_j2(scenario, orbit, derivatives=1)
        ),
    }


def _sensor_noise(scenario: Scenario, orbit: ReferenceOrbit) -> dict[str, float]:
    sensors = fix_errors(scenario)
    white_m, white_m_s = _as_white_noise(scenario, orbit)
    # Fixes of different instants have felt different parts of the gravity that J2 leaves out.
    apart_s = math.hypot(sensors.fix_jitter_s / math.sqrt(12), sensors.clock_error_s)
    unshared_m_s = apart_s * disturbances.ripple_m(scenario, orbit) * orbit.mean_motion_rad_s**2
    return {
        "fix_noise_m": white_m,
        "fix_noise_m_s": math.hypot(white_m_s, unshared_m_s),
        "common_noise_m": sensors.common_position_noise_m,
        "common_noise_m_s": sensors.common_velocity_noise_m_s,
        "fix_bias_m": sensors.position_bias_m,
        "relative_noise_m": sensors.relative_position_noise_m,
        "relative_noise_m_s": sensors.relative_velocity_noise_m_s,
    }


def _process_noise(scenario: Scenario, orbit: ReferenceOrbit) -> dict[str, Any]:
    fleet = range(len(scenario.spacecraft))
    drags_m_s2 = [disturbances.drag_m_s2(scenario, orbit, n) for n in fleet]
    unequal_m_s2 = (1 + _SAME_DRAG) * max(drags_m_s2) - min(drags_m_s2)
    return {
        "burn_error": max(_burn_error(scenario, n) for n in fleet),
        "lasting_burn_error": max(_lasting_burn_error(scenario, n) for n in fleet),
        "ripple_m": disturbances.ripple_m(scenario, orbit),
        "drag_m_s2": (
            unequal_m_s2 + disturbances.turning_drag_m_s2(scenario, orbit),
            max(drags_m_s2),
        ),
    }


def opinion_noise_m(scenario: Scenario, orbit: ReferenceOrbit) -> float:
    """The RMS error of six relative elements from one fix, by Gauss's equations."""
    own_m, own_m_s = own_errors(fix_errors(scenario))
    return math.hypot(math.sqrt(8) * own_m, math.sqrt(14) * own_m_s / orbit.mean_motion_rad_s)


def own_errors(sensors: Sensors) -> tuple[float, float]:
    """All of a fix's error that the neighbours do not share, in m and m/s."""
    position_m = (sensors.position_bias_m, sensors.correlated_position_noise_m)
    velocity_m_s = (sensors.velocity_bias_m_s, sensors.correlated_velocity_noise_m_s)
    return (
        math.hypot(sensors.position_noise_m, *position_m),
        math.hypot(sensors.velocity_noise_m_s, *velocity_m_s),
    )


def unshared_error_m(scenario: Scenario, orbit: ReferenceOrbit) -> float:
    """About how wrong an unfiltered difference of two spacecraft's elements is."""
    sensors, n = fix_errors(scenario), orbit.mean_motion_rad_s
    own_m, own_m_s = own_errors(sensors)
    common_m = math.hypot(sensors.common_position_noise_m, sensors.common_velocity_noise_m_s / n)
    of_noise_m = (
        math.hypot(own_m, own_m_s / n) + disturbances.unshared_share(scenario, orbit) * common_m
    )
    return 2 * of_noise_m + disturbances.unshared_ripple_m(scenario, orbit)


def _as_white_noise(scenario: Scenario, orbit: ReferenceOrbit) -> tuple[float, float]:
    """The white noise that ticks would average down no sooner than they do a fix's own errors."""
    sensors = fix_errors(scenario)
    interval_s = scenario.fix_interval_ticks * scenario.step_s
    longest_s = _MAX_CORRELATION_RAD / orbit.mean_motion_rad_s
    of_bias, of_correlated = (
        math.sqrt(max(1.0, 2 * min(time_s, longest_s) / interval_s))
        for time_s in (math.inf, sensors.correlation_time_s)
    )
    return (
        math.hypot(
            sensors.position_noise_m,
            of_bias * sensors.position_bias_m,
            of_correlated * sensors.correlated_position_noise_m,
        ),
        math.hypot(
            sensors.velocity_noise_m_s,
            of_bias * sensors.velocity_bias_m_s,
            of_correlated * sensors.correlated_velocity_noise_m_s,
        ),
    )


def calibrates_thrust(scenario: Scenario, index: int) -> bool:
    """The planner's last burn has nothing after it to make up for a scale error. It takes a
    steerable thruster whose burns stand well above the accelerometer's noise."""
    burn_m_s = (
        thrust_range_n(scenario, index)[0] * scenario.step_s / scenario.spacecraft[index].mass_kg
    )
    return (
        scenario.control.policy == "fuel-optimal"
        and scenario.thruster_of(index).directions is None
        and burn_m_s > _CALIBRATION_SIGMAS * scenario.sensors.accelerometer_noise_m_s
    )


def _burn_error(scenario: Scenario, index: int) -> float:
    scale_error = scenario.thruster_of(index).scale_error or 0.0
    share = _CALIBRATED_SHARE if calibrates_thrust(scenario, index) else 1.0
    return max(share * scale_error, aiming_error_rad(scenario, index))


def _lasting_burn_error(scenario: Scenario, index: int) -> float:
    """A steerable thruster's pointing error is drawn afresh for each burn."""
    thruster = scenario.thruster_of(index)
    if calibrates_thrust(scenario, index):
        return min(thruster.scale_error or 0.0, _CALIBRATED_ERROR)
    return _burn_error(scenario, index) if thruster.directions else thruster.scale_error or 0.0


def _max_thrust_m_s2(scenario: Scenario, index: int) -> float:
    """With an empty tank, and a thruster that is as strong as it can be."""
    thruster = scenario.thruster_of(index)
    dry_kg = scenario.spacecraft[index].mass_kg - scenario.propellant_kg(index)
    strength = 1.01 + _THRUST_SIGMAS * (thruster.scale_error or 0.0)
    return strength * thrust_range_n(scenario, index)[1] / dry_kg
