"""Compiles the flight core and its glue into flockstep.onboard._core. Run by setup.py."""

import re
from pathlib import Path

from cffi import FFI

CORE = Path("firmware_c/core")
BINDING = Path("onboard/binding")
(CORE_FLAGS,) = re.findall(r"^CORE_FLAGS := (.*)", (CORE / "flags.mk").read_text(), re.MULTILINE)

builder = FFI()
builder.cdef((BINDING / "exports.h").read_text())
builder.set_source(
    "flockstep.onboard._core",
    '#include "binding.h"',
    sources=[str(path) for path in sorted([*CORE.rglob("*.c"), *BINDING.glob("*.c")])],
    depends=[str(path) for path in [*CORE.rglob("*.h"), *BINDING.glob("*.h")]],
    include_dirs=[str(CORE), str(BINDING)],
    extra_compile_args=["-O3", "-g0", "-fvisibility=hidden", "-fno-wrapv", *CORE_FLAGS.split()],
)
