"""From one or two receivers' files, and orbits, to the epochs that the flight core takes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from flockstep.errors import InputError
from flockstep.ground.gnss import gps
from flockstep.ground.gnss.coarse import CoarseFixes, coarse_fixes
from flockstep.ground.gnss.epochs import (
    add_satellites,
    assign_channels,
    measured_epochs,
    satellite_merits,
    steer_clock,
    subtract_group_delays,
)
from flockstep.ground.gnss.files import open_file
from flockstep.ground.gnss.observations import Observations
from flockstep.ground.gnss.orbits import Constellation, read_constellation
from flockstep.ground.gnss.signals import choose_signals
from flockstep.onboard.gnss import Settings, code_noise_m
from flockstep.sim.astro.time_scales import SECOND_NS, Instants
from flockstep.sim.kernel.arrays import Floats

MAX_EPOCHS = 200_000
_MAX_SKEW_NS = 90_000_000  # between paired tags; the core takes 0.1 s
_MAX_CLOCK_S = 1.5e-3  # the core takes 2 ms
_MAX_GROUND_RADIUS_M = 6_450_000.0
_MIN_COVERED = 0.1  # of the epochs; the orbits of the day before or after reach less
_SAMPLES = 500  # of the epochs, for the checks


@dataclass(frozen=True)
class Receiver:
    path: Path
    kinds: list[str]  # of the signals used
    epochs: np.ndarray  # of `EPOCH`
    antennas_m: Floats  # up, east and north of the marker, at each epoch


@dataclass(frozen=True)
class Session:
    """Its inertial axes are the Earth-fixed ones at `origin`, from which its times count."""

    receivers: list[Receiver]
    settings: Settings
    origin: int
    instants: Instants  # the first receiver's tags
    notes: list[str]

    def earth_fixed(self, vectors: Floats) -> Floats:
        """Of an inertial vector at each epoch."""
        return gps.turned(vectors, (self.origin - self.instants) / SECOND_NS)


def read_session(
    observation_paths: Sequence[Path],
    orbit_paths: Sequence[Path],
    *,
    is_on_ground: bool = False,
    on_read: Callable[[], object] = lambda: None,
) -> Session:
    """With two receivers, it has the epochs that they share. `on_read` is called for each file."""
    notes: list[str] = []
    observed = []
    for path in observation_paths:
        observed.append(_observations(path, notes))
        on_read()
    orbit_files = []
    for path in orbit_paths:
        orbit_files.append(open_file(path, notes))
        on_read()
    sky = read_constellation(orbit_files, notes)
    signals = choose_signals(observed, notes)
    rows = _shared_epochs(observed, notes)
    instants = observed[0].instants[rows[0]]
    pieces = sky.pieces(instants)
    is_seen = [s.codes_m[r, :, 0] != 0 for s, r in zip(signals, rows, strict=True)]
    is_covered = _covered(sky, instants, pieces >= 0, is_seen[0], notes)
    rows, pieces = [r[is_covered] for r in rows], pieces[is_covered]
    origin = int(instants[is_covered][0])
    is_usable = [seen[is_covered] & (pieces >= 0) for seen in is_seen]
    merits = satellite_merits(signals, rows, is_usable)
    receivers, tags, grounded = [], [], []
    for n, file in enumerate(observed):
        epochs = measured_epochs(signals[n], rows[n], assign_channels(merits, is_usable[n]))
        tags.append(file.instants[rows[n]])
        add_satellites(epochs, sky, pieces, tags[n], origin)
        subtract_group_delays(epochs, sky, tags[0])
        fixes = _checked_fixes(file.path, epochs)
        if np.abs(fixes.clocks_s[fixes.is_sound]).max() > _MAX_CLOCK_S:
            tags[n] = tags[n] - steer_clock(epochs)
            add_satellites(epochs, sky, pieces, tags[n], origin)
        grounded.append(bool(np.median(fixes.radii_m[fixes.is_sound]) < _MAX_GROUND_RADIUS_M))
        receivers.append(Receiver(file.path, signals[n].kinds, epochs, file.antennas_m[rows[n]]))
    _check_places(observation_paths, grounded, is_on_ground, notes)
    noise_m = max(code_noise_m(receiver.epochs) for receiver in receivers)
    settings = Settings(signals[0].codes_m.shape[-1], grounded[0], bool(sky.precise), noise_m)
    return Session(receivers, settings, origin, tags[0], notes)


def _observations(path: Path, notes: list[str]) -> Observations:
    file = open_file(path, notes)
    if file.kind != "RINEX observations":
        raise InputError(f"{path} holds {file.kind}, not observations; put it after --orbits")
    read = Observations(file, notes)
    if len(read.instants) > MAX_EPOCHS:
        raise InputError(f"{path}: has {len(read.instants):,} epochs; the limit is {MAX_EPOCHS:,}")
    return read


def _shared_epochs(observed: list[Observations], notes: list[str]) -> list[Instants]:
    """Their indices in each file."""
    first = observed[0].instants
    if len(observed) == 1:
        return [np.arange(len(first))]
    second = observed[1].instants
    partners = gps.nearest(second, first)
    is_mutual = gps.nearest(first, second[partners]) == np.arange(len(first))
    rows = np.flatnonzero(is_mutual & (np.abs(second[partners] - first) <= _MAX_SKEW_NS))
    if not len(rows):
        spans = [f"{o.path} runs from {gps.span_text(*o.instants[[0, -1]])}" for o in observed]
        overlap = first[0] <= second[-1] and second[0] <= first[-1]
        why = f", since no two epochs are within {_MAX_SKEW_NS / 1e9:g} s" if overlap else ""
        raise InputError(f"the files have no common time{why}: {', and '.join(spans)}")
    if len(rows) < max(len(first), len(second)):
        notes.append(
            f"the files share {len(rows):,} of their {len(first):,} and {len(second):,} epochs"
        )
    return [rows, partners[rows]]


def _covered(
    sky: Constellation,
    instants: Instants,
    has_orbit: np.ndarray,
    is_seen: np.ndarray,
    notes: list[str],
) -> np.ndarray:
    """The epochs for which there are orbits."""
    is_covered: np.ndarray = has_orbit.sum(axis=1) >= 4
    starts, ends = zip(*(orbit.span for orbit in sky.orbits.values()), strict=True)
    spans = (
        f"the observations run from {gps.span_text(*instants[[0, -1]])}, and the orbits "
        f"from {gps.span_text(min(starts) + SECOND_NS, max(ends))}"
    )
    if is_covered.mean() < _MIN_COVERED:
        if min(starts) <= instants[0] and instants[-1] <= max(ends):
            raise InputError(
                f"the orbits have fewer than 4 healthy satellites at that time: {spans}"
            )
        raise InputError(f"the orbits are for another day or hour: {spans}")
    if missed := np.count_nonzero(~is_covered):
        notes.append(f"skipped {missed:,} epochs that have no orbits: {spans}")
    last = max((int(orbit.instants[-1]) for orbit in sky.precise.values()), default=instants[-1])
    if beyond := np.count_nonzero(is_covered & (instants > last)):
        notes.append(
            f"the orbits are extrapolated for the last {beyond:,} epochs, which may cost a metre; "
            "add the next SP3 file"
        )
    if len(prns := np.flatnonzero((is_seen & ~has_orbit)[is_covered].any(axis=0))):
        names = " ".join(f"G{prn:02}" for prn in prns)
        notes.append(f"skipped while unhealthy, or without an orbit or a clock: {names}")
    return is_covered


def _checked_fixes(path: Path, epochs: np.ndarray) -> CoarseFixes:
    enough = np.flatnonzero(np.count_nonzero(epochs["satellites"], axis=1) >= 4)
    if not len(enough):
        raise InputError(f"{path}: no epoch has 4 GPS satellites that are in the orbits")
    fixes = coarse_fixes(
        epochs[enough[np.unique(np.linspace(0, len(enough) - 1, _SAMPLES, dtype=int))]]
    )
    if fixes.is_sound.mean() < 0.25:
        raise InputError(
            f"{path}: its code does not fit the orbits at any position. "
            "Check the dates and time systems of the files"
        )
    return fixes


def _check_places(
    paths: Sequence[Path], grounded: list[bool], is_said: bool, notes: list[str]
) -> None:
    if len(set(grounded)) > 1:
        low, high = paths if grounded[0] else paths[::-1]
        raise InputError(f"{low} is from the ground and {high} from orbit, so they are no pair")
    if is_said and not grounded[0]:
        raise InputError(f"{paths[0]} is from a receiver in orbit; leave out --ground")
    if grounded[0] and not is_said:
        notes.append(f"{paths[0]} is from a receiver on the ground, so --ground is assumed")
