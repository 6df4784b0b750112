"""What was read from the files that a scenario names.

Loading puts it beside the key that names the file. So a recording or a campaign holds all that was
flown, and opens without the files. Each has the `file` that it was read from, as it was named: if
that key has changed since, the file is read anew.
"""

from __future__ import annotations

from typing import Literal

from flockstep.sim.scenario.tables import Table


class GravityData(Table, frozen=True):
    """A field from an ICGEM file, up to the degree that is flown."""

    file: str
    mu_m3_s2: float
    radius_m: float
    harmonics: tuple[tuple[int, int, float, float], ...]  # from degree 2, fully normalised


class SpaceWeatherData(Table, frozen=True):
    """The days of a space-weather file that a flight needs."""

    file: str
    first_day: str  # such as 2024-03-17
    # For each day from that on: F10.7 as observed, its centred 81-day mean, Ap, and eight of ap.
    days: tuple[tuple[float, ...], ...]
    warnings: tuple[str, ...] = ()  # what was assumed for days that the file lacks


class OrbitData(Table, frozen=True):
    """One object's orbit, from an orbit file."""

    file: str
    format: Literal["TLE", "OMM", "OPM", "OEM", "SP3"]
    name: str  # as the file has it
    object: str | None = None  # as the scenario had it
