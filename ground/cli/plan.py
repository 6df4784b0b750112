"""`flockstep plan`."""

from __future__ import annotations

import argparse
import math
import re
from pathlib import Path
from typing import Any

from flockstep.ground import cli

_FARTHEST_M = 1e6  # as in the waypoint packet
_POINT: dict[str, Any] = {"nargs": 3, "metavar": ("X", "Y", "Z"), "required": True}


def register(commands: cli.Commands) -> None:
    parser = commands.add_parser(
        "plan",
        help="design waypoints under path constraints",
        description="Points are in metres from the target: radial, along-track, normal.",
    )
    jobs = parser.add_subparsers(title="jobs", metavar="JOB", dest="job", required=True)
    parser.set_defaults(execute=execute)

    leg = _add_job(jobs, "leg", "judge a leg for one flight time or for all, and give its bounds")
    leg.add_argument("--to", dest="to_m", type=_metres, help="its end", **_POINT)
    _add_times(leg, "one flight time, or the least and the most (default: all below half an orbit)")
    _add_boundaries(leg)

    through = _add_job(jobs, "through", "find the flight time that passes through a third point")
    through.add_argument("--to", dest="to_m", type=_metres, help="the leg's end", **_POINT)
    through.add_argument("--via", dest="via_m", type=_metres, help="the third point", **_POINT)
    _add_length(through, "--tolerance-m", 1.0, "how near counts as through (default: 1)")

    chart = _add_job(jobs, "map", "map the safe waypoints on a circle, and their flight times")
    _add_length(chart, "--radius-m", None, "of the circle (default: the start's distance)")
    _add_boundaries(chart)

    tour = _add_job(jobs, "tour", "find the safe tour of least delta-v, from rest to rest")
    tour.add_argument(
        "--to", dest="to_m", action="append", type=_metres, help="a waypoint; repeat it", **_POINT
    )
    tour.add_argument(
        "--any-order", action="store_true", help="choose the order too; the last stays last"
    )
    _add_times(
        tour, "each leg's flight time, or the least and the most (default: below half an orbit)"
    )
    _add_boundaries(tour)
    margin = "by how much to clear each sphere and corridor (default: 10, or less in a narrow one)"
    _add_length(tour, "--margin-m", None, margin)
    tour.add_argument("--out", type=Path, metavar="FILE", help="write a scenario that flies it")

    for job in (through, chart):
        longest = "the longest flight time (default: just below half an orbit)"
        job.add_argument("--max-time-s", type=float, metavar="S", help=longest)

    for job in (leg, through, chart, tour):
        job.add_argument(
            "--body", choices=("earth", "mars"), default="earth", help="default: earth"
        )
        job.add_argument(
            "--altitude-m",
            type=float,
            default=400_000.0,
            metavar="M",
            help="of the target's circular orbit (default: 400000)",
        )
        job.add_argument("--picture", type=Path, metavar="FILE", help="draw it: .png, .svg or .pdf")
        job.add_argument("--force", action="store_true", help="overwrite files that exist")
        job.add_argument("--json", action="store_true", help="print the result as JSON")


def _add_job(jobs: cli.Commands, name: str, summary: str) -> argparse.ArgumentParser:
    job = jobs.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
    # Left alone, argparse takes -1e3 for a flag.
    job._negative_number_matcher = re.compile(r"-\.?\d")
    where = "the start, in metres from the target: radial, along-track, normal"
    job.add_argument("--from", dest="from_m", type=_metres, help=where, **_POINT)
    return job


def _add_times(job: argparse.ArgumentParser, summary: str) -> None:
    job.add_argument("--time-s", nargs="+", type=float, metavar="S", help=summary)


def _add_length(job: argparse.ArgumentParser, flag: str, default: float | None, text: str) -> None:
    job.add_argument(flag, type=_length, default=default, metavar="M", help=text)


def _add_boundaries(job: argparse.ArgumentParser) -> None:
    for side in ("out", "in"):
        job.add_argument(
            f"--keep-{side}",
            action="append",
            default=[],
            nargs="+",
            type=_metres,
            metavar=("R", "X Y Z"),
            help=f"a sphere to stay {side}side: its radius, and its centre if not the target",
        )
    job.add_argument(
        "--corridor",
        action="append",
        default=[],
        nargs=5,
        type=float,
        metavar=("X", "Y", "Z", "HALF_ANGLE_DEG", "RANGE_M"),
        help="within that range of the target, stay in the cone about this axis",
    )


def _metres(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) <= _FARTHEST_M:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of metres within a million")
    return value


def _length(text: str) -> float:
    if (value := _metres(text)) < 0:
        raise argparse.ArgumentTypeError(f"{text!r} is negative")
    return value


def execute(options: argparse.Namespace) -> int:
    from flockstep.ground.cli import _plan_jobs

    return _plan_jobs.carry_out(options)
