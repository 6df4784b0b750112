"""The flag that brings a user's own law."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flockstep.hil.laws.law import UserLaw


def add_argument(parser: argparse.ArgumentParser, purpose: str) -> None:
    parser.add_argument("--law", type=Path, metavar="FOLDER", help=purpose)


def load(options: argparse.Namespace) -> UserLaw | None:
    if options.law is None:
        return None
    from flockstep.hil.laws.law import load_law

    return load_law(options.law)


def default_scenario(options: argparse.Namespace) -> str:
    own = options.law and options.law / "scenario.toml"
    return str(own) if own and own.is_file() else "swarm"


def show_traceback(error: BaseException) -> None:
    """Only that of a user's own code."""
    from flockstep.hil.laws.failures import own_traceback

    print(own_traceback(error), end="", file=sys.stderr)
