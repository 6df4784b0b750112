"""Navigation's errors, which take both the truth and the flight computers' telemetry."""

from __future__ import annotations

import numpy as np

from flockstep.ground.recording import layout
from flockstep.ground.recording.reader import PacketArray
from flockstep.ground.view.buckets import Integers, Json
from flockstep.ground.view.layer import BUCKETS, Layer, Window
from flockstep.onboard.core import gather_packets
from flockstep.sim.astro import hill
from flockstep.sim.kernel.arrays import STATE, Floats
from flockstep.sim.scenario.model import Scenario

AXES = ("radial", "along_track", "normal")
_PACKETS = ("track", "gnss", "baseline")
_CELLS, _MIN_BUCKETS = 40_000, 60  # a large fleet's many pairs get fewer buckets each
_MIN_SIGMA_M = 1e-6  # as in the summary


def has_noisy_navigation(scenario: Scenario) -> bool:
    return scenario.sensors.has_errors or scenario.gnss is not None or scenario.has_sightings


class NavigationErrors(Layer):
    """A lane for each observer and subject. The subject after the fleet is the reference point,
    and an observer that is its own subject stands for its own orbit.
    """

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        dictionary, self._size = window.codec.dictionary, window.mission.fleet_size
        self._names = [name for name in _PACKETS if name in dictionary.packets]
        self._bodies = np.full(256, -1)  # by a packet's subject
        self._bodies[: self._size] = range(self._size)
        if window.mission.flies_reference:
            self._bodies[dictionary.constants.get("reference_point", 255)] = self._size
        pairs = self._size * (self._size + 1)
        self._buckets = window.buckets(min(BUCKETS, max(_MIN_BUCKETS, _CELLS // pairs)))
        self._lanes, self._lane_of = 0, np.full(pairs, -1)  # few of a swarm's pairs ever meet
        self._counts = np.zeros(pairs, np.int64)
        self._within = np.zeros((pairs, len(AXES)), np.int64)
        self._counted_ticks = np.full(pairs, -1)
        # A block's truth comes before its outputs in a recording, and after them from a flight.
        self._truth: list[tuple[Integers, Floats]] = []
        self._waiting: dict[str, PacketArray] = {}

    @property
    def topics(self) -> tuple[str, ...]:
        return layout.TRUTH, layout.OUTPUTS

    def take(self, topic: str, messages: list[memoryview]) -> None:
        window = self.window
        if topic == layout.TRUTH:
            blocks = (layout.unpack_truth(message, window.truth_columns) for message in messages)
            self._truth = self._truth[-1:] + [
                (window.sampling.ticks(first, len(rows)), rows[..., STATE])
                for first, rows in blocks
            ]
        else:
            stream = b"".join(layout.unpack_traffic(message)[1].data.data for message in messages)
            self._waiting = {
                name: gather_packets(stream, window.codec, name) for name in self._names
            }
        if self._truth and any(map(len, self._waiting.values())):
            self._match(*map(np.concatenate, zip(*self._truth, strict=True)))

    def _match(self, truth_ticks: Integers, truth: Floats) -> None:
        scenario, order = self.window.mission.scenario, np.argsort(truth_ticks, kind="stable")
        for name, packets in self._waiting.items():
            ticks = (packets["time_ns"] - scenario.clock_start_ns) // scenario.step_ns
            rows = order[np.searchsorted(truth_ticks[order[:-1]], ticks)]
            observers = packets["spacecraft"].astype(np.int64)
            subjects = observers if name == "gnss" else self._bodies[packets["subject"]]
            has_truth = truth_ticks[rows] == ticks
            self._waiting[name] = packets[~has_truth]
            kept = has_truth & self.window.holds(ticks) & (observers < self._size) & (subjects >= 0)
            if not kept.any():
                continue
            ticks, rows, observers, subjects = (
                ticks[kept],
                rows[kept],
                observers[kept],
                subjects[kept],
            )
            pairs = observers * (self._size + 1) + subjects
            self._give_lanes(pairs)
            cells = self._buckets.index(ticks) * self._lanes + self._lane_of[pairs]
            if name == "baseline":
                self._buckets.put(
                    "is_fixed", np.fmin, self._lanes, cells, packets["is_fixed"][kept]
                )
                continue
            own = truth[rows, observers]
            true_m = own[:, :3] if name == "gnss" else truth[rows, subjects, :3] - own[:, :3]
            with np.errstate(all="ignore"):  # a vertical fall has no axes
                errors_m = np.einsum(
                    "nij,nj->ni", hill.axes(own), packets["position_m"][kept] - true_m
                )
            sigmas_m = np.maximum(packets["sigma_m"][kept], _MIN_SIGMA_M)
            for axis, error_m, sigma_m in zip(AXES, errors_m.T, sigmas_m.T, strict=True):
                self._buckets.put_range(axis, self._lanes, cells, error_m)
                self._buckets.put(f"{axis}.sigma", np.fmax, self._lanes, cells, sigma_m)
            self._count(ticks, pairs, np.abs(errors_m) / 3 <= sigmas_m)

    def _give_lanes(self, pairs: Integers) -> None:
        new, used = np.unique(pairs[self._lane_of[pairs] < 0]), self._lane_of.max() + 1
        self._lane_of[new] = used + np.arange(len(new))
        if used + len(new) > self._lanes:
            self._lanes = min(len(self._lane_of), 2 * int(used + len(new)))
            self._buckets.widen(self._lanes)

    def _count(self, ticks: Integers, pairs: Integers, is_within: np.ndarray) -> None:
        is_new = ticks > self._counted_ticks[pairs]  # a message may come twice
        np.maximum.at(self._counted_ticks, pairs, ticks)
        np.add.at(self._counts, pairs[is_new], 1)
        for axis, column in enumerate(is_within.T):
            np.add.at(self._within[:, axis], pairs[is_new & column], 1)

    def to_json(self) -> Json:
        met = np.flatnonzero(self._counts)
        lanes = self._lane_of[met]
        pairs = [
            {
                "observer": pair // (self._size + 1),
                "subject": pair % (self._size + 1),
                "within": dict(
                    zip(AXES, (self._within[pair] / self._counts[pair]).tolist(), strict=True)
                ),
            }
            for pair in met.tolist()
        ]
        with np.errstate(over="ignore"):
            return {
                **self._buckets.to_json(lambda table: table[:, lanes].astype("f4")),
                "pairs": pairs,
            }
