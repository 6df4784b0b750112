"""The camera and the rangefinder in flight: their noise, and their wild readings."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from flockstep.sim._kernel import ffi, lib
from flockstep.sim.kernel.arrays import Floats, pointer
from flockstep.sim.missions.mission import Mission
from flockstep.sim.missions.sightings import followed
from flockstep.sim.scenario.faults import TimedFault
from flockstep.sim.scenario.randomness import stream
from flockstep.sim.vehicle.sensors import wild_errors

_NOBODY = 255


class Sightings:
    """Fills their part of the kernel's input. `Sensors` says when they are silent or stuck."""

    def __init__(self, mission: Mission, faults: Sequence[TimedFault], io: Any) -> None:
        scenario, size = mission.scenario, mission.fleet_size
        camera, rangefinder = scenario.camera, scenario.rangefinder
        self._model = model = ffi.new("sighting_model *") if scenario.has_sightings else None
        if model is None:
            return
        self._followed = np.full((size, lib.MAX_FOLLOWED), _NOBODY, np.uint8)
        for index, row in enumerate(self._followed):
            targets = followed(mission, index)
            row[: len(targets)] = targets
        self._last_readings = np.zeros((size, lib.MAX_FOLLOWED, 4))
        self._sigmas = np.zeros(5)
        self._errors: Floats | None = None
        self._random = stream(scenario.seed, "sightings")
        self._wild = {
            timed.number: [
                stream(scenario.seed, f"{use} {timed.number}") for use in ("seen", "hit")
            ]
            for timed in faults
            if timed.fault.kind == "sensor-wild" and timed.fault.sensor == "relative"
        }
        model.followed, model.last_readings = pointer(self._followed), pointer(self._last_readings)
        model.camera_range_m = camera.max_range_m if camera else -1.0
        model.rangefinder_range_m = rangefinder.max_range_m if rangefinder else -1.0
        if camera:
            limb_deg = camera.limb_exclusion_deg
            self._sigmas[:3] = camera.noise_rad
            model.has_sun = scenario.epoch is not None
            model.sun_exclusion_rad = math.radians(camera.sun_exclusion_deg)
            model.limb_exclusion_rad = -1.0 if limb_deg is None else math.radians(limb_deg)
            model.half_angle_rad = math.radians((camera.field_of_view_deg or 360.0) / 2)
            model.boresight = camera.unit_boresight
        if rangefinder:
            self._sigmas[3:] = rangefinder.noise_m, rangefinder.noise_fraction
        io.sightings = model

    def begin_block(self, rows: int, active: Sequence[TimedFault]) -> None:
        if self._model is None:
            return
        shape = (rows, *self._followed.shape)
        self._errors = errors = np.zeros((*shape, lib.SIGHTING_ERRORS))
        is_used = self._followed != _NOBODY
        draws = self._random.standard_normal((rows, int(is_used.sum()), len(self._sigmas)))
        errors[:, is_used, :5] = self._sigmas * draws
        for timed in active:
            if timed.number in self._wild:
                wild_m = wild_errors(timed, rows, *self._wild[timed.number])[:, None, :3]
                errors[:, timed.spacecraft, :, 5:] += wild_m
        self._model.errors = pointer(errors)
