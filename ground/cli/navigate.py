"""`flockstep navigate`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from flockstep.errors import InputError, RunError
from flockstep.ground import cli
from flockstep.ground.output.drafts import all_or_none, is_stream, whole_file
from flockstep.ground.output.files import check_folder, check_output
from flockstep.ground.output.text import table

if TYPE_CHECKING:
    from flockstep.ground.gnss.track import Track

_MAX_ANTENNA_HEIGHT_M = 100


def register(commands: cli.Commands) -> None:
    parser = commands.add_parser(
        "navigate",
        help="run the flight core's GNSS navigation on RINEX files",
        usage="%(prog)s OBS [OBS] --orbits FILE... --out FILE [options]",
        description="Any file may be packed as .gz, .Z, .bz2 or .zip. RINEX may be compact.",
    )
    parser.add_argument(
        "observations",
        nargs="*",
        type=Path,
        metavar="OBS",
        help="RINEX observations; with two, the baseline is the second less the first",
    )
    parser.add_argument(
        "--orbits",
        nargs="+",
        action="extend",
        type=Path,
        required=True,
        metavar="FILE",
        help="the GPS orbits and clocks: SP3 or RINEX navigation files",
    )
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="FILE",
        help="the track, as CSV; a plot of the residuals goes beside it",
    )
    parser.add_argument("--ground", action="store_true", help="the receivers are not in orbit")
    parser.add_argument(
        "--antenna-height",
        type=float,
        default=0.0,
        metavar="METRES",
        help="of a spacecraft's antenna above its centre of mass, which the track is then of",
    )
    parser.add_argument("--force", action="store_true", help="overwrite the track and the plot")
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    out: Path = options.out
    _check_arguments(options)
    plot = None if is_stream(out) else out.with_name(f"{out.stem}-residuals.png")
    for path in filter(None, (out, plot)):
        check_folder(path)
        for source in (*options.observations, *options.orbits):
            check_output(path, overwrite=True, input=source)
        check_output(path, overwrite=options.force)
    track = _navigate(options)

    from flockstep.ground.gnss.residuals import draw_residuals

    with all_or_none():
        with whole_file(out, "ascii") as file:
            track.write_csv(file)
        if plot:
            with whole_file(plot) as file:
                draw_residuals(track, file)
    if plot:  # or the track itself may be on the standard output
        print(*table([*_summary(track), ("wrote", f"{out} and {plot}")], "<<"), sep="\n")
    return cli.SUCCESS


def _check_arguments(options: argparse.Namespace) -> None:
    if not options.observations:
        raise InputError("name one or two observation files, before --orbits")
    if len(options.observations) > 2:
        count = len(options.observations)
        raise InputError(f"{count} files come before --orbits; name one receiver's file, or two")
    if not abs(options.antenna_height) <= _MAX_ANTENNA_HEIGHT_M:
        raise InputError(f"--antenna-height must be within {_MAX_ANTENNA_HEIGHT_M} m of 0")
    if options.out.is_dir():
        raise InputError(f"{options.out} is a folder; name a file")


def _navigate(options: argparse.Namespace) -> Track:
    from tqdm import tqdm

    from flockstep.ground.gnss.session import read_session
    from flockstep.ground.gnss.track import navigate

    files = len(options.observations) + len(options.orbits)
    with tqdm(desc="reading", total=files, unit=" files", leave=False, disable=None) as bar:
        session = read_session(
            options.observations, options.orbits, is_on_ground=options.ground, on_read=bar.update
        )
    for note in session.notes:
        cli.warn(note)
    if options.antenna_height and session.settings.is_on_ground:
        raise InputError(
            "--antenna-height is for spacecraft. "
            "On the ground, the files' ANTENNA: DELTA H/E/N is used"
        )
    epochs = len(session.instants)
    with tqdm(desc="navigating", total=epochs, unit=" epochs", leave=False, disable=None) as bar:
        track = navigate(session, options.antenna_height, bar.update)
    if not track.is_solved.any():
        raise RunError("the filter found no position: it needs two epochs with enough satellites")
    return track


def _summary(track: Track) -> list[tuple[str, str]]:
    import numpy as np

    from flockstep.ground.gnss.gps import span_text
    from flockstep.ground.gnss.residuals import residuals_text

    session, solved = track.session, track.solutions[track.is_solved]
    span = span_text(*session.instants[track.is_solved][[0, -1]])
    signals = "; ".join(dict.fromkeys(" ".join(one.kinds) for one in session.receivers))
    orbits = "precise" if session.settings.has_precise_orbits else "broadcast"
    rows = [
        ("solved", f"{len(solved):,} of {len(session.instants):,} epochs, {span} GPS time"),
        ("signals", f"{signals}; {solved['satellites'].mean():.1f} satellites; {orbits} orbits"),
        ("position", f"median sigma {np.median(solved['sigma_m']):.3g} m"),
    ]
    if track.baselines_m is not None:
        lengths_m = np.linalg.norm(track.baselines_m, axis=1)
        fixed, text = np.count_nonzero(solved["is_fixed"]), "none was found"
        if np.isfinite(lengths_m).any():
            text = (
                f"median {np.nanmedian(lengths_m):,.3f} m, sigma "
                f"{np.nanmedian(solved['baseline_sigma_m']):.2g} m; "
                f"fixed in {fixed:,} epochs ({fixed / len(solved):.1%})"
            )
        rows.append(("baseline", text))
    return [*rows, ("residuals", f"{residuals_text(track)} RMS")]
