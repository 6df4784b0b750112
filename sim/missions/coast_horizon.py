"""For how long a coast is followed when passive safety is judged, and how finely."""

from __future__ import annotations

import math
from dataclasses import dataclass

from flockstep.sim.astro import elements
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.validation import BadKey

_DEFAULT_ORBITS = 2
_NODE_RAD = 0.2  # at periapsis. A cubic through such nodes is good to 4 parts in a million.
_MAX_NODES = 20_000
_MAX_E = 0.99


def judges_passive_safety(scenario: Scenario) -> bool:
    asked = scenario.control.passive_safety_s, scenario.requirements.passive_safety_m
    return asked != (None, None)


@dataclass(frozen=True)
class CoastHorizon:
    """The other three are the fleet's extremes at the start."""

    duration_s: float
    periapsis_m: float
    e: float
    rate_rad_s: float

    @classmethod
    def of(cls, mission: Mission) -> CoastHorizon:
        body = mission.body
        each_e, each_m = elements.conic(body.mu_m3_s2, mission.start_states()[: mission.fleet_size])
        each_e = each_e.clip(max=_MAX_E)
        e, periapsis_m = float(each_e.max()), max(float(each_m.min()), body.radius_m)
        orbit_s = math.tau / body.mean_motion_rad_s(float((each_m / (1 - each_e)).mean()))
        duration_s = mission.scenario.control.passive_safety_s or _DEFAULT_ORBITS * orbit_s
        rate_rad_s = body.mean_motion_rad_s(periapsis_m) * math.sqrt(1 + e)
        return cls(duration_s, periapsis_m, e, rate_rad_s)

    @property
    def node_s(self) -> float:
        return _NODE_RAD / self.rate_rad_s

    @property
    def nodes(self) -> int:
        return math.ceil(self.duration_s / self.node_s)


def check_horizon(mission: Mission) -> None:
    if not judges_passive_safety(mission.scenario):
        return
    horizon = CoastHorizon.of(mission)
    if horizon.nodes > _MAX_NODES:
        longest_s = math.floor(_MAX_NODES * horizon.node_s)
        raise BadKey(
            "control.passive_safety_s",
            f"must be at most {longest_s:,} s in this orbit, for passive safety to be judged",
        )
