"""Missions that mix laws, drag, vehicles, minimum impulses, sensors, real forces and the guard.

Each has the thrust and the time to arrive in its first half. No draw looks at a flight.
"""

import math

import numpy as np

from benchmarks.safety import missions as plain
from benchmarks.safety.missions import Draw, Values
from tests.hil.flights.sweep import RADIUS_M

# A seed's law. The two thrusting policies have the most features to mix, and come twice.
LAWS = (
    *("feedback", "fuel-optimal", "waypoints", "ring"),
    *("feedback", "fuel-optimal", "differential-drag", "constraint"),
)
SLOT_LAWS = ("feedback", "fuel-optimal", "differential-drag")
_KEEPING_ORBITS = 12
_MASS_KG = 100.0
_THRUST_MARGIN = 10  # with less, the constraint law may rightly give up its shape


def add_forces(draw: Draw, values: Values) -> None:
    """Unequal drag for half, and the real forces for a quarter."""
    if "drag" not in values and draw.random.random() < 0.5:
        altitude_m = values["reference"]["a_m"] - RADIUS_M
        values["drag"] = {"density_kg_m3": draw.between(1e-13, 3e-12), "altitude_m": altitude_m}
    for craft in values["spacecraft"]:
        if "face_areas_m2" not in craft:
            craft.setdefault("drag_area_m2", draw.random.uniform(0.8, 1.5))
    if draw.random.random() < 0.25:
        degree = draw.pick(8, 16)
        values["epoch"] = str(np.datetime64("2015-01-01T00:00:00") + draw.count(0, 3 * 10**8))
        values["body"] = {"degree": degree, "order": degree}
        values["forces"] = {"sun": True, "moon": True, "radiation_pressure": True}


def add_minimum_impulse(draw: Draw, values: Values, most_m_s: float) -> None:
    """For half of those with a real thruster, up to half a tick of its thrust."""
    if (thruster := values.get("thruster")) and draw.random.random() < 0.5:
        impulse_n_s = _MASS_KG * draw.between(most_m_s / 10, most_m_s)
        thruster["min_impulse_n_s"] = min(
            impulse_n_s, thruster["max_thrust_n"] * values["step_s"] / 2
        )


def draw_mission(seed: int) -> tuple[Draw, Values]:
    """The draw goes on to choose what happens to the mission."""
    law, draw = LAWS[seed % len(LAWS)], Draw(np.random.default_rng(seed), "plain")
    values = plain.LAWS[law](draw)
    if law in ("feedback", "fuel-optimal"):
        step_s = values["step_s"]
        values["duration_s"] = step_s * round(_KEEPING_ORBITS * draw.orbit_s / step_s)
        if draw.random.random() < 1 / 3:  # with no transfer, whose fuel would hide a small waste
            for craft in values["spacecraft"]:
                del craft["start_offset"]
    if law == "constraint" and (thruster := values.get("thruster")):
        span_m = 2 * max(math.hypot(*craft["hill_position_m"]) for craft in values["spacecraft"])
        tide_n = _MASS_KG * 3 * draw.rate_rad_s**2 * span_m
        thruster["max_thrust_n"] = max(thruster["max_thrust_n"], _THRUST_MARGIN * tide_n)
    add_forces(draw, values)
    add_minimum_impulse(draw, values, 2e-3 if law in SLOT_LAWS else 3e-4)
    if draw.random.random() < 0.25:
        values["control"]["keep_out_m"] = 0
    return draw, values


def features(values: Values) -> str:
    thruster, sensors = values.get("thruster", {}), values["sensors"]
    has = {
        f"{len(values['spacecraft'])} spacecraft": True,
        f"tick {values['step_s']:g} s": True,
        f"{len(thruster.get('directions', ()))} nozzles": "directions" in thruster,
        f"min impulse {thruster.get('min_impulse_n_s', 0):.2g} N s": thruster.get(
            "min_impulse_n_s"
        ),
        "burn errors": thruster.get("scale_error") or thruster.get("pointing_error_deg"),
        f"fixes of {sensors.get('position_noise_m')} m": sensors.get("position_noise_m"),
        "drag": "drag" in values,
        "real forces": "epoch" in values,
        "no guard": values["control"].get("keep_out_m") == 0,
    }
    return ", ".join(name for name, is_there in has.items() if is_there)
