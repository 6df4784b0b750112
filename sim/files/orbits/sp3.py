"""Precise orbits in SP3, versions a to d. Its fields may run together, so it is read by column."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass

import numpy as np

from flockstep.sim.astro.frames import to_gcrf
from flockstep.sim.files.orbits import conventions
from flockstep.sim.files.orbits.fields import Value, instant, number, quote
from flockstep.sim.files.orbits.records import BadLine, Entry, Record, Segment

FIRST_LINE = re.compile(r"\s*#[a-d ][PV ]\d{4} ")
_EPOCH = re.compile(r"\* +(\d{4})" + 4 * r" +(\d\d?)" + r" +(\d?\d?)(\.\d*)?", re.ASCII)
_MANOEUVRE_COLUMN = 78
_TO_SI = {"P": 1000.0, "V": 0.1}  # from km and dm/s


@dataclass(frozen=True)
class _Header:
    frame: Value
    time_system: Value
    warnings: tuple[str, ...]


def read_sp3(text: str) -> list[Entry]:
    lines = [Value(line.rstrip(), n) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    first = Value(lines[0].text.lstrip(), lines[0].place)
    system = next((Value(t[9:12], place) for t, place in lines if t.startswith("%c")), None)
    warnings = []
    if system is None or system.text.strip() in ("", "ccc"):  # versions a and b know only GPS time
        if first.text[1] in "cd":
            warnings.append("it names no time system, so GPS time is assumed")
        system = Value("GPS", first.place)
    if lines[-1].text.strip() != "EOF":
        warnings.append("it has no EOF line, so it may have been cut short")
    header = _Header(Value(first.text[46:51].strip(), first.place), system, tuple(warnings))
    rows: dict[str, list[tuple[int, Value]]] = {}
    epoch = None
    for line in lines[1:]:
        if line.text[0] == "*":
            previous, epoch = epoch, _epoch(line, conventions.scale_named(system))
            if previous is not None and epoch <= previous:
                raise BadLine(line.place, "its time is not after that of the epoch above")
        elif line.text[0] in "PV" and epoch is not None:
            rows.setdefault(_satellite(line), []).append((epoch, line))
        elif FIRST_LINE.match(line.text):
            raise BadLine(line.place, "a second SP3 file starts here; give one at a time")
        elif not line.text.startswith(("#", "+", "%", "/*", "EP", "EV", "EOF")):
            raise BadLine(line.place, f"{quote(line.text)} is no line of an SP3 file")
    return [
        Entry("SP3", name, "", "", "", functools.partial(_record, header, own))
        for name, own in rows.items()
    ]


def _epoch(line: Value, scale: str) -> int:
    match = _EPOCH.fullmatch(line.text)
    if match is None:
        raise BadLine(line.place, f"{quote(line.text)} is not an epoch's line")
    year, month, day, hour, minute, second = (part.zfill(2) for part in match.groups()[:6])
    time = f"{year}-{month}-{day}T{hour}:{minute}:{second}{match[7] or ''}"
    return instant(time, scale, line.place, "the epoch")


def _satellite(line: Value) -> str:
    """Version a gives only the number of a GPS satellite."""
    name = line.text[1:4].ljust(3)
    return name[0].replace(" ", "G") + name[1:].replace(" ", "0")


def _vector(line: Value) -> list[float] | None:
    """None where the file marks it as missing."""
    text, place = line
    if len(text) < 46 or any(text[column] != "." for column in (11, 25, 39)):
        raise BadLine(place, "is cut short, or its numbers are not in SP3's columns")
    vector = [number(text[4 + 14 * n : 18 + 14 * n], place, axis) for n, axis in enumerate("xyz")]
    if not any(vector) or any(999_999 <= abs(value) < 1_000_000 for value in vector):
        return None
    return [_TO_SI[text[0]] * value for value in vector]


def _record(header: _Header, lines: list[tuple[int, Value]]) -> Record:
    frame = conventions.frame_named(header.frame)
    vectors: dict[str, dict[int, list[float] | None]] = {"P": {}, "V": {}}
    for epoch, line in lines:
        if epoch in vectors[line.text[0]]:
            raise BadLine(line.place, f"{_satellite(line)} is given twice at one epoch")
        vectors[line.text[0]][epoch] = _vector(line)
    place = lines[0][1].place
    rows = positions = {epoch: vector for epoch, vector in vectors["P"].items() if vector}
    if not positions:
        raise BadLine(place, f"every position of {_satellite(lines[0][1])} is marked as missing")
    whole = {at: r + v for at, r in positions.items() if (v := vectors["V"].get(at))}
    if 2 * len(whole) > len(positions):
        rows = whole
    instants, given = np.array(list(rows)), np.array(list(rows.values()))
    width = given.shape[1]
    states = to_gcrf(frame, instants, np.pad(given, ((0, 0), (0, 6 - width))))[:, :width]
    manoeuvres = [at for at, line in lines if line.text[_MANOEUVRE_COLUMN:].startswith("M")]
    breaks = tuple(np.searchsorted(instants, manoeuvres).tolist())
    segment = Segment(instants, states, (min(rows), max(rows)), breaks)
    system, warnings = header.time_system.text, header.warnings
    return Record(place, "earth", header.frame.text, system, min(rows), segment, warnings=warnings)
