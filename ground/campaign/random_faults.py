"""Timed faults drawn at random, with never more than F spacecraft faulty at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from flockstep.ground.campaign.variations import log_uniform
from flockstep.sim.missions import mission_for
from flockstep.sim.scenario.model import FailureKind, LieKind, Scenario

KINDS: tuple[str, ...] = (*get_args(LieKind), *get_args(FailureKind), "impersonate")
# The others must be named, so that a seed draws the faults that it always has.
DEFAULT_KINDS = tuple(kind for kind in KINDS if kind not in ("reboot", "impersonate"))

_LIE_SIZES = (1.0, 1e5)  # from within the noise to far outside any formation
_WILD_SIZES_M = (10.0, 1e5)
_REPLAY_AGES_TICKS = (2, 200)
_MAX_FALSE_NAMES = 5  # there is room for these beside 32 spacecraft
_MIN_TICKS = 4
_CHANCE_FROM_START = 0.2
_CHANCE_FOR_GOOD = 1 / 3
_ATTEMPTS = 20  # to find room for one fault among those already drawn


@dataclass(frozen=True)
class _Episode:
    victims: tuple[str, ...]
    ticks: range


def draw_faults(
    scenario: Scenario, kinds: Sequence[str], random: np.random.Generator
) -> list[dict[str, Any]]:
    """One to 2F `[[fault]]` tables, in order of their start; none if F is 0."""
    max_faulty = min(
        scenario.control.tolerated_faults, len(scenario.names) - max(1, len(scenario.silent))
    )
    if max_faulty == 0:
        return []
    # A spacecraft that ever has a fault is not judged, so spare half of them if F allows.
    order = random.permutation(len(scenario.names))
    order = order[~np.isin(order, scenario.silent)]  # nothing of theirs can fail
    exposed = [scenario.names[index] for index in order[: max(max_faulty, len(order) // 2)]]
    episodes: list[_Episode] = []
    faults = []
    for _ in range(random.integers(1, 2 * max_faulty, endpoint=True)):
        kind = kinds[int(random.integers(len(kinds)))]
        for _ in range(_ATTEMPTS):
            count = random.integers(1, max_faulty, endpoint=True) if kind == "partition" else 1
            victims = tuple(exposed[index] for index in random.permutation(len(exposed))[:count])
            episode = _Episode(victims, _draw_ticks(kind, scenario.ticks, random))
            if _is_within(max_faulty, [*episodes, episode]):
                episodes.append(episode)
                faults.append(_fault(scenario, kind, episode, random))
                break
    return sorted(faults, key=lambda fault: fault["start_s"])


def _draw_ticks(kind: str, ticks: int, random: np.random.Generator) -> range:
    # Those cut off by a partition are still judged, so they get the second half to recover.
    last = max(1, ticks // 2) if kind == "partition" else ticks
    start = 0 if random.random() < _CHANCE_FROM_START else int(random.integers(last))
    length = round(log_uniform(random, _MIN_TICKS, max(_MIN_TICKS, ticks / 2)))
    is_for_good = kind == "tank-empty" or (
        kind not in ("reset", "reboot") and random.random() < _CHANCE_FOR_GOOD
    )
    return range(start, last if is_for_good else min(start + length, last))


def _is_within(max_faulty: int, episodes: Sequence[_Episode]) -> bool:
    """At no tick are more than `max_faulty` faulty, and none has two faults."""
    for tick in {episode.ticks.start for episode in episodes}:
        faulty = [name for episode in episodes if tick in episode.ticks for name in episode.victims]
        if len(faulty) > max_faulty or len(set(faulty)) < len(faulty):
            return False
    return True


def _fault(
    scenario: Scenario, kind: str, episode: _Episode, random: np.random.Generator
) -> dict[str, Any]:
    step_s = scenario.step_s
    who = (
        {"group": [*episode.victims]} if kind == "partition" else {"spacecraft": episode.victims[0]}
    )
    fault: dict[str, Any] = {"kind": kind, **who, "start_s": episode.ticks.start * step_s}
    if episode.ticks.stop < scenario.ticks:
        fault["end_s"] = episode.ticks.stop * step_s
    if kind == "impersonate":
        others = [name for name in scenario.names if name not in episode.victims]
        count = random.integers(1, min(len(others), _MAX_FALSE_NAMES), endpoint=True)
        fault["group"] = [others[n] for n in sorted(random.permutation(len(others))[:count])]
    if kind in (*get_args(LieKind), "impersonate") and kind != "non-finite":
        keys = mission_for(scenario).broadcast_keys
        size = log_uniform(random, *_LIE_SIZES)
        chosen = random.permutation(len(keys))[: random.integers(1, len(keys), endpoint=True)]
        fault["offset"] = {keys[n]: _short(size * random.uniform(-1, 1)) for n in sorted(chosen)}
    if kind == "drifting":
        fault["over_s"] = _short(len(episode.ticks) * step_s * random.uniform(0.1, 1))
    if kind == "replay":
        fault["over_s"] = round(log_uniform(random, *_REPLAY_AGES_TICKS)) * step_s
    if kind in ("thruster-weak", "sensor-wild"):
        fault["fraction"] = _short(random.random())
    if kind == "sensor-wild":
        fault["size_m"] = _short(log_uniform(random, *_WILD_SIZES_M))
    return fault


def _short(value: float) -> float:
    """Three digits, for those who read the fault."""
    return float(f"{value:.3g}")


def describe_fault(fault: dict[str, Any]) -> str:
    who = fault.get("spacecraft") or "+".join(fault["group"])
    until = f" to {fault['end_s']:g}" if "end_s" in fault else ""
    return f"{who} {fault['kind']} from {fault['start_s']:g}{until} s"
