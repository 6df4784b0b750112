"""Flies the scaffolds and the example laws on random formations, beside our own feedback.

python -m tests.hil.flights.example_laws FIRST_SEED COUNT
"""

import math
import sys
import warnings

import numpy as np

import flockstep
from tests.support import ROOT

LAWS = {
    "ours": None,
    "scaffold-python": ROOT / "ground/scaffolds/python",
    "scaffold-c": ROOT / "ground/scaffolds/c",
    "lqr": ROOT / "examples/lqr",
    "same-period": ROOT / "examples/same-period-c",
}
ELEMENTS = ("da_m", "dlambda_m", "dex_m", "dey_m", "dix_m", "diy_m")


def formation(seed):
    random = np.random.default_rng(seed)
    e = random.choice([0.0, 0.001, 0.02, 0.2])
    a_m = random.choice([6.9e6, 7.5e6, 12e6, 42.164e6]) / (1 - e)
    period_s = math.tau * math.sqrt(a_m**3 / 3.986e14)
    size, error_m = int(random.integers(2, 9)), 10 ** random.uniform(1.5, 3.3)
    step_s = round(period_s / random.uniform(30, 120))
    fleet = [
        {
            "name": f"sc{n}",
            "weight": random.choice([1, 1, 3]),
            "slot": {"dey_m": 300.0 * n, "diy_m": 300.0 * n, "dlambda_m": random.normal(0, 2e3)},
            "start_offset": dict(zip(ELEMENTS, random.normal(0, error_m, 6), strict=True)),
        }
        for n in range(size)
    ]
    has_liar = size >= 5 and random.random() < 0.5
    return {
        "seed": seed,
        "step_s": step_s,
        "duration_s": 15 * period_s,
        "reference": {
            "a_m": a_m,
            "e": e,
            "i_deg": random.choice([0.0, 28.0, 63.4, 98.0]),
            "argp_deg": random.uniform(0, 360),
        },
        "spacecraft": fleet,
        "control": {"tolerated_faults": int(has_liar)},
        "sensors": {"position_noise_m": random.choice([0, 0.1])},
        "thruster": {"max_thrust_n": 10 ** random.uniform(-1, 1)},
        "crosslink": {"loss": random.choice([0, 0.2]), "delay_s": step_s * random.choice([1, 3])},
        "fault": [{"kind": "stealthy", "spacecraft": "sc0"}] * has_liar,
    }


def flown(seed, law):
    """The worst final error over the worst at the start, that error, and the most delta-v."""
    with warnings.catch_warnings(action="ignore"):
        fleet = flockstep.run(formation(seed), law=law).summary.spacecraft
    start_m, final_m, delta_v_m_s = np.max(
        [(c.start_error_m, c.final_error_m, c.delta_v_m_s) for c in fleet if not c.faulty], 0
    )
    return final_m / start_m, final_m, delta_v_m_s


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    seeds = range(first, first + count)
    results = {name: np.array([flown(s, law) for s in seeds]) for name, law in LAWS.items()}
    for name, (left, final_m, delta_v_m_s) in zip(
        results, (r.T for r in results.values()), strict=True
    ):
        fuel = delta_v_m_s / results["ours"][:, 2]
        print(
            f"{name}: final error median {np.median(final_m):.2g} m, worst {final_m.max():.3g} m; "
            f"most left {left.max():.2%}, in seeds {first + np.argsort(-left)[:3]}; "
            f"fuel over ours median {np.median(fuel):.2f}, worst {fuel.max():.2f}"
        )
