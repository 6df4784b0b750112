"""Random pairs on carrier phase, under real forces, thrusting, with cycle slips (docs/gnss.md).

python -m benchmarks.navigation.pairs FIRST_SEED COUNT
"""

import math
import sys
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

import flockstep
from flockstep.sim.astro import hill
from tests.hil.flights.sweep import log_uniform, low_orbit, parser_for, period_s, pick, sweep

SETTLE_S = 900.0  # from a cold start
MAX_RMS_M, MIN_WITHIN = 0.015, 0.95
# One wrong integer moves a fixed baseline by most of a wavelength, 19 cm.
WRONG_M, WRONG_SIGMAS, LASTING_S = 0.06, 4.0, 120.0


def mission(seed: int) -> dict[str, Any]:
    random = np.random.default_rng(seed)
    reference, apart_m = low_orbit(random), log_uniform(random, 100, 10_000)
    step_s = pick(random, 2.0, 5.0, 10.0, 10.0, 20.0, 30.0)
    helix_m, phase = random.uniform(0, 0.3) * apart_m, random.uniform(0, math.tau)
    slot = {"dlambda_m": apart_m * pick(random, -1, 1)}
    for vector in ("de", "di"):
        slot |= {
            f"{vector}x_m": helix_m * math.cos(phase),
            f"{vector}y_m": helix_m * math.sin(phase),
        }
    offset = {key: random.normal(0, min(0.05 * apart_m, 50)) for key in slot}
    degree = pick(random, 10, 20, 40)
    return {
        "seed": seed,
        "epoch": str(np.datetime64("2015-01-01T00:00:00") + int(random.integers(3 * 10**8))),
        "step_s": step_s,
        "duration_s": step_s * round(2 * period_s(reference) / step_s),
        "body": {"degree": degree, "order": degree},
        "forces": {"sun": True, "moon": True, "radiation_pressure": True},
        "drag": {
            "density_kg_m3": log_uniform(random, 1e-13, 3e-12),
            "altitude_m": 500e3,
            "scale_height_m": 65e3,
        },
        "reference": reference,
        "control": {"law": "mean-element", "policy": pick(random, "feedback", "fuel-optimal")},
        "gnss": {
            "code_noise_m": random.uniform(0.3, 1.0),
            "carrier_noise_m": random.uniform(0.001, 0.003),
            "frequencies": pick(random, 1, 2),
            "channels": pick(random, 10, 12, 12),
            "slips_per_hour": log_uniform(random, 1, 20),
        },
        "thruster": {
            "max_thrust_n": log_uniform(random, 0.02, 1.0),
            "scale_error": pick(random, 0.0, 0.02),
            "pointing_error_deg": pick(random, 0.0, 1.0),
        },
        "crosslink": {
            "loss": pick(random, 0.0, 0.0, 0.1),
            "delay_s": pick(random, 1, 1, 2) * step_s,
        },
        "requirements": {"settle_s": SETTLE_S},
        "spacecraft": [
            {"name": "a", "drag_area_m2": 1.0},
            {
                "name": "b",
                "drag_area_m2": random.uniform(0.8, 1.3),
                "slot": slot,
                "start_offset": offset,
            },
        ],
    }


@dataclass
class Outcome:
    what: str
    rms_m: float
    within: float
    fixed_share: float
    first_fix_s: float
    wrong_s: float  # the longest spell of a wrong fix
    own_rms_m: float
    own_within: float
    has_hazard: bool

    @property
    def passed(self) -> bool:
        is_sound = self.wrong_s < LASTING_S and not self.has_hazard
        return self.rms_m <= MAX_RMS_M and self.within >= MIN_WITHIN and is_sound

    def __str__(self) -> str:
        return (
            f"{self.what}: {1000 * self.rms_m:.1f} mm, {self.within:.1%} within 3 sigma; fixed at "
            f"{self.first_fix_s:.0f} s, then {self.fixed_share:.0%}; "
            f"wrong for {self.wrong_s:.0f} s; own orbit {self.own_rms_m:.2f} m, "
            f"{self.own_within:.0%}{'; a hazard' * self.has_hazard}"
        )


