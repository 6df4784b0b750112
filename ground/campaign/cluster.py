"""Flies runs on a Dask cluster. Scenarios, laws and outcomes travel in messages, never in files."""

from __future__ import annotations

import functools
import importlib
import itertools
import logging
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from typing import Any

from flockstep.errors import InputError, RunError
from flockstep.ground.campaign.outcome import Outcome, fly_run, software
from flockstep.ground.campaign.plan import Draw

_RUNS_PER_THREAD = 2  # one in flight, and one ready for when it ends


def _dask() -> Any:
    try:
        return importlib.import_module("distributed")
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'flockstep[cluster]'") from None


def check_address(address: str) -> None:
    """Also refuses to go on without Dask."""
    comm = _dask().comm
    try:
        comm.get_address_host_port(address)
    except (ValueError, NotImplementedError):
        raise InputError(f"--scheduler {address!r} is not like tcp://HOST:PORT") from None


def fly_on_cluster(
    draws: Iterable[Draw],
    address: str,
    warn: Callable[[str], None],
    law_files: Mapping[str, bytes] | None = None,
) -> Generator[tuple[Draw, Outcome]]:
    """Outcomes as they come. Workers may join and leave meanwhile."""
    task = functools.partial(_fly_if_same, software(), law_files)
    with _connect(address) as client:
        try:
            if not client.nthreads():
                warn(f"the scheduler at {address} has no workers yet; waiting for one")
            suspects = []
            for draw, outcome in _fly(client, task, iter(draws)):
                if outcome is None:
                    suspects.append(draw)
                else:
                    yield draw, outcome
            # Dask blames every run that a dying worker held. Alone, only the guilty one dies again.
            for suspect in suspects:
                for draw, outcome in _fly(client, task, iter([suspect])):
                    yield draw, outcome or Outcome("crashed", "each worker that flew it died")
        except RunError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}".splitlines()[0].rstrip(".")
            raise RunError(
                f"the cluster at {address} failed: {cause}. Its scheduler "
                f"and workers must be up, and have {software()}. The same command resumes"
            ) from None


def _connect(address: str) -> Any:
    distributed = _dask()
    for name in ("distributed", "distributed.client"):  # they log tracebacks of their own
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return distributed.Client(address, set_as_default=False)
    except (OSError, TypeError) as error:  # the second is for tls:// with no certificates
        raise RunError(f"cannot connect to a Dask scheduler at {address}: {error}") from None


def _fly(
    client: Any, task: Callable[[Draw], Outcome], waiting: Iterator[Draw]
) -> Iterator[tuple[Draw, Outcome | None]]:
    """An outcome is None if the scheduler gave up on the run because workers died."""
    distributed = _dask()
    flying: dict[Any, Draw] = {}
    ended = distributed.as_completed(loop=client.loop)
    while True:
        room = _RUNS_PER_THREAD * max(1, sum(client.nthreads().values())) - len(flying)
        for draw in itertools.islice(waiting, max(0, room)):
            future = client.submit(task, draw, pure=False)
            flying[future] = draw
            ended.add(future)
        if not flying:
            return
        for future in ended.next_batch():
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                outcome = None
            yield flying.pop(future), outcome


def _fly_if_same(expected: str, law_files: Mapping[str, bytes] | None, draw: Draw) -> Outcome:
    if software() != expected:
        raise RunError(
            f"a worker has {software()}, and this is {expected}; install the same on all"
        )
    return fly_run(draw.values, law_files)
