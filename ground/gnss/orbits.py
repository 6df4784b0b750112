"""The GPS constellation, from any mixture of SP3 and RINEX navigation files."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from flockstep.errors import InputError
from flockstep.ground.blame import blaming
from flockstep.ground.gnss.broadcast import EPHEMERIS, BroadcastOrbit, read_ephemerides
from flockstep.ground.gnss.files import File
from flockstep.ground.gnss.gps import PRNS
from flockstep.ground.gnss.precise import NODES, PreciseOrbit
from flockstep.sim.astro.time_scales import Instants
from flockstep.sim.files.orbits.sp3 import read_sp3_tables
from flockstep.sim.kernel.arrays import Floats

_NAMES = {f"G{prn:02}": prn for prn in range(1, PRNS)}


class Orbit(Protocol):
    """It comes in pieces, so that two receivers can be given the same one."""

    span: tuple[int, int]

    def pieces(self, instants: Instants) -> Instants:
        """The piece that serves each instant, or -1."""

    def issues(self, pieces: Instants) -> Instants: ...

    def states(self, pieces: Instants, instants: Instants) -> tuple[Floats, Floats, Floats]:
        """Position and inertial velocity, in Earth-fixed axes, and the clock in metres."""


@dataclass(frozen=True)
class Constellation:
    """By PRN. With files of both kinds, the broadcast gives only the group delays."""

    precise: dict[int, PreciseOrbit]
    broadcast: dict[int, BroadcastOrbit]

    @property
    def orbits(self) -> dict[int, Orbit]:
        return dict(self.precise) if self.precise else dict(self.broadcast)

    def pieces(self, instants: Instants) -> Instants:
        """By instant and PRN."""
        pieces = np.full((len(instants), PRNS), -1)
        for prn, orbit in self.orbits.items():
            pieces[:, prn] = orbit.pieces(instants)
        return pieces


def read_constellation(files: Iterable[File], notes: list[str]) -> Constellation:
    tables, ephemerides, empty = [], np.zeros(0, EPHEMERIS), []
    for file in files:
        if file.kind == "RINEX observations":
            raise InputError(f"{file.path} holds observations, not orbits; put it before --orbits")
        if file.kind == "SP3 orbits":
            with blaming(file.path):
                found, warnings = read_sp3_tables(file.text, _NAMES)
            notes += [f"{file.path}: {warning}" for warning in warnings]
            if any(np.isfinite(table.clocks_s).any() for table in found.values()):
                tables.append(found)
            else:
                empty.append(f"{file.path}: has no GPS satellite with both an orbit and a clock")
        elif len(read := read_ephemerides(file, notes)):
            ephemerides = np.concatenate([ephemerides, read])
        else:
            empty.append(f"{file.path}: has no GPS ephemeris")
    if not tables and not len(ephemerides):
        raise InputError("; ".join(empty))
    notes += empty
    precise = {p: PreciseOrbit([t[name] for t in tables]) for name, p in _NAMES.items() if tables}
    precise = {prn: orbit for prn, orbit in precise.items() if orbit.is_usable}
    if tables and not precise:
        raise InputError(f"the SP3 orbits have fewer than the {NODES} epochs needed to interpolate")
    by_prn = {prn: ephemerides[ephemerides["prn"] == prn] for prn in _NAMES.values()}
    return Constellation(
        precise, {p: BroadcastOrbit(rows) for p, rows in by_prn.items() if len(rows)}
    )
