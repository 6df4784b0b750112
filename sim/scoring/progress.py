"""Whether each error went where it should: divergence, excursions, and fuel spent for nothing."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.mission import Mission
from flockstep.sim.missions.noise_model import fix_errors, own_errors
from flockstep.sim.scoring.excuses import Excuses
from flockstep.sim.scoring.hazards import Hazard
from flockstep.sim.scoring.history import Samples
from flockstep.sim.scoring.wording import listed, metres

_SMALL_ERROR_M = 5.0
_ARRIVED_SHARE = 0.1  # of the error at the start
_FAR_OVER_START, _FAR_OVER_NOISE, _FAR_OVER_KEEP_OUT = 3.0, 10.0, 4.0
_FALLEN, _RELAPSE = 0.9, 1.25  # of the peak; and of the least error since
_RECURRENCES, _DUE_AGAIN = 3, 1.5  # a far error that keeps coming back; of its longest period
_BEYOND_RETURN_SHARE, _BEYOND_RETURN_OVER_FAR = 0.01, 100.0  # of the orbit's radius; and of `far`
_BURN_REACH = 30.0  # over the mean motion: how far each m/s along the track leads in 1.5 orbits
_WASTE_RATIO = 3.0  # over what the error and the upkeep call for
_NOTABLE_M_S, _NOTABLE_SHARE = 0.05, 0.25  # and of all that was spent


def pauses(mission: Mission, index: int, end_s: float) -> list[tuple[float, float]]:
    """The spans of time in which a spacecraft's law was set aside, by a hold or an abort."""
    spans = mission.aborts.spans_s(index)
    for time_s, command in mission.accepted:
        if command.spacecraft == index and command.name == "hold":
            spans.append((time_s, math.inf))
        elif command.spacecraft == index and command.name == "resume":
            spans = [(a_s, min(b_s, time_s) if a_s <= time_s else b_s) for a_s, b_s in spans]
    merged: list[tuple[float, float]] = []
    for from_s, to_s in sorted(spans):
        if merged and from_s <= merged[-1][1]:
            from_s, to_s = merged[-1][0], max(to_s, merged.pop()[1])
        merged.append((from_s, to_s))
    return [(from_s, min(to_s, end_s)) for from_s, to_s in merged if from_s <= end_s]


def noise_m(mission: Mission) -> float:
    """An error that no law can tell from none."""
    sensors = fix_errors(mission.scenario)
    own_m, own_m_s = own_errors(sensors)
    position_m = max(own_m, sensors.relative_position_noise_m)
    return max(_SMALL_ERROR_M, 3 * position_m, own_m_s / mission.orbit.mean_motion_rad_s)


