"""The mean-element law, from the ground: errors are about the honest spacecraft's barycenter."""

from __future__ import annotations

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flockstep.onboard.codec import Packet
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.astro import elements, hill
from flockstep.sim.kernel.arrays import Bools, Floats
from flockstep.sim.missions import disturbances
from flockstep.sim.missions.deadlines import deadline_warnings
from flockstep.sim.missions.mission import Mission, Move, PacketValues, Payload, PlannedState
from flockstep.sim.missions.slot_safety import (
    Arrangement,
    coincidence_warnings,
    drift_warnings,
    slot_pairs,
)
from flockstep.sim.missions.steering import steering_fields, steering_warnings
from flockstep.sim.scenario.model import Scenario, Slot
from flockstep.sim.scenario.tables import Table
from flockstep.sim.scenario.validation import BadKey, choose, convert
from flockstep.sim.scenario.vehicles import thrust_range_n

_MAX_E: float = installed_dictionary().constants["max_slot_eccentricity"]
_SLOT_ITERATIONS = 10  # each gains at least a factor of ten
_HOW_TO_KEEP_STATION = "To keep station, set reference.weight = 1"


@dataclass(frozen=True)
class _Goal:
    """The slots and weights in force from one time on."""

    since_s: float
    slots: tuple[Slot, ...]
    weights: tuple[float, ...]

    @functools.cached_property
    def values(self) -> Floats:
        return np.array([slot.values for slot in self.slots])

    @functools.cached_property
    def classical(self) -> list[int]:
        """Those whose `values` are not yet relative elements."""
        return [n for n, slot in enumerate(self.slots) if slot.is_classical]


class _SetSlot(Table, frozen=True):
    subject: str
    slot: Slot
    is_checked: bool = False


