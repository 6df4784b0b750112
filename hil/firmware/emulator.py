"""A board in QEMU."""

from __future__ import annotations

import contextlib
import socket
import tempfile
import time
from pathlib import Path
from subprocess import PIPE

from flockstep.errors import RunError
from flockstep.hil.firmware.build import Board
from flockstep.hil.firmware.tools import require
from flockstep.hil.links import Link, LinkError
from flockstep.hil.links.child import START_UP_S, Child
from flockstep.hil.links.stream import PipeStream, SocketStream, StreamLink

_TITLE = "QEMU"
# Each instruction takes a nanosecond by the board's own timer.
_COUNTING = "shift=0"
# Such a program waits only for the host, so any time that it sleeps can be skipped.
_SEMIHOSTED = (
    *("-icount", f"{_COUNTING},sleep=off", "-serial", "none"),
    *("-semihosting-config", "enable=on,target=native"),
)


def open_link(board: Board, elf: Path) -> Link:
    """Start the semihosted program, whose frames go through QEMU's standard input and output."""
    child = Child(_TITLE, [*_command(board, elf), *_SEMIHOSTED], stdin=PIPE, stdout=PIPE)
    return StreamLink(PipeStream(child), child=child)


def open_uart_link(board: Board, elf: Path) -> Link:
    """Start the flight program. QEMU connects its UART to a port that is open only until then."""
    unused = ["-serial", "null"] * int(board.settings.get("QEMU_UART", 0))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        uart = f"tcp:127.0.0.1:{listener.getsockname()[1]},nodelay=on"
        child = Child(
            _TITLE, [*_command(board, elf), "-icount", _COUNTING, *unused, "-serial", uart]
        )
        try:
            return StreamLink(SocketStream(_accept(listener, child)), child=child)
        except BaseException:
            child.stop()
            raise


def run_on_bytes(board: Board, elf: Path, given: bytes) -> bytes:
    """Run a semihosting program that reads the file `in` and writes the file `out`."""
    with tempfile.TemporaryDirectory(prefix="flockstep-") as name:
        folder = Path(name)
        (folder / "in").write_bytes(given)
        child = Child(_TITLE, [*_command(board, elf), *_SEMIHOSTED, "-no-reboot"], folder=folder)
        try:
            if child.process.wait():
                child.check()
        except LinkError as error:
            raise RunError(str(error)) from None
        finally:
            child.stop()
        return (folder / "out").read_bytes()


def _accept(listener: socket.socket, child: Child) -> socket.socket:
    listener.settimeout(0.1)
    until_s = time.monotonic() + START_UP_S
    while time.monotonic() < until_s:
        with contextlib.suppress(TimeoutError):
            return listener.accept()[0]
        child.check()
    raise LinkError(f"{_TITLE} did not connect its UART in {START_UP_S:g} s")


def _command(board: Board, elf: Path) -> list[str]:
    return [
        require("qemu-system-arm"),
        *("-machine", board.setting("QEMU_MACHINE", "emulated"), "-kernel", str(elf)),
        *("-nodefaults", "-display", "none"),
    ]
