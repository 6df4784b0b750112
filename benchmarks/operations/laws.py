"""The guard's passive safety under every law with a thruster, against burns that are commanded."""

import warnings
from dataclasses import dataclass

import numpy as np

import flockstep
from benchmarks.operations import formations
from benchmarks.robustness.missions import features
from benchmarks.safety.missions import Draw, Values
from flockstep.errors import InputError

_BURNS = 3


def mission(seed: int) -> Values:
    """Each burn would move its spacecraft by some hundreds of metres."""
    values = formations.mission(seed)
    draw = Draw(np.random.default_rng([seed, 3]), "plain")
    names = [craft["name"] for craft in values["spacecraft"] if not craft.get("passive")]
    values["control"]["passive_safety_s"] = draw.pick(1, 2, 2, 4) * draw.orbit_s
    values["duration_s"] /= 2
    values["requirements"] = {"allow": ["command-not-flown"]}
    values["command"] = [
        {
            "name": "burn",
            "at_s": draw.random.uniform(0.1, 0.8) * values["duration_s"],
            "to": [draw.pick(*names)],
            "arguments": {"delta_v_m_s": (draw.between(0.02, 0.3) * draw.direction()).tolist()},
        }
        for _ in range(_BURNS)
    ]
    return values


@dataclass(frozen=True)
class Outcome:
    law: str
    about: str
    keep_outs: float | None = None  # the verdict; None if the scenario was refused
    hazards: tuple[str, ...] = ()
    was_guarded: bool = False
    was_told: bool = False

    @property
    def passed(self) -> bool:
        return self.keep_outs is None or (self.keep_outs >= 1 and not self.hazards)

    def __str__(self) -> str:
        what = "refused" if self.keep_outs is None else f"{self.keep_outs:.2f} keep-outs"
        what += ", reported" * self.was_told
        return f"{self.law}, {self.about}: {what} {' '.join(self.hazards)}"


def fly(seed: int) -> Outcome:
    values = mission(seed)
    law = values["control"].get("policy") or values["control"].get("law", "feedback")
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            summary = flockstep.run(values).summary
    except InputError:
        return Outcome(law, features(values))
    assert summary.passive_safety
    return Outcome(
        law,
        features(values),
        summary.passive_safety.distance_m / summary.keep_out_m,
        tuple(one.description for one in summary.hazards if one.kind != "command-not-flown")[:1],
        "passive_safety_guarded" in summary.events,
        "passive_safety_lost" in summary.events,
    )


def targets(outcomes: list[Outcome]) -> dict[str, bool]:
    found = {}
    for law in dict.fromkeys(one.law for one in outcomes):
        drawn = [one for one in outcomes if one.law == law]
        flown = [one for one in drawn if one.keep_outs is not None]
        safe, guarded = sum(one.passed for one in flown), sum(one.was_guarded for one in flown)
        what = (
            f"{len(drawn) - len(flown)} refused; of {len(flown)}, {guarded} guarded and {safe} safe"
        )
        found[f"{law}: {what}"] = safe == len(flown)
    return found
