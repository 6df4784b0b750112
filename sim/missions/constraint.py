"""The constraint law, from the ground: a spacecraft's error is that of its worst constraint."""

from __future__ import annotations

import math
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.environment.sky import meridian_rad
from flockstep.sim.kernel.arrays import Bools, Floats
from flockstep.sim.missions import disturbances
from flockstep.sim.missions.mission import Mission, PacketValues, SlewLimit
from flockstep.sim.missions.sunlight import steady_thrust_warnings
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.tables import Offset, Positive, Table, doc
from flockstep.sim.scenario.validation import BadKey, choose, convert
from flockstep.sim.scenario.vehicles import thrust_range_n, vehicle_of

MAX_SPACECRAFT = installed_dictionary().limits["constrained_spacecraft"]
MAX_CONSTRAINTS = installed_dictionary().limits["constraints"]
_KEY = "control.constraint"
_MAX_DEGREE = installed_dictionary().limits["gravity_degree"]
_SHORTEST_PERIOD_TICKS: int = installed_dictionary().constants["min_constraint_period_ticks"]
_STEADYING_GAIN = 3.0  # over the mean motion: the core's damping of a shape's free motions
_TUMBLE_GAIN = 6.0  # over its square: a rod that falls from level needs this as it passes upright

Degree = Annotated[int, Meta(ge=0, le=_MAX_DEGREE)]


class Constraint(Table, frozen=True):
    """One length to hold between two spacecraft."""

    between: Annotated[tuple[str, str], doc("The names of the two spacecraft.")]
    kind: Annotated[
        Literal["distance", "radius"],
        doc("The distance between them, or the first's orbital radius minus the second's."),
    ] = "distance"
    value_m: Annotated[Offset, doc("The length to hold.")] = 0.0
    amplitude_m: Annotated[Offset, doc("The amplitude of a wave that is added to `value_m`.")] = 0.0
    period_s: Annotated[
        Positive | None, doc("The period of the wave's sine; at least 8 ticks.")
    ] = None
    wave: Annotated[
        Literal["sine", "rectified"], doc("A sine from the start on, or its absolute value.")
    ] = "sine"

    @property
    def min_m(self) -> float:
        is_rectified = self.wave == "rectified"
        return self.value_m + (min(self.amplitude_m, 0) if is_rectified else -abs(self.amplitude_m))

    @property
    def max_m(self) -> float:
        is_rectified = self.wave == "rectified"
        return self.value_m + (max(self.amplitude_m, 0) if is_rectified else abs(self.amplitude_m))

    def goal_m(self, times_s: Floats) -> Floats:
        sine = np.sin(math.tau / (self.period_s or math.inf) * times_s)
        return self.value_m + self.amplitude_m * (abs(sine) if self.wave == "rectified" else sine)


class Settings(Table, frozen=True):
    """The constraint law, for up to 8 spacecraft."""

    hold: Annotated[
        tuple[Constraint, ...],
        Meta(min_length=1, max_length=MAX_CONSTRAINTS),
        doc("The constraints."),
    ]
    alpha_per_s: Annotated[
        float, Meta(ge=0, le=1000), doc("Baumgarte's rate gain; up to 1 / `step_s`.")
    ] = 0.2
    beta_per_s2: Annotated[
        float, Meta(ge=0, le=1e6), doc("Baumgarte's position gain; up to `alpha_per_s` / `step_s`.")
    ] = 0.03
    gravity_degree: Annotated[
        Degree | None,
        doc("Degree of the on-board field; 0 is a point mass. Default: the truth's, to 4."),
    ] = None
    gravity_order: Annotated[Degree | None, doc("Its order. Default: the truth's, to 4.")] = None


