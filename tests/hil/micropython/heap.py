"""Flies the loop as docs/micropython.md installs it, on a 32-bit MicroPython with a given heap.

To find the least heap for each of that page's formations: python -m tests.hil.micropython.heap
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

from flockstep.errors import RunError
from flockstep.ground.flight.runner import fly
from flockstep.hil import micropython
from flockstep.hil.targets import open_fleet
from flockstep.sim.missions.loading import load_scenario
from tests.hil.micropython.interpreter import LARGEST_FORMATION, PATIENCE_S
from tests.support import ROOT, run

UNPACKED = ROOT / "build/micropython-32"  # by .ci/micropython-32
PYBOARD_HEAP_BYTES = 105_652  # with double precision
# For what a board keeps in its heap and the Unix port does not: the UART's buffer, and files.
BOARD_OVERHEAD_BYTES = 2048


def interpreter():
    libraries = UNPACKED / "usr/lib/i386-linux-gnu"
    loader = str(libraries / "ld-linux.so.2")
    command = [loader, "--library-path", str(libraries), str(UNPACKED / "usr/bin/micropython")]
    try:
        subprocess.run([*command, "-c", ""], check=True)
    except OSError:  # this processor or kernel does not run i386 programs
        return ["qemu-i386", *command]
    return command


def install(board):
    """The page's recipe, with the stand-in for the UART beside it."""
    for source in (micropython.FOLDER / "flight").rglob("*.py"):
        name = source.relative_to(micropython.FOLDER)
        compiled = board / name.with_suffix(".mpy")
        compiled.parent.mkdir(parents=True, exist_ok=True)
        run(sys.executable, "-m", "mpy_cross", "-O3", "-s", name, "-o", compiled, source, cwd=board)
    for name in ("main.py", "unix.py"):
        shutil.copy(micropython.FOLDER / name, board)


def fly_in(heap_bytes, board, source, changes=None, patience_s=PATIENCE_S):
    """The summary of a flight whose last sound spacecraft is on MicroPython."""
    scenario = load_scenario(source, changes)
    faulty = {fault.spacecraft for fault in scenario.fault}
    name = [name for name in scenario.names if name not in faulty][-1]
    heap = f"heapsize={heap_bytes - BOARD_OVERHEAD_BYTES}"
    link = micropython.start(["-X", heap, str(board / "unix.py")], interpreter())
    with (
        mock.patch.object(micropython, "open_link", return_value=link),
        open_fleet([f"{name}=micropython"], scenario.names, timeout_s=patience_s) as fleet,
    ):
        summary = fly(scenario, fleet)
    if summary.stopped:
        raise RunError(summary.stopped)
    return summary


def least_heap_kib(board, start_kib, source, changes=None):
    """From above, since a heap that is broken up can fail where a smaller one passes."""
    heap_kib = start_kib
    try:
        while True:
            fly_in(1024 * (heap_kib - 2), board, source, changes, patience_s=5)
            heap_kib -= 2
    except RunError as error:
        print(f"in {heap_kib - 2} KiB, {error}")
    return heap_kib


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        install(Path(folder))
        for label, case in {
            "leader-follower": (100, "leader-follower"),
            "swarm": (106, "swarm"),
            "32 spacecraft": (132, "swarm", LARGEST_FORMATION),
        }.items():
            print(f"{label}: {least_heap_kib(Path(folder), *case)} KiB", flush=True)
