"""The core builds alone, and needs nothing at link time."""

import re
import subprocess

import pytest

from tests.support import ROOT, needs

M4F = "-mthumb -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16"
ARITHMETIC_HELPER = re.compile(r"__aeabi_(?!mem)\w+")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("prefix", "cpu_flags"),
    [
        pytest.param("", "-fno-pie", id="host"),
        pytest.param(
            "arm-none-eabi-", M4F, id="m4f", marks=needs("arm-none-eabi-gcc", "gcc-arm-none-eabi")
        ),
    ],
)
def test_no_undefined_symbol_and_no_global(tmp_path, prefix, cpu_flags):
    settings = [
        f"BUILD={tmp_path}",
        f"CROSS={prefix}",
        f"CPU_FLAGS={cpu_flags}",
        "CFLAGS=-O2 -Werror",
    ]
    subprocess.run(["make", "-s", "-C", ROOT / "firmware_c", *settings], check=True)
    listing = subprocess.check_output([f"{prefix}nm", "-P", tmp_path / "libflockstep.a"], text=True)
    symbols = [line.split()[:2] for line in listing.splitlines() if not line.endswith(":") and line]
    defined = {name for name, kind in symbols if kind != "U"}
    wanted = {name for name, kind in symbols if kind == "U"} - defined
    assert "fs_step" in {name.lstrip("_") for name in defined}
    assert [name for name in wanted if not ARITHMETIC_HELPER.fullmatch(name)] == []
    assert [name for name, kind in symbols if kind in "BbCDd"] == []


@pytest.mark.parametrize(("kind", "compiles"), [("mean", True), ("osculating", False)])
def test_osculating_elements_do_not_pass_for_mean_ones(kind, compiles):
    source = f"""#include "astro/orbit.h"
        bool f(const fs_body *b, fs_{kind}_elements *e, fs_state *s) {{ return fs_state_from_mean(b, e, 2, s); }}"""
    command = ["cc", "-fsyntax-only", "-Werror", f"-I{ROOT}/firmware_c/core", "-xc", "-"]
    result = subprocess.run(command, input=source, text=True, capture_output=True)
    assert (result.returncode == 0) == compiles, result.stderr
