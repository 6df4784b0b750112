"""Compiles the flight core and its glue into flockstep.onboard._core. setup.py gives the flags."""

import re
from pathlib import Path

from cffi import FFI

CORE = Path("firmware_c/core")
BINDING = Path("onboard/binding")

# user_law.c takes the place of the first, and the second is only for programs in C.
LEFT_OUT = {CORE / "laws/user/no_law.c", CORE / "outbox.c"}


def structs_of(header: str) -> str:
    """As cffi takes them: it has no preprocessor, and asks the compiler for each named length."""
    found = re.findall(
        r"^typedef (?:struct|union) \{.*?^\} \w+;", (CORE / header).read_text(), re.M | re.S
    )
    return re.sub(r"\[FS_\w+\]", "[...]", "\n".join(found))


sources = {*CORE.rglob("*.c"), *BINDING.glob("*.c")} - LEFT_OUT
builder = FFI()
interface = structs_of("flockstep_law.h") + structs_of("laws/user/call.h")
pointed_at = set(re.findall(r"(?<!struct )\b(fs_\w+)\s+\*", interface))
opaque = pointed_at - set(re.findall(r"\} (\w+);", interface))
builder.cdef("".join(f"typedef ... {name};" for name in sorted(opaque)) + interface)
builder.cdef((BINDING / "exports.h").read_text())
builder.cdef("""
    uint32_t fs_wmsr_mean(const fs_view *view, const double *own, double *mean);
    void fs_track_covariance(const fs_view *view, size_t subject, double (*covariance)[6]);
    extern "Python" bool call_python_law(fs_user_call *call, void *context);
""")
builder.set_source(
    "flockstep.onboard._core",
    '#include "binding.h"',
    sources=[str(path) for path in sorted(sources)],
    depends=[str(path) for path in [*CORE.rglob("*.h"), *BINDING.glob("*.h")]],
    define_macros=[("FS_PORT_HAS_CRC", None)],
    include_dirs=[str(CORE), str(BINDING)],
)
