"""Approaches down a corridor, each with an abort or a fault at a random instant."""

import math
import statistics
import warnings
from dataclasses import dataclass

import numpy as np

import flockstep
from benchmarks.corridors import approach
from benchmarks.robustness.missions import features
from benchmarks.safety.missions import Values
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.environment.pair_coasts import Coasts
from flockstep.sim.missions.loading import load_scenario

_DAY_S = 86400.0
_AFTERMATH_S = 9000
TROUBLES = (
    *("abort", "sensor-silent", "thruster-weak", "abort, blind", "abort, both"),
    *("abort, then reboot", "sensor-stuck", "sensor-wild", "nozzle-dead", "reboot"),
)
_SIX = [*np.eye(3).tolist(), *(-np.eye(3)).tolist()]


def mission(seed: int) -> Values:
    """Most troubles come in the last 500 m. Half of the targets broadcast nothing."""
    values, random = approach(seed), np.random.default_rng([seed, 2])
    kind = TROUBLES[seed % len(TROUBLES)]
    legs = values["control"]["waypoints"]["tour"][0]["waypoints"]
    first_s = legs[0]["duration_s"] + legs[1]["duration_s"] if random.random() < 0.8 else 100
    at_s = round(random.uniform(first_s, values["duration_s"]))
    values["duration_s"] += _AFTERMATH_S
    if kind != "abort, both" and random.random() < 0.5:
        values["crosslink"] = {"links": []}

    def fault(name: str, **keys: object) -> list[Values]:
        return [{"kind": name, "spacecraft": "chaser", "start_s": at_s, **keys}]

    if kind.startswith("abort"):
        values["command"] = [{"name": "abort", "at_s": at_s}]
    match kind:
        case "abort, blind":
            values["fault"] = fault("sensor-silent", start_s=at_s - random.uniform(0, 90))
        case "abort, both":
            values["spacecraft"][1]["passive"] = False
        case "abort, then reboot":
            values["fault"] = fault("reboot", start_s=at_s + random.uniform(0, 60))
        case "sensor-silent" | "sensor-stuck":
            values["fault"] = fault(kind, sensor="relative")
        case "sensor-wild":
            values["fault"] = fault(kind, sensor="relative", fraction=random.uniform(0.2, 1))
        case "thruster-weak":
            values["fault"] = fault(kind, fraction=random.uniform(0.2, 0.7))
        case "nozzle-dead":
            values["thruster"]["directions"], values["attitude"] = _SIX, {"max_rate_deg_s": 6}
            values["fault"] = fault("thruster-dead", nozzle=int(random.integers(6)))
        case "reboot":
            values["fault"] = fault(kind, end_s=at_s + random.uniform(5, 30))
    return values


@dataclass(frozen=True)
class Outcome:
    about: str
    hazards: list[str]
    has_aborted: bool
    is_settled: bool  # it ends in `safe`
    coast_keep_outs: float  # the least distance in the day after it first was
    retreat_m_s: float

    @property
    def is_safe_for_a_day(self) -> bool:
        return self.is_settled and self.coast_keep_outs >= 1

    @property
    def passed(self) -> bool:
        return not self.hazards and (self.is_safe_for_a_day or not self.has_aborted)

    def __str__(self) -> str:
        retreat = (
            f"retreats for {self.retreat_m_s:.3g} m/s, to {self.coast_keep_outs:.2f} keep-outs"
        )
        unsettled = "" if self.is_settled else ", and is not safe at the end"
        what = retreat + unsettled if self.has_aborted else "flies on"
        return f"{self.about}: {what} {' '.join(self.hazards)}"


def fly(seed: int) -> Outcome:
    values = mission(seed)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        flight = flockstep.run(values)
    status, truth = flight.telemetry("status"), flight.truth()
    modes = installed_dictionary().enums["mode"]
    chaser = status[status["spacecraft"] == 0]
    aborted = chaser[chaser["is_aborted"] == 1]
    about = f"{TROUBLES[seed % len(TROUBLES)]}, {features(values)}"
    hazards = [one.description for one in flight.summary.hazards[:1]]
    if not len(aborted):
        return Outcome(about, hazards, False, False, math.inf, 0.0)
    retreating_s = status["time_s"][status["mode"] == modes["retreating"]]
    safe_s = chaser["time_s"][chaser["mode"] == modes["safe"]]
    coast_m = 0.0
    if len(safe_s):
        first_s = safe_s[0]
        if values["spacecraft"][1]["passive"] is False:
            first_s = max(first_s, retreating_s[retreating_s < first_s + 300].max() + 5)
        row = int(np.searchsorted(truth.time_s, first_s))
        states = np.concatenate([truth.position_m[row, :2], truth.velocity_m_s[row, :2]], -1)
        start_s = float(truth.time_s[row])
        coasts = Coasts(load_scenario(values), start_s + _DAY_S)
        coast_m = coasts.closest((0, 1), states, start_s, _DAY_S)[0]
    return Outcome(
        about,
        hazards,
        True,
        chaser["mode"][-1] == modes["safe"],
        coast_m / values["control"]["keep_out_m"],
        float(aborted["delta_v_m_s"][-1] - aborted["delta_v_m_s"][0]),
    )


def targets(outcomes: list[Outcome]) -> dict[str, bool]:
    aborted = [one for one in outcomes if one.has_aborted]
    sound, safe = (
        sum(not one.hazards for one in outcomes),
        sum(one.is_safe_for_a_day for one in aborted),
    )
    fuel_m_s = [one.retreat_m_s for one in aborted] or [0.0]
    cost = f"{statistics.median(fuel_m_s):.2g} m/s in the median, and at most {max(fuel_m_s):.2g}"
    retreats = f"{safe} of {len(aborted)} retreats are passively safe for a day, for {cost}"
    return {
        f"{sound} of {len(outcomes)} have no hazard": sound == len(outcomes),
        retreats: safe == len(aborted),
    }
