"""What fails a flight whether or not it has requirements."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from flockstep.sim.astro import elements
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.criteria import HazardKind


@dataclass(frozen=True)
class Hazard:
    kind: HazardKind
    spacecraft: str
    time_s: float
    description: str
    other_spacecraft: str | None = None  # of a pair
    allowed: bool = False  # by `requirements.allow`, so that it fails nothing

    @property
    def is_intrusion(self) -> bool:
        return self.kind in ("collision", "breach")


def with_allowances(mission: Mission, found: Iterable[Hazard]) -> list[Hazard]:
    """In order of time. A collision that is allowed also allows that pair's breach."""
    allowed, hazards = mission.scenario.requirements.allow, sorted(found, key=lambda h: h.time_s)
    crashes = {
        (one.spacecraft, one.other_spacecraft)
        for one in hazards
        if one.kind == "collision" and one.kind in allowed
    }
    return [
        replace(
            one, allowed=one.kind in allowed or (one.spacecraft, one.other_spacecraft) in crashes
        )
        for one in hazards
    ]


def lost_orbits(mission: Mission, end_s: float, states: Floats) -> Iterator[Hazard]:
    e, periapsis_m = elements.conic(mission.body.mu_m3_s2, states[: mission.fleet_size])
    for is_lost, what in (
        (e >= 1, "an escape trajectory"),
        ((e < 1) & (periapsis_m < mission.body.radius_m), "an orbit that meets the surface"),
    ):
        for name in (mission.scenario.names[index] for index in np.flatnonzero(is_lost)):
            yield Hazard("lost-orbit", name, end_s, f"{name} ended on {what}")
