"""The firmware itself, in QEMU."""

import contextlib
import json
import re
import shutil
import subprocess
from pathlib import Path

import msgspec
import numpy as np
import pytest

import flockstep
from benchmarks.operations import transfers
from flockstep.errors import RunError
from flockstep.ground.cli import main
from flockstep.hil.firmware import budget, emulator
from flockstep.hil.firmware.budget import measure_load, measure_memory
from flockstep.hil.firmware.build import Board, build
from flockstep.hil.fleet import InProcessFleet
from flockstep.hil.links import LinkError
from flockstep.hil.remote import Remote, await_replies
from flockstep.onboard._core import ffi, lib
from flockstep.onboard.core import build_id
from flockstep.sim.missions.loading import load_scenario
from tests.firmware_c.same_bits.flights import FLIGHTS, scenario_of
from tests.support import NEEDS_EMULATOR, cli, summary_of

pytestmark = NEEDS_EMULATOR
M4F, M7 = "stm32f405", "mps2-an500"
BUDGET = 1_500_000  # instructions in any tick
PROGRAMS = Path(__file__).with_name("programs")


def make(folder, board, program, core_source=None, edit=lambda tree: None):
    """A program by the Makefile alone, with no warning. The core's objects are the cached ones."""
    tree = folder / "tree"
    shutil.copytree(build(Board.find(M7 if board.name == M7 else M4F)).tree, tree)
    shutil.copytree(board.folder, tree / "boards" / board.name, dirs_exist_ok=True)
    shutil.copy(PROGRAMS / "arithmetic.c", tree / "boards/cortex_m")
    (tree / "out/settings").unlink()  # so that the port is compiled again
    edit(tree)
    settings = [f"BOARD={board.name}", f"PROGRAM={program}", f"BUILD_ID={build_id():08x}"]
    if core_source:
        shutil.copy(PROGRAMS / "broken_core.c", tree / "core")
        (tree / "out/libflockstep.a").unlink()
        codec = "core/wire/wire.c core/wire/fields.c core/generated/packets.c"
        settings += [f"CORE_SOURCES=core/{core_source} {codec}"]
    subprocess.run(
        ["make", "-s", *settings, "BUILD=out", "CFLAGS=-O2 -Werror"], cwd=tree, check=True
    )
    return tree / f"out/{program}.elf"


def test_a_formation_on_every_kind_of_target_gives_the_same_digest():
    changes = {"duration_s": 750, "command": [{"name": "hold", "at_s": 500}]}
    flight = flockstep.run("swarm", changes=changes, on=["sc1=qemu", "sc2=qemu-m7", "sc3=zmq"])
    assert flight.summary.output_digest == summary_of("swarm", changes).output_digest
    health = flight.telemetry("board_health")
    m4f, m7 = (health[health["spacecraft"] == index] for index in (0, 1))
    assert 50 < m4f["tick_time_us"][1:].min() < 250  # at which the tracks rest
    assert 5 < m7["tick_time_us"][1:].min() < 45
    assert 1000 < m4f["stack_used_bytes"][-1] < 8 * 1024


def test_the_flight_program_gives_that_digest_too_through_each_uart():
    changes = {"duration_s": 150, "control.keep_out_m": 0}
    flight = flockstep.run("swarm", changes=changes, on=["sc1=qemu-uart", "sc2=qemu-m7-uart"])
    assert flight.summary.output_digest == summary_of("swarm", changes).output_digest
    m4f, m7 = flight.telemetry("board_health")[-2:]
    assert 50 < m4f["tick_time_us"] < 250
    assert 5 < m7["tick_time_us"] < 30
    assert 1000 < m4f["stack_used_bytes"] < 8 * 1024


@pytest.mark.parametrize(
    "name", ["nucleo-f446re", str(PROGRAMS / "released-f405")], ids=["nucleo", "released"]
)
def test_the_nucleo_and_a_board_folder_of_the_first_release_fly_through_their_uarts(
    tmp_path, monkeypatch, name
):
    board, changes = Board.find(name), {"duration_s": 150}
    link = emulator.open_uart_link(board, make(tmp_path, board, "flight"))
    monkeypatch.setattr(emulator, "open_uart_link", lambda *_: link)
    flight = flockstep.run("leader-follower", changes=changes, on="sc3=qemu-uart")
    assert flight.summary.output_digest == summary_of("leader-follower", changes).output_digest


def test_a_qemu_that_does_not_start_is_named_with_its_last_words(tmp_path):
    board = Board("odd", tmp_path, {"QEMU_MACHINE": "abacus"})
    with pytest.raises(LinkError, match=r"QEMU ended with status 1: .*machine"):
        emulator.open_uart_link(board, tmp_path / "none.elf")
    with contextlib.closing(emulator.open_link(board, tmp_path / "none.elf")) as link:
        (remote := Remote("sc1", link, timeout_s=60)).greet()
        with pytest.raises(RunError, match=r"sc1: QEMU ended with status 1: .*machine"):
            await_replies([remote])


