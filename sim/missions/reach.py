"""Which spacecraft are within reach of each other's radios, at the start and in their slots."""

from __future__ import annotations

import math
import weakref
from typing import NamedTuple

import numpy as np

from flockstep.sim.kernel.arrays import Bools, Floats
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.model import Scenario

_GRAZING_SHARE = 1 / 64  # of the body's radius: 100 km at the Earth, which clears its atmosphere
_MAX_SWING = 10.0  # of a formation round its orbit, over its size in position and velocity
_SAMPLES = 24  # in an orbit
_MARGIN = 0.05  # of a distance, for the errors of control and what the samples miss


class Limb(NamedTuple):
    """Zeros if it blocks nothing."""

    radius_m: float
    grazing_height_m: float


def limb_of(scenario: Scenario) -> Limb:
    radius_m = 0.0 if scenario.crosslink.relay else scenario.body.constants.radius_m
    return Limb(radius_m, _GRAZING_SHARE * radius_m)


def in_reach(scenario: Scenario, positions_m: Floats, margin: float = 0.0) -> Bools:
    """By pair, at one instant; and still so if each distance were longer by the margin."""
    radius_m, grazing_m = limb_of(scenario)
    apart_m2 = distances_m2(positions_m) * (1 + margin) ** 2
    is_cut = apart_m2 > (scenario.crosslink.range_m or math.inf) ** 2
    radii_m = np.linalg.norm(positions_m, axis=1)
    if radius_m and radii_m.min() - math.sqrt(apart_m2.max()) < radius_m + grazing_m:
        # Two see each other if they are nearer than the sum of their tangents to the limb.
        limb_m = radius_m + np.minimum(
            grazing_m, (np.minimum.outer(radii_m, radii_m) - radius_m) / 2
        )
        tangents_m = np.sqrt(np.maximum(0.0, radii_m**2 - limb_m**2))
        is_cut |= apart_m2 > (tangents_m + tangents_m.T) ** 2
    return ~is_cut


def distances_m2(positions_m: Floats) -> Floats:
    from_first_m = positions_m - positions_m[0]
    products_m2 = from_first_m @ from_first_m.T
    squares_m2 = products_m2.diagonal()
    return np.asarray(np.maximum(0.0, squares_m2[:, None] + squares_m2 - 2 * products_m2))


class Reach:
    """Each array is by pair. A stage is the start, or an arrangement that the law will fly to.

    A link that holds in two stages is taken to hold on the way between them.
    """

    def __init__(self, mission: Mission) -> None:
        scenario, size = mission.scenario, mission.fleet_size
        start = mission.start_states()[:size]
        self.stages = [start]  # inertial states
        # Only slots can be far enough apart for the limb, and a tour takes time to plan.
        can_spread = scenario.crosslink.range_m or mission.uses_consensus or scenario.user_law
        if scenario.reference is not None and scenario.has_law and can_spread:
            self.stages += [planned.states[:size] for planned in mission.planned_states()]
        self.at_start = in_reach(scenario, start[:, :3], _MARGIN)
        self.always = np.ones((size, size), bool)
        self.ever: list[Bools] = []  # for each stage
        for states in self.stages:
            self.ever.append(np.zeros((size, size), bool))
            for positions_m in _over_an_orbit(mission, states):
                is_sure = in_reach(scenario, positions_m, _MARGIN)
                self.always &= is_sure
                self.ever[-1] |= is_sure if is_sure.all() else in_reach(scenario, positions_m)

    @property
    def links_change(self) -> bool:
        return not self.always.all()


def _over_an_orbit(mission: Mission, states: Floats) -> Floats:
    """Positions with the same relative elements. A law that never coasts keeps the shape itself."""
    if mission.scenario.reference is None or mission.allows_low_periapsis:
        return states[None, :, :3]
    orbit = mission.orbit
    if not mission.scenario.crosslink.range_m and _is_far_from_the_limb(mission, states):
        return states[None, :, :3]
    # Even in the eccentric anomaly, so that periapsis is not passed over.
    anomalies_rad = np.linspace(0, math.tau, _SAMPLES, endpoint=False)
    mean_rad = (anomalies_rad - orbit.e * np.sin(anomalies_rad) - orbit.classical[5]) % math.tau
    with np.errstate(all="ignore"):  # an equatorial orbit flown backwards has no elements
        relative_m = orbit.relative_elements(np.zeros(()), states)
        every_m = np.broadcast_to(relative_m, (_SAMPLES, *relative_m.shape))
        later = orbit.states(mean_rad[:, None] / orbit.mean_motion_rad_s, every_m)
    return np.concatenate([states[None], later[np.isfinite(later).all((1, 2))]])[..., :3]


def _is_far_from_the_limb(mission: Mission, states: Floats) -> bool:
    """The usual case, which is worth telling quickly."""
    orbit, spread = mission.orbit, np.ptp(states, axis=0)
    size_m = np.linalg.norm(spread[:3]) + np.linalg.norm(spread[3:]) / orbit.mean_motion_rad_s
    height_m = orbit.a_m * (1 - orbit.e) - sum(limb_of(mission.scenario))
    return bool(_MAX_SWING * size_m < height_m * (1 - orbit.e) ** 2)


_KNOWN: weakref.WeakKeyDictionary[Mission, Reach] = weakref.WeakKeyDictionary()


def reach_of(mission: Mission) -> Reach:
    if mission not in _KNOWN:
        _KNOWN[mission] = Reach(mission)
    return _KNOWN[mission]