class ConstraintMission(Mission):
    payload = "none"
    measure_names = ("error_m", "distance_error_m", "radius_error_m")

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.settings = convert(scenario.control.tables.get("constraint", {}), Settings, _KEY)
        self._ends = [
            [
                scenario.names.index(
                    choose(f"{_KEY}.hold[{n}].between", name, scenario.names, "spacecraft")
                )
                for name in constraint.between
            ]
            for n, constraint in enumerate(self.settings.hold)
        ]

    def check(self) -> None:
        if self.scenario.control.law == "none":
            return
        if self.fleet_size > MAX_SPACECRAFT:
            raise BadKey(
                "spacecraft",
                f"the constraint law flies at most {MAX_SPACECRAFT}, not {self.fleet_size}",
            )
        step_s, alpha_per_s = self.scenario.step_ns / 1e9, self.settings.alpha_per_s
        why = f"for thrust that is held over a step_s of {step_s:g} to be stable"
        if alpha_per_s * step_s > 1:
            raise BadKey(f"{_KEY}.alpha_per_s", f"must be at most {1 / step_s:g} {why}")
        if self.settings.beta_per_s2 * step_s > alpha_per_s:
            raise BadKey(f"{_KEY}.beta_per_s2", f"must be at most {alpha_per_s / step_s:g} {why}")
        for n, constraint in enumerate(self.settings.hold):
            self._check_constraint(f"{_KEY}.hold[{n}]", constraint, self._ends[n])
        self._check_agility()

    def _check_agility(self) -> None:
        """A slew is a delay in the loop, and one longer than its time constant makes it diverge."""
        gains_per_s = self._gains_per_s()
        steadying_per_s = _STEADYING_GAIN * self.orbit.mean_motion_rad_s
        for index, slew_s in self._slews_s().items():
            if slew_s * max(steadying_per_s, *gains_per_s.values()) <= 1:
                continue
            if slew_s * steadying_per_s > 1:
                limit = f"the {1 / steadying_per_s:.3g} s that this orbit allows"
                remedy = "Raise attitude.max_rate_deg_s and max_acceleration_deg_s2"
            else:
                limit = f"the {1 / max(gains_per_s.values()):.3g} s that the gains allow"
                remedy = (
                    f"Lower {_KEY}.alpha_per_s to {0.45 / slew_s:.2g} and beta_per_s2 to "
                    f"{0.15 / slew_s**2:.2g}, slew faster"
                )
            raise BadKey(
                "thruster.directions",
                f"{self.scenario.names[index]} must slew to burn, and half a turn takes "
                f"{slew_s:.3g} s. That is over {limit}, so the constraint law would diverge. "
                f"{remedy}, or add nozzles that push every way",
            )

    def _gains_per_s(self) -> dict[str, float]:
        settings = self.settings
        return {"alpha_per_s": settings.alpha_per_s, "beta_per_s2": settings.beta_per_s2**0.5}

    def _check_constraint(self, key: str, constraint: Constraint, ends: list[int]) -> None:
        shortest_s = _SHORTEST_PERIOD_TICKS * self.scenario.step_ns / 1e9
        if ends[0] == ends[1]:
            raise BadKey(f"{key}.between", "must name two different spacecraft")
        if all(self.scenario.spacecraft[end].passive for end in ends):
            raise BadKey(f"{key}.between", "both are passive, so nothing can hold it")
        for end in (
            ends if not self.scenario.senses_neighbours or self.scenario.has_sightings else ()
        ):
            if self.scenario.spacecraft[end].silent:
                raise BadKey(
                    f"{key}.between",
                    f"needs the whole state of {self.scenario.names[end]} at each tick, and it is "
                    "silent and out of the relative sensor's sight. The mean-element and waypoints "
                    "laws can follow it",
                )
        if constraint.kind == "distance" and constraint.min_m <= 0:
            raise BadKey(
                f"{key}.value_m", f"a distance must stay above 0, not reach {constraint.min_m:g}"
            )
        if constraint.amplitude_m and (constraint.period_s or 0) < shortest_s:
            raise BadKey(f"{key}.period_s", f"a wave needs one of at least {shortest_s:g} s")

    def warnings(self) -> list[str]:
        if self.scenario.control.law == "none":
            return []
        tied = {end for ends in self._ends for end in ends}
        adrift = [
            f"{craft.name} is in no constraint, so it drifts"
            for index, craft in enumerate(self.scenario.spacecraft)
            if index not in tied and not craft.passive
        ]
        return adrift + self._out_of_reach() + steady_thrust_warnings(self, "constraint")

    def slew_limits(self, index: int) -> list[SlewLimit]:
        gains = self._gains_per_s()
        limits = [SlewLimit.of_gain(f"{_KEY}.{key}", gain) for key, gain in gains.items() if gain]
        return limits + [
            SlewLimit(
                one.period_s / 20, f"that {_KEY}.hold[{n}].period_s allows: it will not be followed"
            )
            for n, one in enumerate(self.settings.hold)
            if one.amplitude_m and one.period_s
        ]

    def _out_of_reach(self) -> list[str]:
        """Constraints that ask for more than a chain of the distances can span."""
        reach_m = np.full((self.fleet_size, self.fleet_size), np.inf)
        for constraint, (i, j) in zip(self.settings.hold, self._ends, strict=True):
            if constraint.kind == "distance":
                reach_m[i, j] = reach_m[j, i] = min(reach_m[i, j], constraint.max_m)
        for via in range(self.fleet_size):
            reach_m = np.minimum(reach_m, reach_m[:, via, None] + reach_m[via])
        return [
            f"{_KEY}.hold[{n}] cannot be met, as other distances keep the two within "
            f"{reach_m[i, j]:.10g} m"
            for n, (one, (i, j)) in enumerate(zip(self.settings.hold, self._ends, strict=True))
            if max(one.max_m, -one.min_m) > reach_m[i, j] * (1 + 1e-9)
        ]

    def upkeep_m_s2(self, index: int, since_s: float) -> float:
        """The gravity gradient across the shape, however it has turned; its waves; and drag."""
        orbit, held = self.orbit, self.settings.hold
        rate_rad_s = orbit.mean_motion_rad_s * math.sqrt((1 + orbit.e) / (1 - orbit.e) ** 3)
        waves_m_s2 = sum(
            abs(one.amplitude_m) * (math.tau / one.period_s + rate_rad_s) ** 2
            for one in held
            if one.period_s
        )
        starts_m = self.start_states()[sorted({end for ends in self._ends for end in ends}), :3]
        span_m = max(
            np.linalg.norm(starts_m[:, None] - starts_m, axis=-1).max(),
            *(max(one.max_m, -one.min_m) for one in held),
        )
        drag_m_s2 = max(
            disturbances.drag_m_s2(self.scenario, orbit, n) for n in range(self.fleet_size)
        )
        pushes_m_s2 = drag_m_s2 + disturbances.unequal_own_push_m_s2(self.scenario)
        return float(_TUMBLE_GAIN * rate_rad_s**2 * span_m + waves_m_s2 + pushes_m_s2)

    def nearest_goals(self) -> tuple[str, float] | None:
        distances = [one for one in self.settings.hold if one.kind == "distance"]
        nearest = min(distances, key=lambda one: one.min_m, default=None)
        return None if nearest is None else (" and ".join(nearest.between), nearest.min_m)

    def configuration(self, index: int) -> list[PacketValues]:
        fleet = self.scenario.spacecraft
        unused = [0.0] * (MAX_SPACECRAFT - len(fleet))
        config = {
            "constraint_count": len(self.settings.hold),
            "alpha_per_s": self.settings.alpha_per_s,
            "beta_per_s2": self.settings.beta_per_s2,
            "passive_mask": sum(craft.passive << n for n, craft in enumerate(fleet)),
            "masses_kg": [craft.mass_kg for craft in fleet] + unused,
            "max_thrusts_n": [self._max_thrust_n(n) for n in range(len(fleet))] + unused,
            "must_slew": int(bool(self._slews_s())),
        }
        entries = map(self._entry, range(len(self.settings.hold)))
        return [("constraint_config", config), self._gravity(), *entries]

    def _slews_s(self) -> dict[int, float]:
        """The time of half a turn, for each spacecraft in a constraint that must slew to burn."""
        vehicles = {end: vehicle_of(self.scenario, end) for ends in self._ends for end in ends}
        return {index: one.slew_s for index, one in vehicles.items() if one and one.must_turn}

    def _max_thrust_n(self, index: int) -> float:
        """0 for no limit, as a passive spacecraft has none that matters."""
        thrust_n = thrust_range_n(self.scenario, index)[0]
        return 0.0 if math.isinf(thrust_n) or self.scenario.spacecraft[index].passive else thrust_n

    def _entry(self, index: int) -> PacketValues:
        constraint, (first, second) = self.settings.hold[index], self._ends[index]
        return "constraint_entry", {
            "index": index,
            "kind": constraint.kind,
            "first": first,
            "second": second,
            "value_m": constraint.value_m,
            "wave": constraint.wave,
            "amplitude_m": constraint.amplitude_m,
            "period_s": constraint.period_s or 0.0,
        }

    def _gravity(self) -> PacketValues:
        degree, order = self.settings.gravity_degree, self.settings.gravity_order
        known = {(n, m): (c, s) for n, m, c, s in self.scenario.body.whole_field.harmonics}
        terms = [(n, m) for n in range(2, _MAX_DEGREE + 1) for m in range(n + 1)]
        cosine, sine = zip(*(known.get(term, (0.0, 0.0)) for term in terms), strict=True)
        return "gravity_config", {
            "degree": min(self.body.degree, _MAX_DEGREE) if degree is None else degree,
            "order": min(self.body.order, _MAX_DEGREE) if order is None else order,
            "rotation_rad_s": self.body.rotation_rad_s,
            "meridian_rad": meridian_rad(self.scenario),
            "cosine": cosine,
            "sine": sine,
        }

    def relative_sensor(self) -> Bools:
        return ~np.eye(self.fleet_size, dtype=np.bool_)

    def why_unmeasured(self, measure: str, index: int, since_s: float) -> str | None:
        held = zip(self.settings.hold, self._ends, strict=True)
        measures = {f"{constraint.kind}_error_m" for constraint, ends in held if index in ends}
        if measure not in self.measure_names or measure in measures:
            return None
        if measure == "error_m":
            return None if measures else f"{self.scenario.names[index]} is in no constraint"
        return f"{self.scenario.names[index]} is in no {measure.split('_')[0]} constraint"

    def measures(self, times_s: Floats, states: Floats) -> dict[str, Floats]:
        shape = (len(times_s), self.fleet_size)
        worst_m = {"distance": np.zeros(shape), "radius": np.zeros(shape)}
        radii_m = np.linalg.norm(states[..., :3], axis=-1)
        for constraint, ends in zip(self.settings.hold, self._ends, strict=True):
            first, second = ends
            if constraint.kind == "distance":
                actual_m = np.linalg.norm(states[:, first, :3] - states[:, second, :3], axis=-1)
            else:
                actual_m = radii_m[:, first] - radii_m[:, second]
            error_m = np.abs(actual_m - constraint.goal_m(times_s))
            error_m *= self.absent.isdisjoint(ends)
            of_kind_m = worst_m[constraint.kind]
            of_kind_m[:, ends] = np.maximum(of_kind_m[:, ends], error_m[:, None])
        values = (np.maximum(worst_m["distance"], worst_m["radius"]), *worst_m.values())
        return dict(zip(self.measure_names, values, strict=True))


MISSION = ConstraintMission
