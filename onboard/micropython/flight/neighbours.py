"""What the crosslink has delivered, how fresh it is, and who is persistently far off."""

from math import sqrt

from flight import packets
from flight.events import Events
from flight.packets import Broadcast, Configure
from flight.wire import OutOfRange, Packet

OUTLIER_RATIO2 = 9.0  # far off is over three times the median distance
CLOSING_RATIO = 0.8
FADE_PER_TICK = 0.9  # so that a random liar is not let off by one lucky tick


class Neighbour:
    """A spacecraft that has been heard at some time."""

    def __init__(self, time_ns: int, said: Broadcast) -> None:
        self.time_ns, self.said = time_ns, said  # its latest broadcast
        self.is_lost = False
        self.recent_distance2_m2 = 0.0  # from the consensus: its peak, fading
        self.far_since_ns: int | None = None
        self.far_distance_m = 0.0  # at that time


class Neighbours:
    def __init__(self, config: Configure, own: int, events: Events) -> None:
        self._config, self._own, self._events = config, own, events
        self.of: dict[int, Neighbour] = {}
        self.heard: list[int] = []  # fresh, with values, and not excluded: those the law may use
        self.dropped: set[int] = set()  # set by the law
        self.suspects: set[int] = set()

    def take_broadcast(self, packet: Packet, now_ns: int) -> None:
        sender, time_ns = packet.spacecraft, packet.time_ns
        if sender >= self._config.formation_size or sender == self._own:
            self._events.note(packets.EVENT_BROADCAST_INVALID)
            return
        try:
            said = Broadcast(packet)
        except OutOfRange:
            said = None
        known = self.of.get(sender)
        if said is None or time_ns > now_ns:
            self._events.note(packets.EVENT_BROADCAST_INVALID, sender)
        elif time_ns < now_ns - self._config.max_age_ns or (known and time_ns <= known.time_ns):
            self._events.note(packets.EVENT_BROADCAST_STALE, sender)
        elif known:
            known.time_ns, known.said = time_ns, said
        else:
            self.of[sender] = Neighbour(time_ns, said)

    def age(self, now_ns: int, excluded: set[int]) -> None:
        """Call when the tick's inputs have ended. It settles who is `heard`."""
        oldest_ns = now_ns - self._config.max_age_ns
        self.heard, self.dropped = [], set()
        for j in sorted(self.of):
            neighbour = self.of[j]
            was_lost, neighbour.is_lost = neighbour.is_lost, neighbour.time_ns < oldest_ns
            if neighbour.is_lost and not was_lost:
                self._events.note(packets.EVENT_NEIGHBOUR_LOST, j)
            elif was_lost and not neighbour.is_lost:
                self._events.note(packets.EVENT_NEIGHBOUR_REGAINED, j)
            if neighbour.said.has_values == 1 and not neighbour.is_lost and j not in excluded:
                self.heard.append(j)

    def watch(self, distances2_m2: dict[int, float], now_ns: int) -> None:
        """Updates the suspects from the squared distances to the consensus, our own included.

        Being trimmed does not make a suspect, and nor does being far off while closing in.
        Suspicion is for the ground: it changes nothing on board.
        """
        for j in self.heard:
            neighbour = self.of[j]
            recent2_m2 = max(FADE_PER_TICK * neighbour.recent_distance2_m2, distances2_m2[j])
            neighbour.recent_distance2_m2 = recent2_m2
            is_near = recent2_m2 <= self._config.suspect_distance_m**2
            if j in self.suspects:
                if is_near:
                    self.suspects.remove(j)
                    neighbour.far_since_ns = None
                    self._events.note(packets.EVENT_NEIGHBOUR_CLEARED, j)
            elif not is_near and stands_out(recent2_m2, distances2_m2):
                self._watch_far_neighbour(j, sqrt(recent2_m2), now_ns)
            else:
                neighbour.far_since_ns = None

    def _watch_far_neighbour(self, j: int, distance_m: float, now_ns: int) -> None:
        neighbour = self.of[j]
        if neighbour.far_since_ns is not None:
            if now_ns - neighbour.far_since_ns < self._config.suspect_after_ns:
                return
            if distance_m > CLOSING_RATIO * neighbour.far_distance_m:
                self.suspects.add(j)
                self._events.note(packets.EVENT_NEIGHBOUR_SUSPECTED, j, distance_m)
        neighbour.far_since_ns, neighbour.far_distance_m = now_ns, distance_m


def stands_out(subject2_m2: float, distances2_m2: dict[int, float]) -> bool:
    nearer = [other for other in distances2_m2.values() if other < subject2_m2 / OUTLIER_RATIO2]
    return 2 * len(nearer) > len(distances2_m2)
