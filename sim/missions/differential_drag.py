"""The differential-drag policy, from the ground: what it is told, and what it cannot do."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.astro import elements
from flockstep.sim.environment.atmosphere import mean_density_kg_m3
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions import disturbances
from flockstep.sim.missions.drag_passes import Passing, best_approaches_m
from flockstep.sim.missions.graph import hearing
from flockstep.sim.missions.mean_element import MeanElementMission
from flockstep.sim.missions.mission import PacketValues
from flockstep.sim.missions.noise_model import fix_errors, own_errors
from flockstep.sim.missions.reach import reach_of
from flockstep.sim.missions.safety import keep_out_words, min_altitude_m
from flockstep.sim.scenario.model import Slot
from flockstep.sim.scenario.validation import BadKey
from flockstep.sim.scenario.vehicles import vehicle_of

_KEY, _POLICY_PACKET = "control.policy", "mean_element_config"
_LINEAR_ZONE_M = 700.0  # the error at which the loop would ask for the whole authority
# The loop's bandwidth is at most these shares of the mean motion, and of one over its lags.
_MAX_BANDWIDTH, _MAX_LAG_RAD = 0.1, 0.2
_OBSERVER_SHARE = 0.5  # of that bandwidth
_TIME_MARGIN = 1.1  # over the least time, which it usually takes
_BRAKING_SHARE = 0.4  # of the authority, as in switching_curve.c
_PASSING_KEEP_OUTS = 1.15  # the fixed margin of survey.c
_TRACKING_TICKS = 2  # before which a neighbour's first states are not believed
_NOTABLE_M = 100.0
_HOLD_M = 1000.0
_DAY_S = 86400.0


def two_phase_time_s(ahead_m: float, drift_m_s: float, authority_m_s2: float) -> float:
    """The least in which one spacecraft's drag, and then the other's, closes a pair's gap."""
    sense = math.copysign(1, ahead_m + drift_m_s * abs(drift_m_s) / (2 * authority_m_s2))
    stopping_s = sense * drift_m_s / authority_m_s2
    return stopping_s + 2 * math.sqrt(abs(sense * ahead_m / authority_m_s2 + stopping_s**2 / 2))


