"""Random formations kept under the real forces, each against what those forces do to it unaided.

python -m tests.hil.flights.real_world FIRST_SEED COUNT [--jobs N] [--policy POLICY] [--kind KIND]
"""

import functools
import math
import statistics
import warnings
from dataclasses import dataclass

import numpy as np

import flockstep
from flockstep.sim.astro.bodies import BODIES
from flockstep.sim.astro.frames import turned
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from tests.hil.flights.sweep import (
    POLICIES,
    log_uniform,
    low_orbit,
    nested_helices,
    parser_for,
    pass_rate,
    pick,
    sweep,
    worst_error_m,
)
from tests.support import summary_of

ERROR_RATIO, ERROR_ALLOWANCE_M = 2.0, 10.0
FUEL_RATIO, ALLOWANCE_M_AN_ORBIT = 2.5, 3.0
MASS_KG = 100.0
NOISE = {"position_noise_m": 2.0, "velocity_noise_m_s": 0.015}


def angles(random):
    return {key: random.uniform(0, 360) for key in ("raan_deg", "argp_deg", "mean_anomaly_deg")}


def helices(random, low_m, high_m):
    phase_rad = pick(random, math.pi / 2, -math.pi / 2, random.uniform(0, math.tau))
    return nested_helices(int(random.integers(2, 5)), log_uniform(random, low_m, high_m), phase_rad)


def low_helix(random):
    return "earth", low_orbit(random), helices(random, 150, 1000), 45


def train(random):
    gap_m = log_uniform(random, 2e3, 200e3)
    slots = [{"dlambda_m": n * gap_m} for n in range(int(random.integers(2, 5)))]
    return "earth", low_orbit(random), slots, 45


def high_circle(random):
    a_m, i_deg = pick(random, (42_166e3, 0.0), (42_166e3, random.uniform(0, 15)), (26_560e3, 55.0))
    reference = {"a_m": a_m, "e": pick(random, 0.0, 3e-4), "i_deg": i_deg, **angles(random)}
    return "earth", reference, helices(random, 500, 10e3), 30


def high_ellipse(random):
    e = random.uniform(0.6, 0.83)
    a_m = (6378e3 + random.uniform(700e3, 1500e3)) / (1 - e)
    reference = {"a_m": a_m, "e": e, "i_deg": random.uniform(5, 120), **angles(random)}
    return "earth", reference, helices(random, 100, 1000)[:2], 20


def low_about(name, low_m, high_m, random):
    a_m = BODIES[name].radius_m + random.uniform(low_m, high_m)
    reference = {"a_m": a_m, "e": random.uniform(0, 0.01), "i_deg": random.uniform(0, 180)}
    in_line = [{}, {"dlambda_m": log_uniform(random, 1e3, 100e3)}]
    return name, reference | angles(random), pick(random, in_line, helices(random, 200, 2000)), 35


KINDS = {
    "low-helix": low_helix,
    "train": train,
    "high-circle": high_circle,
    "high-ellipse": high_ellipse,
    "moon": functools.partial(low_about, "moon", 80e3, 300e3),
    "mars": functools.partial(low_about, "mars", 250e3, 600e3),
}


