"""The lockstep runner: the truth waits for every flight computer, at every tick."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from flockstep.errors import RunError
from flockstep.hil.fleet import Fleet, Restarted
from flockstep.hil.uplinks import Uplink, Uplinker
from flockstep.onboard.codec import Traffic
from flockstep.onboard.core import CompiledTick
from flockstep.sim.crosslink.keys import CrosslinkKeys
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.operations import Command
from flockstep.sim.world import World

_BLOCK_WALL_S = 0.1  # a crash can lose two blocks, and a live command waits for one


@dataclass(frozen=True)
class Block:
    """Some consecutive ticks. Its arrays are reused for the next block: copy what you keep."""

    first_tick: int
    truth: Floats  # before each tick, and after the last
    inputs: Traffic
    outputs: Traffic
    acted_on: np.ndarray[Any, np.dtype[np.uint8]]  # each thrust command and broadcast
    housekeeping: bytes

    @property
    def ticks(self) -> int:
        return len(self.truth) - 1


class Exchange(NamedTuple):
    """What one flight computer was sent, and its answer: in a tick, or in an uplink before it."""

    tick: int
    is_tick: bool
    sent: bytes
    answer: bytes


@dataclass(frozen=True)
class LiveCommand:
    """A command from outside the scenario. `reply` gets the exchanges that it became."""

    command: Command
    reply: Callable[[Sequence[Uplink]], None] = field(default=lambda uplinks: None)


class Pacer(Protocol):
    period_s: float

    def until_due_s(self) -> float:
        """How long until the next tick."""

    def begin_tick(self) -> None:
        """Return when it is due."""

    def end_tick(self) -> None:
        """Every flight computer has answered."""


def exchanges_in(step_result: Uplink | Block, index: int) -> list[Exchange]:
    """One spacecraft's part in it."""
    if isinstance(step_result, Uplink):
        is_its = step_result.spacecraft == index
        return (
            [Exchange(step_result.tick, False, step_result.sent, step_result.answer)]
            if is_its
            else []
        )
    sent, answer = step_result.inputs.get, step_result.outputs.get
    return [
        Exchange(step_result.first_tick + row, True, sent(row, index), answer(row, index))
        for row in range(step_result.ticks)
    ]


def fly(
    mission: Mission,
    fleet: Fleet,
    *,
    pacer: Pacer | None = None,
    live_commands: Callable[[], Sequence[LiveCommand]] = tuple,
    keys: CrosslinkKeys | None = None,
    rejoin: bool = False,
) -> Generator[Uplink | Block, None, None]:
    """Configure the fleet and fly the scenario, yielding all that happens in order.

    If a tick fails or is interrupted, the ticks before it are still yielded, and then the error is
    raised. With `rejoin`, a flight computer that restarts by itself is no failure.
    """
    scenario = mission.scenario
    keys = keys or CrosslinkKeys(scenario)
    world, uplinker = World(mission, keys), Uplinker(mission, fleet, keys, rejoin)
    yield from uplinker.configure_all()
    run_tick = fleet.wire(world.inputs, world.outputs)
    max_rows = world.max_rows
    if pacer is not None:
        run_tick = _paced(run_tick, pacer)
        max_rows = int(min(max_rows, _BLOCK_WALL_S / pacer.period_s))
    tick, wanted_rows = 0, 1
    with ThreadPoolExecutor(1) as worker:
        flyer = _BlockFlyer(world, fleet, uplinker, run_tick, worker)
        while tick < scenario.ticks:
            for uplink in uplinker.follow_reboots(tick, *world.reboots_at(tick)):
                yield from flyer.release()
                yield uplink
            for live in _commands_before(world.commands_due(tick), live_commands, pacer):
                yield from flyer.release()  # first, since a command may move the goal
                uplinks = []
                for uplink in uplinker.command(tick, live.command):
                    uplinks.append(uplink)
                    yield uplink
                live.reply(uplinks)  # last, so that what is acknowledged is already recorded

            rows = world.begin_block(tick, wanted_rows)
            flying_s = yield from flyer.fly(range(tick, tick + rows))
            rate_per_s = rows / max(flying_s, 1e-9)
            most_rows = max_rows if flyer.is_compiled else min(max_rows, 8 * wanted_rows)
            wanted_rows = max(1, min(most_rows, int(rate_per_s * _BLOCK_WALL_S)))
            tick += rows
        yield from flyer.release()


def _paced(run_tick: Callable[[int], None], pacer: Pacer) -> Callable[[int], None]:
    def run_when_due(row: int) -> None:
        pacer.begin_tick()
        run_tick(row)
        pacer.end_tick()

    return run_when_due


