"""One code and one carrier on each frequency, from the many that a file may have.

A receiver's satellites all get the same kind of signal. Its bias for that kind, such as the quarter
cycle between L2C and P(Y), is then common to them all, whether or not the file has been aligned.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flockstep.errors import InputError
from flockstep.ground.gnss.gps import FREQUENCIES_HZ, LIGHT_M_S
from flockstep.ground.gnss.observations import HALF_CYCLE, LOST_LOCK, Observations
from flockstep.sim.astro.time_scales import SECOND_NS
from flockstep.sim.kernel.arrays import Floats

MILLISECOND_M = LIGHT_M_S / 1000

# The best first, each with its name in RINEX 2. The satellites' clocks refer to the P(Y) codes.
_CODES = (
    {"C1W": "P1", "C1P": "", "C1Y": "", "C1C": "C1", "C1X": "CA", "C1L": "", "C1S": ""},
    {"C2W": "P2", "C2P": "", "C2Y": "", "C2D": "", "C2X": "C2", "C2L": "CC", "C2S": "", "C2C": ""},
)
_CARRIERS = (
    {"L1C": "L1", "L1W": "LA", "L1P": "", "L1Y": "", "L1X": "", "L1L": "", "L1S": ""},
    {"L2W": "L2", "L2P": "", "L2Y": "", "L2D": "", "L2X": "LC", "L2L": "", "L2S": "", "L2C": ""},
)
_ENOUGH = 0.9  # of the count of the fullest kind, for a better kind to be taken in its place
_ENOUGH_FOR_L2 = 0.7  # of the count on L1
_RANGES_M = (1e6, 1e9)
_SHORT_GAP_NS = 5 * SECOND_NS


@dataclass(frozen=True)
class Signals:
    """By epoch and PRN, and then by frequency; 0 where there is none."""

    kinds: list[str]
    codes_m: Floats
    carriers_cycles: Floats
    arcs: np.ndarray  # counts up whenever the cycles may have been lost


@dataclass(frozen=True)
class _Column:
    kind: str
    values: Floats
    flags: np.ndarray

    @property
    def count(self) -> int:
        return int(np.count_nonzero(self.values))


def choose_signals(receivers: Sequence[Observations], notes: list[str]) -> list[Signals]:
    codes = [_choose(receivers, kinds) for kinds in _CODES]
    carriers = [_choose(receivers, kinds) for kinds in _CARRIERS]
    frequencies = 2
    for n, receiver in enumerate(receivers):
        listed = f"Its GPS observables are {' '.join(receiver.kinds) or 'not listed'}"
        if not codes[0][n].count:
            raise InputError(f"{receiver.path}: has no code on L1 (C1, P1, C1C...). {listed}")
        if not carriers[0][n].count:
            raise InputError(f"{receiver.path}: has no carrier phase on L1 (L1, L1C...). {listed}")
        for what, (on_l1, on_l2) in (("code", codes), ("carrier phase", carriers)):
            if on_l2[n].count < _ENOUGH_FOR_L2 * on_l1[n].count:
                amount = "too little" if on_l2[n].count else "no"
                notes.append(f"{receiver.path}: has {amount} {what} on L2, so only L1 is used")
                frequencies = 1
                break
    return [
        _signals(
            receiver,
            [band[n] for band in codes[:frequencies]],
            [band[n] for band in carriers[:frequencies]],
        )
        for n, receiver in enumerate(receivers)
    ]


def _choose(receivers: Sequence[Observations], kinds: dict[str, str]) -> list[_Column]:
    """For each receiver; the same kind for both if each has enough of it."""
    offers = []
    for receiver in receivers:
        names = {kind: old if receiver.is_version_2 else kind for kind, old in kinds.items()}
        columns = {
            k: _column(receiver, name) for k, name in names.items() if name in receiver.kinds
        }
        most = max((column.count for column in columns.values()), default=0)
        offer = {kind: column for kind, column in columns.items() if column.count >= _ENOUGH * most}
        offers.append(offer or {"": _Column("", np.zeros(0), np.zeros(0))})
    shared = [kind for kind in offers[0] if all(kind in offer for offer in offers)]
    return [offer[(shared or list(offer))[0]] for offer in offers]


def _column(receiver: Observations, kind: str) -> _Column:
    values, flags = receiver.column(kind)
    if kind.startswith("L"):
        values[flags & HALF_CYCLE != 0] = 0  # its ambiguity is no integer
    else:
        values[(values < _RANGES_M[0]) | (values > _RANGES_M[1])] = 0
    return _Column(kind, values, flags)


def _signals(receiver: Observations, codes: list[_Column], carriers: list[_Column]) -> Signals:
    codes_m = np.stack([column.values for column in codes], axis=-1)
    cycles = np.stack([column.values for column in carriers], axis=-1)
    is_tracked = cycles != 0
    is_new = np.stack([column.flags & LOST_LOCK != 0 for column in carriers], axis=-1)
    is_new[1:] |= ~is_tracked[:-1]
    is_lost = (is_new & is_tracked).any(axis=-1)
    is_lost[receiver.had_power_failure] = True
    if len(steps_ns := np.diff(receiver.instants)):
        is_lost[1:][steps_ns > max(2.5 * float(np.median(steps_ns)), _SHORT_GAP_NS)] = True
    jumps_ms = _code_jumps_ms(codes_m[..., 0], cycles[..., 0], is_lost)
    cycles += is_tracked * jumps_ms[:, None, None] * FREQUENCIES_HZ[: len(carriers)] / 1000
    kinds = [column.kind for pair in zip(codes, carriers, strict=True) for column in pair]
    return Signals(kinds, codes_m, cycles, np.cumsum(is_lost, axis=0, dtype=np.int32))


def _code_jumps_ms(code_m: Floats, cycles: Floats, is_lost: np.ndarray) -> Floats:
    """So far. Some receivers step their clock by a millisecond in the code and not the carrier."""
    apart_m = code_m - cycles * LIGHT_M_S / FREQUENCIES_HZ[0]
    has_both = (code_m != 0) & (cycles != 0)
    is_steady = has_both[1:] & has_both[:-1] & ~is_lost[1:]
    steps_ms = np.where(is_steady, np.round(np.diff(apart_m, axis=0) / MILLISECOND_M), np.nan)
    jumps_ms = np.zeros(len(code_m))
    is_jump = 2 * np.count_nonzero(np.nan_to_num(steps_ms), axis=1) > is_steady.sum(axis=1)
    if is_jump.any():
        jumps_ms[1:][is_jump] = np.round(np.nanmedian(steps_ms[is_jump], axis=1))
    return np.cumsum(jumps_ms)
