"""What the dashboard draws from the truth."""

from __future__ import annotations

import itertools
from dataclasses import asdict

import numpy as np

from flockstep.ground.recording import layout
from flockstep.ground.view.buckets import Integers, Json, encode
from flockstep.ground.view.layer import Layer, Window
from flockstep.sim.astro import hill
from flockstep.sim.astro.pairs import distances_m
from flockstep.sim.kernel.arrays import DELTA_V_M_S, STATE, Bools, Floats
from flockstep.sim.missions.safety import all_spheres
from flockstep.sim.scoring.distances import Separations
from flockstep.sim.scoring.judge import thrust_n
from flockstep.sim.scoring.pointing import attitude_measures

_TRACK_SAMPLES, _TRACK_POINTS = 1600, 200_000


class TruthLayer(Layer):
    topic = layout.TRUTH

    def add(self, messages: list[memoryview]) -> None:
        """Blocks that follow one another are joined: a paced flight has one for every tick."""
        sampling = self.window.sampling
        runs: list[tuple[int, list[tuple[Floats, Floats]]]] = []
        last_tick = 0
        for message in messages:
            first_tick, truth = layout.unpack_truth(message, self.window.truth_columns)
            _, measured = layout.unpack_measures(message, self.window.truth_columns)
            ahead = first_tick - last_tick
            if sampling.is_thinned:  # a law's measures would be spread over every tick of the run
                follows = 0 <= ahead <= sampling.every and not measured.size
            else:
                follows = ahead == 0
            if runs and follows:
                repeated = int(ahead == 0)
                runs[-1][1].append((truth[repeated:], measured[repeated:]))
            else:
                runs.append((first_tick, [(truth, measured)]))
            last_tick = int(sampling.ticks(first_tick, len(truth))[-1])
        for first_tick, parts in runs:
            truth, measured = map(np.concatenate, zip(*parts, strict=True))
            self.window.mission.note_measures(*sampling.by_tick(first_tick, measured))
            ticks = sampling.ticks(first_tick, len(truth))
            wanted = self.window.holds(ticks)
            if wanted.all():
                self.add_truth(ticks, truth)
            elif wanted.any():
                self.add_truth(ticks[wanted], truth[wanted])

    def add_truth(self, ticks: Integers, truth: Floats) -> None:
        raise NotImplementedError


class Measures(TruthLayer):
    """Delta-v, thrust, attitude and least separation at every tick; the law's measures, which are
    costly, at the start of each bucket and wherever they can jump: across its largest burn, and at
    commands.
    """

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._buckets = window.buckets()
        self._pairs = Separations(window.mission)
        self._latest: tuple[Integers, Floats] | None = None  # one row

    def add_truth(self, ticks: Integers, truth: Floats) -> None:
        window, buckets = self.window, self._buckets
        mission, size = window.mission, window.mission.fleet_size
        index = buckets.index(ticks)
        buckets.put_rows("delta_v_m_s", index, truth[:, :size, DELTA_V_M_S])
        self._add_thrust(ticks, truth[:, :size])
        for name, values in attitude_measures(mission.scenario, truth).items():
            buckets.put_rows(name, index, values)

        edges = [0, *(np.flatnonzero(np.diff(index)) + 1).tolist(), len(ticks)]
        burns_m_s = np.append(np.diff(truth[:, :size, DELTA_V_M_S], axis=0).max(1, initial=0), 0)
        chosen = np.isin(ticks, window.command_ticks) | np.isin(ticks + 1, window.command_ticks)
        chosen[-1] = True
        separations_m = []
        for start, stop in itertools.pairwise(edges):
            burn = start + int(burns_m_s[start:stop].argmax())
            chosen[start] = chosen[burn : burn + 2] = True
            if window.sampling.is_thinned:
                separations_m.append(_least_distance_m(truth[start:stop, :size, :3]))
            else:
                separations_m.append(self._least_on_path_m(ticks[start], truth[start : stop + 1]))
        if size > 1:
            buckets.put("separation_m.low", np.fmin, 1, index[edges[:-1]], np.array(separations_m))

        measures = mission.measures(window.times_s(ticks[chosen]), truth[chosen][..., STATE])
        for name, values in measures.items():
            buckets.put_rows(name, index[chosen], values)
        if "error_m" in measures:
            squares_m2 = np.nansum(measures["error_m"][:, mission.judged] ** 2, 1, keepdims=True)
            buckets.put_rows("lyapunov_m2", index[chosen], squares_m2 / 2)

    def _add_thrust(self, ticks: Integers, truth: Floats) -> None:
        """The mean from each row to the next, which in a thinned recording may be a block later."""
        before, self._latest = self._latest, (ticks[-1:], truth[-1:].copy())
        sampling = self.window.sampling
        if before and sampling.is_thinned and 0 < ticks[0] - before[0][0] <= sampling.every:
            ticks, truth = np.append(before[0], ticks), np.concatenate([before[1], truth])
        means_n = thrust_n(truth, self.window.step_s) / np.diff(ticks)[:, None]
        self._buckets.put_rows("thrust_n", self._buckets.index(ticks)[:-1], means_n)

    def _least_on_path_m(self, first_tick: int, truth: Floats) -> float:
        self._pairs.minima.clear()
        self._pairs.add(int(first_tick), truth, None)
        return least.value_m if (least := self._pairs.least()) else np.nan

    def to_json(self) -> Json:
        return self._buckets.to_json()


def _least_distance_m(positions_m: Floats) -> float:
    return float(distances_m(positions_m).min(initial=np.inf))


class Track(TruthLayer):
    """Positions and slots in the orbit frame, at evenly spaced ticks and at the latest."""

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._spacing = window.buckets(
            min(_TRACK_SAMPLES, _TRACK_POINTS // window.mission.fleet_size)
        )
        self._ticks: Integers = np.empty(0, np.int64)
        self._points_m = np.empty((0, window.mission.fleet_size, 2, 3), np.float32)

    def add_truth(self, ticks: Integers, truth: Floats) -> None:
        mission = self.window.mission
        self._spacing.index(ticks)
        chosen = self._is_kept(ticks)
        times_s, states = self.window.times_s(ticks[chosen]), truth[chosen][..., STATE]
        positions_m = states[:, : mission.fleet_size, :3]
        slots_m = mission.slot_positions_m(times_s, states)
        origin = mission.frame_origin(times_s, states)
        inertial_m = np.stack(
            [positions_m, positions_m * np.nan if slots_m is None else slots_m], 2
        )
        points_m = np.einsum(
            "tij,tskj->tski", hill.axes(origin), inertial_m - origin[:, None, None, :3]
        )

        merged, rows = np.unique(np.concatenate([self._ticks, ticks[chosen]]), return_index=True)
        kept = self._is_kept(merged)
        self._ticks = merged[kept]
        self._points_m = np.concatenate([self._points_m, points_m], dtype=np.float32)[rows[kept]]

    def _is_kept(self, ticks: Integers) -> Bools:
        kept = np.asarray((ticks - self._spacing.first_tick) % self._spacing.width == 0)
        kept[-1] = True
        return kept

    def to_json(self) -> Json:
        return {
            "width": self._spacing.width,
            "ticks": encode(self._ticks.astype(np.uint32)),
            "positions_m": encode(self._points_m[:, :, 0]),
            "slots_m": encode(self._points_m[:, :, 1]),
            "spheres": [asdict(sphere) for sphere in all_spheres(self.window.mission)],
        }
