"""Frames over a serial port: a real one, or the pty of an emulator."""

from __future__ import annotations

import contextlib
import errno
import re
import select
from collections.abc import Callable
from typing import NoReturn

import serial
from serial.tools.list_ports import comports

from flockstep.errors import InputError, RunError
from flockstep.hil.links import LinkError
from flockstep.hil.links.child import START_UP_S, Child
from flockstep.onboard import frames
from flockstep.onboard.frames import DEFAULT_BAUD
from flockstep.onboard.node import Node

_BUSY = "is busy: another program has it open"
_TROUBLES = {
    errno.ENOENT: "does not exist",
    errno.EACCES: "is forbidden to this user: join the group that owns it, often dialout",
    errno.EBUSY: _BUSY,
    errno.EAGAIN: _BUSY,
}


class SerialLink:
    """If the far end is a `child`, the link owns it, and has no baud rate to keep to."""

    def __init__(self, path: str, baud: int = DEFAULT_BAUD, child: Child | None = None) -> None:
        self.baud = None if child else baud
        self.start_up_s = START_UP_S if child else 0.0
        self._child = child
        self._deframer = frames.Deframer()
        try:
            self._port = serial.Serial(path, baud, timeout=0, write_timeout=1, exclusive=True)
        except (OSError, ValueError) as error:
            if child:
                child.stop()
            trouble = _TROUBLES.get(
                getattr(error, "errno", 0), f"cannot be used as one at {baud} baud ({error})"
            )
            ports = ", ".join(sorted(port.device for port in comports())) or "none"
            raise InputError(f"the serial port {path} {trouble}. Ports found: {ports}") from None

    def fileno(self) -> int:
        return self._port.fileno()

    def send(self, frame: bytes) -> None:
        try:
            with contextlib.suppress(serial.SerialTimeoutException):  # a lost frame, like any other
                self._port.write(frames.to_wire(frame))
        except OSError:
            self._fail()

    def receive(self) -> list[bytes]:
        try:
            return self._deframer.feed(self._port.read(frames.MAX_FRAME_BYTES))
        except OSError:
            self._fail()

    def close(self) -> None:
        if self._child:
            self._child.stop()
        self._port.close()

    def _fail(self) -> NoReturn:
        if self._child:
            self._child.check(wait_s=1.0)
        raise LinkError("the port has gone: was it unplugged?") from None


def parse(target: str) -> tuple[str, int]:
    """The path and the baud rate in `serial:PORT[@BAUD]`."""
    found = re.fullmatch(r"serial:([^@]+)(?:@([1-9][0-9]{0,7}))?", target)
    if not found:
        raise InputError(f"{target!r} is not serial:PORT[@BAUD], as in serial:/dev/ttyUSB0@115200")
    return found[1], int(found[2] or DEFAULT_BAUD)


def serve(target: str, announce: Callable[[str], None]) -> NoReturn:
    """Be a node on a port for as long as it lasts."""
    node, link = Node(), SerialLink(*parse(target))
    try:
        announce(target)
        while True:
            select.select([link], [], [])
            for reply in filter(None, map(node.reply, link.receive())):
                link.send(reply)
    except LinkError as error:
        raise RunError(f"{target}: {error}") from None
    finally:
        link.close()
