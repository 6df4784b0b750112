"""The flags of `run` that open a flight to viewers and commands."""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flockstep.ground.flight import Watcher
    from flockstep.hil.lockstep import LiveCommand
    from flockstep.sim.scenario.model import Scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """There are none so far."""


def attach(
    options: argparse.Namespace,
    scenario: Scenario,
    out: Path,
    stack: contextlib.ExitStack,
    watchers: list[Watcher],
) -> Callable[[], Sequence[LiveCommand]]:
    """Add to the flight's watchers, and return its source of live commands."""
    return tuple
