"""The dashboard on a million spacecraft-ticks, and what a frozen viewer costs the flight.

The clock runs from the start of `flockstep view` to the first picture, in a headless Chromium that
is already open. With `--picture FILE` it takes the README's picture instead.
"""

import argparse
import contextlib
import io
import json
import os
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image, ImageOps
from playwright.sync_api import sync_playwright
from processes import FLOCKSTEP, peak_mb

from flockstep.ground.live.registry import flight_recorded_in

RUNS = 3
MAX_S, MAX_MB = 3.0, 500.0
MILLION = ("--set", "duration_s=2500000")  # 100,000 ticks of the swarm's ten spacecraft
FLAGS = "--disable-gpu --disable-quic --disable-background-networking --disable-component-update"


def start(*arguments):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    return subprocess.Popen([*FLOCKSTEP, *arguments], text=True, **pipes)


def fly(recording, *arguments):
    return start("run", "swarm", *arguments, "--out", recording, "--force", "--json")


@contextlib.contextmanager
def viewing(recording):
    with start("view", recording) as server:
        try:
            yield server, server.stdout.readline().strip()
        finally:
            server.kill()


def measure_flights(recording):
    alone = json.loads(fly(recording, *MILLION).communicate()[0])
    with fly(recording, *MILLION, "--listen") as run:
        while run.poll() is None and not flight_recorded_in(recording):
            time.sleep(0.01)
        with viewing(recording) as (server, _):
            time.sleep(1)  # for it to subscribe
            server.send_signal(signal.SIGSTOP)
            watched = json.loads(run.communicate()[0])
    assert watched["output_digest"] == alone["output_digest"]
    return {"flight alone, s": alone["wall_s"], "flight with a frozen viewer, s": watched["wall_s"]}


def measure_page(page, recording):
    figures, began_s = {}, time.perf_counter()
    with viewing(recording) as (server, url):
        page.goto(url, wait_until="commit")
        page.wait_for_selector("body[data-stage]")
        figures["first picture, s"] = time.perf_counter() - began_s
        page.wait_for_selector("body[data-stage=complete]")
        figures["with the broadcasts and a channel, s"] = time.perf_counter() - began_s
        server.terminate()
        usage = os.wait4(server.pid, 0)[2]
        figures["server's CPU time, s"] = usage.ru_utime + usage.ru_stime
        figures["server's peak memory, MB"] = peak_mb(usage)
    heap = page.context.new_cdp_session(page).send("Runtime.getHeapUsage")
    figures["page's JavaScript heap, MB"] = heap["totalSize"] / 1e6
    return figures


def take_picture(page, recording, path):
    fly(recording).communicate()
    with viewing(recording) as (_, url):
        page.goto(url)
        page.wait_for_selector("body[data-stage=complete]")
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    ImageOps.posterize(picture, 7).save(path, optimize=True)  # the last bit is only dithering


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", type=Path, metavar="FILE")
    picture = parser.parse_args().picture
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        recording, runs = Path(folder, "swarm.mcap"), []
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=FLAGS.split()
        )
        for _ in range(RUNS):
            with browser.new_page(viewport={"width": 1600, "height": 1000}) as page:
                page.set_default_timeout(120_000)
                if picture:
                    take_picture(page, recording, picture)
                    return 0
                runs.append(measure_flights(recording) | measure_page(page, recording))
    medians = {name: statistics.median(run[name] for run in runs) for name in runs[0]}
    for name, value in medians.items():
        print(f"{name:40}{value:8.2f}")
    memory_mb = sum(value for name, value in medians.items() if name.endswith("MB"))
    is_met = medians["first picture, s"] < MAX_S and memory_mb < MAX_MB
    print(f"first picture in under {MAX_S:g} s and {MAX_MB:g} MB: {'met' if is_met else 'MISSED'}")
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(main())
