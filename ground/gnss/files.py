"""Opens a file however it is packed, and knows its kind by its content."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from flockstep.errors import InputError
from flockstep.ground.blame import blaming
from flockstep.sim.files.orbits import sp3
from flockstep.sim.files.orbits.fields import number
from flockstep.sim.files.text import read_text

MAX_MIB = 512
MAX_COMPACT_MIB = 128  # it grows about fourfold

Kind = Literal["RINEX observations", "RINEX broadcast orbits", "SP3 orbits"]
_OTHER_TYPES = {"G": "GLONASS orbits", "H": "SBAS orbits", "M": "weather", "C": "clocks"}


@dataclass(frozen=True)
class File:
    path: Path
    kind: Kind
    text: str
    version: float = 0.0  # of RINEX


def label(line: str) -> str:
    """Of a line of a RINEX header."""
    return line[60:80].strip().upper()


def header_length(lines: list[str]) -> int:
    for count, line in enumerate(lines, 1):
        if "END OF HEADER" in line:
            return count
    raise InputError("has no END OF HEADER line; it may have been cut short")


def open_file(path: Path, notes: list[str]) -> File:
    with blaming(path):
        text = read_text(path, MAX_MIB)
        if sp3.FIRST_LINE.match(text):
            return File(path, "SP3 orbits", text)
        text = text.lstrip("\n")
        if label(text[:80]).startswith("CRINEX VERS"):
            text = _expanded(text, path, notes)
        if label(text[:80]) != "RINEX VERSION / TYPE":
            if not text.strip():
                raise InputError("is empty")
            if text.startswith("PK"):
                raise InputError("is a zip archive that is cut or has several files; unpack it")
            raise InputError("does not start as a RINEX or SP3 file does")
        version, letter = number(text[:9], 1, "the version"), text[20].upper()
        if not 2 <= version < 5:
            raise InputError(f"is RINEX {version:g}; versions 2, 3 and 4 are supported")
        if letter not in "ON":
            content = _OTHER_TYPES.get(letter, f"the type {letter!r}")
            raise InputError(f"is a RINEX file of {content}, not of GPS observations or orbits")
        kind: Kind = "RINEX observations" if letter == "O" else "RINEX broadcast orbits"
        return File(path, kind, text, version)


def _expanded(compact: str, path: Path, notes: list[str]) -> str:
    import hatanaka

    if len(compact) > MAX_COMPACT_MIB << 20:
        raise InputError(f"is larger than the limit of {MAX_COMPACT_MIB} MiB for compact RINEX")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            plain: bytes = hatanaka.crx2rnx(compact.encode("ascii", "replace"))
        except hatanaka.HatanakaException as error:
            reason = ascii(" ".join(str(error).split())[:120])
            raise InputError(f"is damaged or cut compact RINEX: {reason}") from None
    notes += [f"{path}: {warning.message}" for warning in caught]
    return plain.decode("ascii", "replace")
