"""`flockstep export`."""

from __future__ import annotations

import argparse
from pathlib import Path

from flockstep.ground import cli


def register(commands: cli.Commands) -> None:
    parser = commands.add_parser("export", help="turn a recording into other formats")
    parser.add_argument("file", type=Path, metavar="FILE", help="the recording")
    parser.add_argument(
        "--csv",
        type=Path,
        metavar="DIR",
        required=True,
        help="truth.csv, and a table for each telemetry packet",
    )
    parser.add_argument("--force", action="store_true", help="overwrite files that exist")
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from flockstep.ground.export.tables import export_csv
    from flockstep.ground.recording.reader import Recording

    recording = Recording(options.file)
    for path in export_csv(recording, options.csv, overwrite=options.force):
        print(path)
    for warning in recording.warnings:
        cli.warn(f"{options.file}: {warning}")
    return cli.SUCCESS
