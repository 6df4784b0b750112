"""The GPS observations of a RINEX file, of version 2, 3 or 4.

Python walks the epochs, and NumPy reads a column at a time, and only the columns that are used.
"""

from __future__ import annotations

import datetime
import functools
import re
from dataclasses import dataclass, field

import numpy as np

from flockstep.errors import InputError
from flockstep.ground.blame import blaming
from flockstep.ground.gnss.files import File, header_length, label
from flockstep.ground.gnss.gps import PRNS
from flockstep.sim.astro.time_scales import SECOND_NS, Instants, instant_of
from flockstep.sim.files.orbits.conventions import scale_named
from flockstep.sim.files.orbits.dates import full_year
from flockstep.sim.files.orbits.fields import Value, number, quote
from flockstep.sim.files.orbits.records import BadLine
from flockstep.sim.kernel.arrays import Floats

LOST_LOCK, HALF_CYCLE = 1, 2  # bits of the loss-of-lock indicator
_POWER_FAILURE, _SLIP_RECORDS = 1, 6  # epoch flags; those between are events
_CELL, _DIGITS, _POINT = 16, 14, 10  # an observation is F14.3, and two flags
_SYSTEMS = {"R": "GLONASS", "E": "Galileo", "C": "BeiDou", "J": "QZSS", "I": "NavIC", "S": "SBAS"}
_TIME = re.compile(r" *(\d\d?|\d{4})" + 4 * r" +(\d\d?)" + r" +(\d?\d?\.\d*) *", re.ASCII)
_FLAG_AND_COUNT = re.compile(r"[ 0-6](  \d| \d\d|\d{3})", re.ASCII)
_PRN_OF = {
    name: prn
    for prn in range(1, PRNS)
    for name in (f"G{prn:02}", f"G{prn:2}", f" {prn:02}", f"{prn:3}")
}


@dataclass
class _Block:
    """Records under one list of observables. An event in the data may start another."""

    kinds: list[str]
    scales: dict[str, float]  # by observable, or "" for all
    squared: set[tuple[str, int]]  # carriers in half cycles, by PRN, or 0 for all
    epochs: list[int] = field(default_factory=list)
    prns: list[int] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)  # each record's first line


