"""An orbit as a scenario holds it. It may be from a damaged recording, so it is checked."""

from __future__ import annotations

import base64
import functools
from dataclasses import dataclass

import numpy as np

from flockstep.errors import InputError
from flockstep.sim.astro.time_scales import parse_instant, utc_text
from flockstep.sim.files.orbits.interpolation import Arc
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.scenario.file_data import EphemerisArc, OrbitData, Sgp4Elements

_ROW = np.dtype([("instant", "<i8"), ("state", "<f8", 6)])
_CONTENT = {"TLE": "elements", "OMM": "elements", "OPM": "state", "OEM": "arcs", "SP3": "arcs"}
_FIRST_INSTANT, _LAST_INSTANT = -(10**18), 7 * 10**18  # a little beyond the calendar's years
_MIN_RADIUS_M, _MAX_RADIUS_M, _MAX_SPEED_M_S = 1e5, 1e11, 1e5


@dataclass(frozen=True)
class Unpacked:
    epoch: int
    nearest: tuple[int, int]  # the epochs for which the file has no nearer record
    arcs: tuple[Arc, ...]


def packed(arc: Arc) -> EphemerisArc:
    rows = np.empty(len(arc.instants), _ROW)
    rows["instant"], rows["state"] = arc.instants, arc.states
    text = base64.b64encode(rows.tobytes()).decode("ascii")
    return EphemerisArc(utc_text(arc.start), utc_text(arc.stop), text)


@functools.lru_cache(maxsize=64)
def unpacked(data: OrbitData) -> Unpacked:
    """Raises InputError unless `data` is what a reader could have given."""
    given = [key for key in ("elements", "state", "arcs") if getattr(data, key)]
    if given != [_CONTENT[data.format]]:
        raise InputError(f"the data of a {data.format} file must have only {_CONTENT[data.format]}")
    if data.elements:
        check_elements(data.elements)
        if data.centre != "earth":
            raise InputError("SGP4's elements must be about the Earth")
    if data.state:
        check_states(np.array([data.state]))
    arcs = tuple(map(_arc, data.arcs))
    if any(arcs[n].start < arcs[n - 1].stop for n in range(1, len(arcs))):
        raise InputError("its arcs are out of order")
    nearest = (
        _instant(data.nearest_from) if data.nearest_from else _FIRST_INSTANT,
        _instant(data.nearest_until) if data.nearest_until else _LAST_INSTANT,
    )
    return Unpacked(_instant(data.epoch), nearest, arcs)


def check_elements(elements: Sgp4Elements) -> None:
    for what, value, low, high in (
        ("the mean motion, in revolutions a day,", elements.mean_motion_rev_day, 0.01, 18),
        ("the eccentricity", elements.e, 0, 0.9999999),
        ("the inclination", elements.i_deg, 0, 180),
        ("the ascending node", elements.raan_deg, -360, 360),
        ("the argument of perigee", elements.argp_deg, -360, 360),
        ("the mean anomaly", elements.mean_anomaly_deg, -360, 360),
        ("BSTAR", elements.bstar, -100, 100),
    ):
        if not low <= value <= high:
            raise InputError(f"{what} is {value:.10g}, and must be from {low} to {high}")


def check_states(states: Floats) -> None:
    """That they could be of an orbit about the Earth, the Moon or Mars. Velocities are optional."""
    if not np.all(np.abs(states) < 1e100):
        raise InputError("a state has a number that is not finite, or is far too large")
    radii_m, speeds_m_s = (
        np.linalg.norm(states[:, :3], axis=1),
        np.linalg.norm(states[:, 3:], axis=1),
    )
    if speeds_m_s.max() > _MAX_SPEED_M_S:
        raise InputError(
            f"a state has a speed of {speeds_m_s.max() / 1000:.6g} km/s, which no orbit has. "
            "Is it in metres where the format has kilometres?"
        )
    for radius_m in (radii_m.min(), radii_m.max()):
        if not _MIN_RADIUS_M <= radius_m <= _MAX_RADIUS_M:
            raise InputError(f"a state is {radius_m / 1000:.6g} km from the centre, as no orbit is")


def _instant(text: str) -> int:
    try:
        return parse_instant(text)
    except ValueError as error:
        raise InputError(str(error)) from None


def _arc(stored: EphemerisArc) -> Arc:
    try:
        rows = np.frombuffer(base64.b64decode(stored.rows, validate=True), _ROW)
    except ValueError:
        raise InputError("the rows of an arc are not whole rows in base64") from None
    instants, states = rows["instant"].astype(np.int64), rows["state"].astype(np.float64)
    start, stop = _instant(stored.start), _instant(stored.stop)
    if not len(rows) or np.any(instants[1:] <= instants[:-1]):
        raise InputError("the rows of an arc are missing or out of order")
    if not _FIRST_INSTANT < instants[0] <= start <= stop <= instants[-1] < _LAST_INSTANT:
        raise InputError("the rows of an arc do not cover its span")
    check_states(states)
    return Arc(instants, states, start, stop)
