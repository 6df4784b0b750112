"""Speed, memory and start-up, as whole processes; against Basilisk if it is installed.

uv run --extra basilisk python benchmarks/speed.py [--repeats N] [--beside PYTHON]
"""

import argparse
import importlib.util
import json
import math
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import tomli_w
from formation_case import CHIEF, STEP_S, slot_of, ticks_in
from processes import FLOCKSTEP, peak_mb

PEER = [sys.executable, str(Path(__file__).with_name("basilisk_peer.py"))]
HEADING = f"{'':42} {'N':>3} {'sc-steps/s':>12} {'process s':>10} {'peak MB':>8}"
ANGLES = ("i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg")
NOISY = {
    "sensors": {"position_noise_m": 1.0, "velocity_noise_m_s": 0.002},
    "control": {"navigation_filter": True},
}
VARIANTS = {
    "flockstep, noisy and filtered": {"is_noisy": True},
    "flockstep, all hearing all": {"all_to_all": True},
    "flockstep, all hearing all, and noisy": {"all_to_all": True, "is_noisy": True},
}


def leader_and_followers(size, orbits, *, all_to_all=False, is_noisy=False):
    def slot(index, scale):
        _, de, *angles = (scale * value for value in slot_of(index, size))
        return {"de": de} | {f"d{k}": math.degrees(v) for k, v in zip(ANGLES, angles, strict=True)}

    followers = [
        {"name": f"sc{n}", "weight": 0, "slot": slot(n, 1), "start_offset": slot(n, -0.5)}
        for n in range(1, size)
    ]
    angles = dict(zip(ANGLES, map(math.degrees, CHIEF[2:]), strict=True))
    return {
        "step_s": STEP_S,
        "duration_s": ticks_in(orbits) * STEP_S,
        "reference": {"a_m": CHIEF[0], "e": CHIEF[1], **angles},
        "crosslink": {} if all_to_all else {"links": [["sc0", f["name"]] for f in followers]},
        "spacecraft": [{"name": "sc0"}, *followers],
        **(NOISY if is_noisy else {}),
    }


def larger_swarm(size):
    """The bundled swarm's spacecraft, repeated further out."""
    printed = subprocess.check_output([*FLOCKSTEP, "scenarios", "swarm"], text=True)
    scenario = tomllib.loads(printed)
    for n in range(10, size):
        slot = dict.fromkeys(("dey_m", "diy_m"), (-1) ** n * (150 + 300 * (n // 2)))
        scenario["spacecraft"].append(
            {**scenario["spacecraft"][n % 10], "name": f"x{n}", "slot": slot}
        )
    del scenario["requirements"]
    return scenario


def flockstep_command(scenario, path):
    path.write_text(tomli_w.dumps(scenario))
    return [*FLOCKSTEP, "run", path, "--json", "--out", path.with_name("flight.mcap")]


def with_variants(name, command, other_python=None):
    """The command, the same held to one core where that can be done, and another installation's."""
    commands = {name: command}
    if shutil.which("taskset"):
        core = str(min(os.sched_getaffinity(0)))
        commands["  on one core"] = ["taskset", "--cpu-list", core, *command]
    if other_python:
        commands["  the other installation"] = [other_python, "-P", *command[1:]]
    return commands


def measure(command):
    """The process's wall time, its peak memory in MB, and what it printed."""
    for recording in (part for part in command if str(part).endswith(".mcap")):
        recording.unlink(missing_ok=True)
    began_s = time.perf_counter()
    environment = {**os.environ, "MPLBACKEND": "Agg", "PYTHONDONTWRITEBYTECODE": ""}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return time.perf_counter() - began_s, peak_mb(usage), output


def compare(commands, size, repeats):
    """Run the commands in turn, and print each one's medians after one round to warm up."""
    rounds = [[measure(command) for command in commands.values()] for _ in range(repeats + 1)][1:]
    for name, runs in zip(commands, zip(*rounds, strict=True), strict=True):
        summaries = [json.loads(output) for _, _, output in runs]
        rate = statistics.median(size * one["ticks"] / one["wall_s"] for one in summaries)
        process_s, memory_mb = (statistics.median(run[n] for run in runs) for n in (0, 1))
        print(f"{name:42} {size:3} {rate:12,.0f} {process_s:10.2f} {memory_mb:8.0f}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--beside", metavar="PYTHON", help="one with another flockstep installed")
    options = parser.parse_args()
    repeats = options.repeats
    has_peer = importlib.util.find_spec("Basilisk") is not None
    print(HEADING)
    with tempfile.TemporaryDirectory() as name:
        star = Path(name) / "star.toml"
        for size in (3, 10):
            commands = {"Basilisk": [*PEER, str(size), "2"]} if has_peer else {}
            command = flockstep_command(leader_and_followers(size, 2), star)
            commands |= with_variants("flockstep", command)
            for n, (label, choices) in enumerate(VARIANTS.items()):
                scenario = leader_and_followers(size, 2, **choices)
                commands[label] = flockstep_command(scenario, star.with_stem(f"variant{n}"))
            compare(commands, size, repeats)
        longer = flockstep_command(leader_and_followers(10, 20), star)
        compare({"flockstep, ten times as long": longer}, 10, repeats)
        for size in (10, 32):
            command = flockstep_command(larger_swarm(size), star)
            compare(with_variants("swarm", command, options.beside), size, repeats)
    help_s = statistics.median(measure([*FLOCKSTEP, "--help"])[0] for _ in range(2 * repeats))
    print(f"flockstep --help: {help_s:.3f} s")
    if not has_peer:
        print("Basilisk is not installed: add --extra basilisk")


if __name__ == "__main__":
    main()
