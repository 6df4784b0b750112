"""The lockstep runner: the truth waits for every flight computer, at every tick."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from flockstep.errors import InputError, RunError
from flockstep.hil import older_board
from flockstep.hil.fleet import Fleet
from flockstep.onboard.codec import Codec, Packet, Traffic, installed_codec
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions import commands
from flockstep.sim.missions.configuration import configuration_packets
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.model import Command
from flockstep.sim.world import World

_BLOCK_WALL_S = 0.1  # what a crash can lose, and how long a live command can wait
_PACKETS_PER_UPLINK = 12  # so that an exchange, and its acknowledgements, stay within the limits


@dataclass(frozen=True)
class Uplink:
    """One exchange of configuration or command packets, just before tick `tick`."""

    tick: int
    spacecraft: int
    sent: bytes
    answer: bytes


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


def outcomes(uplink: Uplink, codec: Codec) -> list[tuple[Packet, str]]:
    """Each packet of an uplink, with the reason in its acknowledgement."""
    acks = deque(packet for packet in codec.decode_all(uplink.answer) if packet.name == "ack")
    found = []
    for packet in codec.decode_all(uplink.sent):
        # A flight computer does not acknowledge a packet that it does not know.
        is_answered = acks and acks[0]["command_apid"] == codec.dictionary.packets[packet.name].apid
        found.append((packet, acks.popleft()["reason"] if is_answered else "unanswered"))
    return found


def fly(
    mission: Mission,
    fleet: Fleet,
    *,
    pacer: Pacer | None = None,
    live_commands: Callable[[], Sequence[LiveCommand]] = tuple,
) -> Generator[Uplink | Block, None, None]:
    """Configure the fleet and fly the scenario, yielding all that happens in order.

    If a tick fails or is interrupted, the ticks before it are still yielded, and then the error is
    raised.
    """
    scenario, world = mission.scenario, World(mission)
    configurations = [configuration_packets(mission, n) for n in range(mission.fleet_size)]
    _check_older_boards(mission, fleet, configurations)
    yield from _configure(mission, fleet, configurations)
    run_tick = fleet.wire(world.inputs, world.outputs)
    max_rows = world.most_rows
    if pacer is not None:
        run_tick = _paced(run_tick, pacer)
        max_rows = int(min(max_rows, _BLOCK_WALL_S / pacer.period_s))
    tick, wanted_rows = 0, 1
    # One count runs on from the configuration, and a command has the same for all its addressees.
    sequence = max(map(len, configurations))
    while tick < scenario.ticks:
        for live in _commands_before(world.commands_due(tick), live_commands, pacer):
            time_ns = scenario.clock_start_ns + tick * scenario.step_ns
            each = commands.uplinks(mission, live.command, time_ns=time_ns, sequence=sequence)
            sequence += max(map(len, each.values()), default=0)
            uplinks = _send_command(mission, fleet, each, tick)
            yield from uplinks
            live.reply(uplinks)  # last, so that what is acknowledged is already recorded

        began_s = time.perf_counter()
        rows = world.begin_block(tick, wanted_rows)
        done, failure = _fly_block(world, run_tick, rows)
        rate_per_s = done / (time.perf_counter() - began_s)
        wanted_rows = max(1, min(8 * wanted_rows, max_rows, int(rate_per_s * _BLOCK_WALL_S)))
        yield Block(
            tick,
            world.truth_until(done),
            world.inputs.first(done),
            world.outputs.first(done),
            world.acted_on[:done],
            fleet.housekeeping(),
        )
        if failure is not None:
            raise failure
        tick += done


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


def _fly_block(
    world: World, run_tick: Callable[[int], None], rows: int
) -> tuple[int, BaseException | None]:
    row = 0
    sense, act = world.sense, world.act
    try:
        for row in range(rows):
            sense(row)
            run_tick(row)
            act(row)
    except (RunError, KeyboardInterrupt) as failure:
        return row, failure
    return rows, None


def _exchange(fleet: Fleet, tick: int, index: int, packets: Sequence[bytes]) -> Iterator[Uplink]:
    for first in range(0, len(packets), _PACKETS_PER_UPLINK):
        sent = b"".join(packets[first : first + _PACKETS_PER_UPLINK])
        yield Uplink(tick, index, sent, fleet.exchange(index, sent))


def _check_older_boards(mission: Mission, fleet: Fleet, configurations: list[list[bytes]]) -> None:
    for index, name in enumerate(mission.scenario.names):
        if (older := fleet.dictionary_of(index)) is installed_codec().dictionary:
            continue
        packets = [*configurations[index]]
        for command in mission.scenario.command:
            packets += commands.uplinks(mission, command).get(index, ())
        if lacks := dict.fromkeys(older_board.lacking(b"".join(packets), older)):
            raise InputError(
                f"{name}'s flight computer is of an earlier release, which lacks what this "
                f"scenario needs: {', '.join(lacks)}. {older_board.REMEDY}"
            )


def _configure(
    mission: Mission, fleet: Fleet, configurations: list[list[bytes]]
) -> Iterator[Uplink]:
    for index, name in enumerate(mission.scenario.names):
        known = fleet.dictionary_of(index)
        packets = [one for one in configurations[index] if not older_board.is_left_out(one, known)]
        for uplink in _exchange(fleet, 0, index, packets):
            yield uplink
            for packet, reason in outcomes(uplink, installed_codec()):
                if reason == "failed_self_test":
                    raise InputError(
                        f"{name}'s flight computer failed its self-test: its arithmetic is not "
                        "that of other builds. Compile the core with the flags that flockstep.h "
                        "names, and without -ffast-math"
                    )
                if reason != "accepted":
                    raise InputError(
                        f"{name}'s flight computer refused the `{packet.name}` packet of law "
                        f"{mission.scenario.control.law}: {reason.replace('_', ' ')}"
                    )


def _send_command(
    mission: Mission, fleet: Fleet, each: dict[int, list[bytes]], tick: int
) -> list[Uplink]:
    uplinks = [
        one for index, packets in each.items() for one in _exchange(fleet, tick, index, packets)
    ]
    for uplink in uplinks:
        note_uplink(mission, uplink, installed_codec())
    return uplinks


def note_uplink(mission: Mission, uplink: Uplink, codec: Codec) -> None:
    """Tell the mission of the commands that were accepted, since they may move its goal."""
    for packet, reason in outcomes(uplink, codec):
        if reason == "accepted" and codec.dictionary.packets[packet.name].role == "command":
            mission.note_accepted(uplink.tick * (mission.scenario.step_ns / 1e9), packet)
