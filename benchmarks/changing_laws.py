"""Random flights that change their law, with noise, drag, slews, holds, resets and reboots.

python benchmarks/changing_laws.py [COUNT]
"""

from __future__ import annotations

import sys
import warnings
from typing import Any

import numpy as np

from flockstep import Flight, run

LAWS = ("mean-element", "waypoints", "ring", "constraint", "none")
ORBIT_S = 5800.0
NAMES = ("a", "b", "c")


def mission(seed: int) -> dict[str, Any]:
    """Three or four laws in turn. The last has four orbits in which to arrive."""
    random = np.random.default_rng(seed)
    laws = [str(random.choice(LAWS))]
    while len(laws) < 3 or laws[-1] == "none":
        laws.append(str(random.choice([law for law in LAWS if law != laws[-1]])))
    times_s = (10 * np.round(np.cumsum(random.uniform(0.1, 1.2, len(laws) - 1)) * 580)).tolist()
    size_m = float(random.uniform(300, 1000))
    values: dict[str, Any] = {
        "seed": seed,
        "step_s": 10.0,
        "duration_s": times_s[-1] + 4 * ORBIT_S,
        "reference": {"a_m": 6_978_137.0, "i_deg": float(random.uniform(30, 98))},
        "control": {
            "law": laws[0],
            "policy": str(random.choice(["feedback", "fuel-optimal"])),
            **_settings(size_m),
        },
        "thruster": {"max_thrust_n": 5.0, "isp_s": 220.0},
        "crosslink": {"authenticated": bool(random.random() < 0.3)},
        "spacecraft": [
            {
                "name": name,
                "slot": {"dlambda_m": n * size_m, "dey_m": n * 150.0, "diy_m": n * 150.0},
                "drag_area_m2": float(random.uniform(0.5, 1.0)),
            }
            for n, name in enumerate(NAMES)
        ],
        "command": [
            {"at_s": at_s, "name": "set_law", "arguments": {"law": law}}
            for at_s, law in zip(times_s, laws[1:], strict=True)
        ],
    }
    _add_troubles(values, random, times_s)
    return values


def _settings(size_m: float) -> dict[str, Any]:
    tours = [
        {
            "spacecraft": name,
            "waypoints": [
                {"position_m": [0.0, side * along_m, 0.0], "duration_s": 2000.0}
                for along_m in (size_m, 150.0)
            ],
        }
        for name, side in (("b", 1), ("c", -1))
    ]
    gains = {f"{name}_gain_per_s": 0.002 for name in ("plane", "radius", "phase")}
    return {
        "waypoints": {"target": "a", "tour": tours},
        "ring": {"semi_major_m": size_m, "start_about": "place", "start_spread_m": 50.0}
        | {"start_spread_m_s": 0.0, "velocity_gain_per_s": 0.01, **gains},
        "constraint": {
            "alpha_per_s": 0.006,
            "beta_per_s2": 1e-5,
            "hold": [{"between": ["a", name], "value_m": size_m} for name in "bc"],
        },
    }


def _add_troubles(
    values: dict[str, Any], random: np.random.Generator, times_s: list[float]
) -> None:
    def near_a_change() -> float:
        return max(10.0, float(random.choice(times_s) + 10 * random.integers(-30, 30)))

    if random.random() < 0.5:
        values["sensors"] = {
            "position_noise_m": 1.0,
            "velocity_noise_m_s": 0.001,
            "relative_position_noise_m": 0.1,
            "relative_velocity_noise_m_s": 0.0002,
        }
    if random.random() < 0.3:
        values["drag"] = {"density_kg_m3": 2e-13, "altitude_m": 600_000.0}
    if random.random() < 0.3:
        values["crosslink"] |= {"delay_s": 50.0, "loss": 0.1}
    if random.random() < 0.2:
        values["attitude"] = {}
        values["thruster"]["directions"] = [*np.eye(3).tolist(), *(-np.eye(3)).tolist()]
    if random.random() < 0.6:
        kind = str(random.choice(["reboot", "reset", "blackout", "sensor-silent"]))
        start_s = near_a_change()
        start_s += 10 * (start_s in times_s)  # one that is rebooting refuses the command
        fault = {"kind": kind, "spacecraft": str(random.choice(NAMES)), "start_s": start_s}
        values["fault"] = [fault if kind.startswith("re") else {**fault, "end_s": start_s + 300}]
    if random.random() < 0.3:
        at_s, to = near_a_change(), [str(random.choice(NAMES))]
        values["command"] += [
            {"at_s": at_s, "name": "hold", "to": to},
            {"at_s": at_s + 600, "name": "resume", "to": to},
        ]


def _final_error_m(flight: Flight) -> float:
    return max(craft.final_error_m or 0.0 for craft in flight.summary.spacecraft)


def _afresh(values: dict[str, Any], flight: Flight) -> Flight:
    """The last law alone, with no faults, from the state at which it took over."""
    last, truth = flight.summary.law_changes[-1], flight.truth()
    tick = round(last.time_s / values["step_s"])
    fleet = [
        {
            **craft,
            "position_m": truth.position_m[tick, n],
            "velocity_m_s": truth.velocity_m_s[tick, n],
        }
        for n, craft in enumerate(values["spacecraft"])
    ]
    if last.law == "ring":
        fleet = [{**craft, "slot": None} for craft in fleet]
    control = {**values["control"], "law": last.law, "keep_out_m": flight.summary.keep_out_m}
    changes = {"spacecraft": fleet, "control": control, "duration_s": 4 * ORBIT_S}
    return run({**values, **changes, "reference": None, "command": [], "fault": []})


def main(count: int) -> None:
    warnings.simplefilter("ignore")  # of the tables that a flight leaves unused
    errors_m = []
    for seed in range(count):
        flight = run(values := mission(seed))
        summary = flight.summary
        errors_m.append(_final_error_m(flight))
        if not summary.passed or errors_m[-1] > 10 or "command_rejected" in summary.events:
            laws = [values["control"]["law"], *(change.law for change in summary.law_changes)]
            afresh_m = _final_error_m(_afresh(values, flight))
            said = filter(None, [summary.stopped, *(one.description for one in summary.hazards)])
            laws += ["(aborted)"] * ("aborted" in summary.events)
            print(seed, *laws, f"{errors_m[-1]:.0f} m; afresh {afresh_m:.0f} m", *said)
    print(f"{count} flights: the median final error is {np.median(errors_m):.2g} m")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300)
