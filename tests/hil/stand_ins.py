"""Stand-ins for a board: each is a function from the bytes it receives to the bytes it sends."""

import contextlib
import ctypes
import os
import select
import socket
import threading
import time
import tty
from types import SimpleNamespace
from unittest import mock

import serial
import serial.rfc2217

from flockstep.onboard import frames
from flockstep.onboard.core import build_id
from flockstep.onboard.node import Node


class UnplugError(Exception):
    """Raised by a stand-in to pull its cable."""


def c_board(library, cause=frames.StartCause.SOFTWARE):
    memory = ctypes.create_string_buffer(library.board_bytes())
    replies = ctypes.create_string_buffer(1 << 18)
    library.board_start(memory, build_id(), int(cause))
    return lambda data: ctypes.string_at(
        replies, library.board_feed(memory, data, len(data), replies)
    )


def by_frame(reply):
    """A board from a function of packed frames."""
    deframer = frames.Deframer()
    return lambda data: b"".join(map(frames.to_wire, filter(None, map(reply, deframer.feed(data)))))


def python_board():
    return by_frame(Node().reply)


def wire(kind, sequence, payload=b""):
    return frames.to_wire(frames.pack(kind, sequence, payload))


def frames_in(data):
    return [frames.unpack(frame) for frame in frames.Deframer().feed(data)]


@contextlib.contextmanager
def on_pty(board):
    """The path of a real pty, with this board at its far end."""
    master, slave = os.openpty()
    tty.setraw(slave)
    stop = threading.Event()

    def serve():
        with contextlib.suppress(UnplugError):
            while not stop.is_set():
                if select.select([master], [], [], 0.02)[0]:
                    os.write(master, board(os.read(master, 65536)))
        os.close(master)

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield os.ttyname(slave)
    finally:
        stop.set()
        thread.join()
        os.close(slave)


@contextlib.contextmanager
def on_socket(board, far_port=None):
    """The URL of a loopback server with this board behind it.

    With a `far_port`, for the client to set up, the server speaks RFC 2217.
    """
    stop = threading.Event()

    def serve(connection):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client = SimpleNamespace(write=connection.sendall)
        telnet = far_port and serial.rfc2217.PortManager(far_port, client)
        while data := connection.recv(65536):
            reply = board(b"".join(telnet.filter(data)) if telnet else data)
            connection.sendall(b"".join(telnet.escape(reply)) if telnet else reply)

    def accept(listener):
        while not stop.is_set():
            if select.select([listener], [], [], 0.02)[0]:
                with listener.accept()[0] as connection, contextlib.suppress(UnplugError, OSError):
                    serve(connection)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=accept, args=[listener], daemon=True)
        thread.start()
        try:
            yield f"{'rfc2217' if far_port else 'socket'}://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            stop.set()
            thread.join()


@contextlib.contextmanager
def paced_ports():
    """Ports that are opened meanwhile relay bytes at their baud rate, each way.

    As with a UART's driver, and unlike a pty, a write returns only when its bytes have left. This
    gives a list that grows by (port, +1) as each write begins, and (port, -1) as it ends.
    """
    writes = []

    class PacedPort(serial.Serial):
        def write(self, data):
            writes.append((self.port, +1))
            began_s = time.monotonic()
            for first in range(0, len(data), 64):
                piece = data[first : first + 64]
                due_s = began_s + (first + len(piece)) * 10 / self.baudrate
                time.sleep(max(0.0, due_s - time.monotonic()))
                super().write(piece)
            writes.append((self.port, -1))

        def read(self, size=1):
            data = super().read(size)
            time.sleep(len(data) * 10 / self.baudrate)
            return data

    with mock.patch.object(serial, "Serial", PacedPort):
        yield writes
