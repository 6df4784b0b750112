"""Building and flashing, and the stack's bound."""

import os
import shutil
import struct
import subprocess

import pytest

from flockstep.errors import RunError
from flockstep.hil.firmware.build import Board
from flockstep.hil.firmware.flash import flash_command
from flockstep.hil.firmware.stack import worst_case_bytes
from flockstep.onboard.core import FIRMWARE_FOLDER, build_id
from tests.support import NEEDS_CROSS_COMPILER, cli, needs


@NEEDS_CROSS_COMPILER
def test_build_writes_an_image_that_an_stm32_can_start(tmp_path):
    assert cli("firmware", "build", "--out", tmp_path / "a b").returncode == 0
    assert (tmp_path / "a b/stm32f405.elf").read_bytes().startswith(b"\x7fELF")
    image = (tmp_path / "a b/stm32f405.bin").read_bytes()
    stack, reset = struct.unpack_from("<II", image)
    assert 0x2000_0000 < stack <= 0x2002_0000
    assert 0x0800_0000 < reset < 0x0800_0000 + len(image)
    assert reset % 2 == 1  # Thumb
    assert build_id().to_bytes(4, "little") in image


@needs("sha256sum", "coreutils")
def test_make_alone_gives_the_same_build_id():
    dry_run = ["make", "-n", "BOARD=stm32f405", "BUILD=nowhere"]
    commands = subprocess.check_output(dry_run, cwd=FIRMWARE_FOLDER, text=True)
    assert f"-DBUILD_ID=0x{build_id():08x}u" in commands


@NEEDS_CROSS_COMPILER
def test_a_board_of_ones_own_is_compiled_and_its_errors_are_shown(tmp_path):
    shutil.copytree(FIRMWARE_FOLDER / "boards/stm32f405", tmp_path / "mine")
    (tmp_path / "mine/board.c").write_text("#if BAUD == 57600\n#error at 57600\n#endif\n")
    result = cli("firmware", "build", "--board", "mine", "--baud", 57600, cwd=tmp_path)
    assert result.returncode == 1
    assert "boards/mine/board.c:2:2: error: #error at 57600" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("firmware", "build"), 1, "arm-none-eabi-gcc is not installed. Install it with: "),
        (("run", "--on", "sc1=qemu"), 1, "is not installed. Install it with: "),
        (("firmware", "flash", "--tool", "openocd"), 1, "needs openocd. Install it with: "),
        (
            ("firmware", "build", "--board", "uno"),
            2,
            "is no board (mps2-an500, nucleo-f446re, stm32f405)",
        ),
        (("firmware", "build", "--baud", "300"), 2, "must be 9600 to"),
        (("firmware", "flash", "--probe", "a};exit"), 2, "may have only letters"),
        (("firmware", "budget", "--spacecraft", "sc0"), 2, "no spacecraft is named 'sc0'"),
    ],
)
def test_what_is_missing_or_wrong_is_named(tmp_path, monkeypatch, arguments, status, words):
    monkeypatch.setenv("PATH", str(tmp_path))
    result = cli(*arguments, cwd=tmp_path)
    assert result.returncode == status
    assert words in result.stderr
    assert not list(tmp_path.iterdir())


@NEEDS_CROSS_COMPILER
@pytest.mark.parametrize(
    ("tool", "status", "words"),
    [
        ("pyocd", 0, "load --no-wait --target stm32f405rg --uid=07 flight.elf"),
        ("pyocd", 1, "pyocd pack install stm32f405rg"),
        ("openocd", 0, "-f target/stm32f4x.cfg -c program flight.elf verify reset exit"),
    ],
)
def test_flash_hands_the_image_to_the_tool(tmp_path, monkeypatch, tool, status, words):
    (tmp_path / tool).write_text(f'#!/bin/sh\ntest -s flight.elf && echo "$@" && exit {status}\n')
    (tmp_path / tool).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    result = cli("firmware", "flash", "--tool", tool, "--probe", "07")
    assert result.returncode == status
    assert words in result.stderr


def test_openocd_is_told_to_use_swd_on_a_j_link_before_the_target_chooses(tmp_path, monkeypatch):
    (tmp_path / "openocd").touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    board = Board.find("nucleo-f446re")
    j_link, st_link = (
        " ".join(flash_command(board, "openocd", interface=name)) for name in ("jlink", "stlink")
    )
    assert "interface/jlink.cfg -c transport select swd -f target/stm32f4x.cfg" in j_link
    assert "transport" not in st_link  # its name for SWD depends on OpenOCD's version


def graph(calls, kind="static"):
    frames = {"on_reset": 8, "on_uart": 16, "on_timer": 0, "a": 100, "b": 10, "c": 200}
    nodes = [
        rf'node: {{ title: "{n}" label: "{n}\nx.c\n{b} bytes ({kind})" }}'
        for n, b in frames.items()
    ]
    edges = [f'edge: {{ sourcename: "{a}" targetname: "{b}" }}' for a, b in map(str.split, calls)]
    return "\n".join([*nodes, *edges])


def test_the_stack_bound_is_the_deepest_chain_with_an_interrupt_on_top():
    calls = ["on_reset a", "on_reset b", "b c", "c __aeabi_ddiv", "on_uart b"]
    assert worst_case_bytes(graph(calls)) == (8 + 10 + 200 + 64) + 108 + (16 + 10 + 200 + 64)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (graph(["a b", "b a"]), "is recursive"),
        (graph(["a __indirect_call"]), "a calls the unknown __indirect_call"),
        (graph([], "dynamic"), "variable size"),
    ],
    ids=["recursion", "pointer", "alloca"],
)
def test_a_stack_with_no_bound_is_refused(text, words):
    with pytest.raises(RunError, match=words):
        worst_case_bytes(text)
