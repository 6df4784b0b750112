"""One random mission, flown and judged twice."""

from dataclasses import dataclass

import flockstep
from benchmarks.safety.judge import Judge, Opinion
from benchmarks.safety.missions import Mission, draw_mission

_CLEAR_KEEP_OUTS = 2.0  # a pair that stays so far apart never comes near the keep-out

# In an outage, tracks are fed by the broadcasts that a guard brings, and the law reads those too.
# And a track that is vague or false can be near, where its spacecraft is not.
_SPOILING_TRACKS = ("sensor-silent", "sensor-stuck", "sensor-wild", "blackout", "offset", "random")


@dataclass
class Trial:
    law: str
    kind: str
    has_guard: bool
    summary: flockstep.Summary
    opinion: Opinion
    keeps_bits: bool | None  # None unless the guard was on, and the flight is clear without it
    has_spoilt_tracks: bool
    is_worse: bool  # it has a hazard, and has none without the guard
    has_needless_abort: bool  # a rule has latched, and the flight with no rules ends well

    @property
    def faults(self) -> list[str]:
        """What should never be seen."""
        summary, opinion = self.summary, self.opinion
        crashes = [
            (h.spacecraft, h.other_spacecraft) for h in summary.hazards if h.kind == "collision"
        ]
        seen = {
            "COLLISION WITH THE GUARD ON": self.has_guard and bool(opinion.collisions or crashes),
            "COLLISION NOT REPORTED": not set(opinion.collisions) <= set(crashes),
            "WRECKED AND PASSED": opinion.finding == "wrecked" and summary.passed,
            "SOUND AND FAILED": opinion.finding == "sound" and not summary.passed,
            # Paths that are drawn to cross are foreseen to be near, even if they then miss.
            "BITS CHANGED": self.keeps_bits is False
            and self.kind != "crossing"
            and not self.has_spoilt_tracks,
            "WORSE WITH THE GUARD ON": self.is_worse,
            "NEEDLESS ABORT": self.has_needless_abort,
        }
        return [what for what, is_seen in seen.items() if is_seen]

    @property
    def passed(self) -> bool:
        return not self.faults

    @property
    def tags(self) -> list[str]:
        return [
            "flights",
            f"{self.opinion.finding} and {'passed' if self.summary.passed else 'failed'}",
            *{f"hazard {hazard.kind}" for hazard in self.summary.hazards},
            *["judged a collision"] * bool(self.opinion.collisions),
            *["clear"] * (self.keeps_bits is not None),
            *["clear and kept its bits"] * bool(self.keeps_bits),
            *["aborted"] * ("aborted" in self.summary.events),
            *self.faults,
        ]

    def __str__(self) -> str:
        hazards = [hazard.description for hazard in self.summary.hazards]
        findings = [*self.faults, *self.opinion.wrecks, *self.opinion.doubts, *hazards[:2]]
        return f"{self.law}, {self.kind}, {self.opinion.finding}: {'; '.join(findings)}"


def _is_abort_needless(mission: Mission, keep_out_m: float) -> bool:
    """An operator would have waited, if the fault ends by itself and no pair comes near."""
    if any(f["kind"] != "reset" and "end_s" not in f for f in mission.values.get("fault", ())):
        return False
    unruled = mission.fly({"control.abort_on": []}).summary
    return unruled.passed and _is_clear(unruled, keep_out_m)


def _is_clear(summary: flockstep.Summary, keep_out_m: float) -> bool:
    return (summary.min_separation_m or 0.0) > _CLEAR_KEEP_OUTS * keep_out_m


def fly_trial(seed: int, has_guard: bool = True) -> Trial:
    mission, guard_off = draw_mission(seed), {"control.keep_out_m": 0.0}
    flight = mission.fly({} if has_guard else guard_off)
    summary, keeps_bits = flight.summary, None
    unguarded = mission.fly(guard_off).summary if has_guard else None
    if unguarded and _is_clear(unguarded, summary.keep_out_m):
        keeps_bits = summary.output_digest == unguarded.output_digest
    opinion = Judge(mission.values, flight.truth(), summary.keep_out_m).judge()
    return Trial(
        mission.law,
        mission.kind,
        has_guard,
        summary,
        opinion,
        keeps_bits,
        any(fault["kind"] in _SPOILING_TRACKS for fault in mission.values.get("fault", ())),
        bool(unguarded and summary.hazards and not unguarded.hazards),
        "aborted" in summary.events and _is_abort_needless(mission, summary.keep_out_m),
    )