def _commands_before(
    scheduled: Sequence[Command],
    live_commands: Callable[[], Sequence[LiveCommand]],
    pacer: Pacer | None,
) -> Iterator[LiveCommand]:
    """The scenario's commands, then the live ones that come until the tick is nearly due."""
    yield from map(LiveCommand, scheduled)
    yield from live_commands()
    while pacer is not None and pacer.until_due_s() > _BLOCK_WALL_S:
        time.sleep(_BLOCK_WALL_S / 2)
        yield from live_commands()


class _BlockFlyer:
    """Flies blocks. Where that needs no Python, it is done on another thread, and the caller judges
    and records each block while the next is flown.
    """

    def __init__(
        self,
        world: World,
        fleet: Fleet,
        uplinker: Uplinker,
        run_tick: Callable[[int], None],
        worker: Executor,
    ) -> None:
        self._world, self._fleet, self._uplinker = world, fleet, uplinker
        self._run_tick, self._worker = run_tick, worker
        self._held: Block | None = None

    @property
    def is_compiled(self) -> bool:
        return isinstance(self._run_tick, CompiledTick) and not self._world.needs_python

    def release(self) -> Iterator[Block]:
        """The block that has been flown and not yet yielded, if there is one."""
        held, self._held = self._held, None
        if held is not None:
            yield held

    def fly(self, ticks: range) -> Generator[Uplink | Block, None, float]:
        """Returns the time that the ticks took."""
        if self.is_compiled:
            assert isinstance(self._run_tick, CompiledTick)
            return (yield from self._fly_compiled(ticks, self._run_tick))
        yield from self.release()
        return (yield from self._fly_tick_by_tick(ticks))

    def _fly_compiled(self, ticks: range, run_tick: CompiledTick) -> Generator[Block, None, float]:
        def timed() -> tuple[int, BaseException | None, float]:
            began_s = time.perf_counter()
            stop, failure = self._world.fly_compiled(len(ticks), *run_tick.addresses)
            return stop, failure, time.perf_counter() - began_s

        flying = self._worker.submit(timed)
        yield from self.release()
        stop, failure, flying_s = flying.result()
        block = self._block(ticks, 0, stop)
        self._held = replace(block, truth=block.truth.copy(), acted_on=block.acted_on.copy())
        if failure is not None:
            yield from self.release()
            raise failure
        return flying_s

    def _fly_tick_by_tick(self, ticks: range) -> Generator[Uplink | Block, None, float]:
        """In one block, unless a flight computer restarts."""
        world, uplinker = self._world, self._uplinker
        start, flying_s = 0, 0.0
        while start < len(ticks):
            if start:
                yield from uplinker.follow_reboots(ticks[start], *world.reboots_at(ticks[start]))
            began_s = time.perf_counter()
            stop, failure = _fly_rows(world, self._run_tick, range(start, len(ticks)))
            restart = failure if isinstance(failure, Restarted) else None
            if restart and uplinker.rejoins:
                stop, failure = _finish_row_without(world, stop, restart.causes)
            flying_s += time.perf_counter() - began_s
            yield self._block(ticks, start, stop)
            if restart:
                uplinker.note_restart(restart)
            if failure is not None:
                raise failure
            start = stop
        return flying_s

    def _block(self, ticks: range, start: int, stop: int) -> Block:
        world = self._world
        outputs = world.outputs.between(start, stop)
        self._uplinker.note_telemetry(outputs)
        return Block(
            ticks.start + start,
            world.truth_until(stop)[start:],
            world.inputs.between(start, stop),
            outputs,
            world.acted_on[start:stop],
            self._fleet.housekeeping(),
        )


def _fly_rows(
    world: World, run_tick: Callable[[int], None], rows: range
) -> tuple[int, BaseException | None]:
    """Returns the row at which it stopped, and why if that was early."""
    row = rows.start
    sense, act = world.sense, world.act
    try:
        for row in rows:
            sense(row)
            run_tick(row)
            act(row)
    except (RunError, KeyboardInterrupt) as failure:
        return row, failure
    return rows.stop, None


def _finish_row_without(
    world: World, row: int, restarted: Collection[int]
) -> tuple[int, BaseException | None]:
    """They never took their inputs, so those are not recorded. A replay then skips them too."""
    inputs = world.inputs
    sent = [inputs.get(row, index) for index in range(inputs.fleet_size)]
    for index, packets in enumerate(sent):
        inputs.put(row, index, b"" if index in restarted else packets)
    try:
        world.act(row)
    except RunError as failure:
        return row, failure
    return row + 1, None
