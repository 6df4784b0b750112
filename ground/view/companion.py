"""The dashboard of `run --view`: a process of its own, so that nothing it does can hold the flight.

It ends when its standard input closes, so it cannot outlive the run, however that ends.
"""

from __future__ import annotations

import atexit
import contextlib
import os
import shlex
import socket
import subprocess
import sys
import threading
from pathlib import Path

from flockstep.errors import FlockstepError, InputError
from flockstep.ground.flight.runner import INTERRUPTED
from flockstep.ground.live.registry import flight_recorded_in
from flockstep.ground.recording.reader import Recording
from flockstep.ground.view import address

_HANDOVER_S = 10.0  # the longest that a script waits for an open page to fetch the flight's end
_NICENESS = 10


class Companion:
    """The run's side."""

    def __init__(self, recording: Path, token: str) -> None:
        self._recording, self._token = recording, token
        self._url = ""

    def start_once(self, step_result: object) -> None:
        """A watcher of the flight, since the recording exists only from its first step."""
        if self._url:
            return
        with address.listening_socket() as listener:
            self._url = address.url_of(listener, self._token)
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(listener.fileno()), self._recording],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[listener.fileno()],
                start_new_session=True,  # a Ctrl-C is for the run to handle
            )
        print(f"Dashboard: {self._url}", file=sys.stderr)
        if sys.stderr.isatty():
            address.open_in_browser(self._url)
        atexit.register(self._see_out, process)  # so that the summary is printed first

    def _see_out(self, process: subprocess.Popen[bytes]) -> None:
        with contextlib.suppress(KeyboardInterrupt, subprocess.TimeoutExpired):
            if not self._was_cut_short():
                if sys.stdin and sys.stdin.isatty() and sys.stdout.isatty():
                    print(f"The dashboard stays at {self._url} until Ctrl-C", file=sys.stderr)
                    process.wait()
                process.communicate(timeout=_HANDOVER_S)
        process.kill()
        process.wait()
        again = shlex.join(["flockstep", "view", str(self._recording)])
        print(f"To see the flight again: {again}", file=sys.stderr)

    def _was_cut_short(self) -> bool:
        try:
            summary = Recording(self._recording).stored_summary
        except InputError:
            return True
        return summary is None or summary["stopped"] == INTERRUPTED


def _serve(listener: socket.socket, recording: Path) -> None:
    os.nice(_NICENESS)
    from flockstep.ground.view.server import Dashboard

    with Dashboard(listener, recording, flight_recorded_in(recording)) as dashboard:
        threading.Thread(target=dashboard.serve_forever, daemon=True).start()
        sys.stdin.buffer.read()
        dashboard.hand_over()


if __name__ == "__main__":
    try:
        _serve(socket.socket(fileno=int(sys.argv[1])), Path(sys.argv[2]))
    except FlockstepError as error:
        sys.exit(f"warning: there is no dashboard: {error}")
