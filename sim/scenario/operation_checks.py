"""What must hold between the commands' times, the calendar and the ground stations."""

from __future__ import annotations

from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.validation import BadKey


def check_operations(scenario: Scenario) -> None:
    """After the scenario's files have been read, since they may give the epoch."""
    start = scenario.start
    for n, command in enumerate(scenario.command):
        command.sent_s(start, f"command[{n}]")
        command.stored_until_s(start, f"command[{n}]")
    names = [station.name.casefold() for station in scenario.ground_station]
    for n, station in enumerate(scenario.ground_station):
        if not station.name.isprintable():
            raise BadKey(f"ground_station[{n}].name", "must have only printable characters")
        if names[n] in names[:n]:
            raise BadKey(f"ground_station[{n}].name", f"{station.name!r} is used twice")
