"""The keys of a scenario that say when a flight has passed."""

from __future__ import annotations

from typing import Annotated, Literal

from flockstep.sim.scenario.tables import NotNegative, Table, Time, doc


class Limit(Table, frozen=True):
    """A bound on a statistic of one measure, for each spacecraft."""

    measure: Annotated[str, doc("`delta_v_m_s`, `thrust_n` (averaged over a tick), `error_m`, or another of the law's. The mean-element law has `radial_error_m`, `along_track_error_m` and `cross_track_error_m`.")]
    statistic: Annotated[Literal["final", "max", "min", "rms"], doc("The statistic to bound, over the time from `settle_s` on.")] = "max"
    at_most: Annotated[float | None, doc("The upper bound.")] = None
    at_least: Annotated[float | None, doc("The lower bound.")] = None
    spacecraft: Annotated[tuple[str, ...] | None, doc("The spacecraft that it applies to, with no excuse for a fault. Default: all.")] = None


HazardKind = Literal["collision", "breach", "diverged", "lost-orbit", "command-not-flown"]


class Requirements(Table, frozen=True):
    """The pass criteria, beside having no [hazard](verdicts.md#hazards). They apply to every spacecraft, unless [its fault explains a miss](verdicts.md#what-a-fault-excuses). A requirement with [nothing to judge](verdicts.md#nothing-to-judge) is missed."""

    final_error_m: Annotated[NotNegative | None, doc("The largest error allowed at the end.")] = None
    max_error_m: Annotated[NotNegative | None, doc("The largest error allowed from `settle_s` on.")] = None
    delta_v_m_s: Annotated[NotNegative | None, doc("The most delta-v that any one spacecraft may spend.")] = None
    min_separation_m: Annotated[NotNegative | None, doc("The least distance allowed between any two spacecraft, at any instant.")] = None
    passive_safety_m: Annotated[NotNegative | None, doc("The least distance allowed if [thrust were lost at any instant](verdicts.md#passive-safety), over `control.passive_safety_s`, or two orbits without it.")] = None
    settle_s: Annotated[Time, doc("Statistics leave out the time before this.")] = 0.0
    limit: Annotated[tuple[Limit, ...], doc("Any other bounds.")] = ()
    allow: Annotated[tuple[HazardKind, ...], doc("The kinds of hazard that this scenario means to show. They are still listed, and fail nothing.")] = ()

    def limits_by_key(self) -> dict[str, Limit]:
        """The bounds on each spacecraft, by the key that states each."""
        short = {
            "final_error_m": Limit("error_m", "final", self.final_error_m),
            "max_error_m": Limit("error_m", "max", self.max_error_m),
            "delta_v_m_s": Limit("delta_v_m_s", "final", self.delta_v_m_s),
        }
        limits = {key: limit for key, limit in short.items() if limit.at_most is not None}
        limits |= {f"limit[{n}]": limit for n, limit in enumerate(self.limit)}
        return {f"requirements.{key}": limit for key, limit in limits.items()}
