"""Random swarms of 50 to 250, on links that come and go, with liars (docs/swarms.md).

python -m benchmarks.swarms FIRST_SEED COUNT
"""

import sys
import warnings
from dataclasses import dataclass

import numpy as np

import flockstep
from benchmarks.swarms.missions import draw_swarm
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.link_checks import links_are_accepted
from flockstep.sim.missions.loading import load_scenario
from tests.hil.flights.sweep import parser_for, sweep


@dataclass
class Outcome:
    what: str
    is_accepted: bool
    error_m: float  # the worst of an honest spacecraft, at the end
    allowed_m: float
    least_keep_outs: float
    hazards: list[str]
    fuel_m_s: float  # for each spacecraft

    @property
    def is_sound(self) -> bool:
        return self.error_m <= self.allowed_m and self.least_keep_outs >= 1 and not self.hazards

    @property
    def passed(self) -> bool:
        return self.is_sound or not self.is_accepted

    def __str__(self) -> str:
        return (
            f"{self.what}{'' if self.is_accepted else ', not accepted'}: ends {self.error_m:.1f} m "
            f"off ({self.allowed_m:.0f} allowed), {self.least_keep_outs:.2f} keep-outs apart, "
            f"{self.fuel_m_s:.2f} m/s each. {' '.join(self.hazards[:2])}"
        )


def fly(seed: int) -> Outcome:
    swarm = draw_swarm(seed)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        is_accepted = links_are_accepted(mission_for(load_scenario(swarm.values)))
        flight = flockstep.run(swarm.values, record_every=1000)
    summary = flight.summary
    ends_m = flight.truth().position_m[-1]
    is_clear = np.linalg.norm(ends_m - ends_m[-1], axis=1) >= swarm.wake_m
    honest = [
        craft
        for craft, is_judged in zip(summary.spacecraft, is_clear, strict=True)
        if is_judged and craft.name not in swarm.liars
    ]
    return Outcome(
        swarm.what,
        is_accepted,
        max(craft.final_error_m for craft in honest),
        swarm.allowed_m,
        summary.min_separation_m / summary.keep_out_m,
        [hazard.description for hazard in summary.hazards],
        np.mean([craft.delta_v_m_s for craft in summary.spacecraft]),
    )


def main() -> int:
    outcomes = sweep(fly, parser_for(__doc__, has_nozzles=False).parse_args())
    for name, is_accepted in (("accepted", True), ("not accepted", False)):
        if chosen := [one for one in outcomes if one.is_accepted == is_accepted]:
            print(
                f"{len(chosen)} {name} at load: {sum(one.is_sound for one in chosen)} "
                f"converge with no breach; {sum(one.least_keep_outs < 1 for one in chosen)} "
                f"breach; the median ends {np.median([one.error_m for one in chosen]):.1f} m off"
            )
    return int(not all(outcome.passed for outcome in outcomes))


if __name__ == "__main__":
    sys.exit(main())
