"""Who can hear whom: the graph, its faults, loss, range and limb, and each radio's first table."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from flockstep.sim._kernel import ffi, lib
from flockstep.sim.kernel.arrays import Bools, pointer
from flockstep.sim.missions.graph import hearing
from flockstep.sim.missions.mission import Mission
from flockstep.sim.missions.reach import limb_of
from flockstep.sim.missions.tables import tables_of
from flockstep.sim.scenario.faults import TimedFault
from flockstep.sim.scenario.randomness import stream


class Links:
    """Fills the kernel's `link_model`, and its radios."""

    def __init__(self, mission: Mission, io: Any) -> None:
        self._scenario = scenario = mission.scenario
        self._model, crosslink = io.links, scenario.crosslink
        self.graph = self._in_force = self._hears = hearing(scenario)
        self._cuts: list[TimedFault] = []
        self._loss = stream(scenario.seed, "loss") if crosslink.loss else None
        self._model.range_m = crosslink.range_m or math.inf
        self._model.limb_radius_m, self._model.grazing_height_m = limb_of(scenario)
        if scenario.has_open_tables:
            self._tune_radios(mission, io)
            if self._loss is not None:  # few of the links are used, so the kernel draws for those
                self._model.loss = crosslink.loss
                self._model.loss_key = int.from_bytes(self._loss.bytes(8))
                self._loss = None

    def _tune_radios(self, mission: Mission, io: Any) -> None:
        size = mission.fleet_size
        io.radios = self._radios = ffi.new("radio[]", size)
        for index, table in enumerate(tables_of(mission).first):
            radio = self._radios + index
            radio.first_table = [*table, *[lib.NOBODY] * (lib.TABLE_PLACES - len(table))]
            radio.last_in_turn = index
            lib.tune_radio(radio, radio.first_table, size)
        self._sweep_order = np.arange(size, dtype=np.uint8)
        io.sweep_order = pointer(self._sweep_order)

    def begin_block(self, rows: int, active: Sequence[TimedFault]) -> None:
        cuts = [timed for timed in active if timed.fault.kind in ("blackout", "partition")]
        if cuts != self._cuts:
            self._cuts, self._in_force = cuts, self._graph_less(cuts)
        self._hears = self._in_force
        if self._loss is not None:
            draws = self._loss.random((rows, *self.graph.shape))
            self._hears = self._in_force & (draws >= self._scenario.crosslink.loss)
            self._model.row_stride = self.graph.size
        self._model.hears = pointer(self._hears)

    def _graph_less(self, cuts: Sequence[TimedFault]) -> Bools:
        graph = self.graph.copy()
        for timed in cuts:
            if timed.fault.kind == "blackout":
                who = slice(None) if timed.spacecraft is None else timed.spacecraft
                graph[who, :] = graph[:, who] = False
            else:
                inside = np.isin(self._scenario.names, timed.fault.group or ())
                graph &= inside[:, None] == inside
        return graph
