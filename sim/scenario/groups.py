"""A `[[spacecraft]]` entry with a `count`, which loading replaces with that many entries."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Annotated, Any

from msgspec import Meta
from msgspec.structs import asdict

from flockstep.sim.scenario import overrides
from flockstep.sim.scenario.loading import plain_copy
from flockstep.sim.scenario.model import MAX_SPACECRAFT, Slot
from flockstep.sim.scenario.randomness import stream
from flockstep.sim.scenario.tables import Table, doc
from flockstep.sim.scenario.validation import BadKey, convert

Values = dict[str, Any]
_Count = Annotated[int, Meta(ge=1, le=MAX_SPACECRAFT)]
_OWN_STARTS = ("position_m", "hill_position_m", "elements", "orbit_file")


class Group(Table, frozen=True):
    """With these keys, one entry stands for [many spacecraft](swarms.md), which share its other keys. Their names are its `name` and a number from 1. The first has its `slot`. Steps and starts have the keys of a slot."""

    count: Annotated[_Count, doc("How many spacecraft.")]
    slot_step: Annotated[Slot, doc("From each slot to the next in its row.")] = Slot()
    row_length: Annotated[_Count | None, doc("How many slots make a row. Default: all.")] = None
    row_step: Annotated[Slot | None, doc("From each row to the next. It goes with `row_length`.")] = None
    start_at: Annotated[Slot | None, doc("All start about this offset from the barycenter, as from one dispenser. Default: each about its own slot.")] = None
    start_spread: Annotated[Slot | None, doc("Each start is off by a uniform draw from `seed`, within plus or minus this.")] = None


_KEYS = Group.__struct_fields__


def has_groups(values: Mapping[str, Any]) -> bool:
    return any(map(_is_group, _entries(values)))


def is_for_members(values: Mapping[str, Any], key: str) -> bool:
    """Whether a dotted key must wait for `expanded`. A group's own name or keys do not."""
    table, *steps = overrides.steps_of(key)
    if table != "spacecraft" or not steps or not has_groups(values):
        return False
    is_group_key = len(steps) > 1 and steps[1] in _KEYS
    names = [entry.get("name") for entry in _entries(values) if isinstance(entry, dict)]
    return not is_group_key and steps[0] not in names


def change_entries(values: Values, changes: Mapping[str, Any]) -> Values:
    """Make the changes that can be made to the entries as typed, and return the rest."""
    waiting = {}
    for key, value in changes.items():
        if is_for_members(values, key):
            waiting[key] = plain_copy(value)
        else:
            overrides.assign(values, key, plain_copy(value))
    return waiting


def expanded(values: Values, member_changes: Mapping[str, Any]) -> Values:
    """With one entry for each spacecraft, and then the changes that waited for that."""
    if has_groups(values):
        values = {**values, "spacecraft": _fleet(values)}
    for key, value in member_changes.items():
        overrides.assign(values, key, value)
    return values


def _entries(values: Mapping[str, Any]) -> list[Any]:
    entries = values.get("spacecraft")
    return entries if isinstance(entries, list) else []


def _is_group(entry: object) -> bool:
    return isinstance(entry, dict) and not entry.keys().isdisjoint(_KEYS)


def _fleet(values: Values) -> list[Any]:
    seed = values.get("seed", 0)
    seed = int(seed) if isinstance(seed, int | float) and 0 <= seed < 2**63 else 0  # or is refused
    fleet: list[Any] = []
    for n, entry in enumerate(values["spacecraft"]):
        fleet += _members(entry, seed, f"spacecraft[{n}]") if _is_group(entry) else [entry]
        if len(fleet) > MAX_SPACECRAFT:
            raise BadKey(
                f"spacecraft[{n}]", f"makes {len(fleet)} spacecraft; the limit is {MAX_SPACECRAFT}"
            )
    return fleet


def _members(entry: Values, seed: int, key: str) -> list[Values]:
    group = convert({name: entry[name] for name in _KEYS if name in entry}, Group, key)
    shared = {name: value for name, value in entry.items() if name not in _KEYS}
    if not isinstance(shared.get("name"), str):
        raise BadKey(f"{key}.name", "must be text, to which each one's number is added")
    if (group.row_length is None) != (group.row_step is None):
        raise BadKey(key, "row_length and row_step must be given together")
    for name in shared.keys() & _OWN_STARTS:
        raise BadKey(
            f"{key}.{name}", "would start them all at one point; use start_at and start_spread"
        )
    first = convert(shared.get("slot", {}), Slot, f"{key}.slot")
    offset = convert(shared.get("start_offset", {}), Slot, f"{key}.start_offset")
    members = []
    for n in range(group.count):
        name = f"{shared['name']}{n + 1}"
        row, column = divmod(n, group.row_length or group.count)
        slot = _sum((1, first), (column, group.slot_step), (row, group.row_step))
        start = [(1, offset), (1, _drawn(group.start_spread, seed, name))]
        if group.start_at is not None:
            start += [(1, group.start_at), (-1, convert(slot, Slot, f"{key}.slot"))]
        member = {**copy.deepcopy(shared), "name": name, "slot": slot}
        members.append(member | ({"start_offset": keys} if (keys := _sum(*start)) else {}))
    return members


def _drawn(spread: Slot | None, seed: int, name: str) -> Slot | None:
    """From a stream of its own, so that it does not depend on the size of the group."""
    if spread is None:
        return None
    random = stream(seed, f"start of {name}")
    return Slot(**{key: most * random.uniform(-1, 1) for key, most in asdict(spread).items()})


def _sum(*terms: tuple[int, Slot | None]) -> dict[str, float]:
    """Of multiples of slots, as the keys that are not zero."""
    totals = {
        key: sum(times * getattr(slot, key) for times, slot in terms if slot is not None)
        for key in Slot.__struct_fields__
    }
    return {key: total for key, total in totals.items() if total}
