"""Compiles the flight core and its glue into flockstep.onboard._core. Run by setup.py."""

import os
import re
import sys
import sysconfig
from pathlib import Path

from cffi import FFI

CORE = Path("firmware_c/core")
BINDING = Path("onboard/binding")
NARROWING = Path("firmware_c/link/narrowing.c")
(CORE_FLAGS,) = re.findall(r"^CORE_FLAGS := (.*)", (CORE / "flags.mk").read_text(), re.MULTILINE)
# Link-time optimisation is worth 7%, but only GCC is sure to have a linker that can do it.
IS_GCC = sys.platform == "linux" and "gcc" in os.environ.get("CC", sysconfig.get_config_var("CC"))
TUNING = os.environ.get("FLOCKSTEP_CFLAGS", "-O3 -g0" + " -flto=auto" * IS_GCC).split()

builder = FFI()
builder.cdef((BINDING / "exports.h").read_text())
builder.set_source(
    "flockstep.onboard._core",
    '#include "binding.h"',
    sources=[str(path) for path in sorted([*CORE.rglob("*.c"), *BINDING.glob("*.c"), NARROWING])],
    depends=[
        str(path)
        for path in [*CORE.rglob("*.h"), *BINDING.glob("*.h"), NARROWING.with_suffix(".h")]
    ],
    include_dirs=[str(CORE), str(BINDING)],
    extra_link_args=TUNING,
    extra_compile_args=[*TUNING, "-fvisibility=hidden", "-fno-wrapv", *CORE_FLAGS.split()],
)
