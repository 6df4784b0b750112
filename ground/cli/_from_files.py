"""Writes the scenario that `flockstep scenarios --from` prints."""

from __future__ import annotations

import contextlib
import math
import os
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from msgspec.structs import asdict

from flockstep.errors import InputError
from flockstep.ground.blame import blaming
from flockstep.sim.astro.bodies import CentralBody
from flockstep.sim.astro.elements import conic
from flockstep.sim.astro.time_scales import utc_text
from flockstep.sim.files.orbits import catalogue, known_state
from flockstep.sim.files.orbits.catalogue import CatalogueObject
from flockstep.sim.files.orbits.history import History
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.file_data import OrbitData
from flockstep.sim.scenario.model import MAX_SPACECRAFT, Body, Scenario, Spacecraft
from flockstep.sim.scenario.validation import convert

_MAX_NAME = 64
_MAX_LISTED = 100
_DRAG_ALTITUDE_M = 1_000_000
_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300)
_MAX_STEP_RAD = 0.04  # of the orbit, at periapsis
_MIN_ORBITS = 5
# Orbits further apart than this are not taken for one formation.
_MAX_PLANE_ANGLE_DEG, _MAX_SIZE_SHARE, _MAX_ECCENTRICITY_DIFFERENCE = 5.0, 0.02, 0.02
# Left as comments, since no orbit file says what the hardware is.
_HARDWARE = """
# Until you fill these in, thrust is unlimited, navigation is perfect and nothing is required,
# so the delta-v is no budget. The values are examples.
# [thruster]
# max_thrust_n = 0.1
# min_impulse_n_s = 0.005
# isp_s = 60
# propellant_kg = 0.4
# [sensors]
# position_noise_m = 0.1
# velocity_noise_m_s = 0.0005
# [requirements]
# max_error_m = 50"""


@dataclass(frozen=True)
class _Orbit:
    data: OrbitData
    body_keys: Mapping[str, float]  # of a custom body
    body: CentralBody
    a_m: float
    e: float
    normal: tuple[float, ...]
    eccentricity: tuple[float, ...]


def scenario_from(files: Sequence[str], words: Sequence[str]) -> tuple[str, Scenario]:
    """The TOML, which is ASCII so that any shell can redirect it, and what it loads as."""
    catalogues = {}
    for file in {os.path.realpath(file): file for file in files}.values():
        with blaming(file):
            if any(0xD800 <= ord(letter) <= 0xDFFF for letter in file):
                raise InputError("has a name that is not UTF-8, which a scenario cannot hold")
            catalogues[file] = catalogue.read_catalogue(Path(file))
    chosen = _chosen(catalogues, words)
    epoch, orbits = _orbits(chosen, catalogues)
    why_not = _why_no_formation(orbits)
    if why_not and not words:
        raise InputError(f"{why_not}, so they are not one formation. {_choose_from(list(chosen))}")
    text = "".join(f"{line}\n" for line in _lines(epoch, orbits, why_not))
    return text, load_scenario(tomllib.loads(text))


def _choose_from(objects: Sequence[CatalogueObject]) -> str:
    return f"Choose with --object, from {catalogue.listing(objects, _MAX_LISTED)}"


def _chosen(
    catalogues: dict[str, list[CatalogueObject]], words: Sequence[str]
) -> dict[CatalogueObject, str]:
    """Each with its file, in the order asked for."""
    every = {one: file for file, objects in catalogues.items() for one in objects}
    chosen = {} if words else every
    for word in words:
        found = catalogue.matching(list(every), word)
        for file in {every[one] for one in found}:
            with blaming(file):
                catalogue.find(catalogues[file], word)  # refuses a name that several share
        if not found and any(mark in word for mark in "*?["):
            found = sorted(catalogue.matching_pattern(list(every), word), key=lambda one: one.name)
        if not found:
            hint = catalogue.suggestion(list(every), word.strip("*"))
            raise InputError(
                f"--object {word!r} matches nothing in {', '.join(catalogues)}; {hint}"
            )
        chosen |= {one: every[one] for one in found}
    if len(chosen) > MAX_SPACECRAFT:
        raise InputError(
            f"there are {len(chosen):,} objects, and a scenario takes at most {MAX_SPACECRAFT}. "
            + _choose_from(list(chosen))
        )
    return chosen


