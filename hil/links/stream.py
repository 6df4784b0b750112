"""Frames over a stream of bytes, with threads to do its waiting.

A write to a serial port blocks until the bytes have nearly left, and only sockets can be waited on
together on every system. So each stream has a thread that writes, and one that reads into a socket.
"""

from __future__ import annotations

import contextlib
import queue
import socket
import threading
from typing import Protocol

from flockstep.hil.links import LinkError
from flockstep.hil.links.child import START_UP_S, Child
from flockstep.onboard import frames

_MAX_QUEUED_FRAMES = 16
_CLOSING_S = 2.0  # a thread that is stuck in a driver for longer is left behind


class Stream(Protocol):
    """`read` and `write` wait, and raise `OSError` or `EOFError` once the far end has gone."""

    def read(self) -> bytes:
        """Some bytes, or none after a while."""

    def write(self, data: bytes) -> None: ...

    def interrupt(self) -> None:
        """Make a read or a write in another thread return soon."""

    def close(self) -> None: ...


class StreamLink:
    """It owns the stream, and the `child` at the far end if there is one."""

    def __init__(self, stream: Stream, baud: int | None = None, child: Child | None = None) -> None:
        self.baud = baud
        self.start_up_s = START_UP_S if child else 0.0
        self._stream, self._child = stream, child
        self._deframer = frames.Deframer()
        self._outgoing: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._incoming, self._feed = socket.socketpair()
        self._incoming.setblocking(False)
        self._is_over = False
        self._threads = [threading.Thread(target=f, daemon=True) for f in (self._read, self._write)]
        for thread in self._threads:
            thread.start()

    def fileno(self) -> int:
        return self._incoming.fileno()

    def send(self, frame: bytes) -> None:
        if self._outgoing.qsize() < _MAX_QUEUED_FRAMES:  # otherwise a lost frame, like any other
            self._outgoing.put(frames.to_wire(frame))

    def receive(self) -> list[bytes]:
        try:
            if data := self._incoming.recv(frames.MAX_FRAME_BYTES):
                return self._deframer.feed(data)
        except BlockingIOError:
            return []
        if self._child:
            self._child.check(wait_s=1.0)
        raise LinkError(
            "the connection was closed"
            if isinstance(self._stream, SocketStream)
            else "the port has gone: was it unplugged?"
        )

    def close(self) -> None:
        if self._incoming.fileno() < 0:
            return
        self._is_over = True
        self._incoming.close()
        self._outgoing.put(b"")
        self._stream.interrupt()
        for thread in self._threads:
            thread.join(_CLOSING_S)
        if self._child:
            self._child.stop()
        self._stream.close()

    def _read(self) -> None:
        """Closing the feed is how `receive` learns that the stream has ended."""
        with self._feed, contextlib.suppress(OSError, EOFError):
            while not self._is_over:
                self._feed.sendall(self._stream.read())

    def _write(self) -> None:
        with contextlib.suppress(OSError):
            while (data := self._outgoing.get()) and not self._is_over:
                self._stream.write(data)
        self._is_over = True


class SocketStream:
    """A TCP connection."""

    def __init__(self, connection: socket.socket) -> None:
        self._socket = connection
        connection.settimeout(None)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def read(self) -> bytes:
        if data := self._socket.recv(frames.MAX_FRAME_BYTES):
            return data
        raise EOFError

    def write(self, data: bytes) -> None:
        self._socket.sendall(data)

    def interrupt(self) -> None:
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self._socket.close()


class PipeStream:
    """The standard input and output of a child that was started with a pipe for each."""

    def __init__(self, child: Child) -> None:
        self._process = child.process
        assert child.process.stdin is not None
        assert child.process.stdout is not None
        self._in, self._out = child.process.stdin, child.process.stdout

    def read(self) -> bytes:
        if data := self._out.read(frames.MAX_FRAME_BYTES):
            return data
        raise EOFError

    def write(self, data: bytes) -> None:
        while data:
            data = data[self._in.write(data) :]

    def interrupt(self) -> None:
        self._process.kill()

    def close(self) -> None:
        """Stopping the child closes its pipes."""
