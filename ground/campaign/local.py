"""Flies runs on this machine. Each worker has one at a time, so a crash names its run."""

from __future__ import annotations

import contextlib
import os
import queue
import signal
import subprocess
import threading
from collections.abc import Generator, Iterable, Mapping

import msgspec

from flockstep.ground.campaign.outcome import Outcome
from flockstep.ground.campaign.plan import Draw
from flockstep.hil.processes import DETACHED, PYTHON

WORKER_COMMAND = (*PYTHON, "-m", "flockstep.ground.campaign.worker")
_POLL_S = 0.2  # on Windows, Ctrl-C does not end a wait on a queue


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Worker:
    """A thread puts each of its outcomes on a queue, since Windows cannot select on pipes."""

    def __init__(self, answers: _Answers, law_files: Mapping[str, bytes] | None) -> None:
        self._law_files = law_files
        self._process = subprocess.Popen(
            WORKER_COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **DETACHED
        )
        assert self._process.stdin
        self._requests = self._process.stdin
        threading.Thread(target=self._listen, args=(answers,), daemon=True).start()

    def _listen(self, answers: _Answers) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            while (line := lines.readline()).endswith(b"\n"):
                answers.put((self, line))
        answers.put((self, None))

    def begin(self, draw: Draw, *, is_retry: bool = False) -> None:
        self.draw, self.is_retry = draw, is_retry
        request = (draw.values, self._law_files) if self._law_files else draw.values
        with contextlib.suppress(OSError):  # its thread will find that it died
            self._requests.write(msgspec.json.encode(request) + b"\n")
            self._requests.flush()

    def cause_of_death(self) -> str:
        status = self._process.wait()
        return f"exit status {status}" if status >= 0 else str(signal.strsignal(-status))

    def close(self) -> None:
        self._process.kill()
        with contextlib.suppress(OSError):
            self._requests.close()
        self._process.wait()


_Answers = queue.SimpleQueue[tuple[_Worker, bytes | None]]  # None once the process has ended


def fly_locally(
    draws: Iterable[Draw], workers: int, law_files: Mapping[str, bytes] | None = None
) -> Generator[tuple[Draw, Outcome]]:
    """Outcomes as they come. A run whose worker dies gets a second, in case it was not to blame."""
    waiting, answers, busy = iter(draws), _Answers(), set[_Worker]()

    def start(draw: Draw, *, is_retry: bool = False) -> None:
        busy.add(worker := _Worker(answers, law_files))
        worker.begin(draw, is_retry=is_retry)

    def stop(worker: _Worker) -> None:
        worker.close()
        busy.remove(worker)

    try:
        while True:
            while len(busy) < workers and (draw := next(waiting, None)):
                start(draw)
            if not busy:
                return
            try:
                worker, line = answers.get(timeout=_POLL_S)
            except queue.Empty:
                continue
            if worker not in busy:
                continue
            if line is None:
                cause = worker.cause_of_death()
                stop(worker)
                if worker.is_retry:
                    yield worker.draw, Outcome("crashed", f"its process died twice: {cause}")
                else:
                    start(worker.draw, is_retry=True)
                continue
            yield worker.draw, msgspec.json.decode(line, type=Outcome)
            if draw := next(waiting, None):
                worker.begin(draw)
            else:
                stop(worker)
    finally:
        for worker in busy:
            worker.close()
