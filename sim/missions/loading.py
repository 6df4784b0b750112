"""A scenario that is ready to fly: read, changed as asked, and checked against its mission."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flockstep.errors import InputError
from flockstep.sim.missions import checks
from flockstep.sim.scenario import overrides
from flockstep.sim.scenario.loading import ScenarioSource, from_values, plain_copy, read_values
from flockstep.sim.scenario.model import Scenario


def load_scenario(source: ScenarioSource, changes: Mapping[str, Any] | None = None) -> Scenario:
    """A checked scenario, from a bundled name, a TOML file, or the values of one.

    `changes` maps dotted keys to values, as `--set` does.
    """
    is_values = isinstance(source, Mapping | Scenario)
    try:
        values = read_values(source)
        for key, value in (changes or {}).items():
            overrides.assign(values, key, plain_copy(value))
        scenario = from_values(values)
        checks.check(scenario)
    except InputError as error:
        raise InputError(f"{'scenario' if is_values else source}: {error}") from None
    return scenario
