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
    return scenario
