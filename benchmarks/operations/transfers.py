"""Transfers between passively safe slots, flown with and without `passive_safety_s`."""

import math
import statistics
import warnings
from dataclasses import dataclass

import numpy as np

import flockstep
from benchmarks.operations.loss_sweep import swept_distance_m
from benchmarks.robustness.missions import add_forces, add_minimum_impulse, features
from benchmarks.robustness.trial import fuel_m_s
from benchmarks.safety.missions import Draw, Values
from flockstep.errors import InputError
from flockstep.sim.missions.loading import load_scenario
from tests.hil.flights.sweep import RADIUS_M, period_s
from tests.support import summary_of

_DAY_S = 86400.0
_AGREEMENT = 0.05
_MEDIAN_COST = 0.15


def _slot(draw: Draw, keep_out_m: float, is_in_line: bool) -> Values:
    """Far along the track, or with e and i vectors that are nearly parallel, in either sense."""
    if is_in_line:
        return {"dlambda_m": draw.pick(-1, 1) * keep_out_m * draw.between(15, 60)}
    e_m, i_m = (keep_out_m * draw.between(2.5, 8) for _ in range(2))
    e_rad = draw.random.uniform(0, math.tau)
    i_rad = e_rad + draw.pick(0, math.pi) + draw.random.uniform(-0.3, 0.3)
    return {
        "dlambda_m": draw.pick(0, 1) * keep_out_m * draw.random.uniform(-10, 10),
        **{"dex_m": e_m * math.cos(e_rad), "dey_m": e_m * math.sin(e_rad)},
        **{"dix_m": i_m * math.cos(i_rad), "diy_m": i_m * math.sin(i_rad)},
    }


def _draw(random: np.random.Generator) -> Values:
    draw = Draw(random, "plain")
    reference = draw.values["reference"]
    if random.random() < 0.12:
        reference["e"] = draw.between(0.02, 0.4)
        reference["a_m"] /= 1 - reference["e"]
    orbit_s = period_s(reference)
    noise_m = draw.values["sensors"].get("position_noise_m", 0.0)
    keep_out_m = round(draw.between(20, 100) + 25 * noise_m)
    horizon_s = draw.pick(2, 3, 4, 6) * orbit_s
    draw.values["control"] = {
        "policy": draw.pick("fuel-optimal", "fuel-optimal", "feedback"),
        "horizon_s": horizon_s,
        "keep_out_m": keep_out_m,
        "passive_safety_s": draw.pick(2 * orbit_s, 2 * orbit_s, 4 * orbit_s, _DAY_S),
    }
    draw.vehicle(2e-4, 5e-3, "one", "six")
    fleet: list[Values] = [draw.pick({}, {"passive": True})]
    fleet += [
        {"slot": _slot(draw, n * keep_out_m, random.random() < 0.2)}
        for n in range(1, draw.pick(2, 2, 2, 2, 3, 4))
    ]
    step_s = round(draw.between(10, 60))
    values = draw.finish(fleet, step_s, 4 * horizon_s)
    slot = _slot(draw, keep_out_m, random.random() < 0.25)
    arguments = {"subject": "s1", "slot": slot}
    values["command"] = [{"name": "set_slot", "at_s": orbit_s, "arguments": arguments}]
    values["duration_s"] = step_s * math.ceil(4 * horizon_s / step_s)
    add_forces(draw, values)
    if "drag" in values:
        values["drag"]["altitude_m"] = reference["a_m"] * (1 - reference["e"]) - RADIUS_M
        values["drag"]["density_kg_m3"] /= 3
    add_minimum_impulse(draw, values, 1e-3)
    return values


def mission(seed: int) -> Values:
    """The first that has slots with half a keep-out to spare. No draw looks at a flight."""
    random = np.random.default_rng(seed)
    while True:
        values = _draw(random)
        try:
            load_scenario(values, {"control.keep_out_m": 1.5 * values["control"]["keep_out_m"]})
        except InputError:
            continue
        return values


@dataclass(frozen=True)
class Outcome:
    about: str
    is_planned: bool
    keep_out_m: float
    verdict_m: float
    swept_m: float
    unguarded_m: float  # for two orbits
    fuel_m_s: float
    cost: float  # the share of fuel that safety adds
    error_m: float
    unguarded_error_m: float
    hazards: list[str]

    @property
    def is_safe(self) -> bool:
        return min(self.verdict_m, self.swept_m) >= self.keep_out_m

    @property
    def disagreement(self) -> float:
        return abs(self.swept_m / self.verdict_m - 1)

    @property
    def has_arrived(self) -> bool:
        return self.error_m <= 10 + 2 * self.unguarded_error_m and not self.hazards

    @property
    def passed(self) -> bool:
        return self.is_safe and self.has_arrived and self.disagreement <= _AGREEMENT

    def __str__(self) -> str:
        distances_m = (self.verdict_m, self.swept_m, self.unguarded_m)
        verdict, swept, unguarded = (one_m / self.keep_out_m for one_m in distances_m)
        return (
            f"{self.about}: {verdict:.2f} keep-outs ({swept:.2f} swept, {unguarded:.2f} without), "
            f"{self.fuel_m_s:.3g} m/s ({self.cost:+.0%}), ends {self.error_m:.3g} m off "
            f"({self.unguarded_error_m:.3g}) {' '.join(self.hazards)}"
        )


def fly(seed: int) -> Outcome:
    values = mission(seed)
    control = dict(values["control"])
    horizon_s = control.pop("passive_safety_s")
    plain = {"control": control | {"keep_out_m": 0}, "requirements": {"passive_safety_m": 0}}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        flight, unguarded = flockstep.run(values), summary_of(values | plain)
    safe = flight.summary
    assert safe.passive_safety
    assert unguarded.passive_safety
    orbit = f"e {values['reference']['e']:.2f}, safe for {horizon_s:.0f} s"
    return Outcome(
        f"{control['policy']}, {orbit}, {features(values)}",
        control["policy"] == "fuel-optimal",
        control["keep_out_m"],
        safe.passive_safety.distance_m,
        swept_distance_m(flight, load_scenario(values)),
        unguarded.passive_safety.distance_m,
        fuel_m_s(safe),
        fuel_m_s(safe) / fuel_m_s(unguarded) - 1,
        *(max(craft.final_error_m for craft in one.spacecraft) for one in (safe, unguarded)),
        [hazard.description for hazard in safe.hazards[:1]],
    )


def targets(outcomes: list[Outcome]) -> dict[str, bool]:
    count, planned = len(outcomes), [one for one in outcomes if one.is_planned and one.has_arrived]
    safe = sum(one.is_safe for one in outcomes)
    arrived = sum(one.has_arrived for one in outcomes)
    worst = max(one.disagreement for one in outcomes)
    median = statistics.median([one.cost for one in planned] or [0.0])
    unsafe = [one.cost for one in planned if one.unguarded_m < one.keep_out_m] or [0.0]
    of_unsafe = f"{statistics.median(unsafe):.1%} in the {len(unsafe)} that are unsafe without it"
    return {
        f"{safe} of {count} are passively safe throughout": safe == count,
        f"the sweep is within {worst:.1%} of the verdict": worst <= _AGREEMENT,
        f"{arrived} arrive": arrived == count,
        f"in {len(planned)} fuel-optimal ones, safety's median cost is {median:.1%}; {of_unsafe}": (
            median < _MEDIAN_COST
        ),
    }
