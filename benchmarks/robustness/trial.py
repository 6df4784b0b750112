"""What the benchmarks share: flying a scenario, and the outcome of one seed."""

import math
import warnings
from dataclasses import dataclass, field

from benchmarks.safety.missions import Values
from flockstep import Summary
from tests.hil.flights.sweep import worst_error_m
from tests.support import summary_of

_NEAR_RATIO, _NEAR_M = 1.3, 1.0
_COARSE_M = 5.0  # for the policies that leave a small error alone: half of what counts as arrived


@dataclass(frozen=True)
class Bound:
    name: str
    value: float
    at_most: float
    unit: str
    basis: str  # where the bound comes from

    @property
    def share(self) -> float:
        return self.value / self.at_most if self.at_most else math.inf if self.value else 0.0

    def __str__(self) -> str:
        over = "OVER " if self.share > 1 else "within "
        return f"{self.name} {self.value:.3g} {self.unit}, {over}{self.at_most:.3g} ({self.basis})"


@dataclass(frozen=True)
class Outcome:
    group: str
    about: str
    bounds: list[Bound]
    summaries: dict[str, Summary] = field(repr=False)

    @property
    def wrecks(self) -> list[str]:
        """Hazards, and flights that stopped."""
        return [
            f"{name} flight: {trouble}"
            for name, summary in self.summaries.items()
            for trouble in (*(one.description for one in summary.hazards[:1]), summary.stopped)
            if trouble
        ]

    @property
    def share(self) -> float:
        """Of the bound that it comes nearest to, or exceeds most."""
        return max(bound.share for bound in self.bounds)

    @property
    def passed(self) -> bool:
        return self.share <= 1 and not self.wrecks

    def __str__(self) -> str:
        return f"{self.group}, {self.about}: {'; '.join([*map(str, self.bounds), *self.wrecks])}"


def fly_all(scenarios: dict[str, Values]) -> dict[str, Summary]:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return {name: summary_of(values) for name, values in scenarios.items()}


def watched_from(values: Values, share: float) -> Values:
    """So that its summary has the largest error from that share of the flight on."""
    return values | {"requirements": {"settle_s": share * values["duration_s"], "max_error_m": 1e9}}


def as_baseline(values: Values) -> Values:
    """For `ends_as_near`. The planner lets errors grow between deadlines: only its end counts."""
    return watched_from(
        values, 0.999 if values["control"].get("policy") == "fuel-optimal" else 0.75
    )


def fuel_m_s(summary: Summary) -> float:
    return sum(craft.delta_v_m_s for craft in summary.spacecraft)


def ends_as_near(summary: Summary, baseline: Summary, values: Values) -> Bound:
    """One final error is a sample of the noise and the ripple, so it is held to the largest error
    of the baseline's last stretch, and to what a reading can tell apart.
    """
    sensors, usual_m = values["sensors"], worst_error_m(baseline)
    is_relative = values["control"].get("law", "mean-element") != "mean-element"
    noise_m = sensors.get("relative_position_noise_m" if is_relative else "position_noise_m", 0.0)
    final_m = max(craft.final_error_m or 0.0 for craft in summary.spacecraft)
    is_coarse = values["control"].get("policy", "feedback") != "feedback"
    at_most_m = _NEAR_RATIO * usual_m + (_COARSE_M if is_coarse else _NEAR_M) + noise_m
    return Bound("final error", final_m, at_most_m, "m", f"baseline up to {usual_m:.3g}")
