"""Serves the dashboard on loopback. Its routes are the page's own, and no public interface."""

from __future__ import annotations

import contextlib
import hmac
import socket
import threading
import time
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import msgspec

from flockstep.errors import FlockstepError, InputError
from flockstep.ground.live import client
from flockstep.ground.live.registry import Card
from flockstep.ground.live.station import MAX_REQUEST_BYTES
from flockstep.ground.output.pages import plotly_script
from flockstep.ground.view.address import LOOPBACK
from flockstep.ground.view.outline import outline
from flockstep.ground.view.timeline import Timeline
from flockstep.sim.scenario.text import parse_toml

PAGE_FOLDER = Path(__file__).with_name("page")
_QUIET_S = 10.0  # a page that has asked nothing for so long is taken to be closed
_FIRST_LAYERS = (
    "track",
    "measures",
    "trust",
    "events",
    "packet.link_health",
    "packet.board_health",
)
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src data:; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
Answer = tuple[str, bytes]  # a media type, and the body


class _CommandRequest(msgspec.Struct, forbid_unknown_fields=True):
    name: str
    to: list[str] = []
    assignments: list[str] = []
    toml: str = ""
    execute: float | str | None = None  # seconds of the flight, or UTC


class _Refusal(Exception):
    def __init__(self, status: HTTPStatus, why: str) -> None:
        super().__init__(why)
        self.status = status


class _DraftTimeline(Timeline):
    """Of a recording that is written as `draft`, and may at any moment be renamed `recording`."""

    def __init__(self, recording: Path, draft: Path, *, is_live: bool) -> None:
        self._final_path = recording
        try:
            super().__init__(draft, is_live=is_live)
        except InputError:
            if draft.exists():
                raise
            super().__init__(recording, is_live=is_live)

    def _reopen(self) -> None:
        try:
            super()._reopen()
        except InputError:
            if self.recording.path.exists():
                raise
            self.recording.path = self._final_path
            super()._reopen()


class Dashboard(ThreadingHTTPServer):
    """The dashboard of one recording, which is live if `flight` is still writing it."""

    def __init__(
        self,
        listener: socket.socket,
        recording: Path,
        flight: Card | None,
        draft: Path | None = None,
    ) -> None:
        if flight and flight.draft not in ("", flight.recording):
            recording, draft = Path(flight.recording), Path(flight.draft)
        self.timeline = _DraftTimeline(recording, draft or recording, is_live=flight is not None)
        self.flight = flight
        self.last_asked_s = -_QUIET_S
        self.end_is_shown = threading.Event()
        super().__init__(listener.getsockname(), _Handler, bind_and_activate=False)
        self.socket.close()
        self.socket = listener
        self.hosts = {f"{name}:{listener.getsockname()[1]}" for name in (LOOPBACK, "localhost")}
        threading.Thread(target=self._read_ahead, daemon=True).start()

    def _read_ahead(self) -> None:
        """Make the first picture's layers while the browser starts, and then keep them fresh."""
        with contextlib.suppress(InputError):  # the page is told when it asks
            self.timeline.layers(_FIRST_LAYERS)
        if self.flight is not None:
            self.timeline.follow(client.listen(self.flight))

    def hand_over(self) -> None:
        """Return when an open page has fetched the flight's end; at once, if none is open."""
        while time.monotonic() < self.last_asked_s + _QUIET_S and not self.end_is_shown.wait(0.1):
            pass


class _Handler(BaseHTTPRequestHandler):
    server: Dashboard
    timeout = 60

    def do_GET(self) -> None:
        self._respond(self._get)

    def do_POST(self) -> None:
        self._respond(self._post)

    def handle(self) -> None:
        with contextlib.suppress(ConnectionError):  # the page was closed
            super().handle()

    def log_message(self, format: str, *args: object) -> None:
        """The terminal is the flight's."""

    def _respond(self, route: Callable[[], Answer]) -> None:
        status, self.server.last_asked_s = HTTPStatus.OK, time.monotonic()
        try:
            if self.headers["Host"] not in self.server.hosts:  # as after DNS rebinding
                raise _Refusal(HTTPStatus.FORBIDDEN, "the Host is not this dashboard's")
            media_type, body = route()
        except _Refusal as refusal:
            status, (media_type, body) = refusal.status, _json({"error": str(refusal)})
        except FlockstepError as error:
            status = HTTPStatus.BAD_REQUEST if isinstance(error, InputError) else HTTPStatus.GONE
            media_type, body = _json({"error": str(error)})
        self.send_response(status)
        for name, value in _HEADERS.items():
            self.send_header(name, value)
        self.send_header("Content-Type", f"{media_type}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def _get(self) -> Answer:
        url, timeline = urlsplit(self.path), self.server.timeline
        name = url.path.removeprefix("/") or "index.html"
        match name:
            case "api/outline":
                return _json(outline(timeline))
            case "api/state":
                return _json(timeline.state())
            case "api/layers":
                query = dict(parse_qsl(url.query))
                return _json(timeline.layers(query.get("names", "").split(","), self._span(query)))
            case "api/done":
                self.server.end_is_shown.set()
                return _json(None)
            case "plotly.js":
                return _TYPES[".js"], plotly_script().encode()
        for path in PAGE_FOLDER.iterdir():
            if path.name == name:
                return _TYPES[path.suffix], path.read_bytes()
        raise _Refusal(HTTPStatus.NOT_FOUND, "no such page")

    def _span(self, query: dict[str, str]) -> range | None:
        if "first" not in query:
            return None
        with contextlib.suppress(KeyError, ValueError):
            first, last = int(query["first"]), int(query["last"])
            if 0 <= first <= last <= self.server.timeline.mission.scenario.ticks:
                return range(first, last + 1)
        raise InputError("`first` and `last` must be ticks of the flight, in order")

    def _post(self) -> Answer:
        flight, length = self.server.flight, self.headers.get("Content-Length", "")
        if self.path != "/api/command":
            raise _Refusal(HTTPStatus.NOT_FOUND, "no such page")
        if not (length.isdecimal() and len(length) < 10 and int(length) <= MAX_REQUEST_BYTES):
            raise InputError(f"a command needs a length of at most {MAX_REQUEST_BYTES} bytes")
        body = self.rfile.read(int(length))
        if self.headers["Origin"] != f"http://{self.headers['Host']}":
            raise _Refusal(HTTPStatus.FORBIDDEN, "the Origin is not this dashboard's")
        if flight is None or not flight.is_flying():
            raise _Refusal(HTTPStatus.GONE, "the flight is over")
        given = self.headers.get("Authorization", "").encode()
        if not hmac.compare_digest(given, f"Bearer {flight.token}".encode()):
            raise _Refusal(HTTPStatus.FORBIDDEN, "the token is not this flight's")
        try:
            request = msgspec.json.decode(body, type=_CommandRequest)
            table = parse_toml(request.toml)
        except InputError as error:
            raise InputError(f"the text {error}") from None
        except (msgspec.DecodeError, UnicodeError) as error:
            raise InputError(f"that is no command: {error}") from None
        arguments = client.arguments_from(table, request.assignments)
        receipt = client.send_command(flight, request.name, request.to, arguments, request.execute)
        return _json(msgspec.to_builtins(receipt))


def _json(value: object) -> Answer:
    return "application/json", msgspec.json.encode(value)
