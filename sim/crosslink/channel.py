"""The crosslink: its graph, delay and loss, and all that corrupts it."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import Any, get_args

import numpy as np

from flockstep.onboard.codec import installed_codec
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim._kernel import ffi, lib
from flockstep.sim.crosslink.keys import CrosslinkKeys, tag
from flockstep.sim.crosslink.liars import Liar
from flockstep.sim.crosslink.links import Links
from flockstep.sim.kernel.arrays import pointer
from flockstep.sim.missions.gnss import carrier_partners
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.faults import TimedFault
from flockstep.sim.scenario.model import LieKind

# A slot's order. It has room for the last only with GNSS.
_CARRIED = ("broadcast", "second_broadcast", "orbit_broadcast", "broadcast_tag", "gnss_broadcast")
_EDGES = np.cumsum([0, *(installed_dictionary().packets[n].size_bytes for n in _CARRIED)]).tolist()
*_FOR_ALL, _TAG, _GNSS, _END = _EDGES
_REPLAY_AGE_TICKS = 20
Bytes = np.ndarray[Any, np.dtype[np.uint8]]


class Crosslink:
    """Fills the crosslink's part of the kernel's packet input and output."""

    def __init__(
        self,
        mission: Mission,
        faults: Sequence[TimedFault],
        keys: CrosslinkKeys,
        io: Any,
    ) -> None:
        self._scenario = scenario = mission.scenario
        self._io = io
        size, delay = mission.fleet_size, scenario.delay_ticks
        self._keys = keys if scenario.crosslink.authenticated else None
        self._links = Links(mission, io)
        self._liars, transmitters = _liars_and_transmitters(mission, faults)
        self._transmitters = np.array(transmitters, np.uint8)
        lanes = len(transmitters)
        self._names = np.arange(lanes).astype(np.uint8)
        copies = np.full(lanes, size if self._keys else 0)
        for timed in faults:
            if timed.fault.kind == "replay":
                copies[timed.spacecraft] = max(copies[timed.spacecraft], 1)
            for liar in self._liars.get(timed.number, ()):
                lane, faces = liar.kernel.lane, size if timed.fault.kind == "two-faced" else 1
                self._names[lane], copies[lane] = liar.kernel.sender, max(copies[lane], faces)
        self._first_copy = np.cumsum([0, *np.tile(copies, delay)], dtype=np.uint32)
        self._partners = [carrier_partners(mission, index) for index in range(size)]
        io.slot_bytes = _GNSS if scenario.gnss is None else _END
        self._in_flight = np.zeros((delay, lanes, io.slot_bytes), np.uint8)
        self._is_addressed = np.zeros((delay, lanes), bool)
        self._addressed = np.zeros((self._first_copy[-1], io.slot_bytes), np.uint8)
        self._said_m = np.zeros((size, 6))
        io.lanes, io.delay_ticks = lanes, delay
        io.is_authenticated = scenario.crosslink.authenticated
        io.transmitter = pointer(self._transmitters)
        io.name = pointer(self._names)
        io.first_copy = pointer(self._first_copy)
        io.in_flight = pointer(self._in_flight)
        io.is_addressed = pointer(self._is_addressed)
        io.addressed = pointer(self._addressed)
        io.payload = getattr(lib, f"PAYLOAD_{mission.payload.upper()}")
        io.said_m = pointer(self._said_m)

        self._lying: list[Liar] = []
        self._lying_in_kernel = ffi.NULL
        self._replays = [
            (timed, deque[Bytes](maxlen=1 + self._replay_age_ticks(timed)))
            for timed in faults
            if timed.fault.kind == "replay"
        ]
        self.needs_python = False  # at each tick of this block

    def begin_block(self, rows: int, active: Sequence[TimedFault]) -> None:
        self._links.begin_block(rows, active)
        self._lying = [liar for timed in active for liar in self._liars.get(timed.number, ())]
        for liar in self._lying:
            liar.begin_block(rows)
        self._lying_in_kernel = ffi.new("liar *[]", [liar.kernel for liar in self._lying])
        self._io.liars, self._io.liar_count = self._lying_in_kernel, len(self._lying)
        self.needs_python = bool(self._replays or (self._lying and self._keys))

    def tamper(self, tick: int, row: int) -> None:
        """Alter what has just been broadcast."""
        slot = tick % len(self._in_flight)
        for timed, sent in self._replays:  # with the tags that they had
            tagged = self._copies(tick, timed.spacecraft)
            sent.append((tagged if self._keys else self._in_flight[slot, timed.spacecraft]).copy())
        lib.tell_lies(self._io, row)
        for liar in self._lying:
            if self._keys and liar.kernel.is_lying:
                self._tag_lie(self._keys, tick, liar.kernel)
        for timed, sent in self._replays:
            if tick in timed.ticks:
                self._copies(tick, timed.spacecraft)[:] = sent[0]
                self._is_addressed[slot, timed.spacecraft] = True

    def _copies(self, tick: int, lane: int | None) -> Bytes:
        """What arrives in place of a lane's packets: one row for all receivers, or one for each."""
        assert lane is not None
        slot = tick % len(self._in_flight) * len(self._transmitters) + lane
        return self._addressed[self._first_copy[slot] : self._first_copy[slot + 1]]

    def _tag_lie(self, keys: CrosslinkKeys, tick: int, liar: Any) -> None:
        """With the liar's own keys, which are all that it has, whatever name it uses."""
        transmitter = int(self._transmitters[liar.lane])
        slots = self._copies(tick, liar.lane)
        time_ns = self._scenario.clock_start_ns + tick * self._scenario.step_ns
        for receiver in self._links.graph[:, transmitter].nonzero()[0].tolist():
            data = slots[receiver].tobytes()
            starts = [*_FOR_ALL, _GNSS] if liar.sender in self._partners[receiver] else _FOR_ALL
            ends = {a: a + 7 + int.from_bytes(data[a + 4 : a + 6]) for a in starts if data[a]}
            sent = b"".join(data[a:b] for a, b in ends.items())
            packet = installed_codec().encode(
                "broadcast_tag",
                time_ns=time_ns,
                spacecraft=liar.sender,
                sequence=tick,
                receiver=receiver,
                tag=tag(keys.of_pair(transmitter, receiver), sent),
            )
            slots[receiver, _TAG:_GNSS] = np.frombuffer(packet, np.uint8)

    def _replay_age_ticks(self, timed: TimedFault) -> int:
        age_s = timed.fault.over_s
        return _REPLAY_AGE_TICKS if age_s is None else self._scenario.tick_at(age_s)


def _liars_and_transmitters(
    mission: Mission, faults: Sequence[TimedFault]
) -> tuple[dict[int, list[Liar]], list[int]]:
    """The liars, by their fault's number; and whose radio sends each lane."""
    liars: dict[int, list[Liar]] = {}
    transmitters = list(range(mission.fleet_size))
    for timed in faults:
        if (own := timed.spacecraft) is None:
            continue
        if timed.fault.kind in get_args(LieKind):
            liars[timed.number] = [Liar(mission, timed, own, own)]
        elif timed.fault.kind == "impersonate":
            names = [mission.scenario.names.index(name) for name in timed.fault.group or ()]
            lanes = enumerate(names, len(transmitters))
            liars[timed.number] = [Liar(mission, timed, name, lane) for lane, name in lanes]
            transmitters += [own] * len(names)
    return liars, transmitters
