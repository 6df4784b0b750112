"""The `[reference]` that the spacecraft's states imply, and how far a given one is from it."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Collection, Iterator

import numpy as np
from msgspec.structs import asdict, replace

from flockstep.sim.astro import elements, mean_elements
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.keep_out import wants_default_keep_out
from flockstep.sim.missions.mission import COMMON_MEASURES, Mission
from flockstep.sim.missions.reference_orbit import ReferenceOrbit
from flockstep.sim.scenario.model import Reference, Scenario
from flockstep.sim.scenario.validation import BadKey, convert

# Mismatches, as a fraction of the orbit's radius or speed.
_NEAR = 5e-3  # above what mean and osculating elements differ by
_FAR = 1e-2
_FAR_FROM_A_CENTRE = 0.2  # a reference that is flown is a place, which a law may have to reach
_EQUATORIAL_SIN_I = 1e-3
_ITERATIONS = 3
_ELEMENTS = ("a_m", "e", "i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg")


def needs_reference(scenario: Scenario) -> bool:
    """Only a drift from inertial states, with no error to judge and no keep-out, can do without."""
    limits = scenario.requirements.limits_by_key().values()
    return (
        scenario.has_law
        or bool(scenario.control.keep_out_m or scenario.has_sightings or scenario.silent)
        or wants_default_keep_out(scenario)
        or not all(craft.gives_state for craft in scenario.spacecraft)
        or any(limit.measure not in COMMON_MEASURES for limit in limits)
    )


def completed_reference(scenario: Scenario, given: Collection[str]) -> Reference:
    """Of the scenario's reference, only the `given` keys are the user's.

    The defaults stand where they place a spacecraft, or already fit the states.
    """
    reference, gives_state = scenario.reference, [c.gives_state for c in scenario.spacecraft]
    assert reference is not None
    is_placing = not all(gives_state)
    if not any(gives_state) and "a_m" not in given:
        raise BadKey(
            "reference.a_m",
            "is missing; it must be a number above 0, unless a spacecraft gives position_m and "
            "velocity_m_s, elements, or an orbit_file",
        )
    if "a_m" in given and (is_placing or set(given) >= set(_ELEMENTS)):
        return reference
    mission = mission_for(scenario)
    fitted = _fit(mission)
    near = _FAR_FROM_A_CENTRE if mission.flies_reference else _NEAR
    if "a_m" in given and (fitted is None or _mismatch(mission, fitted) < near):
        return reference
    if fitted is None:
        raise BadKey("reference", "is needed: the spacecraft's states give no orbit with e <= 0.95")
    keys = asdict(fitted)
    if not (is_placing or mission.flies_reference) and _is_equatorial(fitted):
        # Its node is noise, and must not set the axes of the slots.
        keys |= {"i_deg": 180.0 * (fitted.i_deg > 90), "raan_deg": 0.0}
    keys |= {key: getattr(reference, key) for key in given}
    # Where the node or periapsis is ill defined, the angles left out make up for those given.
    shift_deg = math.remainder(fitted.raan_deg - keys["raan_deg"], 360)
    argp_deg = fitted.argp_deg + shift_deg * math.cos(math.radians(fitted.i_deg))
    arg_latitude_deg = argp_deg + fitted.mean_anomaly_deg
    if "argp_deg" not in given:
        keys["argp_deg"] = (arg_latitude_deg - keys["mean_anomaly_deg"]) % 360
    elif "mean_anomaly_deg" not in given:
        keys["mean_anomaly_deg"] = (arg_latitude_deg - keys["argp_deg"]) % 360
    return convert(keys, Reference, "reference")


def as_mean_elements(mission: Mission) -> Reference:
    """The scenario's osculating reference, in the mean elements of the same state."""
    reference, retrograde = mission.scenario.reference, mission.orbit.retrograde
    assert reference is not None
    with np.errstate(all="ignore"):
        mean = mean_elements.from_state(mission.body, mission.reference_state(), retrograde)
        a_m, e, *angles_rad = elements.to_classical(mean, retrograde).tolist()
    i_deg, raan_deg, argp_deg, anomaly_deg = map(math.degrees, angles_rad)
    if reference.i_deg in (0, 180):  # there is no node, and the one given sets the slots' axes
        argp_deg += (raan_deg - reference.raan_deg) * (-1 if retrograde else 1)
        raan_deg = reference.raan_deg
    keys = dict(zip(_ELEMENTS, (a_m, e, i_deg, raan_deg, argp_deg, anomaly_deg), strict=True))
    return convert({**asdict(reference), **keys, "osculating": False}, Reference, "reference")


