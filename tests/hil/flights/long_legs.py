"""Tours with legs of half an orbit to four, drawn at random and flown in the truth.

python -m tests.hil.flights.long_legs FIRST_SEED COUNT
"""

import collections
import math
import sys
import warnings
from dataclasses import dataclass

import numpy as np

import flockstep
from flockstep.errors import InputError
from flockstep.ground.planning.tours import tour_through
from tests.hill_equations import SINGULAR_RAD, nearest_reachable_m

MARGIN_M = 30.0


@dataclass(frozen=True)
class Outcome:
    seed: int
    ending: str  # arrived, refused at load, or the event that ended it
    miss_m: float = 0.0  # the worst, at any waypoint, beyond the rounding of its corner
    delta_v_m_s: float = 0.0
    planned_m_s: float = 0.0  # by impulses, in the linear model
    clearance_m: float = math.inf
    spare_m: float = 0.0  # by which the plan clears the sphere, its margin and the rounding


def draw(seed):
    """A scenario, and its planned delta-v. Two legs in three are at or near a singular time."""
    random = np.random.default_rng([seed, 7])
    a_m, step_s = 6378137 + random.uniform(400e3, 800e3), float(random.choice([5, 10, 30]))
    rate_rad_s, size_m = math.sqrt(3.986004415e14 / a_m**3), 10 ** random.uniform(2.3, 3.3)
    points_m, times_s = [random.normal(0, size_m, 3) * [0.3, 1, 0.3 * random.integers(2)]], []
    for _ in range(random.integers(1, 4)):
        angle = random.uniform(math.pi, 8 * math.pi)
        point_m = random.normal(0, size_m, 3) * [0.3, 1, 0.3]
        if random.random() < 2 / 3:
            angle = random.choice(SINGULAR_RAD)
            if random.random() < 0.8:  # a point that some coast does reach then
                point_m = nearest_reachable_m(points_m[-1], point_m, angle)
            angle += random.choice([0, -1, 1]) * 10 ** random.uniform(-2.5, -0.5)
        points_m.append(point_m)
        times_s.append(step_s * round(angle / rate_rad_s / step_s))
    planned = tour_through(rate_rad_s, np.array(points_m), np.array(times_s))
    nearest_m = np.linalg.norm(planned.legs(rate_rad_s).paths_m(2000), axis=-1).min()
    thrust_n = float(random.choice([1, 10, 1000]))
    # A burn rounds its corner by |dv| B / 8. The tour's last stop begins before the waypoint.
    rounding_m = planned.impulses_m_s**2 * 100 / thrust_n / 8
    waypoints = [
        {"position_m": point_m.tolist(), "duration_s": time_s}
        for point_m, time_s in zip(points_m[1:], times_s, strict=True)
    ]
    law = {
        "tour": [{"spacecraft": "chaser", "waypoints": waypoints}],
        "spheres": [
            {"keep": "out", "radius_m": random.uniform(0.2, 1.1) * max(1, nearest_m - MARGIN_M)}
        ],
        "margin_m": MARGIN_M,
        "idle": "hover",
    }
    scenario = {
        "seed": seed,
        "step_s": step_s,
        "duration_s": sum(times_s)
        + step_s * math.ceil(planned.impulses_m_s[-1] * 100 / thrust_n / step_s),
        "reference": {
            "a_m": a_m,
            "e": float(random.choice([0, 0, 0.001, 0.005])),
            "i_deg": random.uniform(0, 100),
            "mean_anomaly_deg": random.uniform(0, 360),
        },
        "control": {"law": "waypoints", "waypoints": law},
        "thruster": {"max_thrust_n": thrust_n},
        "spacecraft": [{"name": "chaser", "hill_position_m": points_m[0].tolist()}],
    }
    if random.random() < 0.5:
        scenario["sensors"] = {
            "relative_position_noise_m": 0.1,
            "relative_velocity_noise_m_s": 2e-4,
        }
    spare_m = nearest_m - law["spheres"][0]["radius_m"] - MARGIN_M - rounding_m.max()
    return scenario, float(planned.impulses_m_s.sum()), rounding_m[1:], spare_m


def fly(seed):
    scenario, planned_m_s, rounding_m, spare_m = draw(seed)
    try:
        with warnings.catch_warnings(action="ignore"):
            flight = flockstep.run(scenario)
    except InputError as error:
        if "is singular" not in str(error):
            raise
        return Outcome(seed, "refused at load")
    summary, measures = flight.summary, flight.telemetry("measures")
    refusals = [
        name for name in summary.events if name.startswith("leg_") and name != "leg_started"
    ]
    waypoints = scenario["control"]["waypoints"]["tour"][0]["waypoints"]
    due = np.isin(measures["time_s"], np.cumsum([one["duration_s"] for one in waypoints]))
    assert due.sum() == len(waypoints)
    started = summary.events.get("leg_started", 0)
    return Outcome(
        seed,
        refusals[0] if refusals else "arrived",
        float((measures["error_m"][due] - rounding_m).max()),
        summary.spacecraft[0].delta_v_m_s,
        planned_m_s,
        float(measures["clearance_m"].min()) if started else math.inf,
        float(spare_m),
    )


def main(first_seed, count):
    outcomes = [fly(seed) for seed in range(first_seed, first_seed + count)]
    print(dict(collections.Counter(one.ending for one in outcomes)))
    print("Least clearance:", min(outcomes, key=lambda one: one.clearance_m))
    spares_m = [one.spare_m for one in outcomes if one.ending == "leg_unsafe"]
    print("Refused as unsafe with over 20 m to spare in the plan:", sum(m > 20 for m in spares_m))
    arrived = [one for one in outcomes if one.ending == "arrived"]
    for title, measure in (
        ("Miss, m", lambda one: one.miss_m),
        ("Delta-v over the plan's", lambda one: one.delta_v_m_s / one.planned_m_s),
        ("Delta-v beyond the plan's, m/s", lambda one: one.delta_v_m_s - one.planned_m_s),
    ):
        shares = np.percentile([measure(one) for one in arrived], [50, 90, 100])
        print(f"{title}: median, 90% and worst are {shares.round(2)}")
        print(*sorted(arrived, key=measure)[-3:], sep="\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
