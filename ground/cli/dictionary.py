"""`flockstep dictionary`."""

from __future__ import annotations

import argparse
from pathlib import Path

from flockstep.ground import cli


def register(commands: cli.Commands) -> None:
    parser = commands.add_parser("dictionary", help="print the packet dictionary, as TOML or XTCE")
    parser.add_argument("--xtce", action="store_true", help="as XTCE 1.2, for Yamcs and OpenC3")
    parser.add_argument(
        "--of",
        type=Path,
        metavar="FILE",
        help="the one inside this recording (default: the installed one)",
    )
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from flockstep.ground.export.xtce import to_xtce
    from flockstep.ground.recording.reader import Recording
    from flockstep.onboard.dictionary import installed_dictionary

    dictionary = Recording(options.of).codec.dictionary if options.of else installed_dictionary()
    print(to_xtce(dictionary) if options.xtce else dictionary.source, end="")
    return cli.SUCCESS
