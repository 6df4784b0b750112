"""The F405's start-up code, which QEMU skips, against a model of RM0090's clock tree."""

import ctypes
import subprocess
from collections import defaultdict

import pytest

from flockstep.onboard.core import FIRMWARE_FOLDER

CR, PLLCFGR, CFGR, APB2ENR, CSR = (0x4002_3800 + offset for offset in (0, 4, 8, 0x44, 0x74))
FLASH_ACR, USART1_BRR, GPIOB = 0x4002_3C00, 0x4001_1008, 0x4002_0400
ACCESS = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_uint32)
BOARD_H = """#include "link.h"
volatile uint32_t *(*reach)(uint32_t);
#define REGISTER(address) (*reach(address))
void board_feed_watchdog(void);
"""


class Chip:
    """Brings its status bits up to date whenever a register is reached."""

    def __init__(self, crystal_mhz, pll_locks):
        self.crystal_mhz, self.pll_locks = crystal_mhz, pll_locks
        self.cells = defaultdict(ctypes.c_uint32)
        self.cells[CR].value, self.cells[PLLCFGR].value = 0x83, 0x2400_3010
        self.moments = set()  # each (core MHz, APB1 MHz, APB2 MHz, wait states) that there has been

    def field(self, address, low, width=1):
        return self.cells[address].value >> low & (1 << width) - 1

    def pll_input_mhz(self):
        source_mhz = self.crystal_mhz if self.field(PLLCFGR, 22) else 16
        return source_mhz / self.field(PLLCFGR, 0, 6)

    def clocks_mhz(self):
        pll_mhz = self.pll_input_mhz() * self.field(PLLCFGR, 6, 9)
        mhz = pll_mhz / (2 + 2 * self.field(PLLCFGR, 16, 2)) if self.field(CFGR, 2, 2) else 16
        return mhz, *(mhz / 2 ** max(0, self.field(CFGR, low, 3) - 3) for low in (10, 13))

    def reach(self, address):
        self.cells[CR].value |= (self.field(CR, 16) and self.crystal_mhz > 0) << 17
        self.cells[CR].value |= (self.field(CR, 24) and self.pll_locks) << 25
        self.cells[CFGR].value |= self.field(CFGR, 0, 2) << 2
        self.moments.add((*self.clocks_mhz(), self.field(FLASH_ACR, 0, 3)))
        return ctypes.addressof(self.cells[address])


def load(folder, chip, crystal_mhz):
    (folder / "board.h").write_text(BOARD_H)
    includes = [
        f"-I{path}" for path in (folder, FIRMWARE_FOLDER / "core", FIRMWARE_FOLDER / "link")
    ]
    settings = ["-DBAUD=921600u", f"-DCRYSTAL_MHZ={crystal_mhz}u"]
    source = FIRMWARE_FOLDER / "boards/stm32f405/board.c"
    command = ["cc", "-shared", "-fPIC", *includes, *settings, source, "-o", folder / "board.so"]
    subprocess.run(command, check=True)
    board = ctypes.CDLL(str(folder / "board.so"))
    board.callback = ACCESS(chip.reach)
    ctypes.c_void_p.in_dll(board, "reach").value = ctypes.cast(
        board.callback, ctypes.c_void_p
    ).value
    return board


@pytest.mark.parametrize(
    ("built_for_mhz", "fitted_mhz", "pll_locks", "expected_mhz"),
    [(0, 8, True, 168), (25, 25, True, 168), (12, 0, True, 168), (8, 8, False, 16)],
    ids=["internal", "crystal", "dead crystal", "dead PLL"],
)
def test_the_clocks_stay_within_their_limits_and_the_baud_rate_is_right(
    tmp_path, built_for_mhz, fitted_mhz, pll_locks, expected_mhz
):
    chip = Chip(fitted_mhz, pll_locks)
    assert load(tmp_path, chip, built_for_mhz).board_init() == expected_mhz == chip.clocks_mhz()[0]
    assert 1 <= chip.pll_input_mhz() <= 2
    assert chip.field(PLLCFGR, 22) == bool(built_for_mhz and fitted_mhz)
    for core_mhz, apb1_mhz, apb2_mhz, wait_states in chip.moments:
        assert core_mhz <= 30 * (wait_states + 1)
        assert apb1_mhz <= 42
        assert apb2_mhz <= 84
    baud = chip.clocks_mhz()[2] * 1e6 / chip.cells[USART1_BRR].value
    assert baud == pytest.approx(921_600, rel=0.025)
    assert chip.field(APB2ENR, 4)
    assert (chip.cells[GPIOB].value, chip.cells[GPIOB + 0x20].value) == (0xA000, 0x7700_0000)


def test_the_reset_flags_are_read_and_cleared(tmp_path):
    chip = Chip(0, True)
    board = load(tmp_path, chip, 0)
    for flags, cause in {0x0E: 1, 0x04: 2, 0x14: 3, 0x24: 4, 0x06: 5, 0x00: 0}.items():
        chip.cells[CSR].value = flags << 24
        assert board.board_start_cause() == cause
        assert chip.field(CSR, 24)
