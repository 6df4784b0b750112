"""The flight core's GNSS navigation, on arrays of measurements in place of a flight's packets."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from flockstep.onboard.dictionary import installed_dictionary

CHANNELS = installed_dictionary().limits["gnss_channels"]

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
    """The noise of a survey-grade receiver is assumed."""

    frequencies: int
    is_on_ground: bool
    has_precise_orbits: bool


class Navigator:
    """Carries on from one call to the next, so that a long file can be given in parts."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    def advance(self, first: np.ndarray, second: np.ndarray | None = None) -> np.ndarray:
        """A `SOLUTION` for each `EPOCH`. The second receiver has as many, within 0.1 s of them."""
        raise NotImplementedError
