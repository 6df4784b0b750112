"""From how many random starts does the ring form? The table of docs/ring.md.

A start counts if the flight meets every requirement of its scenario. The paper's law has three
orbits for that, and the default law only 3,000 s.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any

import numpy as np

from flockstep.ground.flight.runner import fly, scenario_warnings
from flockstep.hil.fleet import InProcessFleet
from flockstep.sim.missions.graph import is_robust
from flockstep.sim.missions.loading import load_scenario

Changes = dict[str, Any]
LIES = ("constant", "offset", "drifting", "random", "stealthy", "two-faced", "non-finite")
QUICKLY = {"duration_s": 3000.0, "requirements.settle_s": 2500.0}
PAPER = {"control.ring.phase_law": "paper"}
NO_FILTER = {"control.tolerated_faults": 0}


def papers_lies(random: np.random.Generator) -> Changes:
    """Each liar's point is drawn anew, up to 100 km off on each axis."""
    keys = ("radial_m", "along_track_m", "cross_track_m")
    return {f"fault.{n}.offset.{key}": random.uniform(0, 1e5) for n in (0, 1) for key in keys}


def sparse_graph(random: np.random.Generator, size: int = 14) -> Changes:
    """A directed graph that is 5-robust, and would not be with any one link fewer."""
    hears = ~np.eye(size, dtype=bool)
    for receiver, sender in random.permutation(np.argwhere(hears)):
        hears[receiver, sender] = False
        hears[receiver, sender] = not is_robust(hears, 5)
    names = [f"sc{n + 1}" for n in range(size)]
    return {
        "spacecraft": [{"name": name} for name in names],
        "crosslink.links": [[names[s], names[r]] for r, s in np.argwhere(hears)],
    }


def hostile(random: np.random.Generator) -> Changes:
    """Any two kinds of lie, of any size, on a sparse graph with delay and loss."""
    lies: Changes = {}
    for n in (0, 1):
        radial_m, along_track_m = random.normal(0, 10 ** random.uniform(1, 5), 2).tolist()
        lies[f"fault.{n}.kind"] = str(random.choice(LIES))
        lies[f"fault.{n}.offset"] = {"radial_m": radial_m, "along_track_m": along_track_m}
    return {**sparse_graph(random), **lies, "crosslink.delay_s": 6.0, "crosslink.loss": 0.2}


def weakest_thruster(random: np.random.Generator) -> Changes:
    """Starts of any size, with the least thrust that draws no warning, and time to use it."""
    changes: Changes = {
        "seed": int(random.integers(2**32)),
        "duration_s": 60_000.0,
        "requirements": {"final_error_m": 1.0},
        "thruster": {},
        "control.ring.start_about": str(random.choice(["place", "centre"])),
        "control.ring.start_spread_m": 10 ** random.uniform(1.5, 3),
        "control.ring.start_spread_m_s": 10 ** random.uniform(-1.5, 0),
        "thruster.max_thrust_n": 0.001,
    }
    while scenario_warnings(load_scenario("ring-realistic", changes)):
        changes["thruster.max_thrust_n"] *= 1.1
    return changes


CASES: dict[str, tuple[str, Callable[[np.random.Generator], Changes]]] = {
    "consensus, F = 2, no liars": ("ring", lambda _: {}),
    "consensus, F = 2, liars": ("ring-liars", papers_lies),
    "consensus, F = 0, no liars": ("ring", lambda _: NO_FILTER),
    "consensus, F = 0, liars": ("ring-liars", lambda r: papers_lies(r) | NO_FILTER),
    "consensus, F = 2, sparse graph, no liars": ("ring", sparse_graph),
    "consensus, F = 2, sparse graph, any liars": ("ring-liars", hostile),
    "paper, F = 2, no liars": ("ring", lambda _: PAPER),
    "paper, F = 2, liars": ("ring-liars", lambda r: papers_lies(r) | PAPER),
    "paper, F = 0, no liars": ("ring", lambda _: PAPER | NO_FILTER),
    "paper, F = 0, liars": ("ring-liars", lambda r: papers_lies(r) | PAPER | NO_FILTER),
    "realistic": ("ring-realistic", lambda _: {}),
    "weakest thruster": ("ring-realistic", weakest_thruster),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--starts", type=int, default=300)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--only", default="", help="fly the cases whose name holds this text")
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.starts)
    for case, (name, changes_for) in CASES.items():
        if options.only not in case:
            continue
        missed, worst = [], {}
        for seed in seeds:
            changes = {"seed": seed, **changes_for(np.random.default_rng(seed))}
            changes |= QUICKLY if case.startswith("consensus") else {}
            scenario = load_scenario(name, changes)
            summary = fly(scenario, InProcessFleet(len(scenario.spacecraft)))
            if not summary.passed:
                missed.append(seed)
            for verdict in summary.requirements:
                worst.setdefault(verdict.requirement, []).append(verdict.measured)
        print(f"{case}: {len(seeds) - len(missed)} of {len(seeds)}; first misses {missed[:5]}")
        for requirement, values in worst.items():
            least, median, most = np.percentile(np.array(values, float), [0, 50, 100])
            print(f"    {requirement}: {least:.3g} to {most:.3g}, median {median:.3g}", flush=True)


if __name__ == "__main__":
    main()
