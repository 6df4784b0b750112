"""Swarms whose slots are passively safe, and whose members start out of place, some far."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from tests.hil.flights.sweep import log_uniform, low_orbit, period_s, pick

ORBITS = 10
_LIES = ("offset", "drifting", "random", "two-faced", "stealthy", "constant")
_SENSORS = (
    {},
    {"position_noise_m": 0.1, "velocity_noise_m_s": 2e-4, "common_position_noise_m": 2.0},
    {"position_noise_m": 1.0, "velocity_noise_m_s": 0.003},
)


@dataclass
class Swarm:
    what: str
    values: dict[str, Any]
    liars: set[str]
    allowed_m: float
    wake_m: float  # how far the intruder drifts in the time that it takes to recover from it


def _slots(size: int, nested: int, spacing_m: float) -> list[dict[str, float]]:
    """A string of groups along the track, each of nested helices."""
    return [
        {
            "dlambda_m": (n // nested) * (4 * nested - 1) * spacing_m,
            "dey_m": (n % nested) * spacing_m,
            "diy_m": (n % nested) * spacing_m,
        }
        for n in range(size)
    ]


def _intruder(
    random: np.random.Generator, slots: list[dict[str, float]], spacing_m: float
) -> dict[str, Any]:
    """It cannot thrust, and drifts down the string, through the middle of each group."""
    da_m = random.uniform(0.05, 0.3) * spacing_m
    between_m = slots[len(slots) // 2]["dlambda_m"] + 1.5 * spacing_m
    return {
        "name": "intruder",
        "passive": True,
        "weight": 0,
        "slot": {"dlambda_m": between_m},
        "start_offset": {"da_m": da_m, "dex_m": -da_m * random.uniform(0.8, 1.2)},
    }


def draw_swarm(seed: int) -> Swarm:
    random = np.random.default_rng(seed)
    size, nested = int(random.integers(50, 250)), pick(random, 1, 3, 6)
    spacing_m, faults = log_uniform(random, 200, 800), pick(random, 0, 1, 1, 2)
    reference, step_s = low_orbit(random), pick(random, 30.0, 60.0)
    slots = _slots(size, nested, spacing_m)
    fleet = [
        {
            "name": f"s{n}",
            "slot": slot,
            "start_offset": {"da_m": random.normal(0, 3)}
            | {key: random.normal(0, 0.08 * spacing_m) for key in ("dlambda_m", "dex_m", "dix_m")},
        }
        for n, slot in enumerate(slots)
    ]
    # A few must pass others to reach their slots, and so enter tables that they were not in.
    for n in random.choice(size, size // 25, replace=False):
        offset = fleet[n]["start_offset"]
        offset["dlambda_m"] = pick(random, -1, 1) * random.uniform(2, 8) * spacing_m
        offset["dey_m"] = offset["diy_m"] = random.uniform(0.4, 0.6) * spacing_m
    intruders = [_intruder(random, slots, spacing_m) for _ in range(pick(random, 0, 1))]
    liars = [f"s{n}" for n in random.choice(size, faults, replace=False)]
    lie_m = log_uniform(random, 100, 3000)
    sensors = pick(random, *_SENSORS)
    range_m = random.uniform(2.5, 8) * (4 * nested - 1) * spacing_m * (2 if nested == 1 else 1)
    values = {
        "seed": seed,
        "step_s": step_s,
        "duration_s": step_s * round(ORBITS * period_s(reference) / step_s),
        "body": {"degree": pick(random, 2, 4)},
        "reference": reference,
        "control": {"tolerated_faults": faults, "keep_out_m": 0.15 * spacing_m},
        "sensors": sensors,
        "thruster": pick(random, {}, {"max_thrust_n": 0.2, "scale_error": 0.02}),
        "crosslink": {
            "range_m": range_m,
            "max_neighbours": pick(random, 8, 8, 12),
            "loss": pick(random, 0.0, 0.1),
        },
        "spacecraft": fleet + intruders,
        "fault": [
            {
                "kind": pick(random, *_LIES),
                "spacecraft": name,
                "start_s": pick(random, 0.0, random.uniform(0, 10_000)),
                "offset": {"dlambda_m": lie_m, "dex_m": lie_m / 3},
            }
            for name in liars
        ],
    }
    noise_m = sensors.get("velocity_noise_m_s", 0) * period_s(reference) / math.tau
    what = (
        f"{size} in groups of {nested}, {spacing_m:.0f} m apart, range {range_m:.0f} m, tick "
        f"{step_s:g} s, noise {sensors.get('position_noise_m', 0)} m, "
        f"{' '.join(fault['kind'] for fault in values['fault']) or 'no liar'}"
        + ", an intruder"
        * len(intruders)
    )
    # A tenth of the usual start; the noise; and feedback's lag behind J2's turning of a helix,
    # which is 1% of its size in a formation of any kind.
    allowed_m = max(0.014 * spacing_m, 5.0) + 6 * noise_m + 0.01 * (nested - 1) * spacing_m / 2
    wake_m = sum(3 * 3 * math.pi * one["start_offset"]["da_m"] for one in intruders)
    return Swarm(what, values, set(liars), allowed_m, wake_m)
