"""When each of a scenario's faults is in force."""

from __future__ import annotations

from dataclasses import dataclass

from flockstep.sim.scenario.model import Fault, Scenario

WILD_SIZE_M = 10_000.0
_WEAK_FRACTION = 0.5


@dataclass(frozen=True)
class TimedFault:
    """A fault in ticks and indices."""

    number: int  # its place in the scenario
    fault: Fault
    spacecraft: int | None
    ticks: range


def thrust_left(fault: Fault) -> float:
    """The share of its force that the thruster, or the fault's nozzle, still gives."""
    if fault.kind == "thruster-weak":
        return _WEAK_FRACTION if fault.fraction is None else fault.fraction
    return 0.0 if fault.kind in ("thruster-dead", "tank-empty") else 1.0


def timed_faults(scenario: Scenario) -> list[TimedFault]:
    timed = []
    for number, fault in enumerate(scenario.fault):
        index = None if fault.spacecraft is None else scenario.names.index(fault.spacecraft)
        end = scenario.ticks if fault.end_s is None else scenario.tick_at(fault.end_s)
        start = scenario.tick_at(fault.start_s)
        if fault.kind == "reboot":  # the bench learns of it from a tick that is not answered
            end = start + 1 if fault.end_s is None else max(start + 1, end)
        timed.append(TimedFault(number, fault, index, range(start, end)))
    return timed
