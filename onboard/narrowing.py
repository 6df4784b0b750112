"""Packets cut down to what an older dictionary knows, by firmware_c/link/narrowing.c."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flockstep.onboard._core import ffi, lib
from flockstep.onboard.codec import APID_MASK, Traffic
from flockstep.onboard.compatibility import has_grown_from
from flockstep.onboard.dictionary import Dictionary

_EVENT_IDS = 256
_UNCUT = 0xFFFF


class Narrowing:
    """Takes a fleet's packets in the order sent, from `newer` to each spacecraft's dictionary.

    Unknown packets and events are left out, gained fields are cut off, and sequence counts close
    up. A packet whose layout has changed in any other way is left as it is.
    """

    def __init__(self, newer: Dictionary, olders: Sequence[Dictionary]) -> None:
        self._is_needed = any(older.hash != newer.hash for older in olders)
        self._lengths = np.zeros((len(olders), APID_MASK + 1), np.uint16)
        self._events = np.zeros((len(olders), _EVENT_IDS), np.uint8)
        self._omitted = np.zeros((len(olders), 2), np.uint16)
        for index, older in enumerate(olders if self._is_needed else ()):
            self._events[index, list(older.enums["event"].values())] = 1
            for apid, packet in older.by_apid.items():
                is_cut = apid in newer.by_apid and has_grown_from(newer.by_apid[apid], packet)
                self._lengths[index, apid] = min(packet.size_bytes, _UNCUT) if is_cut else _UNCUT
        self._tables = ffi.new(
            "narrowing_tables *",
            [
                *self._lengths.shape,
                ffi.from_buffer("uint16_t[]", self._lengths),
                ffi.from_buffer("uint8_t[]", self._events),
                ffi.from_buffer("uint16_t[]", self._omitted),
            ],
        )

    def of_stream(self, index: int, packets: bytes) -> bytes:
        edges = np.array([0, len(packets)], np.uint32)
        row = Traffic(1, np.frombuffer(packets, np.uint8), edges)
        return self._narrowed(index, row).data.tobytes()

    def of_traffic(self, traffic: Traffic) -> Traffic:
        return self._narrowed(0, traffic)

    def _narrowed(self, first_spacecraft: int, traffic: Traffic) -> Traffic:
        if not self._is_needed:
            return traffic
        data, edges = traffic.data.copy(), traffic.edges.copy()
        lib.narrow_rows(
            self._tables,
            first_spacecraft,
            len(edges) - 1,
            ffi.from_buffer("uint8_t[]", data),
            ffi.from_buffer("uint32_t[]", edges),
        )
        return Traffic(traffic.fleet_size, data[: edges[-1]], edges)
