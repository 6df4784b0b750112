"""What the flight software is told of its GNSS receiver, and whose carrier phase it uses."""

from __future__ import annotations

import math
from collections.abc import Iterator

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.missions import disturbances
from flockstep.sim.missions.graph import hearing
from flockstep.sim.missions.mission import Mission, PacketValues
from flockstep.sim.missions.noise_model import gnss_fix_sigmas

MAX_PARTNERS = installed_dictionary().limits["carrier_partners"]
_NO_PARTNER = installed_dictionary().constants["no_subject"]
_L1_DELAY_M_PER_TECU = 0.162
_FORCE_SHARE = 0.4  # the RMS on one axis, over the bound
_MIN_FORCE_M_S2 = 3e-8
_LOW_ORBIT_FORCE_M_S2 = 1e-4
_USABLE_SIGMAS = 4.0  # a solution that is worse than this many times the usual is no fix


def carrier_partners(mission: Mission, index: int) -> list[int]:
    """Those whose `gnss_broadcast` this spacecraft gets, and uses."""
    scenario = mission.scenario
    craft = scenario.spacecraft[index]
    if scenario.gnss is None:
        return []
    if craft.carrier_partners is not None:
        return [scenario.names.index(name) for name in craft.carrier_partners]
    if craft.passive and not scenario.user_law:  # it keeps no tracks
        return []
    starts_m = mission.start_states()[:, :3]
    anchors = {n for part in mission.missions for n in part.anchors()}
    heard = [n for n, hears in enumerate(hearing(scenario)[index]) if hears and n != index]
    heard.sort(key=lambda n: (n not in anchors, math.dist(starts_m[n], starts_m[index])))
    return heard[:MAX_PARTNERS]


def _force_sigmas_m_s2(mission: Mission) -> tuple[float, float]:
    """Of all that J2 leaves out, and of the part that differs between neighbours however near."""
    scenario = mission.scenario
    if scenario.reference is None:
        return _LOW_ORBIT_FORCE_M_S2, _MIN_FORCE_M_S2
    orbit, fleet = mission.orbit, range(mission.fleet_size)
    gravity_m_s2 = orbit.body.mu_m3_s2 / (orbit.a_m * (1 - orbit.e)) ** 2
    field_m_s2 = _FORCE_SHARE * gravity_m_s2 * disturbances.beyond_j2(scenario, orbit, 1)
    drags_m_s2 = [disturbances.drag_m_s2(scenario, orbit, n) for n in fleet]
    unshared_m_s2 = (
        _MIN_FORCE_M_S2
        + max(drags_m_s2)
        - min(drags_m_s2)
        + disturbances.turning_drag_m_s2(scenario, orbit)
        + disturbances.unequal_own_push_m_s2(scenario)
    )
    return field_m_s2 + max(drags_m_s2) + unshared_m_s2, unshared_m_s2


def gnss_packets(mission: Mission, index: int) -> Iterator[PacketValues]:
    scenario = mission.scenario
    if (gnss := scenario.gnss) is None:
        return
    partners = carrier_partners(mission, index)
    fleet = range(mission.fleet_size)
    fixes = math.ceil(scenario.delay_ticks / (2 * scenario.fix_interval_ticks))
    force_m_s2, unshared_m_s2 = _force_sigmas_m_s2(mission)
    sigma_m, sigma_m_s = gnss_fix_sigmas(gnss)
    ionosphere_m = _L1_DELAY_M_PER_TECU * gnss.ionosphere_tecu
    interval_s = scenario.fix_interval_ticks * scenario.step_s
    yield (
        "gnss_config",
        {
            "frequencies": gnss.frequencies,
            "is_on_ground": False,
            "code_noise_m": gnss.code_noise_m,
            "carrier_noise_m": gnss.carrier_noise_m,
            "code_multipath_m": gnss.code_multipath_m,
            "carrier_multipath_m": gnss.carrier_multipath_m,
            "ephemeris_error_m": gnss.ephemeris_error_m,
            "ionosphere_m": ionosphere_m,
            "force_m_s2": force_m_s2,
            "unshared_force_m_s2": unshared_m_s2,
            "max_fix_sigma_m": _USABLE_SIGMAS
            * (sigma_m + gnss.ephemeris_error_m + ionosphere_m / 4),
            "max_fix_sigma_m_s": _USABLE_SIGMAS * (2 * sigma_m_s + force_m_s2 * interval_s),
            "share_interval_ns": fixes * scenario.fix_interval_ticks * scenario.step_ns,
            "partners": [*partners, *[_NO_PARTNER] * (MAX_PARTNERS - len(partners))],
            "client_mask": sum(1 << n for n in fleet if index in carrier_partners(mission, n)),
        },
    )
