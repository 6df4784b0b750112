"""CURVE keys: with them, a node and a bench each know the other, and nobody else can listen."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace

import zmq
import zmq.auth
from zmq.auth.thread import ThreadAuthenticator

from flockstep.errors import InputError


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
    doorman = ThreadAuthenticator(socket.context)
    doorman.start()
    try:
        is_the_bench = SimpleNamespace(callback=lambda domain, key: key == bench)
        doorman.configure_curve_callback(credentials_provider=is_the_bench)
        yield
    finally:
        socket.close()  # with no doorman, it would admit anyone
        doorman.stop()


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
