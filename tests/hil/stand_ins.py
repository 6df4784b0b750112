"""Stand-ins for a board: each is a function from the bytes it receives to the bytes it sends."""

import contextlib
import ctypes
import os
import select
import threading
import tty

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
