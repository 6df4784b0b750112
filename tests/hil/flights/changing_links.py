"""Random missions under every law, on links that come and go (docs/swarms.md).

python -m tests.hil.flights.changing_links {healthy,conflicts,drag,drag-liars} FIRST_SEED COUNT

Each is held to the same mission on radios of any range, with a relay.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from flockstep.errors import InputError
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.link_checks import links_are_accepted, range_warnings
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.missions.reach import distances_m2, reach_of
from tests.hil.flights import conflicts, drag_phasing, healthy, sweep
from tests.support import honest, summary_of

ALARMS = ("neighbour_untracked", "aborted", "state_disbelieved", "navigation_uncertain")
UNLIMITED = {"crosslink.relay": True, "crosslink.range_m": 1e12}


def draw_healthy(seed, random):
    """The range is one of the distances between its spacecraft, more or less."""
    values = healthy.random_mission(seed)
    values["control"]["keep_out_m"] = 50
    stages = reach_of(mission_for(load_scenario(values))).stages
    apart_m = np.sqrt([distances_m2(states[:, :3]) for states in stages])
    range_m = random.choice(apart_m[apart_m > 1]) * random.uniform(0.8, 1.6)
    return values | {"crosslink": values["crosslink"] | {"range_m": range_m}}


def draw_conflict(seed, random):
    """Two would meet, and hear each other only within a few keep-outs."""
    law = list(conflicts.LAWS)[seed % len(conflicts.LAWS)]
    _, values, keep_out_m, _ = conflicts.draw_conflict(law, seed // len(conflicts.LAWS))
    values["control"]["keep_out_m"] = keep_out_m
    values["crosslink"]["range_m"] = keep_out_m * sweep.log_uniform(random, 2, 20)
    return values


def draw_drag(seed, random, liars=False):
    """An even string, which ends with each hearing only the next one or two on either side."""
    values, _ = drag_phasing.draw(40 * seed + seed % 39, liars)
    fleet = values["spacecraft"]
    slots_m = [craft["slot"]["dlambda_m"] for craft in fleet]
    even_m = np.linspace(min(slots_m), max(slots_m), len(fleet))
    for n, (craft, slot_m) in enumerate(zip(fleet, even_m, strict=True)):
        craft["slot"]["dlambda_m"] = slot_m
        craft["start_offset"] = {"dlambda_m": 200.0 * n - slot_m}
    values["crosslink"]["range_m"] = (even_m[1] - even_m[0]) * random.uniform(1.2, 4)
    return values


KINDS = {
    "healthy": draw_healthy,
    "conflicts": draw_conflict,
    "drag": draw_drag,
    "drag-liars": lambda seed, random: draw_drag(seed, random, liars=True),
}


@dataclass
class Outcome:
    what: str
    is_accepted: bool
    faults: list[str]  # that the unlimited flight does not have
    excused: list[str]  # likewise, but that a fault explains, or of which the load warned

    @property
    def passed(self):
        return not self.faults

    def __str__(self):
        return f"{self.what}: {'; '.join([*self.faults, *(f'({x})' for x in self.excused)])}"


def error_m(summary):
    return max(craft.final_error_m or 0.0 for craft in honest(summary))


def fly(kind, seed):
    try:
        values = KINDS[kind](seed, np.random.default_rng([seed, 1]))
        mission = mission_for(load_scenario(values))
    except InputError:
        return None
    flown, scenario = summary_of(values), mission.scenario
    is_accepted, is_guarded = links_are_accepted(mission), not list(range_warnings(mission))
    alarms = [name for name in ALARMS if name in flown.events]
    breaches = (flown.min_honest_separation_m or math.inf) < scenario.keep_out_m
    settled_m = drag_phasing.HOLD_M if kind.startswith("drag") else conflicts.ARRIVED_M
    faults, excused = [], []
    if alarms or breaches or error_m(flown) > settled_m:
        usual = summary_of(values, UNLIMITED)
        new_alarms = [name for name in alarms if name not in usual.events]
        (excused if scenario.fault else faults).extend(new_alarms)
        if breaches and usual.min_honest_separation_m >= scenario.keep_out_m:
            share = flown.min_honest_separation_m / scenario.keep_out_m
            (faults if is_guarded else excused).append(f"{share:.2f} keep-outs apart")
        if error_m(flown) > 2 * error_m(usual) + settled_m:
            words = f"ends {error_m(flown):,.0f} m off, for {error_m(usual):,.0f}"
            (faults if is_accepted else excused).append(words)
    what = (
        f"{mission.fleet_size} under {scenario.control.law}, F = {scenario.control.tolerated_faults}, "
        f"range {scenario.crosslink.range_m:,.0f} m, "
        f"{flown.events.get('neighbour_out_of_reach', 0)} departures"
        + "".join(f", {fault.kind} {fault.spacecraft}" for fault in scenario.fault)
    )
    return Outcome(what, is_accepted, faults, excused)


if __name__ == "__main__":
    arguments = sweep.parser_for(__doc__, has_nozzles=False, kind=KINDS).parse_args()
    outcomes = []
    for seed, outcome in sweep.each_seed(functools.partial(fly, arguments.kind), arguments):
        outcomes += [outcome] if outcome else []
        if outcome and (arguments.all or outcome.faults or outcome.excused):
            print(f"seed {seed}: {'' if outcome.passed else 'FAILS '}{outcome}", flush=True)
    print(
        f"{sweep.pass_rate(outcomes)}; the load accepts {sum(o.is_accepted for o in outcomes)}; "
        f"{sum(bool(o.excused) for o in outcomes)} go wrong as it warned, or by a fault"
    )
