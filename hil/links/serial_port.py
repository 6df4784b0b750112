"""Frames over a serial port: one on this computer, or any that pyserial has a URL for."""

from __future__ import annotations

import contextlib
import errno
import re
import select
import socket
from collections.abc import Callable
from typing import NoReturn
from urllib.parse import urlsplit

import serial
from serial.tools.list_ports import comports

from flockstep.errors import InputError, RunError
from flockstep.hil.links import LinkError
from flockstep.hil.links.child import Child
from flockstep.hil.links.stream import SocketStream, Stream, StreamLink
from flockstep.onboard.frames import DEFAULT_BAUD
from flockstep.onboard.node import Node

_READ_WAIT_S = 0.1  # the longest that closing waits, where a read cannot be cancelled
_CONNECT_WAIT_S = 5.0
_NETWORK_URLS = ("socket://", "rfc2217://")
_BUSY = "is busy: another program has it open"
_TROUBLES = {
    errno.ENOENT: "does not exist",
    errno.EACCES: "is forbidden to this user: join the group that owns it, often dialout",
    errno.EBUSY: _BUSY,
    errno.EAGAIN: _BUSY,
}


class SerialLink(StreamLink):
    """If the far end is a `child`, the link owns it, and has no baud rate to keep to."""

    def __init__(self, path: str, baud: int = DEFAULT_BAUD, child: Child | None = None) -> None:
        try:
            stream = _open(path, baud)
        except InputError:
            if child:
                child.stop()
            raise
        super().__init__(stream, None if child else baud, child)


class _PortStream:
    def __init__(self, path: str, baud: int) -> None:
        self._port = serial.serial_for_url(path, baud, timeout=_READ_WAIT_S, exclusive=True)
        # An FTDI adapter otherwise holds the end of each answer for 16 ms. Few ports can be asked.
        if hasattr(self._port, "set_low_latency_mode"):
            with contextlib.suppress(NotImplementedError, ValueError):
                self._port.set_low_latency_mode(True)

    def read(self) -> bytes:
        return self._port.read(self._port.in_waiting or 1)

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def interrupt(self) -> None:
        with contextlib.suppress(AttributeError, OSError):
            self._port.cancel_read()
            self._port.cancel_write()

    def close(self) -> None:
        self._port.close()


def _open(path: str, baud: int) -> Stream:
    address = _network_address(path)
    try:
        if address and path.lower().startswith("socket://"):
            # pyserial's own reads a byte at a time, and lets TCP delay short writes.
            return SocketStream(socket.create_connection(address, _CONNECT_WAIT_S))
        return _PortStream(path, baud)
    except (OSError, ValueError, KeyError, ImportError, re.error) as error:
        if "://" in path:
            cause = str(error).removeprefix(f"Could not open port {path}: ")
            raise InputError(f"the serial port {path} cannot be opened: {cause}") from None
        trouble = _TROUBLES.get(
            getattr(error, "errno", 0), f"cannot be used as one at {baud} baud ({error})"
        )
        ports = ", ".join(sorted(port.device for port in comports())) or "none"
        raise InputError(f"the serial port {path} {trouble}. Ports found: {ports}") from None


def _network_address(path: str) -> tuple[str, int] | None:
    if not path.lower().startswith(_NETWORK_URLS):
        return None
    with contextlib.suppress(ValueError):
        url = urlsplit(path)
        if url.hostname and url.port:
            return url.hostname, url.port
    scheme = path.partition(":")[0]
    raise InputError(f"{path} needs a host and a port up to 65535, as in {scheme}://127.0.0.1:2217")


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
            select.select([link], [], [], _READ_WAIT_S)  # on Windows, Ctrl-C does not end it
            for reply in filter(None, map(node.reply, link.receive())):
                link.send(reply)
    except LinkError as error:
        raise RunError(f"{target}: {error}") from None
    finally:
        link.close()
