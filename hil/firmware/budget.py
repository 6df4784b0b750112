"""What a firmware takes of its board: memory, and instructions in a flight's worst tick."""

from __future__ import annotations

import io
import struct
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from flockstep.errors import RunError
from flockstep.hil import lockstep
from flockstep.hil.firmware import emulator, stack
from flockstep.hil.firmware.build import Board, Firmware
from flockstep.hil.firmware.tools import require
from flockstep.hil.fleet import Fleet, InProcessFleet
from flockstep.hil.lockstep import Exchange
from flockstep.sim.missions import mission_for
from flockstep.sim.scenario.model import Scenario

_WORD = struct.Struct("<I")  # the files are described in firmware_c/boards/cortex_m/meter.c
_RESULT = struct.Struct("<II")
_ALLOCATORS = {"malloc", "calloc", "realloc", "free", "_malloc_r", "sbrk", "_sbrk"}


@dataclass(frozen=True)
class Memory:
    """For any scenario: every table is sized for the largest formation."""

    flash_bytes: int
    ram_bytes: int  # with all of the reserved stack
    stack_reserved_bytes: int
    stack_worst_case_bytes: int
    allocators: list[str]


@dataclass(frozen=True)
class Load:
    """Instructions in the core, not cycles."""

    scenario: str
    worst_tick_instructions: int
    worst_tick: int
    worst_spacecraft: str
    mean_tick_instructions: int
    worst_uplink_instructions: int  # configuration or commands
    stack_used_bytes: int


def measure_memory(firmware: Firmware) -> Memory:
    code, data, zeroed = map(int, _binutil("size", firmware.elf)[1][:3])
    symbols = {row[-1]: row[0] for row in _binutil("nm", firmware.elf)}
    return Memory(
        flash_bytes=code + data,
        ram_bytes=data + zeroed,
        stack_reserved_bytes=int(symbols["stack_bytes"], 16),
        stack_worst_case_bytes=stack.worst_case_bytes(firmware.call_graph.read_text()),
        allocators=sorted(_ALLOCATORS.intersection(symbols)),
    )


def measure_load(
    board: Board,
    firmware: Firmware,
    scenario: Scenario,
    names: Sequence[str],
    fleet: Fleet | None = None,
) -> Load:
    """Fly in process, as `fleet` if given, then run these spacecraft on the emulated board.

    Raises `RunError` if any of its answers differs by a bit.
    """
    ticks: list[tuple[int, int, str]] = []
    worst_uplink = stack_used_bytes = 0
    for name, exchanges in exchanges_of(
        scenario, names, fleet or InProcessFleet(len(scenario.names))
    ).items():
        counts, used_bytes = _run_meter(board, firmware, name, exchanges)
        stack_used_bytes = max(stack_used_bytes, used_bytes)
        for exchange, count in zip(exchanges, counts, strict=True):
            if exchange.is_tick:
                ticks.append((count, exchange.tick, name))
            else:
                worst_uplink = max(worst_uplink, count)
    mean = round(sum(count for count, _, _ in ticks) / len(ticks))
    return Load(scenario.name, *max(ticks), mean, worst_uplink, stack_used_bytes)


def exchanges_of(
    scenario: Scenario, names: Sequence[str], fleet: Fleet
) -> dict[str, list[Exchange]]:
    """All that these spacecraft are sent in a flight, with their answers."""
    flights: dict[int, list[Exchange]] = {scenario.names.index(name): [] for name in names}
    for each in lockstep.fly(mission_for(scenario), fleet):
        for index, exchanges in flights.items():
            exchanges += lockstep.exchanges_in(each, index)
    return {scenario.names[index]: exchanges for index, exchanges in flights.items()}


def _run_meter(
    board: Board, firmware: Firmware, name: str, exchanges: Sequence[Exchange]
) -> tuple[list[int], int]:
    """The instructions in each exchange, and the stack used."""
    given = b"".join(_WORD.pack(len(each.sent)) + each.sent for each in exchanges)
    output = io.BytesIO(emulator.run_on_bytes(board, firmware.meter, given))
    counts = []
    for exchange in exchanges:
        header = output.read(_RESULT.size)
        if len(header) < _RESULT.size:
            raise RunError(f"{name} on {board.name} faulted at tick {exchange.tick}")
        count, length = _RESULT.unpack(header)
        if output.read(length) != exchange.answer:
            raise RunError(f"{name} on {board.name} differs from cffi at tick {exchange.tick}")
        counts.append(count)
    return counts, _WORD.unpack(output.read())[0]


def _binutil(tool: str, elf: Path) -> list[list[str]]:
    program = require("arm-none-eabi-gcc").removesuffix("gcc") + tool
    text = subprocess.run([program, elf], capture_output=True, text=True, check=True).stdout
    return [line.split() for line in text.splitlines()]
