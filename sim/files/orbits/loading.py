"""Puts into a scenario what its flight needs of its orbit files."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from flockstep.errors import InputError
from flockstep.sim.astro.time_scales import utc_text
from flockstep.sim.files.orbits import arcs
from flockstep.sim.files.orbits.catalogue import find, read_catalogue
from flockstep.sim.files.orbits.history import History
from flockstep.sim.files.orbits.states import known_state, teme_states
from flockstep.sim.files.orbits.stored import unpacked
from flockstep.sim.scenario.file_data import OrbitData
from flockstep.sim.scenario.loading import path_of
from flockstep.sim.scenario.model import Scenario, Spacecraft
from flockstep.sim.scenario.validation import BadKey

_DECAY_SAMPLES = 500


def with_orbit_data(scenario: Scenario, folder: Path) -> Scenario:
    """The scenario with each spacecraft's `orbit_data`, and with an epoch. Raises `BadKey`.

    A file is read only if the data that the scenario already holds will not do.
    """
    files = _Files(folder)
    sources: dict[int, _Source] = {}
    for n, craft in enumerate(scenario.spacecraft):
        _check_keys(craft, f"spacecraft[{n}]")
        if craft.orbit_file is not None:
            sources[n] = _Source(craft, craft.orbit_file, f"spacecraft[{n}]", files)
    if sources and scenario.epoch is None:
        epoch = max(source.default_epoch() for source in sources.values())
        scenario = replace(scenario, epoch=utc_text(epoch))
    spacecraft = tuple(
        replace(craft, orbit_data=sources[n].data(scenario) if n in sources else None)
        for n, craft in enumerate(scenario.spacecraft)
    )
    return replace(scenario, spacecraft=spacecraft)


def needed_span(scenario: Scenario, craft: Spacecraft) -> tuple[int, int]:
    start = scenario.start
    if start is None:
        raise BadKey("epoch", "is missing; orbit data needs it")
    return start, start + (scenario.flown_ns if craft.follow_ephemeris else 0)


def _check_keys(craft: Spacecraft, key: str) -> None:
    if craft.orbit_file is None and craft.object is not None:
        raise BadKey(f"{key}.object", "needs orbit_file")
    if craft.follow_ephemeris and craft.orbit_file is None:
        raise BadKey(f"{key}.follow_ephemeris", "needs orbit_file")
    if craft.follow_ephemeris and not craft.passive:
        raise BadKey(f"{key}.follow_ephemeris", "needs passive = true: thrust could not move it")


class _Files:
    """Reads each once."""

    def __init__(self, folder: Path) -> None:
        self.objects = functools.cache(lambda file: read_catalogue(path_of(file, folder)))


class _Source:
    """One spacecraft's orbit: from the data that it holds, or else from its file."""

    def __init__(self, craft: Spacecraft, file: str, key: str, files: _Files) -> None:
        self._craft, self._file, self._key, self._files = craft, file, key, files
        held = craft.orbit_data
        self._held = held if held and (held.file, held.object) == (file, craft.object) else None
        if self._held:
            with self._blaming("orbit_data", "is damaged; remove it to read the file anew"):
                unpacked(self._held)

    def default_epoch(self) -> int:
        if self._held and self._held.nearest_until is None:
            return unpacked(self._held).epoch
        return self._history.default_epoch

    def data(self, scenario: Scenario) -> OrbitData:
        first, last = needed_span(scenario, self._craft)
        data = self._held
        if data is None or not _suits(data, first, last):
            history = self._history
            self._check_centre(history.centre, scenario)
            with self._blaming("orbit_file"):
                data = history.data(self._file, self._craft.object, first, last)
        self._check_centre(data.centre, scenario)
        if data.state and self._craft.follow_ephemeris:
            problem = f"{self._file} is an OPM, which has one state and no path to follow"
            raise BadKey(f"{self._key}.follow_ephemeris", problem)
        with self._blaming("orbit_file", f"{self._file}: {data.name}"):
            known_state(data, first)
            if data.elements:  # long after a decay, SGP4 gives numbers again, with no error
                epoch = unpacked(data).epoch
                for start, stop in ((epoch, first), (first, last)):
                    instants = start + (stop - start) // _DECAY_SAMPLES * np.arange(_DECAY_SAMPLES)
                    teme_states(data.elements, epoch, np.unique(np.append(instants, stop)))
        return data

    @functools.cached_property
    def _history(self) -> History:
        why = ", which is needed for times that the stored orbit_data lacks" if self._held else ""
        with self._blaming("orbit_file", self._file + why):
            objects = self._files.objects(self._file)
        with self._blaming("object"):
            found = find(objects, self._craft.object)
        with self._blaming("orbit_file"):
            return History(found)

    def _check_centre(self, centre: str, scenario: Scenario) -> None:
        body = scenario.body.name
        if centre != body:
            advice = "; a custom body is no centre that a file can name" if body == "custom" else ""
            problem = f"{self._file}: its centre is {centre!r}, but body.name is {body!r}{advice}"
            raise BadKey(f"{self._key}.orbit_file", problem)

    @contextlib.contextmanager
    def _blaming(self, key: str, subject: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise BadKey(f"{self._key}.{key}", f"{subject or self._file}: {error}") from None


def _suits(data: OrbitData, first: int, last: int) -> bool:
    orbit = unpacked(data)
    if orbit.arcs:
        return arcs.covers(orbit.arcs, first, last)
    return orbit.nearest[0] <= first <= orbit.nearest[1]
