"""Which ticks a recording keeps: all, or one in so many."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flockstep.errors import InputError
from flockstep.ground.recording import layout
from flockstep.hil.lockstep import Block
from flockstep.onboard.codec import Traffic
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.scenario.model import MAX_TICKS


def check_record_every(ticks: object, name: str = "record_every") -> None:
    if type(ticks) is not int or not 1 <= ticks <= MAX_TICKS:
        raise InputError(
            f"{name} must be a whole number of ticks from 1 to {MAX_TICKS:,}, not {ticks!r}"
        )


@dataclass(frozen=True)
class Sampling:
    """The multiples of `every`, and the truth at the end. Where blocks divide changes nothing."""

    every: int
    last_tick: int  # of the truth

    def __post_init__(self) -> None:
        check_record_every(self.every)

    @property
    def is_thinned(self) -> bool:
        return self.every > 1

    def ticks(self, first_tick: int, rows: int) -> NDArray[np.int64]:
        """Of the rows of a truth message."""
        return np.minimum(first_tick + self.every * np.arange(rows), self.last_tick)

    def by_tick(self, first_tick: int, rows: Floats) -> tuple[int, Floats]:
        """The rows of one truth message, spread out to a row for each tick with NaN between."""
        if not self.is_thinned:
            return first_tick, rows
        places = self.ticks(first_tick, len(rows)) - first_tick
        table = np.full((places[-1] + 1, *rows.shape[1:]), np.nan)
        table[places] = rows
        return first_tick, table

    def traffic_ticks(self, first_tick: int, ticks: int) -> range:
        """Those of a block whose inputs and outputs are kept."""
        return range(first_tick + -first_tick % self.every, first_tick + ticks, self.every)

    def truth_ticks(self, first_tick: int, ticks: int) -> NDArray[np.int64]:
        """Those of a block whose truth is kept. There may be none."""
        kept = self.traffic_ticks(first_tick, ticks + 1)
        has_end = first_tick + ticks == self.last_tick and self.last_tick not in kept
        return self.ticks(kept.start, len(kept) + has_end)

    def messages(self, block: Block, events: bytes) -> dict[str, layout.Parts]:
        """A block's, by topic. They view its arrays, and some may be empty."""
        first = block.first_tick
        if self.is_thinned:
            ticks = self.truth_ticks(first, block.ticks)
            rows = block.truth[ticks - first]
            truth = layout.pack_truth(int(ticks[0]), rows) if len(ticks) else ()
        else:
            truth = layout.pack_truth(first, block.truth)
        return {
            layout.TRUTH: truth,
            layout.EVENTS: (events,),
            layout.HOUSEKEEPING: (block.housekeeping,),
            layout.INPUTS: self._pack_traffic(first, block.inputs),
            # Last, so that a block that has its outputs is whole.
            layout.OUTPUTS: self._pack_traffic(first, block.outputs),
        }

    def _pack_traffic(self, first_tick: int, traffic: Traffic) -> layout.Parts:
        if not self.is_thinned:
            return layout.pack_traffic(first_tick, traffic)
        kept, size = self.traffic_ticks(first_tick, traffic.ticks), traffic.fleet_size
        rows = slice(kept.start - first_tick, None, self.every)
        lengths = np.diff(traffic.edges).reshape(-1, size)[rows]
        starts, stops = traffic.edges[:-1:size][rows], traffic.edges[size::size][rows]
        runs = [traffic.data[start:stop] for start, stop in zip(starts, stops, strict=True)]
        data = np.concatenate([traffic.data[:0], *runs])
        edges = np.append(0, lengths.cumsum()).astype(np.uint32)
        return layout.pack_traffic(kept.start, Traffic(size, data, edges))
