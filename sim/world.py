"""The truth: everything outside the flight computers."""

from __future__ import annotations

import bisect
import functools
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from flockstep.errors import RunError
from flockstep.onboard.codec import Traffic
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim._kernel import ffi, lib
from flockstep.sim.crosslink.channel import Crosslink
from flockstep.sim.crosslink.keys import CrosslinkKeys
from flockstep.sim.kernel.arrays import pointer
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.faults import timed_faults
from flockstep.sim.scenario.operations import Command
from flockstep.sim.vehicle.dynamics import Dynamics
from flockstep.sim.vehicle.gnss import GnssReceivers
from flockstep.sim.vehicle.sensors import Sensors
from flockstep.sim.vehicle.sightings import Sightings

_BLOCK_ROWS = 4096  # spacecraft-ticks: enough to hide Python's overhead, few enough to stay cached


class World:
    """Advances in blocks of ticks, within which no fault begins or ends and no command is due.

    Noise and loss are drawn for a whole block at once. How the run is cut into blocks changes
    nothing in it. For each tick: `sense`, then fill `outputs` from `inputs`, then `act`.

    Blocks use the halves of those two buffers in turn, so one can be read while the next is flown.
    """

    def __init__(self, mission: Mission, keys: CrosslinkKeys | None = None) -> None:
        self.scenario = scenario = mission.scenario
        dictionary, size = installed_dictionary(), mission.fleet_size
        self.max_rows = rows = min(_BLOCK_ROWS // size, scenario.ticks)
        self.inputs = Traffic.allocate(size, rows, 2 * dictionary.limits["input_bytes"])
        self.outputs = Traffic.allocate(size, rows, 2 * dictionary.limits["output_bytes"])
        acted_on_bytes = sum(dictionary.packets[n].size_bytes for n in ("thrust", "broadcast"))
        self.acted_on = np.zeros((rows, size, acted_on_bytes), np.uint8)

        self._faults = timed_faults(scenario)
        self._commands: dict[int, list[Command]] = defaultdict(list)
        for command in scenario.command:
            self._commands[scenario.tick_at(command.sent_s(scenario.start))].append(command)
        self._resets: dict[int, list[Command]] = defaultdict(list)
        for timed in self._faults:
            if timed.fault.kind == "reset":
                reset = Command("reset", to=(str(timed.fault.spacecraft),))
                self._resets[timed.ticks.start].append(reset)
        edges = {tick for timed in self._faults for tick in (timed.ticks.start, timed.ticks.stop)}
        self._block_ends = sorted({*edges, *self._commands, scenario.ticks})

        start = mission.start_states()
        self._io = ffi.new("packet_io *")
        self._dynamics = Dynamics(scenario, start, rows)
        self._io.world = self._dynamics.kernel
        self._sensors = Sensors(mission, self._faults, self._io, start)
        self._gnss = GnssReceivers(mission, self._faults, self._io) if scenario.gnss else None
        self._sightings = Sightings(mission, self._faults, self._io)
        keys = keys or CrosslinkKeys(scenario)
        self._crosslink = Crosslink(mission, self._faults, keys, self._io)
        self._is_down = np.zeros(size, bool)
        self._io.is_down = pointer(self._is_down)
        self._sequences = np.zeros((size, dictionary.constants["sequence_slots"]), np.uint16)
        self.truth = self._dynamics.truth
        self.truth_until = self._dynamics.truth_until
        self._first_tick = 0
        self._io.clock_start_ns = scenario.clock_start_ns
        self._io.sequences = pointer(self._sequences)
        self._io.inputs = pointer(self.inputs.data)
        self._io.input_edges = pointer(self.inputs.edges)
        self._io.outputs = pointer(self.outputs.data)
        self._io.output_edges = pointer(self.outputs.edges)
        self._io.acted_on = pointer(self.acted_on)
        self.sense: Callable[[int], None] = functools.partial(lib.deliver, self._io)

    def commands_due(self, tick: int) -> list[Command]:
        return self._commands.get(tick, [])

    def resets_due(self, tick: int) -> list[Command]:
        """Faults, which the bench injects as commands. They need no contact."""
        return self._resets.get(tick, [])

    def end_block_at(self, tick: int) -> None:
        bisect.insort(self._block_ends, tick)

    def reboots_at(self, tick: int) -> tuple[list[int], list[int]]:
        """Those whose reboot begins at this tick, and those that are still down from before."""
        begun: list[int] = []
        down: list[int] = []
        for timed in self._faults:
            if (
                timed.fault.kind == "reboot"
                and timed.spacecraft is not None
                and tick in timed.ticks
            ):
                (begun if tick == timed.ticks.start else down).append(timed.spacecraft)
        return begun, down

    def begin_block(self, first_tick: int, wanted_rows: int) -> int:
        """Go on from where the last block ended. Returns how many ticks this one has."""
        end = self._block_ends[bisect.bisect_right(self._block_ends, first_tick)]
        rows = min(wanted_rows, self.max_rows, end - first_tick)
        active = [timed for timed in self._faults if first_tick in timed.ticks]
        self._first_tick = first_tick
        for traffic in (self.inputs, self.outputs):
            traffic.edges[:] = 0 if traffic.edges[0] else len(traffic.data) // 2
        rebooting = {timed.spacecraft for timed in active if timed.fault.kind == "reboot"}
        self._is_down[:] = [index in rebooting for index in range(len(self._is_down))]
        self._dynamics.begin_block(first_tick, rows, active)
        self._sensors.begin_block(rows, active)
        if self._gnss is not None:
            self._gnss.begin_block(first_tick, rows, active)
        self._sightings.begin_block(rows, active)
        self._crosslink.begin_block(rows, active)
        return rows

    def act(self, row: int) -> None:
        lib.collect(self._io, row)
        self._crosslink.tamper(self._first_tick + row, row)
        crashed = lib.advance(self._dynamics.kernel, row)
        if crashed >= 0:
            raise RunError(self._dynamics.why_ended(crashed))

    @property
    def needs_python(self) -> bool:
        """If not, this block can be flown by `fly_compiled`."""
        return self._crosslink.needs_python

    def fly_compiled(
        self, rows: int, function: int, fleet: int
    ) -> tuple[int, BaseException | None]:
        """The whole block in one call, which lets go of the GIL. The fleet is given by the
        addresses of a C function and of its first argument. Returns how many ticks were flown, and
        why if that is not all.
        """
        row = ffi.new("size_t *")
        run_tick, wiring = ffi.cast("fleet_function", function), ffi.cast("void *", fleet)
        crashed = lib.fly_rows(self._io, row, rows, run_tick, wiring)
        try:
            return row[0], RunError(self._dynamics.why_ended(crashed)) if crashed >= 0 else None
        except (RunError, KeyboardInterrupt) as failure:  # from within the atmosphere's model
            return row[0], failure
