"""What the readers give, whatever the format."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from flockstep.errors import InputError
from flockstep.sim.astro.time_scales import Instants
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.scenario.file_data import Sgp4Elements, SpacecraftProperties

Format = Literal["TLE", "OMM", "OPM", "OEM", "SP3"]
Centre = Literal["earth", "moon", "mars"]


class BadLine(InputError):
    """A fault at one place in a file: a line's number, or words such as `record 3`."""

    def __init__(self, place: int | str, problem: str) -> None:
        super().__init__(f"{f'line {place}' if isinstance(place, int) else place}: {problem}")


@dataclass(frozen=True)
class Segment:
    """The rows of an ephemeris, in GCRF and in order of time."""

    instants: Instants
    states: Floats  # (rows, 6), or (rows, 3) where the file has no velocities
    useable: tuple[int, int]
    breaks: tuple[int, ...] = ()  # rows that a manoeuvre parts from the one before


@dataclass(frozen=True)
class Record:
    """An element set, a state or a segment of an ephemeris."""

    place: int | str
    centre: Centre
    frame: str
    time_system: str
    epoch: int
    content: Sgp4Elements | Floats | Segment
    properties: SpacecraftProperties = SpacecraftProperties()  # noqa: RUF009 - it is frozen
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Entry:
    """Whose record stands at one place in a file.

    It is read only if that object is chosen, so a catalogue opens quickly, and a fault in one
    object does not bar the rest.
    """

    format: Format
    name: str
    number: str  # in the satellite catalogue. Any of these three may be empty.
    designator: str  # international, such as 1998-067A
    epoch: str  # as text that sorts by time; empty for an ephemeris
    read: Callable[[], Record]
