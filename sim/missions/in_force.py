"""What the ground knows of one flight computer, from which to configure it after a reboot."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from flockstep.onboard.codec import Packet
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.missions.mission import PacketValues
from flockstep.sim.missions.tables import EXCLUDED, MAX_WEIGHT, roster_weight
from flockstep.sim.missions.user import PREFIX, is_users
from flockstep.sim.scenario.model import Scenario

TELEMETRY = ("status", "waypoints", "silent_orbit")  # of which the last packets matter
_TOUR_PARTS = ("waypoint", "sphere")


class ConfigurationInForce:
    """The first configuration, as accepted commands and the last telemetry have changed it.

    Nothing here comes from the truth, so a leak that the spacecraft did not know of stays unknown.
    """

    def __init__(self, scenario: Scenario, first: Sequence[PacketValues]) -> None:
        self._scenario = scenario
        packets = [(name, dict(fields)) for name, fields in first if name != "start"]
        cut = [*(name for name, _ in packets), "standby_law"].index("standby_law")
        self._packets, self._standby = packets[:cut], packets[cut:]
        self._law = self._standby[0][1]["law"] if self._standby else scenario.core_law
        self._rejoin: dict[str, Any] = {
            "reboots": 0,
            "is_held": False,
            "is_aborted": False,
            "excluded_mask": 0,
            "gain": 0.0,
            "delta_v_m_s": 0.0,
            "slots_set_s": 0.0,
        }
        (thruster,) = self._fields_of("thruster_config")
        self._dry_mass_kg = thruster["mass_kg"] - thruster["propellant_kg"]
        self._resumed_ns = 0
        self._upload: list[Packet] = []
        self._tour_began_s = 0.0
        self._tour_seen: Packet | None = None

    def note_accepted(self, command: Packet) -> None:
        match command.name:
            case "hold" | "resume":
                self._rejoin["is_held"] = command.name == "hold"
                self._resumed_ns = command.time_ns if command.name == "resume" else self._resumed_ns
                self._rejoin["is_aborted"] &= command.name == "hold"
            case "abort":
                self._rejoin |= {"is_held": False, "is_aborted": True}
            case "set_gain":
                self._rejoin["gain"] = command["gain"]
            case "exclude" if self._scenario.has_open_tables:
                self._amend_roster(command["subject"], EXCLUDED, EXCLUDED * command["excluded"])
            case "set_weight" if self._scenario.has_open_tables:
                unit = self._fields_of("swarm_config")[0]["weight_unit"]
                level = roster_weight(command["weight"], unit)
                self._amend_roster(command["subject"], MAX_WEIGHT, level)
            case "exclude":
                bit = 1 << command["subject"]
                others = self._rejoin["excluded_mask"] & ~bit
                self._rejoin["excluded_mask"] = others | bit * command["excluded"]
            case "set_slot" | "set_weight":
                for member in self._fields_of("member"):
                    if member["subject"] == command["subject"]:
                        member |= {key: command[key] for key in member.keys() & command.fields}
                if command.name == "set_slot":
                    self._rejoin["slots_set_s"] = self._time_s(command)
            case "set_law" if command["law"] != self._law:
                self._change_law(command["law"], self._time_s(command))
            case "set_tolerated_faults":
                self._fields_of("configure")[0].update(command.fields)
            case name if name.startswith(PREFIX):
                self._note_users_command(command)
            case "begin_waypoints":
                self._upload = [command]
            case "stage_waypoint" | "stage_sphere":
                self._upload.append(command)
            case "commit_waypoints":
                self._replace_tour(self._time_s(command))

    def note_telemetry(self, packet: Packet) -> None:
        if packet.name == "waypoints":
            self._tour_seen = packet if self._time_s(packet) >= self._tour_began_s else None
        elif packet.name == "silent_orbit":
            for known in self._fields_of("known_orbit"):
                known.update(packet.fields if known["subject"] == packet["subject"] else {})
        else:
            left_kg = packet["propellant_kg"]
            (thruster,) = self._fields_of("thruster_config")
            thruster.update(propellant_kg=left_kg, mass_kg=self._dry_mass_kg + left_kg)
            self._rejoin["delta_v_m_s"] = packet["delta_v_m_s"]
            if packet.time_ns >= self._resumed_ns:
                self._rejoin["is_aborted"] |= packet["is_aborted"]

    def after_reboot(self, tick: int, cause: Mapping[str, Any]) -> list[PacketValues]:
        """From `configure` to `start`, to send before that tick."""
        self._rejoin["reboots"] = self._rejoin["reboots"] % 255 + 1
        self._fields_of("configure")[0]["since_epoch_ns"] = tick * self._scenario.step_ns
        rejoin = ("rejoin_config", {**self._rejoin, **cause})
        return [*self._packets, *self._tour_progress(), *self._standby, rejoin, ("start", {})]

    def bare_configure(self, tick: int) -> PacketValues:
        """Alone, this leaves the flight computer empty and not started."""
        (fields,) = self._fields_of("configure")
        return "configure", {**fields, "since_epoch_ns": tick * self._scenario.step_ns}

    def _change_law(self, law: str, time_s: float) -> None:
        """Its stored packets take the old law's place. A user's law's stay where they are."""
        stored, is_its = [], False
        for name, fields in self._standby:
            if name == "standby_law":
                is_its = fields["law"] == law
            elif is_its and not is_users(name):
                stored.append((name, dict(fields)))
        types, replaced = installed_dictionary().packets, {name for name, _ in stored}
        kept = [one for one in self._packets if not types[one[0]].law and one[0] not in replaced]
        self._packets = kept + stored
        self._law = self._fields_of("configure")[0]["law"] = law
        self._rejoin |= {"gain": 0.0, "slots_set_s": time_s}
        self._tour_began_s, self._tour_seen = time_s, None

    def _amend_roster(self, subject: int, mask: int, bits: int) -> None:
        (swarm,) = self._fields_of("swarm_config")
        swarm["roster"] = roster = list(swarm["roster"])
        roster[subject] = roster[subject] & ~mask | bits

    def _note_users_command(self, command: Packet) -> None:
        assert self._scenario.user_law is not None
        number = [PREFIX + one.name for one in self._scenario.user_law.commands].index(command.name)
        (config,) = self._fields_of("user_config")
        config["given_mask"] = config.get("given_mask", 0) | 1 << number
        arguments = [one for one in self._fields_of("user_argument") if one["command"] == number]
        values = [x for value in command.fields.values() for x in np.ravel(value).tolist()]
        for argument, value in zip(arguments, values, strict=True):
            argument["value"] = value

    def _fields_of(self, name: str) -> list[dict[str, Any]]:
        packets = self._standby if self._standby and is_users(name) else self._packets
        return [fields for each, fields in packets if each == name]

    def _time_s(self, packet: Packet) -> float:
        return (packet.time_ns - self._scenario.clock_start_ns) / 1e9

    def _replace_tour(self, time_s: float) -> None:
        opening, *parts = self._upload
        lost = ("waypoint",) if opening["keeps_spheres"] else _TOUR_PARTS
        latest = {(part.name.removeprefix("stage_"), part["index"]): part for part in parts}
        self._packets = [packet for packet in self._packets if packet[0] not in lost]
        self._packets += [(name, dict(part.fields)) for (name, _), part in latest.items()]
        counts = {
            f"{name}_count": len({part["index"] for part in self._fields_of(name)})
            for name in _TOUR_PARTS
        }
        self._fields_of("waypoints_config")[0].update(counts, laps=opening["laps"])
        self._tour_began_s, self._tour_seen = time_s, None

    def _tour_progress(self) -> list[PacketValues]:
        waypoints = {part["index"]: part for part in self._fields_of("waypoint")}
        if not waypoints:
            return []
        progress = {"is_coasting": False, "lap": 0, "waypoint": 0, "rest_m": (0.0, 0.0, 0.0)}
        if (seen := self._tour_seen) is None:
            due_s = self._tour_began_s + waypoints[0]["duration_s"]
            return [("tour_progress", {**progress, "due_s": due_s})]
        is_finished = seen["lap"] == self._fields_of("waypoints_config")[0]["laps"]
        progress |= {
            "is_coasting": seen["phase"] in ("burning", "coasting"),
            "is_burning": seen["phase"] == "burning",
            "lap": seen["lap"],
            "waypoint": seen["waypoint"],
            "due_s": self._time_s(seen) + seen["time_to_go_s"] if seen["is_running"] else 0.0,
            "rest_m": (waypoints[seen["waypoint"]] if is_finished else seen)["position_m"],
        }
        return [("tour_progress", progress)]
