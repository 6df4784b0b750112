"""A layer is one topic over one span of ticks, reduced to a size that a page can draw."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from flockstep.ground.flight.neighbour_tables import NeighbourTables
from flockstep.ground.recording.sampling import Sampling
from flockstep.ground.view.buckets import Buckets, Integers, Json
from flockstep.onboard.codec import Codec
from flockstep.sim.kernel.arrays import Bools, Floats
from flockstep.sim.missions.mission import Mission

BUCKETS = 600  # about one for each pixel of a chart
_CELLS = 30_000  # a swarm has fewer buckets, for its many lanes


@dataclass(frozen=True)
class Window:
    """A span of a flight, and what it takes to read it."""

    mission: Mission
    codec: Codec
    truth_columns: tuple[str, ...]
    sampling: Sampling
    command_ticks: list[int]  # grows as a live flight goes
    tables: NeighbourTables  # likewise
    ticks: range
    known_ticks: int  # how many of them had been flown when the layer was made

    @property
    def step_s(self) -> float:
        return self.mission.scenario.step_ns / 1e9

    def times_s(self, ticks: Integers) -> Floats:
        return ticks.astype(np.float64) * self.step_s

    def holds(self, ticks: Integers) -> Bools:
        return np.logical_and(ticks >= self.ticks.start, ticks < self.ticks.stop)

    def buckets(self, count: int | None = None) -> Buckets:
        count = count or min(BUCKETS, _CELLS // self.mission.fleet_size)
        return Buckets(self.ticks.start, self.known_ticks, count, self.sampling.every)


class Layer:
    """It takes the same messages from a recording as from a live flight, and may get one twice."""

    topic: str

    def __init__(self, window: Window) -> None:
        self.window = window

    @property
    def topics(self) -> tuple[str, ...]:
        return (self.topic,)

    def take(self, topic: str, messages: list[memoryview]) -> None:
        """Only a layer that has several topics need know which."""
        self.add(messages)

    def add(self, messages: list[memoryview]) -> None:
        raise NotImplementedError

    def to_json(self) -> Json:
        raise NotImplementedError
