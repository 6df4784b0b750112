"""A local worker process: a line of JSON in for each scenario, and a line out for its outcome.

A scenario that comes with a user's law is in a list, with that law's files.
"""

from __future__ import annotations

import os
import queue
import sys
import threading
from typing import Any

import msgspec

from flockstep.ground.campaign.outcome import fly_run
from flockstep.hil.processes import take_stdin

_Request = dict[str, Any] | tuple[dict[str, Any], dict[str, bytes]]


def serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a law under test may print
    lines, requests = take_stdin(), queue.SimpleQueue[bytes]()

    def listen() -> None:
        for line in lines:
            requests.put(line)
        os._exit(0)  # the campaign is over or was killed: do not outlive it, even in mid-run

    threading.Thread(target=listen, daemon=True).start()
    while True:
        request = msgspec.json.decode(requests.get(), type=_Request)
        outcome = fly_run(request) if isinstance(request, dict) else fly_run(*request)
        try:
            answers.write(msgspec.json.encode(outcome) + b"\n")
            answers.flush()
        except OSError:  # the campaign has gone
            os._exit(0)


if __name__ == "__main__":
    serve()
