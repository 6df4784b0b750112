"""A board in QEMU."""

from __future__ import annotations

import os
import re
import subprocess
import tempfile
from pathlib import Path

from flockstep.errors import RunError
from flockstep.hil.firmware.build import Board
from flockstep.hil.firmware.tools import require
from flockstep.hil.links import LinkError
from flockstep.hil.links.child import Child
from flockstep.hil.links.serial_port import SerialLink

_TITLE = "QEMU"


def open_link(board: Board, elf: Path) -> SerialLink:
    """Start the board, and open its UART as the serial port that QEMU makes of it."""
    child = Child(_TITLE, [*_command(board, elf), "-serial", "pty"], stdout=subprocess.PIPE)
    try:
        assert child.process.stdout is not None
        if found := re.search(rb"redirected to (\S+)", child.process.stdout.readline()):
            return SerialLink(os.fsdecode(found[1]), child=child)
        child.check(wait_s=1.0)
        raise LinkError(f"{_TITLE} did not say where its serial port is")
    except BaseException:
        child.stop()
        raise


def run_on_bytes(board: Board, elf: Path, given: bytes) -> bytes:
    """Run a semihosting program that reads the file `in` and writes the file `out`."""
    hosted = ["-serial", "none", "-semihosting-config", "enable=on,target=native", "-no-reboot"]
    with tempfile.TemporaryDirectory(prefix="flockstep-") as name:
        folder = Path(name)
        (folder / "in").write_bytes(given)
        child = Child(_TITLE, [*_command(board, elf), *hosted], folder=folder)
        try:
            if child.process.wait():
                child.check()
        except LinkError as error:
            raise RunError(str(error)) from None
        finally:
            child.stop()
        return (folder / "out").read_bytes()


def _command(board: Board, elf: Path) -> list[str]:
    """With this -icount, each instruction takes a nanosecond by the board's own timer."""
    return [
        require("qemu-system-arm"),
        *("-machine", board.setting("QEMU_MACHINE", "emulated"), "-kernel", str(elf)),
        *("-nodefaults", "-display", "none", "-icount", "shift=0"),
    ]
