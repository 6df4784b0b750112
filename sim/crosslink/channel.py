"""The crosslink: its graph, delay and loss, and all that corrupts it."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import Any, get_args

import numpy as np

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim._kernel import lib
from flockstep.sim.crosslink.liars import Liar
from flockstep.sim.kernel.arrays import pointer
from flockstep.sim.missions.graph import hearing
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.faults import TimedFault
from flockstep.sim.scenario.model import LieKind
from flockstep.sim.scenario.randomness import stream

_CARRIED = ("broadcast", "state_broadcast", "twin_broadcast")
_REPLAY_AGE_TICKS = 20


class Crosslink:
    """Fills the crosslink's part of the kernel's packet input and output."""

    def __init__(self, mission: Mission, faults: Sequence[TimedFault], io: Any, rows: int) -> None:
        self._scenario = scenario = mission.scenario
        self._io = io
        size, delay = mission.fleet_size, scenario.delay_ticks
        packets = installed_dictionary().packets
        packet_bytes = sum(packets[name].size_bytes for name in _CARRIED)
        self._payload = mission.payload
        self._graph = hearing(scenario)
        self._loss = stream(scenario.seed, "loss") if scenario.crosslink.loss else None
        self._hears = np.zeros((rows, size, size), bool)
        self._in_flight = np.zeros((delay, size, packet_bytes), np.uint8)
        self._is_forged = np.zeros((delay, size), bool)
        self._forged = np.zeros((delay, size, size, packet_bytes), np.uint8)
        self._said_m = np.zeros((size, 6))
        io.delay_ticks = delay
        io.hears = pointer(self._hears)
        io.in_flight = pointer(self._in_flight)
        io.is_forged = pointer(self._is_forged)
        io.forged = pointer(self._forged)
        io.said_m = pointer(self._said_m)

        lies = [timed for timed in faults if timed.fault.kind in get_args(LieKind)]
        self._liars = {timed.number: Liar(mission, timed) for timed in lies}
        self._lying: list[tuple[Liar, Any]] = []
        self._replays = [
            (timed, deque[bytes](maxlen=1 + self._replay_age_ticks(timed)))
            for timed in faults
            if timed.fault.kind == "replay"
        ]
        self.is_tampered_with = False

    def begin_block(self, rows: int, active: Sequence[TimedFault]) -> None:
        graph = self._graph.copy()
        for timed in active:
            if timed.fault.kind == "blackout":
                who = slice(None) if timed.spacecraft is None else timed.spacecraft
                graph[who, :] = graph[:, who] = False
            elif timed.fault.kind == "partition":
                inside = np.array(
                    [name in (timed.fault.group or ()) for name in self._scenario.names]
                )
                graph &= inside[:, None] == inside
        hears = self._hears[:rows]
        hears[:] = graph
        if self._loss is not None:
            hears &= self._loss.random(hears.shape) >= self._scenario.crosslink.loss
        liars = [self._liars[timed.number] for timed in active if timed.number in self._liars]
        self._lying = [(liar, pointer(liar.told_m)) for liar in liars]
        self.is_tampered_with = bool(self._lying or self._replays)

    def tamper(self, tick: int, row: int) -> None:
        """Alter what has just been broadcast."""
        if self._payload == "none":  # only the state that it claims can be a lie
            self._said_m[:] = 0.0
        for liar, told_m in self._lying:
            if liar.lie(tick, self._said_m):
                lib.forge(self._io, row, liar.sender, told_m, self._payload == "elements")
        slot = tick % len(self._in_flight)
        for timed, sent in self._replays:
            sent.append(self._in_flight[slot, timed.spacecraft].tobytes())
            if tick in timed.ticks:
                self._forged[slot, timed.spacecraft] = np.frombuffer(sent[0], np.uint8)
                self._is_forged[slot, timed.spacecraft] = True

    def _replay_age_ticks(self, timed: TimedFault) -> int:
        age_s = timed.fault.over_s
        return _REPLAY_AGE_TICKS if age_s is None else self._scenario.tick_at(age_s)
