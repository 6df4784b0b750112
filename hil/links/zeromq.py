"""Frames over ZeroMQ, one to a message: the bench's DEALER connects to the node's ROUTER."""

from __future__ import annotations

import contextlib
import ipaddress
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from socket import AF_UNIX
from socket import socket as plain_socket
from typing import NoReturn

import zmq

from flockstep.errors import InputError
from flockstep.hil.links.child import START_UP_S, Child
from flockstep.onboard import frames
from flockstep.onboard.node import Node

_RECONNECT_MS = 20
_READABLE = int(zmq.POLLIN)  # arithmetic on the enum itself is slow


class ZmqLink:
    """To a node that is running, or soon will be."""

    baud: int | None = None
    start_up_s = 20.0

    def __init__(self, address: str, keys: Path | None = None) -> None:
        self._socket = _socket(zmq.Context.instance(), zmq.DEALER, address)
        try:
            if keys is not None:
                from flockstep.hil.links.keys import trust_only_the_node

                trust_only_the_node(self._socket, keys)
            with _explained(f"cannot connect to {address}"):
                self._socket.connect(address)
        except InputError:
            self._socket.close()
            raise

    def fileno(self) -> int:
        return self._socket.fileno()

    def send(self, frame: bytes) -> None:
        with contextlib.suppress(zmq.Again):  # a lost frame, like any other
            self._socket.send(frame, zmq.NOBLOCK)

    def receive(self) -> list[bytes]:
        received = []
        while int(self._socket.get(zmq.EVENTS)) & _READABLE:
            received.append(self._socket.recv())
        return received

    def close(self) -> None:
        self._socket.close()


class SpawnedNodeLink(ZmqLink):
    """To a node of its own, through a socket file that only this user can reach."""

    start_up_s = START_UP_S

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="flockstep-")
        address = f"ipc://{self._folder.name}/node"
        super().__init__(address)
        self._child = Child("its node", [sys.executable, "-P", "-m", "flockstep", "node", address])

    def send(self, frame: bytes) -> None:
        self._child.check()  # a socket does not notice, so each retry looks
        super().send(frame)

    def close(self) -> None:
        self._child.stop()
        super().close()
        self._folder.cleanup()


def serve(address: str, keys: Path | None, announce: Callable[[str], None]) -> NoReturn:
    """Answer at an address until interrupted. `announce` gets it once bound, with its port."""
    address = address.replace("tcp://localhost:", "tcp://127.0.0.1:")
    check_binding(address, has_keys=keys is not None)
    with contextlib.ExitStack() as stack:
        context = stack.enter_context(zmq.Context())
        socket = stack.enter_context(_socket(context, zmq.ROUTER, address))
        if keys is not None:
            from flockstep.hil.links.keys import admit_only_the_bench

            stack.enter_context(admit_only_the_bench(socket, keys))
        with _explained(f"cannot listen at {address}"):
            socket.bind(address)
        node = Node()
        announce(socket.get_string(zmq.LAST_ENDPOINT))
        while True:
            sender, *_, request = socket.recv_multipart()
            if reply := node.reply(request):
                socket.send_multipart([sender, reply])


def check_binding(address: str, *, has_keys: bool) -> None:
    if address.startswith("ipc://"):
        path = Path(address.removeprefix("ipc://"))
        if path.exists() and not path.is_socket():  # ZeroMQ would delete it
            raise InputError(f"cannot listen at {address}: {path} exists and is no socket")
        with plain_socket(AF_UNIX) as caller, contextlib.suppress(OSError):
            caller.connect(str(path))  # or take it from the node that has it
            raise InputError(f"cannot listen at {address}: Address already in use")
    elif not has_keys and not _is_loopback(address):
        raise InputError(
            f"{address} is not a loopback address, so it needs keys: make them with "
            "`flockstep node --make-keys DIR`, and pass `--keys DIR` to the node and to the run"
        )


def _is_loopback(address: str) -> bool:
    host = address.removeprefix("tcp://").rsplit(":", 1)[0]
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False


def _socket(context: zmq.Context[zmq.Socket[bytes]], kind: int, address: str) -> zmq.Socket[bytes]:
    port = address.rpartition(":")[2]
    if (
        address.startswith("tcp://")
        and port != "*"
        and not (port.isdecimal() and int(port) < 65536)
    ):
        raise InputError(f"{address} needs a port up to 65535, as in tcp://127.0.0.1:5800")
    socket = context.socket(kind)
    socket.linger = 0
    socket.maxmsgsize = frames.MAX_FRAME_BYTES
    socket.reconnect_ivl = _RECONNECT_MS
    socket.ipv6 = address.startswith("tcp://[")
    return socket


@contextlib.contextmanager
def _explained(what: str) -> Iterator[None]:
    try:
        yield
    except zmq.ZMQError as error:
        raise InputError(f"{what}: {zmq.strerror(error.errno or 0)}") from None
