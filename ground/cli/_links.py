"""The flags that say where the flight computers run."""

from __future__ import annotations

import argparse
import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING

from flockstep.ground import cli

if TYPE_CHECKING:
    from flockstep.hil.fleet import Fleet
    from flockstep.hil.laws.law import UserLaw


def positive_number(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--on",
        action="append",
        default=[],
        metavar="[NAME=]TARGET",
        help="where the flight computers run, or just NAME's: cffi (the default), zmq, qemu, "
        "qemu-m7, qemu-uart, qemu-m7-uart, micropython, serial:PORT[@BAUD] (PORT may be a "
        "pyserial URL), or a node's tcp:// or ipc:// address",
    )
    parser.add_argument(
        "--keys", type=Path, metavar="DIR", help="the CURVE keys of the nodes at those addresses"
    )
    add_timeout_argument(parser)


def add_timeout_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--link-timeout",
        type=positive_number,
        metavar="SECONDS",
        help="how long a flight computer may stay silent (default: 10)",
    )


def open_fleet(
    options: argparse.Namespace, names: Sequence[str], law: UserLaw | None
) -> AbstractContextManager[Fleet]:
    from flockstep.hil import targets

    timeout_s = options.link_timeout or targets.TIMEOUT_S
    return targets.open_fleet(
        options.on, names, law=law, keys=options.keys, timeout_s=timeout_s, warn=cli.warn
    )
