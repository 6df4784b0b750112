"""The GPS receivers' biases, noise, cycle slips and outliers, for `gnss_receiver.c`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from flockstep.sim._kernel import ffi, lib
from flockstep.sim.environment.gps import Constellation, fill_ionosphere
from flockstep.sim.kernel.arrays import Floats, pointer
from flockstep.sim.missions.gnss import carrier_partners
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.faults import WILD_SIZE_M, TimedFault
from flockstep.sim.scenario.model import nanoseconds
from flockstep.sim.scenario.randomness import stream

_MAX_CLOCK_BIAS_S = 400e-9
_L2_CODE_BIAS_M = 1.5
_WILD_CHANNEL_SHARE = 1 / 3
_NORMALS, _SLIP_DRAWS = (ffi.sizeof(name) // 8 for name in ("gnss_draws", "slip_draws"))


class GnssReceivers:
    """Draws for the epochs of a block, and for no other tick."""

    def __init__(self, mission: Mission, faults: Sequence[TimedFault], io: Any) -> None:
        self._scenario = scenario = mission.scenario
        gnss, seed = scenario.gnss, scenario.seed
        assert gnss is not None
        io.gnss = self._model = model = ffi.new("gnss_model *")
        self._constellation = Constellation(scenario, gnss.ephemeris_error_m, model.constellation)
        fill_ionosphere(scenario, gnss.ionosphere_tecu, model.plasma)
        model.frequencies = gnss.frequencies
        model.turns_with_body = gnss.antenna == "body"
        model.channels = min(gnss.channels, lib.GNSS_CHANNELS)
        model.white_m = gnss.code_noise_m, gnss.carrier_noise_m
        model.multipath_m = gnss.code_multipath_m, gnss.carrier_multipath_m
        interval_s = scenario.fix_interval_ticks * scenario.step_s
        model.slips_per_epoch = gnss.slips_per_hour * interval_s / 3600
        model.receivers = self._receivers = ffi.new("gnss_receiver[]", mission.fleet_size)
        biases = stream(seed, "receiver biases")
        for index, receiver in enumerate(self._receivers):
            receiver.clock_bias_s = biases.uniform(-_MAX_CLOCK_BIAS_S, _MAX_CLOCK_BIAS_S)
            receiver.phase_bias_cycles = biases.random(2).tolist()
            receiver.l2_code_bias_m = biases.normal(0.0, _L2_CODE_BIAS_M)
            receiver.partner_mask = sum(1 << n for n in carrier_partners(mission, index))
        self._noise, self._slipping = stream(seed, "gnss noise"), stream(seed, "cycle slips")
        self._wild = {
            timed.number: (
                stream(seed, f"code {timed.number}"),
                stream(seed, f"channels {timed.number}"),
            )
            for timed in faults
            if timed.fault.kind == "sensor-wild" and timed.fault.sensor in (None, "fix", "gnss")
        }

    def begin_block(self, first_tick: int, rows: int, active: Sequence[TimedFault]) -> None:
        scenario, model = self._scenario, self._model
        ticks = (first_tick, first_tick + rows)
        model.first_epoch, end = (-(-tick // scenario.fix_interval_ticks) for tick in ticks)
        shape = (end - model.first_epoch, len(self._receivers))
        age_ns = nanoseconds(scenario.sensors.max_fix_age_s) + 1
        self._constellation.cover(
            ticks[0] * scenario.step_ns - age_ns, ticks[1] * scenario.step_ns + age_ns
        )
        self._draws = self._noise.standard_normal((*shape, _NORMALS))
        model.draws = ffi.cast("gnss_draws *", pointer(self._draws))
        if model.slips_per_epoch:
            self._slips = self._slipping.random((*shape, lib.GNSS_CHANNELS, _SLIP_DRAWS))
            model.slips = ffi.cast("slip_draws *", pointer(self._slips))
        wild = [timed for timed in active if timed.number in self._wild]
        self._wild_m = np.zeros((*shape, lib.GNSS_CHANNELS)) if wild else None
        for timed in wild:
            assert self._wild_m is not None
            self._wild_m[:, timed.spacecraft] += self._outliers_m(timed, shape[0])
        model.wild_m = pointer(self._wild_m)

    def _outliers_m(self, timed: TimedFault, epochs: int) -> Floats:
        how, where = self._wild[timed.number]
        share = 1.0 if timed.fault.fraction is None else timed.fault.fraction
        chances = where.random((epochs, 1 + lib.GNSS_CHANNELS))
        is_hit = (chances[:, :1] < share) & (chances[:, 1:] < _WILD_CHANNEL_SHARE)
        return np.where(is_hit, how.normal(0.0, timed.fault.size_m or WILD_SIZE_M, is_hit.shape), 0)
