"""What the flight software is told of its GNSS receiver, and whose carrier phase it uses."""

from __future__ import annotations

import math
from collections.abc import Iterator

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.missions import disturbances
from flockstep.sim.missions.graph import hearing
from flockstep.sim.missions.mission import Mission, PacketValues

MAX_PARTNERS = installed_dictionary().limits["carrier_partners"]
_NO_PARTNER = installed_dictionary().constants["no_subject"]
_L1_DELAY_M_PER_TECU = 0.162


def carrier_partners(mission: Mission, index: int) -> list[int]:
    """Those whose `gnss_broadcast` this spacecraft gets, and uses."""
    scenario = mission.scenario
    craft = scenario.spacecraft[index]
    if scenario.gnss is None:
        return []
    if craft.carrier_partners is not None:
        return [scenario.names.index(name) for name in craft.carrier_partners]
    starts_m = mission.start_states()[:, :3]
    heard = [n for n, hears in enumerate(hearing(scenario)[index]) if hears and n != index]
    return sorted(heard, key=lambda n: math.dist(starts_m[n], starts_m[index]))[:MAX_PARTNERS]


def gnss_packets(mission: Mission, index: int) -> Iterator[PacketValues]:
    scenario = mission.scenario
    if (gnss := scenario.gnss) is None:
        return
    partners = carrier_partners(mission, index)
    fleet = range(mission.fleet_size)
    fixes = math.ceil(scenario.delay_ticks / (2 * scenario.fix_interval_ticks))
    gravity_m_s2 = mission.body.mu_m3_s2 / mission.orbit.a_m**2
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
            "ionosphere_m": _L1_DELAY_M_PER_TECU * gnss.ionosphere_tecu,
            "force_m_s2": gravity_m_s2 * disturbances.beyond_j2(scenario, mission.orbit, 1),
            "unshared_force_m_s2": 0.0,
            "max_fix_sigma_m": 3.0,
            "max_fix_sigma_m_s": 0.02,
            "share_interval_ns": fixes * scenario.fix_interval_ticks * scenario.step_ns,
            "partners": [*partners, *[_NO_PARTNER] * (MAX_PARTNERS - len(partners))],
            "client_mask": sum(1 << n for n in fleet if index in carrier_partners(mission, n)),
        },
    )
