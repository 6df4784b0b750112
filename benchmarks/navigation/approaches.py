"""Approaches to a silent target by camera alone, from 10 to 30 km to under 1 km.

python -m benchmarks.navigation.approaches FIRST_SEED COUNT

The range is first known to 10%. There must be no breach, and nine in ten must end within 1 km, with
the range estimated to 10%. No draw looks at a flight.
"""

from __future__ import annotations

import math
import statistics
import sys
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

import flockstep
from tests.hil.flights.sweep import (
    RADIUS_M,
    log_uniform,
    low_orbit,
    parser_for,
    pass_rate,
    period_s,
    pick,
    sweep,
    with_nozzles,
)

Values = dict[str, Any]

LAWS = ("feedback", "fuel-optimal", "waypoints", "fuel-optimal with passive safety", "feedback")
_ARRIVED_M, _RANGE_SHARE, _PASS_SHARE = 1000.0, 0.1, 0.9
_MASS_KG = 100.0
_ORBITS = 14  # and the faults are over by half way
_FAULTS: tuple[Values, ...] = (
    {"kind": "sensor-silent", "sensor": "relative"},
    {"kind": "sensor-stuck", "sensor": "relative"},
    {"kind": "sensor-wild", "sensor": "relative", "fraction": 0.3, "size_m": 300.0},
    {"kind": "sensor-wild", "sensor": "relative"},
    {"kind": "sensor-silent", "sensor": "fix"},
    {"kind": "thruster-weak", "fraction": 0.7},
    {"kind": "reset"},
    {"kind": "reboot"},
)


def _add_world(random: np.random.Generator, values: Values) -> None:
    """Two in three have a Sun, and so eclipses; half of those have the real forces too."""
    altitude_m = values["reference"]["a_m"] - RADIUS_M
    values["body"] = {"degree": pick(random, 2, 6)}
    if random.random() < 2 / 3:
        density_kg_m3 = log_uniform(random, 3e-13, 2e-12) * math.exp((450e3 - altitude_m) / 80e3)
        values["drag"] = {"density_kg_m3": density_kg_m3, "altitude_m": altitude_m}
    if random.random() < 2 / 3:
        values["epoch"] = str(np.datetime64("2015-01-01T00:00:00") + random.integers(3 * 10**8))
        if random.random() < 0.5:
            values["body"] = dict.fromkeys(("degree", "order"), pick(random, 8, 20))
            values["forces"] = {"sun": True, "moon": True, "radiation_pressure": True}
            if "drag" in values and random.random() < 0.5:
                values["drag"] = {"model": "nrlmsise-00", "f107": random.uniform(70, 200)}


def _with_hardware(random: np.random.Generator, values: Values, least_m_s2: float) -> Values:
    values["camera"] = {"noise_arcsec": log_uniform(random, 10, 120)}
    values["sensors"] = {
        **pick(random, {}, {"position_noise_m": 2.0, "velocity_noise_m_s": 0.01}),
        "accelerometer_noise_m_s": pick(random, 0.0, 1e-3),
    }
    max_n = _MASS_KG * log_uniform(random, least_m_s2, 0.05)
    values["thruster"] = {
        "max_thrust_n": max_n,
        "min_impulse_n_s": pick(random, 0.0, min(0.02, 0.1 * max_n)),
        "scale_error": pick(random, 0.0, 0.01, 0.03),
        "pointing_error_deg": pick(random, 0.0, 1.0),
    }
    if random.random() < 0.25:
        values["camera"]["field_of_view_deg"] = pick(random, 20.0, 60.0)
        return dict(with_nozzles(values, pick(random, "one", "six")))
    return values


def _helix(size_m: float, phase_rad: float) -> Values:
    x_m, y_m = size_m * math.cos(phase_rad), size_m * math.sin(phase_rad)
    return {"dex_m": x_m, "dey_m": y_m, "dix_m": x_m, "diy_m": y_m}


def _add_law(random: np.random.Generator, values: Values, law: str, start_m: float) -> None:
    orbit_s, step_s = period_s(values["reference"]), values["step_s"]
    chaser, is_safe = values["spacecraft"][0], "passive" in law
    end_m, phase_rad = math.copysign(random.uniform(200, 600), start_m), random.uniform(0, math.tau)
    values["control"] = control = {"keep_out_m": pick(random, 20.0, 50.0)}
    chaser["start_offset"] = {"da_m": random.uniform(-30, 30), "dlambda_m": start_m - end_m}
    if is_safe:
        phase_rad = math.copysign(math.pi / 2, phase_rad - math.pi)  # J2 then parts them least
        control["passive_safety_s"] = orbit_s
    else:
        chaser["start_offset"] |= {
            key: random.normal(0, 200) for key in ("dex_m", "dey_m", "dix_m", "diy_m")
        }
    size_m = random.uniform(120, 180) if is_safe or random.random() < 0.5 else 0.0
    chaser["slot"] = {"dlambda_m": end_m, **_helix(size_m, phase_rad)}
    if law == "waypoints":
        legs = [(0.2 * start_m, 2.7), (2 * end_m, 1.7), (end_m, 0.7)]
        waypoints = [
            {"position_m": [0.0, along_m, 0.0], "duration_s": step_s * round(n * orbit_s / step_s)}
            for along_m, n in legs
        ]
        tour = {"spacecraft": "chaser", "waypoints": waypoints}
        control |= {"law": law, "waypoints": {"target": "target", "tour": [tour]}}
    elif law != "feedback":
        control |= {
            "policy": "fuel-optimal",
            "horizon_s": values["duration_s"] / pick(random, 2, 4),
        }


