"""Compiles the truth's inner loops into flockstep.sim._kernel. setup.py gives the flags."""

from pathlib import Path

from cffi import FFI

KERNEL = Path("sim/kernel")
CORE = Path("firmware_c/core")
PACKET_CODEC = [
    *CORE.glob("wire/*.c"),
    CORE / "generated/packets.c",
    Path("onboard/binding/quick_crc.c"),
]

builder = FFI()
builder.cdef((KERNEL / "exports.h").read_text())
builder.cdef('extern "Python" bool sample_density(void *, double, size_t);')
builder.set_source(
    "flockstep.sim._kernel",
    '#include "kernel.h"',
    sources=[str(path) for path in sorted([*KERNEL.glob("*.c"), *PACKET_CODEC])],
    depends=[str(path) for path in [*KERNEL.glob("*.h"), *CORE.rglob("*.h")]],
    define_macros=[("FS_PORT_HAS_CRC", None)],
    include_dirs=[str(KERNEL), str(CORE)],
)
