"""The downlink, sorted by sender. Every spacecraft uses the same APIDs, with counts of its own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flockstep.hil.uplinks import Uplink
from flockstep.onboard.codec import Traffic, split

TIME_OFFSET, _SENDER_OFFSET = 6, 14
_IDENTITY_BYTES = 4  # the APID and the sequence count


class Downlink(NamedTuple):
    """What was sent in a block of ticks."""

    outputs: Traffic
    housekeeping: bytes


class Streams:
    """Sorts a flight's packets in order, and notices those that an archive would take for copies.

    Yamcs keys its archive by time, APID and sequence count. A key can come twice only when a flight
    computer starts counting again. It is then configured, so keys are kept only around uplinks.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._keys: set[tuple[int, bytes]] = set()
        self._repeats: Counter[int] = Counter()
        self._uplinked: set[int] = set()

    def sort(self, sent: Uplink | Downlink) -> Iterator[tuple[int, bytes]]:
        """Runs of whole packets, each after its sender's index."""
        if isinstance(sent, Uplink):
            self._uplinked.add(sent.spacecraft)
            self._note(sent.spacecraft, sent.answer)
            yield sent.spacecraft, sent.answer
            return
        # By place, not by header: a flight computer that is not configured has no index.
        data, edges = sent.outputs.data.tobytes(), sent.outputs.edges.tolist()
        for row in range(len(edges) - 1):
            index, packets = row % len(self._names), data[edges[row] : edges[row + 1]]
            if index in self._uplinked:
                self._uplinked.remove(index)
                self._note(index, packets)
            yield index, packets
        for packet in split(sent.housekeeping):
            if len(packet) > _SENDER_OFFSET and packet[_SENDER_OFFSET] < len(self._names):
                yield packet[_SENDER_OFFSET], packet

    @property
    def warnings(self) -> list[str]:
        return [
            f"{count:,} packets of {self._names[index]} repeat the time, APID and sequence count "
            "of an earlier one, so Yamcs will not archive them"
            for index, count in sorted(self._repeats.items())
        ]

    def _note(self, index: int, packets: bytes) -> None:
        for packet in split(packets):
            key = index, packet[:_IDENTITY_BYTES] + packet[TIME_OFFSET:_SENDER_OFFSET]
            if key in self._keys:
                self._repeats[index] += 1
            self._keys.add(key)
