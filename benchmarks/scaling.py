"""`swarm-200` at 20 and at 200 spacecraft, each with eight neighbours, for a day at 30 s ticks.

Each flight is a whole process, and is recorded. The dashboard's clock runs from the start of
`flockstep view` to the first picture, in a headless Chromium that is already open.
"""

import argparse
import json
import os
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from dashboard import FLAGS, measure_page, start
from playwright.sync_api import sync_playwright
from processes import peak_mb

DAY_S, FEW, MANY = 86_400, 20, 200
MAX_FALL, MAX_FLIGHT_S, MAX_MB, MAX_OPENING_S = 0.3, 20.0, 500.0, 5.0


def measure_flight(count: int, recording: Path) -> dict[str, float]:
    changes = f"spacecraft.sc.count={count}", f"duration_s={DAY_S}", "requirements={}"
    options = [word for change in changes for word in ("--set", change)]
    began_s = time.perf_counter()
    with start("run", "swarm-200", *options, "--out", recording, "--force", "--json") as run:
        summary = json.loads(run.stdout.read())
        usage = os.wait4(run.pid, 0)[2]
    assert summary["passed"]
    return {
        "spacecraft-steps a second": count * summary["ticks"] / summary["wall_s"],
        "whole process, s": time.perf_counter() - began_s,
        "its CPU time, s": usage.ru_utime + usage.ru_stime,
        "its peak memory, MB": peak_mb(usage),
        "recording, MB": recording.stat().st_size / 1e6,
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    runs: dict[int, list[dict[str, float]]] = {FEW: [], MANY: []}
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        recording = Path(folder, "swarm.mcap")
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=FLAGS.split()
        )
        for count in (FEW, MANY) * repeats:
            figures = measure_flight(count, recording)
            with browser.new_page(viewport={"width": 1600, "height": 1000}) as page:
                page.set_default_timeout(120_000)
                runs[count].append(figures | measure_page(page, recording))
    few, many = (
        {name: statistics.median(run[name] for run in each) for name in each[0]}
        for each in runs.values()
    )
    print(f"{'spacecraft':40}{FEW:12}{MANY:12}")
    for name in few:
        print(f"{name:40}{few[name]:12,.1f}{many[name]:12,.1f}")
    fall = 1 - many["spacecraft-steps a second"] / few["spacecraft-steps a second"]
    targets = {
        f"the rate falls by under {MAX_FALL:.0%} ({fall:.0%})": fall < MAX_FALL,
        f"the day takes under {MAX_FLIGHT_S:g} s": many["whole process, s"] < MAX_FLIGHT_S,
        f"and under {MAX_MB:g} MB": many["its peak memory, MB"] < MAX_MB,
        f"it opens in under {MAX_OPENING_S:g} s": many["first picture, s"] < MAX_OPENING_S,
    }
    for target, is_met in targets.items():
        print(f"{target}: {'met' if is_met else 'MISSED'}")
    return int(not all(targets.values()))


if __name__ == "__main__":
    sys.exit(main())
