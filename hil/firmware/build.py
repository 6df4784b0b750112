"""Builds a board's firmware with firmware_c's own Makefile, and keeps it for the next time."""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from flockstep.errors import InputError, RunError
from flockstep.hil.firmware.tools import require
from flockstep.onboard.core import FIRMWARE_FOLDER, build_id
from flockstep.onboard.frames import DEFAULT_BAUD

_BAUD_RANGE = range(9_600, 1_500_001)  # slower, and a long answer outlasts the watchdog
_SOURCE_SUFFIXES = (".c", ".h", ".ld", ".mk")
_KEPT_FOR_S = 7 * 24 * 3600


@dataclass(frozen=True)
class Board:
    name: str
    folder: Path
    settings: Mapping[str, str]  # from its board.mk

    @classmethod
    def find(cls, name_or_folder: str) -> Board:
        """A bundled board, or a folder like theirs."""
        bundled = {p.parent.name: p.parent for p in FIRMWARE_FOLDER.glob("boards/*/board.mk")}
        folder = bundled.get(name_or_folder) or Path(name_or_folder).resolve()
        if not (folder / "board.mk").is_file():
            raise InputError(
                f"{name_or_folder!r} is no board ({', '.join(sorted(bundled))}), "
                "and no folder with a board.mk"
            )
        if not re.fullmatch(r"[A-Za-z0-9][\w-]{0,30}", folder.name, re.ASCII):
            raise InputError(f"name the folder {folder} with up to 31 letters, digits, - and _")
        text = (folder / "board.mk").read_text(errors="replace")
        return cls(folder.name, folder, dict(re.findall(r"(?m)^(\w+) *:?= *(.*?) *$", text)))

    def setting(self, name: str, purpose: str) -> str:
        if name not in self.settings:
            raise InputError(f"{self.name} cannot be {purpose}: its board.mk has no {name}")
        return self.settings[name]


@dataclass(frozen=True)
class Firmware:
    elf: Path
    bin: Path
    meter: Path  # the same core, in the program that times it
    call_graph: Path


def build(board: Board, *, baud: int = DEFAULT_BAUD, crystal_mhz: int = 0) -> Firmware:
    """The files are in the user's cache, under a hash of all that went into them."""
    if baud not in _BAUD_RANGE:
        raise InputError(f"the baud rate must be {_BAUD_RANGE[0]} to {_BAUD_RANGE[-1]}, not {baud}")
    settings = [f"BOARD={board.name}", f"BAUD={baud}", f"CRYSTAL_MHZ={crystal_mhz}"]
    sources = _sources(board)
    compiler = Path(require("arm-none-eabi-gcc")).resolve()
    recipe = repr((settings, compiler, compiler.stat().st_mtime_ns, sources))
    cache = _cache_folder()
    folder = cache / f"{board.name}-{hashlib.sha256(recipe.encode()).hexdigest()[:16]}"
    if not folder.is_dir():
        _forget_old_builds(cache)
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            made = _make(Path(scratch), sources, settings)
            with contextlib.suppress(OSError):  # another process has just built the same
                made.rename(folder)
    os.utime(folder)
    return Firmware(*(folder / n for n in ("flight.elf", "flight.bin", "meter.elf", "flight.ci")))


def _sources(board: Board) -> dict[str, bytes]:
    folders = {name: FIRMWARE_FOLDER / name for name in ("core", "link", "boards/cortex_m")}
    return {"Makefile": (FIRMWARE_FOLDER / "Makefile").read_bytes()} | {
        f"{name}/{path.relative_to(folder)}": path.read_bytes()
        for name, folder in {**folders, f"boards/{board.name}": board.folder}.items()
        for path in sorted(folder.rglob("*"))
        if path.suffix in _SOURCE_SUFFIXES
    }


def _make(scratch: Path, sources: Mapping[str, bytes], settings: list[str]) -> Path:
    """In a copy, since the installed folder may be read-only, and make trips on spaces in paths."""
    for name, content in sources.items():
        (scratch / name).parent.mkdir(parents=True, exist_ok=True)
        (scratch / name).write_bytes(content)
    make = [require("make"), "-s", f"-j{os.cpu_count() or 1}", f"BUILD_ID={build_id():08x}"]
    for program in ("meter", "flight"):
        result = subprocess.run(
            [*make, *settings, "BUILD=out", f"PROGRAM={program}"],
            cwd=scratch,
            env={"PATH": os.environ.get("PATH", os.defpath)},  # the host's CFLAGS are not for it
            capture_output=True,
            text=True,
        )
        if result.returncode:
            raise RunError(f"the firmware did not build:\n{result.stderr.strip()}")
    out, made = scratch / "out", scratch / "made"
    made.mkdir()
    for name in ("flight.elf", "flight.bin", "meter.elf"):
        (out / name).rename(made / name)
    graphs = [path for path in out.rglob("*.ci") if path != out / "boards/cortex_m/meter.ci"]
    (made / "flight.ci").write_text("".join(path.read_text() for path in sorted(graphs)))
    return made


def _cache_folder() -> Path:
    root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = root.absolute() / "flockstep" / "firmware"
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        raise RunError(f"{folder} cannot be written; set XDG_CACHE_HOME to a folder that can")
    return folder


def _forget_old_builds(cache: Path) -> None:
    for folder in cache.iterdir():
        with contextlib.suppress(OSError):
            if folder.stat().st_mtime < time.time() - _KEPT_FOR_S:
                shutil.rmtree(folder)
