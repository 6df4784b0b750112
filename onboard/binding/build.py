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

# user_law.c takes the place of the first, and the second is only for programs in C.
LEFT_OUT = {CORE / "laws/user/no_law.c", CORE / "io/outbox.c"}


def structs_of(header: str) -> str:
    """As cffi takes them: it has no preprocessor, and asks the compiler for each named length."""
    found = re.findall(
        r"^typedef (?:struct|union) \{.*?^\} \w+;", (CORE / header).read_text(), re.M | re.S
    )
    return re.sub(r"\[FS_\w+\]", "[...]", "\n".join(found))


sources = {*CORE.rglob("*.c"), *BINDING.glob("*.c"), NARROWING} - LEFT_OUT
builder = FFI()
builder.cdef(structs_of("flockstep_law.h") + structs_of("laws/user/call.h"))
builder.cdef((BINDING / "exports.h").read_text())
builder.cdef("""
    uint32_t fs_wmsr_mean(const fs_view *view, const double *own, double *mean);
    extern "Python" bool call_python_law(fs_user_call *call, void *context);
""")
builder.set_source(
    "flockstep.onboard._core",
    '#include "binding.h"',
    sources=[str(path) for path in sorted(sources)],
    depends=[
        str(path)
        for path in [*CORE.rglob("*.h"), *BINDING.glob("*.h"), NARROWING.with_suffix(".h")]
    ],
    include_dirs=[str(CORE), str(BINDING)],
    extra_link_args=TUNING,
    extra_compile_args=[*TUNING, "-fvisibility=hidden", "-fno-wrapv", *CORE_FLAGS.split()],
)