def test_check_passes_the_firmware_and_fails_one_with_libgccs_rare_misrounding(
    tmp_path, monkeypatch, capsys
):
    def spoil(tree):
        rules = tree / "boards/cortex_m/firmware.mk"
        rules.write_text(rules.read_text().replace("dadd dsub drsub ", ""))

    assert main(["firmware", "check", "qemu"]) == 0
    elf = make(tmp_path, Board.find(M4F), "semihosted", edit=spoil)
    start = emulator.open_link
    monkeypatch.setattr(emulator, "open_link", lambda board, _: start(board, elf))
    assert main(["firmware", "check", "qemu"]) == 1
    assert "DIFFERS" in capsys.readouterr().out


def as_stated(figure):
    """One of the README or of the budget in docs/boards.md. If it has moved, correct it there."""
    return pytest.approx(figure, rel=0.03)


@pytest.mark.parametrize(
    ("name", "instructions", "flash_kib"), [(M4F, 332_000, 303), (M7, 138_000, 312)]
)
def test_swarm_keeps_its_budget_and_its_bits(name, instructions, flash_kib):
    result = cli("firmware", "budget", "--board", name, "--json", timeout=900)
    assert result.returncode == 0, result.stderr
    figures = json.loads(result.stdout)[name]
    (load,) = figures["scenarios"]
    assert load["mean_tick_instructions"] < load["worst_tick_instructions"] <= 350_000
    assert figures["flash_bytes"] <= 320 * 1024
    assert figures["ram_bytes"] <= 112 * 1024
    assert load["worst_tick_instructions"] == as_stated(instructions)
    assert figures["flash_bytes"] / 1024 == as_stated(flash_kib)
    assert figures["ram_bytes"] / 1024 == as_stated(109.4)
    assert figures["allocators"] == []
    assert 0 < load["stack_used_bytes"] <= figures["stack_worst_case_bytes"]


@pytest.mark.parametrize(("name", "max_instructions"), [(M4F, 250_000), (M7, 30_000)])
def test_without_the_guard_swarm_keeps_the_smaller_budget(name, max_instructions):
    board, scenario = Board.find(name), load_scenario("swarm", {"control.keep_out_m": 0})
    load = measure_load(board, build(board), scenario, ["sc2", "sc3"])
    assert load.worst_tick_instructions <= max_instructions


@pytest.mark.parametrize("name", [M4F, M7])
@pytest.mark.parametrize(
    "source", ["tandem", "reconfigure", "ring-liars", "mars-rhombus", "circular-keeping"]
)
def test_every_law_begins_with_the_same_bits_and_within_its_budget(name, source):
    board, scenario = Board.find(name), load_scenario(source)
    shortened = msgspec.structs.replace(
        scenario, duration_s=min(scenario.ticks, 400) * scenario.step_s
    )
    load = measure_load(board, build(board), shortened, scenario.names[-1:])
    # The ring's first tick fuses two readings of each neighbour.
    limit = BUDGET if (name, source) == (M4F, "ring-liars") else 1_000_000
    assert 0 < load.worst_tick_instructions <= limit


def test_once_its_tracks_are_confirmed_they_wake_in_turn_and_no_tick_has_them_all():
    board, scenario = Board.find(M4F), load_scenario("swarm")
    exchanges = budget.exchanges_of(scenario, ["sc5"], InProcessFleet(10))["sc5"]
    counts, _ = budget._run_meter(board, build(board), "sc5", exchanges)
    assert max(n for n, each in zip(counts, exchanges, strict=True) if each.tick > 2) <= 275_000


def test_with_the_planner_the_filters_and_the_guard_swarm_takes_under_a_million():
    changes = {"policy": "fuel-optimal", "navigation_filter": True, "keep_out_m": 150}
    scenario = load_scenario("swarm", {f"control.{key}": value for key, value in changes.items()})
    board = Board.find(M4F)
    assert measure_load(board, build(board), scenario, ["sc5"]).worst_tick_instructions <= 1_000_000


def test_with_everything_on_ten_spacecraft_keep_the_larger_budget():
    """Two of them start in each other's slots, so that the guard has work to do."""
    changes = {
        "control": {"policy": "fuel-optimal", "navigation_filter": True, "keep_out_m": 150, "tolerated_faults": 2},
        "spacecraft.sc5.start_offset": {"dey_m": 300, "diy_m": 300},
        "spacecraft.sc6.start_offset": {"dey_m": -300, "diy_m": -300},
        "duration_s": 7500,
    }  # fmt: skip
    assert "keep_out_guarded" in summary_of("swarm", changes).events
    board = Board.find(M4F)
    load = measure_load(board, build(board), load_scenario("swarm", changes), ["sc5"])
    assert load.worst_tick_instructions <= BUDGET
    assert load.worst_tick_instructions == as_stated(1_406_000)


