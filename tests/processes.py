"""Real processes that a test starts, waits on, and never leaves behind."""

import contextlib
import signal
import subprocess
import time

import psutil

from tests.support import FLOCKSTEP

PATIENCE_S = 120  # for a busy machine: nothing that works takes nearly so long


def eventually(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline_s, "it never came true"
        time.sleep(0.02)
    return value


def _heed_ctrl_c():
    """A shell's background jobs ignore it, and their children would too."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextlib.contextmanager
def started(*arguments, program=FLOCKSTEP, **options):
    """It is killed at the end of the block. `options` are Popen's; by default, output is piped."""
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [*program, *map(str, arguments)], text=True, preexec_fn=_heed_ctrl_c, **streams | options
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def interrupt(process):
    """Ctrl-C. Returns what it had still to print."""
    process.send_signal(signal.SIGINT)
    stdout, stderr = process.communicate(timeout=PATIENCE_S)
    assert "Traceback" not in stderr, stderr
    return stdout, stderr


def has_ended(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def await_recording(run, path, size_bytes):
    """Return when a run that is still flying has written so much."""
    eventually(
        lambda: run.poll() is not None or (path.exists() and path.stat().st_size > size_bytes)
    )
    assert run.poll() is None, run.stderr.read()
