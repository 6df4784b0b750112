"""Builds a board's firmware with firmware_c's own Makefile, and keeps it for the next time."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from flockstep.errors import InputError, RunError
from flockstep.hil.firmware.cache import cache_folder, digest, kept, unpack
from flockstep.hil.firmware.tools import require
from flockstep.onboard.core import FIRMWARE_FOLDER, build_id
from flockstep.onboard.frames import DEFAULT_BAUD

_BAUD_RANGE = range(9_600, 1_500_001)  # slower, and a long answer outlasts the watchdog
_SOURCE_SUFFIXES = (".c", ".h", ".S", ".ld", ".mk")
_EMULATOR_PROGRAMS = ("meter", "semihosted")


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
    semihosted: Path  # the same core and link, in the program that needs no UART
    call_graph: Path
    tree: Path  # the sources and their objects, for a user's law to be built on

    @classmethod
    def within(cls, folder: Path) -> Firmware:
        names = ("flight.elf", "flight.bin", "meter.elf", "semihosted.elf", "flight.ci", "tree")
        return cls(*(folder / name for name in names))


def build(board: Board, *, baud: int = DEFAULT_BAUD, crystal_mhz: int = 0) -> Firmware:
    """The files are in the user's cache, under a hash of all that went into them."""
    if baud not in _BAUD_RANGE:
        raise InputError(f"the baud rate must be {_BAUD_RANGE[0]} to {_BAUD_RANGE[-1]}, not {baud}")
    settings, sources = settings_of(board, baud, crystal_mhz), _sources(board)
    compiler = Path(require("arm-none-eabi-gcc")).resolve()

    def make_in(scratch: Path) -> Path:
        """In a copy: the installed folder may be read-only, and make trips on spaces in paths."""
        unpack(sources, scratch / "tree")
        made = make(scratch / "tree", settings, build_id())
        (scratch / "tree").rename(made / "tree")
        return made

    name = f"{board.name}-{digest(settings, compiler, compiler.stat().st_mtime_ns, sources)}"
    return Firmware.within(kept(cache_folder("firmware") / name, make_in))


def settings_of(board: Board, baud: int, crystal_mhz: int) -> list[str]:
    return [f"BOARD={board.name}", f"BAUD={baud}", f"CRYSTAL_MHZ={crystal_mhz}"]


def _sources(board: Board) -> dict[str, bytes]:
    folders = {name: FIRMWARE_FOLDER / name for name in ("core", "link", "boards/cortex_m")}
    return {"Makefile": (FIRMWARE_FOLDER / "Makefile").read_bytes()} | {
        f"{name}/{path.relative_to(folder)}": path.read_bytes()
        for name, folder in {**folders, f"boards/{board.name}": board.folder}.items()
        for path in sorted(folder.rglob("*"))
        if path.suffix in _SOURCE_SUFFIXES
    }


def make(tree: Path, settings: list[str], identity: int) -> Path:
    """Returns a folder beside the tree, with the programs and their call graph."""
    command = [require("make"), "-s", f"-j{os.cpu_count() or 1}", f"BUILD_ID={identity:08x}"]
    for program in (*_EMULATOR_PROGRAMS, "flight"):
        result = subprocess.run(
            [*command, *settings, "BUILD=out", f"PROGRAM={program}"],
            cwd=tree,
            env={"PATH": os.environ.get("PATH", os.defpath)},  # the host's CFLAGS are not for it
            capture_output=True,
            text=True,
        )
        if result.returncode:
            raise RunError(f"the firmware did not build:\n{result.stderr.strip()}")
    out, made = tree / "out", tree.with_name("made")
    made.mkdir()
    for name in ("flight.elf", "flight.bin", *(f"{each}.elf" for each in _EMULATOR_PROGRAMS)):
        (out / name).rename(made / name)
    others = [out / f"boards/cortex_m/{program}.ci" for program in _EMULATOR_PROGRAMS]
    graphs = [path for path in out.rglob("*.ci") if path not in others]
    (made / "flight.ci").write_text("".join(path.read_text() for path in sorted(graphs)))
    return made
