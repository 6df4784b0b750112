"""Whether each requirement is met. One with nothing to judge is not."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.model import Limit

_NOTHING = "nothing to judge"
_ALL_FAULTY = f"{_NOTHING}: every spacecraft has a fault"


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

    @property
    def details(self) -> str:
        """Who, when and why, in words."""
        who = " and ".join(filter(None, (self.spacecraft, self.other_spacecraft)))
        when = "" if self.time_s is None else f" at {self.time_s:,.0f} s"
        return ": ".join(filter(None, (who + when, self.reason)))


@dataclass(frozen=True)
class Approach:
    """A pair's least distance. `spacecraft` has no fault."""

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
    mission: Mission, limit: Limit, end_s: float, read: Callable[[int], Reading | None]
) -> Iterator[Verdict]:
    """`read` gives a spacecraft's reading, or None if it has no sample."""
    names = mission.scenario.names
    readings, why_none = _readings(mission, limit, end_s, read)
    scope = f" for {', '.join(limit.spacecraft)}" if limit.spacecraft else ""
    for relation, sign, bound in (("<=", 1, limit.at_most), (">=", -1, limit.at_least)):
        if bound is None:
            continue
        text = f"{limit.statistic} {limit.measure} {relation} {bound:g}{scope}"
        undefined = [index for index, one in readings.items() if not math.isfinite(one.value)]
        if not readings:
            yield Verdict(text, None, None, False, reason=why_none)
        elif undefined:
            reason = _why_undefined(limit.measure)
            yield Verdict(text, None, names[undefined[0]], False, reason=reason)
        else:
            worst = max(readings, key=lambda index: sign * readings[index].value)
            value, time_s, uncertainty = readings[worst]
            met, doubt = _is_within(sign * (bound - value), uncertainty)
            if all(mission.scenario.faulty) and not limit.spacecraft:
                met, doubt = False, f"{_ALL_FAULTY}. A limit can name them in `spacecraft`"
            yield Verdict(text, value, names[worst], met, time_s=time_s, reason=doubt)


def separation_verdict(
    mission: Mission, bound_m: float, closest: Approach | None, uncertainty_m: float
) -> Verdict:
    text = f"min separation_m >= {bound_m:g}"
    if closest is None:
        reason = f"{_NOTHING}: there is no pair" if mission.fleet_size == 1 else _ALL_FAULTY
        return Verdict(text, None, None, False, reason=reason)
    met, doubt = _is_within(closest.distance_m - bound_m, uncertainty_m)
    one, other = closest.spacecraft, closest.other_spacecraft
    return Verdict(text, closest.distance_m, one, met, other, closest.time_s, doubt)


def _readings(
    mission: Mission, limit: Limit, end_s: float, read: Callable[[int], Reading | None]
) -> tuple[dict[int, Reading], str | None]:
    """Those of the spacecraft that can be judged, and what to say if there are none."""
    scenario, readings, reasons = mission.scenario, {}, []
    settle_s = scenario.requirements.settle_s
    since_s = end_s if limit.statistic == "final" else settle_s
    for index in [scenario.names.index(name) for name in limit.spacecraft or ()] or mission.judged:
        if since_s > end_s + scenario.step_s * 1e-6:
            reasons.append(f"the flight ends at {end_s:g} s, before requirements.settle_s")
        elif (why := mission.why_unmeasured(limit.measure, index, since_s)) is not None:
            reasons.append(why)
        elif (reading := read(index)) is None:
            reasons.append("there is no sample from requirements.settle_s on")
        else:
            readings[index] = reading
    return readings, None if readings else f"{_NOTHING}: {reasons[0]}"


def _why_undefined(measure: str) -> str:
    if measure == "clearance_m":
        return "it had no sphere to clear for part of the time"
    return f"its {measure} is not a number, as when a spacecraft is on no closed orbit"


def _is_within(margin: float, uncertainty_m: float) -> tuple[bool, str | None]:
    if 0 <= margin < uncertainty_m:
        return False, f"the path between ticks is known only to {uncertainty_m:.3g} m"
    return margin >= 0, None