class Observations:
    def __init__(self, file: File, notes: list[str]) -> None:
        self.path, self.is_version_2 = file.path, file.version < 3
        self._lines = file.text.split("\n")
        self._blocks = [_Block([], {}, set())]
        self._scale, self._system = "GPS", ""
        self._antenna_m = [0.0, 0.0, 0.0]
        self._others: set[str] = set()
        self._epochs: list[tuple[int, bool, list[float]]] = []
        self._repeats = 0
        with blaming(self.path):
            start = header_length(self._lines)
            self._read_header(range(start))
            is_whole = self._read_epochs(start)
            if not self._epochs:
                raise InputError("has no whole epoch of observations after its header")
            others = ", ".join(sorted({_SYSTEMS.get(s, f"system {s!r}") for s in self._others}))
            if not any(block.prns for block in self._blocks):
                raise InputError(f"has no GPS observations{others and f', only {others}'}")
        if others:
            notes.append(f"{self.path}: only GPS is used; skipped {others}")
        if self._repeats:
            notes.append(f"{self.path}: skipped {self._repeats} epochs repeated or out of order")
        if not is_whole:
            notes.append(f"{self.path}: it is cut short within its last epoch, which is skipped")
        instants, failures, antennas_m = zip(*self._epochs, strict=True)
        self.instants: Instants = np.array(instants)
        self.had_power_failure = np.array(failures)
        self.antennas_m: Floats = np.array(antennas_m)  # up, east and north of the marker
        self.kinds = list(dict.fromkeys(kind for block in self._blocks for kind in block.kinds))

    def column(self, kind: str) -> tuple[Floats, np.ndarray]:
        """An observable by epoch and PRN, 0 where there is none, and its loss-of-lock indicator."""
        values = np.zeros((len(self.instants), PRNS))
        flags = np.zeros(values.shape, np.uint8)
        for block in self._blocks:
            if kind not in block.kinds or not block.starts:
                continue
            index = block.kinds.index(kind)
            below, at = (
                (index // 5, index % 5 * _CELL) if self.is_version_2 else (0, 3 + index * _CELL)
            )
            lines, end = self._lines, at + _DIGITS + 1
            text = "".join([lines[n + below][at:end].ljust(_DIGITS + 1) for n in block.starts])
            cells = np.frombuffer(text.encode("ascii", "replace"), np.uint8).reshape(
                -1, _DIGITS + 1
            )
            read, is_bad = _numbers(cells[:, :_DIGITS])
            if is_bad.any():
                line = block.starts[is_bad.argmax()] + below
                problem = (
                    f"{kind} is {quote(lines[line][at : end - 1])}, not a number in its columns"
                )
                raise InputError(f"{self.path}: line {line + 1}: {problem}")
            where = np.array(block.epochs), np.array(block.prns)
            values[where] = read / block.scales.get(kind, block.scales.get("", 1))
            indicators = cells[:, _DIGITS] & 7  # of a digit, and 0 of a blank
            squared = [prn for carrier, prn in block.squared if carrier == kind]
            indicators[np.isin(where[1], squared) | (0 in squared)] ^= HALF_CYCLE
            flags[where] = indicators
        return values, flags

    def _read_header(self, numbers: range) -> None:
        old = self._blocks[-1]
        new = _Block(list(old.kinds), dict(old.scales), set(old.squared))
        factor = 1.0
        for n in numbers:
            line = self._lines[n]
            name = label(line)
            if name.startswith("SYS /") and line[0] != " ":  # or it continues the line above
                self._system = line[0]
            if name == "# / TYPES OF OBSERV" or (
                name == "SYS / # / OBS TYPES" and self._system == "G"
            ):
                new.kinds = ([] if line[:6].strip() else new.kinds) + line[6:60].split()
            elif name == "SYS / SCALE FACTOR" and self._system == "G":
                factor = number(line[1:6], n + 1, "the factor") or 1 if line[0] != " " else factor
                new.scales |= dict.fromkeys(line[10:60].split() or [""], factor)
            elif name == "WAVELENGTH FACT L1/2":
                prns = [_PRN_OF.get(line[at : at + 3], -1) for at in range(21, 60, 6)]
                for carrier, cell in (("L1", line[:6]), ("L2", line[6:12])):
                    named = {(carrier, prn) for prn in (prns if line[18:60].strip() else [0])}
                    new.squared = (
                        new.squared | named if cell.strip() == "2" else new.squared - named
                    )
            elif name == "ANTENNA: DELTA H/E/N":
                cells = [line[at : at + 14].strip() or "0" for at in (0, 14, 28)]
                self._antenna_m = [number(cell, n + 1, "the antenna's offset") for cell in cells]
            elif name == "TIME OF FIRST OBS" and (system := line[48:51].strip()):
                self._scale = scale_named(Value(system.replace("GLO", "UTC"), n + 1))
        if (new.kinds, new.scales, new.squared) != (old.kinds, old.scales, old.squared):
            self._blocks.append(new)

    def _read_epochs(self, n: int) -> bool:
        """Returns whether the last epoch is whole."""
        lines, flag_at = self._lines, 28 if self.is_version_2 else 31
        # After the last line end comes nothing, or a line that may have lost its end.
        ended = len(lines) - _is_cut(lines[-1], 0 if self.is_version_2 else 3)
        while n < ended:
            line = lines[n]
            if not line.strip("\x1a \t"):
                n += 1
                continue
            if label(line) == "RINEX VERSION / TYPE":  # files that were joined end to end
                length = header_length(lines[n : n + 10_000])
                self._read_header(range(n, n + length))
                n += length
                continue
            counted = _FLAG_AND_COUNT.fullmatch(line[flag_at : flag_at + 4])
            if not counted or not (self.is_version_2 or line[0] == ">"):
                if n == len(lines) - 1:
                    return False
                raise BadLine(n + 1, f"an epoch should start here, not {quote(line.strip())}")
            flag, count = int(line[flag_at].strip() or 0), int(counted[1])
            is_event = _POWER_FAILURE < flag < _SLIP_RECORDS
            first, each = n + 1, 1
            if self.is_version_2 and not is_event:
                if not self._blocks[-1].kinds:
                    raise InputError("has no # / TYPES OF OBSERV line in its header")
                first, each = n + max(-(-count // 12), 1), -(-len(self._blocks[-1].kinds) // 5)
            end = first + count * each
            if end > ended:
                return False
            if is_event:
                self._read_header(range(first, end))
            elif flag != _SLIP_RECORDS:
                self._read_epoch(n, range(first, end, each), flag)
            n = end
        return not "".join(lines[n:]).strip("\x1a \t")

    def _read_epoch(self, n: int, starts: range, flag: int) -> None:
        lines, block = self._lines, self._blocks[-1]
        instant = self._instant(lines[n][:26] if self.is_version_2 else lines[n][1:29], n)
        if self._epochs and instant <= self._epochs[-1][0]:
            self._repeats += 1
            return
        if self.is_version_2:
            listed = "".join(line[32:68].ljust(36) for line in lines[n : starts.start])
            names = [listed[at : at + 3] for at in range(0, 3 * len(starts), 3)]
        else:
            names = [line[:3] for line in lines[starts.start : starts.stop]]
        for name, start in zip(names, starts, strict=True):
            if prn := _PRN_OF.get(name):
                block.prns.append(prn)
                block.starts.append(start)
            elif name[:1] in _SYSTEMS:
                self._others.add(name[0])
            elif not name[1:].strip().isdigit() or name[0] == ">":
                problem = f"the epoch has fewer than the {len(starts)} satellites that it declares"
                raise BadLine(n + 1, problem)
        block.epochs += [len(self._epochs)] * (len(block.prns) - len(block.epochs))
        self._epochs.append((instant, flag == _POWER_FAILURE, self._antenna_m))

    def _instant(self, text: str, n: int) -> int:
        try:
            if match := _TIME.fullmatch(text):
                minute = _minute(match.group(1, 2, 3, 4, 5), self._scale)
                return minute + round(float(match[6]) * SECOND_NS)
        except ValueError:
            pass
        raise BadLine(n + 1, f"{quote(text.strip())} is not a date and time")


@functools.lru_cache(maxsize=1)
def _minute(parts: tuple[str, ...], scale: str) -> int:
    month, day, hour, minute = map(int, parts[1:])
    date = datetime.date(full_year(parts[0]), month, day)
    return instant_of(date, 0, scale) + (3600 * hour + 60 * minute) * SECOND_NS


def _is_cut(last_line: str, margin: int) -> bool:
    """Whether it is empty, or stops within an observation."""
    return len(last_line) <= margin or 0 < (len(last_line.rstrip()) - margin) % _CELL < _DIGITS


def _numbers(cells: np.ndarray) -> tuple[Floats, np.ndarray]:
    """Of rows of F14.3, with 0 for a blank one; and which rows are neither."""
    digits = cells - np.uint8(ord("0"))
    is_digit, is_blank, is_minus = digits < 10, cells == ord(" "), cells == ord("-")
    is_known = is_digit | is_blank | is_minus
    is_known[:, _POINT] = cells[:, _POINT] == ord(".")
    has_hole = (is_blank | is_minus)[:, 1:] & ~is_blank[:, :-1]
    is_number = is_known.all(axis=1) & ~has_hole.any(axis=1)
    weights = np.insert(10.0 ** np.arange(_DIGITS - 2, -1, -1), _POINT, 0)
    thousandths = (digits * is_digit) @ weights
    values = np.where(is_minus.any(axis=1), -thousandths, thousandths) / 1000
    return values, ~is_number & ~is_blank.all(axis=1)
