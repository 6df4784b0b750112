"""The lockstep runner: the truth waits for every flight computer, at every tick."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from flockstep.errors import RunError
from flockstep.hil.fleet import Fleet, Restarted
from flockstep.hil.ground_queue import GroundQueue
from flockstep.hil.uplinks import Uplink, Uplinker
from flockstep.onboard.codec import Codec, Traffic, installed_codec
from flockstep.onboard.core import CompiledTick
from flockstep.sim.crosslink.keys import CrosslinkKeys
from flockstep.sim.kernel.arrays import STATE, Floats
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.operations import Command
from flockstep.sim.scoring.contacts import Contact, ContactFinder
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

    def burns(self, codec: Codec) -> Floats:
        """Each thruster command's force, duration and delay, shaped (ticks, spacecraft, 5)."""
        wire, size = codec.dtype("thrust"), self.outputs.fleet_size
        rows = self.acted_on.reshape(self.ticks * size, self.acted_on.shape[-1])
        commands = rows[:, : wire.itemsize].view(wire).reshape(self.ticks, size)
        burns = np.zeros((self.ticks, size, 5))
        burns[..., :3], burns[..., 3] = commands["force_n"], commands["duration_s"]
        if "delay_s" in (wire.names or ()):  # the earliest recordings have none
            burns[..., 4] = commands["delay_s"]
        return burns


class Exchange(NamedTuple):
    """What one flight computer was sent, and its answer: in a tick, or in an uplink before it."""

    tick: int
    is_tick: bool
    sent: bytes
    answer: bytes


class Dispatch(NamedTuple):
    """What became of a command before the tick that it was given for."""

    tick: int
    uplinks: Sequence[Uplink]
    waiting: Sequence[int]  # the addressees that are out of contact, and may yet get it


@dataclass(frozen=True)
class LiveCommand:
    """A command from outside the scenario."""

    command: Command
    reply: Callable[[Dispatch], None] = field(default=lambda dispatch: None)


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
    sender = _Sender(mission, world, uplinker)
    with ThreadPoolExecutor(1) as worker, contextlib.closing(sender):
        flyer = _BlockFlyer(world, fleet, uplinker, sender, run_tick, worker)
        while tick < scenario.ticks:
            for uplink in uplinker.follow_reboots(tick, *world.reboots_at(tick)):
                yield from flyer.release()
                yield uplink
            if due := sender.due(tick):
                yield from flyer.release()  # first, since a command may move the goal
            for command, reached in due:
                yield from sender.send(tick, command, reached)
            for live in _commands_before(live_commands, pacer):
                yield from flyer.release()
                yield from sender.send_live(tick, live)

            rows = world.begin_block(tick, sender.max_rows(tick, wanted_rows))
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
    live_commands: Callable[[], Sequence[LiveCommand]], pacer: Pacer | None
) -> Iterator[LiveCommand]:
    """Those that come until the tick is nearly due."""
    yield from live_commands()
    while pacer is not None and pacer.until_due_s() > _BLOCK_WALL_S:
        time.sleep(_BLOCK_WALL_S / 2)
        yield from live_commands()


class _Sender:
    """Sends each command when it is due or, with ground stations, at its first contact.

    A block ends wherever a command may take effect. So only its last tick can hold a contact that
    something waits for, and how the flight is cut into blocks changes nothing.
    """

    def __init__(self, mission: Mission, world: World, uplinker: Uplinker) -> None:
        self._scenario, self._world, self._uplinker = mission.scenario, world, uplinker
        self._finder = ContactFinder(mission) if self._scenario.ground_station else None
        self._queue = GroundQueue(mission)
        # The tick that has just been flown, or else the start.
        self._truth = world.truth_until(0).copy()
        self._burns: Floats = np.zeros((0, mission.fleet_size, 5))

    def note_block(self, block: Block) -> None:
        if self._finder and block.ticks:
            self._truth, self._burns = block.truth[-2:].copy(), block.burns(installed_codec())[-1:]

    def due(self, tick: int) -> list[tuple[Command, list[int] | None]]:
        """The scenario's commands and those that have waited, with who gets each; None for all."""
        commands, resets = self._world.commands_due(tick), self._world.resets_due(tick)
        if self._finder is None:
            return [(command, None) for command in (*commands, *resets)]
        for command in commands:
            self._queue.add(command, command.sent_s(self._scenario.start))
        return [*self._released(tick), *((reset, None) for reset in resets)]

    def send(self, tick: int, command: Command, reached: list[int] | None) -> Iterator[Uplink]:
        if (until_s := command.stored_until_s(self._scenario.start)) is not None:
            self._world.end_block_at(self._scenario.tick_at(until_s))
        return self._uplinker.command(tick, command, reached)

    def send_live(self, tick: int, live: LiveCommand) -> Iterator[Uplink]:
        due: list[tuple[Command, list[int] | None]] = [(live.command, None)]
        uplinks, waiting = [], []
        if self._finder:  # all that waited and can go has gone, so only this one is released
            order = self._queue.add(live.command, self._time_s(tick))
            due, waiting = self._released(tick), order.addressees
        for command, reached in due:
            for uplink in self.send(tick, command, reached):
                uplinks.append(uplink)
                yield uplink
        live.reply(Dispatch(tick, uplinks, waiting))  # last, so that it is already recorded

    def max_rows(self, tick: int, wanted_rows: int) -> int:
        if not (self._finder and (addressees := self._queue.addressees)):
            return wanted_rows
        states = self._truth[-1, addressees, STATE]
        wait_s = self._finder.stations.min_wait_s(self._time_s(tick), states).min()
        return max(1, int(min(wanted_rows, wait_s / self._scenario.step_s)))

    def close(self) -> None:
        self._queue.close()

    def _released(self, tick: int) -> list[tuple[Command, list[int] | None]]:
        contacts: list[Contact] = []
        if self._finder and self._queue.addressees:
            contacts += self._finder.find(tick - len(self._burns), self._truth, self._burns)
        released = self._queue.release(self._time_s(tick), contacts)
        return [(order.command, reached) for order, reached in released]

    def _time_s(self, tick: int) -> float:
        return round(tick * self._scenario.step_ns / 1e9, 9)


class _BlockFlyer:
    """Flies blocks. Where that needs no Python, it is done on another thread, and the caller judges
    and records each block while the next is flown.
    """

    def __init__(
        self,
        world: World,
        fleet: Fleet,
        uplinker: Uplinker,
        sender: _Sender,
        run_tick: Callable[[int], None],
        worker: Executor,
    ) -> None:
        self._world, self._fleet, self._uplinker = world, fleet, uplinker
        self._sender, self._run_tick, self._worker = sender, run_tick, worker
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
        block = Block(
            ticks.start + start,
            world.truth_until(stop)[start:],
            world.inputs.between(start, stop),
            outputs,
            world.acted_on[start:stop],
            self._fleet.housekeeping(),
        )
        self._sender.note_block(block)
        return block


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
