"""Live flights and dashboards as real processes, for the tests of both."""

import contextlib
import json
import urllib.request

from flockstep.ground.live import registry
from tests.processes import eventually, started

ENDLESS = ("--set", "duration_s=1e7", "--realtime", "1000")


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


def state_at(url):
    with urllib.request.urlopen(url.partition("#")[0] + "api/state", timeout=90) as answer:
        return json.load(answer)


def printed_url(run):
    """The address that `run --view` announces."""
    return next(line for line in run.stderr if line.startswith("Dashboard: ")).split()[1]
