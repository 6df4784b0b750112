"""Random crosslinks that pass the load check, each flown with and without colluding liars.

python -m tests.hil.flights.crosslinks FIRST_SEED COUNT [--jobs N] [--policy POLICY]
"""

import functools
import itertools
import math
import statistics
from dataclasses import dataclass
from typing import get_args

import numpy as np

from flockstep.sim.missions import mission_for
from flockstep.sim.missions.graph import hearing
from flockstep.sim.missions.link_checks import consensus_warnings
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.model import MAX_DELAY_TICKS, LieKind
from tests.hil.flights.sweep import (
    ELEMENT_KEYS,
    POLICIES,
    log_uniform,
    low_orbit,
    nested_helices,
    parser_for,
    pass_rate,
    period_s,
    pick,
    sweep,
    worst_error_m,
)
from tests.support import summary_of

CONVERGED_M, FUEL_RATIO = 10.0, 1.25
MAX_OFFSET_M = (20, 400, 100, 100, 100, 100)
SPARE_ORBITS = 10
# A seed's F and kind of graph. Only with F = 0 can a ring or a tree pass the check.
FAMILIES = (
    *((0, kind) for kind in ("one-way ring", "tree", "circulant", "sparse")),
    *itertools.product((1, 2), ("circulant", "sparse", "dense")),
)


def growing_graphs(random, kind, size):
    """Sets of (sender, receiver), each holding the one before, up to the complete graph."""
    pairs = list(itertools.permutations(range(size), 2))
    if kind in ("one-way ring", "circulant"):
        strides = np.arange(1, size)
        if kind == "circulant" and random.random() < 0.5:
            random.shuffle(strides)
        for count in range(1 if kind == "one-way ring" else 2, size):
            yield {(n, (n + stride) % size) for n in range(size) for stride in strides[:count]}
        return
    links = set()
    if kind == "tree":
        links = {(random.integers(max(0, n - 3), n), n) for n in range(1, size)}
        links |= pick(random, set(), {(receiver, sender) for sender, receiver in links})
    elif kind == "dense":
        density = random.uniform(0.7, 1)
        links = {pair for pair in pairs if random.random() < density}
    yield links
    # One more sender for each receiver at a time, so that none hears many more than it must.
    senders = [random.permutation([m for m in range(size) if m != n]) for n in range(size)]
    for column in np.transpose(senders):
        links = links | set(zip(column, range(size), strict=True))
        yield links


