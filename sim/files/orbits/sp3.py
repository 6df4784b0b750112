"""Precise orbits in SP3, versions a to d."""

from __future__ import annotations

import datetime
import functools
import re
from array import array
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from flockstep.sim.astro.frames import Frame, to_gcrf
from flockstep.sim.astro.time_scales import Instants
from flockstep.sim.files.orbits import conventions
from flockstep.sim.files.orbits.dates import carried_instant
from flockstep.sim.files.orbits.fields import Value, line_at, number, quote
from flockstep.sim.files.orbits.records import BadLine, Entry, Ephemeris, Record, Segment
from flockstep.sim.kernel.arrays import Floats

FIRST_LINE = re.compile(r"\s*#[a-dA-D ][PV ]\d{4} ")
_EPOCH = re.compile(r"\* +(\d{4})" + 4 * r" +(\d\d?)" + r" +(\d?\d?)(?:\.(\d*))?", re.ASCII)
_STRAY_LINE = re.compile(r"\n(?![*PV+%]|#(?![a-dA-D ][PV ]\d{4} )|/\*|E[PV]|EOF|[^\S\n]*(?:\n|\Z))")
_DECIMAL = re.compile(r" *[+-]?\d*\.\d+ *", re.ASCII)
_INERTIAL_NAME = re.compile(r"ECI|INER|CRF|CRS|EME|[BM](19)?50|[MT]O[DE]", re.IGNORECASE)
_CLOCK_EVENT_COLUMN, _MANOEUVRE_COLUMN = 74, 78
_TO_SI = {"P": 1000.0, "V": 0.1}  # from km and dm/s


def read_sp3(text: str) -> list[Entry]:
    file = _File(text)
    names = dict.fromkeys(match[1] for match in re.finditer(r"\nP(.{0,3})", text))
    return [
        Entry("SP3", name, "", "", "", functools.partial(file.record, name))
        for name in dict.fromkeys(map(_satellite, names))
    ]


class Table(NamedTuple):
    """One satellite at each epoch that lists it, with NaN for what is marked as missing."""

    instants: Instants
    positions_m: Floats  # Earth-fixed
    clocks_s: Floats
    has_manoeuvred: list[bool]  # since the epoch before
    has_clock_jumped: list[bool]


def read_sp3_tables(text: str, names: Iterable[str]) -> tuple[dict[str, Table], list[str]]:
    """With the clocks, and in the file's own axes, as a receiver needs them. And any warnings."""
    file = _File(text)
    return {name: file.table(name) for name in names}, file._warnings


