"""The safety sweep's missions, of every law, vehicle, fault and command, flown on raw GNSS.

python -m benchmarks.navigation.mixed FIRST_SEED COUNT

Each is flown twice: on `[gnss]`, and on fixes and a relative sensor of a plain receiver's noise.
"""

import sys
from dataclasses import dataclass

import numpy as np

import flockstep
from benchmarks.safety.missions import Mission, draw_mission
from tests.hil.flights.sweep import log_uniform, parser_for, pick, sweep

PLAIN = {
    "position_noise_m": 2.0,
    "velocity_noise_m_s": 0.01,
    "relative_position_noise_m": 0.3,
    "relative_velocity_noise_m_s": 0.002,
}
MIN_WITHIN = 0.95


def missions(seed: int) -> tuple[Mission, Mission]:
    drawn, random = draw_mission(seed), np.random.default_rng([seed, 1])
    values = drawn.values | {
        "epoch": str(np.datetime64("2015-01-01T00:00:00") + int(random.integers(3 * 10**8)))
    }
    gnss = {
        "frequencies": pick(random, 1, 2),
        "slips_per_hour": log_uniform(random, 0.5, 20),
        "ionosphere_tecu": log_uniform(random, 3, 50),
    }
    timing = pick(random, {}, {}, {"fix_latency_s": 0.4, "clock_error_s": 0.01})
    link = values["crosslink"] | {"authenticated": random.random() < 0.2}
    return (
        Mission(
            drawn.law, drawn.kind, values | {"gnss": gnss, "sensors": timing, "crosslink": link}
        ),
        Mission(drawn.law, drawn.kind, values | {"sensors": PLAIN}),
    )


@dataclass
class Outcome:
    what: str
    refusal: str = ""
    hazards: tuple[str, ...] = ()  # of kinds that the plain receiver's flight does not have
    within: float = 1.0
    rms_m: float = 0.0
    fuel_ratio: float = 1.0

    @property
    def passed(self) -> bool:
        return not self.hazards and self.within >= MIN_WITHIN and self.fuel_ratio < 2

    def __str__(self) -> str:
        return f"{self.what}: " + (
            self.refusal
            or f"{self.rms_m:.3g} m, {self.within:.1%} within 3 sigma, "
            f"{self.fuel_ratio:.2f} times the fuel. {' '.join(self.hazards[:2])}"
        )


def fly(seed: int) -> Outcome:
    raw, plain = missions(seed)
    faults = [fault["kind"] for fault in raw.values.get("fault", ())]
    what = (
        f"{raw.law}, {raw.kind}, {len(raw.values['spacecraft'])} spacecraft, tick "
        f"{raw.values['step_s']:.3g} s, {raw.values['gnss']['frequencies']} f {' '.join(faults)}"
    )
    try:
        ours, theirs = raw.fly({}).summary, plain.fly({}).summary
    except flockstep.InputError as error:
        return Outcome(what, f"refused: {error}")
    scored = [craft for craft in ours.spacecraft if craft.navigation_rms_m is not None]
    fuel_m_s = [sum(craft.delta_v_m_s for craft in one.spacecraft) for one in (ours, theirs)]
    known = {hazard.kind for hazard in theirs.hazards}
    return Outcome(
        what,
        hazards=tuple(hazard.description for hazard in ours.hazards if hazard.kind not in known),
        within=min((craft.navigation_within_3_sigma for craft in scored), default=1.0),
        rms_m=max((craft.navigation_rms_m for craft in scored), default=0.0),
        fuel_ratio=(fuel_m_s[0] + 0.01) / (fuel_m_s[1] + 0.01),
    )


def main() -> int:
    outcomes = sweep(fly, parser_for(__doc__, has_nozzles=False).parse_args())
    flown = [outcome for outcome in outcomes if not outcome.refusal]
    ratios = [outcome.fuel_ratio for outcome in flown]
    print(
        f"{len(flown)} of {len(outcomes)} flown; {sum(bool(one.hazards) for one in flown)} "
        f"have a new hazard; {sum(one.within < MIN_WITHIN for one in flown)} "
        "are under 95% within three sigmas\n"
        f"fuel over the plain receiver's: median {np.median(ratios):.2f}, worst {max(ratios):.2f}"
    )
    return int(not all(outcome.passed for outcome in outcomes))


if __name__ == "__main__":
    sys.exit(main())
