"""Speed and memory under the real forces, as whole processes; against satkit if it is installed.

uv run --extra satkit python benchmarks/real_world.py [--repeats N]
"""

import argparse
import importlib.util
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from real_world_case import AREAS_M2, DEGREE, DRAG_COEFFICIENT, DURATION_S, EPOCH, MASS_KG, STEP_S
from speed import HEADING, compare, flockstep_command, with_variants

import flockstep

PEER = [sys.executable, str(Path(__file__).with_name("satkit_peer.py"))]


def scenario(**keys):
    """Nested helices, each 100 m from its slot. All hear all."""
    fleet = [
        {
            "name": f"sc{n}",
            "mass_kg": MASS_KG,
            "drag_area_m2": area_m2,
            "drag_coefficient": DRAG_COEFFICIENT,
            "slot": {"dey_m": 200.0 * (n - 4.5), "diy_m": 200.0 * (n - 4.5)},
            "start_offset": {"dlambda_m": 100.0 * (-1) ** n},
        }
        for n, area_m2 in enumerate(AREAS_M2)
    ]
    return {
        "epoch": EPOCH,
        "step_s": STEP_S,
        "duration_s": DURATION_S,
        "body": {"degree": DEGREE, "order": DEGREE},
        "forces": {"sun": True, "moon": True},
        "drag": {"model": "nrlmsise-00"},
        "reference": {"a_m": 6878e3, "e": 0.001, "i_deg": 97.4},
        "spacecraft": fleet,
        **keys,
    }


def satkit_command(folder):
    truth = flockstep.run(scenario(duration_s=STEP_S)).truth()
    np.save(folder / "starts.npy", np.hstack([truth.position_m[0], truth.velocity_m_s[0]]))
    command = [*PEER, str(folder / "starts.npy")]
    found = json.loads(subprocess.check_output(command))
    for time_s, integrator, setting, miss_m in found:
        print(f"satkit {integrator} at {setting:.2g}: {1000 * miss_m:.2f} mm off, {time_s:.2f} s")
    return [*command, *map(str, found[0][1:3])]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    has_peer = importlib.util.find_spec("satkit") is not None
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        commands = {"satkit, open loop": satkit_command(folder)} if has_peer else {}
        commands |= with_variants("flockstep", flockstep_command(scenario(), folder / "plain.toml"))
        full = scenario(control={"navigation_filter": True})
        commands["flockstep, with the filters"] = flockstep_command(full, folder / "full.toml")
        drift = scenario(control={"law": "none"})
        commands["flockstep, open loop"] = flockstep_command(drift, folder / "drift.toml")
        print(HEADING)
        compare(commands, len(AREAS_M2), repeats)
    if not has_peer:
        print("satkit is not installed: add --extra satkit")


if __name__ == "__main__":
    main()
