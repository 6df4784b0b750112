"""Where a dashboard is served, and how people get there."""

from __future__ import annotations

import os
import socket
import sys
import threading
import webbrowser

from flockstep.errors import InputError

LOOPBACK = "127.0.0.1"


def listening_socket(port: int = 0) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"port {port} is not from 0 to 65535")
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = str(error.strerror).partition(" (while")[0]
        raise InputError(f"port {port} cannot be used: {reason}") from None


def url_of(listener: socket.socket) -> str:
    return f"http://{LOOPBACK}:{listener.getsockname()[1]}/"


def with_token(url: str, token: str | None) -> str:
    """The token is in the fragment, which browsers send to nobody."""
    return f"{url}#token={token}" if token else url


def open_in_browser(url: str) -> None:
    """Only where there is a screen: a text browser would take the terminal over."""
    has_screen = sys.platform in ("darwin", "win32")
    if has_screen or {"BROWSER", "DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys():
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
