"""Writes a firmware to a board, through a debug probe."""

from __future__ import annotations

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

from flockstep.errors import RunError
from flockstep.hil.firmware.build import Board, Firmware
from flockstep.hil.firmware.tools import install_command

TOOLS = ("pyocd", "openocd")


def flash_command(
    board: Board, tool: str | None = None, *, probe: str | None = None, interface: str = "stlink"
) -> list[str]:
    """To run in the firmware's folder. With no `tool`, it is for the first that is installed."""
    beside_python = sysconfig.get_path("scripts")
    search_path = os.pathsep.join([os.environ.get("PATH", os.defpath), beside_python])
    for name in [tool] if tool else TOOLS:
        program = shutil.which(name, path=search_path)
        if program and name == "pyocd":
            target = board.setting("PYOCD_TARGET", "flashed with pyOCD")
            which = [f"--uid={probe}"] if probe else []
            return [program, "load", "--no-wait", "--target", target, *which, "flight.elf"]
        if program:
            target = board.setting("OPENOCD_TARGET", "flashed with OpenOCD")
            which = ["-c", f"adapter serial {{{probe}}}"] if probe else []
            # A J-Link would choose JTAG, which few boards wire. Other probes' scripts choose well.
            transport = ["-c", "transport select swd"] if interface == "jlink" else []
            scripts = ["-f", f"interface/{interface}.cfg", *which, *transport, "-f", target]
            return [program, *scripts, "-c", "program flight.elf verify reset exit"]
    commands = ", or: ".join(map(install_command, [tool] if tool else TOOLS))
    raise RunError(f"flashing needs {tool or 'pyOCD or OpenOCD'}. Install it with: {commands}")


def flash(board: Board, command: list[str], firmware: Firmware) -> None:
    """The tool's own words go to standard error."""
    status = subprocess.run(command, cwd=firmware.elf.parent, stdout=2).returncode
    if status:
        advice = "Is the probe plugged in, and the board powered?"
        if Path(command[0]).name == "pyocd":
            advice += (
                f" pyOCD also needs, once: pyocd pack install {board.settings['PYOCD_TARGET']}"
            )
        raise RunError(f"{command[0]} failed with status {status}. {advice}")
