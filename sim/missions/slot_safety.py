"""How near the slots of a mean-element formation come to each other."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from flockstep.sim.astro import elements, hill
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.reference_orbit import ReferenceOrbit
from flockstep.sim.scenario.model import Scenario, Slot

_SAMPLES = 128
_PAIRS_AT_ONCE = 128  # whose paths stay in the cache
_SAME_SLOT_M = 1.0
_TOUCHING_M = 10.0  # the separation that passive safety is judged by when there is no keep-out


@dataclass(frozen=True)
class SlotPair:
    names: str
    min_m: float  # over one orbit
    # Across the track alone. Along-track drift is what a failure makes unpredictable, so a pair is
    # passively safe only if this is large enough.
    min_sideways_m: float
    coincides: bool  # they have one slot, and a thruster to reach it with


@dataclass(frozen=True)
class Arrangement:
    """The slots at the start, or once the scenario's commands of one tick have moved them."""

    key: str | None  # of the last of those commands
    when: str  # in words that go on from "the slots"
    pairs: list[SlotPair]  # those that have changed


def slot_pairs(
    scenario: Scenario, orbit: ReferenceOrbit, slots: Sequence[Slot], subjects: Collection[int]
) -> list[SlotPair]:
    """The pairs that have one of `subjects` in them."""
    eccentric_rad = np.linspace(0, 2 * np.pi, _SAMPLES + 1)
    anomaly_rad = eccentric_rad - orbit.e * np.sin(eccentric_rad) - orbit.classical[5]
    now, fleet = np.zeros(()), scenario.spacecraft
    slots_m = np.array([orbit.slot_offset_m(slot, now, np.zeros(6)) for slot in slots])
    mean = np.repeat(orbit.mean_elements(now, slots_m)[:, None], _SAMPLES + 1, 1)
    mean[..., 5] += anomaly_rad
    states = elements.to_state(orbit.body.mu_m3_s2, mean, orbit.retrograde)
    positions_m, normals = states[..., :3], hill.axes(states)[..., 2, :]
    radius_m = np.linalg.norm(positions_m, axis=-1)
    is_subject = np.isin(np.arange(len(slots)), list(subjects))
    i, j = np.nonzero(np.triu(is_subject | is_subject[:, None], 1))
    least_m, sideways_m = np.empty((2, len(i)))
    for start in range(0, len(i), _PAIRS_AT_ONCE):
        some = slice(start, start + _PAIRS_AT_ONCE)
        apart_m = positions_m[j[some]] - positions_m[i[some]]
        across_m = radius_m[j[some]] - radius_m[i[some]], _dot(normals[i[some]], apart_m)
        least_m[some] = least_distances_m(apart_m)
        sideways_m[some] = least_distances_m(np.stack(across_m, -1))
    is_same = np.linalg.norm(orbit.unwrap(slots_m[j] - slots_m[i]), axis=-1) < _SAME_SLOT_M
    columns = (i, j, least_m, sideways_m, is_same)
    return [
        SlotPair(
            f"{fleet[one].name} and {fleet[other].name}",
            min_m,
            min_sideways_m,
            coincides and not (fleet[one].passive and fleet[other].passive),
        )
        for one, other, min_m, min_sideways_m, coincides in zip(
            *(c.tolist() for c in columns), strict=True
        )
    ]


def least_distances_m(paths_m: Floats) -> Floats:
    """The distance from the origin to the chords of each sampled path."""
    start_m, chord_m = paths_m[:, :-1], np.diff(paths_m, axis=1)
    share = -_dot(start_m, chord_m) / np.maximum(_dot(chord_m, chord_m), 1e-30)
    nearest_m = start_m + share.clip(0, 1)[..., None] * chord_m
    least_m: Floats = np.sqrt(_dot(nearest_m, nearest_m).min(1))
    return least_m


def _dot(one: Floats, other: Floats) -> Floats:
    """Several times quicker than `np.vecdot` on so short an axis."""
    products: Floats = (one * other) @ np.ones(one.shape[-1])
    return products


def coincidence_warnings(arrangements: Sequence[Arrangement]) -> Iterator[str]:
    """About the first arrangement that has any."""
    for one in arrangements:
        if names := [pair.names for pair in one.pairs if pair.coincides]:
            more = f", as do those of {len(names) - 1} more pairs" if names[1:] else ""
            yield (
                f"the slots of {names[0]} coincide{one.when}{more}, so the law will drive them "
                "together; give each spacecraft its own `slot`"
            )
            break


def drift_warnings(arrangements: Sequence[Arrangement], keep_out_m: float) -> Iterator[str]:
    """Likewise."""
    clear_m = keep_out_m or _TOUCHING_M
    for one in arrangements:
        names = [p.names for p in one.pairs if p.min_sideways_m < clear_m and not p.coincides]
        if names:
            more = f", and {len(names) - 3} more pairs" if len(names) > 3 else ""
            yield (
                f"slots that are not passively safe{one.when}: {', '.join(names[:3])}{more}. A "
                f"drift along the track could bring them within {clear_m:g} m"
            )
            break
