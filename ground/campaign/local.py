"""Flies runs on this machine. Each worker has one at a time, so a crash names its run."""

from __future__ import annotations

import contextlib
import os
import selectors
import signal
import subprocess
import sys
from collections.abc import Generator, Iterable, Mapping

import msgspec

from flockstep.ground.campaign.outcome import Outcome
from flockstep.ground.campaign.plan import Draw

# -P: a user's file in the current folder must not stand in for a module.
WORKER_COMMAND = (sys.executable, "-P", "-m", "flockstep.ground.campaign.worker")


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Worker:
    def __init__(
        self, selector: selectors.BaseSelector, law_files: Mapping[str, bytes] | None
    ) -> None:
        self._selector, self._law_files = selector, law_files
        # In a group of its own, so that a Ctrl-C reaches only the campaign.
        self._process = subprocess.Popen(
            WORKER_COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, process_group=0
        )
        assert self._process.stdin and self._process.stdout  # noqa: PT018
        self._requests, self._answers = self._process.stdin, self._process.stdout
        selector.register(self._answers, selectors.EVENT_READ, self)

    def begin(self, draw: Draw, *, is_retry: bool = False) -> None:
        self.draw, self.is_retry = draw, is_retry
        request = (draw.values, self._law_files) if self._law_files else draw.values
        with contextlib.suppress(BrokenPipeError):  # `outcome` will find that it died
            self._requests.write(msgspec.json.encode(request) + b"\n")
            self._requests.flush()

    def outcome(self) -> Outcome | None:
        """None if the process died."""
        line = self._answers.readline()
        return msgspec.json.decode(line, type=Outcome) if line.endswith(b"\n") else None

    def cause_of_death(self) -> str:
        status = self._process.wait()
        return f"exit status {status}" if status >= 0 else str(signal.strsignal(-status))

    def close(self) -> None:
        self._selector.unregister(self._answers)
        self._process.kill()
        with contextlib.suppress(BrokenPipeError):
            self._requests.close()
        self._answers.close()
        self._process.wait()


def fly_locally(
    draws: Iterable[Draw], workers: int, law_files: Mapping[str, bytes] | None = None
) -> Generator[tuple[Draw, Outcome]]:
    """Outcomes as they come. A run whose worker dies gets a second, in case it was not to blame."""
    waiting = iter(draws)
    with selectors.DefaultSelector() as selector:
        try:
            while True:
                while len(selector.get_map()) < workers and (draw := next(waiting, None)):
                    _Worker(selector, law_files).begin(draw)
                if not selector.get_map():
                    return
                worker: _Worker = selector.select()[0][0].data
                flown, outcome = worker.draw, worker.outcome()
                if outcome is None:
                    cause = worker.cause_of_death()
                    worker.close()
                    if worker.is_retry:
                        yield flown, Outcome("crashed", f"its process died twice: {cause}")
                    else:
                        _Worker(selector, law_files).begin(flown, is_retry=True)
                    continue
                yield flown, outcome
                if draw := next(waiting, None):
                    worker.begin(draw)
                else:
                    worker.close()
        finally:
            for key in list(selector.get_map().values()):
                key.data.close()
