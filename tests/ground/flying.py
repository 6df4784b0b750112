"""Live flights and dashboards as real processes, for the tests of both."""

import contextlib
import signal
import subprocess
import time

import pytest

from flockstep.ground.live import registry
from tests.support import FLOCKSTEP

ENDLESS = ("--set", "duration_s=1e7", "--realtime", "1000")


@pytest.fixture(autouse=True)
def private_registry(tmp_path_factory, monkeypatch):
    """So that no test sees, or commands, a flight that it did not start."""
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path_factory.mktemp("runtime")))


def eventually(condition, timeout_s=90):
    deadline_s = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline_s, "it never came true"
        time.sleep(0.02)
    return value


@contextlib.contextmanager
def started(*arguments):
    command = [*FLOCKSTEP, *map(str, arguments)]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def interrupt(process):
    """Ctrl-C. Returns what it had still to print."""
    process.send_signal(signal.SIGINT)
    stdout, stderr = process.communicate(timeout=90)
    assert "Traceback" not in stderr, stderr
    return stdout, stderr


@contextlib.contextmanager
def flying(out, *arguments):
    """A flight that goes on until it is stopped, and its card."""
    with started("run", *arguments, *ENDLESS, "--out", out) as process:
        eventually(lambda: registry.flight_recorded_in(out) or process.poll() is not None)
        assert process.poll() is None, process.stderr.read()
        yield process, registry.flight_recorded_in(out)


@contextlib.contextmanager
def viewing(*arguments):
    """`flockstep view`, and its address."""
    with started("view", *arguments) as process:
        url = process.stdout.readline().strip()
        assert url, process.stderr.read()
        yield process, url


def printed_url(run):
    """The address that `run --view` announces."""
    return next(line for line in run.stderr if line.startswith("Dashboard: ")).split()[1]
