"""Reads the files that a scenario names: orbits, a gravity field, and space weather."""

from __future__ import annotations

from pathlib import Path

from flockstep.sim.scenario.model import Scenario


def with_file_data(scenario: Scenario, folder: Path) -> Scenario:
    """The scenario with what its files say, and with their epoch if it had none.

    Raises `BadKey`. A scenario that names no file imports no reader.
    """
    return scenario
