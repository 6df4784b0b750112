"""A flight paced by the wall clock."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flockstep.errors import InputError
from flockstep.hil import lockstep
from flockstep.hil.fleet import InProcessFleet
from flockstep.hil.remote import BITS_PER_BYTE
from flockstep.hil.targets import baud_of
from flockstep.onboard import frames
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.user import guidance_bytes
from flockstep.sim.scenario.model import Scenario

_REHEARSED_TICKS = 200


@dataclass(frozen=True)
class Timing:
    """Jitter is how late a tick began. Its deadline is when the next is due."""

    period_s: float
    mean_jitter_s: float
    max_jitter_s: float
    missed_deadlines: int


class WallClock:
    """Tick n is due n periods after tick 0, so lateness never adds up, and no tick is skipped."""

    def __init__(self, period_s: float) -> None:
        self.period_s = period_s
        self._first_s: float | None = None
        self._ended = self._missed = 0
        self._jitter_s = self._total_jitter_s = self._max_jitter_s = 0.0

    def until_due_s(self) -> float:
        if self._first_s is None:
            return 0.0
        return self._first_s + self._ended * self.period_s - time.monotonic()

    def begin_tick(self) -> None:
        if self._first_s is None:
            self._first_s = time.monotonic()
        elif (wait_s := self.until_due_s()) > 0:
            time.sleep(wait_s)
        self._jitter_s = max(0.0, -self.until_due_s())

    def end_tick(self) -> None:
        self._ended += 1
        self._missed += self.until_due_s() < 0
        self._total_jitter_s += self._jitter_s
        self._max_jitter_s = max(self._max_jitter_s, self._jitter_s)

    def timing(self) -> Timing:
        mean_s = self._total_jitter_s / max(self._ended, 1)
        return Timing(self.period_s, mean_s, self._max_jitter_s, self._missed)


def check_baud_rates(scenario: Scenario, targets: Sequence[str], period_s: float) -> None:
    """Refuse a serial port that cannot carry a tick and its answer within the period."""
    bauds = {index: baud for index, target in enumerate(targets) if (baud := baud_of(target))}
    if not bauds:
        return
    max_bytes = _rehearse(scenario)
    if law := scenario.user_law:  # which the rehearsal leaves out
        max_bytes = [count + guidance_bytes(law) for count in max_bytes]
    for index, baud in bauds.items():
        needed = math.ceil(max_bytes[index] * BITS_PER_BYTE / period_s)
        if needed > baud:
            raise InputError(
                f"{scenario.names[index]} on {targets[index]} exchanges {max_bytes[index]} bytes "
                f"a tick. A tick every {period_s:g} s needs {needed} baud, and the port has "
                f"{baud}. Raise the baud rate, or lower or leave out --realtime"
            )


def _rehearse(scenario: Scenario) -> list[int]:
    """For each spacecraft, the most bytes on the wire in one of the flight's first ticks."""
    size = len(scenario.spacecraft)
    max_bytes = np.zeros(size, int)
    flight = lockstep.fly(mission_for(scenario), InProcessFleet(size))
    with contextlib.closing(flight):
        for block in (each for each in flight if isinstance(each, lockstep.Block)):
            lengths = np.diff(block.inputs.edges) + np.diff(block.outputs.edges)
            rows_left = scenario.delay_ticks + _REHEARSED_TICKS - block.first_tick
            max_bytes = np.vstack([max_bytes, lengths.reshape(-1, size)[:rows_left]]).max(axis=0)
            if block.ticks >= rows_left:
                break
    empty_frame = frames.to_wire(frames.pack(frames.Kind.EXCHANGE, 0, b""))
    return [int(n + n // 254) + 2 * len(empty_frame) + frames.HEALTH.size for n in max_bytes]
