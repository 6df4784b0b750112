"""Random missions under a law, each flown as it is, with reboots, and with an impersonator and keys.

python -m tests.hil.flights.reboots LAW FIRST_SEED COUNT [--jobs N]
"""

import functools
import statistics
from dataclasses import dataclass

import numpy as np

from flockstep.errors import InputError
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from tests.hil.flights.conflicts import LAWS
from tests.hil.flights.sweep import log_uniform, parser_for, pass_rate, sweep, with_nozzles
from tests.support import summary_of

ARRIVED_M = 20.0
MAX_OUTAGE_S = 600.0
ALLOWANCE_M_S = 0.01  # some missions need almost no fuel


@dataclass(frozen=True)
class Outcome:
    final_error_m: float  # the worst, of those that rebooted too
    fuel_ratio: float  # of the fleet, with the reboots to without plus the allowance
    ignores_impersonator: bool  # the flight is the same, to the bit
    faults: list

    @property
    def passed(self):
        return self.final_error_m < ARRIVED_M and self.ignores_impersonator


def worst_error_m(summary):
    return np.inf if summary.stopped else max(c.final_error_m or 0.0 for c in summary.spacecraft)


def fuel_m_s(summary):
    return sum(craft.delta_v_m_s for craft in summary.spacecraft)


def draw(law, seed, nozzles):
    """A mission that arrives when nothing goes wrong."""
    for attempt in range(1000):
        random = np.random.default_rng([seed, attempt])
        try:
            scenario = load_scenario(with_nozzles(LAWS[law](random, "shuffle"), nozzles))
        except InputError:
            continue
        if worst_error_m(plain := summary_of(scenario)) < ARRIVED_M / 2:
            return scenario, plain, random
    raise AssertionError(f"no mission was drawn under {law}")


def fly(law, seed, nozzles=None):
    scenario, plain, random = draw(law, seed, nozzles)
    names = scenario.names
    reboots = []
    for _ in range(random.integers(1, 4)):
        start_s = random.uniform(0, 0.6 * scenario.duration_s)
        outage_s = log_uniform(random, 1.0, min(MAX_OUTAGE_S, 0.05 * scenario.duration_s))
        who = str(random.choice(names))
        reboots.append(
            {"kind": "reboot", "spacecraft": who, "start_s": start_s, "end_s": start_s + outage_s}
        )
    rebooted = summary_of(scenario, {"fault": reboots})

    liar, *victims = map(str, random.permutation(names))
    offset = {key: log_uniform(random, 1, 1e5) for key in mission_for(scenario).broadcast_keys}
    attack = {"kind": "impersonate", "spacecraft": liar, "group": victims, "offset": offset}
    attacked = summary_of(scenario, {"fault": [attack], "crosslink.authenticated": True})
    return Outcome(
        worst_error_m(rebooted),
        fuel_m_s(rebooted) / (fuel_m_s(plain) + ALLOWANCE_M_S),
        attacked.output_digest == plain.output_digest,
        reboots,
    )


def main():
    arguments = parser_for(__doc__, law=LAWS).parse_args()
    outcomes = sweep(functools.partial(fly, arguments.law, nozzles=arguments.nozzles), arguments)
    ratios = [outcome.fuel_ratio for outcome in outcomes]
    print(
        f"{arguments.law}: {pass_rate(outcomes)}; fuel ratio {statistics.median(ratios):.3f} at the "
        f"median and {max(ratios):.2f} at worst, for seed {arguments.first_seed + np.argmax(ratios)}"
    )


if __name__ == "__main__":
    main()
