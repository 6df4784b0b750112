"""Whether each thruster can meet the fuel-optimal policy's first deadline."""

from __future__ import annotations

import math

import numpy as np

from flockstep.sim.astro import hill
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.mission import Mission
from flockstep.sim.missions.reference_orbit import ReferenceOrbit
from flockstep.sim.missions.steering import max_drift_m
from flockstep.sim.missions.sunlight import in_eclipse, needs_sunlight
from flockstep.sim.scenario.vehicles import thrust_range_n

_SAMPLES = 400
_PROBE_M_S = 1e-4
_ITERATIONS = 30
_USABLE_THRUST = 0.96  # the planner holds the rest back


def deadline_warnings(mission: Mission, errors_m: Floats, horizon_s: float) -> list[str]:
    """`errors_m` has each spacecraft's relative elements less its slot's, at the start."""
    scenario, orbit = mission.scenario, mission.orbit
    warnings = []
    effects = None
    for n, craft in enumerate(scenario.spacecraft):
        thrust_n, _ = thrust_range_n(scenario, n)
        if craft.passive or not errors_m[n].any():
            continue
        drift_m = abs(errors_m[n, 1]) / (1.5 * orbit.mean_motion_rad_s * horizon_s)
        if scenario.control.horizon_s is None and drift_m > max_drift_m(orbit):
            warnings.append(
                f"{craft.name} is {abs(errors_m[n, 1]) / 1e3:,.0f} km from its slot, too far for "
                "the default control.horizon_s: it will choose a later deadline"
            )
        elif math.isfinite(thrust_n):
            effects = _effects_at_deadline(orbit, horizon_s) if effects is None else effects
            change_m = drifted(orbit, orbit.to_perifocal(np.zeros(()), errors_m[n]), horizon_s)
            usable = effects
            if needs_sunlight(scenario, n):
                usable = effects[~in_eclipse(mission, _sample_times_s(horizon_s))]
            if not len(usable):
                warnings.append(f"{craft.name} is in eclipse for all of control.horizon_s")
                continue
            needed_n = craft.mass_kg * _least_thrust_m_s2(usable, change_m) / _USABLE_THRUST
            if needed_n > thrust_n:
                warnings.append(
                    f"{craft.name} cannot reach its slot in control.horizon_s, {horizon_s:,.0f} s: "
                    f"that needs {needed_n:.2g} N, and it has {thrust_n:g} N. It will choose a "
                    "later deadline"
                )
    return warnings


def drifted(orbit: ReferenceOrbit, perifocal_m: Floats, duration_s: Floats | float) -> Floats:
    """J2's drifts are left out: they are a few parts in a thousand of this one."""
    later_m = perifocal_m.copy()
    later_m[..., 1] -= 1.5 * orbit.mean_motion_rad_s * duration_s * perifocal_m[..., 0]
    return later_m


def _sample_times_s(horizon_s: float) -> Floats:
    """Uneven steps, which no number of orbits can fall in with."""
    parts = np.arange(_SAMPLES, dtype=np.float64)
    times_s: Floats = (parts + parts * parts * math.sqrt(0.5) % 1) * horizon_s / _SAMPLES
    return times_s


def _effects_at_deadline(orbit: ReferenceOrbit, horizon_s: float) -> Floats:
    """Of 1 m/s^2 along each axis in each part of the horizon, shaped (parts, 3, 6)."""
    return effects_of_burns(orbit, _sample_times_s(horizon_s), horizon_s) * (horizon_s / _SAMPLES)


def effects_of_burns(orbit: ReferenceOrbit, times_s: Floats, horizon_s: float) -> Floats:
    """Of 1 m/s along each axis at each time, on the perifocal elements at the horizon."""
    states = orbit.states(times_s, np.zeros((len(times_s), 6)))
    kicked = np.repeat(states[:, None], 3, 1)
    kicked[..., 3:] += _PROBE_M_S * hill.axes(states)
    times_s = times_s[:, None]
    change_m = orbit.relative_elements(times_s, kicked) - orbit.relative_elements(
        times_s, states[:, None]
    )
    at_deadline_m = drifted(orbit, orbit.to_perifocal(times_s, change_m), horizon_s - times_s)
    return at_deadline_m / _PROBE_M_S


def _least_thrust_m_s2(effects: Floats, change_m: Floats) -> float:
    """Along any direction, no plan does more than full thrust along the primer vector does. This
    seeks the direction in which that falls shortest, by reweighted least squares."""
    lengths = np.ones(len(effects))
    for _ in range(_ITERATIONS):
        gram = np.einsum("pak,pal,p->kl", effects, effects, 1 / lengths)
        direction = np.linalg.solve(gram + 1e-12 * np.diag(np.diag(gram)), change_m)
        lengths = np.linalg.norm(effects @ direction, axis=1)
        thrust_m_s2 = float(direction @ change_m / lengths.sum())
        lengths = lengths / lengths.max() + 1e-6
    return thrust_m_s2
