"""The rate of each link, with one spacecraft of `swarm` on it. The table of docs/links.md."""

from __future__ import annotations

import argparse

import numpy as np

import flockstep

TICKS = {"cffi": 2400, "zmq": 2400, "micropython": 400, "qemu": 200, "qemu-m7": 200}
STEP_S = 25


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=list(TICKS), metavar="TARGET")
    print("| Target | Ticks a second | Median round trip, ms |\n|---|---|---|")
    for target in parser.parse_args().targets:
        changes = {"duration_s": STEP_S * TICKS.get(target, 200), "step_s": STEP_S}
        flight = flockstep.run("swarm", changes=changes, on=f"sc1={target}")
        trips_us = flight.telemetry("link_health")["round_trip_us"]
        trip = f"{np.median(trips_us) / 1e3:.2f}" if len(trips_us) else "-"
        print(f"| `{target}` | {flight.summary.ticks / flight.summary.wall_s:,.0f} | {trip} |")


if __name__ == "__main__":
    main()
