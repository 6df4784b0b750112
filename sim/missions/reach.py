"""Which spacecraft are within reach of each other's radios."""

from __future__ import annotations

from typing import NamedTuple

from flockstep.sim.scenario.model import Scenario

_GRAZING_SHARE = 1 / 64  # of the body's radius: 100 km at the Earth, which clears its atmosphere


class Limb(NamedTuple):
    """Zeros if it blocks nothing."""

    radius_m: float
    grazing_height_m: float


def limb_of(scenario: Scenario) -> Limb:
    radius_m = 0.0 if scenario.crosslink.relay else scenario.body.constants.radius_m
    return Limb(radius_m, _GRAZING_SHARE * radius_m)
