"""`flockstep scenarios`."""

from __future__ import annotations

import argparse

from flockstep.ground import cli


def register(commands: cli.Commands) -> None:
    parser = commands.add_parser("scenarios", help="list the bundled scenarios, or print one")
    parser.add_argument(
        "name", nargs="?", metavar="NAME", help="the one to print, to copy and edit"
    )
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from flockstep.sim.scenario.loading import bundled, read_values
    from flockstep.sim.scenario.validation import choose

    paths = bundled()
    if options.name is None:
        width = max(map(len, paths))
        for name, path in paths.items():
            print(f"{name:{width}}  {read_values(path)['description']}")
    else:
        path = paths[choose("", options.name, list(paths), "scenario")]
        print(path.read_text(encoding="utf-8"), end="")
    return cli.SUCCESS
