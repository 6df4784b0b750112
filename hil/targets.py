"""Where each spacecraft's flight computer runs."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence

from flockstep.errors import InputError
from flockstep.hil.fleet import Fleet, InProcessFleet


@contextlib.contextmanager
def open_fleet(on: Sequence[str], names: Sequence[str]) -> Iterator[Fleet]:
    """Unconfigured flight computers for these spacecraft. Each of `on` is `[NAME=]TARGET`."""
    for target in on:
        if target != "cffi":
            raise InputError(f"unknown target {target!r}. Allowed: cffi")
    with contextlib.closing(InProcessFleet(len(names))) as fleet:
        yield fleet
