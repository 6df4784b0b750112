"""`flockstep scenarios`."""

from __future__ import annotations

import argparse
import os

from flockstep.errors import InputError
from flockstep.ground import cli


def register(commands: cli.Commands) -> None:
    parser = commands.add_parser(
        "scenarios", help="list the bundled scenarios, print one, or write one from orbit files"
    )
    parser.add_argument(
        "name", nargs="?", metavar="NAME", help="the one to print, to copy and edit"
    )
    parser.add_argument(
        "--from",
        dest="files",
        action="extend",
        nargs="+",
        metavar="FILE",
        help="print a scenario that starts from these TLE, OMM, OPM, OEM or SP3 files",
    )
    parser.add_argument(
        "--object",
        dest="objects",
        action="append",
        default=[],
        metavar="NAME",
        help="with --from: a name, catalogue number or pattern such as 'STARLING*'; repeatable "
        "(default: all)",
    )
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    if options.files:
        return _print_from_files(options)
    if options.objects:
        raise InputError("--object needs --from FILE")

    from flockstep.sim.scenario.loading import bundled, read_values
    from flockstep.sim.scenario.validation import choose

    paths = bundled()
    if options.name is None:
        width = max(map(len, paths))
        for name, path in paths.items():
            print(f"{name:{width}}  {read_values(path)['description']}")
    elif options.name.casefold() not in paths and os.path.isfile(options.name):  # noqa: PTH113
        raise InputError(
            f"{options.name} is a file, not a bundled scenario. To write a scenario from an "
            "orbit file, put --from before it"
        )
    else:
        path = paths[choose("", options.name, list(paths), "scenario")]
        print(path.read_text(encoding="utf-8"), end="")
    return cli.SUCCESS


def _print_from_files(options: argparse.Namespace) -> int:
    from flockstep.ground.cli._from_files import scenario_from
    from flockstep.ground.flight.runner import scenario_warnings

    if options.name is not None:
        raise InputError(
            f"--from takes no scenario's name, but {options.name!r} was given. "
            "Give each object its own --object, in quotes if it has a space or a *"
        )
    text, scenario = scenario_from(options.files, options.objects)
    print(text, end="")
    for warning in scenario_warnings(scenario):
        cli.warn(warning)
    return cli.SUCCESS
