"""From the seconds of a flight that has an epoch to UTC."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from flockstep.sim.astro import time_scales
from flockstep.sim.astro.time_scales import Instants
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.scenario.model import Scenario

_MAX_TIME_S = 2e9  # beyond any flight, though a damaged packet may say so


@dataclass(frozen=True)
class Calendar:
    start: int  # an instant of `time_scales`
    step_ns: int

    @property
    def digits(self) -> int:
        """Of a second: 3, 6 or 9, whichever gives every tick exactly."""
        return max(_digits(self.start), _digits(self.step_ns))

    def instants(self, times_s: Floats) -> Instants:
        """Of times that fall on ticks. After a few months, a float has lost their nanoseconds."""
        times_s = np.clip(times_s, -_MAX_TIME_S, _MAX_TIME_S)
        return self.start + np.round(times_s * 1e9 / self.step_ns).astype(np.int64) * self.step_ns

    def texts(self, times_s: Floats, min_digits: int = 0) -> list[str]:
        instants, inverse = np.unique(self.instants(times_s), return_inverse=True)
        texts = time_scales.utc_texts(instants, max(self.digits, min_digits))
        return [texts[n] for n in inverse.tolist()]


def calendar_of(scenario: Scenario) -> Calendar | None:
    start = scenario.start
    return None if start is None else Calendar(start, scenario.step_ns)


def _digits(time_ns: int) -> int:
    return 3 if time_ns % 10**6 == 0 else 6 if time_ns % 1000 == 0 else 9
