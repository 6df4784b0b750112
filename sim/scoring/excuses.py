"""What each injected fault can explain of its own spacecraft's flight, and for how long."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from flockstep.sim.kernel.arrays import Bools
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.faults import TimedFault, thrust_left, timed_faults
from flockstep.sim.scoring.history import Samples

_SENSOR_FAULTS = ("sensor-silent", "sensor-stuck", "sensor-wild")
_THRUSTER_FAULTS = ("thruster-weak", "thruster-dead", "tank-empty")
_CROSSLINK_FAULTS = ("blackout", "partition")
_RESTARTS = ("reset", "reboot")
_FLIGHT_TIME_CONSTANTS = 20  # a flight is taken to last at least so many of its law's
_MAX_SETTLING_ORBITS = 2.0


@dataclass(frozen=True)
class Excuse:
    """A spacecraft's faults that follow each other without a recovery between them."""

    spacecraft: int
    start_tick: int
    until_tick: int  # the last of its recovery
    lost: float  # the time of control that they took, in time constants of the law
    explains_fuel: bool

    @property
    def share(self) -> float:
        """Of an error that was there already, the most that the lost time could have removed."""
        return -math.expm1(-self.lost)

    @property
    def is_lasting(self) -> bool:
        """Long enough to explain where the spacecraft went, and not only that it was late."""
        return self.lost >= 1


class Excuses:
    """`outages` are the spans of ticks in which a fault leaves a spacecraft no control at all."""

    def __init__(self, mission: Mission) -> None:
        self._size = mission.fleet_size
        self.all: list[Excuse] = []
        self.outages: list[tuple[int, range]] = []
        scenario, singles = mission.scenario, []
        for timed in timed_faults(scenario):
            ticks = _ticks_in_force(timed, scenario.ticks)
            for index in range(self._size) if timed.spacecraft is None else [timed.spacecraft]:
                severity = _severity(mission, timed, index) if ticks else 0.0
                if severity == 1 and timed.fault.nozzle is None:
                    self.outages.append((index, ticks))
                if severity and timed.spacecraft is not None:
                    singles.append(_excuse(mission, timed, ticks, severity))
        for one in sorted(singles, key=lambda one: (one.spacecraft, one.start_tick)):
            self._add(one)

    def _add(self, one: Excuse) -> None:
        last = self.all[-1] if self.all else None
        if last is None or last.spacecraft != one.spacecraft or last.until_tick < one.start_tick:
            self.all.append(one)
        else:
            self.all[-1] = replace(
                last,
                until_tick=max(last.until_tick, one.until_tick),
                lost=last.lost + one.lost,
                explains_fuel=last.explains_fuel or one.explains_fuel,
            )

    def of(self, index: int) -> list[Excuse]:
        return [excuse for excuse in self.all if excuse.spacecraft == index]

    def in_force(self, ticks: NDArray[np.int64], *, lasting_only: bool = False) -> Bools:
        """Shaped (ticks, spacecraft). At a fault's first tick it has yet to do anything."""
        is_excused = np.zeros((len(ticks), self._size), np.bool_)
        for one in self.all:
            if one.is_lasting or not lasting_only:
                after = one.start_tick or -1
                is_excused[:, one.spacecraft] |= (ticks > after) & (ticks <= one.until_tick)
        return is_excused


def explained_fuel_m_s(excuses: Sequence[Excuse], samples: Samples) -> float:
    """Of what a spacecraft spent during its faults and its recovery from them."""
    spent_m_s = samples.measures["delta_v_m_s"]
    return sum(
        one.share * float(np.ptp(spent_m_s[_ends(one, samples), one.spacecraft]))
        for one in excuses
        if one.explains_fuel
    )


def explains_final(
    excuses: Sequence[Excuse], samples: Samples, measure: str, sign: int, bound: float
) -> bool:
    """Whether one is in force at the end, and the bound was still within reach when it began."""
    for one in excuses:
        if one.start_tick < samples.ticks[-1] <= one.until_tick and measure in samples.measures:
            onset, left = (
                samples.measures[measure][_ends(one, samples)[0], one.spacecraft],
                1 - one.share,
            )
            return bool(onset * left <= bound if sign > 0 else onset >= bound * left)
    return False


def _ends(excuse: Excuse, samples: Samples) -> list[int]:
    return [samples.at_tick(excuse.start_tick), samples.at_tick(excuse.until_tick)]


def _ticks_in_force(timed: TimedFault, flown_ticks: int) -> range:
    start, stop = timed.ticks.start, timed.ticks.stop
    stop = {"reset": start + 1, "tank-empty": flown_ticks}.get(timed.fault.kind, stop)
    return range(start, min(stop, flown_ticks))


def _severity(mission: Mission, timed: TimedFault, index: int) -> float:
    """The share of a spacecraft's control that a fault takes away."""
    scenario, fault = mission.scenario, timed.fault
    if not scenario.has_law or scenario.spacecraft[index].passive:
        return 0.0
    if fault.kind in _SENSOR_FAULTS:
        return 1.0 if fault.fraction is None else fault.fraction
    if fault.kind in _THRUSTER_FAULTS:
        return 1 - thrust_left(fault) if scenario.has_thruster(index) else 0.0
    if fault.kind in _CROSSLINK_FAULTS:
        return float(mission.uses_consensus or scenario.user_law is not None)
    return float(fault.kind in _RESTARTS)  # a liar flies as usual


def _excuse(mission: Mission, timed: TimedFault, ticks: range, severity: float) -> Excuse:
    """It may take as long again to make up the lost time, and a while to settle."""
    scenario, fault = mission.scenario, timed.fault
    assert timed.spacecraft is not None
    radian_ticks = 1 / (mission.orbit.mean_motion_rad_s * scenario.step_s)
    lost_ticks = severity * len(ticks)
    settling_ticks = min(2 * lost_ticks, _MAX_SETTLING_ORBITS * math.tau * radian_ticks)
    return Excuse(
        timed.spacecraft,
        ticks.start,
        ticks.stop + math.ceil(lost_ticks + settling_ticks),
        lost_ticks / min(radian_ticks, scenario.ticks / _FLIGHT_TIME_CONSTANTS),
        explains_fuel=fault.kind != "thruster-weak" or fault.nozzle is not None,
    )
