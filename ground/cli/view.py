"""`flockstep view`."""

from __future__ import annotations

import argparse
import contextlib
import sys
from pathlib import Path

from flockstep.ground import cli


def register(commands: cli.Commands) -> None:
    parser = commands.add_parser("view", help="open the dashboard, for a recording or live")
    parser.add_argument(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE",
        help="the recording (default: join the running flight)",
    )
    parser.add_argument(
        "--port", type=int, default=0, metavar="N", help="on 127.0.0.1 (default: a free one)"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from flockstep.ground.live import registry
    from flockstep.ground.view import address
    from flockstep.ground.view.server import Dashboard

    if options.file is None:
        card = registry.find_flight(None, "by its recording")
        path = Path(card.recording)
    else:
        path = options.file
    flight = registry.flight_recorded_in(path)
    with (
        address.listening_socket(options.port) as listener,
        Dashboard(listener, path, flight) as dashboard,
    ):
        url = address.with_token(address.url_of(listener), flight.token if flight else None)
        with contextlib.suppress(KeyboardInterrupt):  # the usual way to end
            print(url, flush=True)
            print(f"Showing {path} until Ctrl-C", file=sys.stderr)
            if not options.no_browser and sys.stderr.isatty():
                address.open_in_browser(url)
            dashboard.serve_forever()
    return cli.SUCCESS
