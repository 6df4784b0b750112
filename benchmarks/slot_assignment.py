"""Twelve CubeSats from one dispenser, flown to a grid of slots as listed and as assigned."""

import warnings
from typing import Any

import numpy as np

import flockstep

DRAWS, GRID_M = 5, 600


def dispensed(seed: int) -> dict[str, Any]:
    """20 s after leaving it at 0.8 to 1.5 m/s, mostly across the track."""
    random, fleet = np.random.default_rng(seed), []
    for n in range(12):
        velocity_m_s = random.normal(size=3) * [1, 0.15, 1]
        velocity_m_s *= random.uniform(0.8, 1.5) / np.linalg.norm(velocity_m_s)
        x_m, y_m = GRID_M * (n % 4 - 1.5), GRID_M * (n // 4 - 1)
        start = {"hill_position_m": 20 * velocity_m_s, "hill_velocity_m_s": velocity_m_s}
        slot = {"dex_m": x_m, "dix_m": x_m, "dey_m": y_m, "diy_m": y_m}
        fleet.append({"name": f"cube{n + 1}", "mass_kg": 4, "radius_m": 0.2, "slot": slot, **start})
    reference = {"a_m": 6_878_137, "e": 0.001, "i_deg": 97.4}
    return {"step_s": 30, "reference": reference, "spacecraft": fleet}


def main() -> None:
    warnings.simplefilter("ignore")
    print("total delta-v, m/s    listed  (estimate)  assigned  (estimate)")
    for policy, duration_s in (("fuel-optimal", 12_000), ("feedback", 36_000)):
        for seed in range(DRAWS):
            changes = {"control.policy": policy, "duration_s": duration_s}
            listed, assigned = (
                flockstep.run(
                    dispensed(seed), changes=changes | {"control.assign_slots": on}
                ).summary
                for on in (False, True)
            )
            assert listed.passed
            assert assigned.passed
            before, after = (sum(c.delta_v_m_s for c in s.spacecraft) for s in (listed, assigned))
            found = assigned.slot_assignment
            print(
                f"{policy:14}{seed:4}{before:10.2f}{found.listed_delta_v_m_s:12.2f}"
                f"{after:10.2f}{found.delta_v_m_s:12.2f}"
            )


if __name__ == "__main__":
    main()