def _orbits(
    chosen: dict[CatalogueObject, str], catalogues: dict[str, list[CatalogueObject]]
) -> tuple[int, list[_Orbit]]:
    histories, is_undated = {}, all(one.is_undated for one in chosen)
    for one, file in chosen.items():
        with blaming(file):
            histories[one] = History(one, _custom_mu_m3_s2, is_undated=is_undated)
    epoch = max(history.default_epoch for history in histories.values())
    orbits = []
    for one, file in chosen.items():
        with blaming(file):
            data = histories[one].data(file, _word_for(one, catalogues[file]), epoch, epoch)
        with blaming(f"{file}: {one.name}"):
            orbits.append(_orbit(data, histories[one].custom_body, epoch))
    for orbit in orbits:
        first, other = orbits[0].data, orbit.data
        if other.centre != first.centre:
            raise InputError(
                f"{first.name} orbits {first.centre} and {other.name} orbits {other.centre}, "
                f"but a scenario has one body. {_choose_from(list(chosen))}"
            )
    return epoch, orbits


def _custom_mu_m3_s2(body_keys: Mapping[str, float] | None) -> float:
    if body_keys is None:
        raise InputError(
            "does not describe its custom body; name it as an orbit_file in a scenario that does"
        )
    return convert({"name": "custom", **body_keys}, Body).constants.mu_m3_s2


def _word_for(one: CatalogueObject, objects: list[CatalogueObject]) -> str | None:
    """The best label that no other object in its file has."""
    if len(objects) == 1:
        return None
    names = {entry.name for entry in one.entries}
    labels = [one.entries[0].number] if len(names) > 1 else []  # it was renamed
    labels += one.labels
    return next((w for w in labels if catalogue.matching(objects, w) == [one]), one.name)


def _orbit(data: OrbitData, custom_body: Mapping[str, float] | None, epoch: int) -> _Orbit:
    body_keys = (data.centre == "custom" and custom_body) or {}
    body = convert({"name": data.centre, **body_keys}, Body).constants
    state = known_state(data, epoch)[1]
    e, periapsis_m = map(float, conic(body.mu_m3_s2, state))
    if not e < 1:
        raise InputError(f"is not on a closed orbit (e = {e:.3g})")
    if periapsis_m <= body.radius_m:
        depth_km = (body.radius_m - periapsis_m) / 1000
        raise InputError(f"its orbit's periapsis is {depth_km:,.0f} km underground")
    position, velocity = state[:3], state[3:]
    momentum = np.cross(position, velocity)
    vector = np.cross(velocity, momentum) / body.mu_m3_s2 - position / np.linalg.norm(position)
    normal = momentum / np.linalg.norm(momentum)
    return _Orbit(data, body_keys, body, periapsis_m / (1 - e), e, tuple(normal), tuple(vector))


def _why_no_formation(orbits: list[_Orbit]) -> str:
    first = orbits[0]
    for other in orbits[1:]:
        both = f"the orbits of {first.data.name} and {other.data.name}"
        angle_deg = math.degrees(2 * math.asin(min(1, math.dist(first.normal, other.normal) / 2)))
        if angle_deg > _MAX_PLANE_ANGLE_DEG:
            return f"{both} are in planes {angle_deg:.0f} degrees apart"
        if abs(other.a_m - first.a_m) > _MAX_SIZE_SHARE * first.a_m:
            return f"{both} differ by {abs(other.a_m - first.a_m) / 1000:,.0f} km in size"
        if math.dist(first.eccentricity, other.eccentricity) > _MAX_ECCENTRICITY_DIFFERENCE:
            return f"{both} differ in shape"
    return ""


