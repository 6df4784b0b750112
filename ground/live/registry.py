"""How a running flight is found: a card in a folder that only its user can read.

The flight holds a lock on its card, so even one that was killed is known to be over.
"""

from __future__ import annotations

import contextlib
import fcntl
import json
import os
import stat
import tempfile
from collections.abc import Iterator
from pathlib import Path

import msgspec

from flockstep.errors import InputError, RunError

FORMAT_VERSION = 1


class Card(msgspec.Struct, frozen=True):
    """Where a running flight listens, and the token that its commands need."""

    format: int
    process: int
    recording: str  # an absolute path
    telemetry: str
    commands: str
    token: str

    @property
    def path(self) -> Path:
        return _folder() / f"{self.process}.json"

    def is_flying(self) -> bool:
        return _read(self.path) == self


@contextlib.contextmanager
def posted(card: Card) -> Iterator[None]:
    """The flight can be found within the block."""
    descriptor, draft = tempfile.mkstemp(dir=_folder())
    with os.fdopen(descriptor, "wb", buffering=0) as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        file.write(json.dumps(msgspec.to_builtins(card)).encode())
        Path(draft).replace(card.path)
        try:
            yield
        finally:
            card.path.unlink(missing_ok=True)


def flight_recorded_in(path: Path) -> Card | None:
    """The running flight that writes this recording, if there is one."""
    return next((card for card in _running() if Path(card.recording) == path.resolve()), None)


def find_flight(recording: Path | None, how_to_choose: str) -> Card:
    """The running flight with this recording; or, with none given, the only one."""
    cards = _running() if recording is None else [*filter(None, [flight_recorded_in(recording)])]
    if not cards:
        which = "no flight" if recording is None else f"no flight recorded in {recording}"
        raise InputError(
            f"{which} is listening. Start one with `flockstep run --realtime 100 --view`, or with "
            "--listen in place of --view"
        )
    if len(cards) > 1:
        choices = "".join(f"\n  {card.recording}" for card in cards)
        raise InputError(f"{len(cards)} flights are running; choose one {how_to_choose}:{choices}")
    return cards[0]


def _running() -> list[Card]:
    return [*filter(None, map(_read, sorted(_folder().glob("*.json"))))]


def _read(path: Path) -> Card | None:
    try:
        with path.open("rb") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except BlockingIOError:
                card = msgspec.convert(json.load(file), Card)
                return card if card.format <= FORMAT_VERSION else None
            path.unlink()  # left by a flight that was killed
    except (FileNotFoundError, ValueError):
        pass
    return None


def _folder() -> Path:
    runtime = os.environ.get("XDG_RUNTIME_DIR", "")
    parent = runtime if os.access(runtime, os.W_OK) else tempfile.gettempdir()
    folder = Path(parent, f"flockstep-{os.getuid()}")
    folder.mkdir(0o700, exist_ok=True)
    status = folder.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise RunError(f"{folder} holds the flights' tokens, so it must be yours alone (mode 700)")
    return folder
