"""How to compile for each processor, and how to run the result on this machine."""

import platform
from pathlib import Path

IS_X86 = platform.machine() == "x86_64"


def compiler(name, processor):
    triple = f"{processor}-linux-gnu"
    return [f"{triple}-gcc"] if name == "gcc" else ["clang", f"--target={triple}"]


def runner(processor):
    """What to put before a static program: nothing, if this processor can run it."""
    if processor == "x86_64" and IS_X86:
        features = Path("/proc/cpuinfo").read_text().split()
        if {"avx2", "fma"} <= set(features):
            return []
    return [f"qemu-{processor}", "-cpu", "max"]
