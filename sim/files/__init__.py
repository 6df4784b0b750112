"""Reads the files that a scenario names: orbits, a gravity field, and space weather."""

from __future__ import annotations

from pathlib import Path

from flockstep.sim.scenario.model import Scenario


def with_file_data(scenario: Scenario, folder: Path) -> Scenario:
    """The scenario with what its files say, and with their epoch if it had none.

    Raises `BadKey`. A scenario that names no file imports no reader.
    """
    if any(
        c.orbit_file or c.orbit_data or c.object or c.follow_ephemeris for c in scenario.spacecraft
    ):
        from flockstep.sim.files.orbits import with_orbit_data

        scenario = with_orbit_data(scenario, folder)
    if scenario.body.gravity_file or scenario.body.gravity_data:
        from flockstep.sim.files.gravity_field import with_gravity_data

        scenario = with_gravity_data(scenario, folder)
    if scenario.drag and (scenario.drag.space_weather or scenario.drag.space_weather_data):
        from flockstep.sim.files.space_weather import with_space_weather_data

        scenario = with_space_weather_data(scenario, folder)
    return scenario
