"""Runs the flight core on a session, and gives its solutions in Earth-fixed axes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import IO

import erfa
import numpy as np

from flockstep.ground.gnss.gps import gps_texts
from flockstep.ground.gnss.session import Session
from flockstep.onboard.gnss import Navigator
from flockstep.sim.kernel.arrays import Floats

_PART = 500  # epochs, between reports of progress
_WGS84 = 1  # as ERFA numbers it


@dataclass(frozen=True)
class Track:
    """At each of the session's epochs, NaN until it is known. It is of the ground markers or the
    centres of mass, while `solutions` is of the antennas.
    """

    session: Session
    solutions: np.ndarray  # of `SOLUTION`
    positions_m: Floats
    baselines_m: Floats | None

    @property
    def is_solved(self) -> np.ndarray:
        return np.asarray(np.isfinite(self.positions_m).all(axis=1))

    def write_csv(self, file: IO[str]) -> None:
        """A row for each epoch that has a position."""
        names, row, columns = "gps_time,x_m,y_m,z_m", "%s" + 3 * ",%.4f", [self.positions_m]
        if self.baselines_m is not None:
            names, row = f"{names},dx_m,dy_m,dz_m,is_fixed", row + 3 * ",%.4f" + ",%d"
            columns += [self.baselines_m, self.solutions["is_fixed"]]
        times = gps_texts(self.session.instants[self.is_solved])
        values = np.column_stack(columns)[self.is_solved].tolist()
        file.write(f"{names}\n")
        file.writelines(
            f"{row % (time, *rest)}\n" for time, rest in zip(times, values, strict=True)
        )


def navigate(
    session: Session, antenna_height_m: float = 0.0, on_epochs: Callable[[int], object] = int
) -> Track:
    """`antenna_height_m` is of each spacecraft's antenna, above its centre of mass."""
    navigator, parts = Navigator(session.settings), []
    for start in range(0, len(session.instants), _PART):
        parts.append(
            navigator.advance(*(r.epochs[start : start + _PART] for r in session.receivers))
        )
        on_epochs(len(parts[-1]))
    solutions = np.concatenate(parts)
    first_m = session.earth_fixed(solutions["position_m"])
    antennas_m = [first_m, first_m + session.earth_fixed(solutions["baseline_m"])]
    points_m = []
    for receiver, antenna_m in zip(session.receivers, antennas_m, strict=False):
        if session.settings.is_on_ground:
            offset_m = _from_up_east_north(receiver.antennas_m, antenna_m)
        else:
            offset_m = antenna_height_m * antenna_m / np.linalg.norm(antenna_m, axis=1)[:, None]
        points_m.append(antenna_m - offset_m)
    baselines_m = points_m[1] - points_m[0] if len(points_m) == 2 else None
    return Track(session, solutions, points_m[0], baselines_m)


def _from_up_east_north(offsets_m: Floats, places_m: Floats) -> Floats:
    longitude, latitude, _ = erfa.gc2gd(_WGS84, np.nan_to_num(places_m))
    up = erfa.s2c(longitude, latitude)
    east = erfa.s2c(longitude + np.pi / 2, 0.0)
    return np.asarray(np.einsum("na,anx->nx", offsets_m, [up, east, np.cross(up, east)]))
