"""Whether each requirement is met. One with nothing to judge is not."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.criteria import Limit
from flockstep.sim.scoring.passive_safety import PassiveSafety
from flockstep.sim.scoring.wording import listed

_NOTHING = "nothing to judge"


@dataclass(frozen=True)
class Verdict:
    """One requirement, with the spacecraft that came closest to missing it or missed it most."""

    requirement: str
    measured: float | None
    spacecraft: str | None
    met: bool
    other_spacecraft: str | None = None  # of a pair
    time_s: float | None = None  # of an extreme that was found on the continuous path
    reason: str | None = None  # why it is not met, where `measured` does not show that
    excused: tuple[str, ...] = ()  # those that missed it only in ways that their faults explain

    @property
    def details(self) -> str:
        """Who, when and why, in words."""
        who = " and ".join(filter(None, (self.spacecraft, self.other_spacecraft)))
        when = "" if self.time_s is None else f" at {self.time_s:,.0f} s"
        return ": ".join(filter(None, (who + when, self.remark)))

    @property
    def remark(self) -> str | None:
        if self.excused and not self.reason:
            return f"a fault excuses {listed(self.excused)}"
        return self.reason


@dataclass(frozen=True)
class Approach:
    """A pair's least distance. If only one has a fault, that is `other_spacecraft`."""

    distance_m: float
    time_s: float
    spacecraft: str
    other_spacecraft: str


class Reading(NamedTuple):
    """One spacecraft's statistic of one measure."""

    value: float
    time_s: float | None = None
    uncertainty: float = 0.0


def limit_verdicts(
    mission: Mission,
    limit: Limit,
    end_s: float,
    read: Callable[[int], Reading | None],
    read_unexplained: Callable[[int, int, float], Reading | None],
) -> Iterator[Verdict]:
    """`read` gives a spacecraft's reading, or None if it has no sample. For one that misses a
    bound, of a sign, `read_unexplained` gives what is left of it once its faults are allowed for.
    """
    names = mission.scenario.names
    all_readings, why_none = _readings(mission, limit, end_s, read)
    scope = f" for {', '.join(limit.spacecraft)}" if limit.spacecraft else ""
    for relation, sign, bound in (("<=", 1, limit.at_most), (">=", -1, limit.at_least)):
        if bound is None:
            continue
        text = f"{limit.statistic} {limit.measure} {relation} {bound:g}{scope}"
        readings, excused = dict(all_readings), []
        for index, one in all_readings.items():
            if not limit.spacecraft and not sign * (bound - one.value) >= 0:
                left = read_unexplained(index, sign, bound)
                readings[index] = left or one
                excused += [names[index]] * (left is None or sign * (bound - left.value) >= 0)
                if left is None:
                    del readings[index]
        verdict = _verdict(mission, limit, readings, sign, bound, text)
        if verdict is None or (verdict.met and _are_bystanders(mission, limit, readings)):
            why = f"a fault excuses {listed(excused)}" if excused else why_none
            verdict = Verdict(text, None, None, False, reason=f"{_NOTHING}: {why}")
        yield replace(verdict, excused=tuple(excused))


def _verdict(
    mission: Mission, limit: Limit, readings: dict[int, Reading], sign: int, bound: float, text: str
) -> Verdict | None:
    names = mission.scenario.names
    if undefined := [index for index, one in readings.items() if not math.isfinite(one.value)]:
        return Verdict(text, None, names[undefined[0]], False, reason=_why_undefined(limit.measure))
    if not readings:
        return None
    worst = max(readings, key=lambda index: sign * readings[index].value)
    value, time_s, uncertainty = readings[worst]
    met, doubt = _is_within(sign * (bound - value), uncertainty)
    return Verdict(text, value, names[worst], met, time_s=time_s, reason=doubt)


def _are_bystanders(mission: Mission, limit: Limit, judged: Iterable[int]) -> bool:
    """Passive spacecraft can miss a limit, but cannot meet it for those that are not."""
    fleet = mission.scenario.spacecraft
    has_active = not all(craft.passive for craft in fleet)
    return has_active and not limit.spacecraft and all(fleet[index].passive for index in judged)


def separation_verdict(
    mission: Mission, bound_m: float, closest: Approach | None, uncertainty_m: float
) -> Verdict:
    text = f"min separation_m >= {bound_m:g}"
    if closest is None:
        why = "there is no pair" if mission.fleet_size == 1 else "a fault excuses every spacecraft"
        return Verdict(text, None, None, False, reason=f"{_NOTHING}: {why}")
    met, doubt = _is_within(closest.distance_m - bound_m, uncertainty_m)
    one, other = closest.spacecraft, closest.other_spacecraft
    return Verdict(text, closest.distance_m, one, met, other, closest.time_s, doubt)


def passive_safety_verdict(bound_m: float, worst: PassiveSafety | None) -> Verdict:
    text = f"min passive_safety_m >= {bound_m:g}"
    if worst is None:
        return Verdict(text, None, None, False, reason=f"{_NOTHING}: no pair has a thruster")
    one, other, distance_m = worst.spacecraft, worst.other_spacecraft, worst.distance_m
    return Verdict(text, distance_m, one, distance_m >= bound_m, other, worst.time_s)


def _readings(
    mission: Mission, limit: Limit, end_s: float, read: Callable[[int], Reading | None]
) -> tuple[dict[int, Reading], str]:
    """Those of the spacecraft that can be judged, and what to say if that is not enough."""
    scenario, readings, reasons = mission.scenario, {}, []
    settle_s = scenario.requirements.settle_s
    since_s = end_s if limit.statistic == "final" else settle_s
    indices = map(scenario.names.index, limit.spacecraft or scenario.names)
    for index in sorted(indices, key=lambda index: scenario.spacecraft[index].passive):
        if since_s > end_s + scenario.step_s * 1e-6:
            reasons.append(f"the flight ends at {end_s:g} s, before requirements.settle_s")
        elif (why := mission.why_unmeasured(limit.measure, index, since_s)) is not None:
            reasons.append(why)
        elif (reading := read(index)) is None:
            reasons.append("there is no sample from requirements.settle_s on")
        else:
            readings[index] = reading
    return readings, reasons[0] if reasons else ""


def _why_undefined(measure: str) -> str:
    if measure == "clearance_m":
        return "it had no sphere to clear for part of the time"
    return f"its {measure} is not a number, as when a spacecraft is on no closed orbit"


def _is_within(margin: float, uncertainty_m: float) -> tuple[bool, str | None]:
    if 0 <= margin < uncertainty_m:
        return False, f"the path between ticks is known only to {uncertainty_m:.3g} m"
    return margin >= 0, None
