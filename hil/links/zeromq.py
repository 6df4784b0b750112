"""Frames over ZeroMQ, one to a message: the bench's DEALER connects to the node's ROUTER."""

from __future__ import annotations

import contextlib
import ipaddress
import re
import socket as plain_sockets
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NoReturn

import zmq

from flockstep.errors import InputError
from flockstep.hil.links import LinkError
from flockstep.hil.links.child import START_UP_S, Child
from flockstep.hil.processes import PYTHON
from flockstep.onboard import frames
from flockstep.onboard.node import Node

_RECONNECT_MS = 20
_POLL_MS = 200  # on Windows, Ctrl-C does not end a wait on a socket
_ANY_PORT = "tcp://127.0.0.1:*"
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
            self._connect(address)
        except InputError:
            self._socket.close()
            raise

    def _connect(self, address: str) -> None:
        with _explained(f"cannot connect to {address}"):
            self._socket.connect(address)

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
    """To a node of its own, on loopback. Keys made for the link keep all other programs out."""

    start_up_s = START_UP_S

    def __init__(self) -> None:
        from flockstep.hil.links.keys import make_keys, trust_only_the_node

        self._is_connected = False
        with contextlib.ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="flockstep-")))
            make_keys(keys := folder / "keys")
            self._socket = _socket(zmq.Context.instance(), zmq.DEALER, _ANY_PORT)
            stack.enter_context(self._socket)
            trust_only_the_node(self._socket, keys)
            command = [*PYTHON, "-m", "flockstep", "node", _ANY_PORT, "--keys", str(keys)]
            self._announcement = folder / "announcement"
            with self._announcement.open("wb") as stdout:
                self._child = Child("its node", command, stdout=stdout.fileno())
            stack.callback(self._child.stop)
            self._resources = stack.pop_all()

    def send(self, frame: bytes) -> None:
        self._child.check()  # a socket does not notice, so each retry looks
        if not self._is_connected:  # no sooner, so that a fleet's nodes start side by side
            self._connect(self._await_address())
            self._is_connected = True
        super().send(frame)

    def _await_address(self) -> str:
        until_s = time.monotonic() + START_UP_S
        while time.monotonic() < until_s:
            if found := re.search(rb"(tcp://\S+)\s", self._announcement.read_bytes()):
                return found[1].decode()
            self._child.check(wait_s=_RECONNECT_MS / 1000)
        raise LinkError(f"its node did not listen in {START_UP_S:g} s")

    def close(self) -> None:
        with contextlib.suppress(OSError):  # Windows may hold the folder a moment longer
            self._resources.close()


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
        socket.rcvtimeo = _POLL_MS
        while True:
            try:
                sender, *_, request = socket.recv_multipart()
            except zmq.Again:
                continue
            if reply := node.reply(request):
                socket.send_multipart([sender, reply])


def check_binding(address: str, *, has_keys: bool) -> None:
    if address.startswith("ipc://"):
        path = Path(address.removeprefix("ipc://"))
        if path.exists() and not path.is_socket():  # ZeroMQ would delete it
            raise InputError(f"cannot listen at {address}: {path} exists and is no socket")
        with plain_sockets.socket(_unix_family(address)) as caller, contextlib.suppress(OSError):
            caller.connect(str(path))  # or take it from the node that has it
            raise InputError(f"cannot listen at {address}: Address already in use")
    elif not has_keys and not _is_loopback(address):
        raise InputError(
            f"{address} is not a loopback address, so it needs keys: make them with "
            "`flockstep node --make-keys DIR`, and pass `--keys DIR` to the node and to the run"
        )


def _unix_family(address: str) -> int:
    family: int | None = getattr(plain_sockets, "AF_UNIX", None)
    if family is None:
        raise InputError(f"{address} needs Unix sockets, which this system lacks; use tcp://")
    return family


def _is_loopback(address: str) -> bool:
    host = address.removeprefix("tcp://").rsplit(":", 1)[0]
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False


def _socket(context: zmq.Context[zmq.Socket[bytes]], kind: int, address: str) -> zmq.Socket[bytes]:
    if address.startswith("ipc://"):
        _unix_family(address)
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