class Progress:
    """Of the spacecraft that the law steers and has an error for."""

    def __init__(self, mission: Mission, samples: Samples, excuses: Excuses) -> None:
        self._mission, self._samples, self._names = mission, samples, mission.scenario.names
        self._end_s = float(samples.times_s[-1])
        self._steered: list[int] = []
        if mission.scenario.control.law == "none" or "error_m" not in samples.measures:
            return
        self._errors_m = np.nan_to_num(samples.measures["error_m"], nan=math.inf, posinf=math.inf)
        steers_by_drag = mission.scenario.control.policy == "differential-drag"  # passive or not
        self._steered = [
            index
            for index, craft in enumerate(mission.scenario.spacecraft)
            if not craft.passive or steers_by_drag
            if mission.why_unmeasured("error_m", index, 0.0) is None
            if math.isfinite(self._errors_m[0, index])
        ]
        self._anchors = mission.anchors()
        self._aborted = {n for n in range(mission.fleet_size) if mission.aborts.spans_s(n)}
        end_s = np.array(self._end_s)
        self._still_aborted = {n for n in self._aborted if mission.aborts.are_on(n, end_s)}
        self._last_command_s = max((time_s for time_s, _ in mission.accepted), default=0.0)
        with np.errstate(all="ignore"):
            reach_m = self._errors_m + mission.overshoot_m(samples.times_s, samples.states)
            self._asked_m = np.nan_to_num(reach_m[0]) + self._commanded_m()
            self._adrift_m = np.nan_to_num(self._grown_adrift_m(reach_m, excuses))
        self._noise_m = noise_m(mission)

    def _commanded_m(self) -> Floats:
        """The errors that commands have given each spacecraft."""
        mission, given_m = self._mission, np.zeros(self._mission.fleet_size)
        for move in mission.moves:
            if move.command == "set_slot":  # a tour's error is from its timetable, and has no jump
                given_m[move.spacecraft] = max(given_m[move.spacecraft], move.distance_m)
        for _, command in mission.accepted:
            if command.name == "burn":
                size_m_s = math.hypot(*command["delta_v_m_s"])
                given_m[command.spacecraft] += (
                    _BURN_REACH * size_m_s / mission.orbit.mean_motion_rad_s
                )
        return given_m

    def _grown_adrift_m(self, reach_m: Floats, excuses: Excuses) -> Floats:
        """How much each spacecraft's error grew while it, or an anchor, was unable to control."""
        mission, samples = self._mission, self._samples
        is_adrift = np.zeros((len(reach_m) - 1, mission.fleet_size), np.bool_)
        for index, ticks in excuses.outages:
            is_adrift[samples.at_tick(ticks.start) : samples.at_tick(ticks.stop), index] = True
        for index in range(mission.fleet_size):
            for from_s, to_s in pauses(mission, index, self._end_s):
                is_adrift[samples.at(from_s) : samples.at(to_s), index] = True
        is_adrift |= is_adrift[:, self._anchors].any(1, keepdims=True)
        growth_m = np.where(is_adrift, np.diff(reach_m, axis=0), 0.0)
        grown_m: Floats = np.cumsum(growth_m, 0).max(0, initial=0.0)
        return grown_m

    def _tolerated_m(self, index: int) -> float:
        """What the law leaves on purpose, or a requirement allows."""
        scenario = self._mission.scenario
        bounds_m = [
            limit.at_most or 0.0
            for limit in scenario.requirements.limits_by_key().values()
            if limit.measure == "error_m" and limit.statistic in ("final", "max")
            if self._names[index] in (limit.spacecraft or self._names)
        ]
        return max(2 * self._mission.tolerated_m(index), min(bounds_m, default=0.0))

    def _far_m(self, index: int, explained_m: Floats) -> float:
        """An error beyond this is far above the start, the noise and what the guard may cause."""
        return max(
            _FAR_OVER_START * float(explained_m[[index, *self._anchors]].max()),
            _FAR_OVER_NOISE * self._noise_m,
            _FAR_OVER_KEEP_OUT * self._mission.scenario.keep_out_m,
            self._tolerated_m(index),
        )

    def _has_diverged(self, index: int) -> bool:
        errors_m = self._errors_m[:, index]
        if index in self._still_aborted:
            return False
        far_m = self._far_m(index, self._asked_m + self._adrift_m)
        beyond_m = max(
            _BEYOND_RETURN_OVER_FAR * far_m, _BEYOND_RETURN_SHARE * self._mission.orbit.a_m
        )
        if errors_m[-1] > far_m and (errors_m[-1] > beyond_m or not _falls(errors_m)):
            return True
        returns_s = self._samples.times_s[_returns(errors_m, far_m)]
        return len(returns_s) >= _RECURRENCES and bool(
            self._end_s - returns_s[-1] < _DUE_AGAIN * np.diff(returns_s).max()
        )

    def hazards(self) -> Iterator[Hazard]:
        for index in filter(self._has_diverged, self._steered):
            name, (start_m, final_m) = self._names[index], self._errors_m[[0, -1], index]
            final = metres(final_m) if final_m < math.inf else "beyond measure"
            what = f"{name}'s error grew from {metres(start_m)} to {final}"
            if (peak_m := self._errors_m[:, index].max()) > 2 * final_m:
                what += f", with peaks of {metres(peak_m)}"
            yield Hazard("diverged", name, self._end_s, f"{what}, and is not recovering")

    def concerns(self) -> Iterator[str]:
        """One sentence for each kind, about its worst spacecraft."""
        steered = [index for index in self._steered if not self._has_diverged(index)]
        steered = [index for index in steered if not self._ends_aborted(index)]
        for describe in (self._growth, self._stall, self._excursion, self._waste):
            found = [(*one, index) for index in steered if (one := describe(index))]
            if found:
                (_, sentence, _), *others = sorted(found, reverse=True)
                names = [self._names[index] for *_, index in others]
                yield sentence + (f"; likewise {listed(names)}" if names else "")

    def _ends_aborted(self, index: int) -> bool:
        """It, or one that its error is measured from, was meant to leave."""
        return not self._still_aborted.isdisjoint((index, *self._anchors))

    def _is_off(self, index: int) -> bool:
        start_m, final_m = self._errors_m[[0, -1], index]
        return bool(
            final_m > max(self._noise_m, self._tolerated_m(index), _ARRIVED_SHARE * start_m)
        )

    def _growth(self, index: int) -> tuple[float, str] | None:
        start_m, final_m = self._errors_m[[0, -1], index]
        if not self._is_off(index) or final_m <= 1.1 * start_m:
            return None
        ends = f"from {metres(start_m)} to {metres(final_m)}"
        return final_m, f"{self._names[index]}'s error grew {ends}"

    def _stall(self, index: int) -> tuple[float, str] | None:
        start_m, final_m = self._errors_m[[0, -1], index]
        if not self._is_off(index) or final_m > 1.1 * start_m:
            return None
        ends = f"{metres(start_m)} at the start and {metres(final_m)} at the end"
        return final_m, f"{self._names[index]} did not arrive: its error was {ends}"

    def _excursion(self, index: int) -> tuple[float, str] | None:
        errors_m = self._errors_m[:, index]
        peak = int(errors_m.argmax())
        has_aborted = not self._aborted.isdisjoint((index, *self._anchors))
        explained_m = self._asked_m + has_aborted * self._adrift_m
        if errors_m[peak] <= max(self._far_m(index, explained_m), 2 * errors_m[-1]):
            return None
        when = f"at about {self._samples.times_s[peak]:,.0f} s"
        return errors_m[peak], f"{self._names[index]} strayed {metres(errors_m[peak])} {when}"

    def _waste(self, index: int) -> tuple[float, str] | None:
        """In the second half of the flight, or of what follows the last command."""
        mission, samples = self._mission, self._samples
        first = samples.at((min(self._last_command_s, self._end_s) + self._end_s) / 2)
        since_s, errors_m = float(samples.times_s[first]), self._errors_m[first:, index]
        spent_m_s = float(np.ptp(samples.measures["delta_v_m_s"][first:, index]))
        removable_m = max(self._noise_m, errors_m.max())
        needed_m_s = mission.orbit.mean_motion_rad_s * removable_m + (
            mission.upkeep_m_s2(index, since_s) * (self._end_s - since_s)
        )
        has_closed = errors_m[0] - errors_m[-1] > max(self._noise_m, 0.5 * errors_m[0])
        notable_m_s = max(_NOTABLE_M_S, _NOTABLE_SHARE * samples.measures["delta_v_m_s"][-1, index])
        if has_closed or not spent_m_s > max(notable_m_s, _WASTE_RATIO * needed_m_s):
            return None
        return spent_m_s, (
            f"{self._names[index]} spent {spent_m_s:.3g} m/s from {since_s:,.0f} s on with no "
            f"progress: its error went from {metres(errors_m[0])} to {metres(errors_m[-1])}"
        )


def _falls(errors_m: Floats) -> bool:
    """It rose to one peak, and has been coming down since."""
    peak = int(errors_m.argmax())
    before_m, after_m = errors_m[: peak + 1], errors_m[peak:]
    highest_m = np.maximum.accumulate(before_m)
    has_relapsed = ((highest_m > 0.5 * errors_m[peak]) & (before_m < 0.5 * highest_m)).any()
    return not has_relapsed and errors_m[-1] < min(_FALLEN * after_m[0], _RELAPSE * after_m.min())


def _returns(errors_m: Floats, far_m: float) -> list[int]:
    """The samples at which it became far, or did so again and doubled, after it had halved."""
    found, peak_m, trough_m = [], 0.0, 0.0
    for sample, error_m in enumerate(errors_m.tolist()):
        trough_m = min(trough_m, error_m)
        if trough_m <= 0.5 * peak_m and error_m > max(far_m, 2 * trough_m):
            found.append(sample)
            peak_m = trough_m = error_m
        elif error_m > peak_m and found:
            peak_m = trough_m = error_m
    return found
