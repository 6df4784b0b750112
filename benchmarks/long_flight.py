"""A year of a pair at 30 s ticks: flown, inspected, reported and opened in the dashboard.

It is recorded whole, and then thinned. Memory is flat if a tenth of the year takes nearly as much.
"""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from dashboard import FLAGS, RUNS, measure_page
from playwright.sync_api import sync_playwright

from ground import measure

YEAR = str(Path(__file__).with_name("year.toml"))
RECORD_EVERY = 20
MAX_S, MAX_GROWTH = 5.0, 1.1


def report(title, *arguments):
    wall_s, cpu_s, size_mb = measure(*arguments)
    print(f"  {title:38}{wall_s:8.2f} s ({cpu_s:.2f} s of CPU){size_mb:6.0f} MB", flush=True)
    return size_mb


def measure_recording(browser, path, every):
    print(f"--record-every {every}")
    run = ("run", YEAR, "--record-every", str(every), "--out", str(path), "--force")
    tenth_mb = report("run, a tenth of the year", *run, "--set", "duration_s=3155760")
    year_mb = report("run", *run)
    print(f"  {'the recording, MB':38}{path.stat().st_size / 1e6:8.0f}")
    report("inspect", "inspect", str(path))
    report("report", "report", str(path), "--force")
    runs = []
    for _ in range(RUNS):
        with browser.new_page(viewport={"width": 1600, "height": 1000}) as page:
            page.set_default_timeout(120_000)
            runs.append(measure_page(page, path))
    medians = {name: statistics.median(run[name] for run in runs) for name in runs[0]}
    for name, value in medians.items():
        print(f"  {name:38}{value:8.2f}", flush=True)
    return year_mb < MAX_GROWTH * tenth_mb and medians["first picture, s"] < MAX_S


def main():
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=FLAGS.split()
        )
        path = Path(folder, "year.mcap")
        results = [measure_recording(browser, path, every) for every in (1, RECORD_EVERY)]
    verdict = "met" if all(results) else "MISSED"
    print(f"flat memory, and a first picture in under {MAX_S:g} s: {verdict}")
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