class _File:
    """Its epochs are found at once, and the lines under each are read when they are needed."""

    def __init__(self, text: str) -> None:
        start = text.index("#")
        self._text, self._first = text, line_at(text, start)
        self._warnings: list[str] = []
        if stray := _STRAY_LINE.search(text, start):
            line = line_at(text, stray.end())
            if FIRST_LINE.match(line.text):
                raise BadLine(line.place, "a second SP3 file starts here; give one at a time")
            raise BadLine(line.place, f"{quote(line.text)} is no line of an SP3 file")
        self._starts = array("q", (match.start() + 1 for match in re.finditer(r"\n\*", text)))
        self._system = self._time_system()
        self._scale = conventions.scale_named(self._system)
        self._label = Value(self._first.text[46:51].strip(), self._first.place)
        self._frame = self._frame_named()
        self._instant_at = functools.lru_cache(maxsize=4096)(self._epoch)  # for each satellite
        if not text[-4096:].rstrip().endswith("\nEOF"):
            self._warnings.append("it has no EOF line, so it may have been cut short")

    def _time_system(self) -> Value:
        if (at := self._text.find("\n%c")) >= 0:
            line, place = line_at(self._text, at + 1)
            if line[9:12].strip() not in ("", "ccc"):
                return Value(line[9:12], place)
        if self._first.text[1] in "cdCD":  # versions a and b know only GPS time
            self._warnings.append("it names no time system, so GPS time is assumed")
        return Value("GPS", self._first.place)

    def _frame_named(self) -> Frame:
        """The format is Earth-fixed, whatever the realisation, unless it is plainly misused."""
        if conventions.known_frame(self._label) or _INERTIAL_NAME.search(self._label.text):
            return conventions.frame_named(self._label)
        return "ITRF"

    def record(self, name: str) -> Record:
        place, count = self._first.place, len(self._starts)
        if not count:
            raise BadLine(place, "the file that starts here has no epoch")
        span = self._instant_at(0), self._instant_at(count - 1)
        read = functools.partial(self._segment, name, span)
        known = conventions.known_frame(self._label)
        frame = self._label.text if known else "ITRF"
        ephemeris, warnings = Ephemeris(count, self._instant_at, read, span), tuple(self._warnings)
        return Record(
            place, "earth", frame, self._system.text, span[0], ephemeris, warnings=warnings
        )

    def table(self, name: str) -> Table:
        if self._frame != "ITRF":
            raise BadLine(self._first.place, f"its frame, {self._label.text}, is not Earth-fixed")
        found = self._lines(name, range(len(self._starts)))
        lines = {epoch: line for epoch, line in found if line.text[0] == "P"}
        return Table(
            np.array(list(lines), np.int64),
            np.reshape([_vector(line) or 3 * [np.nan] for line in lines.values()], (-1, 3)),
            np.array([_clock_s(line) for line in lines.values()]),
            [line.text[_MANOEUVRE_COLUMN:].startswith("M") for line in lines.values()],
            [line.text[_CLOCK_EVENT_COLUMN:].startswith("E") for line in lines.values()],
        )

    def _epoch(self, n: int) -> int:
        line, place = line_at(self._text, self._starts[n])
        match = _EPOCH.fullmatch(line)
        if match is None:
            raise BadLine(place, f"{quote(line)} is not an epoch's line")
        year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
        try:  # day 0 is the month's eve, and the day after its last is the next month's first
            eve = max(day - 1, 1)
            date = datetime.date(year, month, eve) + datetime.timedelta(day - eve)
            return carried_instant(date, hour, minute, second, match[7] or "", self._scale)
        except (OverflowError, ValueError) as error:
            raise BadLine(place, f"the epoch: {error}") from None

    def _lines(self, name: str, epochs: range) -> Iterator[tuple[int, Value]]:
        columns = "".join({"G": "[G ]", "0": "[0 ]"}.get(c, re.escape(c)) for c in name)
        own, previous = re.compile(rf"\n[PV]{columns}"), None
        for n in epochs:
            epoch, start = self._instant_at(n), self._starts[n]
            if previous is not None and epoch <= previous:
                place = line_at(self._text, start).place
                raise BadLine(place, "its time is not after that of an epoch above")
            previous = epoch
            end = self._starts[n + 1] if n + 1 < len(self._starts) else len(self._text)
            for match in own.finditer(self._text, start, end):
                yield epoch, line_at(self._text, match.start() + 1)

    def _segment(self, name: str, span: tuple[int, int], epochs: range) -> Segment | None:
        vectors: dict[str, dict[int, list[float] | None]] = {"P": {}, "V": {}}
        manoeuvres = []
        for epoch, line in self._lines(name, epochs):
            if epoch in vectors[line.text[0]]:
                raise BadLine(line.place, f"{name} is given twice at one epoch")
            vectors[line.text[0]][epoch] = _vector(line)
            if line.text[_MANOEUVRE_COLUMN:].startswith("M"):
                manoeuvres.append(epoch)
        rows = positions = {epoch: vector for epoch, vector in vectors["P"].items() if vector}
        if not positions:
            return None
        whole = {at: r + v for at, r in positions.items() if (v := vectors["V"].get(at))}
        if 2 * len(whole) > len(positions):
            rows = whole
        instants, given = np.array(list(rows)), np.array(list(rows.values()))
        width = given.shape[1]
        states = to_gcrf(self._frame, instants, np.pad(given, ((0, 0), (0, 6 - width))))[:, :width]
        breaks = tuple(np.searchsorted(instants, manoeuvres).tolist())
        return Segment(instants, states, span, breaks)


def _satellite(columns: str) -> str:
    """Version a gives only the number of a GPS satellite."""
    name = columns.ljust(3)
    return name[0].replace(" ", "G") + name[1:].replace(" ", "0")


def _vector(line: Value) -> list[float] | None:
    """None where the file marks it as missing."""
    text, place = line
    # In their columns the numbers may run together. Some producers widen them instead.
    cells = [text[4 + 14 * n : 18 + 14 * n] for n in range(3)]
    if all(map(str.strip, cells)) and not all(map(_DECIMAL.fullmatch, cells)):
        cells = text[4:].replace("-", " -").split()[:3]
    decimals = [len(cell.strip().partition(".")[2]) for cell in cells]
    is_cut = len(cells) < 3 or (text.endswith(cells[2]) and decimals[2] < min(decimals[:2]))
    if is_cut or not all(map(_DECIMAL.fullmatch, cells)):
        raise BadLine(place, "is cut short, or its numbers are not in SP3's columns")
    vector = [number(cell, place, axis) for cell, axis in zip(cells, "xyz", strict=True)]
    if not any(vector) or any(999_999 <= abs(value) < 1_000_000 for value in vector):
        return None
    return [_TO_SI[text[0]] * value for value in vector]


def _clock_s(line: Value) -> float:
    cell = line.text[46:60]
    if len(cell) < 14 or not cell.strip():
        return np.nan
    clock_us = number(cell, line.place, "the clock")
    return clock_us * 1e-6 if 0 < abs(clock_us) < 999_999 else np.nan
