"""A flight that can change its law: a mission for each law, and who flies which when."""

from __future__ import annotations

import copy
import functools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flockstep.onboard.codec import Codec, Packet
from flockstep.sim.astro.corridors import Corridors
from flockstep.sim.kernel.arrays import Bools, Floats
from flockstep.sim.missions.law_variants import (
    DRAG,
    choose_law,
    planned_laws,
    variant,
)
from flockstep.sim.missions.mission import (
    LawChange,
    Mission,
    PacketValues,
    PlannedState,
    SlewLimit,
    Sphere,
)
from flockstep.sim.missions.roster import Period, Roster
from flockstep.sim.missions.user import dictionary_with
from flockstep.sim.scenario.law_data import USER_LAW
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.validation import BadKey


class ChangingMission(Mission):
    """`laws` are all that are on board, the first one first. The flight is fitted to those that are
    `planned`. The rest are for live commands, and change nothing until one of them is flown.
    """

    def __init__(self, scenario: Scenario, mission_for: Callable[[Scenario], Mission]) -> None:
        super().__init__(scenario)
        self.planned = planned_laws(scenario)
        self.laws = list(dict.fromkeys([*self.planned, *(scenario.control.standby_laws or ())]))
        self.parts = {
            law: mission_for(variant(scenario, law))
            for law in self.laws
            if law != "none" or law == self.laws[0]
        }
        self.roster = Roster(self.laws[0], self.fleet_size)
        self._first = self.parts[self.laws[0]]
        self._start_times_s: dict[LawChange, float] = {}  # of the truth that each was told of
        self._used: list[Mission] = []  # the parts that are planned, or have been flown
        for law in self.planned:
            self._use(law)
        for part in self.parts.values():
            part.aborts, part.is_first = self.aborts, part is self._first
            self.flies_reference |= part.flies_reference
            self.compound_commands += part.compound_commands
            self.followed_events += part.followed_events

        talker = next((part for part in self._used if part.payload != "none"), self._first)
        self.payload, self.broadcast_keys = talker.payload, talker.broadcast_keys
        self._centred = next((p for p in self._used if p.target_body is not None), self._first)
        self.allows_low_periapsis = self._first.allows_low_periapsis
        self.needs_mean_reference = any(part.needs_mean_reference for part in self._used)
        self.max_default_keep_out_m = min(part.max_default_keep_out_m for part in self._used)

    def _use(self, law: str) -> None:
        if (part := self.parts.get(law)) is None or part in self._used:
            return
        self._used.append(part)
        self.measure_names = tuple(dict.fromkeys((*self.measure_names, *part.measure_names)))
        self.uses_consensus |= part.uses_consensus
        self.has_stored_measures |= part.has_stored_measures
        self.target_body = part.target_body if self.target_body is None else self.target_body

    def core_name(self, law: str) -> str:
        """As the flight computers know it."""
        user = self.scenario.law_data
        return USER_LAW if user and user.name == law else law

    @property
    def missions(self) -> list[Mission]:
        return list(self.parts.values())

    @functools.cached_property
    def codec(self) -> Codec:
        return Codec(dictionary_with(self.scenario.user_law))

    # ---- Before the flight ----

    def check(self) -> None:
        for part in self._used:
            part.check()
        if idle := self.without_thruster(self.planned):
            raise BadKey(
                "thruster",
                f"is needed for the laws after differential drag: {idle[0]} has a thruster only if "
                "it is given a key of one, such as thruster.max_thrust_n",
            )

    def without_thruster(self, laws: list[str]) -> list[str]:
        """Those that these laws expect to thrust, and that were built to fly by drag."""
        scenario = self.scenario
        return [
            craft.name
            for index, craft in enumerate(scenario.spacecraft)
            if not craft.passive and not scenario.has_thruster(index) and {*laws} - {DRAG, "none"}
        ]

    def warnings(self) -> list[str]:
        flown = (part for part in self._used if part.scenario.control.law != "none")
        found = [warning for part in flown for warning in part.warnings()]
        return list(dict.fromkeys([*found, *self._schedule_warnings()]))

    def _schedule_warnings(self) -> Iterator[str]:
        scenario, roster = self.scenario, Roster(self.laws[0], self.fleet_size)
        for n, command in sorted(
            enumerate(scenario.command), key=lambda pair: pair[1].effect_s(scenario.start)
        ):
            addressees = [name.casefold() for name in command.to or scenario.names]
            for index, name in enumerate(scenario.names):
                law = roster.periods[-1].flown[index]
                owners = [key for key in self.parts if self._owns(key, command.packet_name)]
                if name.casefold() in addressees and command.law:
                    roster.change(command.effect_s(scenario.start), index, command.law)
                elif name.casefold() in addressees and owners and law not in owners:
                    yield f"{name} will refuse command[{n}], since it then flies {law}"
        for law, members, since_s, _ in roster.stints():
            has_voter = any(scenario.weights[index] for index in members)
            if law in ("mean-element", DRAG) and not has_voter and not scenario.keeps_station:
                yield (
                    f"from {since_s:g} s, no spacecraft that has weight flies {law}, so "
                    f"{scenario.names[members[0]]} has no barycenter to steer by. Send set_law to "
                    "its leader too"
                )

    def _owns(self, law: str, command: str) -> bool:
        """Whether only that law takes it. Slots are kept under every law."""
        packet = self.codec.dictionary.packets.get(command)
        is_its_packet = packet is not None and packet.law == self.core_name(law)
        is_its_own = is_its_packet or command in self.parts[law].compound_commands
        return is_its_own and law != "none" and command != "set_slot"

    def slew_limits(self, index: int) -> list[SlewLimit]:
        return [limit for part in self._used for limit in part.slew_limits(index)]

    def nearest_goals(self) -> tuple[str, float] | None:
        goals = filter(None, (part.nearest_goals() for part in self._used))
        return min(goals, key=lambda goal: goal[1], default=None)

    def intended_distances_m(self) -> list[float]:
        return [one_m for part in self._used for one_m in part.intended_distances_m()]

    def planned_states(self) -> Iterator[PlannedState]:
        for part in self._used:
            yield from part.planned_states()

    def default_starts(self) -> Floats:
        return self._first.default_starts()

    def configuration(self, index: int) -> list[PacketValues]:
        return self._first.configuration(index)

    def max_relative_jump(self) -> tuple[float, float] | None:
        return self._first.max_relative_jump()

    def relative_sensor(self) -> Bools | None:
        """It is on from the start for a planned law, whose track has then settled by its turn."""
        wanted = [sees for part in self._used if (sees := part.relative_sensor()) is not None]
        union = np.zeros((self.fleet_size, self.fleet_size + self.flies_reference), np.bool_)
        for sees in wanted:
            union[:, : sees.shape[1]] |= sees
        return union if wanted else None

    @property
    def wants_station_state(self) -> bool:
        """A relative sensor that sees the reference point takes its place."""
        sees = self.relative_sensor()
        is_seen = sees is not None and sees[:, self.fleet_size :].any()
        return not is_seen and any(part.wants_station_state for part in self._used)

    def command(
        self, name: str, arguments: Mapping[str, Any], key: str
    ) -> list[PacketValues] | None:
        if name == "set_law" and arguments.keys() == {"law"}:
            law = choose_law(self.scenario, arguments["law"], f"{key}.law")
            return [(name, {"law": self.core_name(law)})]
        each = (part.command(name, arguments, key) for part in self.parts.values())
        return next((packets for packets in each if packets is not None), None)

    # ---- What the flight tells it ----

    def note_accepted(self, time_s: float, command: Packet) -> None:
        self.accepted.append((time_s, command))
        for part in self.parts.values():
            part.note_accepted(time_s, command)
        if command.name != "set_law":
            return
        law = next(law for law in self.laws if self.core_name(law) == command["law"])
        if self.roster.change(time_s, command.spacecraft, law):
            self.law_changes.append(LawChange(time_s, command.spacecraft, law))
            if law != "none":
                self._use(law)
                self.parts[law].note_joined(time_s, command.spacecraft)

    def note_event(self, time_s: float, index: int, name: str, value: float) -> None:
        for part in self.parts.values():
            if name in part.followed_events:
                part.note_event(time_s, index, name, value)

    def note_measures(self, first_tick: int, table: Floats) -> None:
        for part in self.parts.values():
            part.note_measures(first_tick, table)

    def note_states(self, times_s: Floats, states: Floats) -> None:
        for change in self.law_changes:
            row = int(np.searchsorted(times_s, change.time_s + self.scenario.step_s / 2)) - 1
            known_s = self._start_times_s.get(change, -math.inf)
            if change.law != "none" and row >= 0 and times_s[row] > known_s:
                self._start_times_s[change] = float(times_s[row])
                part, age_s = self.parts[change.law], change.time_s - float(times_s[row])
                part.note_start(change, age_s, _bodies_of(part, states[row : row + 1]))

    # ---- Judging ----

    def among(self, law: str, members: tuple[int, ...]) -> Mission:
        """A law's mission, when only these spacecraft fly it."""
        if len(members) in (0, self.fleet_size):
            return self.parts[law]
        part = copy.copy(self.parts[law])
        part.absent = frozenset(range(self.fleet_size)) - {*members}
        part.judged = [index for index in part.judged if index in members] or list(members)
        return part

    def _judging(self, period: Period, index: int) -> Mission:
        law = period.judged_by[index]
        return self.among(law, period.members(law))

    def _cells(self, times_s: Floats) -> Iterator[tuple[Mission, NDArray[np.intp], list[int]]]:
        """Each mission, with the times and the spacecraft that it judges."""
        for period, rows in self.roster.in_force(times_s):
            for law in set(period.judged_by):
                columns = [index for index, each in enumerate(period.judged_by) if each == law]
                yield self._judging(period, columns[0]), np.flatnonzero(rows), columns

    def measures(self, times_s: Floats, states: Floats) -> dict[str, Floats]:
        """NaN where the law in force has no such measure."""
        shape = len(times_s), self.fleet_size
        found = {name: np.full(shape, np.nan) for name in self.measure_names}
        for part, rows, columns in self._cells(times_s):
            for name, values in part.measures(
                times_s[rows], _bodies_of(part, states[rows])
            ).items():
                found[name][rows[:, None], columns] = values[:, columns]
        return found

    def has_measure(self, measure: str, times_s: Floats) -> Bools | None:
        if measure not in self.measure_names:
            return None
        found = np.zeros((len(times_s), self.fleet_size), np.bool_)
        for part, rows, columns in self._cells(times_s):
            found[rows[:, None], columns] = measure in part.measure_names
        return found

    def why_unmeasured(self, measure: str, index: int, since_s: float) -> str | None:
        if measure not in self.measure_names:
            return None
        whys = []
        for period in self.roster.since(since_s):
            part, name = self._judging(period, index), self.scenario.names[index]
            if measure in part.measure_names:
                whys.append(part.why_unmeasured(measure, index, max(since_s, period.since_s)))
            else:
                whys.append(f"{name} then flies {period.flown[index]}, which has no {measure}")
        return None if None in whys else whys[-1]

    def slot_positions_m(self, times_s: Floats, states: Floats) -> Floats:
        found_m = np.full((len(times_s), self.fleet_size, 3), np.nan)
        for part, rows, columns in self._cells(times_s):
            slots_m = part.slot_positions_m(times_s[rows], _bodies_of(part, states[rows]))
            if slots_m is not None:
                found_m[rows[:, None], columns] = slots_m[:, columns]
        return found_m

    def spheres_in_force(self, index: int, time_s: float) -> list[Sphere]:
        law = self.roster.since(time_s)[0].judged_by[index]
        return self.parts[law].spheres_in_force(index, time_s)

    def corridors_in_force(self, time_s: float) -> Corridors | None:
        laws = self.roster.since(time_s)[0].judged_by
        return next(
            filter(None, (self.parts[law].corridors_in_force(time_s) for law in laws)), None
        )

    def is_bound(self, index: int, time_s: float) -> bool:
        law = self.roster.since(time_s)[0].judged_by[index]
        return self.parts[law].corridors_in_force(time_s) is not None

    def spheres(self) -> list[Sphere]:
        return list(dict.fromkeys(sphere for part in self._used for sphere in part.spheres()))

    def frame_origin(self, times_s: Floats, states: Floats) -> Floats:
        """One for the whole flight, so that paths do not jump: a planned law's target, if any."""
        return self._centred.frame_origin(times_s, _bodies_of(self._centred, states))


def _bodies_of(part: Mission, states: Floats) -> Floats:
    """Without a reference point that only another law flies."""
    return states[:, : part.fleet_size + part.flies_reference]
