"""`flockstep navigate` on real receivers' files, against independent results (docs/navigate.md).

    python benchmarks/navigation/real_data.py FOLDER

The folder must hold the files that are named below. The status is 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

GRACE, GRACE_ORBITS = ["GRCB2080.10D.gz"], ["COD15941.EPH.gz", "COD15942.EPH.gz"]
GRACE_PRECISE = "grace_b_precise.csv"  # gps_time, x_m, y_m and z_m, of the centre of mass
PAIR, PAIR_ORBITS = ["3034078M1.21O.gz", "SEPT078M1.21O.gz"], ["SEPT078M.21P.gz"]
PAIR_EPOCHS = 60
SURVEYED_M = np.array(
    [[-3959400.631, 3385704.533, 3667523.111], [-3962108.673, 3381309.574, 3668678.638]]
)
SETTLING = np.timedelta64(30, "m")

Rows = list[dict[str, str]]


def read(path: Path) -> Rows:
    with path.open() as file:
        return list(csv.DictReader(file))


def navigate(
    folder: Path, files: list[str], orbits: list[str], *options: str
) -> tuple[Rows, float]:
    """The track, and the seconds that the whole command took."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "track.csv")
        command = [sys.executable, "-m", "flockstep", "navigate", *files, "--orbits", *orbits]
        began_s = time.perf_counter()
        subprocess.run([*command, "--out", str(out), *options], cwd=folder, check=True)
        elapsed_s = time.perf_counter() - began_s
        return read(out), elapsed_s


def vectors(rows: Rows, prefix: str = "") -> np.ndarray:
    return np.array([[float(row[f"{prefix}{axis}_m"]) for axis in "xyz"] for row in rows])


def report(what: str, value: float, unit: str, is_met: bool | None = None) -> bool:
    verdict = {None: "", True: "met", False: "MISSED"}[is_met]
    print(f"  {what:52}{value:9.3f} {unit:3}{verdict}".rstrip())
    return is_met is not False


def grace(folder: Path) -> bool:
    track, elapsed_s = navigate(folder, GRACE, GRACE_ORBITS)
    precise = read(folder / GRACE_PRECISE)
    times, true_times = (np.array([r["gps_time"] for r in t], "M8[ms]") for t in (track, precise))
    shared, ours, theirs = np.intersect1d(times, true_times, return_indices=True)
    is_settled = shared >= true_times[0] + SETTLING
    true_m = vectors(precise)[theirs][is_settled]
    errors_m = vectors(track)[ours][is_settled] - true_m
    sizes_m = np.linalg.norm(errors_m, axis=1)
    rms_m = float(np.sqrt(np.mean(sizes_m**2)))
    radial_m = np.vecdot(errors_m, true_m) / np.linalg.norm(true_m, axis=1)
    return all(
        [
            report(
                f"RMS error over {len(sizes_m)} epochs, after half an hour", rms_m, "m", rms_m <= 1
            ),
            report("worst error", sizes_m.max(), "m"),
            report("mean radial error, with the antenna's height in it", radial_m.mean(), "m"),
            report("time", elapsed_s, "s", elapsed_s < 5),
        ]
    )


def ground_pair(folder: Path) -> bool:
    track, elapsed_s = navigate(folder, PAIR, PAIR_ORBITS, "--ground")
    fixed = [row for row in track if row["is_fixed"] == "1"]
    percent = 100 * len(fixed) / PAIR_EPOCHS
    if not fixed:
        return report("epochs fixed", percent, "%", False)
    errors_mm = 1000 * np.linalg.norm(vectors(fixed, "d") - np.diff(SURVEYED_M, axis=0), axis=1)
    worst_mm = float(errors_mm.max())
    return all(
        [
            report("epochs fixed", percent, "%", percent >= 90),
            report("RMS error of the fixed baseline", np.sqrt(np.mean(errors_mm**2)), "mm"),
            report("worst error of the fixed baseline", worst_mm, "mm", worst_mm <= 30),
            report("time", elapsed_s, "s"),
        ]
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    folder = parser.parse_args().folder
    needed = [*GRACE, *GRACE_ORBITS, GRACE_PRECISE, *PAIR, *PAIR_ORBITS]
    if missing := [name for name in needed if not (folder / name).is_file()]:
        parser.error(f"{folder} lacks {', '.join(missing)}")
    sys.stdout.reconfigure(line_buffering=True)
    return int(not all([grace(folder), ground_pair(folder)]))


if __name__ == "__main__":
    sys.exit(main())
