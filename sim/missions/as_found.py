"""`slot = "as-found"`: the slots that keep the geometry a formation starts with."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from msgspec.structs import replace

from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.model import Scenario, Slot
from flockstep.sim.scenario.validation import BadKey, choose, convert


def without_as_found(values: Mapping[str, Any]) -> tuple[dict[str, Any], list[int]]:
    """A scenario's values with those slots left out, and whose they were."""
    fleet = values.get("spacecraft")
    if not isinstance(fleet, list):
        return dict(values), []
    found = [
        n for n, c in enumerate(fleet) if isinstance(c, dict) and isinstance(c.get("slot"), str)
    ]
    fleet = list(fleet)
    for n in found:
        choose(f"spacecraft[{n}].slot", fleet[n]["slot"], ["as-found"], "kind of slot")
        if "start_offset" in fleet[n]:
            raise BadKey(
                f"spacecraft[{n}].slot",
                "is as-found, so it needs a start of its own, not start_offset from the slot",
            )
        fleet[n] = {key: value for key, value in fleet[n].items() if key != "slot"}
    return {**values, "spacecraft": fleet}, found


def with_found_slots(mission: Mission, found: Collection[int]) -> Scenario:
    """Each is its start's offset from the barycenter, less the `da` that would make it drift.

    Where the reference orbit has a vote, that is the barycenter. Otherwise spacecraft with weight
    and a slot of their own say where it is, and without any of those, all with weight do.
    """
    scenario, orbit, now = mission.scenario, mission.orbit, np.zeros(())
    fleet, weights = scenario.spacecraft, np.array(scenario.weights)
    _check_lone_slot(scenario, found)
    with np.errstate(all="ignore"):
        relative_m = orbit.relative_elements(now, mission.start_states()[: len(fleet)])
    opinions_m = relative_m - [orbit.slot_offset_m(c.slot, now, np.zeros(6)) for c in fleet]
    placed = weights * [n not in found for n in range(len(fleet))]
    first_m = opinions_m[np.argmax(weights)]
    spread_m = np.average(
        orbit.unwrap(opinions_m - first_m), 0, placed if placed.any() else weights
    )
    offsets_m = orbit.unwrap(relative_m - (0 if scenario.keeps_station else first_m + spread_m))
    keys = ("dlambda_m", "dex_m", "dey_m", "dix_m", "diy_m")
    slots = {
        n: convert(
            dict(zip(keys, offsets_m[n, 1:].tolist(), strict=True)), Slot, f"spacecraft[{n}].slot"
        )
        for n in found
    }
    return replace(
        scenario,
        spacecraft=tuple(replace(c, slot=slots.get(n, c.slot)) for n, c in enumerate(fleet)),
    )


def _check_lone_slot(scenario: Scenario, found: Collection[int]) -> None:
    """The found slots are measured from such a spacecraft, so they would cancel its own."""
    others = [n for n in range(len(scenario.spacecraft)) if n not in found]
    if len(others) != 1 or scenario.keeps_station:
        return
    craft = scenario.spacecraft[others[0]]
    if craft.weight and craft.gives_state and any(craft.slot.values[1:]):
        raise BadKey(
            f"spacecraft[{others[0]}].slot",
            f'would not move {craft.name}, since the "as-found" slots of all the others are '
            "measured from it. Give another spacecraft a slot too (slot = {} is the barycenter), "
            f"or give {craft.name} weight = 0, so that its slot is measured from the others",
        )
