"""The rate of each link, with one spacecraft of `swarm` on it. The tables of docs/links.md."""

from __future__ import annotations

import argparse
import contextlib
import sys
from pathlib import Path

import numpy as np

import flockstep

sys.path.append(str(Path(__file__).parent.parent))
from tests.hil.stand_ins import on_pty, paced_ports, python_board

TICKS = {
    "cffi": 2400,
    "zmq": 2400,
    "qemu": 2400,
    "qemu-m7": 2400,
    "micropython": 400,
    "qemu-uart": 100,
    "qemu-m7-uart": 100,
}
PACED_TICKS = {115_200: 50, 921_600: 400}  # by baud rate
PACED_BOARDS = (1, 3, 10)
STEP_S = 25


def measure(on: list[str], ticks: int) -> tuple[float, float]:
    """Ticks a second, configuration included, and the median round trip in ms (0 with no link)."""
    flight = flockstep.run("swarm", changes={"duration_s": STEP_S * ticks, "step_s": STEP_S}, on=on)
    trips_us = flight.telemetry("link_health")["round_trip_us"]
    trip_ms = float(np.median(trips_us)) / 1e3 if len(trips_us) else 0.0
    return flight.summary.ticks / flight.summary.wall_s, trip_ms


def print_paced_ports() -> None:
    print("\n| Baud | Boards | Ticks a second | Median round trip, ms |\n|---|---|---|---|")
    for baud, ticks in PACED_TICKS.items():
        for count in PACED_BOARDS:
            with contextlib.ExitStack() as stack:
                stack.enter_context(paced_ports())
                paths = [stack.enter_context(on_pty(python_board())) for _ in range(count)]
                on = [f"sc{n}=serial:{path}@{baud}" for n, path in enumerate(paths, 1)]
                rate, trip_ms = measure(on, ticks)
            print(f"| {baud} | {count} | {rate:.1f} | {trip_ms:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "targets", nargs="*", metavar="TARGET", help="default: all, and then paced serial ports"
    )
    targets = parser.parse_args().targets
    print("| Target | Ticks a second | Median round trip, ms |\n|---|---|---|")
    for target in targets or TICKS:
        rate, trip_ms = measure([f"sc1={target}"], TICKS.get(target, 200))
        print(f"| `{target}` | {rate:,.0f} | {f'{trip_ms:.2f}' if trip_ms else '-'} |", flush=True)
    if not targets:
        print_paced_ports()


if __name__ == "__main__":
    main()
