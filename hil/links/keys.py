"""CURVE keys: with them, a node and a bench each know the other, and nobody else can listen."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator
from pathlib import Path

import zmq
import zmq.auth
from zmq.utils import z85

from flockstep.errors import InputError

_ZAP_ADDRESS = "inproc://zeromq.zap.01"
_POLL_MS = 100


def make_keys(folder: Path) -> None:
    """A key pair for each role, as ZeroMQ certificates in a new folder that only we can read."""
    try:
        folder.mkdir(mode=0o700, parents=True)
    except FileExistsError:
        raise InputError(f"{folder} already exists; keys are made only in a new folder") from None
    for role in ("node", "bench"):
        _, secret = zmq.auth.create_certificates(folder, role)
        Path(secret).chmod(0o600)


def trust_only_the_node(socket: zmq.Socket[bytes], folder: Path) -> None:
    """For the bench's socket, before it connects."""
    _take_role(socket, folder, "bench")
    socket.curve_serverkey, _ = _load(folder / "node.key")


@contextlib.contextmanager
def admit_only_the_bench(socket: zmq.Socket[bytes], folder: Path) -> Iterator[None]:
    """For the node's socket, around its whole life."""
    _take_role(socket, folder, "node")
    socket.curve_server = True
    bench, _ = _load(folder / "bench.key")
    handler, is_over = socket.context.socket(zmq.REP), threading.Event()
    handler.linger = 0
    handler.bind(_ZAP_ADDRESS)
    thread = threading.Thread(target=_authenticate, args=(handler, bench, is_over), daemon=True)
    thread.start()
    try:
        yield
    finally:
        socket.close()  # with no handler, it would admit anyone
        is_over.set()
        thread.join()


def _authenticate(handler: zmq.Socket[bytes], bench: bytes, is_over: threading.Event) -> None:
    """Answer ZAP requests (ZeroMQ RFC 27). pyzmq's own handler needs Tornado on Windows."""
    with handler:
        while not is_over.is_set():
            if handler.poll(_POLL_MS):
                version, request, _, _, _, mechanism, *credentials = handler.recv_multipart()
                is_bench = mechanism == b"CURVE" and list(map(z85.encode, credentials)) == [bench]
                status = b"200" if is_bench else b"400"
                handler.send_multipart([version, request, status, b"", b"", b""])


def _take_role(socket: zmq.Socket[bytes], folder: Path, role: str) -> None:
    path = folder / f"{role}.key_secret"
    public, secret = _load(path)
    try:
        socket.curve_publickey, socket.curve_secretkey = public, secret or b"-"
    except zmq.ZMQError:
        raise InputError(f"{path} holds no secret key") from None


def _load(path: Path) -> tuple[bytes, bytes | None]:
    try:
        public, secret = zmq.auth.load_certificate(path)
        if len(public) == 40:  # 32 bytes in Z85
            return public, secret
    except (OSError, ValueError, IndexError):
        pass
    raise InputError(f"{path} is missing or is no key; `flockstep node --make-keys DIR` makes them")
