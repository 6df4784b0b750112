"""A scenario that is ready to fly: read, changed as asked, and checked against its mission."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from flockstep.errors import InputError
from flockstep.sim.astro.elements import mean_anomaly_deg
from flockstep.sim.files import with_file_data
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.as_found import with_found_slots, without_as_found
from flockstep.sim.missions.assignment import with_assigned_slots
from flockstep.sim.missions.checks import check_mission, check_starts
from flockstep.sim.missions.keep_out import (
    default_keep_out_m,
    has_stale_tracks,
    wants_default_keep_out,
    with_keep_out,
)
from flockstep.sim.missions.passive_checks import check_passive_safety
from flockstep.sim.missions.reference_fit import (
    as_mean_elements,
    completed_reference,
    needs_reference,
)
from flockstep.sim.missions.standby import check_room
from flockstep.sim.scenario import groups
from flockstep.sim.scenario.checks import ONE_ANOMALY, check_keys, check_reference
from flockstep.sim.scenario.law_data import checked_settings
from flockstep.sim.scenario.loading import (
    ScenarioSource,
    folder_of,
    from_values,
    read_values,
)
from flockstep.sim.scenario.model import Reference, Scenario
from flockstep.sim.scenario.validation import BadKey
from flockstep.sim.scenario.world_checks import check_epoch

_UNKNOWN_A_M = 1e12  # holds the place of a semi-major axis that the states are to give


def load_scenario(source: ScenarioSource, changes: Mapping[str, Any] | None = None) -> Scenario:
    """A checked scenario, from a bundled name, a TOML file, or the values of one.

    `changes` maps dotted keys to values, as `--set` does.
    """
    is_values = isinstance(source, Mapping | Scenario)
    try:
        values = read_values(source)
        waiting = groups.change_entries(values, _keeping_first_law(values, changes or {}))
        values, as_found = without_as_found(groups.expanded(values, waiting))
        scenario = _with_reference(values, folder_of(source))
        scenario = _with_law_settings(scenario)
        if as_found and scenario.reference is not None:
            check_starts(mission := mission_for(scenario))
            scenario = with_found_slots(mission, as_found)
            if "reference" not in values and len(as_found) < len(scenario.spacecraft):
                # The first fit took the found slots for zero, so it missed the barycenter.
                scenario = replace(scenario, reference=completed_reference(scenario, ()))
                scenario = with_found_slots(mission_for(scenario), as_found)
        scenario = with_assigned_slots(scenario)
        check_mission(mission := mission_for(scenario))
        check_room(mission)
        if wants_default_keep_out(scenario) and not has_stale_tracks(mission):
            scenario = with_keep_out(scenario, default_keep_out_m(mission))
        if scenario.control.passive_safety_s:
            check_passive_safety(mission_for(scenario))
    except InputError as error:
        raise InputError(f"{'scenario' if is_values else source}: {error}") from None
    return scenario


def _keeping_first_law(values: Mapping[str, Any], changes: Mapping[str, Any]) -> Mapping[str, Any]:
    """`--law` does not replace a first law from which the scenario means to change to it."""
    user, control, commands = changes.get("law_data"), values.get("control"), values.get("command")
    if not (isinstance(user, dict) and isinstance(control, dict) and isinstance(commands, list)):
        return changes
    wanted = {"law": user.get("name")}
    is_later = any(isinstance(one, dict) and one.get("arguments") == wanted for one in commands)
    if is_later and "law" in control and changes.get("control.law") == wanted["law"]:
        return {key: value for key, value in changes.items() if key != "control.law"}
    return changes


def _with_law_settings(scenario: Scenario) -> Scenario:
    """With each setting of a user's law, so that a recording stores the defaults too."""
    if (law := scenario.user_law) is None:
        return scenario
    control = scenario.control
    settings = checked_settings(law, control.tables.get(law.name, {}))
    return replace(
        scenario, control=replace(control, tables={**control.tables, law.name: settings})
    )


def _with_reference(values: Mapping[str, Any], folder: Path) -> Scenario:
    """The reference is completed here, so that a recording stores the one that was flown."""
    given = values.get("reference")
    if isinstance(given, dict):
        values = {**values, "reference": {"a_m": _UNKNOWN_A_M, **given}}
    scenario = from_values(values)
    check_epoch(scenario)
    scenario = with_file_data(scenario, folder)
    check_keys(scenario)
    if scenario.reference is None:
        if not needs_reference(scenario):
            return scenario
        scenario = replace(scenario, reference=Reference(_UNKNOWN_A_M))
    check_reference(scenario)
    scenario, keys = _with_mean_anomaly(scenario, set(given or ()))
    scenario = replace(scenario, reference=completed_reference(scenario, keys))
    check_reference(scenario)
    assert scenario.reference is not None
    if scenario.reference.osculating and (mission := mission_for(scenario)).needs_mean_reference:
        scenario = replace(scenario, reference=as_mean_elements(mission))
        check_reference(scenario)
    return scenario


def _with_mean_anomaly(scenario: Scenario, given: set[str]) -> tuple[Scenario, set[str]]:
    """In place of the reference's true anomaly; and the reference's keys that are then given."""
    reference = scenario.reference
    if reference is None or reference.true_anomaly_deg is None:
        return scenario, given
    if reference.mean_anomaly_deg:
        raise BadKey("reference", ONE_ANOMALY)
    anomaly_deg = mean_anomaly_deg(reference.true_anomaly_deg, reference.e)
    reference = replace(reference, true_anomaly_deg=None, mean_anomaly_deg=anomaly_deg)
    return replace(scenario, reference=reference), given | {"e", "mean_anomaly_deg"}
