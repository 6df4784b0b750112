"""Time and memory of the commands that read a recording, on a million spacecraft-ticks."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from processes import FLOCKSTEP, peak_mb

TICKS = 100_000  # of the swarm's ten spacecraft
MAX_S, MAX_MB = 1.0, 500.0  # for `inspect`


def measure(*arguments: str) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and peak resident megabytes of one command, start-up included."""
    began_s = time.perf_counter()
    command = [*FLOCKSTEP, *arguments]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    _, status, usage = os.wait4(child.pid, 0)
    wall_s = time.perf_counter() - began_s
    if status:
        raise SystemExit(f"{' '.join(arguments)} failed: {child.communicate()[1].decode()}")
    cpu_s = usage.ru_utime + usage.ru_stime
    return wall_s, cpu_s, peak_mb(usage)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="the best time is reported")
    repeats = parser.parse_args().repeats

    def report(title: str, *arguments: str) -> tuple[float, float]:
        wall_s, cpu_s, size_mb = min(measure(*arguments) for _ in range(repeats))
        print(f"{title:40}{wall_s:6.2f} s ({cpu_s:.2f} s of CPU){size_mb:6.0f} MB", flush=True)
        return wall_s, size_mb

    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "long.mcap")
        longer = ("--set", f"duration_s={TICKS * 25}", "--set", "requirements={}")
        *_, run_mb = measure("run", "swarm", *longer, "--out", path)
        size = Path(path).stat().st_size
        print(f"{size / 1e6:.0f} MB recorded, by a run that took {run_mb:.0f} MB of memory")
        wall_s, size_mb = report("inspect", "inspect", path)
        window = ("--spacecraft", "sc3", "--from", "2e6", "--to", "2.01e6")
        report("inspect, 400 ticks of a channel", "inspect", path, "--channel", "status", *window)
        report("replay", "replay", path)
        os.truncate(path, size - size // 1000)
        report("inspect, cut before its summary", "inspect", path)
    is_met = wall_s < MAX_S and size_mb < MAX_MB
    print(f"inspect in under {MAX_S:g} s and {MAX_MB:g} MB: {'met' if is_met else 'MISSED'}")
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(main())
