"""Each mission calm, and with one interruption of one spacecraft.

99% cost at most 1.3 times the calm fuel plus 20 mm/s a spacecraft, and end as near. None diverges.
"""

from benchmarks.robustness.missions import LAWS, SLOT_LAWS, draw_mission, features
from benchmarks.robustness.trial import (
    Bound,
    Outcome,
    as_baseline,
    ends_as_near,
    fly_all,
    fuel_m_s,
)
from benchmarks.safety.missions import Values

GROUPS = LAWS
FUEL_RATIO, FUEL_ALLOWANCE_M_S, PASS_SHARE = 1.3, 0.020, 0.99
_KINDS = ("hold", "reset", "reboot", "sensor-silent", "blackout")
# A law that thrusts all the time must undo a drift that grows as the square of the pause.
_LONGEST_S = {"constraint": 120, "ring": 600, "waypoints": 600}
_LONGEST_FOR_SLOTS_S = 3600


def _interruption(kind: str, craft: Values, start_s: float, end_s: float) -> Values:
    name = craft["name"]
    to_it = {"at_s": start_s, "to": [name]}
    if kind == "hold":
        return {"command": [{"name": "hold", **to_it}, {"name": "resume", **to_it, "at_s": end_s}]}
    if kind == "set_slot":
        same = {"subject": name, "slot": craft["slot"]}
        return {"command": [{"name": "set_slot", **to_it, "arguments": same}]}
    fault = {"kind": kind, "spacecraft": name, "start_s": start_s}
    return {"fault": [fault if kind == "reset" else fault | {"end_s": end_s}]}


def _draw(seed: int) -> tuple[dict[str, Values], str]:
    law, (draw, calm) = LAWS[seed % len(LAWS)], draw_mission(seed)
    kind = draw.pick(*_KINDS, *["set_slot"] * (law in SLOT_LAWS))
    craft = draw.pick(*(one for one in calm["spacecraft"] if not one.get("passive")))
    start_s = round(calm["duration_s"] * draw.pick(draw.random.uniform, draw.between)(0.01, 0.5))
    length_s = round(draw.between(calm["step_s"], _LONGEST_S.get(law, _LONGEST_FOR_SLOTS_S)))
    interrupted = calm | _interruption(kind, craft, start_s, start_s + length_s)
    if "fault" in interrupted:
        # Errors are from the barycenter of those that have no fault, which doubles a pair's. So
        # the calm flight names the same spacecraft, in a fault that comes too late to act.
        too_late = {"kind": "blackout", "start_s": calm["duration_s"] + calm["step_s"]}
        calm = calm | {"fault": [too_late | {"spacecraft": craft["name"]}]}
    lasting = "" if kind in ("reset", "set_slot") else f" for {length_s} s"
    about = f"{kind} of {craft['name']} at {start_s} s{lasting}, {features(calm)}"
    return {"calm": as_baseline(calm), "interrupted": interrupted}, about


def scenarios(seed: int) -> dict[str, Values]:
    return _draw(seed)[0]


def fly(seed: int) -> Outcome:
    both, about = _draw(seed)
    summaries = fly_all(both)
    calm, interrupted = summaries.values()
    active = sum(not craft.get("passive") for craft in both["calm"]["spacecraft"])
    at_most_m_s = FUEL_RATIO * fuel_m_s(calm) + FUEL_ALLOWANCE_M_S * active
    fuel = Bound("fuel", fuel_m_s(interrupted), at_most_m_s, "m/s", f"calm {fuel_m_s(calm):.3g}")
    bounds = [fuel, ends_as_near(interrupted, calm, both["calm"])]
    return Outcome(LAWS[seed % len(LAWS)], about, bounds, summaries)


def other_targets(outcomes: list[Outcome]) -> dict[str, bool]:
    diverged = sum(
        any(
            hazard.kind == "diverged"
            for one in outcome.summaries.values()
            for hazard in one.hazards
        )
        for outcome in outcomes
    )
    return {f"{diverged} diverge, and none should": diverged == 0}