class DragMission(MeanElementMission):
    """`error_m` has only what drag can change: `da` and `dlambda`."""

    controlled_elements = slice(0, 2)
    max_default_keep_out_m = 10.0  # the time that a pass takes is in proportion to it

    @property
    def tolerance_m(self) -> float:
        return self.scenario.control.deadband_m + _HOLD_M

    def check(self) -> None:
        super().check()
        scenario = self.scenario
        if scenario.control.law == "none":
            return
        if scenario.drag is None:
            raise BadKey(_KEY, "is differential-drag, which needs a [drag] table")
        if scenario.keeps_station:
            raise BadKey("reference.weight", "must be 0: drag cannot hold an altitude")
        for n, craft in enumerate(scenario.spacecraft):
            if craft.face_areas_m2 is None or craft.follow_ephemeris:
                raise BadKey(
                    f"spacecraft[{n}].face_areas_m2",
                    "is needed for differential drag, in which every spacecraft steers",
                )
        self._check_burns()
        least, most = self._drag_areas_m2_kg
        if not least.max() < most.min():
            raise BadKey(
                f"spacecraft[{least.argmax()}].face_areas_m2",
                f"give at least as much drag for its mass as {scenario.names[most.argmin()]} can "
                "have, so no attitude keeps the two together",
            )
        if not self._authority_m_s2 > 1e-12:
            raise BadKey(_KEY, "is differential-drag, and there is next to no air at this altitude")

    def _check_burns(self) -> None:
        scenario = self.scenario
        for n, command in enumerate(scenario.command):
            for index, name in enumerate(scenario.names if command.packet_name == "burn" else ()):
                if name in (command.to or scenario.names) and not scenario.has_thruster(index):
                    raise BadKey(
                        f"command[{n}]",
                        f"is a burn, and {name} has no thruster: under differential drag it has "
                        "one only if it is given a key of one, such as thruster.max_thrust_n",
                    )

    def configuration(self, index: int) -> list[PacketValues]:
        """Of `mean_element_config`, the law reads only the policy and the deadband."""
        policy: dict[str, float] = {
            field.name: 0 for field in installed_dictionary().packets[_POLICY_PACKET].fields
        }
        policy |= {"gain": 1, "deadband_m": self.scenario.control.deadband_m}
        return [
            (_POLICY_PACKET, {**policy, "policy": "differential_drag"}),
            ("drag_config", self._drag_config(index)),
        ]

    def _drag_config(self, index: int) -> dict[str, Any]:
        scenario, orbit, craft = self.scenario, self.orbit, self.scenario.spacecraft[index]
        n, per_kg = orbit.mean_motion_rad_s, craft.drag_coefficient / craft.mass_kg
        least, most = self._drag_areas_m2_kg
        own_m, own_m_s = own_errors(fix_errors(scenario))
        common_m = scenario.sensors.common_position_noise_m
        common_m_s = scenario.sensors.common_velocity_noise_m_s
        noise_m = 2 * math.hypot(own_m, common_m, own_m_s / n, common_m_s / n)
        places_m = self._starts[0]
        wind = self.body.rotation_rad_s / n * math.sin(orbit.classical[2])
        return {
            "area_m2": (least.max() / per_kg, most.min() / per_kg),
            "drag_per_m_s2": self._assumed_m3_kg_s2 * per_kg,
            "crosswind_rad": min(1.0, abs(wind) * 2 / math.pi),
            "da_noise_m": 1.0 + math.hypot(noise_m, disturbances.field_ripple_m(orbit) / 4),
            "bandwidth_rad_s": self._bandwidth_rad_s,
            "observer_rad_s": _OBSERVER_SHARE * self._bandwidth_rad_s,
            "centre_m": (places_m.min() + places_m.max()) / 2,
            "horizon_s": scenario.control.horizon_s or 0.0,
            "all_hear_all": self._all_hear_all,
            "links_change": reach_of(self).links_change,
        }

    @property
    def _all_hear_all(self) -> bool:
        hears = hearing(self.scenario) & reach_of(self).always
        return bool((hears | np.eye(self.fleet_size, dtype=bool)).all())

    @functools.cached_property
    def _drag_areas_m2_kg(self) -> tuple[Floats, Floats]:
        """Each spacecraft's least and greatest, times its drag coefficient and over its mass."""
        fleet = self.scenario.spacecraft
        faces_m2 = np.array([craft.face_areas_m2 for craft in fleet])
        per_kg = np.array([craft.drag_coefficient / craft.mass_kg for craft in fleet])
        return per_kg * faces_m2.min(1), per_kg * np.linalg.norm(faces_m2, axis=1)

    def _acceleration_in_m3_kg_s2(self, density_kg_m3: float | None) -> float:
        """Of `dlambda`, for each m^2/kg: three times the drag, averaged round the orbit."""
        orbit = self.orbit
        radii = 1 - orbit.e * np.cos(np.linspace(0, math.tau, 360, endpoint=False))
        densities = [
            density_kg_m3 or mean_density_kg_m3(self.scenario, orbit.a_m * r) for r in radii
        ]
        speed_m_s = orbit.a_m * orbit.mean_motion_rad_s
        wind_m_s = self.body.rotation_rad_s * orbit.a_m * math.cos(orbit.classical[2])
        return (
            1.5
            * (speed_m_s - wind_m_s) ** 2
            * float(np.mean(densities * radii * (2 / radii - 1) ** 1.5))
        )

    @functools.cached_property
    def _acceleration_m3_kg_s2(self) -> float:
        return self._acceleration_in_m3_kg_s2(None)

    @functools.cached_property
    def _assumed_m3_kg_s2(self) -> float:
        """All that the flight software is told comes of this."""
        return self._acceleration_in_m3_kg_s2(self.scenario.control.assumed_density_kg_m3)

    @property
    def _authority_m_s2(self) -> float:
        return self._acceleration_m3_kg_s2 * self._range_m2_kg

    @property
    def _range_m2_kg(self) -> float:
        least, most = self._drag_areas_m2_kg
        return float(most.min() - least.max())

    @functools.cached_property
    def _bandwidth_rad_s(self) -> float:
        scenario = self.scenario
        vehicles = filter(None, (vehicle_of(scenario, n) for n in range(self.fleet_size)))
        slew_s = max(vehicle.turn_time_s(math.pi / 2) for vehicle in vehicles)
        lag_s = (scenario.delay_ticks + 1) * scenario.step_s + slew_s
        return min(
            math.sqrt(self._assumed_m3_kg_s2 * self._range_m2_kg / _LINEAR_ZONE_M),
            _MAX_BANDWIDTH * self.orbit.mean_motion_rad_s,
            _MAX_LAG_RAD / lag_s,
        )

    @functools.cached_property
    def _start_elements_m(self) -> Floats:
        return self.orbit.relative_elements(np.zeros(()), self.start_states())

    @functools.cached_property
    def _starts(self) -> tuple[Floats, Floats, Floats]:
        """Each one's opinion along the track, with the circle cut at the widest gap between them;
        its drift; and its whole opinion.
        """
        orbit, relative_m = self.orbit, self._start_elements_m
        opinions_m = relative_m - self._offsets_m(self._goals[0].slots)
        angles_rad = np.sort(opinions_m[:, 1] / orbit.a_m % math.tau)
        gaps_rad = np.diff(angles_rad, append=angles_rad[0] + math.tau)
        middle_rad = angles_rad[gaps_rad.argmax()] + gaps_rad.max() / 2 + math.pi
        places_rad = middle_rad + elements.wrap(opinions_m[:, 1] / orbit.a_m - middle_rad)
        return orbit.a_m * places_rad, -1.5 * orbit.mean_motion_rad_s * relative_m[:, 0], opinions_m

    def least_time_s(self) -> float:
        """Of the pair that needs longest, at the density of the start."""
        pairs = itertools.combinations(zip(*self._starts[:2], strict=True), 2)
        times_s = (two_phase_time_s(x - y, v - w, self._authority_m_s2) for (x, v), (y, w) in pairs)
        return max(times_s, default=0.0)

    def _offsets_m(self, slots: Sequence[Slot]) -> Floats:
        return np.array([self.orbit.slot_offset_m(s, np.zeros(()), np.zeros(6)) for s in slots])

    def _as_flown(self, slots: list[Slot]) -> list[Slot]:
        """Only `dlambda` is flown to. Slots that count on other elements to keep them apart have
        those that the spacecraft start with.
        """
        offsets_m = self._offsets_m(slots)
        vectors_m = self._start_elements_m[:, 2:] * offsets_m[:, 2:].any()
        return [Slot(0.0, *row) for row in np.column_stack([offsets_m[:, 1], vectors_m]).tolist()]

    @property
    def _start_places_m(self) -> Floats:
        return self._starts[0] + self._offsets_m(self._goals[0].slots)[:, 1]

    def _passing(self, margin_m: float = 0.0) -> Passing:
        keep_out_m = self.scenario.keep_out_m
        radius_m = _PASSING_KEEP_OUTS * keep_out_m + margin_m if keep_out_m else 0.0
        return Passing(1.5 * self.orbit.mean_motion_rad_s * radius_m, self._authority_m_s2)

    def overshoot_m(self, times_s: Floats, states: Floats) -> Floats:
        """The distance in which a drift is stopped, and the run-up to a pass. A pass also allows
        for the track's noise, and for the eccentricity that a change of level makes.
        """
        rate_rad_s, authority_m_s2 = self.orbit.mean_motion_rad_s, self._authority_m_s2
        drift_m_s = 1.5 * rate_rad_s * self._errors(times_s, states)[0][..., 0]
        own_m, own_m_s = own_errors(fix_errors(self.scenario))
        passing = self._passing(own_m + own_m_s / rate_rad_s + authority_m_s2 / rate_rad_s**2)
        goals_m = {goal.since_s: self._offsets_m(goal.slots)[:, 1] for goal in self._goals}
        legs_m = itertools.pairwise([self._start_places_m, *goals_m.values()])
        run_up_m = max(itertools.starmap(passing.run_up_m, legs_m))
        reach_m: Floats = drift_m_s**2 / (2 * _BRAKING_SHARE * authority_m_s2) + run_up_m
        return reach_m

    def warnings(self) -> list[str]:
        scenario = self.scenario
        warnings = [
            *self._out_of_reach(),
            *self._commanded_too_late(),
            *self._unavoidable(),
            *self._uncontrolled(),
            *self._coincidence_warnings(),
        ]
        if scenario.step_s * self.orbit.mean_motion_rad_s > math.tau / 12:
            warnings.append("step_s is over a twelfth of an orbit, so ripple may pass for drift")
        if not self._all_hear_all:
            warnings.append(
                "not all hear all, so differential drag may take longer, and give up more altitude"
            )
        return warnings

    def _time_needed(self, least_s: float, from_m: Floats, to_m: Floats) -> tuple[float, str]:
        """With the reason, in words that go on from "to phase the formation", if it is a pass."""
        passing_s = self._passing().time_s(from_m, to_m)
        why = f", with passes outside {keep_out_words(self.scenario)}"
        return _TIME_MARGIN * max(least_s, passing_s), why if passing_s > least_s else ""

    def _out_of_reach(self) -> Iterator[str]:
        scenario, slots_m = self.scenario, self._offsets_m(self._goals[0].slots)[:, 1]
        needed_s, why = self._time_needed(self.least_time_s(), self._start_places_m, slots_m)
        horizon_s = scenario.control.horizon_s
        if max(np.ptp(self._starts[0]), self._authority_m_s2 * needed_s**2 / 4) < _HOLD_M:
            return
        needs = f"drag needs about {needed_s / _DAY_S:.3g} days to phase the formation{why}"
        if horizon_s is not None and needed_s > horizon_s:
            yield f"{needs}, and control.horizon_s is {horizon_s / _DAY_S:.3g}"
        elif max(needed_s, horizon_s or 0.0) > scenario.flown_ns / 1e9:
            yield (
                f"the flight ends first: {needs}"
                if horizon_s is None
                else "the run ends before control.horizon_s, when the slots are reached"
            )
        if self._decayed_altitude_m(needed_s) < min_altitude_m(self):
            yield f"{needs}, and would bring it down to the altitude floor first"

    def _commanded_too_late(self) -> Iterator[str]:
        """Of the last scheduled slots, from rest in those before."""
        if not self._scheduled_slots:
            return
        scenario, slots = self.scenario, list(self._goals[0].slots)
        for _, changes in sorted(self._scheduled_slots.items()):
            from_m = self._offsets_m(slots)[:, 1]
            for _, subject, slot in changes:
                slots[subject] = slot
        to_m, since_s = self._offsets_m(slots)[:, 1], max(self._scheduled_slots) * scenario.step_s
        moves_m = self.orbit.a_m * elements.wrap((to_m - from_m) / self.orbit.a_m)
        least_s = two_phase_time_s(float(np.ptp(moves_m)), 0.0, self._authority_m_s2)
        needed_s, why = self._time_needed(least_s, from_m, from_m + moves_m)
        is_notable = self._authority_m_s2 * needed_s**2 / 4 >= _HOLD_M
        if is_notable and since_s + needed_s > scenario.flown_ns / 1e9:
            yield (
                f"the flight ends first: drag needs about {needed_s / _DAY_S:.3g} days to reach "
                f"the slots that are set at {since_s:g} s{why}"
            )

    def _unavoidable(self) -> Iterator[str]:
        scenario = self.scenario
        if not scenario.keep_out_m:
            return
        reaction_s = (_TRACKING_TICKS + scenario.delay_ticks) * scenario.step_s
        starts_m, keep_out_m = self._start_elements_m, scenario.keep_out_m
        best_m = best_approaches_m(
            self.orbit, starts_m, self._authority_m_s2, reaction_s, keep_out_m
        )
        pairs = itertools.combinations(range(self.fleet_size), 2)
        doomed = [
            (approach_m, i, j)
            for approach_m, (i, j) in zip(best_m, pairs, strict=True)
            if approach_m < keep_out_m
            if not (scenario.has_thruster(i) or scenario.has_thruster(j))
        ]
        if doomed:
            approach_m, i, j = min(doomed)
            yield (
                f"{scenario.names[i]} and {scenario.names[j]} start on paths that come within "
                f"{approach_m:.3g} m too soon for drag to hold {keep_out_words(scenario)}. Start "
                "them further apart, or give them a thruster"
            )

    def _decayed_altitude_m(self, duration_s: float) -> float:
        """At the middle level, and with the time shortened as the air thickens."""
        orbit, (least, most) = self.orbit, self._drag_areas_m2_kg
        radius_m = orbit.a_m * (1 - orbit.e)
        density_at = functools.partial(mean_density_kg_m3, self.scenario)
        first_kg_m3, steps = density_at(radius_m), 100
        fall_m_s = (
            self._acceleration_m3_kg_s2 * (least.max() + most.min()) / (3 * orbit.mean_motion_rad_s)
        )
        for _ in range(steps):
            thickening = density_at(max(radius_m, self.body.radius_m)) / first_kg_m3
            radius_m -= fall_m_s * math.sqrt(thickening) * duration_s / steps
        return radius_m - self.body.radius_m

    def _uncontrolled(self) -> Iterator[str]:
        slots_m = self._offsets_m(self._goals[0].slots)
        asked_m, missed_m = (np.ptp(values[:, 2:], axis=0) for values in (slots_m, self._starts[2]))
        if asked_m.max() > 1.0:
            off_m = float(np.linalg.norm(missed_m[asked_m > 0]))
            yield (
                "drag cannot reach or hold the slots' eccentricity and inclination vectors"
                + (f", from which they start {off_m:,.0f} m off" if off_m > _NOTABLE_M else "")
                + "; only dlambda_m is flown to, and error_m leaves the rest out"
            )
        if np.ptp(slots_m[:, 0]) > 1.0:
            yield "drag cannot hold a slot's da_m, and flies the one that stops its drift"


MISSION = DragMission
