"""`flockstep inspect`."""

from __future__ import annotations

import argparse
import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flockstep.errors import InputError
from flockstep.ground import cli

if TYPE_CHECKING:
    from flockstep.ground.recording.channels import Selection
    from flockstep.ground.recording.reader import Recording


def register(commands: cli.Commands) -> None:
    parser = commands.add_parser(
        "inspect", help="show a recording's summary, events, burns or channels"
    )
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="the recording, or a campaign's folder"
    )
    shown = parser.add_mutually_exclusive_group()
    shown.add_argument(
        "--events", action="store_const", const="event", dest="channel", help="list every event"
    )
    shown.add_argument(
        "--channel",
        metavar="NAME[.FIELD,...]",
        help="list a channel, as in truth, measures.error_m or status.mode,suspect_mask",
    )
    shown.add_argument("--channels", action="store_true", help="list the channels, with units")
    shown.add_argument(
        "--burns", action="store_true", help="list each burn, with its direction and its cause"
    )
    parser.add_argument(
        "--spacecraft",
        action="append",
        default=[],
        metavar="NAME",
        help="only this one's events, burns or rows; may be repeated",
    )
    for flag, default in (("from", -math.inf), ("to", math.inf)):
        parser.add_argument(
            f"--{flag}",
            dest=f"{flag}_s",
            type=_seconds_or_date,
            default=default,
            metavar="SECONDS",
            help=f"only events, burns or rows {flag} this time of the flight, or this time in UTC",
        )
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.set_defaults(execute=execute)


def _seconds_or_date(text: str) -> float | str:
    try:
        return text if re.match(r"\s*\d{4}-\d", text) else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"invalid float value: {text!r}") from None


def _time_s(flag: str, given: float | str, recording: Recording) -> float:
    from flockstep.sim.astro.time_scales import parse_instant

    if not isinstance(given, str):
        return given
    if recording.calendar is None:
        raise InputError(f"{flag} must be in seconds, since this flight has no epoch")
    try:
        return float(parse_instant(given) - recording.calendar.start) / 1e9
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def execute(options: argparse.Namespace) -> int:
    from flockstep.ground.recording.reader import Recording

    if options.file.is_dir():
        return _show_campaign(options)
    recording = Recording(options.file)
    selection = _selection(options, recording)
    if options.channels:
        _list_channels(recording, options.json)
    elif options.burns:
        _show_burns(recording, selection, options.json)
    elif options.channel is not None:
        _show_channel(recording, options.channel, selection, options.json)
    else:
        _show_summary(recording, selection, options.json)
    for warning in recording.warnings:
        cli.warn(f"{options.file}: {warning}")
    return cli.SUCCESS


def _show_campaign(options: argparse.Namespace) -> int:
    import json

    from flockstep.ground.campaign.results import stored_results

    results = stored_results(options.file, cli.warn)
    is_narrowed = options.spacecraft or (options.from_s, options.to_s) != (-math.inf, math.inf)
    if options.channels or options.burns or options.channel is not None or is_narrowed:
        raise InputError(f"{options.file} is a campaign, which has a summary and no channels")
    print(json.dumps(results.to_json(), indent=2) if options.json else results.describe())
    return cli.SUCCESS


def _selection(options: argparse.Namespace, recording: Recording) -> Selection:
    from flockstep.ground.recording.channels import Selection
    from flockstep.sim.scenario.validation import choose

    from_s = _time_s("--from", options.from_s, recording)
    to_s = _time_s("--to", options.to_s, recording)
    if not from_s <= to_s:
        raise InputError("--from and --to must be numbers, and --from no later than --to")
    names = recording.scenario.names
    is_narrowed = options.spacecraft or (options.from_s, options.to_s) != (-math.inf, math.inf)
    if is_narrowed and options.channel is None and not options.burns:
        cli.warn("--spacecraft, --from and --to narrow only events and rows, not the summary")
    chosen = [names.index(choose("", name, names, "spacecraft")) for name in options.spacecraft]
    return Selection(chosen, from_s, to_s)


def _show_summary(recording: Recording, selection: Selection, as_json: bool) -> None:
    import json

    from flockstep.ground.flight.summary_text import describe
    from flockstep.ground.recording.inspection import events_in_brief, files_in_brief
    from flockstep.ground.recording.summarising import summary_of

    summary = summary_of(recording)
    if as_json:
        print(json.dumps({**summary.to_json(), "recording": str(recording.path)}, indent=2))
        return
    files = files_in_brief(recording.scenario)
    print(describe(summary), "", *files, *events_in_brief(recording, selection), sep="\n")
    for warning in summary.warnings:
        if warning not in recording.warnings:
            cli.warn(warning)


def _show_burns(recording: Recording, selection: Selection, as_json: bool) -> None:
    from flockstep.ground.recording.burns import burn_lines, burn_objects, burns_of

    burns = burns_of(recording, selection)
    if as_json:
        print('{"burns": ', end="")
        _print_json_array(burn_objects(recording, burns), end="}\n")
    else:
        print(*burn_lines(recording, burns), sep="\n")
    if recording.sampling.is_thinned:
        cli.warn("each row is all that was fired between recorded ticks, not one burn")


def _list_channels(recording: Recording, as_json: bool) -> None:
    from flockstep.ground.output.text import table
    from flockstep.ground.recording.inspection import channel_list

    channels = channel_list(recording)
    if as_json:
        _print_json_array(channels)
    else:
        cells = [list(map(str, channel.values())) for channel in channels]
        print(*table([("channel", "values", "unit", ""), *cells], "<><<"), sep="\n")


def _show_channel(recording: Recording, wanted: str, selection: Selection, as_json: bool) -> None:
    from flockstep.ground.recording.channels import headings, rows
    from flockstep.ground.recording.inspection import channel_lines, find_channel

    channel = find_channel(recording, wanted)
    if as_json:
        keys = headings(channel)
        _print_json_array(
            dict(zip(keys, row, strict=True)) for row in rows(recording, channel, selection)
        )
        return
    line = None
    for line in channel_lines(recording, channel, selection):
        print(line)
    if line is None:
        flown_s = recording.log.ticks * recording.scenario.step_s
        cli.warn(f"no row of {channel.name} matches; the recording runs from 0 to {flown_s:g} s")


def _print_json_array(objects: Iterable[Mapping[str, Any]], end: str = "\n") -> None:
    """One object to a line, as they come. What is not finite becomes null."""
    import msgspec

    print("[", end="")
    for n, values in enumerate(objects):
        print("," if n else "", msgspec.json.encode(values).decode(), sep="\n", end="")
    print("\n]", end=end)
