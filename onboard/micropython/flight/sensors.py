"""What the navigation sensor said at this tick."""

from flight.events import Events
from flight.orbit import Body, PolarState, polar_from_state
from flight.packets import EVENT_FIX_INVALID, EVENT_FIX_MISSING, Fix, PriorReading
from flight.vec3 import Vec3
from flight.wire import OutOfRange, Packet


class Sensors:
    def __init__(self, body: Body, events: Events) -> None:
        self._body, self._events = body, events
        self._skips_next_fix = True  # as the C does, which waits for a second
        self._fix_arrived = False
        self.fix: PolarState | None = None  # if it arrived, and passed its checks

    def forget(self) -> None:
        self._fix_arrived, self.fix = False, None

    def take_fix(self, packet: Packet, now_ns: int) -> None:
        self._fix_arrived = True
        self.fix = self._believable(packet) if packet.time_ns == now_ns else None
        if self.fix is None:
            self._events.note(EVENT_FIX_INVALID)

    def take_prior_reading(self, packet: Packet, now_ns: int, own: int) -> None:
        try:
            subject = PriorReading(packet).subject if packet.time_ns == now_ns else None
        except OutOfRange:
            subject = None
        if subject is None:
            self._events.note(EVENT_FIX_INVALID)
        self._skips_next_fix = self._skips_next_fix and subject != own

    def check(self) -> None:
        """Call when the tick's inputs have ended."""
        if not self._fix_arrived:
            self._events.note(EVENT_FIX_MISSING)
        elif self.fix and self._skips_next_fix:
            self.fix, self._skips_next_fix = None, False

    def _believable(self, packet: Packet) -> PolarState | None:
        try:
            fix = Fix(packet)
        except OutOfRange:
            return None
        return polar_from_state(self._body, Vec3(*fix.position_m), Vec3(*fix.velocity_m_s))
