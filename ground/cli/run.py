"""`flockstep run`."""

from __future__ import annotations

import argparse
import contextlib
import itertools
import json
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from flockstep.ground import cli
from flockstep.ground.cli import _feeds, _law, _links, _live
from flockstep.ground.output.files import WINDOWS_DEVICE, check_folder, check_output, plain_stem

if TYPE_CHECKING:
    from flockstep.ground.flight.runner import Watcher
    from flockstep.ground.flight.summary import Summary
    from flockstep.hil.realtime import Timing, WallClock
    from flockstep.sim.scenario.model import Scenario


def register(commands: cli.Commands) -> None:
    parser = commands.add_parser("run", help="fly a scenario and record it")
    parser.add_argument(
        "scenario",
        nargs="?",
        metavar="SCENARIO",
        help="a bundled name or a TOML file (default: swarm, or the law's scenario.toml)",
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="the recording (default: NAME.mcap, or NAME-2.mcap and so on if that exists)",
    )
    parser.add_argument(
        "--force", action="store_true", help="replace the recording, once the flight has ended"
    )
    parser.add_argument(
        "--record-every",
        type=int,
        default=1,
        metavar="N",
        help="keep one tick in N, for a long study. Every tick is still judged, but the recording "
        "cannot be replayed",
    )
    parser.add_argument("--seed", type=int, metavar="N", help="replace the scenario's seed")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key, as in control.tolerated_faults=0 or spacecraft.sc1.mass_kg=80",
    )
    _law.add_argument(parser, "fly your own law, in place of the scenario's")
    _links.add_arguments(parser)
    parser.add_argument(
        "--rejoin",
        action="store_true",
        help="if a board or node restarts, configure it again and fly on (default: stop)",
    )
    parser.add_argument(
        "--crosslink-keys",
        type=Path,
        metavar="FILE",
        help="the secret of an authenticated crosslink, which is never recorded (default: test "
        "keys, from the seed)",
    )
    parser.add_argument(
        "--realtime",
        nargs="?",
        type=_pace,
        const=1.0,
        metavar="FACTOR",
        help="pace the ticks by the wall clock, or FACTOR times as fast",
    )
    parser.add_argument("--json", action="store_true", help="print the summary as JSON")
    _live.add_arguments(parser)
    _feeds.add_arguments(parser)
    parser.set_defaults(execute=execute)


def _pace(text: str) -> float:
    try:
        return _links.positive_number(text)
    except argparse.ArgumentTypeError as error:
        raise argparse.ArgumentTypeError(f"{error}; a scenario goes before --realtime") from None


def execute(options: argparse.Namespace) -> int:
    from flockstep.ground.flight import runner as flight
    from flockstep.ground.recording.destination import recording_to
    from flockstep.ground.recording.sampling import check_record_every
    from flockstep.hil.laws.law import flown_law, with_law
    from flockstep.sim.crosslink.keys import CrosslinkKeys
    from flockstep.sim.missions.loading import load_scenario
    from flockstep.sim.missions.standby import with_every_law_on_board
    from flockstep.sim.scenario.overrides import parse_assignment

    check_record_every(options.record_every, "--record-every")
    changes = dict(map(parse_assignment, options.set))
    if options.seed is not None:
        changes["seed"] = options.seed
    if options.scenario is None:
        options.scenario = _law.default_scenario(options)
    law = _law.load(options)
    scenario = load_scenario(options.scenario, with_law(law, changes))
    law = flown_law(scenario, law)
    if options.view or options.listen:
        scenario = with_every_law_on_board(scenario)
    keys = CrosslinkKeys.from_file(scenario, options.crosslink_keys)
    out = _recording_path(options, scenario.name)
    warnings = flight.scenario_warnings(scenario)
    for warning in warnings:
        cli.warn(warning)
    clock = _wall_clock(options, scenario) if options.realtime else None

    with (
        _feeds.opened(options, scenario.names) as feed,
        recording_to(out, cli.warn) as destination,
        contextlib.ExitStack() as stack,
    ):
        fleet = stack.enter_context(_links.open_fleet(options, scenario.names, law))
        watchers = [_progress_bar(stack, scenario.ticks)] if sys.stderr.isatty() else []
        if feed:
            watchers.append(feed.add)
        live_commands = _live.attach(options, scenario, destination, stack, watchers)
        summary = flight.fly(
            scenario,
            fleet,
            out=destination.path,
            overwrite=options.force,
            record_every=options.record_every,
            warnings=warnings,
            warn=cli.warn,
            watchers=watchers,
            pacer=clock,
            live_commands=live_commands,
            law=law,
            keys=keys,
            rejoin=options.rejoin,
            on_failure=_law.show_traceback,
        )
        if not summary.stopped:
            destination.complete()
        stack.close()  # the links, before the feed's backlog is waited for
        _print_summary(summary, scenario, clock, destination.path, as_json=options.json)
        if feed and summary.stopped != flight.INTERRUPTED:
            _feeds.finish(feed)

    if summary.stopped == flight.INTERRUPTED:
        return cli.INTERRUPTED
    if summary.stopped:
        print(f"error: {summary.stopped}", file=sys.stderr)
    return cli.SUCCESS if summary.passed else cli.FAILED


