"""`flockstep export`."""

from __future__ import annotations

import argparse
import itertools
from collections.abc import Iterator
from pathlib import Path

from flockstep.errors import InputError
from flockstep.ground import cli


def register(commands: cli.Commands) -> None:
    parser = commands.add_parser("export", help="turn a recording into other formats")
    parser.add_argument("file", type=Path, metavar="FILE", help="the recording")
    for flag, metavar, text in (
        ("--csv", "DIR", "truth.csv, measures.csv, and a table for each telemetry packet"),
        ("--oem", "DIR", "a CCSDS ephemeris for each spacecraft"),
        ("--mcap", "FILE", "decoded MCAP, for Foxglove and PlotJuggler"),
        ("--packets", "FILE", "the raw CCSDS packets that the flight computers sent"),
    ):
        parser.add_argument(flag, type=Path, metavar=metavar, help=text)
    parser.add_argument(
        "--epoch",
        metavar="TIME",
        help="when the flight of an ephemeris starts, in UTC, if its scenario has no epoch "
        "(default: 2000-01-01T12:00:00)",
    )
    parser.add_argument("--force", action="store_true", help="overwrite files that exist")
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from flockstep.ground.export import decoded, ephemerides, packets, tables
    from flockstep.ground.output.files import claim
    from flockstep.ground.recording.reader import Recording

    if not (options.csv or options.oem or options.mcap or options.packets):
        raise InputError("say what to export: --csv DIR, --oem DIR, --mcap FILE or --packets FILE")
    if options.epoch is not None and not options.oem:
        raise InputError("--epoch dates an ephemeris, so it needs --oem")
    recording = Recording(options.file)
    paths: list[Path] = []
    exports: list[Iterator[Path]] = []  # none writes until it is iterated
    if options.csv:
        paths += tables.table_paths(recording, options.csv)
        exports.append(tables.export_csv(recording, options.csv))
    if options.oem:
        dates = ephemerides.dates_of(recording, options.epoch)
        paths += ephemerides.ephemeris_paths(recording, options.oem)
        exports.append(ephemerides.export_oem(recording, options.oem, dates))
    for path, export in (
        (options.mcap, decoded.export_mcap),
        (options.packets, packets.export_packets),
    ):
        if path:
            paths.append(path)
            exports.append(export(recording, path))

    claim(paths, recording.path, overwrite=options.force)
    written = list(itertools.chain(*exports))  # first, so that `| head` cannot cut the export short
    print(*written, sep="\n")
    for warning in recording.warnings:
        cli.warn(f"{options.file}: {warning}")
    return cli.SUCCESS
