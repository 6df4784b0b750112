"""A user's law, from the ground. It is judged by the slots, unless it has measures of its own."""

from __future__ import annotations

import functools
import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import tomli_w

from flockstep.onboard.codec import Codec, Packet
from flockstep.onboard.dictionary import Dictionary, installed_dictionary
from flockstep.sim.kernel.arrays import Bools, Floats
from flockstep.sim.missions.mean_element import MeanElementMission
from flockstep.sim.missions.mission import Mission, PacketValues
from flockstep.sim.scenario.law_data import USER_LAW, Argument, LawData
from flockstep.sim.scenario.model import Scenario

TELEMETRY_PACKET = "law_telemetry"
PREFIX = "law_"  # of its events and commands


class UserMission(MeanElementMission):
    """Its own measures are worked out once, as it flies, and are then stored with the truth."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        assert scenario.user_law is not None
        self.law = scenario.user_law
        self.settings = scenario.control.tables.get(self.law.name, {})
        if self.law.payload != "elements":
            self.payload, self.broadcast_keys = "none", Mission.broadcast_keys
            self.uses_consensus = scenario.control.tolerated_faults > 0
        if self.law.measures:
            self.measure_names = tuple(measure.name for measure in self.law.measures)
            self.has_stored_measures = True
        self.flies_reference = self.flies_reference or self.law.relative_sensor
        self._noted = 0, np.empty((0, self.fleet_size, len(self.law.measures)))

    @functools.cached_property
    def codec(self) -> Codec:
        return Codec(dictionary_with(self.law))

    def relative_sensor(self) -> Bools | None:
        sees = ~np.eye(self.fleet_size, self.fleet_size + 1, dtype=np.bool_)
        return sees if self.law.relative_sensor else None

    @property
    def tolerance_m(self) -> float:
        return 0.0

    def check(self) -> None:
        if not self.law.measures:
            self.check_slots()

    def upkeep_m_s2(self, index: int, since_s: float) -> float:
        return math.inf if self.law.measures else super().upkeep_m_s2(index, since_s)

    def move_goal(self, time_s: float, command: Packet) -> None:
        super().move_goal(time_s, command)
        if self.law.measures:  # which need have nothing to do with the slots
            self.moves.clear()

    def warnings(self) -> list[str]:
        return [] if self.law.measures else self.slot_warnings()

    def nearest_goals(self) -> tuple[str, float] | None:
        return None if self.law.measures else super().nearest_goals()

    def intended_distances_m(self) -> list[float]:
        return [] if self.law.measures else super().intended_distances_m()

    def configuration(self, index: int) -> list[PacketValues]:
        law = self.law
        values = [x for one in law.settings for x in np.ravel(self.settings[one.name]).tolist()]
        config = {
            "setting_count": len(values),
            "telemetry_count": law.telemetry_count,
            "event_count": len(law.events),
            "payload_is_elements": law.payload == "elements",
            "guides_in_outages": law.guides_in_outages,
            "command_count": len(law.commands),
            "argument_count": law.argument_count,
            "filters_payloads": True,
        }
        settings = [("user_setting", {"index": n, "value": x}) for n, x in enumerate(values)]
        arguments = [
            ("user_argument", {"index": n, **fields}) for n, fields in enumerate(self._arguments())
        ]
        return [("user_config", config), *settings, *arguments]

    def _arguments(self) -> Iterator[dict[str, Any]]:
        """For each number of each command."""
        for number, command in enumerate(self.law.commands):
            for one in command.arguments:
                low, high = (0, self.fleet_size - 1) if one.is_subject else one.bounds
                fields = {
                    "command": number,
                    "type": "spacecraft" if one.is_subject else _wire_type(one),
                    "min": -sys.float_info.max if low is None else low,
                    "max": sys.float_info.max if high is None else high,
                    "value": 0.0,
                }
                yield from [fields] * one.count

    def note_measures(self, first_tick: int, table: Floats) -> None:
        self._noted = first_tick, table

    def measures(self, times_s: Floats, states: Floats) -> dict[str, Floats]:
        if not self.law.measures:
            return super().measures(times_s, states)
        first_tick, table = self._noted
        rows = np.rint(times_s / (self.scenario.step_ns / 1e9)).astype(np.int64) - first_tick
        if rows.min(initial=0) < 0:
            raise IndexError("the law's measures of that time are not at hand")
        return {
            name: table[rows, : self.fleet_size, n] for n, name in enumerate(self.measure_names)
        }

    def why_unmeasured(self, measure: str, index: int, since_s: float) -> str | None:
        return None if self.law.measures else super().why_unmeasured(measure, index, since_s)

    def slot_positions_m(self, times_s: Floats, states: Floats) -> Floats:
        positions_m = super().slot_positions_m(times_s, states)
        return positions_m * np.nan if self.law.measures else positions_m

    def slot_errors_m(self, times_s: Floats, states: Floats) -> Floats:
        """Each spacecraft's relative elements minus its slot's."""
        return self._errors(times_s, states)[0]


def is_users(packet: str) -> bool:
    """Whether a packet of the installed dictionary belongs to a user's law."""
    return installed_dictionary().packets[packet].law == USER_LAW


