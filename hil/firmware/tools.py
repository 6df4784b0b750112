"""The outside programs that firmware needs."""

from __future__ import annotations

import shutil
import sys

from flockstep.errors import RunError

_PACKAGES = {  # Debian's, then Homebrew's
    "make": ("make", "make"),
    "arm-none-eabi-gcc": ("gcc-arm-none-eabi", "--cask gcc-arm-embedded"),
    "qemu-system-arm": ("qemu-system-arm", "qemu"),
    "openocd": ("openocd", "open-ocd"),
}


def install_command(program: str) -> str:
    if program == "pyocd":
        return "pip install pyocd"
    debian, homebrew = _PACKAGES[program]
    if sys.platform == "darwin":
        return f"brew install {homebrew}"
    return f"sudo apt-get install {debian}"


def require(program: str) -> str:
    """Its path."""
    path = shutil.which(program)
    if path is None:
        raise RunError(f"{program} is not installed. Install it with: {install_command(program)}")
    return path
