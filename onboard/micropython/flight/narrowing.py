"""Output for the bench of an earlier release, which gets only what its dictionary knows."""

import struct

from flight.packets import APID_EVENT, APID_EVENT_COUNT
from flight.wire import CRC_BYTES, HEADER_BYTES, Writer


class NarrowWriter(Writer):
    """Leaves out unknown packets and events, and gained fields."""

    def __init__(self, buffer: memoryview, lengths: dict[int, int], events: bytes) -> None:
        super().__init__(buffer)
        self._lengths, self._events = lengths, set(events)

    def write(self, apid: int, codes: str, *values: float) -> None:
        is_of_an_event = apid in (APID_EVENT, APID_EVENT_COUNT)
        if apid not in self._lengths or (is_of_an_event and values[0] not in self._events):
            return
        while HEADER_BYTES + struct.calcsize(">" + codes) + CRC_BYTES > self._lengths[apid]:
            codes = codes[:-1]
        super().write(apid, codes, *values[: len(codes)])