def guidance_bytes(law: LawData) -> int:
    """On a board's link in a tick with no event. Those of a law in Python go both ways."""
    packets = dictionary_with(law).packets
    sizes = [packets[name].size_bytes for name in ("guidance", TELEMETRY_PACKET) if name in packets]
    return sum(sizes) * (2 if law.language == "python" else 1)


def dictionary_with(law: LawData | None) -> Dictionary:
    """The installed dictionary, with a user's law's telemetry, events and commands."""
    return _extended(installed_dictionary(), law) if law else installed_dictionary()


@functools.lru_cache(8)
def _extended(installed: Dictionary, law: LawData) -> Dictionary:
    lines = [installed.source, f"# ---- Declared by the law {law.name} ----"]
    for number, event in enumerate(law.events, installed.constants["first_law_event"]):
        table = f"events.{PREFIX}{event.name}"
        keys = {"id": number, "severity": event.severity, "doc": event.doc}
        lines += [f"[{table}]", tomli_w.dumps(keys)]
        if event.unit:
            lines += [f"[{table}.value]", tomli_w.dumps({"name": "value", "unit": event.unit})]
    if law.telemetry:
        packet = {
            "apid": installed.constants["law_telemetry_apid"],
            "role": "telemetry",
            "law": USER_LAW,
            "doc": f"The telemetry of the law {law.name}.",
        }
        lines += [f"[packets.{TELEMETRY_PACKET}]", tomli_w.dumps(packet)]
        for one in law.telemetry:
            keys = {"name": one.name, "count": one.count, "unit": one.unit, "doc": one.doc}
            lines += [
                f"[[packets.{TELEMETRY_PACKET}.fields]]",
                tomli_w.dumps({**keys, "type": "f64"}),
            ]
    for apid, command in enumerate(law.commands, installed.constants["first_law_command_apid"]):
        table = f"packets.{PREFIX}{command.name}"
        packet = {"apid": apid, "role": "command", "law": USER_LAW, "doc": command.doc}
        lines += [f"[{table}]", tomli_w.dumps(packet), "" if command.arguments else "fields = []"]
        for argument in command.arguments:
            lines += [f"[[{table}.fields]]", tomli_w.dumps(_field_of(argument))]
    return Dictionary("\n".join(lines))


def _wire_type(argument: Argument) -> str:
    if argument.is_subject or argument.kind is bool:
        return "u8"
    return "i64" if argument.kind is int else "f64"


def _field_of(argument: Argument) -> dict[str, Any]:
    low, high = (None, None) if argument.is_subject else argument.bounds
    keys = {key: getattr(argument, key) for key in ("name", "count", "unit", "doc")}
    keys |= {"type": _wire_type(argument), "min": low, "max": high}
    return {key: value for key, value in keys.items() if value is not None}


MISSION = UserMission