def far_reference(mission: Mission) -> Iterator[str]:
    """A warning, if the reference is far from the spacecraft that give their states."""
    scenario = mission.scenario
    if not any(craft.weight and craft.gives_state for craft in scenario.spacecraft):
        return  # one of no weight, such as debris, may be on any orbit
    if scenario.reference is None or (fitted := _fit(mission)) is None:
        return
    if _mismatch(mission, fitted) > (_FAR_FROM_A_CENTRE if mission.flies_reference else _FAR):
        keys = {key: getattr(fitted, key) for key in _ELEMENTS}
        yield (
            "[reference] is far from the spacecraft's states, so slots and errors may not mean "
            "what you expect. The states give "
            + ", ".join(f"{key} = {round(value, 4):.7g}" for key, value in keys.items())
        )


def _is_equatorial(reference: Reference) -> bool:
    return math.sin(math.radians(reference.i_deg)) < _EQUATORIAL_SIN_I


def _fit(mission: Mission) -> Reference | None:
    """The barycenter of the given states, each less its slot. None if that is no usable orbit."""
    scenario, states = mission.scenario, mission.given_states
    if not states:
        return None
    assert scenario.reference is not None
    osculating = scenario.reference.osculating
    body = dataclasses.replace(mission.body, harmonics=()) if osculating else mission.body
    fleet = [scenario.spacecraft[index] for index in states]
    weights = (
        [craft.weight for craft in fleet] if any(c.weight for c in fleet) else [1] * len(fleet)
    )
    inertial, now = np.array(list(states.values())), np.zeros(())
    first = inertial[np.argmax(weights)]
    retrograde = bool(np.cross(first[:3], first[3:])[2] < 0)
    fitted = None
    with np.errstate(all="ignore"):
        mean = mean_elements.from_state(body, first, retrograde)
        for _ in range(_ITERATIONS + 1):
            a_m, e, *angles_rad = elements.to_classical(mean, retrograde).tolist()
            if not (np.isfinite(mean).all() and a_m > body.radius_m and e <= 0.95):
                break
            i_deg, raan_deg, argp_deg, anomaly_deg = map(math.degrees, angles_rad)
            fitted = Reference(a_m, e, i_deg, raan_deg, argp_deg, anomaly_deg, osculating)
            orbit = ReferenceOrbit(body, fitted)
            slots_m = [orbit.slot_offset_m(craft.slot, now, np.zeros(6)) for craft in fleet]
            opinions_m = orbit.unwrap(orbit.relative_elements(now, inertial) - slots_m)
            mean = orbit.mean_elements(now, np.average(opinions_m, 0, weights))
            retrograde = orbit.retrograde
    return fitted


def _mismatch(mission: Mission, fitted: Reference) -> float:
    """Of the reference from the states' barycenter, or from the nearest of them."""
    scenario = mission.scenario
    with np.errstate(all="ignore"):
        own = mission.reference_state().reshape(2, 3)
        barycenter = Mission(replace(scenario, reference=fitted)).reference_state()
        others = np.array([barycenter, *mission.given_states.values()]).reshape(-1, 2, 3)
        apart = np.linalg.norm(others - own, axis=-1) / np.linalg.norm(others, axis=-1)
    return float(np.nan_to_num(apart, nan=np.inf).max(1).min())