@pytest.mark.parametrize("name", [M4F, M7])
@pytest.mark.parametrize("flight", ["passive safety", "an abort", "camera"])
def test_operations_give_the_same_bits_within_the_budget(name, flight):
    board, scenario = Board.find(name), scenario_of(FLIGHTS[flight])
    load = measure_load(board, build(board), scenario, [scenario.names[FLIGHTS[flight].index]])
    assert load.worst_tick_instructions <= BUDGET


@pytest.mark.parametrize("seed", [49, 51])
def test_a_route_that_is_safe_for_a_day_is_sought_within_the_budget(seed):
    """One coast can then be more than a tick's work. The search takes half of a tick or more."""
    values, changes = transfers.mission(seed), {"duration_s": 11_000}
    assert values["control"]["passive_safety_s"] == 86_400
    board = Board.find(M4F)
    load = measure_load(board, build(board), load_scenario(values, changes), ["s1"])
    assert BUDGET / 2 < load.worst_tick_instructions <= BUDGET


def test_a_full_queue_of_slots_fits_in_the_tick_at_which_the_tracks_wake():
    board, changes = Board.find(M4F), {"duration_s": 350}
    waking = measure_load(board, build(board), load_scenario("swarm", changes), ["sc5"])
    due_s = waking.worst_tick * load_scenario("swarm").step_s
    arguments = {"subject": "sc5", "slot": {"dey_m": 3000, "diy_m": 3000}}
    changes["command"] = [{"name": "set_slot", "execute_s": due_s, "arguments": arguments}] * 32
    load = measure_load(board, build(board), load_scenario("swarm", changes), ["sc5"])
    assert load.worst_tick == waking.worst_tick
    assert waking.worst_tick_instructions + 32_000 < load.worst_tick_instructions <= BUDGET


@pytest.mark.parametrize("name", [M4F, M7])
def test_slews_and_a_failed_nozzle_give_the_same_bits(name):
    """Four nozzles that can push every way, until one fails and the spacecraft has to turn."""
    changes = {
        "control.policy": "feedback",
        "thruster.directions": [[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]],
        "fault": [{"kind": "thruster-dead", "spacecraft": "lead", "nozzle": 2, "start_s": 300}],
        "duration_s": 2000,
    }
    assert "nozzle_failed" in summary_of("cubesat-pair", changes).events
    board = Board.find(name)
    load = measure_load(board, build(board), load_scenario("cubesat-pair", changes), ["lead"])
    assert load.worst_tick_instructions <= 1_000_000


@pytest.mark.parametrize("name", [M4F, M7])
@pytest.mark.parametrize(("keep_out_m", "max_instructions"), [(0, 300_000), (None, 3_000_000)])
def test_differential_drag_gives_the_same_bits(name, keep_out_m, max_instructions):
    lie = {"kind": "random", "spacecraft": "sc2", "offset": {"dlambda_m": 1e6, "diy_m": 1}}
    changes = {"duration_s": 6e4, "fault": [lie], "control.keep_out_m": keep_out_m}
    board, scenario = Board.find(name), load_scenario("drag-flock", changes)
    load = measure_load(board, build(board), scenario, ["sc1"])
    assert load.worst_tick_instructions <= max_instructions


def test_the_counts_repeat_exactly_and_a_wrong_bit_is_caught(monkeypatch):
    board, scenario = Board.find(M4F), load_scenario("swarm", {"duration_s": 2500})
    firmware = build(board)
    first, second = (measure_load(board, firmware, scenario, ["sc4"]) for _ in range(2))
    assert first == second
    assert measure_memory(firmware).flash_bytes == firmware.bin.stat().st_size

    def flip_the_last_bit(*arguments, run=emulator.run_on_bytes):
        output = bytearray(run(*arguments))
        output[-5] ^= 1
        return output

    monkeypatch.setattr(emulator, "run_on_bytes", flip_the_last_bit)
    with pytest.raises(RunError, match="sc4 on stm32f405 differs from cffi at tick 99"):
        measure_load(board, firmware, scenario, ["sc4"])


