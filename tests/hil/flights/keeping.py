"""Random formations kept for three days on a plain receiver, each against perfect sensors.

python -m tests.hil.flights.keeping FIRST_SEED COUNT [--jobs N] [--policy POLICY] [--real-errors]
"""

import functools
import math
import statistics
from dataclasses import dataclass

import numpy as np

from tests.hil.flights.sweep import (
    POLICIES,
    log_uniform,
    low_orbit,
    nested_helices,
    parser_for,
    pass_rate,
    period_s,
    pick,
    sweep,
    with_nozzles,
    worst_error_m,
)
from tests.support import summary_of

RMS_M, FUEL_RATIO, ALLOWANCE_M_S_PER_DAY = 8.0, 1.5, 0.015
DAY_S, MASS_KG = 86400.0, 100.0
WHITE = {"position_noise_m": 2.0, "velocity_noise_m_s": 0.015}
BIASED_AND_CORRELATED = {
    "position_bias_m": 1.0,
    "velocity_bias_m_s": 0.001,
    "correlated_position_noise_m": 1.0,
    "correlated_velocity_noise_m_s": 0.002,
}


def draw(seed, policy="feedback", real_errors=False):
    """The scenario. A seed is the same formation under either policy and either kind of error."""
    random = np.random.default_rng(seed)
    reference = low_orbit(random)
    size, spacing_m = int(random.integers(2, 7)), random.uniform(150, 350)
    # Most have no difference in inclination, which costs fuel to hold against J2.
    phase_rad = pick(random, math.pi / 2, -math.pi / 2, random.uniform(0, math.tau))
    leader = pick(random, None, (size - 1) // 2)
    ballistic_kg_m2 = log_uniform(random, 60, 200)
    fleet = [
        {
            "name": f"s{n}",
            "mass_kg": MASS_KG,
            "weight": float(leader in (None, n)),
            "slot": slot,
            "ballistic_coefficient_kg_m2": ballistic_kg_m2 * random.uniform(0.95, 1.05),
        }
        for n, slot in enumerate(nested_helices(size, spacing_m, phase_rad))
    ]
    correlated = BIASED_AND_CORRELATED | {"correlation_time_s": log_uniform(random, 300, 3000)}
    horizon_s = 2 * period_s(reference)  # the default
    return {
        "name": f"keeping-{seed}",
        "seed": seed,
        "step_s": float(random.integers(10, 61)),
        "duration_s": round(3 * DAY_S / horizon_s) * horizon_s,
        "body": {"degree": pick(random, 2, 6)},
        "reference": reference,
        "control": {
            "policy": policy,
            "navigation_filter": True,
            "keep_out_m": random.uniform(0.3, 0.6) * spacing_m,
        },
        "sensors": WHITE | (correlated if real_errors else {}),
        "thruster": {
            "max_thrust_n": MASS_KG * log_uniform(random, 5e-5, 1e-2),
            "min_impulse_n_s": pick(random, 0.0, 0.01),
            "scale_error": pick(random, 0.0, 0.02),
            "pointing_error_deg": pick(random, 0.0, 1.0),
        },
        "drag": {  # from low to fairly high solar activity
            "density_kg_m3": log_uniform(random, 1e-13, 1e-12),
            "altitude_m": 514e3,
            "scale_height_m": 64e3,
        },
        "requirements": {"limit": [{"measure": "error_m", "statistic": "rms", "at_most": RMS_M}]},
        "spacecraft": fleet,
    }


@dataclass
class Outcome:
    scenario: dict
    noisy: object
    perfect: object

    @property
    def rms_m(self):
        """Of the worst spacecraft, over the whole flight."""
        return worst_error_m(self.noisy)

    @property
    def fuel_m_s(self):
        """Spent, allowed, and spent with perfect sensors, by the spacecraft nearest its limit."""
        allowance_m_s = ALLOWANCE_M_S_PER_DAY * self.scenario["duration_s"] / DAY_S
        each = [
            (noisy.delta_v_m_s, FUEL_RATIO * ideal.delta_v_m_s + allowance_m_s, ideal.delta_v_m_s)
            for noisy, ideal in zip(self.noisy.spacecraft, self.perfect.spacecraft, strict=True)
        ]
        return max(each, key=lambda fuel: fuel[0] / fuel[1])

    @property
    def fuel_share(self):
        spent_m_s, allowed_m_s, _ = self.fuel_m_s
        return spent_m_s / allowed_m_s

    @property
    def passed(self):
        return self.perfect.stopped is None and self.rms_m <= RMS_M and self.fuel_share <= 1

    def __str__(self):
        scenario, (spent_m_s, allowed_m_s, perfect_m_s) = self.scenario, self.fuel_m_s
        fleet, reference = scenario["spacecraft"], scenario["reference"]
        kind = "democratic" if all(craft["weight"] for craft in fleet) else "with a leader"
        stopped = self.noisy.stopped or self.perfect.stopped
        return (
            f"{stopped or f'{self.rms_m:.1f} m RMS'}, {spent_m_s:.3f} of {allowed_m_s:.3f} m/s "
            f"(perfect sensors: {worst_error_m(self.perfect):.1f} m, {perfect_m_s:.3f} m/s); "
            f"{scenario['control']['policy']}, {len(fleet)} {kind}, "
            f"keep-out {scenario['control']['keep_out_m']:.0f} m, tick {scenario['step_s']:.0f} s, "
            f"a {reference['a_m'] / 1e3:.0f} km, i {reference['i_deg']:.1f} deg, "
            f"degree {scenario['body']['degree']}"
        )


def fly_keeping(seed, policy="feedback", real_errors=False, nozzles=None):
    scenario = draw(seed, policy, real_errors)
    return Outcome(
        scenario,
        summary_of(with_nozzles(scenario, nozzles)),
        summary_of(scenario | {"sensors": {}}),
    )


def main():
    parser = parser_for(__doc__)
    parser.add_argument("--policy", choices=POLICIES, help="default: each seed under both")
    parser.add_argument("--real-errors", action="store_true", help="add biased and correlated ones")
    arguments = parser.parse_args()
    for policy in [arguments.policy] if arguments.policy else POLICIES:
        fly = functools.partial(
            fly_keeping, policy=policy, real_errors=arguments.real_errors, nozzles=arguments.nozzles
        )
        outcomes = sweep(fly, arguments)
        print(
            f"{policy}: {pass_rate(outcomes)}; "
            f"median {statistics.median(outcome.rms_m for outcome in outcomes):.1f} m RMS, and "
            f"{statistics.median(outcome.fuel_share for outcome in outcomes):.2f} of the fuel allowed"
        )


if __name__ == "__main__":
    main()
