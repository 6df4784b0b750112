"""When each ground station sees each spacecraft: from the truth, and between ticks too."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from flockstep.sim._kernel import lib
from flockstep.sim.environment.atmosphere import raise_any_failure
from flockstep.sim.environment.stations import Stations
from flockstep.sim.kernel.arrays import STATE, Bools, Floats, pointer
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scoring.distances import FlownBlock

# Of an orbit that grazes the body. A cubic is then good to 10 m, and the elevation turns only once.
_MAX_PIECE_RAD = 0.15
_MAX_STATES = 1 << 15  # in memory at once
_RESOLUTION_S = 1e-3


@dataclass(frozen=True)
class Contact:
    """One that is under way at the flight's start or end is cut off there."""

    station: str
    spacecraft: str
    start_s: float
    end_s: float


class ContactFinder:
    """Joins the truth's states with cubics. A long tick is first flown again, in pieces."""

    def __init__(self, mission: Mission) -> None:
        self._scenario = scenario = mission.scenario
        self.stations = Stations(scenario)
        body = mission.body
        rate_rad_s = body.mean_motion_rad_s(body.radius_m) + abs(body.rotation_rad_s)
        self._pieces = min(math.ceil(scenario.step_s * rate_rad_s / _MAX_PIECE_RAD), _MAX_STATES)
        self._piece_s = scenario.step_ns / 1e9 / self._pieces
        if self._pieces > 1:
            self._block = FlownBlock(mission)

    def find(self, first_tick: int, truth: Floats, burns: Floats) -> Iterator[Contact]:
        """In a block, as `Judge.add` takes it. A contact may come in several parts, in order."""
        rows = max(1, _MAX_STATES // (self._pieces * len(self._scenario.spacecraft)))
        for row in range(0, max(1, len(burns)), rows):
            tick = first_tick + row
            states = self._sampled(tick, truth[row : row + rows + 1], burns[row : row + rows])
            pieces = tick * self._pieces + np.arange(len(states))
            times_s = pieces / self._pieces * self._scenario.step_ns / 1e9
            states = self.stations.body_fixed(times_s, states)
            for station in range(len(self._scenario.ground_station)):
                yield from self._seen_from(station, times_s, states)

    def _sampled(self, first_tick: int, truth: Floats, burns: Floats) -> Floats:
        size = len(self._scenario.spacecraft)
        if self._pieces == 1:
            return truth[:, :size, STATE]
        self._block.load(first_tick, truth, burns)
        states = np.empty((len(burns) * self._pieces + 1, size, 6))
        lib.sample_paths(self._block.kernel, self._pieces, pointer(states))
        raise_any_failure()
        states[-1] = truth[-1, :size, STATE]
        return states

    def _seen_from(self, station: int, times_s: Floats, states: Floats) -> Iterator[Contact]:
        clearance, rate_per_s = self.stations.clearance(station, states)
        is_up, is_rising = clearance >= 0, rate_per_s > 0
        edges_s = [[times_s[0]] * bool(is_seen) for is_seen in is_up[0]]
        # A whole pass, or a whole gap, may lie within a piece, around where the elevation turns.
        may_hide = (is_rising[:-1] != is_rising[1:]) & (is_rising[:-1] != is_up[:-1])
        piece, craft = np.nonzero((is_up[:-1] != is_up[1:]) | may_hide)
        if len(piece):
            ends = states[piece, craft], states[piece + 1, craft]
            for n, time_s in self._crossings(station, *ends):
                edges_s[craft[n]].append(times_s[piece[n]] + time_s)
        name = self._scenario.ground_station[station].name
        for spacecraft, found_s in zip(self._scenario.names, edges_s, strict=True):
            found_s = sorted(round(float(time_s), 9) for time_s in [*found_s, times_s[-1]])
            for start_s, end_s in zip(found_s[::2], found_s[1::2], strict=False):
                yield Contact(name, spacecraft, start_s, end_s)

    def _crossings(self, station: int, first: Floats, last: Floats) -> Iterator[tuple[int, float]]:
        """Of pieces with these ends: the index of each that crosses the mask, and how far in."""

        def is_up(times_s: Floats) -> Bools:
            return self.stations.clearance(station, self._between(first, last, times_s))[0] >= 0

        def is_rising(times_s: Floats) -> Bools:
            return self.stations.clearance(station, self._between(first, last, times_s))[1] > 0

        starts_s, ends_s = np.zeros(len(first)), np.full(len(first), self._piece_s)
        turns_s = _bisected(is_rising, starts_s, ends_s)
        # At the ends, from the very states that the neighbouring pieces use.
        before, after = (self.stations.clearance(station, end)[0] >= 0 for end in (first, last))
        at_turn = is_up(turns_s)
        for crosses, from_s, to_s in (
            (before != at_turn, starts_s, turns_s),
            (at_turn != after, turns_s, ends_s),
        ):
            if crosses.any():
                found_s = _bisected(is_up, from_s, to_s)
                yield from ((n, float(found_s[n])) for n in np.flatnonzero(crosses).tolist())

    def _between(self, first: Floats, last: Floats, times_s: Floats) -> Floats:
        """Hermite's cubic."""
        span_s, time_s = self._piece_s, times_s[:, None]
        mean_m_s = (last[:, :3] - first[:, :3]) / span_s
        square = (3 * mean_m_s - 2 * first[:, 3:] - last[:, 3:]) / span_s
        cube = (first[:, 3:] + last[:, 3:] - 2 * mean_m_s) / span_s**2
        position_m = first[:, :3] + time_s * (first[:, 3:] + time_s * (square + time_s * cube))
        return np.hstack([position_m, first[:, 3:] + time_s * (2 * square + 3 * time_s * cube)])


def _bisected(test: Callable[[Floats], Bools], from_s: Floats, to_s: Floats) -> Floats:
    """Where each answer changes; or near the end, if it does not."""
    first = test(from_s)
    while (is_open := to_s - from_s > _RESOLUTION_S).any():
        middle_s = (from_s + to_s) / 2
        is_same = test(middle_s) == first
        from_s = np.where(is_open & is_same, middle_s, from_s)
        to_s = np.where(is_open & ~is_same, middle_s, to_s)
    return (from_s + to_s) / 2


class ContactLog:
    """All the contacts of a flight, which it takes block by block."""

    def __init__(self, mission: Mission) -> None:
        self._finder = ContactFinder(mission) if mission.scenario.ground_station else None
        self._found: dict[tuple[str, str], list[Contact]] = {}

    def add(self, first_tick: int, truth: Floats, burns: Floats) -> None:
        for part in self._finder.find(first_tick, truth, burns) if self._finder else ():
            found = self._found.setdefault((part.station, part.spacecraft), [])
            if found and found[-1].end_s == part.start_s:
                found[-1] = replace(found[-1], end_s=part.end_s)
            else:
                found.append(part)

    def contacts(self) -> list[Contact]:
        """By their starts, to the millisecond."""
        every = (
            replace(one, start_s=round(one.start_s, 3), end_s=round(one.end_s, 3))
            for found in self._found.values()
            for one in found
        )
        return sorted(every, key=lambda one: (one.start_s, one.station, one.spacecraft))