def hard_pairs():
    chance = np.random.default_rng(1)
    count = 6000
    any_bits = chance.integers(0, 2**64, (count, 2), np.uint64).view(np.float64)
    angles = chance.normal(size=(count, 2)) * 10.0 ** chance.uniform(-6, 3, (count, 2))
    # Just above a power of two, less something 30 to 36 places down: where libgcc misrounds.
    exponents = chance.choice([0, 0, 1, 500, 1023, -987, -988, -989, -990], 4 * count)
    large = np.ldexp(1 + chance.choice([0, 0, 2.0**-52, 2.0**-34, 0.3], 4 * count), exponents)
    bits = chance.choice([8, 21, 22, 23, 52, 52], 4 * count)  # few bits make ties
    fractions = np.floor(chance.random(4 * count) * 2.0**bits) / 2.0**bits
    small = np.ldexp(1 + fractions, exponents - chance.integers(30, 37, 4 * count))
    near = chance.permuted(np.c_[large, small] * chance.choice([-1, 1], (4 * count, 2)), axis=1)
    special = [0.0, -0.0, np.inf, -np.inf, np.nan, 5e-324, 1.0, 2.0**991, 2.0**-989, -(2.0**-990)]
    special += [np.finfo(float).max, -np.finfo(float).max, 2.0**-1022, -(2.0**-1022), 2.0**970]
    misrounded = [[1.0, float.fromhex("0x1.3fee229dd75b6p-33")]]
    of_special = [(a, b) for a in special for b in special]
    return np.vstack([misrounded, any_bits, angles, near, of_special, carries(chance, 8 * count)])


def carries(chance, count):
    """Runs of ones and of zeros, which make ties, carries and cancellations, at every alignment and
    at the exponents where the board's sum and product change their method."""
    ends = chance.integers(0, 53, (4, count, 2), np.uint64)
    fractions = np.bitwise_xor.reduce((np.uint64(1) << ends) - np.uint64(1))
    first = chance.choice(
        [0, 1, 2, 30, 54, 64, 65, 767, 768, 1023, 1023, 1279, 1280, 1856, 2045, 2046], count
    )
    apart = np.where(
        chance.random(count) < 0.4, chance.integers(0, 3, count), chance.integers(0, 60, count)
    )
    exponents = np.c_[first, np.maximum(0, first - apart)] + 2048 * chance.integers(
        0, 2, (count, 2)
    )
    return chance.permuted(exponents.astype("u8") << np.uint64(52) | fractions, axis=1).view("f8")


def own_trigonometry(a, b):
    cos_sin = ffi.new("double[2]")
    lib.theory_sincos(b, cos_sin)
    return *cos_sin, lib.theory_atan2(a, b)


@pytest.mark.parametrize("name", [M4F, M7])
def test_a_boards_arithmetic_has_this_machines_bits(tmp_path, name):
    pairs, elf = hard_pairs(), make(tmp_path, Board.find(name), "arithmetic", "math/maths.c")
    output = emulator.run_on_bytes(Board.find(name), elf, pairs.astype("<f8").tobytes())
    results = np.frombuffer(output, "<f8").reshape(len(pairs), -1)
    a, b = pairs.T
    with np.errstate(all="ignore"):
        basic = [a + b, a - b, a * b, a / b, np.sqrt(a), a.astype("f4"), b.view("i8").astype("f8")]
        whole = (b.view("i8") >> (a.view("i8") & 63)).astype("f8")
        basic += [whole, (a < b) + 2 * (a <= b) + 4 * (a > b) + 8 * (a >= b)]
    expected = np.column_stack([*basic, [own_trigonometry(y, x) for y, x in pairs]])
    assert results[0, 1].hex().endswith("c011ep-1")
    is_same = (results.view("u8") == expected.view("u8")) | np.isnan(results) & np.isnan(expected)
    assert is_same.all(), [(*map(float.hex, pairs[i]), k) for i, k in np.argwhere(~is_same)[:5]]


@pytest.mark.parametrize(
    ("name", "program", "failure", "words"),
    [
        (M4F, "flight", b"undefined", r"a processor fault at 0x080\w+ \(CFSR 0x00010000\)"),
        (M4F, "flight", b"stack", r"a processor fault \(CFSR"),
        (M4F, "semihosted", b"undefined", r"a processor fault at 0x080\w+ \(CFSR 0x00010000\)"),
        (M7, "flight", b"hang", r"its watchdog at 0x000"),
        (M7, "semihosted", b"hang", r"its watchdog at 0x000"),
    ],
)
def test_a_board_restarts_after_a_failure_and_says_why(
    tmp_path, monkeypatch, name, program, failure, words
):
    if failure == b"hang":  # skip the watchdog's 4 s
        monkeypatch.setattr(emulator, "_COUNTING", "shift=0,sleep=off")
    board = Board.find(name)
    start = emulator.open_uart_link if program == "flight" else emulator.open_link
    with contextlib.closing(start(board, make(tmp_path, board, program, "broken_core.c"))) as link:
        remote, warnings = Remote("sc1", link, timeout_s=60), []
        remote.greet()
        await_replies([remote])
        remote.ask(failure)
        await_replies([remote])
        assert re.match(f"sc1: it has restarted.* last started by {words}", str(remote.restart))
        remote.greet()
        await_replies([remote])
        remote.check_welcome(warnings.append)
    assert "sc1 was last started by" in warnings[-1]