def _print_summary(
    summary: Summary, scenario: Scenario, clock: WallClock | None, out: Path, *, as_json: bool
) -> None:
    from dataclasses import asdict

    from flockstep.ground.flight.summary_text import describe, troubles
    from flockstep.sim.missions.user import dictionary_with

    if as_json:
        timing = {"realtime": asdict(clock.timing())} if clock else {}
        print(json.dumps({**summary.to_json(), **timing, "recording": str(out)}, indent=2))
        return
    print(describe(summary))
    if clock:
        print(_describe_timing(clock.timing()))
    if events := troubles(summary, dictionary_with(scenario.user_law)):
        print(f"Events to look into with `flockstep inspect`: {events}")
    print(f"Recorded in {out}")


def _wall_clock(options: argparse.Namespace, scenario: Scenario) -> WallClock:
    from flockstep.hil.realtime import WallClock, check_baud_rates
    from flockstep.hil.targets import assign

    period_s = scenario.step_s / options.realtime
    check_baud_rates(scenario, assign(options.on, scenario.names), period_s)
    return WallClock(period_s)


def _describe_timing(timing: Timing) -> str:
    return (
        f"Real time: a tick every {timing.period_s:g} s, {timing.missed_deadlines:,} missed "
        f"deadlines, jitter {timing.mean_jitter_s * 1e3:.2f} ms on average and "
        f"{timing.max_jitter_s * 1e3:.2f} ms at most"
    )


def _recording_path(options: argparse.Namespace, name: str) -> Path:
    if options.out is not None:
        out: Path = options.out
        check_folder(out)
        check_output(out, overwrite=options.force, scenario=options.scenario)
        return out
    stem = plain_stem(name) or "flight"
    if WINDOWS_DEVICE.fullmatch(stem):
        stem += "-flight"
    suffixes = itertools.chain([""], (f"-{n}" for n in itertools.count(2)))
    paths = (Path(f"{stem}{suffix}.mcap") for suffix in suffixes)
    out = next(path for path in paths if options.force or not os.path.lexists(path))
    check_output(out, overwrite=options.force, scenario=options.scenario)
    return out


def _progress_bar(stack: contextlib.ExitStack, ticks: int) -> Watcher:
    from tqdm import tqdm

    from flockstep.hil.lockstep import Block
    from flockstep.hil.uplinks import Uplink

    bar = stack.enter_context(tqdm(total=ticks, unit=" ticks", leave=False))

    def advance(step_result: Uplink | Block) -> None:
        if isinstance(step_result, Block):
            bar.update(step_result.ticks)

    return advance
