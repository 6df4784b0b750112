"""Each flight computer's first neighbour table, and the roster from which it fills later ones."""

from __future__ import annotations

import math
import weakref
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.missions.backbone import backbone
from flockstep.sim.missions.graph import hearing
from flockstep.sim.missions.mission import Mission, PacketValues
from flockstep.sim.scenario.validation import BadKey

MAX_WEIGHT, PASSIVE, IN_BACKBONE, EXCLUDED = 31, 32, 64, 128  # in the roster
_LIMITS = installed_dictionary().limits


class Tables:
    """Worked out once for a mission, since each flight computer's configuration needs them."""

    def __init__(self, mission: Mission) -> None:
        scenario, size = mission.scenario, mission.fleet_size
        self.first: list[list[int]] = [list(range(size))] * size  # ids, rising, with its own
        if not scenario.has_open_tables:
            return
        self.backbone = backbone(mission)
        self.weight_unit = max(scenario.weights) / MAX_WEIGHT
        self.entries = [
            roster_weight(weight, self.weight_unit) + PASSIVE * craft.passive
            for weight, craft in zip(scenario.weights, scenario.spacecraft, strict=True)
        ]
        starts_m = mission.start_states()[:size, :3]
        apart_m = np.linalg.norm(starts_m[:, None] - starts_m, axis=-1)
        apart_m[~hearing(scenario)] = math.inf
        for index, kept in enumerate(self.backbone):
            apart_m[index, [index, *kept]] = -1.0
        nearest = np.argsort(apart_m, kind="stable")[:, : scenario.crosslink.max_neighbours + 1]
        self.first = np.sort(nearest).tolist()
        now, barycenter = np.zeros(()), np.zeros(6)
        slots_m = [
            mission.orbit.slot_offset_m(c.slot, now, barycenter) for c in scenario.spacecraft
        ]
        weights = np.array(scenario.weights)
        of_targets = weights * [craft.passive for craft in scenario.spacecraft]
        self.mean_slot_m = np.average(slots_m, 0, of_targets if of_targets.any() else weights)


_KNOWN: weakref.WeakKeyDictionary[Mission, Tables] = weakref.WeakKeyDictionary()


def tables_of(mission: Mission) -> Tables:
    if mission not in _KNOWN:
        _KNOWN[mission] = Tables(mission)
    return _KNOWN[mission]


def roster_weight(weight: float, unit: float) -> int:
    """As the core rounds it: one that has any weight keeps some."""
    return min(MAX_WEIGHT, max(1, math.floor(weight / unit + 0.5))) if weight > 0 else 0


def mask_in(table: Sequence[int], ids: Iterable[int]) -> int:
    """Of their places, for those that have one."""
    chosen = set(ids)
    return sum(1 << place for place, one in enumerate(table) if one in chosen)


def table_fields(mission: Mission, index: int) -> dict[str, object]:
    """Of the `configure` packet."""
    table = tables_of(mission).first[index]
    padded = {"ids": [*table, *[0] * (_LIMITS["spacecraft"] - len(table))]}
    return {"formation_size": len(table), **(padded if mission.scenario.has_open_tables else {})}


def swarm_packets(mission: Mission, index: int) -> Iterator[PacketValues]:
    if not mission.scenario.has_open_tables:
        return
    tables, fleet = tables_of(mission), mission.scenario.spacecraft
    roster = np.zeros(_LIMITS["swarm"], int)
    roster[: len(fleet)] = tables.entries
    roster[tables.backbone[index]] += IN_BACKBONE
    fields = {
        "size": len(fleet),
        "roster": roster.tolist(),
        "weight_unit": tables.weight_unit,
        "mean_slot_m": tables.mean_slot_m,
    }
    yield "swarm_config", fields


def check_open_tables(mission: Mission) -> None:
    """Whatever is configured by a neighbour's place needs that neighbour to stay in it."""
    scenario = mission.scenario
    if not scenario.has_open_tables:
        return
    fixed_laws = {"ring", "constraint", "waypoints", "differential-drag"}
    flown = {scenario.control.law, scenario.control.policy, *scenario.scheduled_laws}
    needs_all = {
        **{f"the {law} law": True for law in sorted(fixed_laws & flown)},
        "a flight with no [reference]": scenario.reference is None,
        "crosslink.authenticated": scenario.crosslink.authenticated,
        "control.passive_safety_s": bool(scenario.control.passive_safety_s),
        "[gnss]": scenario.gnss is not None,
        "a camera, a rangefinder or a silent spacecraft": scenario.has_sightings or scenario.silent,
    }
    for what in (what for what, is_used in needs_all.items() if is_used):
        raise BadKey(
            "crosslink.max_neighbours",
            f"{what} needs every spacecraft in each neighbour table, and there are "
            f"{mission.fleet_size} where a table holds {scenario.crosslink.max_neighbours + 1} "
            f"(at most {_LIMITS['spacecraft']})",
        )