def longest_spell_s(times_s: np.ndarray, is_so: np.ndarray) -> float:
    edges = np.flatnonzero(np.diff(np.r_[False, is_so, False]))
    ends_s = np.r_[times_s, 2 * times_s[-1] - times_s[-2]]
    return float(np.max(ends_s[edges[1::2]] - times_s[edges[::2]], initial=0.0))


def flight_frame_states(flight: flockstep.Flight) -> np.ndarray:
    """Telemetry is in the flight's own axes, where `Flight.truth` is in GCRF."""
    return np.concatenate([rows[..., :6] for _, rows in flight._recording.truth_rows()])


def judge(values: dict[str, Any], what: str) -> Outcome:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        flight = flockstep.run(values)
    states = flight_frame_states(flight)
    step_s = values["step_s"]

    said = flight.telemetry("baseline")
    ticks = np.rint((said["time_s"] - said["age_s"]) / step_s).astype(int)
    true_m = states[ticks, said["subject"], :3] - states[ticks, said["spacecraft"], :3]
    errors_m = np.linalg.norm(said["position_m"] - true_m, axis=1)
    is_fixed = said["is_fixed"] == 1
    is_wrong = is_fixed & (errors_m > np.maximum(WRONG_M, WRONG_SIGMAS * said["sigma_m"]))
    pairs = said["spacecraft"] * 256.0 + said["subject"]

    own = flight.telemetry("gnss")
    own = own[own["time_s"] >= SETTLE_S]
    true = states[np.rint(own["time_s"] / step_s).astype(int), own["spacecraft"]]
    own_m = np.einsum("nij,nj->ni", hill.axes(true), own["position_m"] - true[:, :3])
    scored = [craft for craft in flight.summary.spacecraft if craft.navigation_rms_m is not None]
    return Outcome(
        what,
        math.sqrt(np.mean([craft.navigation_rms_m**2 for craft in scored])),
        np.mean([craft.navigation_within_3_sigma for craft in scored]),
        is_fixed[said["time_s"] >= SETTLE_S].mean(),
        said["time_s"][is_fixed].min(initial=math.inf),
        max(longest_spell_s(said["time_s"][pairs == p], is_wrong[pairs == p]) for p in set(pairs)),
        math.sqrt(3 * np.mean(own_m**2)),
        np.mean(np.abs(own_m) <= 3 * own["sigma_m"]),
        bool(flight.summary.hazards),
    )


def fly(seed: int) -> Outcome:
    values = mission(seed)
    link, apart_m = values["crosslink"], abs(values["spacecraft"][1]["slot"]["dlambda_m"])
    return judge(
        values,
        f"{apart_m:.0f} m, {('L1', 'L1 and L2')[values['gnss']['frequencies'] - 1]}, tick "
        f"{values['step_s']:g} s, delay {link['delay_s']:g} s, loss {link['loss']:g}, "
        f"{values['control']['policy']}",
    )


def main() -> int:
    outcomes = sweep(fly, parser_for(__doc__, has_nozzles=False).parse_args())

    def column(name: str) -> np.ndarray:
        return np.array([getattr(outcome, name) for outcome in outcomes])

    rms_mm, within = 1000 * column("rms_m"), column("within")
    print(
        f"{sum(column('passed'))} of {len(outcomes)} meet every target\n"
        f"relative error: {math.sqrt(np.mean(rms_mm**2)):.1f} mm RMS over all; median "
        f"{np.median(rms_mm):.1f}, worst {rms_mm.max():.1f}; {sum(rms_mm <= 5)} within 5 mm\n"
        f"within three sigmas: {within.mean():.2%}; worst {within.min():.1%}\n"
        f"first fixed after {np.median(column('first_fix_s')):.0f} s in the median, "
        f"{column('first_fix_s').max():.0f} s at worst; "
        f"then {column('fixed_share').mean():.1%} fixed\n"
        f"wrong fixes: in {sum(column('wrong_s') > 0)}, "
        f"for at most {column('wrong_s').max():.0f} s\n"
        f"own orbit: median {np.median(column('own_rms_m')):.2f} m RMS, worst "
        f"{column('own_rms_m').max():.2f}; {column('own_within').mean():.1%} within three sigmas"
    )
    return int(not all(column("passed")))


if __name__ == "__main__":
    sys.exit(main())
