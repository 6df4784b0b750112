"""What the processes that flockstep starts have in common, on every system."""

from __future__ import annotations

import os
import subprocess
import sys
from typing import Any, BinaryIO

# -P: a user's file in the current folder must not stand in for a module.
PYTHON = (sys.executable, "-P")
# Popen's options for a child that a Ctrl-C does not reach. Each system ignores the other's.
DETACHED: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}


def take_stdin() -> BinaryIO:
    """The standard input, moved out of reach of libraries and of further children.

    On Windows, loading a library that looks at it hangs while another thread is reading it.
    """
    taken = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, sys.stdin.fileno())
    os.close(nothing)
    return taken
