"""satkit's side of real_world.py: the same ten starts, in open loop, with a state at each tick.

python benchmarks/satkit_peer.py STARTS.npy [INTEGRATOR SETTING]

With no integrator, it prints the quickest that is as accurate as flockstep instead.
"""

import json
import os
import sys
import tempfile
import time
from pathlib import Path

import astropy_iers_data
import numpy as np
import satkit_data
from real_world_case import AREAS_M2, DEGREE, DRAG_COEFFICIENT, DURATION_S, EPOCH, MASS_KG, STEP_S

TOLERANCES = [10.0**-n for n in np.arange(8, 14.5, 0.5).tolist()]
CHOICES = {"rkv98": TOLERANCES, "rkv87": TOLERANCES, "gauss_jackson8": [60, 45, 30, 20, 15, 10]}
ACCURACY_M = 0.001  # flockstep's integration error under gravity, Sun and Moon is 0.3 mm


def offline_satkit(folder):
    """With the data that its packages hold, and no download."""
    for path in (
        *(Path(satkit_data.__file__).parent / "data").iterdir(),
        astropy_iers_data.IERS_A_FILE,
    ):
        (folder / Path(path).name).symlink_to(path)
    os.environ |= {"SATKIT_OFFLINE": "1", "SATKIT_DATA": str(folder)}
    import satkit

    return satkit


def fly(satkit, state, area_m2, integrator, setting):
    """Tides and relativity are off, since flockstep has neither."""
    accuracy = (
        {"gj_step_seconds": setting}
        if integrator == "gauss_jackson8"
        else {"abs_error": setting, "rel_error": setting}
    )
    settings = satkit.propsettings(
        gravity_degree=DEGREE,
        tide_model=satkit.tidemodel.none,
        use_relativistic_correction=False,
        use_spaceweather=False,
        integrator=getattr(satkit.integrator, integrator),
        **accuracy,
    )
    start = satkit.time.from_rfc3339(f"{EPOCH}Z")
    properties = satkit.satproperties(cdaoverm=DRAG_COEFFICIENT * area_m2 / MASS_KG)
    path = satkit.propagate(
        state, start, duration_secs=DURATION_S, propsettings=settings, satproperties=properties
    )
    ticks_s = np.arange(0, DURATION_S + 1, STEP_S).tolist()
    return np.array(path.interp([start + satkit.duration(seconds=s) for s in ticks_s]))


def quickest(satkit, state):
    """Each integrator at its loosest setting that agrees with the tightest, without drag."""
    exact, found = fly(satkit, state, 0.0, "rkv98", TOLERANCES[-1]), []
    for integrator, settings in CHOICES.items():
        for setting in settings:
            miss_m = np.linalg.norm(
                (fly(satkit, state, 0.0, integrator, setting) - exact)[:, :3], axis=1
            ).max()
            if miss_m < ACCURACY_M:
                began_s = time.process_time()
                fly(satkit, state, AREAS_M2[0], integrator, setting)
                found.append((time.process_time() - began_s, integrator, setting, miss_m))
                break
    return sorted(found)


def main():
    starts, choice = np.load(sys.argv[1]), sys.argv[2:]
    with tempfile.TemporaryDirectory() as folder:
        satkit = offline_satkit(Path(folder))
        if not choice:
            print(json.dumps(quickest(satkit, starts[0])))
            return
        fly(satkit, starts[0], AREAS_M2[0], "rkv98", 1e-4)  # which loads its data
        began_s = time.perf_counter()
        for state, area_m2 in zip(starts, AREAS_M2, strict=True):
            fly(satkit, state, area_m2, choice[0], float(choice[1]))
        print(json.dumps({"ticks": DURATION_S / STEP_S, "wall_s": time.perf_counter() - began_s}))


if __name__ == "__main__":
    main()