def draw_weights(random, kind, size, tolerated):
    weights = pick(random, np.ones(size), np.exp(random.uniform(-1, 1, size)))
    # Some only follow, as far as F allows. They relay nothing, so would cut a ring or a tree.
    if kind not in ("one-way ring", "tree") and random.random() < 0.2:
        followers = min(size // 4, size - (4 * tolerated + 1))
        weights[size - followers :] = 0
    return weights.tolist()


def averaging_rounds(scenario):
    """How many rounds of weighted averaging leave 1% of any disagreement on this graph.

    Each round is shortened by the share of neighbours that W-MSR drops.
    """
    weights = np.array([craft.weight for craft in scenario.spacecraft])
    heard, stay = hearing(scenario) * weights, np.eye(len(weights))
    average = (heard + stay * weights) / (heard.sum(1) + weights)[:, None]
    dropped = 2 * scenario.control.tolerated_faults / np.maximum(1, (heard > 0).sum(1))
    step = average + dropped[:, None] * (stay - average)
    mixed, rounds = stay, 0
    while np.abs(mixed[:, None] - mixed).sum(2).max() / 2 > 0.01:
        mixed, rounds = step @ mixed, rounds + 1
    return rounds


def draw_liars(random, fleet, tolerated):
    """They collude: all tell the same lie, from the start."""
    voters = [craft["name"] for craft in fleet if craft["weight"]]
    count = pick(random, tolerated, tolerated, min(1, tolerated))
    lie_m = log_uniform(random, 30, 10_000) * random.normal(size=6) * (0.05, 1, 0.5, 0.5, 0.5, 0.5)
    lie = {
        "kind": pick(random, *get_args(LieKind)),
        "offset": dict(zip(ELEMENT_KEYS, lie_m.tolist(), strict=True)),
    }
    return [{"spacecraft": name, **lie} for name in random.permutation(voters)[:count].tolist()]


def draw(seed, policy="feedback"):
    """The scenario, with its liars. No choice looks at a flight."""
    random = np.random.default_rng(seed)
    tolerated, kind = FAMILIES[seed % len(FAMILIES)]
    size = int(random.integers(max(3, 4 * tolerated + 1), 17))
    reference, step_s = low_orbit(random), float(random.integers(20, 61))
    slots = nested_helices(size, random.uniform(50, 100), math.pi / 2)
    offsets_m = (random.uniform(-1, 1, (size, 6)) * MAX_OFFSET_M).tolist()
    fleet = [
        {
            "name": f"s{n}",
            "weight": weight,
            "slot": slots[n],
            "start_offset": dict(zip(ELEMENT_KEYS, offsets_m[n], strict=True)),
        }
        for n, weight in enumerate(draw_weights(random, kind, size, tolerated))
    ]
    long_ticks = min(MAX_DELAY_TICKS, round(log_uniform(random, 6, 3 * MAX_DELAY_TICKS)))
    delay_s = step_s * (long_ticks if random.random() < 0.2 else int(random.integers(1, 6)))
    crosslink = {"delay_s": delay_s, "loss": pick(random, 0.0, *random.uniform(0, 0.3, 3).tolist())}
    scenario = {
        "name": f"crosslink-{seed}",
        "description": kind,
        "seed": seed,
        "step_s": step_s,
        "duration_s": step_s,
        "reference": reference,
        "control": {"policy": policy, "tolerated_faults": tolerated},
        "thruster": {"max_thrust_n": log_uniform(random, 0.01, 1)},
        "crosslink": crosslink,
        "spacecraft": fleet,
        "fault": draw_liars(random, fleet, tolerated),
    }
    for links in growing_graphs(random, kind, size):
        crosslink["links"] = [[f"s{sender}", f"s{receiver}"] for sender, receiver in sorted(links)]
        if not consensus_warnings(mission_for(checked := load_scenario(scenario))):
            break
    else:
        raise AssertionError(f"seed {seed}: even the complete graph fails the load check")

    # A round is the time to hear of a change and to follow it: an orbit, or the default horizon.
    orbit_s = period_s(reference)
    horizon_s = 2 * orbit_s
    round_s = delay_s + (orbit_s if policy == "feedback" else horizon_s)
    horizons = math.ceil((averaging_rounds(checked) * round_s + SPARE_ORBITS * orbit_s) / horizon_s)
    # The planner promises the slot at its deadlines, and not between them.
    settle_s = (horizons + (policy == "fuel-optimal")) * horizon_s
    requirements = {"max_error_m": CONVERGED_M, "settle_s": settle_s}
    return scenario | {"duration_s": (horizons + 1) * horizon_s, "requirements": requirements}


@dataclass
class Outcome:
    scenario: dict
    with_liars: object
    without_liars: object

    @property
    def error_m(self):
        """The worst of any honest spacecraft, in either flight: over the last two orbits, or at the last deadline."""
        return max(worst_error_m(self.with_liars), worst_error_m(self.without_liars))

    @property
    def fuel_m_s(self):
        """What the honest spacecraft spend in all with the liars, and the same ones without."""
        honest = [n for n, craft in enumerate(self.with_liars.spacecraft) if not craft.faulty]
        flights = (self.with_liars, self.without_liars)
        return [sum(flight.spacecraft[n].delta_v_m_s for n in honest) for flight in flights]

    @property
    def ratio(self):
        with_m_s, without_m_s = self.fuel_m_s
        return with_m_s / without_m_s if without_m_s else math.inf

    @property
    def passed(self):
        return self.error_m <= CONVERGED_M and self.ratio <= FUEL_RATIO

    def __str__(self):
        scenario = self.scenario
        fleet, crosslink, liars = scenario["spacecraft"], scenario["crosslink"], scenario["fault"]
        flown = f"{worst_error_m(self.without_liars):.1f} m off for {self.fuel_m_s[1]:.2f} m/s"
        if liars:
            flown += (
                f", or {worst_error_m(self.with_liars):.1f} m for {self.ratio:.2f} times that "
                f"with {len(liars)} {liars[0]['kind']}"
            )
        weights = "equal" if all(craft["weight"] == 1 for craft in fleet) else "unequal"
        return (
            f"{self.with_liars.stopped or self.without_liars.stopped or flown}; "
            f"{scenario['description']} of {len(fleet)}, {len(crosslink['links'])} links, "
            f"F = {scenario['control']['tolerated_faults']}, {weights} weights, "
            f"delay {crosslink['delay_s'] / scenario['step_s']:.0f} x {scenario['step_s']:.0f} s, "
            f"loss {crosslink['loss']:.2f}, i {scenario['reference']['i_deg']:.1f} deg, "
            f"{scenario['duration_s'] / period_s(scenario['reference']):.0f} orbits"
        )


def fly_crosslink(seed, policy="feedback"):
    scenario = draw(seed, policy)
    without_liars = summary_of(scenario | {"fault": []})
    return Outcome(
        scenario, summary_of(scenario) if scenario["fault"] else without_liars, without_liars
    )


def main():
    parser = parser_for(__doc__, has_nozzles=False)
    parser.add_argument("--policy", choices=POLICIES, default="feedback")
    arguments = parser.parse_args()
    outcomes = sweep(functools.partial(fly_crosslink, policy=arguments.policy), arguments)
    converged = sum(outcome.error_m <= CONVERGED_M for outcome in outcomes)
    print(f"{arguments.policy}: {pass_rate(outcomes)}; {converged} converge")
    if ratios := [outcome.ratio for outcome in outcomes if outcome.scenario["fault"]]:
        print(
            f"fuel in the {len(ratios)} with liars, over that without: "
            f"median {statistics.median(ratios):.2f}, worst {max(ratios):.2f}"
        )


if __name__ == "__main__":
    main()
