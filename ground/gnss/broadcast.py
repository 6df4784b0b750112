"""GPS broadcast ephemerides, from RINEX navigation files, evaluated as in IS-GPS-200."""

from __future__ import annotations

import datetime
import re

import numpy as np

from flockstep.ground.blame import blaming
from flockstep.ground.gnss import gps
from flockstep.ground.gnss.files import File, header_length
from flockstep.sim.astro.time_scales import SECOND_NS, Instants, instant_of
from flockstep.sim.files.orbits.dates import full_year
from flockstep.sim.files.orbits.fields import number, quote
from flockstep.sim.files.orbits.records import BadLine
from flockstep.sim.kernel.arrays import Floats

# In the file's order, under the standard's names, in metres, seconds and radians.
_FIELDS = (
    *("af0", "af1", "af2"),
    *("iode", "crs", "delta_n", "m0"),
    *("cuc", "e", "cus", "sqrt_a"),
    *("toe_s", "cic", "omega0", "cis"),
    *("i0", "crc", "omega", "omega_dot"),
    *("idot", "l2_codes", "week", "l2_flag"),
    *("accuracy", "health", "tgd"),
)
EPHEMERIS = np.dtype([("prn", "i8"), ("toc", "i8"), ("toe", "i8"), *((f, "f8") for f in _FIELDS)])
_LINES, _WIDTH = 8, 19
_REACH_NS = 7201 * SECOND_NS  # half of the fit interval
_START = re.compile(
    r"G?([ \d]\d) +(\d\d?|\d{4})" + 4 * r" +(\d\d?)" + r" +(\d\d?)(\.\d*)? *", re.ASCII
)


def read_ephemerides(file: File, notes: list[str]) -> np.ndarray:
    lines, margin = file.text.rstrip().split("\n"), 3 if file.version < 3 else 4
    records = []
    with blaming(file.path):
        for n in range(header_length(lines), len(lines)):
            is_start = lines[n][:2].strip().isdigit() if margin == 3 else lines[n].startswith("G")
            if not is_start or (file.version >= 4 and not re.match("> EPH G.. LNAV", lines[n - 1])):
                continue
            if n + _LINES > len(lines):
                notes.append(
                    f"{file.path}: it is cut short in its last ephemeris, which is skipped"
                )
                break
            records.append(_ephemeris(lines[n : n + _LINES], margin, n + 1))
    table = np.array(records, EPHEMERIS)
    is_orbit = (np.abs(table["sqrt_a"] - 5153.6) < 100) & (table["e"] >= 0) & (table["e"] < 0.1)
    kept: np.ndarray = table[is_orbit]
    return kept


