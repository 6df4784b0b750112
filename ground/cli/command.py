"""`flockstep command`."""

from __future__ import annotations

import argparse
import json
from pathlib import Path
from typing import Any

from flockstep.errors import InputError
from flockstep.ground import cli


def register(commands: cli.Commands) -> None:
    parser = commands.add_parser("command", help="send a telecommand to a running formation")
    parser.add_argument("name", nargs="?", metavar="NAME", help="leave it out to list them")
    parser.add_argument(
        "assignments",
        nargs="*",
        metavar="KEY=VALUE",
        help="its arguments, as in subject=sc4 slot.dlambda_m=200",
    )
    parser.add_argument(
        "--to",
        action="append",
        default=[],
        metavar="SPACECRAFT",
        help="who gets it; may be repeated (default: all)",
    )
    parser.add_argument(
        "--execute",
        dest="execute_at",
        metavar="TIME",
        help="store it on board until this time, in seconds of the flight or in UTC",
    )
    parser.add_argument("--file", type=Path, metavar="TOML", help="arguments from a file")
    parser.add_argument(
        "--flight", type=Path, metavar="FILE", help="the flight's recording, if several are running"
    )
    parser.add_argument("--json", action="store_true", help="print the answers as JSON")
    parser.set_defaults(execute=execute)
    _take_assignments_anywhere(parser)


def _take_assignments_anywhere(parser: argparse.ArgumentParser) -> None:
    """Left alone, argparse refuses those that follow a flag, as in `set_gain --to sc1 gain=2`."""
    parse = parser.parse_known_args

    def parse_all(*arguments: Any) -> tuple[argparse.Namespace, list[str]]:
        options, rest = parse(*arguments)
        options.assignments = [*options.assignments, *(w for w in rest if not w.startswith("-"))]
        return options, [word for word in rest if word.startswith("-")]

    parser.parse_known_args = parse_all  # type: ignore[assignment, method-assign]


def execute(options: argparse.Namespace) -> int:
    if options.name is None:
        _list_commands(options.flight)
        return cli.SUCCESS

    import msgspec

    from flockstep.ground.live.client import arguments_from, send_command
    from flockstep.ground.live.registry import find_flight
    from flockstep.ground.live.station import AWAITING_CONTACT
    from flockstep.sim.scenario.text import read_toml

    try:
        table = read_toml(options.file) if options.file else {}
    except InputError as error:
        raise InputError(f"{options.file}: {error}") from None
    arguments = arguments_from(table, options.assignments)
    card = find_flight(options.flight, "with --flight")
    receipt = send_command(card, options.name, options.to, arguments, options.execute_at)

    if options.json:
        print(json.dumps(msgspec.to_builtins(receipt), indent=2))
    else:
        stored = "" if receipt.execute_s is None else f", to run at {receipt.execute_s:,.10g} s"
        print(f"{options.name} at {receipt.time_s:,.10g} s{stored}")
        verdicts = {
            "accepted": "stored by" if stored else "accepted by",
            AWAITING_CONTACT: "waits for a contact with",
            "no_contact": "not sent, since its time has come, and there is no contact with",
        }
        for reason in dict.fromkeys(receipt.reasons.values()):
            who = ", ".join(name for name, given in receipt.reasons.items() if given == reason)
            print(verdicts.get(reason, f"rejected ({reason.replace('_', ' ')}) by"), who)
    is_on_its_way = set(receipt.reasons.values()) <= {"accepted", AWAITING_CONTACT}
    return cli.SUCCESS if is_on_its_way else cli.FAILED


def _list_commands(recording: Path | None) -> None:
    """With those of a user's law, if that is what the running flight flies."""
    from flockstep.ground.live.catalogue import command_forms
    from flockstep.ground.live.registry import find_flight
    from flockstep.ground.recording.reader import Recording
    from flockstep.onboard.dictionary import installed_dictionary

    try:
        card = find_flight(recording, "with --flight")
        dictionary = Recording(card.draft or card.recording).codec.dictionary
    except InputError:
        if recording is not None:
            raise
        dictionary = installed_dictionary()
    for form in command_forms(dictionary):
        keys = [f"{argument.key}=" for argument in form.arguments]
        print(form.name, *keys, *(["--file TOML"] if form.example_toml else []))
        print(f"    {form.doc}" + (f" Law {form.law} only." if form.law else ""))
