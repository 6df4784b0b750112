"""The flight core's GNSS navigation, on arrays of measurements in place of a flight's packets."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flockstep.onboard._core import ffi, lib
from flockstep.onboard.codec import installed_codec
from flockstep.onboard.dictionary import installed_dictionary

CHANNELS = installed_dictionary().limits["gnss_channels"]
_EARTH = (3.986004418e14, 6378137.0, 1.08262668e-3)  # WGS 84's mu, radius and J2
_L1_WAVELENGTH_M = 299_792_458 / 1575.42e6
_QUIET_CODE_M = 0.2  # a receiver that seems quieter has smoothed its code, and not its multipath
_SIGMA_PER_MEDIAN_STEP = 0.8  # 1.48 / sqrt(2), and the usual satellite is 1.3 times the zenith's

Records = NDArray[np.void]

# One receiver's epoch, with the fields of the packet `gnss_epoch`. Its axes are inertial, with z
# along the Earth's axis of rotation. An epoch with no satellites is one that the receiver missed.
EPOCH = np.dtype(
    [
        ("time_s", "f8"),  # the tag, from any origin
        ("satellites", "u1", CHANNELS),
        ("locks", "u1", CHANNELS),
        ("issues", "u1", CHANNELS),
        ("code_l1_m", "f8", CHANNELS),
        ("code_l2_m", "f8", CHANNELS),
        ("carrier_l1_cycles", "f8", CHANNELS),
        ("carrier_l2_cycles", "f8", CHANNELS),
        ("positions_m", "f8", (CHANNELS, 3)),
        ("velocities_m_s", "f4", (CHANNELS, 3)),
        ("clocks_m", "f8", CHANNELS),
    ],
    align=True,
)

# At the GPS time that equals the first receiver's tag. What is not known is NaN.
SOLUTION = np.dtype(
    [
        ("position_m", "f8", 3),  # of the first receiver's antenna
        ("velocity_m_s", "f8", 3),
        ("baseline_m", "f8", 3),  # the second less the first
        ("sigma_m", "f4"),  # the root of the sum of three variances
        ("baseline_sigma_m", "f4"),
        ("code_residuals_m", "f4", CHANNELS),  # after the update, by the first receiver's channels
        ("carrier_residuals_m", "f4", CHANNELS),
        ("baseline_residuals_m", "f4", CHANNELS),  # of the differenced carrier
        ("satellites", "u1"),
        ("is_fixed", "?"),
    ],
    align=True,
)


@dataclass(frozen=True)
class Settings:
    """The carrier is taken to be as quiet as a survey-grade receiver's."""

    frequencies: int
    is_on_ground: bool
    has_precise_orbits: bool
    code_noise_m: float = _QUIET_CODE_M


def code_noise_m(epochs: Records) -> float:
    """At the zenith, from how the code moves against the carrier between epochs."""
    apart_m = epochs["code_l1_m"] - _L1_WAVELENGTH_M * epochs["carrier_l1_cycles"]
    has_both = (epochs["satellites"] > 0) & (epochs["carrier_l1_cycles"] != 0)
    goes_on = has_both[1:] & has_both[:-1] & (np.diff(epochs["satellites"], axis=0) == 0)
    steps_m = np.abs(np.diff(apart_m, axis=0)[goes_on])
    if not len(steps_m):
        return _QUIET_CODE_M
    return float(np.clip(_SIGMA_PER_MEDIAN_STEP * np.median(steps_m), _QUIET_CODE_M, 30.0))


class Navigator:
    """Carries on from one call to the next, so that a long file can be given in parts."""

    def __init__(self, settings: Settings) -> None:
        self._memory = ffi.new("uint64_t[]", lib.gnss_navigator_bytes() // 8 + 1)
        config = installed_codec().encode("gnss_config", **_config_fields(settings))
        if not lib.gnss_configure(self._memory, _EARTH, config, len(config)):
            raise ValueError(f"the flight core refuses {settings}")

    def advance(self, first: Records, second: Records | None = None) -> Records:
        """A `SOLUTION` for each `EPOCH`. The second receiver has as many, within 0.1 s of them."""
        if second is not None and len(second) != len(first):
            raise ValueError("the two receivers must have as many epochs")
        solutions = np.zeros(len(first), SOLUTION)
        for name in SOLUTION.names or ():
            if SOLUTION[name].base.kind == "f":
                solutions[name] = np.nan
        receivers = [
            ffi.NULL
            if epochs is None
            else ffi.from_buffer("gnss_epoch[]", np.ascontiguousarray(epochs, EPOCH))
            for epochs in (first, second)
        ]
        out = ffi.from_buffer("gnss_solution[]", solutions)
        lib.gnss_navigate(self._memory, *receivers, len(first), out)
        return solutions


def _config_fields(settings: Settings) -> dict[str, Any]:
    on_ground = settings.is_on_ground
    return {
        "frequencies": settings.frequencies,
        "is_on_ground": on_ground,
        "code_noise_m": settings.code_noise_m,
        "carrier_noise_m": 0.0015,
        "code_multipath_m": 1.25 * settings.code_noise_m,
        "carrier_multipath_m": 0.0025,
        # Precise orbits are of the satellites' centres of mass, and not of their antennas.
        "ephemeris_error_m": 0.5 if settings.has_precise_orbits else 1.0,
        "ionosphere_m": 3.0 if on_ground else 2.0,
        "force_m_s2": 0.3 if on_ground else 1e-4,
        "unshared_force_m_s2": 3e-9 if on_ground else 1e-6,
        "max_fix_sigma_m": 0.0,
        "max_fix_sigma_m_s": 0.0,
        "share_interval_ns": 10**9,
        "partners": [0] * installed_dictionary().limits["carrier_partners"],
        "client_mask": 0,
    }
