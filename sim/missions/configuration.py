"""The packets that configure a flight computer for a scenario."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flockstep.onboard.codec import installed_codec
from flockstep.sim.missions.gnss import gnss_packets
from flockstep.sim.missions.mean_element import slot_fields
from flockstep.sim.missions.mission import Mission, PacketValues
from flockstep.sim.missions.noise_model import calibrates_thrust, fix_errors, opinion_noise_m
from flockstep.sim.missions.safety import safety_packets
from flockstep.sim.missions.sightings import sighting_packets
from flockstep.sim.missions.standby import navigation_packet, standby_packets
from flockstep.sim.missions.sunlight import sunlight_packets
from flockstep.sim.missions.tables import swarm_packets, table_fields, tables_of
from flockstep.sim.missions.user import is_users
from flockstep.sim.missions.vehicle import vehicle_packets
from flockstep.sim.scenario.hardware import Sensors
from flockstep.sim.scenario.model import STANDARD_GRAVITY_M_S2, nanoseconds

_SPARE_TICKS = 10  # of loss that a neighbour may ride out before it counts as lost


def configuration_values(
    mission: Mission, index: int, keys: Sequence[PacketValues] = ()
) -> list[PacketValues]:
    """In the order to send them, from `configure` to `start`."""
    scenario = mission.scenario
    fleet, weights = scenario.spacecraft, scenario.weights
    members = [
        ("member", {"subject": n, "weight": weights[n], **slot_fields(fleet[n].slot)})
        for n in tables_of(mission).first[index]
    ]
    control, standby = _control_packets(mission, index), standby_packets(mission, index)
    if standby:  # a user's law is held once, whether or not it is in force
        control = [packet for packet in control if not is_users(packet[0])]
    return [
        _configure(mission, index),
        _thruster_config(mission, index),
        *vehicle_packets(scenario, index),
        *sunlight_packets(scenario, index),
        *sighting_packets(mission, index),
        *members,
        *swarm_packets(mission, index),
        *gnss_packets(mission, index),
        *keys,
        *control,
        *standby,
        ("start", {}),
    ]


def encoded(
    packets: Sequence[PacketValues], index: int, time_ns: int, first_count: int = 0
) -> list[bytes]:
    return [
        installed_codec().encode(name, time_ns=time_ns, spacecraft=index, sequence=count, **fields)
        for count, (name, fields) in enumerate(packets, first_count)
    ]


def _control_packets(mission: Mission, index: int) -> list[PacketValues]:
    """Law `none` gets only what guards a commanded burn."""
    scenario = mission.scenario
    has_law = scenario.control.law != "none"
    is_noisy = scenario.reference is not None and fix_errors(scenario) != Sensors()
    has_tracks = scenario.keep_out_m or scenario.has_sightings or scenario.silent
    if not has_law and not is_noisy and not has_tracks and not scenario.has_open_tables:
        return [*safety_packets(mission, index)]
    return [
        navigation_packet(mission.missions[0], index),
        *safety_packets(mission, index),
        *(mission.configuration(index) if has_law else ()),
    ]


def _configure(mission: Mission, index: int) -> PacketValues:
    scenario, body = mission.scenario, mission.body
    control, reference = scenario.control, scenario.reference
    max_age_ns = (scenario.delay_ticks + _SPARE_TICKS) * scenario.step_ns
    if scenario.crosslink.max_age_s is not None:
        max_age_ns = nanoseconds(scenario.crosslink.max_age_s)
    suspect_after_s = control.suspect_after_s
    if suspect_after_s is None:
        suspect_after_s = math.tau / body.mean_motion_rad_s(reference.a_m) if reference else 0.0
        if control.policy == "fuel-optimal":  # a plan need make no progress before its deadline
            suspect_after_s = max(suspect_after_s, control.horizon_s or 2 * suspect_after_s)
    noise_m = opinion_noise_m(scenario, mission.orbit) if reference else 0.0
    return "configure", {
        "law": scenario.core_law,
        **table_fields(mission, index),
        "tolerated_faults": control.tolerated_faults,
        "step_ns": scenario.step_ns,
        "max_age_ns": max_age_ns,
        "suspect_after_ns": nanoseconds(min(suspect_after_s, 1e9)),
        "suspect_distance_m": max(control.suspect_distance_m, min(2 * noise_m, 1e12)),
        "mu_m3_s2": body.mu_m3_s2,
        "radius_m": body.radius_m,
        "j2": body.j2,
        "reference_a_m": reference.a_m if reference else 0.0,
        "reference_e": reference.e if reference else 0.0,
        "reference_angles_rad": reference.angles_rad if reference else (0.0,) * 4,
    }


def _thruster_config(mission: Mission, index: int) -> PacketValues:
    scenario = mission.scenario
    thruster = scenario.thruster_of(index)
    return "thruster_config", {
        "fitted": scenario.has_thruster(index),
        "mass_kg": scenario.spacecraft[index].mass_kg,
        "propellant_kg": scenario.propellant_kg(index),
        "exhaust_speed_m_s": (thruster.isp_s or 0.0) * STANDARD_GRAVITY_M_S2,
        "max_thrust_n": thruster.max_thrust_n or 0.0,
        "min_impulse_n_s": thruster.min_impulse_n_s or 0.0,
        "accelerometer_noise_m_s": scenario.sensors.accelerometer_noise_m_s,
        "scale_error": thruster.scale_error or 0.0,
        "calibrates": calibrates_thrust(scenario, index),
    }
