"""What the random benchmarks share: their command line, their processes and their draws."""

import argparse
import math
from concurrent.futures import ProcessPoolExecutor

MU_M3_S2, RADIUS_M = 3.986004415e14, 6378136.3
ELEMENT_KEYS = ("da_m", "dlambda_m", "dex_m", "dey_m", "dix_m", "diy_m")
POLICIES = ("feedback", "fuel-optimal")
AGILITY = {"max_rate_deg_s": 1.0, "max_acceleration_deg_s2": 0.1}
LAYOUTS = {
    "one": [[1, 0, 0]],
    "canted": [[3, 1, 1], [3, -1, 1], [3, 1, -1], [3, -1, -1]],
    "six": [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]],
}


def with_nozzles(scenario, layout):
    """On spacecraft that turn at 1 deg/s and 0.1 deg/s2. None leaves the thrusters steerable."""
    if layout is None:
        return scenario
    thruster = scenario.get("thruster", {}) | {"directions": LAYOUTS[layout]}
    return scenario | {"attitude": AGILITY, "thruster": thruster}


def parser_for(description, has_nozzles=True, **leading_choices):
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    for name, choices in leading_choices.items():
        parser.add_argument(name, choices=choices)
    parser.add_argument("first_seed", type=int)
    parser.add_argument("count", type=positive)
    parser.add_argument("--jobs", type=positive, default=1, help="processes (default 1)")
    parser.add_argument("--all", action="store_true", help="print the passes too")
    if has_nozzles:
        parser.add_argument("--nozzles", choices=LAYOUTS, help="fixed ones (default: steerable)")
    return parser


def positive(text):
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def each_seed(fly, arguments):
    """Each seed with what `fly` makes of it, in order."""
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.count)
    if arguments.jobs == 1:
        yield from zip(seeds, map(fly, seeds), strict=True)
    else:
        with ProcessPoolExecutor(arguments.jobs) as pool:
            yield from zip(seeds, pool.map(fly, seeds), strict=True)


def sweep(fly, arguments):
    """The outcomes of all the seeds. Each failure is printed as it comes."""
    outcomes = []
    for seed, outcome in each_seed(fly, arguments):
        outcomes.append(outcome)
        if arguments.all or not outcome.passed:
            print(f"seed {seed}: {'' if outcome.passed else 'FAILS '}{outcome}", flush=True)
    return outcomes


def pass_rate(outcomes):
    passed = sum(outcome.passed for outcome in outcomes)
    return f"{passed} of {len(outcomes)} pass ({passed / len(outcomes):.1%})"


def pick(random, *options):
    return options[random.integers(len(options))]


def log_uniform(random, low, high):
    return math.exp(random.uniform(math.log(low), math.log(high)))


def low_orbit(random):
    """A `[reference]` 450 to 800 km up. One in ten is at or near the equator, either way round."""
    i_deg = random.uniform(0, 180)
    if random.random() < 0.1:
        off_deg = pick(random, 0.0, random.uniform(0, 2))
        i_deg = pick(random, off_deg, 180 - off_deg)
    return {
        "a_m": RADIUS_M + random.uniform(450e3, 800e3),
        "e": pick(random, 0.0, random.uniform(0, 0.002), random.uniform(0, 0.005)),
        "i_deg": i_deg,
        **{key: random.uniform(0, 360) for key in ("raan_deg", "argp_deg", "mean_anomaly_deg")},
    }


def period_s(reference):
    return math.tau * math.sqrt(reference["a_m"] ** 3 / MU_M3_S2)


def nested_helices(size, spacing_m, phase_rad):
    """Slots whose eccentricity and inclination vectors are parallel, so passively safe."""
    x, y = math.cos(phase_rad), math.sin(phase_rad)
    radii_m = [(n - (size - 1) // 2) * spacing_m for n in range(size)]
    return [{"dex_m": r * x, "dey_m": r * y, "dix_m": r * x, "diy_m": r * y} for r in radii_m]


def worst_error_m(summary):
    """Of a flight whose only requirement is a limit on `error_m`. Infinite if it stopped."""
    (verdict,) = summary.requirements
    return math.inf if summary.stopped or verdict.measured is None else verdict.measured
