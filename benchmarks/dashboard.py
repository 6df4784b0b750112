"""The dashboard on a million spacecraft-ticks: python benchmarks/dashboard.py

The clock runs from the start of `flockstep view` to the first picture, in a headless Chromium that
is already open. With `--picture FILE` it takes the README's picture instead.
"""

import argparse
import contextlib
import io
import os
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import flockstep

RUNS = 3
SIZE = {"width": 1600, "height": 1000}
FLAGS = "--disable-gpu --disable-quic --disable-background-networking --disable-component-update"


@contextlib.contextmanager
def viewing(recording, figures):
    command = [sys.executable, "-m", "flockstep", "view", "--no-browser", recording]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield server.stdout.readline().decode().strip()
        finally:
            server.send_signal(signal.SIGINT)
            usage = os.wait4(server.pid, 0)[2]
    figures["server's peak memory, MB"] = usage.ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def measure(page, recording):
    figures, began_s = {}, time.perf_counter()
    with viewing(recording, figures) as url:
        page.goto(url, wait_until="commit")
        page.wait_for_selector("body[data-stage]")
        figures["first picture, s"] = time.perf_counter() - began_s
        page.wait_for_selector("body[data-stage=complete]")
        figures["with the broadcasts and a channel, s"] = time.perf_counter() - began_s
        heap = page.context.new_cdp_session(page).send("Runtime.getHeapUsage")
        figures["page's JavaScript heap, MB"] = heap["totalSize"] / 1e6
    return figures


def take_picture(page, recording, path):
    with viewing(recording, {}) as url:
        page.goto(url)
        page.wait_for_selector("body[data-stage=complete]")
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.save(path, optimize=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", type=Path, metavar="FILE")
    picture = parser.parse_args().picture
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        recording = Path(folder, "swarm.mcap")
        flockstep.run("swarm", changes={} if picture else {"duration_s": 2_500_000}, out=recording)
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=[*FLAGS.split(), "--disable-lcd-text"]
        )
        runs = []
        for _ in range(1 if picture else RUNS):
            with browser.new_page(viewport=SIZE) as page:
                page.set_default_timeout(120_000)
                if picture:
                    return take_picture(page, recording, picture)
                runs.append(measure(page, recording))
        print(f"{recording.stat().st_size / 1e6:.0f} MB recorded; the median of {RUNS} runs:")
        for name in runs[0]:
            print(f"{statistics.median(run[name] for run in runs):8.2f}  {name}")
    return None


if __name__ == "__main__":
    main()
