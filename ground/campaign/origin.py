"""Varies a scenario of which loading works out a part: from its files, epoch or elements."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import msgspec

from flockstep.ground.campaign.variations import matches
from flockstep.sim.astro.frames import turned
from flockstep.sim.files import with_file_data
from flockstep.sim.missions.as_found import without_as_found
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.missions.starts import given_states
from flockstep.sim.scenario.groups import has_groups
from flockstep.sim.scenario.loading import from_values, to_values
from flockstep.sim.scenario.validation import BadKey
from flockstep.sim.scenario.world_checks import check_epoch

Values = dict[str, Any]

_FILE_DATA = ("gravity_data", "space_weather_data", "orbit_data")
_DERIVING = re.compile(
    r"\b(epoch|elements|true_anomaly_deg|orbit_file|gravity_file|space_weather)\b"
)
_STATE = re.compile(r"spacecraft\b.*\.(?:position_m|velocity_m_s)\b")


class Origin(msgspec.Struct, frozen=True, omit_defaults=True):
    """The scenario as it was typed, and the folder that its files are named from."""

    values: Values
    folder: str
    member_changes: Values = {}  # those of `--set` that wait until the groups are expanded

    def typed(self, loaded: Values) -> Values:
        """With what the files were found to hold, so that they are read only if that won't do."""
        values = copy.deepcopy(self.values)
        if has_groups(values):  # which name no files, so they have nothing to copy
            by_name = {craft["name"]: craft for craft in loaded["spacecraft"]}
            fleet = [by_name.get(entry["name"], {}) for entry in values["spacecraft"]]
            loaded = {**loaded, "spacecraft": fleet}
        _copy_file_data(loaded, values)
        return values

    def read_files(self, values: Values, nominal_epoch: str | None) -> None:
        """Add what a run needs of its files, since a worker cannot reach them."""
        if values.get("epoch", nominal_epoch) != nominal_epoch:  # a field may vary with time
            for table in _tables(values):
                table.pop("gravity_data", None)
        readable, _ = without_as_found(values)
        readable.pop("reference", None)  # which may yet be incomplete
        scenario = from_values(readable)
        check_epoch(scenario)
        _copy_file_data(to_values(with_file_data(scenario, Path(self.folder))), values)


def needs_origin(typed: Values, loaded: Values, varied_keys: Iterable[str]) -> bool:
    """Whether varying the loaded scenario could differ from varying the typed one."""
    reference = typed.get("reference", {})
    keys = [*varied_keys, *loaded, *reference, *(key for one in _tables(loaded) for key in one)]
    is_converted = reference.get("osculating") and not loaded["reference"]["osculating"]
    is_worked_out = has_groups(typed) or "assignment_data" in loaded or without_as_found(typed)[1]
    return bool(is_converted or is_worked_out or any(map(_DERIVING.search, keys)))


def give_states(values: Values, keys: Iterable[str]) -> None:
    """Where a key is a position or velocity, it takes the place of elements or an orbit file."""
    fleet = values["spacecraft"]
    names = {"spacecraft": [{"name": craft["name"]} for craft in fleet]}
    chosen = {
        int(place[1])
        for state in filter(None, map(_STATE.match, keys))
        for _, place in matches(copy.deepcopy(names), state[0])
    }
    chosen = {n for n in chosen if "elements" in fleet[n] or "orbit_file" in fleet[n]}
    if not chosen:
        return
    scenario = load_scenario(values)
    states = given_states(scenario)
    for n in sorted(chosen):
        if fleet[n]["follow_ephemeris"]:
            raise BadKey(f"spacecraft[{n}]", "follows its ephemeris, so its start cannot vary")
        for key in ("elements", "orbit_file", "object", "orbit_data"):
            fleet[n].pop(key, None)
        state = turned(scenario.flight_axes.T, states[n]).tolist()
        fleet[n] |= {"position_m": state[:3], "velocity_m_s": state[3:]}


def without_file_data(values: Values) -> Values:
    """For people to read."""
    values = copy.deepcopy(values)
    for table in _tables(values):
        for key in _FILE_DATA:
            table.pop(key, None)
    return values


def _tables(values: Values) -> Iterator[Values]:
    """Those that can name a file. One that is left out, or is no table, counts as empty."""
    fleet = values.get("spacecraft")
    for table in (values.get("body"), values.get("drag"), *(fleet if type(fleet) is list else ())):
        yield table if isinstance(table, dict) else {}


def _copy_file_data(source: Values, target: Values) -> None:
    for theirs, ours in zip(_tables(source), _tables(target), strict=True):
        ours |= {key: copy.deepcopy(theirs[key]) for key in _FILE_DATA if key in theirs}
