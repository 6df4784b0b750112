"""Fills the array of `EPOCH` for one receiver."""

from __future__ import annotations

import numpy as np

from flockstep.ground.gnss import gps
from flockstep.ground.gnss.coarse import coarse_fixes
from flockstep.ground.gnss.orbits import Constellation
from flockstep.ground.gnss.signals import MILLISECOND_M, Signals
from flockstep.onboard.gnss import CHANNELS, EPOCH
from flockstep.sim.astro.time_scales import SECOND_NS, Instants
from flockstep.sim.kernel.arrays import Floats


def satellite_merits(
    signals: list[Signals], rows: list[Instants], is_usable: list[np.ndarray]
) -> Floats:
    """3 for each receiver that has it, 1 for each carrier, and a fraction more if it is near."""
    merits, ranges_m = np.zeros((2, *is_usable[0].shape))
    for one, kept, usable in zip(signals, rows, is_usable, strict=True):
        merits += usable * (3 + np.count_nonzero(one.carriers_cycles[kept], axis=-1))
        ranges_m = np.where(ranges_m == 0, one.codes_m[kept, :, 0], ranges_m)
    return np.asarray(merits + 1e7 / (2e7 + ranges_m))


def assign_channels(merits: Floats, is_usable: np.ndarray) -> np.ndarray:
    """The PRN in each channel. A satellite keeps its place until one with more signals needs it."""
    is_chosen = is_usable.copy()
    for n in np.flatnonzero(is_usable.sum(axis=1) > CHANNELS):
        scores = is_usable[n] * (merits[n] + (0.5 * is_chosen[n - 1] if n else 0))
        is_chosen[n, np.argsort(-scores, kind="stable")[CHANNELS:]] = False
    prns = np.argsort(~is_chosen, axis=1, kind="stable")[:, :CHANNELS]
    return np.asarray(prns * np.take_along_axis(is_chosen, prns, axis=1))


def measured_epochs(signals: Signals, rows: Instants, prns: np.ndarray) -> np.ndarray:
    epochs = np.zeros(len(rows), EPOCH)
    epochs["satellites"] = prns
    # Counted again over the epochs that are kept, so that 256 losses cannot look like none.
    is_lost = np.diff(signals.arcs[rows], axis=0, prepend=0) != 0
    epochs["locks"] = np.take_along_axis(np.cumsum(is_lost, axis=0) % 256, prns, axis=1) * (
        prns != 0
    )
    for band in range(signals.codes_m.shape[-1]):
        epochs[f"code_l{band + 1}_m"] = signals.codes_m[rows[:, None], prns, band]
        epochs[f"carrier_l{band + 1}_cycles"] = signals.carriers_cycles[rows[:, None], prns, band]
    return epochs


def add_satellites(
    epochs: np.ndarray, sky: Constellation, pieces: Instants, tags: Instants, origin: int
) -> None:
    epochs["time_s"] = times_s = (tags - origin) / SECOND_NS
    prns = np.ascontiguousarray(epochs["satellites"])
    for prn, orbit in sky.orbits.items():
        rows, _ = where = np.nonzero(prns == prn)
        if len(rows):
            position_m, velocity_m_s, clock_m = orbit.states(pieces[rows, prn], tags[rows])
            epochs["positions_m"][where] = gps.turned(position_m, times_s[rows])
            epochs["velocities_m_s"][where] = gps.turned(velocity_m_s, times_s[rows])
            epochs["clocks_m"][where] = clock_m
            epochs["issues"][where] = orbit.issues(pieces[rows, prn])


def subtract_group_delays(epochs: np.ndarray, sky: Constellation, instants: Instants) -> None:
    delays_m = np.zeros((len(epochs), gps.PRNS))
    for prn, orbit in sky.broadcast.items():
        delays_m[:, prn] = orbit.group_delays_m(instants)
    delays_m = np.take_along_axis(delays_m, epochs["satellites"], axis=1)
    for name, frequency_hz in zip(("code_l1_m", "code_l2_m"), gps.FREQUENCIES_HZ, strict=True):
        epochs[name] -= (epochs[name] != 0) * delays_m * (gps.FREQUENCIES_HZ[0] / frequency_hz) ** 2


def steer_clock(epochs: np.ndarray) -> Instants:
    """Takes whole milliseconds off a clock that was left to drift. Returns them, for the tags."""
    fixes = coarse_fixes(epochs)
    sound = np.flatnonzero(fixes.is_sound)
    ahead_ms = np.round(1000 * fixes.clocks_s[sound[gps.nearest(sound, np.arange(len(epochs)))]])
    for band, frequency_hz in enumerate(gps.FREQUENCIES_HZ, 1):
        for name, per_ms in (
            (f"code_l{band}_m", MILLISECOND_M),
            (f"carrier_l{band}_cycles", frequency_hz / 1000),
        ):
            epochs[name] -= (epochs[name] != 0) * ahead_ms[:, None] * per_ms
    return np.asarray(ahead_ms * 1_000_000, np.int64)
