"""Formations under every law with a thruster, of which some or all abort, and then resume."""

import itertools
import statistics
import warnings
from dataclasses import dataclass

import numpy as np

import flockstep
from benchmarks.robustness.missions import LAWS, draw_mission, features
from benchmarks.safety.missions import Values
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.environment.pair_coasts import Coasts
from flockstep.sim.missions.loading import load_scenario

_DAY_S = 86400.0
_WITH_THRUSTERS = [n for n, law in enumerate(LAWS) if law != "differential-drag"]


def mission(seed: int) -> Values:
    turn, place = divmod(seed, len(_WITH_THRUSTERS))
    draw, values = draw_mission(turn * len(LAWS) + _WITH_THRUSTERS[place])
    values["control"].pop("keep_out_m", None)
    names = [craft["name"] for craft in values["spacecraft"] if not craft.get("passive")]
    leaving = names if draw.random.random() < 0.7 else names[: draw.count(1, len(names))]
    at_s = draw.random.uniform(0.1, 0.9) * values["duration_s"]
    resumed_s = at_s + draw.orbit_s
    values["command"] = [
        {"name": "abort", "at_s": at_s, "to": leaving},
        {"name": "resume", "at_s": resumed_s, "to": leaving},
    ]
    values["duration_s"] = resumed_s + values["duration_s"] / 2
    return values


@dataclass(frozen=True)
class Outcome:
    about: str
    hazards: list[str]
    is_safe: bool  # every one that aborted, when it was resumed
    is_unsure: bool  # by its own word
    coast_keep_outs: float  # from then, of the pairs in which none still flew its law
    retreat_m_s: float

    @property
    def passed(self) -> bool:
        return self.is_safe and self.coast_keep_outs >= 1 and not self.hazards

    def __str__(self) -> str:
        state = ("safe" if self.is_safe else "not safe") + ", unsure" * self.is_unsure
        return (
            f"{self.about}: {state}, {self.coast_keep_outs:.2f} keep-outs for a day, "
            f"{self.retreat_m_s:.3g} m/s {' '.join(self.hazards)}"
        )


def fly(seed: int) -> Outcome:
    values = mission(seed)
    scenario, (abort, resume) = load_scenario(values), values["command"]
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        flight = flockstep.run(values)
    truth, status = flight.truth(), flight.telemetry("status")
    first, row = (scenario.tick_at(one["at_s"]) for one in (abort, resume))
    leaving = [scenario.names.index(name) for name in abort["to"]]
    modes = status[np.isclose(status["time_s"], truth.time_s[row - 1])]
    modes = modes["mode"][np.isin(modes["spacecraft"], leaving)]
    coasting = [n for n, craft in enumerate(scenario.spacecraft) if craft.passive or n in leaving]
    states = np.concatenate([truth.position_m[row], truth.velocity_m_s[row]], -1)
    start_s = float(truth.time_s[row])
    left_s = abort["at_s"] + _DAY_S - start_s
    coasts = Coasts(scenario, start_s + _DAY_S)
    distances_m = [
        coasts.closest(pair, states[list(pair)], start_s, left_s)[0]
        for pair in itertools.combinations(coasting, 2)
    ]
    law = values["control"].get("policy") or values["control"].get("law", "feedback")
    return Outcome(
        f"{law}, {len(leaving)} abort, {features(values)}",
        [one.description for one in flight.summary.hazards[:1]],
        bool((modes == installed_dictionary().enums["mode"]["safe"]).all()),
        "retreat_unsure" in flight.summary.events,
        min(distances_m, default=np.inf) / (scenario.keep_out_m or 1.0),
        float((truth.delta_v_m_s[row] - truth.delta_v_m_s[first])[leaving].max()),
    )


def targets(outcomes: list[Outcome]) -> dict[str, bool]:
    count, fuel_m_s = len(outcomes), [one.retreat_m_s for one in outcomes]
    sound = sum(not one.hazards for one in outcomes)
    safe = sum(one.is_safe and one.coast_keep_outs >= 1 for one in outcomes)
    cost = f"{statistics.median(fuel_m_s):.2g} m/s in the median, and at most {max(fuel_m_s):.2g}"
    return {
        f"{sound} of {count} have no hazard": sound == count,
        f"{safe} are passively safe for a day. A retreat costs {cost}": safe == count,
    }
