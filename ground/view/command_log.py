"""The commands of a flight, from its scenario or sent live, with each addressee's answer."""

from __future__ import annotations

from collections.abc import Iterable

from flockstep.ground.live.catalogue import is_later_part, stored_form
from flockstep.ground.recording import layout
from flockstep.ground.view.buckets import Json
from flockstep.hil.uplinks import Uplink, note_events, note_uplink, outcomes
from flockstep.onboard.codec import SEQUENCE_MASK, Codec, Packet
from flockstep.sim.missions.ledger import STORE, command_name
from flockstep.sim.missions.mission import Mission


class CommandLog:
    """It also tells the mission of them, since they may move its goal."""

    def __init__(self, mission: Mission, codec: Codec) -> None:
        self._mission, self._codec = mission, codec
        self._seen: set[Uplink] = set()
        self._entries: dict[tuple[int, int], Json] = {}
        self._next_parts: dict[tuple[int, int, int], tuple[int, int]] = {}
        self.ticks: list[int] = []

    def follow(self, messages: Iterable[tuple[str, memoryview]]) -> None:
        """A flight's messages by topic, in order. One that was given before is passed over."""
        for topic, message in messages:
            if topic == layout.EVENTS:
                ran_ns = {one.time_ns for one in note_events(self._mission, message, self._codec)}
                scenario = self._mission.scenario
                self.ticks += [(t - scenario.clock_start_ns) // scenario.step_ns for t in ran_ns]
            elif topic == layout.UPLINK:
                self._add(layout.unpack_uplink(message))

    def _add(self, uplink: Uplink) -> None:
        if uplink not in self._seen:
            self._seen.add(uplink)
            note_uplink(self._mission, uplink, self._codec)
            for packet, reason in outcomes(uplink, self._codec):
                if self._codec.dictionary.packets[packet.name].role == "command":
                    self._note(uplink, packet, reason)

    def _note(self, uplink: Uplink, packet: Packet, reason: str) -> None:
        key = self._key(uplink, packet)
        if key not in self._entries:
            self.ticks.append(uplink.tick)
            self._entries[key] = {
                "tick": uplink.tick,
                **self._words(packet),
                "reasons": [None] * self._mission.fleet_size,
            }
        reasons = self._entries[key]["reasons"]
        if reasons[uplink.spacecraft] in (None, "accepted"):  # the first refusal is the cause
            reasons[uplink.spacecraft] = reason

    def _words(self, packet: Packet) -> dict[str, str]:
        name, fields = packet.name, packet.fields
        if name == STORE and packet["offset_bytes"] == 0:
            name, fields = stored_form(packet, self._codec, self._mission.scenario.clock_start_ns)
        arguments = " ".join(self._argument(*field) for field in fields.items())
        return {"name": command_name(name), "arguments": arguments}

    def _key(self, uplink: Uplink, packet: Packet) -> tuple[int, int]:
        """The tick, and the sequence count of the command's first packet."""
        key = uplink.tick, packet.sequence
        if is_later_part(packet):
            key = self._next_parts.get((uplink.spacecraft, *key), key)
        if packet.name == STORE or command_name(packet.name) != packet.name:
            following = (packet.sequence + 1) & SEQUENCE_MASK
            self._next_parts[uplink.spacecraft, uplink.tick, following] = key
        return key

    def _argument(self, name: str, value: object) -> str:
        names = self._mission.scenario.names
        if name == "subject" and isinstance(value, int) and value < len(names):
            return f"{name}={names[value]}"
        values = value if isinstance(value, tuple) else (value,)
        return f"{name}=" + ",".join(f"{v:g}" if isinstance(v, float) else str(v) for v in values)

    def to_json(self) -> list[Json]:
        return list(self._entries.values())
