"""The instruction counts of docs/constraint.md, on the emulated Cortex-M4F."""

import itertools
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import tomli_w

from flockstep.sim.scenario.loading import read_values

CORNERS_M = list(itertools.product((-100.0, 100.0), repeat=3))


def distances(size: int, longest_gap: int) -> list[dict]:
    """From each corner of a cube to the next few."""
    return [
        {"between": [f"sc{i}", f"sc{j}"], "value_m": math.dist(CORNERS_M[i], CORNERS_M[j])}
        for i, j in itertools.combinations(range(size), 2)
        if j - i <= longest_gap
    ]


def write(path: Path, size: int, hold: list[dict]) -> Path:
    values = read_values("mars-pair") | {"name": path.stem, "requirements": {}}
    values["spacecraft"] = [
        {"name": f"sc{n}", "hill_position_m": CORNERS_M[n]} for n in range(size)
    ]
    values["control"]["constraint"]["hold"] = hold
    path.write_text(tomli_w.dumps(values))
    return path


def main() -> None:
    radii = [{"between": [f"sc{n}", f"sc{(n + 1) % 8}"], "kind": "radius"} for n in range(8)]
    wave = {"amplitude_m": 1.0, "period_s": 100.0}
    cases = {
        "eight-18": (8, distances(8, 3)),
        "eight-28": (8, distances(8, 7)),
        "eight-36-waves-in-conflict": (8, [one | wave for one in distances(8, 7) + radii]),
    }
    with tempfile.TemporaryDirectory() as folder:
        paths = [write(Path(folder, f"{name}.toml"), *case) for name, case in cases.items()]
        command = [sys.executable, "-m", "flockstep", "firmware", "budget", "--board", "stm32f405"]
        bundled = ["mars-pair", "mars-rhombus", "mars-pulsating"]
        subprocess.run([*command, "--set", "duration_s=20", *bundled, *paths], check=False)


if __name__ == "__main__":
    main()
