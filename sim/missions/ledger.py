"""The ground's account of the commands that wait on board, and of those that came to nothing."""

from __future__ import annotations

import bisect
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import Literal

from flockstep.onboard.codec import Codec, Packet, apid_of
from flockstep.sim.scenario.model import Scenario

STORE = "store_command"
UPLOAD = "upload_waypoints"
UPLOAD_PACKETS = ("begin_waypoints", "stage_waypoint", "stage_sphere", "commit_waypoints")
_TIME = slice(6, 14)  # of a packet's header
Cause = Literal["no_contact", "not_stored", "refused", "lost", "not_due"]


@dataclass(frozen=True)
class Miss:
    """`time_s` is when the command was to take effect. `reason` is the flight computer's."""

    command: str  # its name, or that of its first packet
    spacecraft: int
    time_s: float
    cause: Cause
    reason: str | None = None


def command_name(packet: str) -> str:
    """The command that a packet is, or is a part of."""
    return UPLOAD if packet in UPLOAD_PACKETS else packet


def heading_of(stored: bytes, codec: Codec) -> tuple[str, int]:
    """The name and the time of a stored command's first packet, from its first part alone."""
    return codec.dictionary.by_apid[apid_of(stored)].name, int.from_bytes(
        stored[_TIME], signed=True
    )


class Ledger:
    """Keeps a copy of each flight computer's queue, from its acknowledgements and events alone.
    So a recording gives the same account as the flight did. Tell it of them in order.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._queues = defaultdict[int, list[list[Packet]]](list)  # in the order of running
        self._coming: dict[int, bytes] = {}
        self._last_run_ns: dict[int, int] = {}
        self._lost = Counter[int]()
        self._misses: list[Miss] = []

    def note_answer(self, index: int, packet: Packet, reason: str, codec: Codec) -> None:
        """Of any packet that was sent between ticks."""
        if packet.name == STORE:
            self._note_part(index, packet, reason, codec)
        elif reason != "accepted":
            return
        elif packet.name == "clear_stored":
            self._queues[index].clear()
        elif packet.name == "configure":
            lost = self._queues.pop(index, [])
            self._lost[index] += len(lost)
            self._misses += [self._miss(command, "lost") for command in lost]
        elif packet.name == "start":
            self._lost[index] = 0

    def note_run(
        self, index: int, time_ns: int, count: int, refused_mask: int, reasons: list[str]
    ) -> list[Packet]:
        """Take a tick's report, and return the packets that took effect. `reasons` are those of
        the refusals, as far as they were reported. A report that was taken before is passed over.
        """
        if time_ns <= self._last_run_ns.get(index, -1):
            return []
        self._last_run_ns[index] = time_ns
        queue, accepted, whys = self._queues[index], [], iter(reasons)
        while queue and queue[0][0].time_ns <= time_ns - self._scenario.step_ns:
            del queue[0]  # its own report is in a gap of a recording
        for n in range(count):
            if not queue or queue[0][0].time_ns > time_ns:
                break
            command = queue.pop(0)
            if refused_mask >> n & 1:
                self._misses.append(self._miss(command, "refused", next(whys, None)))
                continue
            accepted += [replace(packet, time_ns=time_ns) for packet in command]
            if command[0].name == "clear_stored":
                queue.clear()
        return accepted

    def note_miss(self, miss: Miss) -> None:
        self._misses.append(miss)

    def lost_count(self, index: int) -> int:
        """How many a flight computer that has rebooted has lost, until it is started again."""
        return self._lost[index] + len(self._queues[index])

    def misses(self, ticks: int) -> list[Miss]:
        """Of a flight that has ended after so many ticks. A flight computer that has let a
        command's time go by was down.
        """
        last_ns = self._scenario.clock_start_ns + (ticks - 1) * self._scenario.step_ns
        left = [
            self._miss(command, "lost" if command[0].time_ns <= last_ns else "not_due")
            for queue in self._queues.values()
            for command in queue
        ]
        return sorted([*self._misses, *left], key=lambda miss: (miss.time_s, miss.spacecraft))

    def _note_part(self, index: int, part: Packet, reason: str, codec: Codec) -> None:
        before = self._coming.pop(index, b"")[: part["offset_bytes"]]
        if len(before) != part["offset_bytes"]:  # the rest of a command that was refused
            return
        so_far = (before + bytes(part["part"]))[: part["size_bytes"]]
        if reason != "accepted":
            name, time_ns = heading_of(so_far, codec)
            self._misses.append(Miss(name, index, self._time_s(time_ns), "not_stored", reason))
        elif len(so_far) < part["size_bytes"]:
            self._coming[index] = so_far
        else:
            command = codec.decode_all(so_far)
            bisect.insort(self._queues[index], command, key=lambda packets: packets[0].time_ns)

    def _miss(self, command: list[Packet], cause: Cause, reason: str | None = None) -> Miss:
        first = command[0]
        return Miss(first.name, first.spacecraft, self._time_s(first.time_ns), cause, reason)

    def _time_s(self, time_ns: int) -> float:
        return (time_ns - self._scenario.clock_start_ns) / 1e9
