"""What carries frames between the bench and a flight computer outside its process."""

from __future__ import annotations

from typing import Protocol


class LinkError(Exception):
    """The link is gone. The message says how, and the fleet adds whose it was."""


class Link(Protocol):
    """Carries packed frames. It may lose or damage them, but keeps their order."""

    baud: int | None  # None if bytes take no time to speak of
    start_up_s: float  # how long the far end may take to come up, beyond the timeout

    def fileno(self) -> int:
        """Becomes readable when there is more to receive, once `receive` has been called."""

    def send(self, frame: bytes) -> None: ...

    def receive(self) -> list[bytes]:
        """All that has arrived. It never waits."""

    def close(self) -> None:
        """Let go, and stop what was started for this link."""