def _ephemeris(lines: list[str], margin: int, place: int) -> tuple[float, ...]:
    head = lines[0][: margin + _WIDTH]
    try:
        if not (start := _START.fullmatch(head)):
            raise ValueError
        month, day, hour, minute, second = map(int, start.group(3, 4, 5, 6, 7))
        midnight = instant_of(datetime.date(full_year(start[2]), month, day), 0, "GPS")
    except ValueError:
        raise BadLine(place, f"{quote(head)} is not a satellite, a date and a time") from None
    if any(line[:margin].strip() for line in lines[1:]):
        raise BadLine(place, f"the ephemeris that starts here has fewer than {_LINES} lines")
    values = {}
    for index, name in enumerate(_FIELDS, 1):
        row, at = index // 4, margin + index % 4 * _WIDTH
        values[name] = number(lines[row][at : at + _WIDTH].strip() or "0", place + row, name)
    toc = midnight + (3600 * hour + 60 * minute + second) * SECOND_NS
    # The week is that of the clock's date: files give the number of the week in several ways.
    ahead_ns = round(values["toe_s"] * SECOND_NS) - (toc - gps.ORIGIN)
    toe = toc + (ahead_ns + gps.WEEK_NS // 2) % gps.WEEK_NS - gps.WEEK_NS // 2
    return int(start[1]), toc, toe, *values.values()


class BroadcastOrbit:
    """One satellite's. The nearest ephemeris serves, unless it says that the satellite is unfit."""

    def __init__(self, ephemerides: np.ndarray) -> None:
        latest_first = ephemerides[::-1]
        self._table = latest_first[np.unique(latest_first["toe"], return_index=True)[1]]
        self._toes = self._table["toe"]
        self.span = int(self._toes[0]) - _REACH_NS, int(self._toes[-1]) + _REACH_NS

    def pieces(self, instants: Instants) -> Instants:
        rows = gps.nearest(self._toes, instants)
        is_near = np.abs(instants - self._toes[rows]) <= _REACH_NS
        return np.where(is_near & (self._table["health"][rows] == 0), rows, -1)

    def issues(self, pieces: Instants) -> Instants:
        return np.asarray(self._table["iode"][pieces] % 256, np.int64)

    def group_delays_m(self, instants: Instants) -> Floats:
        """On L1."""
        return np.asarray(gps.LIGHT_M_S * self._table["tgd"][gps.nearest(self._toes, instants)])

    def states(self, pieces: Instants, instants: Instants) -> tuple[Floats, Floats, Floats]:
        p = {name: self._table[name][pieces] for name in ("toc", "toe", *_FIELDS)}
        elapsed_s = (instants - p["toe"]) / SECOND_NS
        position_m, anomaly_rad = _position_m(p, elapsed_s)
        after_m, before_m = (
            gps.turned(_position_m(p, elapsed_s + step_s)[0], np.array(step_s))
            for step_s in (0.5, -0.5)
        )
        age_s = (instants - p["toc"]) / SECOND_NS
        clock_s = p["af0"] + age_s * (p["af1"] + age_s * p["af2"])
        radial_m2_s = np.sqrt(gps.MU_M3_S2) * p["e"] * p["sqrt_a"] * np.sin(anomaly_rad)
        clock_m = gps.LIGHT_M_S * clock_s - 2 * radial_m2_s / gps.LIGHT_M_S
        return position_m, after_m - before_m, clock_m


def _position_m(p: dict[str, Floats], elapsed_s: Floats) -> tuple[Floats, Floats]:
    """Earth-fixed, by table 20-IV; and the eccentric anomaly."""
    a_m, e = p["sqrt_a"] ** 2, p["e"]
    mean = p["m0"] + (np.sqrt(gps.MU_M3_S2 / a_m**3) + p["delta_n"]) * elapsed_s
    anomaly = mean + e * np.sin(mean)
    for _ in range(2):  # Newton's method, from an error under e squared
        anomaly -= (anomaly - e * np.sin(anomaly) - mean) / (1 - e * np.cos(anomaly))
    latitude = np.arctan2(np.sqrt(1 - e**2) * np.sin(anomaly), np.cos(anomaly) - e) + p["omega"]
    sin2, cos2 = np.sin(2 * latitude), np.cos(2 * latitude)
    latitude += p["cus"] * sin2 + p["cuc"] * cos2
    radius_m = a_m * (1 - e * np.cos(anomaly)) + p["crs"] * sin2 + p["crc"] * cos2
    tilt = p["i0"] + p["idot"] * elapsed_s + p["cis"] * sin2 + p["cic"] * cos2
    node = (
        p["omega0"] + p["omega_dot"] * elapsed_s - gps.EARTH_RATE_RAD_S * (elapsed_s + p["toe_s"])
    )
    x_m, in_plane_m = radius_m * np.cos(latitude), radius_m * np.sin(latitude)
    y_m, z_m = in_plane_m * np.cos(tilt), in_plane_m * np.sin(tilt)
    cos, sin = np.cos(node), np.sin(node)
    return np.stack([x_m * cos - y_m * sin, x_m * sin + y_m * cos, z_m], axis=-1), anomaly