class MeanElementMission(Mission):
    broadcast_keys: tuple[str, ...] = ("da_m", "dlambda_m", "dex_m", "dey_m", "dix_m", "diy_m")
    payload: Payload = "elements"
    measure_names: tuple[str, ...] = (
        "error_m",
        "radial_error_m",
        "along_track_error_m",
        "cross_track_error_m",
    )
    uses_consensus = True
    needs_mean_reference = True
    controlled_elements = slice(0, 6)  # those that `error_m` has

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        fleet = scenario.spacecraft
        self._goals = [_Goal(0.0, tuple(c.slot for c in fleet), scenario.weights)]
        self.flies_reference = self._keeps_station = scenario.keeps_station
        self._upkeep: tuple[tuple[Slot, ...], float] | None = None  # what all need in those slots

    @property
    def tolerance_m(self) -> float:
        return self._tolerance_m

    @functools.cached_property
    def _tolerance_m(self) -> float:
        """Under the real forces, also the ripple that it would be wasteful to chase."""
        is_real = self.scenario.epoch is not None
        ripple_m = disturbances.unshared_ripple_m(self.scenario, self.orbit) if is_real else 0.0
        return self.scenario.control.deadband_m + ripple_m

    @property
    def _horizon_s(self) -> float:
        return self.scenario.control.horizon_s or min(
            2 * math.tau / self.orbit.mean_motion_rad_s, 1e9
        )

    def check(self) -> None:
        if self.scenario.control.tables.get("mean-element"):
            raise BadKey("control.mean-element", "this law's keys go straight into [control]")
        self.check_slots()
        if (
            self.scenario.control.policy == "fuel-optimal"
            and self._horizon_s < self.scenario.step_s
        ):
            raise BadKey(
                "control.horizon_s", f"must be at least one tick, {self.scenario.step_s:g} s"
            )

    def check_slots(self) -> None:
        """A scheduled slot is held to all that a first one is."""
        for n, craft in enumerate(self.scenario.spacecraft):
            self._check_orbit(f"spacecraft[{n}].slot", craft.slot)
        for key, _, slot in itertools.chain(*self._scheduled_slots.values()):
            self._check_orbit(key, slot)
        control = self.scenario.control
        if not control.keep_out_m or control.law == "none":
            return
        for arrangement in self._arrangements:
            for pair in (pair for pair in arrangement.pairs if pair.min_m < control.keep_out_m):
                what = f"those of {pair.names} come within {pair.min_m:.0f} m"
                if arrangement.key is None:
                    raise BadKey("control.keep_out_m", f"must be less than the slots allow: {what}")
                raise BadKey(
                    arrangement.key,
                    f"leaves slots inside control.keep_out_m = {control.keep_out_m:g}: {what}. To "
                    "exchange slots, send all the commands at one time",
                )

    def _check_orbit(self, key: str, slot: Slot) -> None:
        offset_m = self.orbit.slot_offset_m(slot, np.zeros(()), np.zeros(6))
        a_m, f, g = self.orbit.mean_elements(np.zeros(()), offset_m)[:3]
        if not (math.hypot(f, g) < _MAX_E and a_m * (1 - math.hypot(f, g)) > self.body.radius_m):
            raise BadKey(key, "must be an ellipse that clears the body")

    @functools.cached_property
    def _scheduled_slots(self) -> dict[int, list[tuple[str, int, Slot]]]:
        """By tick, the key, subject and slot of each `set_slot` that its subject is sent."""
        scenario, found = self.scenario, defaultdict[int, list[tuple[str, int, Slot]]](list)
        for n, command in enumerate(scenario.command):
            key = f"command[{n}].arguments"
            tick = scenario.tick_at(command.effect_s(scenario.start))
            if command.packet_name == "set_slot" and tick < scenario.ticks:
                subject, slot = self._read_set_slot(command.arguments, key)[:2]
                addressees = [name.casefold() for name in command.to or scenario.names]
                if scenario.names[subject].casefold() in addressees:
                    found[tick].append((f"{key}.slot", subject, slot))
        return found

    @functools.cached_property
    def _arrangements(self) -> list[Arrangement]:
        scenario, slots = self.scenario, list(self._goals[0].slots)
        pairs = slot_pairs(scenario, self.orbit, self._as_flown(slots), range(len(slots)))
        found = [Arrangement(None, "", pairs)]
        for tick, changes in sorted(self._scheduled_slots.items()):
            for _, subject, slot in changes:
                slots[subject] = slot
            subjects = [change[1] for change in changes]
            pairs = slot_pairs(scenario, self.orbit, self._as_flown(slots), subjects)
            found.append(Arrangement(changes[-1][0], f" from {tick * scenario.step_s:g} s", pairs))
        return found

    def _as_flown(self, slots: list[Slot]) -> list[Slot]:
        """Where the policy will put spacecraft that have these slots."""
        return slots

    def warnings(self) -> list[str]:
        scenario, control = self.scenario, self.scenario.control
        period_s = math.tau / self.orbit.mean_motion_rad_s
        warnings = []
        if scenario.step_s > period_s / 12:
            warnings.append(
                "step_s is over a twelfth of an orbit, so the formation may not converge"
            )
        if control.policy == "fuel-optimal":
            if self._horizon_s < 0.99 * period_s:
                warnings.append(
                    f"control.horizon_s is under one orbit, {period_s:.0f} s, so some changes "
                    "are out of its reach"
                )
            if self._horizon_s > (scenario.ticks + 1) * scenario.step_s:
                warnings.append("the run ends before control.horizon_s, when the slots are reached")
            with np.errstate(all="ignore"):  # an equatorial orbit flown backwards has no elements
                start_errors_m = self._errors(np.zeros(1), self.start_states()[None])[0][0]
            warnings += deadline_warnings(self, start_errors_m, self._horizon_s)
        return [*warnings, *steering_warnings(self), *self.slot_warnings()]

    def slot_warnings(self) -> list[str]:
        keep_out_m = self.scenario.control.keep_out_m or 0.0
        return [*self._coincidence_warnings(), *drift_warnings(self._arrangements, keep_out_m)]

    def _coincidence_warnings(self) -> list[str]:
        return list(coincidence_warnings(self._arrangements))

    def nearest_goals(self) -> tuple[str, float] | None:
        pairs = [(pair.names, pair.min_m) for one in self._arrangements for pair in one.pairs]
        return min(pairs, key=lambda pair: pair[1], default=None)

    def intended_distances_m(self) -> list[float]:
        return [pair.min_m for one in self._arrangements for pair in one.pairs]

    def planned_states(self) -> Iterator[PlannedState]:
        now, slots = np.zeros(()), list(self._goals[0].slots)
        changes = [(0, [("", n, slot) for n, slot in enumerate(slots)])]
        for tick, changed in changes + sorted(self._scheduled_slots.items()):
            for _, subject, slot in changed:
                slots[subject] = slot
            offsets_m = [self.orbit.slot_offset_m(slot, now, np.zeros(6)) for slot in slots]
            since = f" of {tick * self.scenario.step_s:g} s" if tick else ""
            states = self.orbit.states(now, np.array(offsets_m))
            yield PlannedState(f"in the slots{since}", states, [one[1] for one in changed])

    def configuration(self, index: int) -> list[PacketValues]:
        control = self.scenario.control
        fields = {
            "policy": control.policy.replace("-", "_"),
            "gain": control.gain,
            "deadband_m": control.deadband_m,
            "horizon_s": self._horizon_s,
            "uses_filter": bool(control.navigation_filter),
        }
        packets: list[PacketValues] = [
            ("mean_element_config", fields),
            ("steering_config", self._steering),
        ]
        if self._keeps_station and (reference := self.scenario.reference):
            packets.append(("station_config", {"weight": reference.weight}))
        return packets

    @functools.cached_property
    def _steering(self) -> dict[str, Any]:
        return steering_fields(self)

    def command(
        self, name: str, arguments: Mapping[str, Any], key: str
    ) -> list[PacketValues] | None:
        if name != "set_slot":
            return None
        subject, slot, is_checked = self._read_set_slot(arguments, key)
        return [(name, {"subject": subject, **slot_fields(slot), "is_checked": is_checked})]

    def _read_set_slot(self, arguments: Mapping[str, Any], key: str) -> tuple[int, Slot, bool]:
        change = convert(dict(arguments), _SetSlot, key)
        subject = choose(f"{key}.subject", change.subject, self.scenario.names, "spacecraft")
        return self.scenario.names.index(subject), change.slot, change.is_checked

    def move_goal(self, time_s: float, command: Packet) -> None:
        goal = self._goals[-1]
        if command.name == "set_slot" and command["subject"] == command.spacecraft:
            slots = list(goal.slots)
            slots[command["subject"]] = _slot_of(command.fields)
            self._goals.append(replace(goal, since_s=time_s, slots=tuple(slots)))
            self._note_moves(time_s)
        elif command.name == "set_weight":
            weights = list(goal.weights)
            weights[command["subject"]] = command["weight"]
            if any(weights):
                self._goals.append(replace(goal, since_s=time_s, weights=tuple(weights)))

    def _note_moves(self, time_s: float) -> None:
        """Of the slots that were set at this time, together: two that swap move no barycenter."""
        new = self._goals[-1]
        old = next((g for g in reversed(self._goals) if g.since_s < time_s), self._goals[0])
        while self.moves and self.moves[-1].since_s == time_s:
            self.moves.pop()
        now, origin_m = np.zeros(()), np.zeros((self.fleet_size, 6))
        before_m, after_m = (self._slots_of_goal_m(goal, now, origin_m) for goal in (old, new))
        changes_m, voters = self.orbit.unwrap(after_m - before_m), self.voters(new.weights)
        is_named = np.abs(changes_m).sum(1) > 0
        if not self._keeps_station:
            changes_m -= np.average(changes_m[voters], 0, [new.weights[n] for n in voters])
        distances_m = np.linalg.norm(changes_m[:, self.controlled_elements], axis=1)
        for index, distance_m in enumerate(distances_m.tolist()):
            if distance_m:
                due_s = time_s + self._response_s(index, 2 * distance_m)
                # A follower moves for its leader's new slot. A faulty one was not asked to, so it
                # is never due, but the new slot still explains its error.
                if not (is_named[index] or index in self.judged):
                    due_s += self.scenario.duration_s
                self.moves.append(Move(index, "set_slot", time_s, due_s, distance_m))

    def _response_s(self, index: int, change_m: float) -> float:
        """The time in which the law can be expected to have made a change of the elements."""
        scenario, rate_rad_s = self.scenario, self.orbit.mean_motion_rad_s
        if scenario.control.policy == "differential-drag":
            return scenario.duration_s + scenario.step_s
        deciding_s = math.tau / (rate_rad_s * min(1.0, scenario.control.gain))
        if scenario.control.policy == "fuel-optimal":
            deciding_s += self._horizon_s
        if scenario.control.passive_safety_s:  # a route may have to be sought, and be slower
            deciding_s += 2 * self._horizon_s
        delay_s = scenario.delay_ticks * scenario.step_s
        return deciding_s + 2 * delay_s + rate_rad_s * change_m / self._thrusts_m_s2[index]

    @functools.cached_property
    def _thrusts_m_s2(self) -> list[float]:
        fleet = enumerate(self.scenario.spacecraft)
        return [thrust_range_n(self.scenario, n)[0] / craft.mass_kg for n, craft in fleet]

    def anchors(self) -> list[int]:
        weights = {goal.weights for goal in self._goals}
        return [] if self._keeps_station else sorted({n for w in weights for n in self.voters(w)})

    def overshoot_m(self, times_s: Floats, states: Floats) -> Floats:
        """An error in `da` drifts along the track until it has been removed."""
        da_m = np.abs(self._errors(times_s, states)[0][..., 0])
        responses_s = [self._response_s(n, float(da_m[0, n])) for n in range(self.fleet_size)]
        drift_m: Floats = 1.5 * self.orbit.mean_motion_rad_s * da_m * responses_s
        return drift_m

    def upkeep_m_s2(self, index: int, since_s: float) -> float:
        slots = self._goals[-1].slots
        if self._upkeep is None or self._upkeep[0] is not slots:
            self._upkeep = slots, self._shared_upkeep_m_s2(slots)
        own_m_s2 = disturbances.steady_push_m_s2(self.scenario, self.orbit, index)
        return self._upkeep[1] + self._keeps_station * own_m_s2

    def _shared_upkeep_m_s2(self, slots: tuple[Slot, ...]) -> float:
        scenario, orbit = self.scenario, self.orbit
        drags_m_s2 = [disturbances.drag_m_s2(scenario, orbit, n) for n in range(self.fleet_size)]
        push_m_s2 = disturbances.unequal_push_m_s2(scenario, orbit)
        push_m_s2 += (
            max(drags_m_s2) - min(drags_m_s2) + disturbances.turning_drag_m_s2(scenario, orbit)
        )
        if self._keeps_station:
            push_m_s2 = max(drags_m_s2)
        now, origin_m = np.zeros(()), np.zeros(6)
        size_m = max(
            float(np.linalg.norm(orbit.slot_offset_m(slot, now, origin_m))) for slot in slots
        )
        oblateness_m = 3 * abs(self.body.j2) * size_m / (1 - orbit.e) ** 4
        ripple_m = disturbances.unshared_ripple_m(scenario, orbit)
        return push_m_s2 + orbit.mean_motion_rad_s**2 * (oblateness_m + ripple_m)

    def measures(self, times_s: Floats, states: Floats) -> dict[str, Floats]:
        error_m, miss_m = self._errors(times_s, states)
        sideways = np.vecdot(hill.axes(states[:, : self.fleet_size]), miss_m[..., None, :])
        values = (
            np.linalg.norm(error_m[..., self.controlled_elements], axis=-1),
            *np.moveaxis(np.abs(sideways), -1, 0),
        )
        return dict(zip(self.measure_names, values, strict=True))

    def why_unmeasured(self, measure: str, index: int, since_s: float) -> str | None:
        goals = self._goals[sum(goal.since_s <= since_s for goal in self._goals) - 1 :]
        is_barycenter = all(self.voters(goal.weights) == [index] for goal in goals)
        if measure not in self.measure_names or not is_barycenter or self._keeps_station:
            return None
        why = f"{self.scenario.names[index]} is its own barycenter, so its error is always 0"
        return f"{why}. {_HOW_TO_KEEP_STATION}" if self.fleet_size == 1 else why

    def slot_positions_m(self, times_s: Floats, states: Floats) -> Floats:
        return states[:, : self.fleet_size, :3] - self._errors(times_s, states)[1]

    def frame_origin(self, times_s: Floats, states: Floats) -> Floats:
        if self._keeps_station:
            return states[:, -1]
        origin = np.empty((len(times_s), 6))
        for goal, rows in self._goals_in_force(times_s):
            origin[rows] = self.barycenter(goal.weights, states[rows])
        return origin

    def _goals_in_force(self, times_s: Floats) -> Iterator[tuple[_Goal, Bools]]:
        in_force = np.searchsorted([goal.since_s for goal in self._goals], times_s, "right")
        for number in set(in_force.tolist()):
            yield self._goals[number - 1], in_force == number

    def _errors(self, times_s: Floats, states: Floats) -> tuple[Floats, Floats]:
        """Each spacecraft minus its slot, as relative elements and as an inertial position."""
        times_s = times_s[:, None]
        relative_m = self.orbit.relative_elements(times_s, states)
        error_m = np.empty_like(relative_m[:, : self.fleet_size])
        for goal, rows in self._goals_in_force(times_s[:, 0]):
            error_m[rows] = self._errors_under(goal, times_s[rows, 0], relative_m[rows])
        relative_m = relative_m[:, : self.fleet_size]
        both = self.orbit.mean_elements(times_s, np.stack([relative_m, relative_m - error_m]))
        actual, wanted = elements.to_state(self.body.mu_m3_s2, both, self.orbit.retrograde)
        return error_m, (actual - wanted)[..., :3]

    def _slots_of_goal_m(self, goal: _Goal, times_s: Floats, barycenters_m: Floats) -> Floats:
        """Each slot as relative elements. The last two axes are (spacecraft, 6)."""
        found_m = np.broadcast_to(goal.values, barycenters_m.shape).copy()
        for n in goal.classical:
            about_m = barycenters_m[..., n, :]
            found_m[..., n, :] = self.orbit.slot_offset_m(goal.slots[n], times_s, about_m)
        return found_m

    def _errors_under(self, goal: _Goal, times_s: Floats, relative_m: Floats) -> Floats:
        offsets_m = functools.partial(self._slots_of_goal_m, goal, times_s)
        if self._keeps_station:  # a mean with it would understate how far they are from it
            fleet_m, station_m = relative_m[:, :-1], relative_m[:, -1:]
            slots_m = station_m + offsets_m(np.broadcast_to(station_m, fleet_m.shape))
            return self.orbit.unwrap(fleet_m - slots_m)
        opinions_m = relative_m = relative_m[:, : self.fleet_size]
        for _ in range(_SLOT_ITERATIONS if goal.classical else 1):
            opinions_m = relative_m - offsets_m(opinions_m)
        voters = self.voters(goal.weights)
        first_m = opinions_m[:, voters[:1]]
        spread_m = self.orbit.unwrap(opinions_m[:, voters] - first_m)
        weights = [goal.weights[index] for index in voters]
        barycenter_m = first_m + np.average(spread_m, 1, weights, keepdims=True)
        slots_m = barycenter_m + offsets_m(np.broadcast_to(barycenter_m, relative_m.shape))
        return self.orbit.unwrap(relative_m - slots_m)


def slot_fields(slot: Slot) -> dict[str, Any]:
    """A slot as the `member` and `set_slot` packets carry it."""
    return {"slot_kind": "classical" if slot.is_classical else "relative", "slot": slot.values}


def _slot_of(command: Mapping[str, Any]) -> Slot:
    da_m, second, *rest = command["slot"]
    if command["slot_kind"] == "relative":
        return Slot(da_m, second, *rest)
    di, draan, dargp, danomaly = map(math.degrees, rest)
    return Slot(
        da_m, de=second, di_deg=di, draan_deg=draan, dargp_deg=dargp, dmean_anomaly_deg=danomaly
    )


MISSION = MeanElementMission
