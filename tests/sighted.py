"""A chaser with a camera, and silent debris."""

import numpy as np

from flockstep.hil import lockstep
from flockstep.hil.fleet import InProcessFleet
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from tests.support import CODEC

EPOCH = "2025-03-20T06:00:00"


def approach(start_m=20e3, end_m=500.0, **tables):
    """From so far behind to so far behind. The range is known to 10%. None removes a table."""
    across = dict.fromkeys(("dex_m", "dey_m", "dix_m", "diy_m"), min(100, abs(start_m) / 50))
    known_to = {"da_m": min(20, abs(start_m) / 200), "dlambda_m": abs(start_m) / 10, **across}
    places = {"slot": {"dlambda_m": -end_m}, "start_offset": {"dlambda_m": end_m - start_m}}
    values = {
        "step_s": 20,
        "duration_s": 60_000,
        "reference": {"a_m": 7e6, "i_deg": 98},
        "camera": {},
        "spacecraft": [
            {"name": "chaser", "weight": 0, **places},
            {"name": "debris", "silent": True, "known_to": known_to},
        ],
        **tables,
    }
    return {key: value for key, value in values.items() if value is not None}


def exchanges(values):
    """The truth, and the packets that each spacecraft got in its ticks."""
    mission = mission_for(load_scenario(values))
    truth, packets = [], [[] for _ in range(mission.fleet_size)]
    for part in lockstep.fly(mission, InProcessFleet(mission.fleet_size)):
        if isinstance(part, lockstep.Block):
            truth[-1:] = part.truth.copy()
            for index, its in enumerate(packets):
                for exchange in lockstep.exchanges_in(part, index):
                    its += CODEC.decode_all(bytes(exchange.sent))
    return np.array(truth), packets
