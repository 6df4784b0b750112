"""A board's firmware with a user's law in it, in place of our own laws."""

from __future__ import annotations

import re
import shutil
from collections.abc import Callable
from pathlib import Path

from flockstep.errors import InputError, RunError
from flockstep.hil.firmware import build
from flockstep.hil.firmware.budget import measure_memory
from flockstep.hil.firmware.cache import digest, kept
from flockstep.hil.firmware.tools import require
from flockstep.hil.laws import c_build
from flockstep.hil.laws.law import UserLaw
from flockstep.onboard.core import build_id
from flockstep.onboard.frames import DEFAULT_BAUD
from flockstep.onboard.generate import c_laws
from flockstep.sim.scenario.law_data import USER_LAW

_BOARD_FLAGS = ("-ffunction-sections", "-fdata-sections", "-fcallgraph-info=su")


def build_id_with(law: UserLaw) -> int:
    """What such a board says in its welcome."""
    return int(digest(build_id(), law.data.fingerprint)[:8], 16)


def firmware_for(
    board: build.Board,
    law: UserLaw | None,
    warn: Callable[[str], None],
    *,
    baud: int = DEFAULT_BAUD,
    crystal_mhz: int = 0,
) -> build.Firmware:
    """The core's objects are the plain firmware's, so only the law and the port are compiled."""
    if law is not None and law.python:
        raise InputError(
            f"{law.data.name} is in Python, which no board runs. Leave out --law here: with "
            "`flockstep run --law --on`, it runs on this computer and guides the plain firmware"
        )
    plain = build.build(board, baud=baud, crystal_mhz=crystal_mhz)
    if law is None:
        return plain
    gcc = require("arm-none-eabi-gcc")
    compiler = [gcc, *board.setting("CPU_FLAGS", "built with a law").split(), *_BOARD_FLAGS]

    def make(scratch: Path) -> Path:
        objects = c_build.compile_law(law, compiler, gcc.removesuffix("gcc") + "nm", scratch, warn)
        tree = shutil.copytree(plain.tree, scratch / "firmware")
        (tree / "core/generated/laws.c").write_text(c_laws.source(["none", USER_LAW]))
        (tree / "out/core/laws/user/no_law.ci").unlink()
        (tree / "out/law").mkdir()
        for number, path in enumerate(objects):
            for suffix in (".o", ".ci"):
                path.with_suffix(suffix).rename(tree / f"out/law/{number}{suffix}")
        names = " ".join(f"out/law/{number}.o" for number in range(len(objects)))
        settings = [*build.settings_of(board, baud, crystal_mhz), f"LAW_OBJECTS={names}"]
        made = build.make(tree, settings, build_id_with(law))
        _check_stack(law, board, build.Firmware.within(made))
        return made

    folder = plain.elf.parent
    name = f"{law.data.name}-{digest(folder.name, c_build.recipe_of(law))}"
    return build.Firmware.within(kept(folder.with_name(name), make))


def _check_stack(law: UserLaw, board: build.Board, firmware: build.Firmware) -> None:
    try:
        memory = measure_memory(firmware)
    except RunError as error:
        cause = re.sub(r"/\S*/law/", "", str(error))  # of the copy that was compiled
        raise InputError(f"the law {law.data.name} cannot fly on a board: {cause}") from None
    if memory.stack_worst_case_bytes > memory.stack_reserved_bytes:
        raise InputError(
            f"with the law {law.data.name}, the stack can reach {memory.stack_worst_case_bytes:,} "
            f"B, and {board.name} has {memory.stack_reserved_bytes:,}. Move its large arrays into "
            "FS_LAW_STATE"
        )
