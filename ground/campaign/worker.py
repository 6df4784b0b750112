"""A local worker process: a line of JSON in for each scenario, and a line out for its outcome."""

from __future__ import annotations

import os
import queue
import sys
import threading

import msgspec

from flockstep.ground.campaign.outcome import fly_run


def serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a law under test may print
    requests = queue.SimpleQueue[bytes]()

    def listen() -> None:
        for line in sys.stdin.buffer:
            requests.put(line)
        os._exit(0)  # the campaign is over or was killed: do not outlive it, even in mid-run

    threading.Thread(target=listen, daemon=True).start()
    while True:
        outcome = fly_run(msgspec.json.decode(requests.get()))
        try:
            answers.write(msgspec.json.encode(outcome) + b"\n")
            answers.flush()
        except BrokenPipeError:
            os._exit(0)


if __name__ == "__main__":
    serve()