def draw(seed, policy="feedback", kind=None):
    """The scenario. A seed is the same formation under either policy."""
    random = np.random.default_rng(seed)
    kind = kind or list(KINDS)[seed % len(KINDS)]
    body, reference, slots, orbits = KINDS[kind](random)
    period_s = math.tau / BODIES[body].mean_motion_rad_s(reference["a_m"])
    step_s = round(period_s * (1 - reference["e"]) / random.uniform(100, 250))
    area_m2, leader = log_uniform(random, 0.3, 2), pick(random, None, 0)
    fleet = [
        {
            "name": f"s{n}",
            "mass_kg": MASS_KG,
            "weight": float(leader in (None, n)),
            "slot": slot,
            "drag_area_m2": area_m2 * random.uniform(0.95, 1.05),
            "radiation_area_m2": 2 * area_m2 * random.uniform(0.85, 1.15),
        }
        for n, slot in enumerate(slots)
    ]
    degree = int(pick(random, 8, 20, 40))
    air = {
        "model": "nrlmsise-00",
        "f107": random.uniform(70, 200),
        "ap": log_uniform(random, 3, 50),
    }
    noise_share = pick(random, 0.0, 1.0) * (5700 / period_s)
    return {
        "name": f"{kind}-{seed}",
        "seed": seed,
        "epoch": str(np.datetime64("2005-01-01T00:00:00") + int(random.uniform(0, 6.5e8))),
        "step_s": step_s,
        "duration_s": 2 * (orbits // 2) * period_s,
        "body": {"name": body, "degree": degree, "order": degree},
        "forces": {"sun": True, "moon": body != "mars", "radiation_pressure": True},
        **({"drag": air} if body == "earth" else {}),
        "reference": reference,
        "control": {"policy": policy},
        "sensors": NOISE | {"velocity_noise_m_s": noise_share * 0.015} if noise_share else {},
        "thruster": {"max_thrust_n": MASS_KG * log_uniform(random, 1e-4, 1e-2)},
        "requirements": {"limit": [{"measure": "error_m", "statistic": "rms", "at_most": 1e9}]},
        "spacecraft": fleet,
    }


@functools.cache
def unaided(seed, kind, orbits=4):
    """What the forces do to the formation, when it drifts from its slots.

    Returns the RMS of the relative elements about their trend, which no thrifty law can remove,
    and the least delta-v that would undo the trends, by the bounds of Chernick and D'Amico (2018).
    """
    scenario = draw(seed, kind=kind)
    mission = mission_for(load_scenario(scenario))
    orbit, rate_rad_s = mission.orbit, mission.orbit.mean_motion_rad_s
    drift = scenario | {"control": {"law": "none"}}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        truth = flockstep.run(drift).truth()
    states = np.concatenate([truth.position_m, truth.velocity_m_s], -1)
    relative_m = orbit.relative_elements(
        truth.time_s[:, None], turned(mission.scenario.flight_axes, states)
    )
    apart_m = orbit.unwrap((relative_m - relative_m[:, :1]).reshape(-1, 6)).reshape(states.shape)
    apart_m -= np.average(apart_m, 1, mission.scenario.weights, keepdims=True)
    each = round(math.tau / rate_rad_s / scenario["step_s"])
    first_m = apart_m[: orbits * each].reshape(orbits * each, -1)
    x = np.linspace(-1, 1, len(first_m))
    trend_m = np.polynomial.polynomial.polyval(x, np.polynomial.polynomial.polyfit(x, first_m, 2)).T
    ripple_m = np.sqrt(np.square(first_m - trend_m).mean(0).reshape(-1, 6).sum(1)).max()
    count = len(apart_m) // each
    means_m = apart_m[: count * each].reshape(count, each, -1, 6).mean(1)
    da, _, dex, dey, dix, diy = np.moveaxis(np.diff(means_m[::orbits], axis=0), -1, 0)
    least_m = np.hypot(np.maximum(abs(da), np.hypot(dex, dey)) / 2, np.hypot(dix, diy)).mean(0)
    return float(ripple_m), float(rate_rad_s * least_m.max() * count / orbits)


@dataclass
class Outcome:
    scenario: dict
    flown: object
    ripple_m: float
    least_m_s: float

    @property
    def fuel_m_s(self):
        return max(craft.delta_v_m_s for craft in self.flown.spacecraft)

    @property
    def rate_rad_s(self):
        body = BODIES[self.scenario["body"]["name"]]
        return body.mean_motion_rad_s(self.scenario["reference"]["a_m"])

    @property
    def error_share(self):
        return worst_error_m(self.flown) / (ERROR_RATIO * self.ripple_m + ERROR_ALLOWANCE_M)

    @property
    def fuel_share(self):
        orbits = self.scenario["duration_s"] * self.rate_rad_s / math.tau
        allowance_m_s = ALLOWANCE_M_AN_ORBIT * self.rate_rad_s * orbits
        return self.fuel_m_s / (FUEL_RATIO * self.least_m_s + allowance_m_s)

    @property
    def passed(self):
        return self.flown.stopped is None and max(self.error_share, self.fuel_share) <= 1

    def __str__(self):
        scenario, reference = self.scenario, self.scenario["reference"]
        slot = scenario["spacecraft"][-1]["slot"]
        return (
            f"{scenario['name']}: {self.flown.stopped or f'{worst_error_m(self.flown):.1f} m RMS'} "
            f"(ripple {self.ripple_m:.1f}), {self.fuel_m_s:.4f} m/s (least {self.least_m_s:.4f}); "
            f"slot {math.hypot(*slot.values()):,.0f} m, e {reference['e']:.2f}, "
            f"i {reference['i_deg']:.0f} deg, {'noisy' if scenario['sensors'] else 'perfect'}"
            + "".join(f"; {concern}" for concern in self.flown.concerns)
        )


def fly_real(seed, policy="feedback", kind=None):
    scenario = draw(seed, policy, kind)
    return Outcome(scenario, summary_of(scenario), *unaided(seed, kind))


def main():
    parser = parser_for(__doc__)
    parser.add_argument("--policy", choices=POLICIES, help="default: each seed under both")
    parser.add_argument("--kind", choices=KINDS, help="default: each in turn")
    arguments = parser.parse_args()
    for policy in [arguments.policy] if arguments.policy else POLICIES:
        outcomes = sweep(functools.partial(fly_real, policy=policy, kind=arguments.kind), arguments)
        for kind in KINDS:
            if some := [o for o in outcomes if o.scenario["name"].startswith(kind)]:
                print(
                    f"{policy}, {kind}: {pass_rate(some)}; median "
                    f"{statistics.median(o.error_share for o in some):.2f} of the error allowed, "
                    f"and {statistics.median(o.fuel_share for o in some):.2f} of the fuel"
                )


if __name__ == "__main__":
    main()
