"""What the flight computers' own packets show to have gone badly."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flockstep.onboard.dictionary import Dictionary, EventType
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.vehicles import thrust_range_n
from flockstep.sim.scoring.orders import DroppedBurn
from flockstep.sim.scoring.wording import listed

# Beside every error: the warnings which say that what was asked for was not done.
_UNMET_PLANS = {
    "aborted",
    "altitude_guarded",
    "burn_awaits_sunlight",
    "burn_cancelled",
    "baseline_rejected",
    "basic_loop_only",
    "command_rejected",
    "constraints_conflict",
    "deadline_missed",
    "deadline_postponed",
    "guard_unavailable",
    "law_needs_thrust",
    "leg_out_of_reach",
    "nozzle_weak",
    "plan_fallback",
    "route_not_found",
    "shape_released",
    "slew_overdue",
    "thruster_weak",
    "timetable_slipped",
}
# The enum that an event's value is a member of.
_CAUSES = {
    "aborted": "mode_cause",
    "command_rejected": "reason",
    "burn_aborted": "reason",
    "guidance_invalid": "guidance_part",
    "rebooted": "reboot_cause",
}
_ABOUT_THE_VALUE = re.compile(r"\s*The value is .*?(\.(?=\s)|\.?$)")


class EventLog:
    """Counts events, and keeps who sent each kind and the first of each, in constant memory."""

    def __init__(self, mission: Mission, dictionary: Dictionary) -> None:
        self._mission, self._dictionary = mission, dictionary
        self._counts: Counter[int] = Counter()
        self._senders: dict[int, set[int]] = defaultdict(set)
        self._first: dict[int, tuple[int, int, float]] = {}  # time in ns, sender, value
        self._open_burns: Counter[int] = Counter()  # commanded and not ended, by sender
        self._dropping: dict[int, str] = {}  # the event that is about to end each sender's burn
        self._lacks_voters_since_ns: dict[int, int] = {}  # by sender
        self._lacked_voters_ns: Counter[int] = Counter()  # before that
        self.dropped_burns: list[DroppedBurn] = []
        scenario = mission.scenario
        max_thrust_n = np.array([thrust_range_n(scenario, n)[0] for n in range(mission.fleet_size)])
        self._full_impulse_n_s = 0.999 * max_thrust_n * scenario.step_s
        self._ticks_at_full_thrust = np.zeros(mission.fleet_size, int)

    def add_events(self, events: NDArray[Any]) -> None:
        columns = (events[name].tolist() for name in ("event", "time_ns", "spacecraft", "value"))
        for event, time_ns, sender, value in zip(*columns, strict=True):
            self._counts[event] += 1
            if self._is_as_commanded(event, value):
                continue
            self._senders[event].add(sender)
            self._first.setdefault(event, (time_ns, sender, value))
            name = self._dictionary.label("event", event)
            self._follow_burns(name, time_ns, sender, value)
            self._follow_voters(name, time_ns, sender)

    def _is_as_commanded(self, event: int, value: float) -> bool:
        label = self._dictionary.label
        return (
            label("event", event) == "aborted"
            and label("mode_cause", int(value)) == "abort_command"
        )

    def _follow_burns(self, event: str, time_ns: int, sender: int, value: float) -> None:
        if event == "command_accepted" and (burn := self._dictionary.packets.get("burn")):
            self._open_burns[sender] += value == burn.apid
        elif event in ("burn_aborted", "burn_blocked"):
            self._dropping[sender] = event
        elif event == "burn_ended":
            self._open_burns[sender] -= 1
            if cause := self._dropping.pop(sender, None):
                time_s = (time_ns - self._mission.scenario.clock_start_ns) / 1e9
                self.dropped_burns.append(DroppedBurn(sender, time_s, value, cause))

    def _follow_voters(self, event: str, time_ns: int, sender: int) -> None:
        if event == "too_few_voters":
            self._lacks_voters_since_ns.setdefault(sender, time_ns)
        elif event in ("enough_voters", "was_reset", "rebooted"):
            since_ns = self._lacks_voters_since_ns.pop(sender, time_ns)
            self._lacked_voters_ns[sender] += time_ns - since_ns

    def add_burns(self, burns: Floats) -> None:
        """A saturation's event marks only its start, so its length is taken from the commands."""
        if np.isfinite(self._full_impulse_n_s).any():
            x, y, z, duration_s, _ = np.moveaxis(burns, -1, 0)
            impulse_n_s = np.sqrt(x * x + y * y + z * z) * duration_s
            self._ticks_at_full_thrust += (impulse_n_s >= self._full_impulse_n_s).sum(0)

    def counts(self) -> dict[str, int]:
        return {self._dictionary.label("event", e): n for e, n in sorted(self._counts.items())}

    def concerns(self, ticks: int) -> list[str]:
        serious = [
            event
            for event in self._dictionary.events.values()
            if event.id in self._first and (event.severity == "error" or event.name in _UNMET_PLANS)
        ]
        serious.sort(key=lambda event: self._first[event.id][0])
        return [
            *map(self._describe, serious),
            *self._unfinished_burns(),
            *self._long_saturation(ticks),
            *self._long_lack_of_voters(ticks),
        ]

    def _unfinished_burns(self) -> list[str]:
        names = [self._mission.scenario.names[n] for n in sorted(+self._open_burns)]
        return [f"the flight ended during a commanded burn of {listed(names)}"] if names else []

    def _describe(self, event: EventType) -> str:
        scenario, count = self._mission.scenario, self._counts[event.id]
        time_ns, _, value = self._first[event.id]
        senders = [name for n, name in enumerate(scenario.names) if n in self._senders[event.id]]
        when = f"{count:,} times from" if count > 1 else "at"
        time_s = max(0, time_ns - scenario.clock_start_ns) / 1e9
        why = ""
        if event.name in _CAUSES and math.isfinite(value):
            why = f" ({self._dictionary.label(_CAUSES[event.name], int(value))})"
        doc = _ABOUT_THE_VALUE.sub("", event.doc)
        return f"{listed(senders)} reported {event.name}{why} {when} {time_s:,.0f} s. {doc}"

    def _long_ticks(self, ticks: int) -> float:
        """An orbit, or half of the flight."""
        scenario = self._mission.scenario
        assert scenario.reference is not None
        period_s = math.tau / self._mission.body.mean_motion_rad_s(scenario.reference.a_m)
        return max(1, min(period_s / scenario.step_s, ticks / 2))

    def _long_lack_of_voters(self, ticks: int) -> list[str]:
        scenario, lacked_ns = self._mission.scenario, self._lacked_voters_ns.copy()
        for sender, since_ns in self._lacks_voters_since_ns.items():
            lacked_ns[sender] += scenario.clock_start_ns + ticks * scenario.step_ns - since_ns
        long_ns = self._long_ticks(ticks) * scenario.step_ns if scenario.reference else math.inf
        if not (who := [scenario.names[n] for n in sorted(lacked_ns) if lacked_ns[n] > long_ns]):
            return []
        return [
            f"{listed(who)} heard too few voters to outvote control.tolerated_faults liars, for up "
            f"to {max(lacked_ns.values()) / 1e9:,.0f} s"
        ]

    def _long_saturation(self, ticks: int) -> list[str]:
        scenario = self._mission.scenario
        event = self._dictionary.events.get("thrust_saturated")
        if event is None or scenario.reference is None:
            return []
        long_ticks, full = self._long_ticks(ticks), self._ticks_at_full_thrust
        who = [
            n for n in np.flatnonzero(full > long_ticks).tolist() if n in self._senders[event.id]
        ]
        if not who:
            return []
        return [
            f"{listed([scenario.names[n] for n in who])} asked for more thrust than there is, with "
            f"{full[who].max() * scenario.step_s:,.0f} s of the flight at full thrust"
        ]
