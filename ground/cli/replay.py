"""`flockstep replay`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from flockstep.ground import cli
from flockstep.ground.cli import _law, _links

if TYPE_CHECKING:
    from flockstep.ground.recording.replay import Outcome
    from flockstep.sim.scenario.law_data import LawData


def register(commands: cli.Commands) -> None:
    parser = commands.add_parser(
        "replay", help="feed a recording's inputs to flight computers and compare their output"
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="the recording")
    _law.add_argument(parser, "run your own law again too (default: fly its recorded guidance)")
    _links.add_arguments(parser)
    parser.add_argument(
        "--crosslink-keys", type=Path, metavar="FILE", help="the secret that it was flown with"
    )
    parser.add_argument("--json", action="store_true", help="print the outcome as JSON")
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    import msgspec
    from tqdm import tqdm

    from flockstep.ground.recording.reader import Recording
    from flockstep.ground.recording.replay import check_law, dictionary_mismatch, replay
    from flockstep.onboard.core import build_id
    from flockstep.sim.crosslink.keys import CrosslinkKeys

    recording = Recording(options.file)
    recording.require_every_tick("a replay")
    if law := _law.load(options):
        check_law(recording, law.data)
    keys = CrosslinkKeys.from_file(recording.scenario, options.crosslink_keys)
    mismatches = list(filter(None, [dictionary_mismatch(recording)]))
    for warning in mismatches:
        cli.warn(warning)
    with (
        _links.open_fleet(options, recording.scenario.names, law) as fleet,
        tqdm(total=recording.log.ticks, unit=" ticks", leave=False, disable=None) as bar,
    ):
        outcome = replay(
            recording,
            fleet,
            bar.update,
            has_law=law is not None,
            keys=keys,
            on_failure=_law.show_traceback,
        )
    for warning in recording.warnings:
        cli.warn(f"{options.file}: {warning}")

    builds = {"recorded_build": recording.build_id, "installed_build": f"{build_id():08x}"}
    if options.json:
        values = {**outcome.to_json(), **builds, "warnings": [*mismatches, *recording.warnings]}
        print(msgspec.json.format(msgspec.json.encode(values)).decode())
    else:
        print(_describe(outcome, len(recording.scenario.names)))
        if flown := recording.scenario.user_law:
            print(_describe_law(flown, law.data if law else None))
        if len(set(builds.values())) > 1:
            print("The core's source has changed: build {} then, {} now".format(*builds.values()))
    return cli.SUCCESS if outcome.identical else cli.FAILED


def _describe_law(flown: LawData, rerun: LawData | None) -> str:
    if rerun is None:
        return (
            f"The law {flown.name} did not run: its recorded guidance went through navigation, "
            "the guard and the thrusters. To run it too, add --law FOLDER"
        )
    is_same = rerun.fingerprint == flown.fingerprint
    return f"The law {rerun.name} ran too" + (
        ", from other source than the recorded one" * (not is_same)
    )


def _describe(outcome: Outcome, fleet_size: int) -> str:
    compared = (
        f"{outcome.ticks:,} ticks of {fleet_size} spacecraft and {outcome.uplinks:,} uplinks, "
        f"{outcome.bytes_compared:,} bytes"
    )
    if outcome.identical:
        return f"Identical: {compared}"
    lines = [f"Stopped: {outcome.stopped}"]
    if difference := outcome.difference:
        when = "in the uplink before tick" if difference.in_uplink else "at tick"
        what = difference.packet + (f".{difference.field}" if difference.field else " packet")
        lines = [
            f"Differs {when} {difference.tick} ({difference.time_s:.12g} s): "
            f"{difference.spacecraft}, {what}",
            f"  recorded  {difference.recorded}",
            f"  replayed  {difference.replayed}",
        ]
    return "\n".join([*lines, f"Identical before that: {compared}"])
