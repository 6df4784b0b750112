"""The one-run verdict of passive safety against brute force, on missions drawn at random.

python -m benchmarks.thrust_losses FIRST_SEED COUNT

A mission is a few commanded burns, whose path does not depend on the tick. The verdict is of a
flight with ticks of a minute, in which most burns are within one or two. The brute force flies it
again with ticks of a second, coasts from each tick of each burn, and then flies the worst of those
as a `thruster-dead` fault.
"""

from __future__ import annotations

import math
import sys
from typing import Any

import numpy as np

from flockstep.ground.flight.runner import fly
from flockstep.ground.flight.summary import Summary
from flockstep.hil.fleet import InProcessFleet
from flockstep.hil.lockstep import Block
from flockstep.sim.environment.pair_coasts import Coasts
from flockstep.sim.kernel.arrays import DELTA_V_M_S, MASS_KG, STATE, Floats
from flockstep.sim.missions.loading import load_scenario

COARSE_S = 60
Values = dict[str, Any]


def random_mission(seed: int, max_horizon_s: int = 86_400) -> Values:
    random = np.random.default_rng(seed)
    e = float(random.choice([0.0, 0.001, 0.05, 0.3, 0.7]))
    a_m = random.uniform(6.75e6, 7.2e6) / (1 - e)
    rate_rad_s, size_m = math.sqrt(3.986e14 / a_m**3), random.uniform(100, 600)
    slot = dict(
        zip(("dex_m", "dey_m", "dix_m", "diy_m"), random.normal(0, size_m, 4).tolist(), strict=True)
    )
    starts_s = COARSE_S * np.sort(random.choice(np.arange(2, 50, 6), 3, replace=False))
    burns_m_s = random.normal(0, 0.2 * size_m * rate_rad_s, (3, 3))
    thrust_n = 20 * np.linalg.norm(burns_m_s, axis=1).max() / random.uniform(50, 200)
    return {
        "step_s": COARSE_S,
        "duration_s": 55 * COARSE_S,
        "reference": {
            "a_m": a_m,
            "e": e,
            "i_deg": random.uniform(10, 110),
            "mean_anomaly_deg": random.uniform(0, 360),
        },
        **(
            {"drag": {"density_kg_m3": 3e-12, "altitude_m": 400e3}} if random.random() < 0.5 else {}
        ),
        "thruster": {"max_thrust_n": float(thrust_n), "isp_s": 60},
        "control": {
            "law": "none",
            "keep_out_m": 0,
            "passive_safety_s": min(max_horizon_s, int(random.choice([6000, 12_000, 86_400]))),
        },
        "requirements": {"allow": ["collision"]},
        "spacecraft": [
            {
                "name": "chaser",
                "mass_kg": 20,
                "drag_area_m2": 0.1,
                "slot": {**slot, "dlambda_m": random.normal(0, 3 * size_m)},
            },
            {"name": "target", "mass_kg": 100, "drag_area_m2": 0.4, "passive": True},
        ],
        "command": [
            {
                "name": "burn",
                "at_s": int(at_s),
                "to": ["chaser"],
                "arguments": {"delta_v_m_s": burn},
            }
            for at_s, burn in zip(starts_s, burns_m_s.tolist(), strict=True)
        ],
    }


def flown(values: Values) -> tuple[Summary, Floats]:
    scenario, blocks = load_scenario(values), []

    def keep(result: object) -> None:
        if isinstance(result, Block):
            blocks.append(result.truth[1 if blocks else 0 :].copy())

    summary = fly(scenario, InProcessFleet(len(scenario.spacecraft)), watchers=[keep])
    return summary, np.concatenate(blocks)


def brute_force(values: Values, also_s: float) -> tuple[float, float, float]:
    """The worst coast from a tick; the least distance if the thruster really dies there; and the
    coast from `also_s`, between ticks.
    """
    horizon_s, control = values["control"]["passive_safety_s"], dict(values["control"])
    del control["passive_safety_s"]
    fine = {**values, "step_s": 1, "control": control}
    _, truth = flown(fine)
    coasts = Coasts(load_scenario(fine), len(truth) + horizon_s)

    def coast_m(time_s: float, rows: Floats) -> float:
        return coasts.closest((0, 1), rows[:, STATE], time_s, horizon_s, rows[:, MASS_KG])[0]

    burning = np.flatnonzero(np.diff(truth[:, 0, DELTA_V_M_S])).tolist()
    ticks = {0, len(truth) - 1, *burning, *(tick + 1 for tick in burning)}
    worst_m, tick = min((coast_m(tick, truth[tick]), tick) for tick in ticks)
    fault = {"kind": "thruster-dead", "spacecraft": "chaser", "start_s": tick}
    dead, _ = flown({**fine, "duration_s": tick + horizon_s, "fault": [fault]})
    assert dead.min_separation_m is not None

    before = min(int(also_s), len(truth) - 2)
    share, ends = also_s - before, truth[before : before + 2]
    unfired = flown({**fine, "duration_s": before + 1, "fault": [{**fault, "start_s": before}]})[1]
    fired_s = min(
        1.0,
        np.diff(ends[:, 0, DELTA_V_M_S])[0]
        * ends[:, 0, MASS_KG].mean()
        / values["thruster"]["max_thrust_n"],
    )
    part = min(1.0, share / fired_s) if fired_s else 0.0
    return (
        worst_m,
        dead.min_separation_m,
        coast_m(before + 1, unfired[-1] + part * (ends[1] - unfired[-1])),
    )


def compare(values: Values) -> tuple[float, float, float]:
    """The verdict; the brute force's worst, which no tick's end may undercut; and the brute force's
    figure for the instant that the verdict names.
    """
    worst = flown(values)[0].passive_safety
    assert worst is not None
    coast_m, dead_m, named_m = brute_force(values, worst.time_s)
    assert math.isclose(coast_m, dead_m, rel_tol=1e-3, abs_tol=0.01), (coast_m, dead_m)
    return worst.distance_m, dead_m, named_m


def main(first_seed: int, count: int) -> None:
    rows = np.array(
        [compare(random_mission(seed)) for seed in range(first_seed, first_seed + count)]
    )
    verdicts_m, ticks_m, named_m = rows.T
    best_m = np.minimum(ticks_m, named_m)
    off = np.abs(verdicts_m - best_m) / best_m
    print(
        f"{count} missions, with verdicts from {verdicts_m.min():.3g} to {verdicts_m.max():.0f} m"
    )
    print(f"Off the brute force by at most {off.max():.2%} (seed {first_seed + off.argmax()})")
    print(f"Above its worst at a whole second by at most {(verdicts_m / ticks_m - 1).max():.2%}")
    print(f"Over 5% below that, between seconds, in {(verdicts_m < 0.95 * ticks_m).sum()}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
