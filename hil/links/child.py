"""A process that is started for a link, and never outlives the bench."""

from __future__ import annotations

import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from subprocess import DEVNULL, PIPE

from flockstep.hil.links import LinkError
from flockstep.hil.processes import DETACHED

START_UP_S = 60.0  # generous, since a child that dies is noticed at once
_GUARD = "import os, sys; sys.stdin.buffer.read(); os.kill(int(sys.argv[1]), 9)"


class Child:
    """A Ctrl-C reaches only the bench, which then stops it."""

    def __init__(
        self,
        title: str,
        command: Sequence[str],
        *,
        stdin: int = DEVNULL,
        stdout: int = DEVNULL,
        folder: Path | None = None,
    ) -> None:
        self._title = title
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self.process: subprocess.Popen[bytes] = subprocess.Popen(
            command,
            bufsize=0,  # so that a read of a pipe gives what has come
            stdin=stdin,
            stdout=stdout,
            stderr=self._errors,
            cwd=folder,
            **DETACHED,
        )
        # The pipe closes when the bench dies, even by a signal that it cannot catch.
        self._guard = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _GUARD, str(self.process.pid)],
            stdin=PIPE,
            stdout=DEVNULL,
            stderr=DEVNULL,
            **DETACHED,
        )

    def check(self, wait_s: float = 0.0) -> None:
        """Raise `LinkError`, with its last words, if it has ended or does so within `wait_s`."""
        try:
            status = self.process.wait(wait_s)
        except subprocess.TimeoutExpired:
            return
        how = (
            f"status {status}" if status >= 0 else f"signal {-status} ({signal.strsignal(-status)})"
        )
        self._errors.seek(0)
        last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        raise LinkError(": ".join([f"{self._title} ended with {how}", *last_words]))

    def stop(self) -> None:
        for process in (self.process, self._guard):
            process.kill()
        with self.process, self._guard:  # leaving closes their pipes, and waits
            self._errors.close()