def _lines(epoch: int, orbits: list[_Orbit], why_not: str) -> Iterator[str]:
    centre, body, is_dated = orbits[0].data.centre, orbits[0].body, not orbits[0].data.is_undated
    names = _unique_names([orbit.data.name for orbit in orbits])
    lowest_m = min(orbit.a_m * (1 - orbit.e) for orbit in orbits) - body.radius_m
    has_drag = is_dated and centre == "earth" and lowest_m < _DRAG_ALTITUDE_M
    period_s = math.tau / body.mean_motion_rad_s(orbits[0].a_m)
    duration_s = 86_400 * min(math.ceil(_MIN_ORBITS * period_s / 86_400), 30)
    others = f" and {len(names) - 1} more" if len(names) > 1 else ""
    yield "# The paths of orbit files are relative to this file."
    yield f"description = {_quoted(names[0] + others + ', from orbit files')}"
    if is_dated:
        yield f'epoch = "{utc_text(epoch)}" # UTC: the latest of the files\' epochs'
    else:
        yield "# It has no epoch, since the files are of a flight that had none."
    yield f"step_s = {min(_step_s(body, orbit) for orbit in orbits)}"
    yield f"duration_s = {duration_s} # {duration_s / period_s:.1f} orbits"
    yield f'\n[body]\nname = "{centre}"'
    yield from (f"{key} = {value!r}" for key, value in orbits[0].body_keys.items())
    if is_dated and centre != "custom":
        yield "degree = 20\norder = 20\n\n[forces]\nsun = true"
        if centre != "mars":
            yield "moon = true" + " # about the Moon, this is the Earth" * (centre == "moon")
        yield "radiation_pressure = true"
    if has_drag:
        yield '\n[drag]\nmodel = "nrlmsise-00"'
        yield '# Guesses. For the real indices, replace both with space_weather = "SW-All.csv".'
        yield "f107 = 150\nap = 15"
    yield "\n[control]"
    if why_not:
        yield f'law = "none" # they drift, since {_quoted(why_not)[1:-1]}'
    else:
        yield 'law = "mean-element" # or "none", to see how they drift'
        yield _HARDWARE
    for name, orbit in zip(names, orbits, strict=True):
        yield from _spacecraft_lines(name, orbit.data, has_drag, has_slot=not why_not)


def _step_s(body: CentralBody, orbit: _Orbit) -> int:
    rate_rad_s = body.mean_motion_rad_s(orbit.a_m * (1 - orbit.e)) * math.sqrt(1 + orbit.e)
    return max((step for step in _STEPS_S if step * rate_rad_s <= _MAX_STEP_RAD), default=1)


def _spacecraft_lines(
    name: str, data: OrbitData, has_drag: bool, *, has_slot: bool
) -> Iterator[str]:
    yield f"\n[[spacecraft]]\nname = {_quoted(name)}"
    when = f"{'from' if data.arcs else 'of'} {data.epoch[:19]}"
    yield f"orbit_file = {_quoted(data.file)} # {data.format}" + f" {when}" * (not data.is_undated)
    if data.object is not None:
        yield f"object = {_quoted(data.object)}"
    if has_slot:
        yield 'slot = "as-found" # keep the geometry that it starts with, less any drift'
    given = {key: value for key, value in asdict(data.properties).items() if _fits(key, value)}
    area_m2 = max(float(f"{(given.get('mass_kg', 100) / 100) ** (2 / 3):.2g}"), 0.001)
    area_m2 = given.get("drag_area_m2") or given.get("radiation_area_m2") or area_m2
    guesses = {"mass_kg": 100.0, "drag_area_m2": area_m2, "radiation_area_m2": area_m2}
    for key in data.properties.__struct_fields__:
        if (has_drag or not key.startswith("drag")) and (key in given or key in guesses):
            value, source = (
                (given[key], "from the file") if key in given else (guesses[key], "a guess")
            )
            yield f"{key} = {value!r} # {source}"
    if data.arcs:
        yield "# To keep it on the file's path, which must then last for the whole flight:"
        yield "# passive = true\n# follow_ephemeris = true"
    if data.manoeuvres:
        yield "# To fly the file's manoeuvres during the flight too:\n# passive = true"


def _fits(key: str, value: float | None) -> bool:
    with contextlib.suppress(InputError):
        convert({"name": "any", key: value}, Spacecraft)
        return value is not None
    return False


def _unique_names(names: list[str]) -> list[str]:
    unique: list[str] = []
    for name in names:
        candidate, count = name[:_MAX_NAME], 1
        while candidate in unique:
            count += 1
            candidate = f"{name[: _MAX_NAME - 5]} ({count})"
        unique.append(candidate)
    return unique


def _quoted(text: str) -> str:
    def escaped(letter: str) -> str:
        if letter in '"\\':
            return f"\\{letter}"
        if " " <= letter <= "~":
            return letter
        return f"\\u{ord(letter):04X}" if ord(letter) <= 0xFFFF else f"\\U{ord(letter):08X}"

    return f'"{"".join(map(escaped, text))}"'
