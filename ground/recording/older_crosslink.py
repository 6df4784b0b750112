"""Replays a recording from before `orbit_broadcast` took the place of `state_broadcast`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from flockstep.onboard.codec import Traffic, apid_of, split
from flockstep.onboard.dictionary import HEADER_BYTES, installed_dictionary

_STATE, _ORBIT = (
    installed_dictionary().packets[name].apid for name in ("state_broadcast", "orbit_broadcast")
)
_TIME_AND_SENDER = slice(6, HEADER_BYTES)


class OlderCrosslink:
    """Where a state was delivered, it delivers the orbit that the replayed sender broadcast at the
    same tick. So it goes a tick at a time, and a state that was falsified arrives true.
    """

    def __init__(self, fleet_size: int) -> None:
        self._orbits: dict[bytes, bytes] = {}
        self._most = fleet_size * (installed_dictionary().limits["delay_ticks"] + 1)

    @staticmethod
    def is_needed(*blocks: Traffic) -> bool:
        return any(
            apid_of(one) == _STATE for block in blocks for one in split(block.data.tobytes())
        )

    def ticks(self, inputs: Traffic, recorded: Traffic) -> Iterator[tuple[Traffic, Traffic]]:
        """Each one's inputs, and the outputs to expect. Call `note` between them."""
        for row in range(inputs.ticks):
            yield _tick_of(inputs, row, self._orbits), _tick_of(recorded, row, {})

    def note(self, replayed: Traffic) -> None:
        for packet in split(replayed.data.tobytes()):
            if apid_of(packet) == _ORBIT:
                self._orbits[packet[_TIME_AND_SENDER]] = packet
        while len(self._orbits) > self._most:
            del self._orbits[next(iter(self._orbits))]


def _tick_of(traffic: Traffic, row: int, orbits: dict[bytes, bytes]) -> Traffic:
    streams = [
        b"".join(
            orbits.get(packet[_TIME_AND_SENDER], b"") if apid_of(packet) == _STATE else packet
            for packet in split(traffic.get(row, index))
        )
        for index in range(traffic.fleet_size)
    ]
    edges = np.cumsum([0, *map(len, streams)]).astype(traffic.edges.dtype)
    return Traffic(traffic.fleet_size, np.frombuffer(b"".join(streams), np.uint8), edges)
