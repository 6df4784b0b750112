"""From the bytes of a file, as editors save them, to TOML values."""

from __future__ import annotations

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from flockstep.errors import InputError

MAX_FILE_BYTES = 1 << 20
MAX_NESTING = 8
_ENDLESS_KEY = re.compile(r"""(?:\.[ \t]*(?:[\w-]+|"[^"\n]*"|'[^'\n]*')[ \t]*){64}""")
# A TLE's two lines, a CCSDS message in KVN or XML, or an SP3 header.
_ORBIT_FILE = re.compile(
    rb"^1 \w{5}.*\n2 \w{5} |CCSDS_O[MPE]M_VERS|<ndm\b|\A#[a-d][PV]\d{4} ", re.MULTILINE
)
_SNIFFED_BYTES = 4096
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables. Errors do not name the file: the caller does."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if data.startswith(b"\x89MCAP"):
        raise InputError("is a recording, not a scenario")
    try:
        if len(data) > MAX_FILE_BYTES:
            raise InputError(f"is larger than the limit of {MAX_FILE_BYTES} bytes")
        return parse_bytes(data)
    except InputError:
        if _ORBIT_FILE.search(data, 0, _SNIFFED_BYTES):
            raise InputError(
                "is an orbit file, not a scenario; `flockstep scenarios --from FILE` writes one"
            ) from None
        raise


def parse_bytes(data: bytes) -> dict[str, Any]:
    encoding = encoding_of(data)
    try:
        return parse_toml(data.decode(encoding))
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        problem = InputError(
            f"line {line} has the byte {data[error.start]:#04x}, which is not "
            f"{encoding.removesuffix('-sig').upper()}; save the file as UTF-8"
        )
    # In a legacy code page. That leaves no doubt if such letters stand only in comments.
    try:
        values = parse_toml(data.decode("utf-8-sig", errors="replace"))
    except InputError:
        raise problem from None
    if "\ufffd" in repr(values):
        raise problem
    return values


def parse_toml(text: str) -> dict[str, Any]:
    if _ENDLESS_KEY.search(text):  # the parser would take minutes over it
        raise _too_deep()
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        values = tomllib.loads(text)
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        raise InputError(f"is not valid TOML: {error}{_line_named(str(error), text)}") from None
    _check_nesting(values, MAX_NESTING)
    return values


def _line_named(problem: str, text: str) -> str:
    """The line at fault, with escapes that show up a no-break space or a curly quote."""
    named = re.search(r"\(at line (\d+), column \d+\)$", problem)
    if named is None:
        return ""
    line = text.split("\n")[int(named[1]) - 1]
    return f": {line[:100]!a}"


def encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) >= 2 and (data[0] == 0) != (data[1] == 0):  # UTF-16 with no mark
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def _too_deep() -> InputError:
    return InputError(f"nests lists or tables more than {MAX_NESTING} deep")


def _check_nesting(value: object, levels_left: int) -> None:
    if isinstance(value, dict | list):
        if levels_left == 0:
            raise _too_deep()
        for inner in value.values() if isinstance(value, dict) else value:
            _check_nesting(inner, levels_left - 1)
