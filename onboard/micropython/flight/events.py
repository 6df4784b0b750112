"""Every trouble has a name and a counter. One that repeats is sent only when it begins."""

from flight import packets
from flight.packets import COUNTERS, NO_SUBJECT, REPEATING_EVENTS
from flight.wire import Writer

QUIET_TICKS = 64
RESERVED_BYTES = 896  # thrust, broadcasts, status, counters and the law's telemetry


class Events:
    def __init__(self, output: Writer) -> None:
        self._output = output
        self._counts = dict.fromkeys(COUNTERS, 0)
        self._later_counts: dict[int, int] = {}  # of events that are not in `counters`
        self._later_changed: set[int] = set()
        self._counts_changed = False
        self._has_overflowed = False
        self._current: set[tuple[int, int]] = set()  # events and subjects in this window of ticks
        self._previous: set[tuple[int, int]] = set()  # and in the one before

    def note(self, event: int, subject: int = NO_SUBJECT, value: float = 0.0) -> None:
        """The C's `fs_raise`."""
        self._count(event)
        what = (event, subject)
        if what not in self._current and what not in self._previous:
            if not self.has_spare_room(packets.EVENT_BYTES):
                return
            packets.write_event(self._output, event=event, subject=subject, value=value)
        if event in REPEATING_EVENTS:
            self._current.add(what)

    def has_spare_room(self, length: int) -> bool:
        """Whether an event or an acknowledgement can be sent, and leave room for the tick."""
        has_room = len(self._output.buffer) - self._output.length >= RESERVED_BYTES + length
        self._has_overflowed |= not has_room
        return has_room

    def age(self, ticks: int) -> None:
        if ticks % QUIET_TICKS == 0:
            self._previous, self._current = self._current, set()

    def forget_recent(self) -> None:
        self._previous, self._current = set(), set()

    def report_counters(self) -> None:
        if self._has_overflowed:
            self._count(packets.EVENT_OUTPUT_OVERFLOW)
        if self._counts_changed:
            counts = [self._counts[event] for event in COUNTERS]
            self._output.write(packets.APID_COUNTERS, "I" * len(counts), *counts)
        self._counts_changed = self._has_overflowed = False
        for event in sorted(self._later_changed):
            if len(self._output.buffer) - self._output.length >= packets.EVENT_COUNT_BYTES:
                packets.write_event_count(
                    self._output, event=event, count=self._later_counts[event]
                )
                self._later_changed.remove(event)

    def _count(self, event: int) -> None:
        if event in self._counts:
            self._counts[event] = min(self._counts[event] + 1, 0xFFFFFFFF)
            self._counts_changed = True
        else:
            self._later_counts[event] = min(self._later_counts.get(event, 0) + 1, 0xFFFFFFFF)
            self._later_changed.add(event)
