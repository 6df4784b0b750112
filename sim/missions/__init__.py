"""The ground's side of each control law: its settings, its start, and what counts as error.

A law of the dictionary that has a module here, under its name, gets that module's `MISSION`. Any
other gets the plain `Mission`.
"""

from __future__ import annotations

import importlib
import importlib.util

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.model import Scenario


def mission_for(scenario: Scenario) -> Mission:
    """Under law `none` the drift is judged by the law that the scenario was written for."""
    if scenario.scheduled_laws or scenario.control.standby_laws:
        from flockstep.sim.missions.changing import ChangingMission

        return ChangingMission(scenario, mission_for)
    law = scenario.core_law
    if law == "none" and scenario.reference is not None:
        fallback = "none" if scenario.reference.osculating else "mean-element"
        ours = (name for name in scenario.control.tables if name in installed_dictionary().laws)
        law = next(ours, fallback)
    if law == "mean-element" and scenario.control.policy == "differential-drag":
        from flockstep.sim.missions.differential_drag import DragMission

        return DragMission(scenario)
    module = f"{__name__}.{law.replace('-', '_')}"
    if importlib.util.find_spec(module) is None:
        return Mission(scenario)
    kind: type[Mission] = importlib.import_module(module).MISSION
    return kind(scenario)
