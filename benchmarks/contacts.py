"""Contact times against Skyfield's, for random orbits, stations, dates and ticks.

    python benchmarks/contacts.py [FLIGHTS]

Each spacecraft follows a made-up TLE for a day. Skyfield propagates it, turns the Earth, places the
station and works out the elevation by itself, with the tables in its package.
"""

from __future__ import annotations

import datetime
import math
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle
from skyfield.api import EarthSatellite, load, wgs84

import flockstep

Span = tuple[float, float]
_RADIUS_KM, _MU_KM3_S2 = 6378.135, 398600.8
_SGP4_ORIGIN = datetime.datetime(1949, 12, 31, tzinfo=datetime.UTC)
_DAY_S = 86_400.0


class Comparison(NamedTuple):
    errors_s: list[float]  # of each start and end
    unmatched_s: list[float]  # the length of each contact that only one of the two found


def random_tle(random: np.random.Generator, epoch: datetime.datetime) -> tuple[str, str]:
    """Mostly low orbits, with some medium and some like Molniya's."""
    low_km, high_km = (
        sorted(random.uniform(350, 1500, 2)),
        sorted(random.uniform(8000, 24_000, 2)),
        (random.uniform(600, 2000), random.uniform(20_000, 39_000)),
    )[random.choice(3, p=(0.7, 0.15, 0.15))]
    a_km = _RADIUS_KM + (low_km + high_km) / 2
    periapsis, anomaly, node = random.uniform(0, math.tau, 3)
    satellite = Satrec()
    satellite.sgp4init(
        *(WGS72, "i", 99_001, (epoch - _SGP4_ORIGIN).total_seconds() / _DAY_S, 0.0, 0.0, 0.0),
        *((high_km - low_km) / (2 * a_km), periapsis, random.uniform(0, 2.6), anomaly),
        *(60 * math.sqrt(_MU_KM3_S2 / a_km**3), node),
    )
    first, second = export_tle(satellite)
    return first, second


def random_station(random: np.random.Generator, name: str) -> dict[str, Any]:
    return {
        "name": name,
        "latitude_deg": random.uniform(-85, 85),
        "longitude_deg": random.uniform(-180, 180),
        "min_elevation_deg": random.choice([0.0, 5.0, 10.0, random.uniform(0, 60)]),
        "altitude_m": random.uniform(0, 4000),
    }


def skyfield_contacts(
    tle: tuple[str, str], station: dict[str, Any], epoch: datetime.datetime, duration_s: float
) -> list[Span]:
    scale = load.timescale(builtin=True)
    start, satellite = scale.from_datetime(epoch), EarthSatellite(*tle, ts=scale)
    place = wgs84.latlon(station["latitude_deg"], station["longitude_deg"], station["altitude_m"])
    mask_deg = station["min_elevation_deg"]

    def is_up(times_s: np.ndarray) -> np.ndarray:
        return (satellite - place).at(start + times_s / _DAY_S).altaz()[0].degrees > mask_deg

    # Its search finds each culmination, but can miss a setting between two on an eccentric orbit.
    times, kinds = satellite.find_events(place, start, start + duration_s / _DAY_S, mask_deg)
    highest_s = [(time - start) * _DAY_S for time in times[kinds == 1]]
    grid_s = np.union1d(highest_s, np.linspace(0, duration_s, 300))
    seen = is_up(grid_s)
    before = np.flatnonzero(seen[:-1] != seen[1:])
    from_s, to_s = grid_s[before], grid_s[before + 1]
    for _ in range(16 if len(before) else 0):
        is_same = is_up(middle_s := (from_s + to_s) / 2) == seen[before]
        from_s, to_s = np.where(is_same, middle_s, from_s), np.where(is_same, to_s, middle_s)
    edges_s = [0.0] * int(seen[0]) + to_s.tolist()
    return list(zip(edges_s[::2], [*edges_s[1::2], duration_s], strict=False))


def compare(seed: int, step_s: float, stations: int = 4, duration_s: float = _DAY_S) -> Comparison:
    random = np.random.default_rng(seed)
    epoch = datetime.datetime(2005, 1, 1, tzinfo=datetime.UTC)
    epoch += datetime.timedelta(seconds=int(random.integers(19 * 365 * _DAY_S)))
    tle = random_tle(random, epoch)
    places = [random_station(random, f"station {n}") for n in range(stations)]
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        (path := Path(folder, "random.tle")).write_text("\n".join(tle))
        craft = {"name": "a", "orbit_file": str(path), "follow_ephemeris": True, "passive": True}
        scenario = {"epoch": epoch, "step_s": step_s, "duration_s": duration_s}
        scenario |= {"control": {"law": "none"}, "spacecraft": [craft], "ground_station": places}
        summary = flockstep.run(scenario).summary
    found = Comparison([], [])
    for place in places:
        ours = [(c.start_s, c.end_s) for c in summary.contacts if c.station == place["name"]]
        for theirs in skyfield_contacts(tle, place, epoch, summary.duration_s):
            if match := next((o for o in ours if o[0] < theirs[1] and theirs[0] < o[1]), None):
                ours.remove(match)
                found.errors_s.extend(np.abs(np.subtract(match, theirs)).tolist())
            else:
                found.unmatched_s.append(theirs[1] - theirs[0])
        found.unmatched_s.extend(end_s - start_s for start_s, end_s in ours)
    return found


def main(flights: int) -> None:
    print("tick s  contacts  median s  worst s  seed  lengths of the unmatched, s")
    for n, step_s in enumerate((10.0, 100.0, 900.0, 7200.0, _DAY_S)):
        each = {seed: compare(seed, step_s) for seed in range(n, flights, 5)}
        errors_s = [error_s for one in each.values() for error_s in one.errors_s]
        worst = max(each, key=lambda seed: max(each[seed].errors_s, default=0.0))
        lone = {seed: one.unmatched_s for seed, one in each.items() if one.unmatched_s}
        print(
            f"{step_s:6.0f}  {len(errors_s) // 2:8}  {np.median(errors_s):8.2f}  "
            f"{max(errors_s):7.2f}  {worst:4}  {lone or '-'}"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
