"""How long `flockstep navigate` takes over three hours at 1 s, from simulated files.

    python -m benchmarks.navigation.file_speed FOLDER

The files are written into the folder, unless it has them already.
"""

from __future__ import annotations

import sys
from pathlib import Path

from benchmarks.navigation.real_data import navigate
from tests.ground.gnss import receivers

DURATION_S = 10_800
NAMES = ["first.rnx", "second.rnx"]


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "orbits.sp3").write_text(receivers.sp3(range(-4500, DURATION_S + 4500, 900)))
    for seed, name in enumerate(NAMES):
        if not (folder / name).exists():
            path = receivers.in_orbit(DURATION_S + 1, ahead_m=1000 * seed)
            epochs = receivers.observe(path, range(DURATION_S), lowest_deg=3, seed=seed)
            (folder / name).write_text(receivers.rinex(epochs))
    for files in (NAMES[:1], NAMES):
        print(
            f"  {' and '.join(files)}: {navigate(folder, files, ['orbits.sp3'])[1]:.2f} s",
            flush=True,
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
