"""`flockstep new-law`."""

from __future__ import annotations

import argparse
from pathlib import Path

from flockstep.ground import cli
from flockstep.ground.output.text import command_line


def register(commands: cli.Commands) -> None:
    parser = commands.add_parser("new-law", help="start a control law of your own")
    parser.add_argument("folder", type=Path, metavar="NAME", help="of the law, and of its folder")
    parser.add_argument(
        "--language", choices=("python", "c"), default="python", help="default: %(default)s"
    )
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from flockstep.ground.scaffolds import write_scaffold
    from flockstep.hil.laws.c_build import CORE

    for path in write_scaffold(options.folder, options.language):
        print(path)
    if options.language == "c":
        print(f"Its interface and manual: {CORE / 'flockstep_law.h'}")
    print(f"Fly it with: {command_line(['flockstep', 'run', '--law', str(options.folder)])}")
    return cli.SUCCESS