def draw_mission(seed: int) -> Values:
    random, law = np.random.default_rng(seed), LAWS[seed % len(LAWS)]
    reference, step_s = low_orbit(random), pick(random, 10.0, 20.0, 30.0)
    if law != "waypoints" and random.random() < 0.15:  # that law needs a near circle
        reference["e"] = random.uniform(0.005, 0.05)
        reference["a_m"] /= 1 - reference["e"]
    orbit_s, start_m = period_s(reference), pick(random, -1, 1) * random.uniform(10e3, 30e3)
    across_m = log_uniform(random, 30, 300)
    known_to = {
        "da_m": log_uniform(random, 5, 50),
        "dlambda_m": _RANGE_SHARE * abs(start_m),
        **dict.fromkeys(("dex_m", "dey_m", "dix_m", "diy_m"), across_m),
    }
    target = {"silent": True, "known_to": known_to, "mass_kg": 1000.0, "radius_m": 2.0}
    values: Values = {
        "seed": int(random.integers(2**31)),
        "step_s": step_s,
        "duration_s": 4 * step_s * round(_ORBITS * orbit_s / (4 * step_s)),
        "reference": reference,
        "spacecraft": [
            {"name": "chaser", "weight": 0.0, "drag_area_m2": 1.0},
            {"name": "target", "drag_area_m2": random.uniform(4, 20), **target},
        ],
    }
    _add_world(random, values)
    _add_law(random, values, law, start_m)
    if random.random() < 0.4:
        fault, start_s = pick(random, *_FAULTS), random.uniform(0, (_ORBITS / 2 - 1) * orbit_s)
        length_s = random.uniform(0.02, 0.1 if fault["kind"] == "reboot" else 1.0) * orbit_s
        times = {"start_s": start_s, "end_s": start_s + length_s}
        values["fault"] = [{"spacecraft": "chaser", **times, **fault}]
    return _with_hardware(random, values, 2e-3 if law == "waypoints" else 2e-4)


@dataclass(frozen=True)
class Outcome:
    law: str
    about: str
    range_m: float  # at the end
    range_error: float  # of the estimate then, as a share of it
    normalised_error: float  # the mean of the squared error over the variance
    within_3_sigma: float
    closest_keep_outs: float
    delta_v_m_s: float
    hazards: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return self.range_m < _ARRIVED_M and self.range_error < _RANGE_SHARE and not self.hazards

    def __str__(self) -> str:
        return (
            f"{self.law}, {self.about}: ends at {self.range_m:,.0f} m, known to "
            f"{self.range_error:.1%}; normalised error {self.normalised_error:.2f}; "
            f"{self.delta_v_m_s:.2f} m/s; {' '.join(self.hazards)}"
        )


def _features(values: Values) -> str:
    has = {
        "eclipses": "epoch" in values,
        "real forces": "forces" in values,
        "drag": "drag" in values,
        "nozzles": "attitude" in values,
        **{f"{fault['kind']} {fault.get('sensor', '')}": True for fault in values.get("fault", ())},
    }
    return ", ".join(name.strip() for name, is_there in has.items() if is_there) or "plain"


def fly(seed: int) -> Outcome:
    values = draw_mission(seed)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        flight = flockstep.run(values)
    summary, truth, tracks = flight.summary, flight.truth(), flight.telemetry("track")
    last, chaser = tracks[tracks["spacecraft"] == 0][-1], summary.spacecraft[0]
    ranges_m = np.linalg.norm(truth.position_m[:, 1] - truth.position_m[:, 0], axis=-1)
    range_m = float(np.interp(last["time_s"], truth.time_s, ranges_m))
    return Outcome(
        LAWS[seed % len(LAWS)],
        _features(values),
        range_m,
        abs(float(np.linalg.norm(last["position_m"])) / range_m - 1),
        chaser.navigation_normalised_error or 0.0,
        chaser.navigation_within_3_sigma or 0.0,
        (summary.min_separation_m or 0.0) / values["control"]["keep_out_m"],
        chaser.delta_v_m_s,
        tuple(hazard.kind for hazard in summary.hazards),
    )


def _spread(values: list[float], style: str) -> str:
    median, tail = statistics.median(values), float(np.quantile(values, 0.95))
    return f"median {median:{style}}, 95th percentile {tail:{style}}, worst {max(values):{style}}"


def main() -> int:
    outcomes = sweep(fly, parser_for(__doc__, has_nozzles=False).parse_args())
    for law in dict.fromkeys(one.law for one in outcomes):
        some = [one for one in outcomes if one.law == law]
        print(f"{law}: {pass_rate(some)}; m/s: {_spread([o.delta_v_m_s for o in some], '.2f')}")
    breaches = sum(bool({"breach", "collision"} & {*one.hazards}) for one in outcomes)
    closest = min(one.closest_keep_outs for one in outcomes)
    print(f"Breaches: {breaches}; the closest pass was {closest:.2f} keep-outs")
    print(f"Final error of the range: {_spread([o.range_error for o in outcomes], '.2%')}")
    print(f"Normalised error: {_spread([o.normalised_error for o in outcomes], '.2f')}")
    print(f"Within three sigmas: {statistics.mean(o.within_3_sigma for o in outcomes):.2%}")
    print(f"{pass_rate(outcomes)}, and {_PASS_SHARE:.0%} should")
    return int(breaches > 0 or sum(o.passed for o in outcomes) < _PASS_SHARE * len(outcomes))


if __name__ == "__main__":
    sys.exit(main())
